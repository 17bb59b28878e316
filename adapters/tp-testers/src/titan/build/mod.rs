//! From modules to an executable test system, outside the user's sources.

mod compile;
mod declarations;
mod externals;
mod header;
mod jobs;
mod link;
mod ports;
mod stand_ins;
mod system;
mod toolchain;
mod translate;
mod unit;

pub(super) use compile::PRELOAD;
pub(super) use declarations::{Declarations, Face, Function, PortType, Role, Slot};
pub use jobs::{BuildProgress, build_progress};
pub(super) use ports::way_in;
pub(super) use system::Build;
pub(super) use toolchain::Toolchain;
