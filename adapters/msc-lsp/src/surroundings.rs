//! The other charts of a file's directory.

use std::path::Path;
use std::sync::Arc;

use msc_semantics::{Checked, Directory, Neighbours};
use msc_syntax::{Diagnostic, Parsed};

pub(crate) struct Surroundings(Directory);

impl Surroundings {
    pub fn of(path: &Path) -> Self {
        let entries = path
            .parent()
            .and_then(|it| it.read_dir().ok())
            .into_iter()
            .flatten();
        let paths = entries.flatten().map(|it| it.path());
        let charts = paths.filter(|it| {
            it != path && it.is_file() && it.extension().is_some_and(|it| it == "msc")
        });
        let parse = |path: std::path::PathBuf| {
            let source =
                msc_syntax::decode(&path.display().to_string(), &std::fs::read(&path).ok()?);
            Some(Arc::new(msc_syntax::parse(source.ok()?)))
        };
        Self(charts.filter_map(parse).collect())
    }

    pub fn check(&self, text: &Parsed) -> Checked {
        msc_semantics::check(text, &self.0, &Default::default())
    }

    pub fn neighbours(&self) -> &dyn Neighbours {
        &self.0
    }

    pub fn configuration_errors(&self) -> &[Diagnostic] {
        &[]
    }
}
