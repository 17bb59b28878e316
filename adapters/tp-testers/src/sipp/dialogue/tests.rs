use msc_semantics::value::parse_arguments;

use super::*;
use crate::sipp::sip::has_tag;

fn dialogue() -> Dialogue {
    let address = |port| SocketAddr::from(([127, 0, 0, 1], port));
    Dialogue::new(address(5070), address(5060), UserAgent::Server)
}

fn read_request(dialogue: &mut Dialogue, number: u32, method: &str) {
    let text = format!(
        "{method} sip:b@host SIP/2.0\r\nv: one\r\nVia: two\r\nf: <sip:a@host>\r\n ;tag=a\r\n\
         t: <sip:b@host;tag=no>\r\ni: call\r\nCSeq: {number} {method}\r\nm: <sip:a@there;lr>\r\n\r\n"
    );
    assert_eq!(dialogue.read("p", &text).unwrap().name, method);
}

fn read_response(dialogue: &mut Dialogue, code: u16, request: &Sip) -> Message {
    let mut response = Sip::new(format!("SIP/2.0 {code} Whatever"));
    response.copy("CSeq", request);
    response.add("To", format!("{};tag=b", request.get("To").unwrap()));
    response.add("Contact", "sip:b@there;expires=1");
    dialogue.read("p", &response.to_string()).unwrap()
}

fn write(dialogue: &mut Dialogue, name: &str, arguments: &str) -> Result<Sip, String> {
    let arguments = parse_arguments(arguments).into_iter().map(|it| Argument {
        value: it.value.to_value().unwrap(),
        name: it.name,
    });
    let message = Message {
        port: "p".to_owned(),
        name: name.to_owned(),
        arguments: arguments.collect(),
    };
    Ok(Sip::parse(&dialogue.write(&message)?).unwrap())
}

#[test]
fn a_sequence_number_gets_its_method_and_is_counted_on_from() {
    let dialogue = &mut dialogue();
    let mut sequence = |name, arguments| {
        let request = write(dialogue, name, arguments).unwrap();
        request.get("CSeq").unwrap().to_owned()
    };
    assert_eq!(sequence("INVITE", "CSeq := 70"), "70 INVITE");
    assert_eq!(sequence("CANCEL", ""), "70 CANCEL");
    assert_eq!(sequence("INFO", ""), "71 INFO");
    assert_eq!(sequence("BYE", "CSeq := \"9 OTHER\""), "9 OTHER");
}

#[test]
fn a_response_echoes_its_request() {
    let dialogue = &mut dialogue();
    read_request(dialogue, 7, "INVITE");
    assert_eq!(
        write(dialogue, "180", "").unwrap().to_string(),
        "SIP/2.0 180 Ringing\r\nVia: one\r\nVia: two\r\nFrom: <sip:a@host> ;tag=a\r\n\
         To: <sip:b@host;tag=no>;tag=tpv\r\nCall-ID: call\r\nCSeq: 7 INVITE\r\n\
         Contact: <sip:sut@127.0.0.1:5070>\r\nContent-Length: 0\r\n\r\n"
    );
}

#[test]
fn a_response_answers_the_latest_open_request_or_the_one_it_names() {
    let dialogue = &mut dialogue();
    read_request(dialogue, 1, "INVITE");
    read_request(dialogue, 1, "CANCEL");
    let mut answered =
        |code, method| write(dialogue, code, method).map(|it| it.get("CSeq").unwrap().to_owned());
    assert_eq!(answered("180", "INVITE").unwrap(), "1 INVITE");
    assert_eq!(answered("200", "").unwrap(), "1 CANCEL");
    assert_eq!(answered("487", "").unwrap(), "1 INVITE");
    assert_eq!(answered("200", "").unwrap(), "1 CANCEL");
    assert_eq!(answered("487", "INVITE").unwrap(), "1 INVITE");
    assert!(answered("200", "BYE").unwrap_err().contains("no `BYE`"));
}

#[test]
fn the_callee_hangs_up_within_the_dialogue() {
    let dialogue = &mut dialogue();
    read_request(dialogue, 1, "INVITE");
    let answer = write(dialogue, "200", "").unwrap();
    let bye = write(dialogue, "BYE", "").unwrap();
    assert_eq!(bye.start_line, "BYE sip:a@there;lr SIP/2.0");
    assert_eq!(bye.get("From"), answer.get("To"));
    assert_eq!(bye.get("To"), answer.get("From"));
    assert_eq!(bye.get("Call-ID"), Some("call"));
}

#[test]
fn only_the_ack_of_a_success_is_a_transaction_of_its_own() {
    let dialogue = &mut dialogue();
    let first = write(dialogue, "INVITE", "").unwrap();
    let ringing = read_response(dialogue, 180, &first);
    assert_eq!(ringing.arguments[0].to_string(), "INVITE");
    let cancel = write(dialogue, "CANCEL", "").unwrap();
    assert_eq!(
        cancel.start_line,
        "CANCEL sip:service@127.0.0.1:5060 SIP/2.0"
    );
    assert_eq!(cancel.get("To"), first.get("To"));
    read_response(dialogue, 487, &first);
    let ack = write(dialogue, "ACK", "").unwrap();
    assert_eq!([cancel.get("Via"), ack.get("Via")], [first.get("Via"); 2]);
    assert!(has_tag(ack.get("To").unwrap()));

    let second = write(dialogue, "INVITE", "").unwrap();
    assert_eq!(second.get("To"), first.get("To"));
    read_response(dialogue, 200, &second);
    let ack = write(dialogue, "ACK", "").unwrap();
    assert_eq!(ack.start_line, "ACK sip:b@there SIP/2.0");
    assert_eq!(ack.get("CSeq"), Some("1 ACK"));
    assert_ne!(ack.get("Via"), second.get("Via"));
    let bye = write(dialogue, "BYE", "").unwrap();
    assert_eq!(bye.get("CSeq"), Some("2 BYE"));
    assert_eq!(bye.get("To"), ack.get("To"));
}

#[test]
fn named_parameters_are_headers() {
    let arguments = r#"Content_Type := "a/b", body := "é", Contact := omit, Max_Forwards := 3"#;
    let invite = write(&mut dialogue(), "INVITE", arguments).unwrap();
    let headers = ["Content-Type", "Content-Length", "Contact", "Max-Forwards"];
    assert_eq!(
        headers.map(|name| invite.get(name)),
        [Some("a/b"), Some("2"), None, Some("3")]
    );
}

#[test]
fn the_parties_that_a_chart_names_hold_for_the_dialogue() {
    let dialogue = &mut dialogue();
    let arguments = r#"uri := "tel:112", From := "<sip:me@a>;tag=1", Call_ID := mine"#;
    let invite = write(dialogue, "INVITE", arguments).unwrap();
    assert_eq!(invite.start_line, "INVITE tel:112 SIP/2.0");
    read_response(dialogue, 200, &invite);
    let bye = write(dialogue, "BYE", "").unwrap();
    assert_eq!(bye.get("From"), Some("<sip:me@a>;tag=1"));
    assert_eq!(bye.get("Call-ID"), Some("mine"));
}

#[test]
fn what_is_no_sip_is_refused() {
    let refusal = |name, arguments| write(&mut dialogue(), name, arguments).unwrap_err();
    assert!(refusal("99", "").contains("from 100 to 699"));
    assert!(refusal("two words", "").contains("a method such as"));
    assert!(refusal("INVITE", "5").contains("`Subject := 5`"));
    assert!(refusal("INVITE", r#"Subject := "a\nVia: b""#).contains("one line"));
}

/// Plays `!X` as the scenario's message and `?X` as the SUT's, and returns the SUT's requests.
/// The scenario answers the SUT's last request.
fn play(dialogue: &mut Dialogue, words: &str) -> Vec<Sip> {
    let mut requests: Vec<Sip> = Vec::new();
    for (number, word) in (1..).zip(words.split_whitespace()) {
        let (sign, name) = word.split_at(1);
        match (sign, name.parse()) {
            ("!", Ok(code)) => drop(read_response(dialogue, code, requests.last().unwrap())),
            ("!", Err(_)) => read_request(dialogue, number, name),
            (_, Ok(_)) => drop(write(dialogue, name, "").unwrap()),
            (_, Err(_)) => requests.push(write(dialogue, name, "").unwrap()),
        }
    }
    requests
}

#[test]
fn only_a_request_outside_any_dialogue_has_a_new_call_id() {
    for (words, expected) in [
        ("!REGISTER ?200 ?INVITE !486 ?ACK", "2 2"),
        ("!REGISTER ?200 ?NOTIFY", "2"),
        (
            "!SUBSCRIBE ?NOTIFY !200 ?200 ?NOTIFY !200 ?INVITE",
            "call call 2",
        ),
        (
            "!INVITE ?200 ?INVITE !488 ?ACK ?OPTIONS !200 ?BYE !200 ?INVITE",
            "call call call call 2",
        ),
        ("!INVITE ?200 ?REGISTER !200 ?BYE", "2 call"),
        ("!INVITE ?200 !REFER ?202 !BYE ?200 ?NOTIFY", "call"),
        ("!INVITE ?486 ?INVITE", "2"),
        ("?INVITE !407 ?ACK ?INVITE !486 ?ACK ?INVITE", "1 1 1 1 2"),
        ("?INVITE !403 ?BYE", "1 1"),
        ("?REGISTER !200 ?REGISTER !200 ?INVITE", "1 1 2"),
        ("?OPTIONS !401 ?OPTIONS !200 ?OPTIONS", "1 1 2"),
    ] {
        let requests = play(&mut dialogue(), words);
        let ids = requests.iter().map(|it| it.get("Call-ID").unwrap());
        let ids: Vec<_> = ids.filter_map(|it| it.split('-').next()).collect();
        assert_eq!(ids.join(" "), expected, "{words}");
    }
}

#[test]
fn a_probe_plays_only_what_sip_does_not_oblige_a_scenario_to_bear() {
    use tp_validity::DeviationKind::{Duplicate, Early, Late, Silence, Unknown, WrongValue};
    for (words, kind, name, is_tolerated) in [
        ("", Silence, "", true),
        ("?INVITE !200", Silence, "", false),
        ("?INVITE !180", Duplicate, "INVITE", true),
        ("!INVITE ?200 !ACK", Duplicate, "200", true),
        ("!INVITE", Late, "180", false),
        ("!INVITE", Early, "180", true),
        ("!INVITE", WrongValue, "180", false),
        ("!INVITE", Early, "200", false),
        ("!INVITE ?180 !CANCEL", Early, "487", true),
        ("!INVITE", Unknown, "500", false),
        ("!INVITE ?200 !ACK", Unknown, "500", true),
        ("?INVITE", Unknown, "500", true),
        ("!INVITE ?486", Early, "200", false),
        ("!INVITE ?486 !ACK", Early, "200", true),
        ("", Early, "ACK", true),
        ("", Early, "INVITE", false),
        ("?INVITE !403", Early, "ACK", true),
        ("?INVITE !180", Early, "CANCEL", false),
        ("?INVITE !200", Early, "CANCEL", true),
        ("?INVITE !200", Early, "BYE", true),
        ("?INVITE !200 ?ACK", Early, "BYE", false),
        ("!REGISTER", Early, "BYE", true),
        ("!REGISTER", Early, "INVITE", true),
        ("!SUBSCRIBE", Early, "NOTIFY", true),
        ("!SUBSCRIBE ?200", Early, "NOTIFY", false),
    ] {
        let dialogue = &mut dialogue();
        play(dialogue, words);
        let message = (!name.is_empty()).then(|| Message {
            port: "p".to_owned(),
            name: name.to_owned(),
            arguments: Vec::new(),
        });
        let answer = dialogue.must_tolerate(kind, message.as_ref());
        assert_eq!(answer, is_tolerated, "{kind:?} {name} after {words}");
    }
}
