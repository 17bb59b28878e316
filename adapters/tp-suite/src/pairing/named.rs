//! Finds the chart of a test case that was given as a path.

use std::path::{Path, PathBuf};

use super::index::prefixes;
use crate::Error;
use crate::discovery::{Discovery, Group};
use crate::files::stem;
use crate::notations::is_chart;

/// The groups for `paths`, of which each is a directory, a chart or a test case. Where one
/// chart is given, all test cases that are given are for it.
pub(crate) fn discover_pairs(paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
    let mut discovery = Discovery::default();
    let mut charts = Vec::new();
    let mut test_cases = Vec::new();
    for file in discovery.walk_directories(paths)? {
        let group = discovery.group_of(file)?;
        if is_chart(file) || !group.directory.configuration.is_test_case(file) {
            discovery.request(file)?.is_named = true;
            charts.push(file);
        } else if group.path_below_root.is_none() {
            test_cases.push(group.normal_path(file));
        }
    }
    let only_chart = charts.first().filter(|_| charts.len() == 1);
    for test_case in test_cases {
        let group = discovery.group_of(&test_case)?;
        let owners = match only_chart {
            Some(chart) => vec![chart.to_path_buf()],
            None => owners(&test_case, group),
        };
        let kinds = &group.directory.configuration.kinds;
        // `tpv validate *` also passes libraries and reports, which need no purpose.
        if owners.is_empty() && (charts.is_empty() || kinds.needs_purpose(&test_case)) {
            return Err(no_purpose(&test_case));
        }
        for chart in owners {
            let request = discovery.request(&chart)?;
            request.test_cases.push(test_case.clone());
        }
    }
    discovery.finish(paths)
}

/// The chart files beside a test case with which it would pair.
fn owners(test_case: &Path, group: &Group) -> Vec<PathBuf> {
    let directory = &group.directory;
    if directory.configuration.kinds.is_module(test_case) {
        return directory.chart_files().collect();
    }
    let charts = &directory.listing.charts;
    let with_stem = |prefix: &str| -> Vec<_> {
        // The files are sorted, so those whose names begin with `PREFIX.` stand together.
        let opening = format!("{prefix}.");
        let names = charts[charts.partition_point(|it| it.as_os_str() < opening.as_str())..].iter();
        let near = names.take_while(|it| it.as_encoded_bytes().starts_with(opening.as_bytes()));
        let found = near.filter(|it| stem(it.as_ref()) == prefix);
        found.map(|name| directory.path.join(name)).collect()
    };
    let with_chart = |prefix| directory.files_defining(prefix).collect();
    let name = stem(test_case);
    let by_stem = prefixes(&name).map(with_stem);
    let mut found = by_stem.chain(prefixes(&name).map(with_chart));
    found.find(|files| !files.is_empty()).unwrap_or_default()
}

fn no_purpose(test_case: &Path) -> Error {
    let name = stem(test_case);
    let shortest = prefixes(&name).last().unwrap_or_default();
    let test_case = test_case.display();
    Error::selection(
        format!("the test case `{test_case}` has no purpose"),
        format!("put `{shortest}.msc` beside it, or name both: tpv validate CHART {test_case}"),
    )
}
