//! Exit codes, and the commands that take one chart or none.

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, purpose};

#[test]
fn two_beats_one_beats_three() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        ("a.valid.tc", VALID),
        ("a.invalid.tc", "a: p ! other -> pass"),
        ("a.broken.tc", "a: ->"),
        ("lonely.msc", &purpose("lonely")),
    ]);
    for (arguments, code) in [
        ("a.valid.tc", 0),
        ("a.valid.tc --max-runs 1", 3),
        ("a.valid.tc a.invalid.tc --max-runs 1", 1),
        ("a.msc --max-runs 1", 2),
        ("a.valid.tc --probe", 1),
        ("lonely.msc", 1),
        ("nowhere", 2),
        ("a.msc --shard 3/2", 2),
        ("", 2),
    ] {
        let done = sandbox.tpv(&format!("validate {arguments}"));
        assert_eq!(done.code, code, "{arguments}");
    }
}

#[test]
fn what_is_not_valid_says_what_to_do() {
    let sandbox = Sandbox::new(&[
        ("cut_short.msc", &purpose("cut_short")),
        ("cut_short.tc", VALID),
        ("lonely.msc", &purpose("lonely")),
        ("Lonely one.tc", VALID),
    ]);
    insta::assert_snapshot!(sandbox.tpv("validate . --max-runs 1").exits(1).output);
}

#[test]
fn one_cause_of_many_errors_is_told_once() {
    let sandbox = Sandbox::new(&[("a.msc", &["a", "b", "c"].map(purpose).concat())]);
    let done = sandbox.tpv("validate . --tester ./absent").exits(2);
    let done = done.says("and 2 more pairs").says("3 pairs: 3 error");
    assert_eq!(done.output.matches("cannot start").count(), 1);
}

#[test]
fn a_replay_without_a_fault_proves_nothing() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", INVALID)]);
    sandbox.tpv("validate . --replay 'p!ask p?no'").exits(1);
    let done = sandbox.tpv("validate . --replay 'p!ask p?yes'");
    done.exits(3).says("without `--replay`");
}

#[test]
fn check_reads_standard_input() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a").replace("ask to env;", "ask to env"))]);
    let done = sandbox.tpv("check - --format short < a.msc").exits(1);
    assert!(
        done.output
            .starts_with("<stdin>:2:20: error[syntax-error]: "),
        "{}",
        done.output
    );
    assert_eq!(done.output.lines().count(), 1);
}

#[test]
fn a_test_case_is_not_taken_for_a_chart() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        ("a.tc", VALID),
        ("a.py", "import tpv"),
    ]);
    sandbox.tpv("check *").exits(0).says("checked 2 files");
    for command in ["check a.py", "traces a.tc", "fmt a.tc"] {
        sandbox.tpv(command).exits(2).says("is a test case");
    }
}

#[test]
fn traces_are_listed_and_counted() {
    let sandbox = Sandbox::with_fixtures();
    let [m3, m3_prime] = ["m3", "m3_prime"].map(|name| {
        let done = sandbox.tpv(&format!("traces fixtures/paper/{name}.msc | sort"));
        done.output
    });
    assert_eq!(m3, m3_prime);
    assert_eq!(
        m3,
        "p!a q!a p?b q?b => pass\np!a q!a q?b p?b => fail\n\
         q!a p!a p?b q?b => pass\nq!a p!a q?b p?b => fail\n"
    );
    let choice = "p: alt begin; in a from env; alt; in b from env; alt end;\n".repeat(70);
    sandbox.write(
        "many.msc",
        format!("msc many; {choice} p: condition pass; endmsc;"),
    );
    let count = sandbox.tpv("traces many.msc --count").exits(0).output;
    assert_eq!(count, format!("{}\n", 1_u128 << 70));
    sandbox
        .tpv("traces fixtures/paper/m1.msc")
        .exits(1)
        .says("--sut");
}

#[test]
fn pomsets_come_in_three_forms() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a"))]);
    let forms = ["human", "json", "dot"].map(|form| {
        let done = sandbox.tpv(&format!("pomsets a.msc --format {form}"));
        done.exits(0)
    });
    assert_eq!(forms[1].json()["branches"][1]["verdict"], "fail");
    insta::assert_snapshot!(forms.map(|it| it.output).join("\n"));
}

#[test]
fn one_of_several_purposes_must_be_chosen() {
    let sandbox = Sandbox::new(&[("a.msc", &["one", "two"].map(purpose).concat())]);
    sandbox
        .tpv("synth a.msc")
        .exits(2)
        .says("several charts: `one`, `two`");
    sandbox
        .tpv("synth a.msc --chart two")
        .exits(0)
        .says("p ! ask");
}

#[test]
fn init_writes_a_valid_suite_and_overwrites_nothing() {
    let sandbox = Sandbox::new(&[("taken/login.tc", "mine")]);
    let done = sandbox.tpv("init 'new suite'").exits(0);
    let (_, next) = done.output.split_once("next: ").unwrap();
    sandbox.sh(next).exits(0).says("1 pair: 1 valid");
    sandbox.tpv("check --deny warnings 'new suite'/*").exits(0);
    sandbox.tpv("fmt --check 'new suite'").exits(0);

    sandbox
        .tpv("init taken")
        .exits(2)
        .says("nothing was written");
    assert_eq!(sandbox.read("taken/login.tc"), "mine");
    assert!(!sandbox.path("taken/login.msc").exists());
}

#[test]
fn codes_are_listed_and_explained() {
    let sandbox = Sandbox::new(&[]);
    sandbox.tpv("explain").exits(0).says("tester-choice");
    sandbox
        .tpv("explain configuration")
        .exits(0)
        .says("tpv.toml");
    sandbox
        .tpv("explain rase")
        .exits(2)
        .says("did you mean `race`?");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let done = Sandbox::new(&[]).tpv(&format!("completions {shell}"));
        done.exits(0).says("loop-bound");
    }
}

#[test]
fn the_manual_names_every_flag() {
    let sandbox = Sandbox::new(&[]);
    let manual = include_str!("../../../docs/commands.md");
    for command in [
        "check", "validate", "traces", "pomsets", "synth", "render", "fmt",
    ] {
        let help = sandbox.tpv(&format!("{command} --help")).says("Examples:");
        let flags = help
            .output
            .split_whitespace()
            .filter(|it| it.starts_with("--"));
        for flag in flags {
            assert!(manual.contains(&format!("`{flag}")), "{command} {flag}");
        }
    }
}

/// What `synth` writes has no raw control character, and is valid.
fn check_synthesis_with_control_characters(form: &str, file: &str) {
    for odd in [
        "\n",
        "\r",
        "\x1b[2J",
        "\t\\\"\"\"\x7f",
        "\u{9b}\u{2028}\u{202e}",
    ] {
        let chart = "msc 'c@'; 'p@': out 'm@'(7 =: x, 'v@', {\"f\\n\" := 1}) to env;
            starttimer 'T@' [5]; in '@' from env;
            alt begin; in 'n@'(x, 'v@', \"k\\a\" := 1..2) from env; condition pass;
            alt; timeout 'T@'; condition fail; alt end; endmsc;";
        let chart = chart.replace('@', odd);
        let sandbox = Sandbox::new(&[("a.msc", &chart)]);
        let done = sandbox.sh(&format!("tpv synth a.msc --to {form}")).exits(0);
        let is_raw = |it| it != '\n' && msc_syntax::render::is_unprintable(it);
        assert!(!done.output.contains(is_raw), "{:?}", done.output);
        sandbox.write(file, &done.output);
        sandbox.sh("tpv validate a.msc").exits(0);
    }
}

#[test]
fn control_characters_stay_text_in_a_written_table() {
    check_synthesis_with_control_characters("tc", "a.tc");
}

#[test]
#[ignore = "needs python3"]
fn control_characters_stay_text_in_written_python() {
    check_synthesis_with_control_characters("python", "a.py");
}
