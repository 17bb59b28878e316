//! The SIP messages of a call, for the rules that judge what a scenario sends.

use super::sip::Sip;

/// A message of the SUT, or of a step of the scenario. Those that SIPp adds are left out.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Exchanged {
    pub message: Sip,
    pub is_from_sut: bool,
}

/// None unless the call is recorded.
#[derive(Default)]
pub(super) struct Recording(pub Option<Vec<Exchanged>>);

impl Recording {
    pub fn add_from_sut(&mut self, text: &str) {
        self.add(text, true);
    }

    pub fn add_from_scenario(&mut self, text: &str) {
        self.add(text, false);
    }

    fn add(&mut self, text: &str, is_from_sut: bool) {
        if let Some(messages) = &mut self.0 {
            messages.extend(Sip::parse(text).map(|message| Exchanged {
                message,
                is_from_sut,
            }));
        }
    }
}
