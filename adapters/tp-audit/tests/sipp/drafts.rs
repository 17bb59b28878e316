//! What a draft looks like. These need no SIPp.

use itertools::Itertools;

use crate::{purpose, scenario};

/// The events of a chart, in one line.
fn events(chart: &str) -> String {
    purpose(chart);
    let lines = chart
        .lines()
        .map(str::trim)
        .skip_while(|it| !it.ends_with("port;"))
        .skip(1);
    let text = lines.take_while(|it| *it != "endinstance;").join(" ");
    text.replace(" to env", "")
        .replace(" from env", "")
        .replace("condition ", "")
}

#[track_caller]
fn check(steps: &str, expected: &str) {
    assert_eq!(events(&scenario(steps).draft(|_| false).unwrap()), expected);
}

#[test]
fn optional_steps_are_opts_and_a_response_names_its_request() {
    check(
        "!INVITE; ?100*; ?183; !PRACK; ?200; ?200; !ACK",
        "out INVITE; opt begin; in 100(INVITE); opt end; in 183(INVITE); out PRACK; \
         in 200(PRACK); in 200(INVITE); out ACK; pass;",
    );
    check(
        "!INVITE; ?180; !CANCEL; ?487; !ACK; ?200",
        "out INVITE; in 180(INVITE); out CANCEL; in 487(INVITE); out ACK; in 200(CANCEL); pass;",
    );
}

#[test]
fn a_jump_forward_is_an_alt_that_closes_where_the_ways_meet() {
    check(
        r#"!REGISTER; ?200* next="a"; ?401; !REGISTER; ?200; a:; !OPTIONS"#,
        "out REGISTER; alt begin; in 200(REGISTER); alt; in 401(REGISTER); out REGISTER; \
         in 200(REGISTER); alt end; out OPTIONS; pass;",
    );
}

#[test]
fn a_jump_back_is_a_loop() {
    check(
        r#"?INVITE; !486; ?ACK; a:; ?BYE* next="b"; ?INFO; !200 next="a"; b:; !481"#,
        "in INVITE; out 486(INVITE); in ACK; loop <0, 2> begin; in INFO; out 200(INFO); loop end; \
         in BYE; out 481(BYE); pass;",
    );
}

#[test]
fn a_counter_bounds_its_loop() {
    let count = r#"<add assign_to="n" value="1"/><test assign_to="more" variable="n" compare="less_than" value="40"/>"#;
    check(
        &format!(r#"a:; !OPTIONS; ?200; <nop next="a" test="more"><action>{count}</action></nop>"#),
        "loop <40> begin; out OPTIONS; in 200(OPTIONS); loop end; pass;",
    );
}

#[test]
fn pauses_and_timeouts_are_timers() {
    check(
        r#"!OPTIONS; ?200 timeout="1500"; <pause milliseconds="2000"/>; <pause/>"#,
        "out OPTIONS; starttimer T [1.5s]; alt begin; timeout T; fail; stop; alt; in 200(OPTIONS); \
         stoptimer T; alt end; starttimer Pause [2s]; timeout Pause; pass;",
    );
    check(
        r#"!INFO; ?BYE timeout="1000" ontimeout="a"; !200; a:; !INFO"#,
        "out INFO; starttimer T [1s]; alt begin; in BYE; stoptimer T; out 200(BYE); alt; timeout T; \
         alt end; out INFO; pass;",
    );
}

#[test]
fn only_a_bye_comes_in_place_of_an_optional_ack() {
    check(
        "?INVITE; !200; ?ACK*; ?INFO",
        "in INVITE; out 200(INVITE); in ACK; in INFO; pass;",
    );
    check(
        "?INVITE; !200; ?ACK*; ?BYE",
        "in INVITE; out 200(INVITE); opt begin; in ACK; opt end; in BYE; pass;",
    );
}

#[test]
fn a_message_gets_what_sipp_needs_to_take_it() {
    check(
        "?OPTIONS; !200; ?OPTIONS",
        r#"in OPTIONS; out 200(OPTIONS); in OPTIONS(Call_ID := "[call_id]"); pass;"#,
    );
    check(
        "!INVITE; ?180; ?180",
        r#"out INVITE; in 180(INVITE); in 180(INVITE, Comment := "line 13"); pass;"#,
    );
}

#[test]
fn a_check_gets_a_value_or_a_comment() {
    let checked = |check: &str, expected: &str| {
        let steps = format!(r#"?MESSAGE <ereg {check} check_it="true" assign_to="v"/>"#);
        check_message(&steps, expected);
    };
    checked(
        r#"search_in="hdr" header="X-Plan:" regexp="^ (gold|tin)$""#,
        r#"in MESSAGE(X_Plan := "gold");"#,
    );
    checked(
        r#"regexp="Expires: 6[0-9]""#,
        r#"in MESSAGE(Expires := "61");"#,
    );
    checked(
        r#"regexp="MESSAGE sip:bob@.+ SIP""#,
        r#"in MESSAGE(uri := "sip:bob@a");"#,
    );
    checked(
        r#"search_in="body" regexp="&lt;a>\n&lt;/a>""#,
        r#"in MESSAGE(body := "<a>\n</a>");"#,
    );
    checked(
        r#"search_in="hdr" header="From:" regexp="tag=(.*)""#,
        "in MESSAGE;",
    );
    checked(
        r#"search_in="hdr" header="From" regexp="sip:bob""#,
        r#"in MESSAGE(From := "<sip:bob>;tag=tpv");"#,
    );
    checked(
        r#"search_in="hdr" header="Via:" regexp="rport""#,
        "/* no value was made for the check in line 3 */ in MESSAGE;",
    );
}

#[track_caller]
fn check_message(steps: &str, expected: &str) {
    check(steps, &format!("{expected} pass;"));
}

#[test]
fn what_a_rule_adds_has_a_comment() {
    let chart =
        scenario("!INVITE; ?200; !ACK; !REFER; ?202; ?NOTIFY; !200").draft(|it| it.is_default);
    assert_eq!(
        events(&chart.unwrap()),
        "out INVITE; opt begin; /* rule trying: the SUT answers the INVITE with 100 first (RFC 3261, 17.2.1) */ \
         in 100(INVITE); opt end; in 200(INVITE); out ACK; out REFER; alt begin; in 202(REFER); in NOTIFY; \
         out 200(NOTIFY); alt; /* rule notify-before-response: the SUT sends NOTIFY before its 202 to the REFER \
         (RFC 6665, 4.1.2.4; RFC 3515, 2.4.4) */ in NOTIFY; out 200(NOTIFY); in 202(REFER); alt end; pass;"
    );
}

#[test]
fn a_branch_on_a_value_is_drawn_one_way_and_the_head_says_which() {
    let steps = r#"?INFO <ereg regexp="X-A: b" assign_to="v"/>; <nop condexec="v" condexec_inverse="true"><action><error message="no"/></action></nop>; !200"#;
    let chart = scenario(steps).draft(|_| false).unwrap();
    assert!(chart.contains("takes these to hold: v."), "{chart}");
    assert_eq!(
        events(&chart),
        r#"in INFO(X_A := "b"); out 200(INFO); pass;"#
    );
}

#[test]
fn text_of_the_scenario_stays_inside_its_comment_or_string() {
    let steps = r#"?INFO <ereg regexp="X-A: \"\);\*/" assign_to="a*/b"/>; <nop condexec="a*/b" condexec_inverse="true"><action><error message="no"/></action></nop>"#;
    let chart = scenario(steps).draft(|_| false).unwrap();
    assert_eq!(events(&chart), r#"in INFO(X_A := "\");*/"); pass;"#);
}

#[test]
fn a_scenario_with_no_draft_says_where_and_why() {
    let error = |steps: &str| scenario(steps).draft(|_| false).unwrap_err();
    assert_eq!(
        error("?INFO; !200 | 200 => [code]"),
        "line 4: its method or status code is not written out"
    );
    assert_eq!(
        error(r#"!OPTIONS; a:; <nop next="a"/>"#),
        "line 2: it has an endless loop with no message and no pause"
    );
    let endless = r#"a:; !OPTIONS; <nop next="a" test="n"><action><add assign_to="n" value="1"/></action></nop>"#;
    assert_eq!(error(endless), "line 2: it has too many states for a chart");
}
