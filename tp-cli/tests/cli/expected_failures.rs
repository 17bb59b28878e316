//! `expected-failure` in `tpv.toml`, and denying test cases that have no purpose.

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, purpose};

fn expecting(value: &str) -> Sandbox {
    Sandbox::new(&[
        (
            "tpv.toml",
            &format!("[purpose.a]\nexpected-failure = {value}"),
        ),
        ("a.msc", &purpose("a")),
        ("a.tc", INVALID),
    ])
}

#[test]
fn an_expected_failure_keeps_its_status_and_shows_its_reason() {
    let sandbox = expecting("'the lab says <no>'");
    let done = sandbox.tpv("validate . --junit j.xml --sarif r.sarif --html r.html");
    done.exits(0)
        .says("expected failure (the lab says <no>)")
        .says("1 invalid (1 accepted)");
    assert!(
        sandbox
            .read("j.xml")
            .contains("<skipped message=\"accepted as an expected failure (the lab")
    );
    assert!(
        sandbox
            .read("r.sarif")
            .contains("\"justification\": \"accepted as an expected")
    );
    assert!(sandbox.read("r.html").contains("the lab says &lt;no&gt;"));
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(0)
        .says("has 0 findings");
}

#[test]
fn one_that_no_longer_fails_fails_the_run() {
    let sandbox = expecting("'why'");
    sandbox.write("a.tc", VALID);
    let done = sandbox.tpv("validate . --junit j.xml").exits(1);
    done.says("remove `expected-failure` at tpv.toml:2:1")
        .says("1 valid (1 expected to fail)");
    assert!(sandbox.read("j.xml").contains("type=\"unexpected-pass\""));
    sandbox
        .tpv("validate . --format github")
        .exits(1)
        .says("::error file=tpv.toml,line=2,");
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(1);
}

#[test]
fn a_failure_of_another_kind_is_not_expected() {
    let sandbox = expecting("'why'");
    sandbox.write("a.tc", "a: ->");
    sandbox.tpv("validate .").exits(2);
    sandbox.sh("rm a.tc && tpv validate .").exits(1);

    let sandbox = expecting("{ reason = 'why', codes = ['wrong-verdict', 'missing'] }");
    sandbox.tpv("validate .").exits(0);
    sandbox.write("a.tc", "a: p ! other -> pass");
    sandbox.tpv("validate .").exits(1).says("unexpected-send");
    sandbox
        .sh("rm a.tc && tpv validate .")
        .exits(0)
        .says("1 missing (1 accepted)");
}

#[test]
fn it_can_be_for_one_of_several_test_cases() {
    let sandbox = expecting("{ reason = 'why', test-cases = 'a.tc' }");
    sandbox.write("a.new.tc", VALID);
    sandbox
        .sh("mkdir x && cd x && tpv validate ../a.msc")
        .exits(0);
    sandbox.write("a.new.tc", INVALID);
    sandbox
        .tpv("validate .")
        .exits(1)
        .says("2 invalid (1 accepted)");
}

#[test]
fn it_needs_a_reason_and_known_codes() {
    for (value, message) in [
        ("true", "needs a reason"),
        ("' '", "needs a reason"),
        ("{ codes = 'missing' }", "needs a reason"),
        (
            "{ reason = 'x', codes = 'wrong-verdikt' }",
            "did you mean `wrong-verdict`?",
        ),
        (
            "{ reason = 'x', code = 'missing' }",
            "did you mean `codes`?",
        ),
    ] {
        expecting(value)
            .tpv("validate .")
            .exits(2)
            .says(message)
            .says("tpv.toml:2:");
    }
}

#[test]
fn a_test_case_with_no_purpose_fails_only_if_that_is_denied() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", VALID), ("b.tc", VALID)]);
    sandbox.tpv("validate . --deny warnings").exits(0);
    let done = sandbox
        .tpv("validate . --deny unpaired --junit j.xml")
        .exits(1);
    done.says("b.tc has no purpose, which is denied")
        .says("; 1 test case with no purpose");
    assert!(sandbox.read("j.xml").contains("type=\"unpaired\""));

    sandbox.write("tpv.toml", "deny = ['unpaired']");
    sandbox
        .tpv("validate . --format github")
        .exits(1)
        .says("::error file=b.tc,");
    sandbox.tpv("validate . --deny warnings").exits(1);
    sandbox.tpv("validate . --allow unpaired").exits(0);
    sandbox.tpv("check .").exits(0);
}
