//! Algorithm 1 of the paper, which decides whether a test case is valid.

mod findings;

pub(crate) use findings::*;
use msc_semantics::TooComplex;
use msc_semantics::play::{Direction, Enabled, Progress};
use msc_semantics::value::Mismatch;

use super::Sampler;
use super::actions::{is_due, namesakes};
use crate::{Message, Step};

/// Algorithm 1, for one trace ρ. `step` is what the test case does after it, TS(ρ), and `enabled` is
/// what the purpose allows, en(M, ρ).
///
/// The paper's recursion is left to the callers, since a real test case cannot be taken back to an
/// earlier trace. `steps.rs` goes on after a send, and `search` makes a run for each receive.
pub(super) fn judge(sampler: Sampler, enabled: &Enabled, step: &Step) -> Result<Next, TooComplex> {
    Ok(match step {
        Step::Undefined(_) => Next::Fail(Refusal::NotEnabled),
        Step::Verdict(given) => match enabled.verdict() {
            Some((due, _)) if due == *given => Next::Success,
            _ => Next::Fail(Refusal::NotEnabled),
        },
        // The paper's δ. A test case with a timer does not wait for ever, even if nothing comes.
        Step::Wait { timeout } => match enabled.sut_may_be_idle()? {
            true if timeout.is_none() => Next::Fail(Refusal::NotEnabled),
            may_be_none => Next::EachReceive { may_be_none },
        },
        Step::Send(message) => judge_send(sampler, enabled, message),
    })
}

/// How Algorithm 1 goes on.
pub(super) enum Next {
    Fail(Refusal),
    Success,
    /// With each enabled receive. In some branch there may be none.
    EachReceive {
        may_be_none: bool,
    },
    /// With the send that has this label, and what is left of the purpose after it.
    Send(u32, Progress),
}

/// Why a step is not allowed. A number is the label of the send that comes closest.
pub(crate) enum Refusal {
    NotEnabled,
    Mismatch(u32, Mismatch),
    Early(u32),
    Late(u32),
}

/// Whether ρ · `message` is a trace of the purpose, with its values and at its time.
fn judge_send(sampler: Sampler, enabled: &Enabled, message: &Message) -> Next {
    let mut refusal = Refusal::NotEnabled;
    for send in namesakes(sampler, enabled, Direction::Send, message) {
        let (label, timing) = (send.label(), send.timing());
        match sampler.after_send(&send, message) {
            Ok(_) if !is_due(&timing) => return Next::Fail(Refusal::Early(label)),
            Ok(_) if timing.is_overdue => return Next::Fail(Refusal::Late(label)),
            Ok(progress) => return Next::Send(label, progress),
            Err(mismatch) => refusal = Refusal::Mismatch(label, mismatch),
        }
    }
    Next::Fail(refusal)
}
