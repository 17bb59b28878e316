//! Keeps `docs/diagnostics.md` in step. `TPV_UPDATE_DOCS=1 cargo test -p tp-suite` writes it.

use tp_suite::explain;

const INTRODUCTION: &str = "\
<!-- Made from the explanation beside each check by `TPV_UPDATE_DOCS=1 cargo test -p tp-suite`. -->

# Diagnostics and findings

Each message of `tpv` has a code, and `tpv explain CODE` prints its entry from this page. A warning
is silenced by `--allow CODE` and made an error by `--deny CODE`, or by the lists `allow` and `deny`
in `tpv.toml`.

The examples run as tests. Each block is a file of one directory: `example.msc`, `example.tc` or
`tpv.toml`, unless its first line names another. A scenario with no chart is for `tpv audit`.
";

#[test]
fn the_reference_page_has_every_explanation() {
    let all: Vec<_> = explain::all().collect();
    let mut index = String::from("| Topic | Codes |\n|---|---|\n");
    let mut entries = String::new();
    for topic in all.chunk_by(|a, b| a.topic == b.topic) {
        let link = |it: &explain::Explanation| format!("[`{0}`](#{0}-{1})", it.code, it.severity);
        let links: Vec<_> = topic.iter().map(link).collect();
        index += &format!("| {} | {} |\n", topic[0].topic, links.join(", "));
        entries += &format!("\n## {}\n", topic[0].topic);
        entries.extend(topic.iter().map(|it| format!("\n{}\n", it.text)));
    }
    let page = format!("{INTRODUCTION}\n{index}{entries}");
    let path = crate::workspace().join("docs/diagnostics.md");
    if std::env::var_os("TPV_UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let is_current = std::fs::read_to_string(path).unwrap() == page;
    assert!(is_current, "run `TPV_UPDATE_DOCS=1 cargo test -p tp-suite`");
}
