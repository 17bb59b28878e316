//! Messages and their parameters, through a test case that sends back what it receives.

use msc_semantics::value::Value;
use tp_testers::TitanSuite;
use tp_validity::Tester;

use crate::common::{assert_contains, play};
use crate::{map, suite, tester};

fn echo(suite: &TitanSuite, message: &str) -> String {
    let story = play(&tester(suite, "echo"), &[message]).0;
    let story = story.strip_prefix("wait ").unwrap_or(&story);
    story.trim_end_matches(" pass").replacen('!', "?", 1)
}

#[test]
#[ignore = "needs Titan"]
fn values_come_back_as_they_went() {
    let suite = suite(|_| {});
    for message in [
        "p?Ping",
        "p?dark_green",
        "p?delete",
        "p?ping",
        "p?count(-3)",
        "p?request(first := 1, second := omit)",
        "p?method({put := {first := 1, second := 2}})",
        "p?Answer(first := 123456789012345678901234567890, second := 0)",
        "p?octetstring('00FF'O)",
        "t?hello",
        "t?two \"words\", $HOME\\",
        r#"p?Everything(i := 1, f := 0.1234567891234, b := true, s := "a\"\\\n\t}, ${x}", u := "é😀", bits := '101'B, hex := 'ABC'H, octets := '414243'O, v := inconc, colour := delete)"#,
        r#"p?Everything(i := 0, f := -1.5e-7, b := false, s := "", u := "", bits := ''B, hex := ''H, octets := ''O, v := none, colour := red)"#,
        r#"p?Everything(i := 0, f := infinity, b := false, s := "" & char(0, 0, 0, 0) & "x", u := "plain", bits := ''B, hex := ''H, octets := ''O, v := error, colour := red)"#,
        r#"p?Everything(i := 0, f := 123456.789012345, b := false, s := "", u := "", bits := ''B, hex := ''H, octets := ''O, v := none, colour := red)"#,
        r#"p?Nested(header := {id := 1, note := omit}, numbers := {}, colours := {red, red}, choice := {code := 2}, pair := {3, 4}, extra := "x")"#,
        r#"p?Paging(cell_id := 7, urgent := NULL, origin := objid { 1 3 6 }, cause := {text := "é"})"#,
    ] {
        assert_eq!(echo(&suite, message), message);
    }
}

#[test]
#[ignore = "needs Titan"]
fn parameters_go_by_position_or_name_and_the_rest_is_filled() {
    let suite = suite(|_| {});
    for (message, value) in [
        ("p?Answer", "p?Answer(first := 1, second := omit)"),
        ("p?Pair(5)", "p?Answer(first := 5, second := omit)"),
        (
            "p?request(second := 6.0)",
            "p?request(first := 1, second := 6)",
        ),
        ("p?Tagged(\"red\", 2)", "p?Tagged(tag := red, n := 2)"),
        (
            "p?Nested({2, busy})",
            r#"p?Nested(header := {id := 2, note := "busy"}, numbers := {1}, colours := omit, choice := {code := 1}, pair := {1, 1}, extra := omit)"#,
        ),
    ] {
        assert_eq!(echo(&suite, message), value);
    }
}

#[test]
#[ignore = "needs Titan"]
fn what_does_not_fit_is_explained() {
    let suite = suite(|_| {});
    for (message, cause) in [
        ("p?requets", "did you mean `request`?"),
        ("p?request(1, 2, 3)", "only the fields `first` and `second`"),
        ("p?request(third := 3)", "no field `third`"),
        (
            "p?request(\"x\")",
            "in `first`, \"x\" is no value of the type `integer`",
        ),
        ("p?request(omit)", "in `first`, it is not optional"),
        (
            "p?Tagged(blue)",
            "which has `red`, `dark_green` and `delete`",
        ),
        ("t?hello(1)", "it has no parameters"),
        ("q?Ping", "no system port `q`, but maps `p` and `t`"),
    ] {
        assert_contains(&echo(&suite, message), cause);
    }
}

#[test]
#[ignore = "needs Titan"]
fn settings_map_ports_and_messages() {
    let suite = suite(|settings| {
        settings.ports = map([("wire", "p")]);
        settings.messages = map([
            ("PUT", "method.put"),
            ("RED", "Tagged(tag := red)"),
            ("ACK", "'06'O"),
            ("GREEN", "Colour.dark_green"),
            ("OK", "200 OK"),
        ]);
    });
    for message in [
        "wire?PUT(first := 1, second := 2)",
        "wire?method({get := {first := 1, second := 2}})",
        "wire?RED(n := 4)",
        "wire?Tagged(tag := delete, n := 4)",
        "wire?ACK",
        "wire?GREEN",
        "t?OK",
    ] {
        assert_eq!(echo(&suite, message), message);
    }
    // A probe must not pick a second name for a message that the purpose expects.
    let foreign = tester(&suite, "echo").foreign_messages("wire").join(" ");
    let expected = "Restricted Bulk Everything Nested Answer Ping request count ping PUT red delete GREEN RED Paging ACK";
    assert_eq!(foreign, expected);
}

#[test]
#[ignore = "needs Titan"]
fn types_give_samples_and_wrong_values() {
    let suite = suite(|_| {});
    let echo = tester(&suite, "echo");
    let sample =
        |position, field| Some(echo.sample("p", "Everything", position, field)?.to_string());
    assert_eq!(sample(1, None).unwrap(), "1.5");
    assert_eq!(sample(0, Some("octets")).unwrap(), "'A5'O");
    assert_eq!(sample(10, None), None);
    assert_eq!(echo.enumerated_values("p", "Tagged", 0, None).len(), 3);
    let restricted = (0..7).map(|it| {
        echo.sample("p", "Restricted", it, None)
            .unwrap()
            .to_string()
    });
    let expected = r#"200 'A5A5A5'O "tcp" {1, 1} "00" 1 -2.5"#;
    assert_eq!(restricted.collect::<Vec<_>>().join(" "), expected);
    let admits = |message, at, number: i32| {
        echo.admits("p", message, at, None, &Value::Integer(number.into()))
    };
    assert!(admits("Everything", 0, 11) && admits("Restricted", 0, 201));
    assert!(!admits("Restricted", 0, 11));
    assert_eq!(echo.foreign_messages("t"), ["tpv_unknown"]);
}

#[test]
#[ignore = "needs Titan"]
fn each_optional_field_is_offered_present_and_omitted() {
    let suite = suite(|_| {});
    let tester = tester(&suite, "echo");
    let variants = |message, field| {
        let variants = tester.optional_variants("p", message, 0, Some(field));
        variants.iter().map(Value::to_string).collect::<Vec<_>>()
    };
    assert_eq!(variants("Answer", "first"), [""; 0]);
    assert_eq!(variants("Answer", "second"), ["omit"]);
    assert_eq!(
        variants("Nested", "header"),
        [r#"{id := 1, note := "sample"}"#]
    );
    assert_eq!(
        variants("method", ""),
        ["{get := {first := 1, second := 1}}"]
    );
    assert_eq!(
        echo(&suite, "p?Answer(1, omit)"),
        "p?Answer(first := 1, second := omit)"
    );
}

#[test]
#[ignore = "needs Titan"]
fn a_sample_that_would_be_too_long_is_refused() {
    assert_contains(
        &echo(&suite(|_| {}), "p?Bulk"),
        "the type needs a length of 70000",
    );
}
