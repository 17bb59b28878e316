//! A program that uses every public item of the released libraries: the test is that it compiles.
//! It is only ever added to. If it stops compiling, so do users' programs: fix the library.

#![allow(dead_code, reason = "it is compiled and never run")]
#![allow(deprecated, reason = "a deprecated item has to keep working too")]
#![allow(clippy::disallowed_methods, reason = "users have codes of their own")]
#![allow(clippy::type_complexity, reason = "signatures are written out")]

#[macro_use]
mod pins;

mod msc_lsp;
mod msc_semantics;
mod msc_syntax;
mod tp_report;
mod tp_suite;
mod tp_testers;
mod tp_validity;
