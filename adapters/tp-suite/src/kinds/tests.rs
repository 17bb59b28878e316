//! A made-up kind, of which only the list of kinds knows.

use std::fs;
use std::path::Path;

use msc_syntax::codes::SYNTAX_ERROR;
use msc_syntax::{Source, Span};
use tp_validity::{Status, Table, Validation};

use super::{Job, Kind, TestCaseCheck};
use crate::files::has_extension;
use crate::toml_reader::{Entry, Reader};
use crate::{Selection, Settings, check, check_output, validate};

/// A `.say` file holds a message. The test case sends it on the port of `[say]`, and passes.
#[derive(Default)]
pub(super) struct MadeUp {
    port: String,
}

impl Kind for MadeUp {
    fn has_file(&self, file: &Path) -> bool {
        has_extension(file, "say")
    }

    fn validate(&self, file: &Path, job: &mut Job) -> Result<Validation, String> {
        let message = fs::read_to_string(file).map_err(|error| error.to_string())?;
        let rule = format!("start: {} ! {message} -> pass", self.port);
        Ok(job.run(&Table::parse(Source::new("", rule)).0.ok_or("no message")?))
    }

    fn table(&self) -> Option<&'static str> {
        Some("say")
    }

    fn configure(&mut self, reader: &mut Reader, entry: Entry) {
        self.port = reader.text(entry).unwrap_or_default();
    }

    fn check(&self) -> Option<TestCaseCheck> {
        Some(|source| {
            let error = SYNTAX_ERROR.error("no message", source.place(Span::default()));
            Vec::from_iter(source.text().is_empty().then_some(error))
        })
    }

    fn needs_purpose(&self, _file: &Path) -> bool {
        true
    }
}

#[test]
fn a_new_kind_is_configured_paired_validated_checked_and_not_overwritten() {
    let suite = tempfile::tempdir().unwrap();
    let path = |name: &str| suite.path().join(name);
    for (name, text) in [
        ("tpv.toml", "[say]\nport = 'p'"),
        (
            "a.msc",
            "msc a; p: out ping to env; p: condition pass; endmsc;",
        ),
        ("a.right.say", "ping"),
        ("a.wrong.say", "pong"),
        ("empty.say", ""),
    ] {
        fs::write(path(name), text).unwrap();
    }
    let flags = Settings::default();
    let run = |name| {
        let report = validate(&[path(name)], &flags, &Selection::default(), &|_| {}).unwrap();
        let statuses: Vec<_> = report
            .results
            .iter()
            .map(|it| it.validation.status)
            .collect();
        (statuses, report.unpaired_test_cases.len())
    };
    assert_eq!(run(""), (vec![Status::Valid, Status::Invalid], 1));
    assert_eq!(run("a.wrong.say"), (vec![Status::Invalid], 0));

    let checked = check(&[path("empty.say")], &flags).unwrap();
    assert_eq!(checked[0].diagnostics[0].message, "no message");
    assert!(check_output(&path("a.right.say"), &[]).is_err());
}
