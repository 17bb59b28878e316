//! The textual notation of ITU-T Z.120.

use std::sync::Arc;

use msc_syntax::{Diagnostic, Parsed, Source, Token};

use super::notation::Notation;

pub(super) struct Z120;

impl Notation for Z120 {
    fn extensions(&self) -> &'static [&'static str] {
        &["msc", "mpr"]
    }

    fn parse(&self, source: Arc<Source>) -> Parsed {
        msc_syntax::parse(source)
    }

    fn parse_with_tokens(&self, source: Arc<Source>) -> (Parsed, Vec<Token>) {
        msc_syntax::parse_with_tokens(source)
    }

    fn may_reference(&self, text: &str) -> bool {
        msc_semantics::may_reference(text)
    }

    fn format(&self, source: &Arc<Source>) -> Option<String> {
        msc_syntax::format(source).ok()
    }

    fn format_bytes(&self, name: &str, bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
        msc_syntax::format_bytes(name, bytes)
    }
}
