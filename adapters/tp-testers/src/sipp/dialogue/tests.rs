use msc_syntax::value::parse_arguments;

use super::*;

fn dialogue() -> Dialogue {
    let address = |port| SocketAddr::from(([127, 0, 0, 1], port));
    Dialogue::new(address(5070), address(5060))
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
    assert!(answered("200", "").unwrap_err().contains("no request is"));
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
    assert_eq!(ack.get("CSeq"), Some("2 ACK"));
    assert_ne!(ack.get("Via"), second.get("Via"));
    let bye = write(dialogue, "BYE", "").unwrap();
    assert_eq!(bye.get("CSeq"), Some("3 BYE"));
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
