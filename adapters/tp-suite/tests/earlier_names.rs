//! Programs that use the earlier names of types still compile.

use std::panic::{RefUnwindSafe, UnwindSafe};

use tp_suite::{Fingerprint, OpenFile, Progress, Surroundings};

fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}

#[test]
fn the_earlier_names_are_there_with_their_auto_traits() {
    is_shareable::<(Fingerprint, OpenFile, Progress, Surroundings)>();
}
