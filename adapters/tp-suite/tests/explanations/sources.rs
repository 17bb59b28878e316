//! Finds the codes that the workspace's sources can give.

use std::collections::BTreeSet;
use std::path::Path;

use tp_validity::explain;

const CRATES: [&str; 5] = [
    "msc-syntax",
    "msc-semantics",
    "tp-validity",
    "adapters",
    "tp-cli",
];

/// The calls that take a code, and how many arguments come before it.
const CALLS: [(&str, usize); 4] = [
    ("error(", 0),
    ("warning(", 0),
    ("Finding::new(", 0),
    ("Diagnostic::new(", 1),
];

/// Equality holds the search to account too: a code that it misses fails the test.
#[test]
fn the_codes_in_the_sources_are_those_that_are_explained() {
    let mut sources = String::new();
    for name in CRATES {
        read_sources(&crate::workspace().join(name), &mut sources);
    }
    let mut given = BTreeSet::new();
    for (call, skipped) in CALLS {
        for (at, _) in sources.match_indices(call) {
            let mut arguments = sources[at + call.len()..].split([',', ')']);
            given.extend(codes_in(arguments.nth(skipped).unwrap().trim(), &sources));
        }
    }
    let explained: BTreeSet<_> = explain::all().map(|it| it.code).collect();
    assert_eq!(
        explained.len(),
        explain::all().count(),
        "a code is explained twice"
    );
    let differing: Vec<_> = given.symmetric_difference(&explained).collect();
    assert!(
        differing.is_empty(),
        "only in the sources, or only in tp-validity/src/explain: {differing:?}"
    );
}

/// The code that an argument spells out, or those of the constants of its name.
fn codes_in<'a>(argument: &'a str, sources: &'a str) -> Vec<&'a str> {
    let code = |text: &'a str| {
        let (code, _) = text.strip_prefix('"')?.split_once('"')?;
        let is_code = code.bytes().all(|it| it.is_ascii_lowercase() || it == b'-');
        (is_code && !code.is_empty()).then_some(code)
    };
    if !argument.starts_with(|it: char| it.is_ascii_uppercase()) {
        return code(argument).into_iter().collect();
    }
    let definition = format!("const {argument}: &str = ");
    let values = sources.split(&definition).skip(1);
    values.filter_map(code).collect()
}

/// Appends the Rust under `path`, without its tests.
fn read_sources(path: &Path, sources: &mut String) {
    if path.file_stem().is_some_and(|it| it == "tests") {
        return;
    }
    if path.is_dir() {
        for entry in path.read_dir().unwrap() {
            read_sources(&entry.unwrap().path(), sources);
        }
    } else if path.extension().is_some_and(|it| it == "rs") {
        let text = std::fs::read_to_string(path).unwrap();
        sources.extend(text.split("#[cfg(test)]\nmod tests {").next());
    }
}
