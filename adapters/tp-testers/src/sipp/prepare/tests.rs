//! What a scenario gets, without SIPp.

use std::path::Path;

use super::*;

fn plan(bytes: &[u8]) -> (ScenarioFile, Plan) {
    let file = ScenarioFile::of(Path::new("test.xml"), bytes.to_vec());
    let surroundings = Surroundings {
        arguments: &[],
        directory: Path::new("."),
        runs_commands: false,
    };
    let plan = Plan::new(&file, surroundings);
    (file, plan)
}

/// `message` has `|` for each line break.
#[track_caller]
fn check(message: &str, expected: &[&str]) {
    let message = message.replace('|', "\n");
    let text = format!("<scenario><send><![CDATA[\n{message}]]></send></scenario>");
    let (_, plan) = plan(text.as_bytes());
    let values = plan.stand_ins.iter().map(|it| &it.arguments[2]);
    assert_eq!(Vec::from_iter(values), expected);
}

#[test]
fn a_value_fits_its_position() {
    check("INVITE [a] SIP/2.0", &["sip:a@127.0.0.1"]);
    check("BYE sip:[a]@[b]:[c] SIP/2.0", &["a", "127.0.0.1", "5060"]);
    check("REGISTER sip:[a] SIP/2.0", &["127.0.0.1"]);
    check("SIP/2.0 200 [a]|[b]|[c]: 1", &["a", "X-Stand-In: b", "X-c"]);
    check(
        "A b|Via: SIP/2.0/[a] [b]:[c]",
        &["UDP", "127.0.0.1", "5060"],
    );
    check(
        "A b|To: [a]|From: [b] <sip:b>[c]",
        &["<sip:a@127.0.0.1>", "b", ""],
    );
    check("A b|Contact: <[a]>;q=[b]", &["sip:a@127.0.0.1", "1"]);
    check("A b|Expires: [a]|CSeq: [b+1] A", &["3600", "1"]);
    check("A b||v=0|m=audio [a] RTP/AVP 0|[b]", &["6000", "a=b"]);
}

#[test]
fn else_it_fits_its_name() {
    check(
        "A b|X: [my_port] [host2] [support]",
        &["5060", "127.0.0.1", "support"],
    );
}

#[test]
fn only_what_sipp_lacks_gets_a_value() {
    check("A b|[last_Via:]|X: [cseq-1] [$a] [::1] [] [", &[]);
    check("A b|[authentication username=[a]]", &["a"]);
}

#[test]
fn a_copy_keeps_lines_and_bytes_and_takes_further_edits() {
    let text =
        b"<scenario>\xff<nop><action><exec\n command=\"a [$b]\"/></action></nop>\xe9</scenario>";
    let (file, plan) = plan(text);
    let inside = file.text.find("command").unwrap();
    let further = [
        (inside..inside + 1, "lost".to_owned()),
        (1..2, "S".to_owned()),
    ];
    assert_eq!(
        rewrite::apply(&file, &[&plan.edits[..], &further].concat()),
        b"<Scenario>\xff<nop><action><log message=\"[$b]\"/>\n</action></nop>\xe9</scenario>"
    );
}

#[test]
fn no_text_that_is_cut_short_is_a_problem() {
    let text = "<scenario><recv optional='true'/><recvCmd><action><ereg assign_to='é'/>\
        <test check_it='true'/></action></recvCmd><sendCmd><![CDATA[[$é]]]></sendCmd>\
        <send><![CDATA[é [é] [field9999999999999999999999 file=\"é\"] [file name=é]]]></send>\
        <nop><action><lookup file='[é]' assign_to=''/><exec rtp_stream=''/></action></nop>";
    for end in 0..=text.len() {
        let (file, plan) = plan(&text.as_bytes()[..end]);
        rewrite::apply(&file, &plan.edits);
    }
}
