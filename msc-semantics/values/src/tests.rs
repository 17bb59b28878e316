use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

fn show(arguments: &[impl ToString]) -> String {
    let shown: Vec<_> = arguments.iter().map(ToString::to_string).collect();
    shown.join(", ")
}

/// The names `x` and `y` are variables.
fn templates(text: &str) -> Vec<Argument<Template>> {
    let mut arguments = parse_arguments(text);
    for Argument { value, .. } in &mut arguments {
        *value = value.with_variables(&|name| matches!(name, "x" | "y"));
    }
    arguments
}

fn values(text: &str) -> Vec<Argument<Value>> {
    let to_value = |Argument { name, value }: Argument<Template>| Argument {
        name,
        value: value.to_value().unwrap(),
    };
    parse_arguments(text).into_iter().map(to_value).collect()
}

fn x_is_7() -> Bindings {
    Bindings::from([("x".to_owned(), parse_value("7"))])
}

#[test]
fn reads_both_notations() {
    for (text, shown) in [
        ("", ""),
        ("1,-2 , +3, 0x1F", "1, -2, 3, 31"),
        (
            "123456789012345678901234567890",
            "123456789012345678901234567890",
        ),
        (
            "1.2e-1, -174.0, 1E3, -infinity",
            "0.12, -174.0, 1000.0, -infinity",
        ),
        (
            "TRUE, false, omit, no-error, Mod.busy",
            "true, false, omit, no-error, Mod.busy",
        ),
        (
            "'a1 f'H, '0110'B, '41'O & '42'O",
            "'A1F'H, '0110'B, '4142'O",
        ),
        (
            r#"'it''s', "a""b", "a\"b\n", "C:\dir""#,
            r#""it's", "a\"b", "a\"b\n", "C:\\dir""#,
        ),
        (r#""caf" & char(0, 0, 0, 233) & char(U+21)"#, r#""café!""#),
        (
            r#"{char(0, 0, 0, 1), "a, b"}"#,
            r#"{"" & char(0, 0, 0, 1) & "", "a, b"}"#,
        ),
        (
            "{ a := 1 }, {a 1, b-c {}}, {a, b}",
            "{a := 1}, {a := 1, b-c := {}}, {a, b}",
        ),
        ("a:   5, {f c : FALSE}", "{a := 5}, {f := {c := false}}"),
        (
            "_, ?, *, 200 .. 299, 0..MAX",
            "_, _, *, 200..299, 0..infinity",
        ),
        ("(1 | 2), (1, 2), 1|2, (1)", "(1 | 2), (1 | 2), (1 | 2), 1"),
        ("_=:id, id := 1|2 =: n", "_ =: id, id := (1 | 2) =: n"),
        ("1 /* one, */,\n {2 /* } */}", "1, {2}"),
        ("'/* kept */'", "\"/* kept */\""),
    ] {
        assert_eq!(show(&parse_arguments(text)), shown);
        assert_eq!(parse_arguments(shown), parse_arguments(text));
    }
}

#[test]
fn what_is_no_value_stays_text() {
    for text in [
        "a + b",
        "(. 1, 2 .)",
        "10.0.0.1",
        "5..1",
        "a..b",
        "{a 1, 2}",
        "{a 1, a 2}",
        "'12'B",
        "'1'O",
        "1e999",
        "'open",
        "{1,}",
        "f(1)",
    ] {
        let expected = Template::Value(Value::Text(text.to_owned()));
        assert_eq!(parse_arguments(text)[0].value, expected);
    }
    assert_eq!(show(&parse_arguments("n := a  +\n b, 1")), "n := a + b, 1");
    assert_eq!(parse_value("_"), Value::Text("_".to_owned()));
}

#[test]
fn deep_nesting_stays_text() {
    for (open, close) in [("{", "}"), ("(", ")"), ("a:", ""), ("{a ", "}")] {
        let nested = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert!(!matches!(parse_value(&nested(64)), Value::Text(_)));
        assert!(matches!(parse_value(&nested(50_000)), Value::Text(_)));
    }
}

#[test]
fn accepts_what_matches() {
    for (wanted, came) in [
        ("busy, a + b, '41'H", r#""busy", "a + b", "'41'H""#),
        ("1, 2.0, 1..3, 0.5..1", "1.0, 2, 2.0, 0.75"),
        ("b := 2", "a := 1, b := 2"),
        ("b := 2", "2, 3"),
        ("1, c := 3, b := 2", "a := 1, b := 2, c := 3"),
        ("{a 1, b _}, {1, 2}", "{b 5, a 1}, {a 1, b 2}"),
        ("1", "id := 1, note := omit"),
        ("", "omit"),
        ("{id 1}, {id _}", "{note omit, id 1}, {note omit, id 2}"),
        ("{1}, {_}", "{id 1, note omit}, {id 2, note omit}"),
        ("x, _ =: x, x", "7, 8, 8"),
        ("({1 =: x, 2} | {_, x})", "{1, 7}"),
        (r#""a".."f""#, r#""c""#),
    ] {
        let outcome = match_arguments(&templates(wanted), &values(came), &mut x_is_7());
        assert_eq!(outcome, Ok(()), "{wanted} against {came}");
    }
}

#[test]
fn a_mismatch_names_the_field_and_binds_nothing() {
    for (wanted, came, message) in [
        (
            "_ =: y, 1..3",
            "0, 2.5",
            "parameter 2: wanted 1..3, but 2.5 came",
        ),
        ("1", "\"1\"", "parameter 1: wanted 1, but \"1\" came"),
        ("", "1", "wanted no parameters, but 1 parameter (1) came"),
        (
            "x",
            "id := 8",
            "field `id`: wanted 7 (the value of `x`), but 8 came",
        ),
        (
            "id := 1",
            "no := 1",
            "field `id`: wanted 1, but no such field came",
        ),
        (
            "h := {a {1, 2}}",
            "{a {1, 3}}",
            "field `h.a[1]`: wanted 2, but 3 came",
        ),
        (
            "1",
            "omit, 1",
            "wanted 1 parameter (1), but 2 parameters (omit, 1) came",
        ),
        (
            "{a _}",
            "{a 1, b 2}",
            "parameter 1: wanted {a := _}, but {a := 1, b := 2} came",
        ),
        ("{a 1}", "{a 2}", "`a` of parameter 1: wanted 1, but 2 came"),
        (
            "ok:_",
            "error:1",
            "parameter 1: wanted {ok := _}, but {error := 1} came",
        ),
        (
            "1, a := 1",
            "a := 1, b := 2",
            "field `a`: wanted 1, but no such field came",
        ),
        (
            "9007199254740993",
            "9007199254740992.0",
            "parameter 1: wanted 9007199254740993, but 9007199254740992.0 came",
        ),
    ] {
        let mut bindings = x_is_7();
        let outcome = match_arguments(&templates(wanted), &values(came), &mut bindings);
        assert_eq!(outcome.unwrap_err().to_string(), message);
        assert_eq!(bindings, x_is_7());
    }
}

#[test]
fn disjoint_templates_are_told_apart() {
    for (a, b, overlap) in [
        ("200..299", "300..399", false),
        ("200..299", "(100 | 299.0)", true),
        ("(1 | 2)", "(3 | 4)", false),
        ("busy", "\"busy\"", true),
        ("x, 1", "2, 1", true),
        ("x, 1", "2, 2", false),
        ("1", "1, 2", false),
        ("1", "1, _", true),
        ("{a 1}", "{a 1, b omit}", true),
        ("{a 1}", "{a 1, b 2}", false),
        ("ok:_", "error:_", false),
        ("a := 1", "b := 2", true),
        ("a := 1", "a := 2", false),
        ("a := 1, b := 2", "b := 3, a := 1", false),
        ("a := 1", "", false),
    ] {
        assert_eq!(
            arguments_overlap(&templates(a), &templates(b)),
            overlap,
            "{a}; {b}"
        );
    }
}

#[test]
fn samples_and_near_misses_vary_one_place() {
    let any = parse_value("0");
    for (text, samples, misses) in [
        ("_", "0", ""),
        ("200..299", "200, 299", "199, 300"),
        ("1..infinity", "1", "0"),
        ("0.5..1", "0.5, 1", "0.499, 1.001"),
        ("(1 | 2 | 4..5)", "1, 2, 4, 5", "0, 3, 6"),
        ("x", "7", "8, 6"),
        (
            "{(1 | 2) =: y, y}",
            "{1, 1}, {2, 2}",
            "{2, 1}, {0, 1}, {3, 1}, {1, 2}, {1, 0}",
        ),
        (
            "{true|false, a|b}",
            "{true, a}, {false, a}, {true, b}",
            "{true, c}",
        ),
        ("{a \"s\"}", "{a := \"s\"}", "{a := \"t\"}"),
        ("gold", "gold", "hpme"),
        ("\"Z9.1\"", "\"Z9.1\"", "\"A0.2\""),
        ("\"..\"", "\"..\"", "\"xx\""),
        ("'A0'O", "'A0'O", "'A1'O"),
    ] {
        let template = &templates(text)[0].value;
        assert_eq!(
            show(&template.samples(&x_is_7(), Some(&any)).unwrap()),
            samples
        );
        assert_eq!(show(&template.near_misses(&x_is_7(), Some(&any))), misses);
    }
    assert_eq!(templates("{1, _}")[0].value.samples(&x_is_7(), None), None);
    assert_eq!(templates("y")[0].value.samples(&x_is_7(), None), None);
    assert_eq!(sample_of_type("T-UInt8"), None);
    assert_eq!(sample_of_type("OCTET STRING"), Some(parse_value("'A5'O")));
    assert_eq!(sample_of_type("uint16"), Some(parse_value("1")));
}

#[test]
fn lists_binds_and_variables() {
    let template = &templates("{_ =: a, x, ((1 =: b) | y)} =: c")[0].value;
    assert_eq!(template.binds(), ["a", "b", "c"]);
    assert_eq!(template.variables(), ["x", "y"]);
    assert_eq!(template.without_binds().to_string(), "{_, x, (1 | y)}");
}

#[test]
fn durations_are_exact() {
    for (text, shown) in [
        ("5", "5s"),
        ("100", "100s"),
        ("0", "0s"),
        ("4.999999s", "4.999999s"),
        ("250 ms", "0.25s"),
        ("1.5min", "90s"),
        ("1h", "3600s"),
        ("1e-3", "0.001s"),
        (".1000000000000000000000000000000000000000001", "0.1s"),
    ] {
        assert_eq!(show_duration(parse_duration(text).unwrap()), shown);
    }
    for text in ["", ".", "-1", "s", "5 days", "1e30", "1e2147483647", "inf"] {
        assert_eq!(parse_duration(text), None, "{text}");
    }
}

fn any_value() -> impl Strategy<Value = Value> {
    let text = "[ab1_ ,:=.|&(){}'\"\\\\/*\n\u{1}é-]{0,5}";
    let leaf = prop_oneof![
        any::<i128>().prop_map(|integer| Value::Integer(integer.into())),
        any::<f64>().prop_map(|number| Value::Decimal(Decimal(number))),
        any::<bool>().prop_map(Value::Boolean),
        text.prop_map(Value::String),
        text.prop_map(Value::Name),
        text.prop_map(Value::Text),
        "[01]{0,3}".prop_map(Value::Bits),
        "[0-9A-F]{2}".prop_map(Value::Octets),
    ];
    leaf.prop_recursive(3, 12, 3, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::List),
            prop::collection::btree_map(text, inner, 0..3)
                .prop_map(|fields| Value::Record(fields.into_iter().collect())),
        ]
    })
}

const SMALL_VALUES: &str = r#"1, 2, 2.0, 1.5, a, "a", {1, 2}, {a 1, b 2}, {b 2, a 1}, {b 1, a 2},
    {a 1}, {1}, {}, {a 1, b omit}, {b omit, a 1}, {a omit, b 1}, {a omit, b omit}, {a omit}"#;

fn small_template() -> impl Strategy<Value = Template> {
    let others = "_, 1..2, 1.0..1.5, (1 | a), (2 | \"a\"), {_, 2}, {a _, b 1}, {a _}, {b _}, {_}, {a _, b _}, 2 =: y, x";
    let all = templates(&format!("{SMALL_VALUES}, {others}"));
    prop::sample::select(all).prop_map(|argument| argument.value)
}

/// Up to two arguments, each unnamed or with a name of its own.
fn small_arguments<T: Clone + std::fmt::Debug>(choices: &[T]) -> Vec<Vec<Argument<T>>> {
    let names = [None, Some("a"), Some("b")];
    let single: Vec<_> = (names.iter())
        .flat_map(|name| {
            choices.iter().map(|value| Argument {
                name: name.map(String::from),
                value: value.clone(),
            })
        })
        .collect();
    let mut lists = vec![Vec::new()];
    for first in &single {
        lists.push(vec![first.clone()]);
        let seconds = single
            .iter()
            .filter(|s| s.name.is_none() || s.name != first.name);
        lists.extend(seconds.map(|second| vec![first.clone(), second.clone()]));
    }
    lists
}

#[test]
fn lists_that_match_the_same_parameters_overlap() {
    let choices: Vec<_> = templates("1, 2, _, omit")
        .into_iter()
        .map(|t| t.value)
        .collect();
    let lists = small_arguments(&choices);
    for came in small_arguments(&["1", "2", "omit"].map(parse_value)) {
        let is_match = |list: &&Vec<_>| match_arguments(list, &came, &mut x_is_7()).is_ok();
        let matching: Vec<_> = lists.iter().filter(is_match).collect();
        assert!(!matching.is_empty());
        for a in &matching {
            for b in &matching {
                assert!(arguments_overlap(a, b), "{}; {}", show(a), show(b));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_shown_value_reads_back(first in any_value(), second in any_value()) {
        let text = format!("{first}, {second}");
        let read = values(&text);
        prop_assert!(!text.contains(char::is_control));
        prop_assert_eq!(read.len(), 2);
        prop_assert!(first.stands_for(&read[0].value) && read[0].value.stands_for(&first));
        prop_assert!(second.stands_for(&read[1].value) && read[1].name.is_none());
    }

    #[test]
    fn showing_any_text_is_stable(text in "([ab1_ ,:.|&(){}'\"\\\\*é-]|:=|=:|\\.\\.){0,9}") {
        let shown = show(&parse_arguments(&text));
        prop_assert_eq!(show(&parse_arguments(&shown)), shown);
    }

    #[test]
    fn templates_that_match_the_same_value_overlap(a in small_template(), b in small_template()) {
        let is_shared = |v: &Argument<Value>| [&a, &b].iter().all(|t| t.admits(&v.value, &x_is_7()));
        prop_assert!(a.overlaps(&b) || !values(SMALL_VALUES).iter().any(is_shared));
    }

    #[test]
    fn samples_match(parts in prop::collection::vec(small_template(), 1..4)) {
        let any = parse_value("0");
        for template in [Template::List(parts.clone()), Template::OneOf(parts)] {
            for sample in template.samples(&x_is_7(), Some(&any)).unwrap() {
                prop_assert!(template.admits(&sample, &x_is_7()));
            }
        }
    }

    #[test]
    fn a_shown_duration_reads_back(nanoseconds in any::<u64>()) {
        let duration = Duration::from_nanos(nanoseconds);
        prop_assert_eq!(parse_duration(&show_duration(duration)), Some(duration));
    }
}

#[test]
fn text_whose_brackets_do_not_match_is_written_as_a_string() {
    assert_eq!(parse_value("f(a]").to_string(), r#""f(a]""#);
    assert_eq!(parse_value("f(a[1])").to_string(), "f(a[1])");
}

#[test]
fn other_fields_are_free_at_any_depth_only_if_asked() {
    let sent = values("head := {id := 1, more := {a := 2, b := 3}}, items := {{k := 4, v := 5}}");
    let fits = |text, others| {
        match_arguments_with(&templates(text), &sent, &mut Bindings::default(), others).is_ok()
    };
    for text in ["head := {more := {b := 3}}", "items := {{v := 5}}"] {
        assert!(fits(text, OtherFields::Free), "{text}");
        assert!(!fits(text, OtherFields::Omitted), "{text}");
    }
    for text in [
        "head := {more := {b := 2}}",
        "head := {more := {c := 3}}",
        "head := {id := omit}",
        "head := {di := 2 ifpresent}",
        "items := {}",
    ] {
        assert!(!fits(text, OtherFields::Free), "{text}");
    }
}
