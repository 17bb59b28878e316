//! One run of a TTCN-3 test case.

mod calls;
mod channel;
mod codecs;
mod connections;
mod delivery;
mod faces;
mod launch;
mod links;
mod not_begun;
mod port_names;
mod prepared;
mod replacements;
mod samples;
mod scheduler;
mod start;
mod state;

pub(super) use not_begun::{SET_THEM, unset_parameters};
pub(super) use port_names::{Component, PortNames, element_name};
pub(super) use prepared::{PreparedTestCase, Side};
pub(super) use replacements::is_send_function;
pub(super) use scheduler::Order;
pub(super) use state::TitanRun;
