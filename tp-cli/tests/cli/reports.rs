//! JSON, JUnit, SARIF, HTML and SVG, as other programs read them.

use roxmltree::Document;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, purpose};

const MARKUP: &str = "<script>alert(1)</script></noscript>]]>&amp;";

/// A suite whose one finding has [`MARKUP`] in a message, in a log and, in part, in a path.
pub fn suite_with_markup() -> Sandbox {
    let chart = purpose("a").replace("in no", &format!("in '{MARKUP}'"));
    let script = format!(
        r#"printf '%s\033[2J\001\n' '{MARKUP}'
echo '{{"type":"send","port":"p","message":"ask"}}'
echo '{{"type":"wait"}}'
read -r line
echo '{{"type":"verdict","verdict":"pass"}}'
"#
    );
    Sandbox::new(&[
        ("<script>.msc", &chart),
        ("<script>.sh", &script),
        ("tpv.toml", "commands.sh = 'sh {file}'"),
    ])
}

/// Asserts that `found` has all that `wanted` has. It may have more fields.
#[track_caller]
pub fn assert_includes(found: &Value, wanted: &Value) {
    match (found, wanted) {
        (_, Value::Object(fields)) => {
            fields
                .iter()
                .for_each(|(key, it)| assert_includes(&found[key], it));
        }
        (Value::Array(found), Value::Array(wanted)) if found.len() == wanted.len() => {
            found
                .iter()
                .zip(wanted)
                .for_each(|(a, b)| assert_includes(a, b));
        }
        _ => assert_eq!(found, wanted),
    }
}

#[test]
fn the_json_of_check_has_its_promised_shape() {
    let done = Sandbox::with_fixtures().sh("cd fixtures/paper && tpv check m5.msc --format json");
    let wanted = json!({"version": 1, "files": [{
        "path": "m5.msc",
        "charts": [{"name": "m5", "ports": ["p"], "well_formed": false}],
        "diagnostics": [{
            "code": "indistinguishable-branches", "severity": "error",
            "line": 14, "column": 8, "trace": ["p?a", "p!b"],
        }],
    }]});
    assert_includes(&done.exits(1).json(), &wanted);
}

#[test]
fn the_json_of_validate_has_its_promised_shape() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", INVALID)]);
    let wanted = json!({"version": 1, "results": [{
        "purpose": "a", "path": "a.msc", "test_case": "a.tc", "status": "invalid", "runs": 2,
        "findings": [{
            "code": "wrong-verdict", "severity": "error", "trace": ["p!ask", "p?no"],
            "did_at": {"path": "a.tc", "line": 3},
        }],
    }], "summary": {"invalid": 1, "valid": 0}});
    assert_includes(&sandbox.tpv("validate . --format json").json(), &wanted);

    sandbox.write("a.tc", VALID);
    let wanted = json!({"results": [{"status": "undecided", "runs": 1, "runs_needed": 2}]});
    assert_includes(
        &sandbox.tpv("validate . --format json --max-runs 1").json(),
        &wanted,
    );
}

#[test]
fn in_junit_only_valid_is_a_success() {
    let one_run = "msc valid; p: out ask to env; p: condition pass; endmsc;";
    let sandbox = Sandbox::new(&[
        (
            "tpv.toml",
            "purpose.lax.probe = true\npurpose.undecided.max-runs = 1",
        ),
        ("error.tc", "a: ->"),
        ("invalid.tc", INVALID),
        ("lax.tc", VALID),
        ("malformed.msc", "msc malformed;"),
        ("undecided.tc", VALID),
        ("valid.msc", one_run),
        ("valid.tc", "a: p ! ask -> pass"),
    ]);
    for name in ["error", "invalid", "lax", "missing", "undecided"] {
        sandbox.write(&format!("{name}.msc"), purpose(name));
    }
    sandbox.tpv("validate . --junit new/junit.xml").exits(2);
    let text = sandbox.read("new/junit.xml");
    let document = Document::parse(&text).unwrap();
    let counts = ["tests", "failures", "errors"].map(|it| document.root_element().attribute(it));
    assert_eq!(counts, [Some("7"), Some("5"), Some("1")]);
    for test in document
        .descendants()
        .filter(|it| it.has_tag_name("testcase"))
    {
        let status = test
            .attribute("classname")
            .unwrap()
            .trim_end_matches(".msc");
        let fault = test.children().find(|it| it.has_attribute("type"));
        let kind = fault.and_then(|it| it.attribute("type"));
        assert_eq!(kind.unwrap_or("valid"), status);
        assert!(fault.is_none_or(|it| it.attribute("message").is_some_and(|it| !it.is_empty())));
    }
}

#[test]
fn sarif_places_each_result_and_describes_its_rule() {
    let chart = "msc a;\n  p: out caf\u{e9} to env\n  p: condition pass;\nendmsc;";
    let sandbox = Sandbox::new(&[("my suite/a#1.msc", chart)]);
    let log = sandbox.tpv("check . --format sarif").exits(1).json();
    let wanted = json!({"version": "2.1.0", "runs": [{
        "tool": {"driver": {"name": "tpv", "rules": [{"id": "syntax-error"}]}},
        "results": [{
            "ruleId": "syntax-error", "ruleIndex": 0, "level": "error",
            "locations": [{"physicalLocation": {
                "artifactLocation": {"uri": "my%20suite/a%231.msc"},
                "region": {"startLine": 2, "startColumn": 21},
            }}],
            "fixes": [{"artifactChanges": [{"replacements": [{"insertedContent": {"text": ";"}}]}]}],
        }],
    }]});
    assert_includes(&log, &wanted);
}

#[test]
fn markup_stays_text_in_every_report() {
    let sandbox = suite_with_markup();
    let done = sandbox.tpv("validate . --junit junit.xml --html page.html");
    assert!(!done.exits(1).says(MARKUP).output.contains('\x1b'));
    let picture = sandbox.tpv("render '<script>.msc'").exits(0).output;
    for text in [sandbox.read("junit.xml"), picture] {
        let document = Document::parse(&text).unwrap();
        assert!(!document.descendants().any(|it| it.has_tag_name("script")));
        let mut texts = document.descendants().filter_map(|it| it.text());
        assert!(texts.any(|it| it.contains("<script>alert(")), "{text}");
    }
    let page = sandbox.read("page.html");
    assert_eq!(page.matches("<script").count(), 1);
    assert!(page.contains("&lt;script&gt;alert(") && !page.contains("</noscript>"));

    let unmatched = format!("msc a; p: out '{MARKUP}[x](y)' to q; q: in b from p; endmsc;");
    sandbox.write("<script>.msc", unmatched);
    let log = sandbox.tpv("check . --format sarif").exits(1).json();
    let message = log["runs"][0]["results"].to_string();
    assert!(message.contains(&format!("{MARKUP}[x] (y)")), "{message}");
}

#[test]
fn the_page_draws_the_part_in_which_a_fault_lies() {
    let sandbox = Sandbox::new(&[
        (
            "whole.msc",
            "msc whole; p: reference part; p: condition pass; endmsc;",
        ),
        ("whole.tc", "a: p ! other -> pass"),
        ("part.msc", "msc part; p: out ask to env; endmsc;"),
    ]);
    sandbox.tpv("validate . --html page.html").exits(1);
    let page = sandbox.read("page.html");
    for piece in [
        ">msc whole<",
        ">msc part<",
        "class=\"wanted\"/>",
        "class=\"fault\"/>",
    ] {
        assert!(page.contains(piece), "{piece}");
    }
}

#[test]
fn a_report_never_takes_the_place_of_a_source() {
    let files = [
        ("a.msc", &*purpose("a")),
        ("a.tc", VALID),
        ("call.xml", "<scenario/>"),
        ("chart.txt", &purpose("b")),
    ];
    let sandbox = Sandbox::new(&files);
    for arguments in [
        "validate --junit a.msc .",
        "validate --html a.tc .",
        "validate --junit call.xml .",
        "render chart.txt -o ./chart.txt",
    ] {
        sandbox.tpv(arguments).exits(2).says("is not overwritten");
    }
    for (name, text) in files {
        assert_eq!(sandbox.read(name), text);
    }
    for _ in 0..2 {
        sandbox.tpv("validate . --junit a.xml").exits(0);
    }
    let unwritable = sandbox.tpv("validate . --junit a.tc/junit.xml");
    unwritable.exits(2).says("1 valid").says("not a directory");
}

#[test]
fn junit_has_only_what_the_schema_of_jenkins_allows() {
    let sandbox = Sandbox::new(&[
        ("tpv.toml", "purpose.a.expected-failure = ' skipped=\"1\"'"),
        ("a.msc", &purpose("a")),
        ("a.tc", INVALID),
        ("b.msc", &purpose("b")),
    ]);
    sandbox.tpv("validate . --junit junit.xml").exits(1);
    let text = sandbox.read("junit.xml");
    let document = Document::parse(&text).unwrap();
    for element in document.descendants().filter(|it| it.is_element()) {
        let mut names: Vec<_> = element.attributes().map(|it| it.name()).collect();
        names.sort_unstable();
        let wanted = match element.tag_name().name() {
            "testsuites" => "errors failures name tests",
            "testsuite" => "errors failures name skipped tests time",
            "testcase" => "classname name time",
            "failure" | "skipped" => "message type",
            _ => "",
        };
        assert_eq!(names.join(" "), wanted, "{text}");
    }
}

#[test]
fn a_finding_is_placed_in_the_test_case_or_else_in_the_chart() {
    let script = crate::VALID_SCRIPT.replace("=fail", "=pass");
    let sandbox = Sandbox::new(&[
        ("tpv.toml", "commands.sh = 'sh {file}'"),
        ("a.msc", &purpose("a")),
        ("a.sh", &script),
        ("a.tc", INVALID),
        ("b.msc", &format!("\n\n{}", purpose("b"))),
    ]);
    let at = |code: &str, uri: &str, line: u32| {
        let place = json!({"artifactLocation": {"uri": uri}, "region": {"startLine": line}});
        json!({"ruleId": code, "level": "error", "locations": [{"physicalLocation": place}]})
    };
    let wanted = json!({"runs": [{
        "tool": {"driver": {"rules": [{"id": "missing"}, {"id": "wrong-verdict"}]}},
        "results": [at("wrong-verdict", "a.msc", 8), at("wrong-verdict", "a.tc", 3), at("missing", "b.msc", 3)],
    }]});
    assert_includes(
        &sandbox.tpv("validate . --format sarif").exits(1).json(),
        &wanted,
    );
}

#[test]
fn an_annotation_is_one_line_whatever_a_file_is_called() {
    let name = "50%, a:b\n::stop-commands::x";
    let (chart, table) = (format!("{name}.msc"), format!("{name}.tc"));
    let sandbox = Sandbox::new(&[(&chart, &purpose("a")), (&table, INVALID)]);
    let output = sandbox.tpv("validate . --format github").exits(1).output;
    let lines: Vec<_> = output.lines().collect();
    let start = "::error file=50%25%2C a%3Ab%0A%3A%3Astop-commands%3A%3Ax.tc,line=3,endLine=3,\
                 col=4,endColumn=18,title=tpv wrong-verdict::the test case gives `pass`";
    assert!(
        lines[0].starts_with(start) && lines[0].contains("%0Atrace: p!ask p?no%0A"),
        "{output}"
    );
    assert_eq!(lines[1..], ["1 pair: 1 invalid"]);
}

#[test]
fn the_page_shows_the_lines_of_the_test_case_as_text() {
    let padding = format!("# {MARKUP}\n").repeat(100);
    let table = format!("{padding}{INVALID}# {}\n", "x".repeat(500));
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", &table)]);
    sandbox.tpv("validate . --html page.html").exits(1);
    let page = sandbox.read("page.html");
    assert!(page.contains("<span data-line=\"103\" class=\"marked\">   p ? no -&gt; pass\n"));
    assert!(page.contains("lines 65 to 104 of 104") && page.contains("xx…\n"));
    assert_eq!(page.matches("&lt;script&gt;").count(), 36);
    assert_eq!(page.matches("<script").count(), 1);
}
