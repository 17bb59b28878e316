//! Gathers the events of each execution of a test case, from the logs of all its components.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::lines::{Event, Line, is_titan_log, lines};
use crate::source_lines::display_path;
use crate::titan::run::Component;
use crate::titan::source::{files_in, read_bytes};

const DAY: f64 = 24.0 * 60.0 * 60.0;

/// One execution of a test case.
pub struct LoggedRun {
    /// Its name, without that of its module.
    pub test_case: String,
    /// How many executions of it the same log has before this one.
    pub execution: usize,
    /// None if the log ends before it does.
    pub verdict: Option<String>,
    /// The log of its main test component.
    pub path: PathBuf,
    /// Why its events are not all there, if so.
    pub gap: Option<String>,
    /// The main test component first. The times count from the start of the test case.
    pub(super) components: Vec<LoggedComponent>,
    start: f64,
    length: f64,
}

pub(super) struct LoggedComponent {
    pub reference: String,
    pub component: Component,
    pub lines: Vec<Line>,
    start: f64,
}

/// The executions in `files`, which lie in one directory. The logs of their parallel components are
/// looked for there too. The error says why a file cannot be read.
pub fn logged_runs(files: &[PathBuf]) -> Result<Vec<LoggedRun>, String> {
    let (mut runs, mut parallel) = (Vec::new(), Vec::new());
    for path in files {
        read(path, &mut runs, &mut parallel)?;
    }
    // A merged log may lie beside those that it was made from.
    let mut runs = runs
        .into_iter()
        .unique_by(|it| (it.test_case.clone(), it.start.to_bits()))
        .collect_vec();
    runs.iter_mut()
        .for_each(|it| it.take_components(&mut parallel));
    if let Some(first) = files
        .first()
        .filter(|_| runs.iter().any(|it| it.missing().is_some()))
    {
        let beside = files_in(&first.with_file_name("")).into_iter();
        for path in beside.filter(|it| !files.contains(it) && is_titan_log(it)) {
            read(&path, &mut Vec::new(), &mut parallel)?;
        }
        runs.iter_mut()
            .for_each(|it| it.take_components(&mut parallel));
    }
    for run in &mut runs {
        let missing = run.missing().map(|it| format!("the log of its component {it} is not there; log with `FileMask := LOG_ALL`, and keep the logs of all components in one directory or merge them with ttcn3_logmerge"));
        run.gap = run.gap.take().or(missing);
    }
    Ok(runs)
}

fn read(
    path: &Path,
    runs: &mut Vec<LoggedRun>,
    parallel: &mut Vec<LoggedComponent>,
) -> Result<(), String> {
    let bytes =
        read_bytes(path).map_err(|cause| format!("cannot read {}: {cause}", display_path(path)))?;
    let mut streams = BTreeMap::<_, Vec<_>>::new();
    for line in lines(&String::from_utf8_lossy(&bytes)) {
        streams.entry(line.stream.clone()).or_default().push(line);
    }
    let first = runs.len();
    for lines in streams.into_values() {
        let (mut is_main, mut is_parallel) = (false, false);
        for line in lines {
            let run = runs.last_mut().filter(|_| is_main);
            match (&line.event, run) {
                (Event::Started(name), _) => {
                    let execution = runs[first..]
                        .iter()
                        .filter(|it| it.test_case == *name)
                        .count();
                    runs.push(LoggedRun::new(name, execution, path, line.time));
                    (is_main, is_parallel) = (true, false);
                }
                (Event::Finished { verdict }, Some(run)) => {
                    (run.verdict, run.length) = (
                        Some(verdict.clone()),
                        (line.time - run.start).rem_euclid(DAY),
                    );
                    is_main = false;
                }
                (Event::Component { .. }, Some(run)) => {
                    run.gap = Some("all its components log to one file, where they cannot be told apart; put `%r` into `LogFile`".to_owned());
                }
                (_, Some(run)) => run.components[0].lines.push(line),
                (
                    Event::Component {
                        reference,
                        name,
                        type_name,
                    },
                    None,
                ) => {
                    let component = Component {
                        name: name.clone(),
                        type_name: type_name.clone(),
                        number: 0,
                    };
                    parallel.push(LoggedComponent {
                        reference: reference.clone(),
                        component,
                        lines: Vec::new(),
                        start: line.time,
                    });
                    is_parallel = true;
                }
                (_, None) if is_parallel && let Some(component) = parallel.last_mut() => {
                    component.lines.push(line)
                }
                (_, None) => {}
            }
        }
    }
    Ok(())
}

impl LoggedRun {
    fn new(test_case: &str, execution: usize, path: &Path, start: f64) -> Self {
        let component = Component {
            name: "mtc".to_owned(),
            ..Component::default()
        };
        let main = LoggedComponent {
            reference: "mtc".to_owned(),
            component,
            lines: Vec::new(),
            start,
        };
        Self {
            test_case: test_case.to_owned(),
            execution,
            verdict: None,
            path: path.to_owned(),
            gap: None,
            components: vec![main],
            start,
            length: 0.0,
        }
    }

    /// What `rnd` has returned in the main test component, and in the others in the order of their creation.
    pub(super) fn draws(&self) -> Vec<Vec<String>> {
        let drawn = |line: &Line| match &line.event {
            Event::Drawn(number) => Some(number.clone()),
            _ => None,
        };
        let components = self
            .components
            .iter()
            .sorted_by_key(|it| it.reference.parse::<u64>().ok());
        components
            .map(|it| it.lines.iter().filter_map(drawn).collect())
            .collect()
    }

    /// The seconds from the start of the test case to a time in one of its logs.
    pub(super) fn elapsed(&self, time: f64) -> f64 {
        (time - self.start).rem_euclid(DAY)
    }

    /// The reference of a component that it creates, and whose log it does not have.
    fn missing(&self) -> Option<&String> {
        let known: HashSet<_> = self.components.iter().map(|it| &it.reference).collect();
        let lines = self.components.iter().flat_map(|it| &it.lines);
        lines.into_iter().find_map(|it| match &it.event {
            Event::Created { reference } if !known.contains(reference) => Some(reference),
            _ => None,
        })
    }

    /// The same references come again in each run of a suite, so the time decides too.
    fn take_components(&mut self, parallel: &mut Vec<LoggedComponent>) {
        // With timestamps in seconds, all processes count from the start of their host controller.
        while let Some(reference) = self.missing()
            && let Some(at) = parallel
                .iter()
                .position(|it| it.reference == *reference && self.elapsed(it.start) <= self.length)
        {
            let mut found = parallel.remove(at);
            found.component.number = 1 + self
                .components
                .iter()
                .filter(|it| it.component.type_name == found.component.type_name)
                .count();
            self.components.push(found);
        }
    }
}
