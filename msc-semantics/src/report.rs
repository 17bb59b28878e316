//! Collects the diagnostics of one chart, and keeps their cost bounded.

use msc_syntax::{Diagnostic, Edit, Place, Span, code};

code!(pub(crate) DUPLICATE_NAME, "duplicate-name", Error);

/// The last of them says how many are left out.
const MOST_DIAGNOSTICS: usize = 1000;
/// Each suggestion looks at every candidate, so their number must not grow with the chart.
/// Past it an error comes without its likely fix.
const MOST_SUGGESTIONS: usize = 50;

#[derive(Debug, Default)]
pub(crate) struct Report {
    diagnostics: Vec<Diagnostic>,
    left_out: usize,
    suggestions: usize,
    is_muted: bool,
}

impl Report {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.is_muted {
            return;
        }
        // However many warnings come first, they must not crowd out an error.
        let room = MOST_DIAGNOSTICS * (1 + usize::from(diagnostic.is_error()));
        if self.diagnostics.len() < room {
            self.diagnostics.push(diagnostic);
        } else {
            self.left_out += 1;
        }
    }

    /// Drops all that is reported from now on, because it may only follow from an earlier error.
    pub fn mute(&mut self) {
        self.is_muted = true;
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter()
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.diagnostics.iter().find(|it| it.is_error())
    }

    /// Whether one more search of the whole chart for a likely fix is allowed.
    pub fn may_suggest(&mut self) -> bool {
        self.suggestions += 1;
        !self.is_muted && self.suggestions <= MOST_SUGGESTIONS
    }

    /// Resets the count, after searches that a correct chart needs too and that must not use it up.
    pub fn renew_suggestions(&mut self) {
        self.suggestions = 0;
    }

    /// The candidate that `word` most likely misspells.
    pub fn suggest<'a>(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        self.may_suggest()
            .then(|| msc_syntax::suggest(word, candidates))?
    }

    /// Reports an unknown name, with the one of `known` that it most likely misspells.
    pub fn push_unknown<'a>(
        &mut self,
        error: Diagnostic,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) {
        let meant = self.suggest(name, known);
        self.push(meant.into_iter().fold(error, did_you_mean));
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        if let (Some(last), count @ 1..) = (self.diagnostics.last_mut(), self.left_out) {
            let note = format!("{count} more diagnostics of this chart are left out");
            last.notes.push(note);
        }
        self.diagnostics
    }
}

/// Adds "did you mean" and its fix to a diagnostic whose primary place is the misspelt name.
pub(crate) fn did_you_mean(diagnostic: Diagnostic, name: &str) -> Diagnostic {
    let edit = Edit::replace(diagnostic.primary.place.span, name);
    diagnostic
        .with_help(format!("did you mean `{name}`?"))
        .with_fix(format!("Change to `{name}`"), vec![edit])
}

/// The empty span at an offset.
pub(crate) fn at(offset: u32) -> Span {
    Span::new(offset as usize, offset as usize)
}

/// Lists the first few names, as in "`a`, `b` and 3 more".
pub(crate) fn list<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let count = names.len();
    let mut words: Vec<_> = names.take(SHOWN).map(|name| format!("`{name}`")).collect();
    if count > SHOWN {
        words.push(format!("{} more", count - SHOWN));
    }
    match words.split_last() {
        None => "none".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}

/// The error for a second definition of a name.
pub(crate) fn duplicate(what: &str, name: &str, again: Place, first: Span) -> Diagnostic {
    let first = again.source.place(first);
    let message = format!("the {what} `{name}` is defined twice");
    DUPLICATE_NAME
        .error(message, again)
        .with_label("defined again here")
        .with_related(first, "first defined here")
        .with_help("rename one of them, or remove it")
}
