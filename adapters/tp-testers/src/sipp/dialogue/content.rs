//! The headers and bodies that a method or a status code calls for, and those that a chart sets.

use std::net::SocketAddr;

use msc_semantics::value::{Argument, Value};

use crate::sipp::sip::{Sip, is_token};

const CHALLENGE: &str = r#"Digest realm="tpv.invalid", nonce="747076", algorithm=MD5"#;
const METHODS: &str = "INVITE, ACK, CANCEL, BYE, OPTIONS";

/// The name of a header, `body` or `uri`, with its values. It has none if it is to be left out.
pub(super) type Override = (String, Vec<String>);

pub(super) fn complete_response(response: &mut Sip, code: u16, request: &Sip, own: SocketAddr) {
    let method = request.name();
    let expires = request.get("Expires").unwrap_or("3600");
    match (code, method) {
        (101..300, "INVITE" | "SUBSCRIBE" | "REFER" | "UPDATE" | "NOTIFY") => {
            response.copy("Record-Route", request);
            response.add("Contact", contact("sut", own));
        }
        (200..300, "REGISTER") if expires != "0" => response.copy("Contact", request),
        (200..300, "PUBLISH") => response.add("SIP-ETag", "tpv"),
        (200..300, "OPTIONS") | (405, _) => response.add("Allow", METHODS),
        (300..=399, _) => response.add("Contact", contact("moved", own)),
        (401, _) => response.add("WWW-Authenticate", CHALLENGE),
        (407, _) => response.add("Proxy-Authenticate", CHALLENGE),
        (415, _) => response.add("Accept", "application/sdp"),
        (420, _) => response.add("Unsupported", request.get("Require").unwrap_or("tpv")),
        (422, _) => response.add("Min-SE", "1800"),
        (423, _) => response.add("Min-Expires", "3600"),
        _ => {}
    }
    let has_offer = !request.body.trim().is_empty();
    match (code, method) {
        (200..300, "REGISTER" | "SUBSCRIBE" | "PUBLISH") => response.add("Expires", expires),
        (200..300, "INVITE") => describe_session(response, own),
        (183, "INVITE") | (200..300, "UPDATE") if has_offer => describe_session(response, own),
        _ => {}
    }
}

/// `subscription` is the scenario's last SUBSCRIBE or REFER.
pub(super) fn complete_request(request: &mut Sip, subscription: Option<&Sip>, own: SocketAddr) {
    let method = request.name().to_owned();
    if let "INVITE" | "REGISTER" | "SUBSCRIBE" | "NOTIFY" | "REFER" | "UPDATE" = method.as_str() {
        request.add("Contact", contact("sut", own));
    }
    match method.as_str() {
        "INVITE" => describe_session(request, own),
        "REGISTER" => request.add("Expires", "3600"),
        "SUBSCRIBE" | "PUBLISH" => {
            request.add("Event", "presence");
            request.add("Expires", "3600");
        }
        "NOTIFY" => {
            if subscription.is_some_and(|it| it.name() == "REFER") {
                request.add("Event", "refer");
                request.set_body("message/sipfrag", "SIP/2.0 200 OK\r\n".to_owned());
            } else {
                let event = subscription.and_then(|it| it.get("Event"));
                request.add("Event", event.unwrap_or("presence"));
            }
            let state = match subscription.and_then(|it| it.get("Expires")) {
                Some("0") => "terminated".to_owned(),
                expires => format!("active;expires={}", expires.unwrap_or("3600")),
            };
            request.add("Subscription-State", state);
        }
        "REFER" => request.add("Refer-To", contact("other", own)),
        "MESSAGE" => request.set_body("text/plain", "Hello\r\n".to_owned()),
        _ => {}
    }
}

/// What the named parameters of a message set. A chart writes `_` for the `-` in a header's name.
pub(super) fn overrides(arguments: &[Argument<Value>]) -> Result<Vec<Override>, String> {
    let mut overrides = Vec::new();
    for Argument { name, value } in arguments {
        let Some(name) = name else { continue };
        let values = match value {
            Value::Name(word) if word == "omit" => Vec::new(),
            Value::List(items) => items.iter().map(text).collect(),
            value => vec![text(value)],
        };
        if !is_token(name) {
            return Err(format!("`{name}` cannot be the name of a header"));
        } else if name != "body" && values.iter().any(|it| it.contains(['\r', '\n', '\0'])) {
            return Err(format!("the header `{name}` must be one line"));
        }
        overrides.push((name.replace('_', "-"), values));
    }
    // The body goes first, so that it cannot undo a `Content_Type`.
    overrides.sort_by_key(|(name, _)| name != "body");
    Ok(overrides)
}

/// The Call-ID that a chart sets.
pub(super) fn call_id(overrides: &[Override]) -> Option<&str> {
    let mut all = overrides.iter();
    let (_, values) = all.rfind(|(name, _)| name.eq_ignore_ascii_case("Call-ID"))?;
    values.first().map(String::as_str)
}

pub(super) fn apply(overrides: Vec<Override>, message: &mut Sip) {
    for (name, values) in overrides {
        if name == "uri" && !message.is_response() {
            message.start_line = format!("{} {} SIP/2.0", message.name(), values.concat());
            continue;
        } else if name != "body" {
            let sequence = message
                .sequence()
                .filter(|_| name.eq_ignore_ascii_case("CSeq"));
            let method = sequence.map(|(_, method)| method.to_owned());
            message.remove(&name);
            for mut value in values {
                // A chart computes with the number, but SIP wants the method behind it.
                if let (Some(method), Ok(_)) = (&method, value.parse::<i128>()) {
                    value = format!("{value} {method}");
                }
                message.add(&name, value);
            }
            continue;
        }
        message.body = values.join("\r\n");
        if message.body.is_empty() {
            message.remove("Content-Type");
        } else if message.get("Content-Type").is_none() {
            message.add("Content-Type", "text/plain");
        }
    }
}

/// A value without the quotes of its notation.
pub(super) fn text(value: &Value) -> String {
    match value {
        Value::String(text) | Value::Name(text) | Value::Text(text) => text.clone(),
        other => other.to_string(),
    }
}

fn contact(user: &str, own: SocketAddr) -> String {
    format!("<sip:{user}@{own}>")
}

fn describe_session(message: &mut Sip, own: SocketAddr) {
    let (ip, port) = (own.ip(), own.port());
    let description = format!(
        "v=0\r\no=sut 1 1 IN IP4 {ip}\r\ns=-\r\nc=IN IP4 {ip}\r\nt=0 0\r\n\
         m=audio {port} RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n"
    );
    message.set_body("application/sdp", description);
}
