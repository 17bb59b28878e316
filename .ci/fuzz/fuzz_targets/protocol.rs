//! Any bytes are read as a line from a live test case, and as a SIP message from SIPp.
//!
//! Both readers are private to `tp-testers`, so their sources are compiled in here.

#![no_main]
#![allow(dead_code)]

#[path = "../../../adapters/tp-testers/src/program/json.rs"]
mod json;
#[path = "../../../adapters/tp-testers/src/process/log.rs"]
mod process;
#[path = "../../../adapters/tp-testers/src/program/protocol.rs"]
mod protocol;
#[path = "../../../adapters/tp-testers/src/sipp/sip.rs"]
mod sip;

/// The protocol needs this only to write `elapse`, which is not fuzzed.
fn decimal_seconds(duration: std::time::Duration) -> String {
    duration.as_secs_f64().to_string()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(tp_validity::Step::Send(message)) = protocol::parse(bytes).map(|it| it.step) {
        let echo = protocol::receive(&message);
        assert!(!echo.contains('\n'));
        serde_json::from_str::<serde::de::IgnoredAny>(&echo).expect(&echo);
    }
    if let Some(message) = sip::Sip::parse(&String::from_utf8_lossy(bytes)) {
        let _ = (message.name(), message.sequence(), message.to_string());
        for address in message.all("To").chain(message.all("Contact")) {
            let _ = (sip::uri(address), sip::has_tag(address));
        }
    }
});
