//! What a test case must offer to be validated.

use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::value::{Argument, OtherFields, Template, Value};
use msc_syntax::{Place, code};

use crate::table_state::TableState;
use crate::{DeviationKind, Message};

code!(pub TESTER_ERROR, "tester-error", Error);
code!(pub STAND_IN, "stand-in", Warning);

/// A test case that can be run any number of times, also at once.
pub trait Tester: Sync {
    /// Starts a run from the beginning, at virtual time zero.
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError>;

    /// Names of messages that `port` can carry, for a probe to pick one that the purpose does not
    /// expect. A test case whose ports carry anything keeps the default.
    fn foreign_messages(&self, _port: &str) -> Vec<String> {
        vec!["tpv_unknown".to_owned()]
    }

    /// Names of messages that the test case is known to take on `port`. Probes send each of them that
    /// the purpose does not have there.
    fn accepted_messages(&self, _port: &str) -> Vec<String> {
        Vec::new()
    }

    /// Whether a chart's name `class` stands for the message `name` among others, as `4xx` does for
    /// `486` in SIP.
    fn is_member(&self, _port: &str, _name: &str, _class: &str) -> bool {
        false
    }

    /// The members of `class` that the SUT should try, of those that are free: first the ones that
    /// the test case is known to take, then at least one other. Empty if it is no class.
    fn members(&self, _port: &str, _class: &str, _is_free: &dyn Fn(&str) -> bool) -> Vec<String> {
        Vec::new()
    }

    /// A value for a parameter that the purpose leaves open, if the test case knows its type. The
    /// parameter is the one called `field`, or else the one at `position`, counted from 0.
    fn sample(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
    ) -> Option<Value> {
        None
    }

    /// Further values of that parameter, each of which differs from its [sample](Self::sample) in
    /// one optional field: `omit` if the parameter itself is optional, and the sample with one of
    /// the optional fields inside it left out or put in.
    fn optional_variants(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
    ) -> Vec<Value> {
        Vec::new()
    }

    /// A template that every value of that parameter matches, if its type is restricted: `0..255`,
    /// `? length(1..8)` or `{hops := 0..255, urgent := *}`. The values for guards stay within it.
    fn domain(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
    ) -> Option<Template> {
        None
    }

    /// Whether that parameter is known to be of a type that has `value`. If so, a sample that the
    /// purpose remembers can differ from the others.
    fn admits(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
        _value: &Value,
    ) -> bool {
        false
    }

    /// Every value of that parameter, if the test case knows it to be of an enumerated type. A probe
    /// takes its wrong values from them.
    fn enumerated_values(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
    ) -> Vec<Value> {
        Vec::new()
    }

    /// What its types say of a place inside that parameter. `path` has fields by their names, and
    /// items by their numbers from 1.
    #[doc(hidden)]
    fn inner_type(
        &self,
        _port: &str,
        _message: &str,
        _position: usize,
        _field: Option<&str>,
        _path: &[String],
    ) -> Option<InnerType> {
        None
    }

    /// The parameters of a message from the SUT as the test case gets them, if it adds fields to records.
    #[doc(hidden)]
    fn completed(&self, _message: &Message) -> Option<Vec<Argument<Value>>> {
        None
    }

    /// What a record that it sends may have in the fields that the chart does not name.
    #[doc(hidden)]
    fn other_fields(&self) -> OtherFields {
        OtherFields::Omitted
    }

    /// The same test case with its parallel parts taking turns in another order, if it has such
    /// parts. It must be valid too.
    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        None
    }

    /// Whether a message can reach the test case before it waits, as on a real port or socket. If
    /// so, its runs must implement [`Run::deliver_at_once`].
    fn takes_quick_answers(&self) -> bool {
        false
    }

    /// Whether the SUT may send the message of this name as a quick answer.
    #[doc(hidden)]
    fn may_come_quickly(&self, _message: &str) -> bool {
        true
    }
}

/// What the types of a test case say of a place inside a parameter.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct InnerType {
    pub sample: Value,
    /// As [`Tester::optional_variants`].
    pub optional_variants: Vec<Value>,
    /// As [`Tester::enumerated_values`].
    pub enumerated_values: Vec<Value>,
    /// The templates that a value must all match, if they are known to say all about the type.
    pub limits: Option<Vec<Template>>,
}

/// One run of a test case, in lockstep with the validator.
///
/// Each [`Step::Wait`] is answered by one call of `deliver` or `elapse`, or by the end of the run.
/// Dropping a run must end all that it started.
pub trait Run {
    /// Lets the test case go on until it does something that can be seen.
    fn step(&mut self) -> Result<Step, TesterError>;

    /// Hands a waiting test case a message from the SUT.
    fn deliver(&mut self, message: &Message) -> Result<(), TesterError>;

    /// Hands over a message before the test case takes another step: right after `step` has
    /// reported a send, or right after `deliver`. Called only if [`Tester::takes_quick_answers`].
    fn deliver_at_once(&mut self, message: &Message) -> Result<(), TesterError> {
        self.deliver(message)
    }

    /// Whether the send that `step` has just reported is one that the test system adds to the test
    /// case's, as SIPp does to abort a call. It counts only if the purpose allows it.
    fn has_added_send(&self) -> bool {
        false
    }

    /// Other ways in which a chart may write the send that `step` has just reported, such as
    /// `charstring("enable")` for `enable`.
    #[doc(hidden)]
    fn other_spellings(&self) -> Vec<Message> {
        Vec::new()
    }

    /// Whether the protocol obliges the waiting test case to put up with this deviation, as SIP does
    /// with a repeated response. No probe makes it then. `message` is none for a silence.
    fn must_tolerate(&self, _kind: DeviationKind, _message: Option<&Message>) -> bool {
        false
    }

    /// Lets virtual time pass for a waiting test case: never more than the timeout that it named,
    /// and exactly that to make its timer expire.
    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError>;

    /// The state of a table. No other test case shows it.
    #[doc(hidden)]
    fn table_state(&self) -> Option<&TableState> {
        None
    }

    /// Ends the run, at any point, and tells what is known about the last step.
    fn finish(self: Box<Self>) -> Evidence;
}

/// What a test case does next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// It sends to the SUT.
    Send(Message),
    /// It is quiescent: it does nothing until a message comes or its next timer expires.
    Wait {
        /// The time until its next timer, if one runs.
        timeout: Option<Duration>,
    },
    /// It ends with a verdict.
    Verdict(Verdict),
    /// It has no rule, or ends with no verdict. The text says which, and follows "the test case",
    /// as in "exits with no verdict".
    Undefined(String),
}

/// What a run leaves behind to explain a finding.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// Where in its source the test case took its last step.
    pub place: Option<Place>,
    /// How its process ended by itself, as in "exit status 1".
    pub exit: Option<String>,
    /// The end of its log.
    pub log: String,
}

/// Why a run could not go on. None of these is a verdict on the test case.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TesterError {
    /// It cannot be started, breaks the protocol or overruns its time. The text names the cause and
    /// the fix. For a failed start, any lines after its first are shown as the log.
    #[error("{0}")]
    Broken(String),
    /// Its port cannot carry this message. A probe is then left out; in any other run it is an error.
    #[error("{0}")]
    Undeliverable(String),
}
