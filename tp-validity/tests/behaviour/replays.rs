use tp_validity::{Options, Replay, replay};

use crate::{purpose, summary, table};

#[track_caller]
fn check(text: &str, expected: &str) {
    let chart = purpose(
        "p: out a to env; starttimer T [5];
         alt begin; in b(1..9) from env; condition pass;
         alt; timeout T; out a to env; in c from env; condition inconc; alt end;",
    );
    let table =
        table("s: p!a -> w; w: p?b(1..8) -> pass; after 5 -> r; r: p!a -> x; x: p?c -> fail");
    let run = |it: Replay| replay(&chart, &table, &it, &Options::default());
    let outcome = text.parse().and_then(run);
    assert_eq!(
        outcome.map_or_else(|it| it.to_string(), |it| summary(&it)),
        expected
    );
}

#[test]
fn one_good_run_decides_nothing() {
    check("", "undecided");
    check("p!a p?b(1..9) => pass", "undecided");
}

#[test]
fn any_allowed_value_and_delay_can_be_given() {
    check("+2s p?b(9)", "invalid undefined: p!a +2s p?b(9)");
}

#[test]
fn a_silence_can_be_written_in_each_way() {
    for text in [
        "silence",
        "p!a p?timeout(T) p!a p?c",
        "p!a +5s p!a p?c",
        "p?c",
    ] {
        check(text, "invalid wrong-verdict: p!a +5s p!a p?c");
    }
}

#[test]
fn a_warning_is_repeated_where_the_replay_ends_though_an_earlier_wait_has_it_too() {
    let chart =
        purpose("p: in a from env; in b from env; q: out c to env; in d from env; condition pass;");
    let table = table("s: p?a -> t; t: p?b -> u; u: q!c -> v; v: q?d -> pass");
    let again = replay(&chart, &table, &"p?a".parse().unwrap(), &Options::default());
    assert_eq!(summary(&again.unwrap()), "valid unreached-order: p?a");
}

#[test]
fn a_step_that_does_not_fit_is_named() {
    let misfit = |step, text, purpose| {
        format!("step {step} of the replay, `{text}`, does not fit: there the purpose {purpose}")
    };
    let allowed = "goes on with `p?b(1..9)` or `p?timeout(T)`";
    check("p!a p?b(10)", &misfit(2, "p?b(10)", allowed));
    check("~silence", &misfit(1, "~silence", allowed));
    check("p?b p?b", &misfit(2, "p?b", "has ended"));
}

#[test]
fn a_text_that_is_no_replay_says_how_to_write_one() {
    let unreadable = |text, fix| format!("cannot read step 1 of the replay, `{text}`: {fix}");
    check("+soon", &unreadable("+soon", "write a time as in `+5s`"));
    check("~erly", &unreadable("~erly", "did you mean `~early`?"));
    check(
        "p?b(",
        &unreadable("p?b(", "a bracket or a quote is not closed"),
    );
}

#[test]
fn time_passes_before_a_deviation() {
    check("p!a +2s ~unknown", "undecided");
    let chart = purpose("p: out a to env; starttimer T [5]; timeout T; condition pass;");
    let table = table("s: p!a -> w; w: *?* -> fail; after 1 -> x; x: *?* -> pass; after 4 -> pass");
    let outcome = |text: &str| {
        summary(&replay(&chart, &table, &text.parse().unwrap(), &Options::default()).unwrap())
    };
    assert_eq!(outcome("~unknown"), "valid");
    assert_eq!(
        outcome("+2s ~unknown:p?x"),
        "lax passes-on-deviation: p!a +2s p?x"
    );
}

#[test]
fn a_message_on_the_wrong_port_is_replayed_though_it_is_also_early_there() {
    let chart = purpose(
        "p: in ok from env; condition pass;
         q: label e; out a to env; in ok from env; time e [2, 5]; condition pass;",
    );
    let table = table("s: q!a -> w; w: *?ok -> x; x: *?ok -> pass; after 5 -> fail");
    let script = "q!a ~early:q?ok -p?ok".parse().unwrap();
    let outcome = replay(&chart, &table, &script, &Options::default()).unwrap();
    assert_eq!(
        summary(&outcome),
        "lax passes-on-deviation: q!a q?ok +2s q?ok"
    );
}
