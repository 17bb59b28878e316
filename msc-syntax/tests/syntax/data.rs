//! Templates and expressions stay whole, and the formatter leaves them alone.

use msc_syntax::{Source, TokenRole, format, parse_with_tokens};

use crate::chart;

/// `statement` is formatted already, and has the `expected` pieces of data and names of messages.
#[track_caller]
fn check(statement: &str, expected: &[&str]) {
    let pieces = |text: &str| {
        let (file, tokens) = parse_with_tokens(Source::new("a.msc", text));
        assert_eq!(file.diagnostics, [], "{text}");
        use TokenRole::{Data, Message, Parameters, String};
        let data = tokens
            .iter()
            .filter(|it| matches!(it.role, Data | Message | Parameters | String));
        Vec::from_iter(data.map(|it| file.text(it.span).to_owned()))
    };
    let text = chart(&format!("p: {statement}"));
    assert_eq!(pieces(&text), expected);
    let formatted = format(&Source::new("a.msc", text)).unwrap();
    assert_eq!(pieces(&formatted), expected);
    let one_line = Vec::from_iter(formatted.lines().map(str::trim)).join(" ");
    assert!(one_line.contains(statement), "{formatted}");
    assert_eq!(
        format(&Source::new("a.msc", &*formatted)).unwrap(),
        formatted
    );
}

#[test]
fn a_string_may_hold_what_would_end_a_parameter() {
    for parameters in [
        r#"(pattern "a;b\)\"c'[(]*" length(1..8))"#,
        r#"(pattern @nocase "sip://*", pattern "/*", "a\\", "say ""x"";")"#,
        "(complement(1,5..9) =: w, !0.0..!1.0, {*, 1}, (1|2) ifpresent, 'A1'O, 'it''s;)')",
    ] {
        check(&format!("in m{parameters} from q;"), &["m", parameters]);
    }
    check(
        r#"action s := "a;b)", n := n+1;"#,
        &[r#"s := "a;b)", n := n+1"#],
    );
    check(r#"action 's := "a;b)"';"#, &[r#"'s := "a;b)"'"#]);
    check(
        r#"condition when (s == ");" or n<1);"#,
        &[r#"(s == ");" or n<1)"#],
    );
}

#[test]
fn brackets_keep_a_bound_whole() {
    check(
        "loop <f(1,2), (m > 1 and n < 2)> begin; loop end;",
        &["f(1,2)", "(m > 1 and n < 2)"],
    );
    check(
        "starttimer T [2*t + 500 ms, items[0]];",
        &["2*t + 500 ms", "items[0]"],
    );
    check(
        "in m from q; time e ((t+1) * 2, 3 * (t)];",
        &["m", "(t+1) * 2", "3 * (t)"],
    );
}

#[test]
fn anything_else_is_a_message_like_any_other() {
    for statement in [
        "label e; in * from q before f after g;",
        "e in * from env via g;",
        "in *,1 from q;",
        "in *;",
    ] {
        check(statement, &["*"]);
    }
    check("in * from q; p, q: stop;", &["*"]);
}
