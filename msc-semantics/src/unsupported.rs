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
