//! A code that is declared but not listed would be missing from `tpv explain`.

use std::path::Path;

use tp_suite::explain;

const CRATES: [&str; 5] = [
    "msc-syntax",
    "msc-semantics",
    "tp-validity",
    "adapters",
    "tp-cli",
];

#[test]
fn each_code_is_declared_once_and_listed_once() {
    let mut sources = String::new();
    for name in CRATES {
        read_sources(&crate::workspace().join(name), &mut sources);
    }
    let declarations = sources.split("\ncode!(").skip(1);
    let mut declared: Vec<_> = declarations.filter_map(|it| it.split('"').nth(1)).collect();
    let mut listed: Vec<_> = explain::all().map(|it| it.code).collect();
    declared.sort_unstable();
    listed.sort_unstable();
    assert_eq!(
        declared, listed,
        "list each code in msc-semantics/src/codes.rs or tp-validity/src/explain.rs, or among the rules"
    );
    listed.dedup();
    assert_eq!(declared, listed, "two codes have one name");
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
