//! A chart that does not say what it seems to gets one warning, and its right form gets none.

use msc_semantics::{Options, check_alone};
use msc_syntax::Diagnostic;

use crate::{file, mistakes};

fn found(input: &str) -> Vec<Diagnostic> {
    let checked = check_alone(&file(input), &Options::default());
    mistakes(&checked).cloned().collect()
}

#[track_caller]
fn check(input: &str, code: &str, help: &str) {
    let found = found(input);
    let said = Vec::from_iter(
        found
            .iter()
            .map(|it| (it.code, it.help.as_deref().unwrap_or_default())),
    );
    assert!(
        matches!(said[..], [only] if only.0 == code && only.1.contains(help)),
        "{input}\n{said:?}"
    );
}

#[test]
fn a_parameter_that_looks_like_a_template_comes_with_its_spelling() {
    let chart = |parameter: &str| format!("p: in S({parameter}) from env; condition pass;");
    for (written, right) in [
        ("200-299", "200..299"),
        ("200 to 299", "200..299"),
        ("2xx", "200..299"),
        ("48X", "480..489"),
        (">= 400", "400.."),
        ("<5", "..!5"),
        ("!= 0", "complement(0)"),
        ("code=200", "code := 200"),
        ("code == 200", "code := 200"),
        ("“ada”", "\"ada\""),
        ("ok or busy", "(ok | busy)"),
    ] {
        check(&chart(written), "read-as-text", &format!("`{right}`"));
        assert_eq!(found(&chart(right)), []);
    }
    check(
        &chart("{status := 4xx}"),
        "read-as-text",
        "one of its parts",
    );
    check(
        "p: in A(_ =: count) from env; out B(cuont + 1) to env; condition pass;",
        "read-as-text",
        "check the names",
    );
    for text in [
        "2024-01-02",
        "555-12",
        "\"200-299\"",
        "sip:a@b?x=1",
        "x-y",
        "0x",
        "10.0.0.1",
        "1 + 2",
    ] {
        assert_eq!(found(&chart(text)), [], "{text}");
    }
}

#[test]
fn parameters_at_the_end_of_the_sut_must_not_contradict() {
    let chart = |sut: &str, port: &str| {
        format!(
            "msc a; p: instance port; s: instance sut; p: out Q(_ =: id) to s; s: in Q from p;
                 s: out R{sut} to p; p: in R{port} from s; condition pass; endmsc;"
        )
    };
    for (sut, port) in [
        ("(200)", "(404)"),
        ("(200)", ""),
        ("(1, 2)", "(1)"),
        ("(ok)", "(busy)"),
    ] {
        check(&chart(sut, port), "ends-differ", "at the port's end");
    }
    for (sut, port) in [
        ("", "(404)"),
        ("(200)", "(200..299)"),
        ("(_)", ""),
        ("(id)", "(7)"),
        ("(7)", "(id)"),
    ] {
        assert_eq!(found(&chart(sut, port)), [], "{sut} {port}");
    }
}

#[test]
fn a_fail_that_joins_the_way_to_pass_needs_a_stop() {
    let choice = |after_fail: &str| {
        format!(
            "alt begin; in yes from env; alt; in no from env; condition fail; {after_fail} alt end;"
        )
    };
    let [plain, stops, closes] = ["", "stop;", "out bye to env; stop;"].map(choice);
    for chart in [
        format!("p: {plain} out next to env; condition pass;"),
        format!("p: loop <3> begin; out ask to env; {plain} loop end; condition pass;"),
    ] {
        check(&chart, "goes-on-after-fail", "`stop;`");
    }
    for chart in [
        format!("p: {stops} out next to env; condition pass;"),
        format!("p: {closes} out next to env; condition pass;"),
        format!("p: {plain} condition pass;"),
        format!("p: condition pass; {plain} out bye to env;"),
    ] {
        assert_eq!(found(&chart), [], "{chart}");
    }
}

#[test]
fn otherwise_needs_guards_on_the_other_operands() {
    let chart = |guard: &str| {
        format!("p: in N(0..9 =: n) from env;
                 alt begin; {guard} out a to env; alt; condition otherwise; out b to env; alt end; condition pass;")
    };
    check(
        &chart(""),
        "operand-never-taken",
        "remove `condition otherwise`",
    );
    assert_eq!(found(&chart("condition when (n > 4);")), []);
}

#[test]
fn a_misspelt_timer_is_named() {
    let start = "p: out a to env; starttimer Guard [1];";
    check(
        &format!("{start} in b from env; stoptimer Gaurd; condition pass;"),
        "misspelt-name",
        "`Guard`",
    );
    check(
        &format!("{start} timeout Gaurd; condition pass;"),
        "timer-not-running",
        "`Guard`",
    );
}

#[test]
fn the_advice_for_a_copied_line_is_right() {
    let chart = |rest: &str| {
        format!(
            "msc a; p: instance port; s: instance sut; s: out A to p; p: in A from s; {rest} p: condition pass; endmsc;"
        )
    };
    check(
        &chart("s: out B to p; p: in A from s;"),
        "unmatched-message",
        "`in B from s`",
    );
    check(
        &chart("p: out B to s; p: in B from s;"),
        "unmatched-message",
        "`s: in B from p`",
    );
}
