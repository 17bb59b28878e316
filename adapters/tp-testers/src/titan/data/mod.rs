//! TTCN-3's types and values, and how they meet the messages of a chart.

mod computed;
mod form;
mod naming;
pub(super) mod notation;
mod subtypes;
mod types;

pub(super) use computed::{Codec, Computer};
pub(super) use naming::{CarriedType, Misfit, Naming};
pub(super) use types::{Basic, Field, Type, Types, basic, ttcn3_name};
