//! Finds the chart of a test case that was given as a path.

use std::path::{Path, PathBuf};

use tp_testers::is_ttcn3_module;

use super::index::{is_test_case, looks_like_test_case, starts, stem};
use crate::Error;
use crate::directory::is_chart;
use crate::discovery::{Discovery, Group};

/// The groups for `paths`, of which each is a directory, a chart or a test case. Where one
/// chart is given, all test cases that are given are for it.
pub(crate) fn discover_pairs(paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
    let mut discovery = Discovery::default();
    let mut charts = Vec::new();
    let mut test_cases = Vec::new();
    for file in discovery.walk_directories(paths)? {
        let group = discovery.group_around(file)?;
        if is_chart(file.as_os_str()) || !is_test_case(file, &group.directory.configuration) {
            discovery.request(file)?.is_named = true;
            charts.push(file);
        } else if group.walked_as.is_none() {
            test_cases.push(group.spelling_of(file));
        }
    }
    let lone_chart = charts.first().filter(|_| charts.len() == 1);
    for test_case in test_cases {
        let owners = match lone_chart {
            Some(chart) => vec![chart.to_path_buf()],
            None => owners(&test_case, discovery.group_around(&test_case)?),
        };
        // A shell's `*` also brings along libraries and reports.
        if owners.is_empty() && (charts.is_empty() || looks_like_test_case(&test_case)) {
            return Err(no_purpose(&test_case));
        }
        for chart in owners {
            discovery
                .request(&chart)?
                .test_cases
                .push(test_case.clone());
        }
    }
    discovery.finish(paths)
}

/// The chart files beside a test case with which it would pair.
fn owners(test_case: &Path, group: &Group) -> Vec<PathBuf> {
    let directory = &group.directory;
    let path_of = |name| directory.path.join(name);
    let charts = &directory.charts;
    if is_ttcn3_module(test_case) {
        return charts
            .iter()
            .map(|it| path_of(it.name.as_os_str()))
            .collect();
    }
    let with_stem = |start: &str| -> Vec<_> {
        // The files are sorted, so those whose names begin with `START.` stand together.
        let opening = format!("{start}.");
        let first = charts.partition_point(|it| it.name.as_os_str() < opening.as_str());
        let names = charts[first..].iter().map(|it| it.name.as_os_str());
        let near = names.take_while(|it| it.as_encoded_bytes().starts_with(opening.as_bytes()));
        near.filter(|it| stem(it.as_ref()) == start)
            .map(path_of)
            .collect()
    };
    let with_chart = |start| directory.files_defining(start).map(path_of).collect();
    let name = stem(test_case);
    let mut found = starts(&name)
        .map(with_stem)
        .chain(starts(&name).map(with_chart));
    found.find(|files| !files.is_empty()).unwrap_or_default()
}

fn no_purpose(test_case: &Path) -> Error {
    let name = stem(test_case);
    let shortest = starts(&name).last().unwrap_or_default();
    let test_case = test_case.display();
    Error::selection(
        format!("the test case `{test_case}` has no purpose"),
        format!("put `{shortest}.msc` beside it, or name both: tpv validate CHART {test_case}"),
    )
}
