//! The `tpv` command.

fn main() {}
