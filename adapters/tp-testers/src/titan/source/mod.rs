//! The source files of a suite, and which of them a test case needs.

mod advice;
mod configuration;
mod executions;
mod file;
mod imports;
mod library;
mod outline;
mod subtypes;
mod tokens;

pub(super) use advice::{for_missing_module, for_undefined_macros};
pub(super) use configuration::Configuration;
pub(super) use file::{SourceFile, extension, files_in, language, read_bytes};
pub(super) use imports::Closure;
pub(super) use library::{Library, NativeFile, Rank};
pub(super) use outline::Parameter;
pub(super) use subtypes::Subtype;
pub(super) use tokens::Language;
