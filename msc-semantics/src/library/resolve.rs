//! Finds the chart that a name stands for: in its own file, or else in the directory.

use std::sync::Arc;

use msc_syntax::tree::SubstitutionKind;
use msc_syntax::{Diagnostic, Parsed, Place, code, counted};
use rustc_hash::FxHashMap;

use super::file::File;
use super::{ChartId, FileId, Library, MAIN};
use crate::chart::{Name, Target};
use crate::defined_charts;
use crate::report::did_you_mean;

code!(pub(crate) UNKNOWN_CHART, "unknown-chart", Error);
code!(pub(crate) AMBIGUOUS_REFERENCE, "ambiguous-reference", Error);
code!(pub(crate) ARGUMENT_MISMATCH, "argument-mismatch", Error);

/// Past this many, an unknown chart is reported without a "did you mean".
const MOST_SUGGESTIONS: usize = 20;
/// Two definitions make a name ambiguous already, so more could only lengthen that error.
const DEFINITIONS_SHOWN: usize = 4;

impl Library<'_> {
    pub(super) fn link(&mut self, chart: ChartId) {
        let model = Arc::clone(&self.entries[chart].model);
        let mut links = Vec::new();
        // Each name is looked up, and reported, once.
        let mut known: FxHashMap<&str, Option<ChartId>> = FxHashMap::default();
        model.for_each_target(&mut |target| {
            let found = match target.index {
                Some(index) => Some(self.load(self.entries[chart].file, index)),
                None if target.is_inherited => None,
                None => *(known.entry(&target.name.text))
                    .or_insert_with(|| self.resolve(chart, &target.name)),
            };
            if let Some(found) = found {
                self.check_arguments(chart, target, found);
                links.push((target.name.span, found));
            }
            let substitutes = target.substitutions.iter();
            for it in substitutes.filter(|it| it.kind == Some(SubstitutionKind::Chart)) {
                let found = known.entry(&it.new.text);
                let found = *found.or_insert_with(|| self.resolve(chart, &it.new));
                links.extend(found.map(|found| (it.new.span, found)));
            }
        });
        for &(_, found) in &links {
            self.entries[found].is_referenced |= found != chart;
        }
        links.sort_unstable();
        self.entries[chart].links = links;
    }

    fn resolve(&mut self, chart: ChartId, name: &Name) -> Option<ChartId> {
        let entry = &self.entries[chart];
        let (file, place) = (entry.file, entry.model.place(name.span));
        let own = self.files[file].candidates(&name.text, entry.document);
        let own = own.iter().take(DEFINITIONS_SHOWN).map(|&it| (file, it));
        let mut found: Vec<_> = own.collect();
        if found.is_empty() {
            found = self.in_other_files(&name.text);
        }
        let syntax_errors = &self.files[file].parsed.diagnostics;
        let error = match found[..] {
            [(file, index)] => return Some(self.load(file, index)),
            // The chart may be in the part of the file that could not be read.
            [] if syntax_errors.iter().any(Diagnostic::is_error) => None,
            [] => Some(self.unknown_chart(chart, &name.text, place)),
            _ => Some(self.ambiguous(&name.text, place, &found)),
        };
        let entry = &mut self.entries[chart];
        entry.properties.is_broken = true;
        error.into_iter().for_each(|it| entry.report.push(it));
        None
    }

    /// The checked file is searched as it was given, which in an editor may differ from the disk.
    fn in_other_files(&mut self, name: &str) -> Vec<(FileId, usize)> {
        let mut files = vec![MAIN];
        let defining = self.neighbours.defining(name).into_iter();
        files.extend(defining.take(DEFINITIONS_SHOWN).map(|it| self.open(it)));
        files.sort_unstable();
        files.dedup();
        let candidates = |file: FileId| {
            let indices = self.files[file].candidates(name, None).iter();
            indices.map(move |&index| (file, index))
        };
        let found = files.into_iter().flat_map(candidates);
        found.take(DEFINITIONS_SHOWN).collect()
    }

    fn open(&mut self, parsed: Arc<Parsed>) -> FileId {
        let name = parsed.source.name();
        if name == self.files[MAIN].parsed.source.name() {
            return MAIN;
        }
        *self.file_ids.entry(name.to_owned()).or_insert_with(|| {
            self.files.push(File::new(parsed));
            self.files.len() - 1
        })
    }

    fn unknown_chart(&mut self, chart: ChartId, name: &str, place: Place) -> Diagnostic {
        let error = UNKNOWN_CHART
            .error(format!("there is no chart `{name}`"), place)
            .with_label("not in this file, nor in another of its directory")
            .with_help(format!("define it with `msc {name}; ... endmsc;`"));
        self.suggestions += 1;
        if self.suggestions > MOST_SUGGESTIONS {
            return error;
        }
        let (entry, others) = (&self.entries[chart], self.neighbours.chart_names());
        let names = defined_charts(&self.files[entry.file].parsed);
        let names = names
            .chain(others.iter().map(String::as_str))
            .chain(["empty"]);
        let meant = msc_syntax::suggest(name, names.filter(|&it| it != entry.model.name.text));
        meant.into_iter().fold(error, did_you_mean)
    }

    fn ambiguous(&self, name: &str, place: Place, found: &[(FileId, usize)]) -> Diagnostic {
        let message = format!("several charts are called `{name}`");
        let error = AMBIGUOUS_REFERENCE
            .error(message, place)
            .with_label("this could mean any of them")
            .with_help("rename all but one, or define the chart beside this reference");
        found.iter().fold(error, |error, &(file, index)| {
            let file = &self.files[file];
            let definition = file.parsed.place(file.name_of(index).span);
            error.with_related(definition, "one is defined here")
        })
    }

    /// Instances, messages and timers may be left out altogether, and then keep their names.
    fn check_arguments(&mut self, chart: ChartId, target: &Target, found: ChartId) {
        let callee = &self.entries[found].model;
        let (formal, actual) = (&callee.parameters, &target.arguments);
        let lists = [
            ("value", &formal.variables, &actual.variables),
            ("instance", &formal.instances, &actual.instances),
            ("message", &formal.messages, &actual.messages),
            ("timer", &formal.timers, &actual.timers),
        ];
        let Some((noun, formal, actual)) = lists.into_iter().find(|(noun, formal, actual)| {
            formal.len() != actual.len() && (*noun == "value" || !actual.is_empty())
        }) else {
            return;
        };
        let (name, wanted) = (&target.name.text, counted(formal.len(), noun));
        let message = format!("`{name}` takes {wanted}, but gets {}", actual.len());
        let place = self.entries[chart].model.place(target.name.span);
        let head = callee.place(callee.name.span);
        let error = ARGUMENT_MISMATCH
            .error(message, place)
            .with_related(head, "its parameters are declared here")
            .with_help("give one argument for each parameter, as in `Setup(3; inst a; msg m)`");
        if !self.entries[found].properties.is_broken {
            self.entries[chart].report.push(error);
        }
    }
}
