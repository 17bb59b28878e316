//! The refusal of what could change the traces, but has no meaning here.

use msc_syntax::{Diagnostic, Place, code};

code!(pub(crate) UNSUPPORTED, "unsupported", Error);

pub(crate) fn unsupported(what: &str, place: Place, help: &str) -> Diagnostic {
    let message = format!("a test purpose cannot have {what}");
    UNSUPPORTED
        .error(message, place)
        .with_label("this could change the traces, so it is not passed over")
        .with_help(help)
}

pub(crate) fn unmeasurable(constraint: &Place) -> Diagnostic {
    UNSUPPORTED
        .error(
            "a time constraint that no port can measure",
            constraint.clone(),
        )
        .with_label("it bounds nothing that passes between a port and the SUT")
        .with_help("put the constraint between two messages that ports send or receive")
}

/// The ends of a window are computed at the end of its constraint that comes first in the text.
pub(crate) fn computed_too_late(constraint: &Place) -> Diagnostic {
    let what = "a computed time whose later end is written above its earlier one";
    unsupported(
        what,
        constraint.clone(),
        "write the two ends in the order in which they occur",
    )
}
