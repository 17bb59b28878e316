//! What an audit finds. The explanation of each rule has another example, which runs too.

use tp_validity::Options;

use crate::{scenario, summary};

#[track_caller]
fn check(steps: &str, expected: &str) {
    let audit = scenario(steps).audit(|it| it.is_default, &Options::default());
    assert_eq!(
        summary(&audit),
        expected,
        "{:#?}",
        audit.validation.findings
    );
}

const CALL: &str = "!INVITE; ?100*; ?200; !ACK";

#[test]
#[ignore = "needs sipp"]
fn each_place_of_a_race_is_a_finding() {
    check(&format!("{CALL}; !BYE; ?200"), "valid");
    check(
        &format!("{CALL}; !INVITE; ?488; !ACK; !INVITE; ?180*; ?200; !ACK"),
        r#"invalid; trying at <recv response="488"; trying at <recv response="180""#,
    );
    check(
        "!INVITE; ?100*; ?183; !PRACK; ?200; ?486; !ACK",
        r#"invalid; response-order at <recv response="200""#,
    );
    check("!INVITE; ?100*; ?183; !PRACK; ?200; ?200; !ACK", "valid");
}

#[test]
#[ignore = "needs sipp"]
fn a_scenario_that_copes_in_its_own_way_is_not_blamed() {
    check("!INVITE; ?100*; <recvCmd/>; ?486; !ACK", "valid");
    let jump = r#"<nop><action><jump variable="_unexp.retaddr"/></action></nop>"#;
    check(
        &format!(r#"!INVITE; ?486; !ACK next="end"; _unexp.main:; ?100; {jump}; end:"#),
        "valid",
    );
    check(
        "!INVITE; ?100 optional=\"global\"; ?200; !ACK; !INVITE; ?200; !ACK",
        "valid",
    );
}

#[test]
#[ignore = "needs sipp"]
fn only_a_direct_reply_comes_quickly() {
    check("!OPTIONS; <nop/>; ?200", "invalid; quick-answer at <nop/>");
    check(&format!("{CALL}; <nop/>; ?BYE; !200"), "valid");
    let cancelled = "?INVITE; !180; ?CANCEL";
    let terminated = "!487 | [last_CSeq:] => CSeq: 1 INVITE";
    check(&format!("{cancelled}; !200; {terminated}; ?ACK"), "valid");
    check(
        &format!("{cancelled}; {terminated}; !200; ?ACK"),
        "invalid; quick-answer at <send ><![CDATA[",
    );
    check(
        r#"!OPTIONS; <pause milliseconds="100"/>; ?200"#,
        "invalid; quick-answer at <send ><![CDATA[",
    );
}

#[test]
#[ignore = "needs sipp"]
fn what_is_sent_is_judged_on_every_branch() {
    check(
        r#"!INVITE; ?100*; ?200* next="a"; ?486; !ACK | bK1 => bK7; a:"#,
        "invalid; via-branch at Via: SIP/2.0/UDP",
    );
    check(
        &format!("{CALL}; !BYE | CSeq: 2 => CSeq: 1; ?200"),
        "invalid; cseq at CSeq: 1",
    );
    check(
        &format!("{CALL}; !BYE | tag=own => tag=other; ?200"),
        "invalid; tags at From: <sip:a@example.com>;tag=other",
    );
    check(
        &format!("{CALL}; !UPDATE; ?200; !ACK | CSeq: 1 => CSeq: 2"),
        "invalid; cseq at CSeq: 2",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_request_that_is_meant_to_be_bad_or_depends_on_a_key_is_not_judged() {
    check(&format!("{CALL}; !BYE | CSeq: 2 => CSeq: 1; ?500"), "valid");
    check(
        &format!("{CALL}; !BYE | [peer_tag_param] => [their_tag]; ?200"),
        "valid",
    );
    check(&format!("{CALL}; !ACK; !BYE; ?200"), "valid");
}

#[test]
#[ignore = "needs sipp"]
fn a_check_is_met_or_set_aside() {
    let notes = |header: &str| {
        let steps = format!(
            r#"!INVITE; ?486 <ereg search_in="hdr" header="{header}" regexp="x=[0-9]" check_it="true" assign_to="v,v"/>; !ACK"#
        );
        let audit = scenario(&steps).audit(|it| it.is_default, &Options::default());
        assert_eq!(
            summary(&audit),
            r#"invalid; trying at <recv response="486""#
        );
        Vec::from_iter(audit.notes.into_iter().map(|it| it.message))
    };
    assert!(notes("Warning:").is_empty());
    assert_eq!(
        notes("Via:"),
        ["this check is set aside: no message was made that meets it"]
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_branch_on_a_value_or_by_chance_is_taken_both_ways() {
    let taken = r#"!OPTIONS; ?200 next="a" test="v" <ereg search_in="hdr" header="Via:" regexp="never" assign_to="v"/>"#;
    let faulty = r#"!INFO next="end"; a:; !INVITE; ?486; !ACK; end:"#;
    let found = r#"invalid; trying at <recv response="486""#;
    check(&format!("{taken}; {faulty}"), found);
    check(
        &format!(r#"!OPTIONS; ?200 next="a" chance="0.000001"; {faulty}"#),
        found,
    );
    check(
        r#"!OPTIONS; ?200; <pause distribution="uniform" min="1" max="9000"/>; !INFO"#,
        "valid",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_call_that_never_ends_is_audited_too() {
    check(r#"a:; ?OPTIONS; !200 next="a""#, "valid");
    check(
        r#"?INFO; !200; !INVITE; ?500; !ACK; a:; ?INFO; !200 next="a""#,
        r#"invalid; trying at <recv response="500""#,
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_scenario_that_needs_nr_runs_without_retransmissions() {
    let audit = scenario(r#"?INFO; !200 retrans="500"; !OPTIONS; ?200"#)
        .audit(|it| it.is_default, &Options::default());
    assert_eq!(summary(&audit), "valid");
    assert!(audit.notes[0].message.ends_with("as with `-nr`"));
}

#[test]
#[ignore = "needs sipp"]
fn no_command_runs_and_no_file_is_left() {
    let scenario = scenario(
        r#"!OPTIONS; ?200; <nop><action><exec command="touch ran"/></action></nop>; <pause milliseconds="50"/>"#,
    );
    assert_eq!(
        summary(&scenario.audit(|_| false, &Options::default())),
        "valid"
    );
    assert_eq!(scenario.directory.path().read_dir().unwrap().count(), 1);
}

#[test]
#[ignore = "needs sipp"]
fn a_file_that_sipp_refuses_is_an_error_with_its_reason() {
    for steps in [
        "!OPTIONS; <sned/>",
        "<sned/>",
        "!OPTIONS | [call_id] => [call_di]",
    ] {
        let audit = scenario(steps).audit(|_| false, &Options::default());
        assert_eq!(summary(&audit), "error; tester-error at ");
        let message = &audit.validation.findings[0].message;
        assert!(
            message.contains("sned") || message.contains("call_di"),
            "{message}"
        );
    }
}

#[test]
#[ignore = "needs sipp"]
fn probes_show_whether_it_can_fail() {
    let mut options = Options::default();
    options.probe = true;
    let probed = |steps: &str| summary(&scenario(steps).audit(|it| it.is_default, &options));
    let checked =
        r#"?200 <ereg search_in="body" regexp="a=sendrecv" check_it="true" assign_to="v,v"/>"#;
    assert_eq!(
        probed(&format!(r#"!OPTIONS retrans="500"; {checked}"#)),
        "valid"
    );
    assert_eq!(
        probed("!OPTIONS; ?200"),
        r#"lax; hangs-on-silence at <recv response="200""#
    );
    assert_eq!(
        probed(r#"!OPTIONS retrans="500"; ?100*; ?404* next="a"; ?200; a:"#),
        "valid"
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_fix_for_an_early_notify_has_to_work() {
    let fixed = r#"?NOTIFY* next="early"; ?200; ?NOTIFY; !200 next="on"; early:; !200; ?200; on:; ?NOTIFY; !200"#;
    check(&format!("!SUBSCRIBE; {fixed}"), "valid");
    check(
        &format!(r#"!SUBSCRIBE retrans="500"; {fixed}"#),
        "invalid; held-send at <send ><![CDATA[",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_fix_fits_the_scenario() {
    let help = |steps: &str| {
        let mut audit = scenario(steps).audit(|it| it.is_default, &Options::default());
        audit.validation.findings.remove(0).help
    };
    assert_eq!(
        help(r#"!INVITE start_txn="i"; ?486 response_txn="i"; !ACK ack_txn="i""#),
        r#"put `<recv response="100" optional="true" response_txn="i"/>` before this step"#
    );
    assert_eq!(
        help("!INVITE | z9hG4bK1 => [branch]-a; ?100; !CANCEL"),
        "write `branch=[branch-2]-a`"
    );
    assert_eq!(
        help(
            "?INVITE; !200; ?ACK; !BYE | From: <sip:a@example.com>;tag=own\nTo: <sip:b@example.com>[peer_tag_param] => [last_From:]\n[last_To:]"
        ),
        "put the scenario's own address and tag into From, and the SUT's into To"
    );
}

#[test]
#[ignore = "needs sipp"]
fn each_kind_of_wrong_header_is_found() {
    for (steps, expected) in [
        (
            "?INVITE; !180; ?CANCEL; !200; !487; ?ACK",
            "the CSeq of this 487 names CANCEL, but it is meant for the INVITE",
        ),
        (
            "?INFO; !200 | [last_CSeq:] => CSeq: 1 INVITE",
            "the CSeq of this 200 names INVITE, but it is meant for the INFO",
        ),
        (
            "!OPTIONS | CSeq: 1 => CSeq: x; ?200",
            "the CSeq of this OPTIONS has no number of 32 bits",
        ),
        (
            "!INFO; ?200; !ACK",
            "this ACK follows the INFO, but only an INVITE is acknowledged",
        ),
        (
            "!OPTIONS | ;tag=own => ;a; ?200",
            "this OPTIONS has no tag in From",
        ),
        (
            "!INVITE; ?100*; ?180; !CANCEL | b@example.com> => b@example.com>;tag=a",
            "this CANCEL has a tag in To, but its INVITE has none",
        ),
        (
            &format!("{CALL}; !REFER | [peer_tag_param] => ;a; ?603"),
            "this REFER belongs to a dialogue, but has no tag in To",
        ),
        (
            &format!("{CALL}; !BYE | bK2 => bK1; ?200"),
            "this BYE has the branch of an earlier INVITE, though it is another transaction",
        ),
        (
            &format!("{CALL}; !BYE | [call_id] => a; ?200"),
            "this BYE has a Call-ID that no message before it has",
        ),
    ] {
        let audit = scenario(steps).audit(|it| it.is_default, &Options::default());
        assert_eq!(audit.validation.findings[0].message, expected);
    }
}

#[test]
#[ignore = "needs sipp"]
fn an_ack_is_not_compared_with_another_invite_than_its_own() {
    check(
        &format!("{CALL}; !INVITE | z9hG4bK2 => [own_branch]; ?100*; ?488; !ACK"),
        "valid",
    );
    check(
        &format!("{CALL}; !INVITE | CSeq: 2 => CSeq: 9[digit]; ?100*; ?488; !ACK"),
        "valid",
    );
}
