//! What a module imports, and what a test case may come to run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use tp_validity::TesterError;

use super::library::{Library, Module, Rank};
use super::outline::Outline;
use crate::source_lines::display_path;

/// A module and all that it imports.
#[derive(Clone, Copy)]
pub(in crate::titan) struct Closure<'a> {
    pub library: &'a Library,
    pub indices: &'a [usize],
}

impl Library {
    /// The indices for a [`Closure`]. Titan explains an import that is missing.
    pub fn import_closure(&self, root: usize) -> Result<Vec<usize>, TesterError> {
        let file = &self.modules[root].file;
        let in_file = |index: &usize| Arc::ptr_eq(&self.modules[*index].file, file);
        let mut import_closure: Vec<_> = (0..self.modules.len()).filter(in_file).collect();
        let mut next = 0;
        while let Some(&importer) = import_closure.get(next) {
            next += 1;
            for name in &self.modules[importer].outline.imports {
                let has_name = |index: &usize| self.modules[*index].outline.name == *name;
                if !import_closure.iter().any(has_name) {
                    let found = (0..self.modules.len()).filter(has_name);
                    let directory = |index: usize| self.modules[index].file.path.parent();
                    let nearest = found.min_set_by_key(|&it| {
                        let rank = self.modules[it].rank;
                        (
                            rank,
                            rank != Rank::Given && directory(it) != directory(importer),
                        )
                    });
                    import_closure.extend(self.only_one(&nearest)?);
                }
            }
        }
        Ok(import_closure)
    }

    fn only_one(&self, same_name: &[usize]) -> Result<Option<usize>, TesterError> {
        let mut modules = same_name.iter().map(|&index| &self.modules[index]);
        if let Some(first) = modules.next()
            && let Some(other) = modules.find(|it| it.file.bytes != first.file.bytes)
        {
            let fix = match first.rank {
                Rank::Given => "rename or remove one",
                _ => "add the right file to `sources` under [titan] in tpv.toml",
            };
            return Err(TesterError::Broken(format!(
                "the imported module `{}` is in both {} and {}; {fix}",
                first.outline.name,
                display_path(&first.file.path),
                display_path(&other.file.path)
            )));
        }
        Ok(same_name.first().copied())
    }
}

impl<'a> Closure<'a> {
    pub fn modules(self) -> impl Iterator<Item = &'a Module> + Clone {
        self.indices
            .iter()
            .map(move |&it| &self.library.modules[it])
    }

    pub fn outlines(self) -> impl Iterator<Item = &'a Outline> + Clone {
        self.modules().map(|it| &it.outline)
    }

    /// For each `map`, the component's port and the system's.
    pub fn mappings(self) -> impl Iterator<Item = &'a (String, String)> + Clone {
        self.outlines().flat_map(|it| &it.mappings)
    }

    pub fn module(self, name: &str) -> Option<&'a Module> {
        self.modules().find(|it| it.outline.name == name)
    }

    /// The user's file that Titan means by `name`.
    pub fn path_of(self, name: &str) -> Option<PathBuf> {
        self.modules().find_map(|it| it.file.path_of(name))
    }

    /// The module and the name of the function, altstep or test case that begins last before a line of
    /// the file that a log calls `file`.
    pub fn behaviour_at(self, file: &str, line: usize) -> Option<(&'a str, &'a str)> {
        let name = Path::new(file).file_name()?;
        let module = self
            .modules()
            .find(|it| it.file.path.file_name() == Some(name))?;
        let Outline {
            behaviours, lines, ..
        } = &module.outline;
        let starts = behaviours
            .keys()
            .filter_map(|it| Some((module.file.origin(*lines.get(it)?), it)));
        let before =
            starts.filter(|((path, start), _)| path.file_name() == Some(name) && *start <= line);
        Some((&module.outline.name, before.max()?.1))
    }

    /// The words of a test case, and of all behaviours that those name but the ones that `is_replaced`.
    /// Definitions are told apart by name alone, so this may hold too much.
    pub fn reached(
        self,
        test_case: &'a str,
        is_replaced: &dyn Fn(&str, &str) -> bool,
    ) -> HashSet<&'a str> {
        let mut reached = HashSet::from([test_case]);
        let mut pending = vec![test_case];
        while let Some(name) = pending.pop() {
            let owners = self
                .outlines()
                .filter_map(|it| Some((&it.name, it.behaviours.get(name)?)));
            for word in owners
                .filter(|it| !is_replaced(it.0, name))
                .flat_map(|it| it.1)
            {
                if reached.insert(word) {
                    pending.push(word);
                }
            }
        }
        reached
    }

    /// Whether a test case may reach a `create`. This may say yes wrongly, but never no.
    pub fn creates_components(self, test_case: &'a str) -> bool {
        let reached = self.reached(test_case, &|_, _| false);
        let mut all_words = self.outlines().flat_map(|it| it.behaviours.values());
        reached.contains("create")
            || reached.contains("apply") && all_words.any(|words| words.contains("create"))
    }
}
