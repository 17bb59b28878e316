//! Test cases that are SIPp scenarios, run by the stock `sipp` as client or server.

mod arguments;
mod classes;
mod clock;
mod dialogue;
mod document;
mod events;
mod launch;
mod prepare;
mod recording;
mod run;
mod scenario;
mod sip;
mod xml;

use tp_validity::{Run, Tester, TesterError};

pub use prepare::SippStandIn;
pub use scenario::{SippScenario, SippSettings};
pub use xml::is_sipp_scenario;

/// What an audit needs in order to read a scenario and its messages.
#[doc(hidden)]
pub mod parts {
    pub use super::dialogue::SCENARIO_CALL_ID;
    pub use super::document::{Element, unescaped};
    pub use super::recording::Exchanged;
    pub use super::run::REFUSED;
    pub use super::sip::Sip;
}

impl Tester for SippScenario {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        let [port] = self.ports.as_slice() else {
            return Err(TesterError::Broken(format!(
                "a SIPp scenario plays one port, but the purpose has {} ({}); \
                 write a purpose for each scenario, or choose one port with `--port NAME`",
                self.ports.len(),
                self.ports.join(", ")
            )));
        };
        Ok(Box::new(run::SippRun::start(self, port)?))
    }

    fn foreign_messages(&self, _port: &str) -> Vec<String> {
        // Prefer failure responses: a pass after one is a worse fault than after a stray request.
        let names: &[&str] = if self.outline().expects_response {
            &["500", "503", "603", "599"]
        } else {
            &["TPV_UNKNOWN"]
        };
        names.iter().map(|&name| name.to_owned()).collect()
    }

    fn accepted_messages(&self, _port: &str) -> Vec<String> {
        let finals = self.outline().responses.range(200..);
        finals.map(u16::to_string).collect()
    }

    fn is_member(&self, _port: &str, name: &str, class: &str) -> bool {
        classes::is_member(name, class)
    }

    fn members(&self, _port: &str, class: &str, is_free: &dyn Fn(&str) -> bool) -> Vec<String> {
        classes::members(class, self.outline(), is_free)
    }

    fn takes_quick_answers(&self) -> bool {
        true
    }
}
