//! Background loops and `in *`.

use tp_validity::{Options, validate, validate_table};

use crate::{check, check_with, options, purpose, summary, table};

const PINGS: &str =
    "p: loop <0,inf> begin; condition background; in ping from env; out pong to env; loop end;";

#[test]
fn a_background_loop_is_tried_at_each_wait_once_and_twice() {
    let chart = format!("{PINGS} in a from env; in b from env; condition pass;");
    let first = "s: p ? a -> t; p ? ping -> r; r: p ! pong -> s";
    check(
        &chart,
        &format!("{first}; t: p ? b -> pass; p ? ping -> u; u: p ! pong -> t"),
        "valid",
    );
    check(
        &chart,
        &format!("{first}; t: p ? b -> pass"),
        "invalid undefined: p?a p?ping",
    );
    let once =
        format!("{first}; t: p ? b -> pass; p ? ping -> u; u: p ! pong -> v; v: p ? b -> pass");
    check(&chart, &once, "invalid undefined: p?a p?ping p!pong p?ping");
}

#[test]
fn it_runs_only_from_its_place_on() {
    let chart = format!("p: in a from env; {PINGS} in b from env; condition pass;");
    check(
        &chart,
        "s: p ? a -> t; t: p ? b -> pass; p ? ping -> u; u: p ! pong -> t",
        "valid",
    );
}

#[test]
fn a_handler_that_swallows_the_awaited_message_is_found() {
    let chart = format!(
        "{PINGS} alt begin; in a from env; condition pass; alt; in b from env; condition fail; alt end;"
    );
    let rules = "s: p ? a -> pass; p ? b -> fail; p ? ping -> r; r: p ! pong -> t;
        t: p ? a -> pass; p ? b -> s; p ? ping -> r";
    check(&chart, rules, "invalid waits-forever: p?ping p!pong p?b");
}

#[test]
fn a_handler_that_restarts_the_guard_timer_is_found() {
    let chart = format!(
        "{PINGS} starttimer T [4, 6]; alt begin; in a from env; condition pass; alt; timeout T; condition fail; alt end;"
    );
    let rules = |timer: &str| {
        format!("s: p ? a -> pass; p ? ping -> r; after {timer} -> fail; r: p ! pong -> s")
    };
    check(&chart, &rules("5 since start"), "valid");
    check(
        &chart,
        &rules("5"),
        "invalid timer-too-long: +4.5s p?ping p!pong +1.5s",
    );
}

#[test]
fn a_ping_that_is_not_answered_is_found() {
    let chart = format!("{PINGS} in a from env; condition pass;");
    check(
        &chart,
        "s: p ? a -> pass; p ? ping -> s",
        "invalid waits-forever: p?ping",
    );
    check(
        &chart,
        "s: p ? a -> pass; p ? ping -> s; after 5 -> fail",
        "invalid wrong-verdict: p?ping +5s",
    );
}

#[test]
fn a_background_loop_has_values_guards_and_a_counter() {
    let chart = "p: action 'count := 0'; loop <0,inf> begin; condition background;
          in ping(0..999 =: n) from env; action 'count := count + 1';
          opt begin; condition when (n == 500); out alarm to env; opt end; out pong(count) to env;
        loop end; in a from env; condition pass;";
    let rules = |alarm: &str, step: &str| {
        format!(
            "i: c := 0 -> s; s: p ? a -> pass; p ? ping({alarm}) -> l; p ? ping -> c;
                 l: p ! alarm -> c; c: c := {step} -> r; r: p ! pong(c) -> s"
        )
    };
    let (chart, options) = (purpose(chart), Options::default());
    for (alarm, step, expected) in [
        ("500", "c + 1", "valid"),
        ("1000", "c + 1", "invalid unexpected-send: p?ping(500)"),
        (
            "500",
            "1",
            "invalid unexpected-send: p?ping(0) p!pong(1) p?ping(0)",
        ),
    ] {
        let rules = table(&rules(alarm, step));
        assert_eq!(summary(&validate(&chart, &rules, &options)), expected);
        assert_eq!(summary(&validate_table(&chart, &rules, &options)), expected);
    }
    assert!(tp_validity::synthesise(&chart, &options).is_ok());
}

#[test]
fn the_test_case_may_start_a_background_loop() {
    let keep_alive =
        "p: loop <0,inf> begin; condition background; out ping to env; in pong from env; loop end;";
    let chart = format!("{keep_alive} starttimer T [10]; timeout T; out a to env; condition pass;");
    let rules = "s: after 10 since start -> a; after 3 -> i; p ? pong -> s; i: p ! ping -> s; a: p ! a -> pass";
    check(&chart, rules, "valid");
    let chart = purpose(&format!("{keep_alive} out a to env; condition pass;"));
    let only_pings = table("s: p ! ping -> t; t: p ? pong -> s");
    assert_eq!(
        validate_table(&chart, &only_pings, &Options::default()).findings[0].code,
        "waits-forever"
    );
}

#[test]
fn no_probe_is_a_message_of_a_background_loop() {
    let chart = format!("{PINGS} in a from env; condition pass;");
    let rules = "s: p ? a -> pass; p ? ping -> r; * ? * -> fail; after 5 -> fail; r: p ! pong -> s";
    check_with(&options(|it| it.probe = true), &chart, rules, "valid");
}

const ANYTHING_ELSE: &str =
    "p: alt begin; in a(200) from env; alt; in * from env; condition inconc; stop; alt end;
    in b from env; condition pass;";

#[test]
fn anything_else_is_an_unknown_message_a_wrong_value_or_another_message() {
    let rules =
        |more: &str| format!("s: p ? a(200) -> t; {more}; * ? * -> inconc; t: p ? b -> pass");
    check(ANYTHING_ELSE, &rules(""), "valid");
    check(
        ANYTHING_ELSE,
        &rules("p ? a -> fail"),
        "invalid wrong-verdict: p?a(201)",
    );
    check(
        ANYTHING_ELSE,
        &rules("p ? b -> pass"),
        "invalid wrong-verdict: p?b",
    );
    check(
        ANYTHING_ELSE,
        &rules("p ? a -> inconc; p ? b -> inconc; p ? * -> fail"),
        "invalid wrong-verdict: p?tpv_unknown",
    );
}

#[test]
fn anything_else_leaves_the_background_its_messages() {
    let rules = "s: p ? a(200) -> t; p ? ping -> r; * ? * -> inconc; r: p ! pong -> s;
        t: p ? b -> pass; p ? ping -> u; u: p ! pong -> t";
    check(&format!("{PINGS} {ANYTHING_ELSE}"), rules, "valid");
}

#[test]
fn anything_else_in_the_background_is_to_be_ignored() {
    let chart = "p: loop <0,inf> begin; condition background; in * from env; loop end; in a from env; condition pass;";
    check(chart, "s: p ? a -> pass; p ? * -> s", "valid");
    check(
        chart,
        "s: p ? a -> pass; p ? * -> fail",
        "invalid wrong-verdict: p?tpv_unknown",
    );
}

#[test]
fn a_background_loop_meets_the_values_of_the_main_part() {
    let chart = |body: &str| {
        format!(
            "p: in a(0..37 =: n) from env; loop <0,inf> begin; condition background; in ping from env; {body}
             loop end; in b from env; condition pass;"
        )
    };
    let choice = chart(
        "alt begin; condition when (n >= 15); out x to env; alt; condition otherwise; out y to env; alt end;",
    );
    let rules = |guard: &str| {
        format!(
            "s: p ? a(_ =: n) -> t; t: p ? b -> pass; p ? ping when ({guard}) -> x; p ? ping -> y;
             x: p ! x -> t; y: p ! y -> t"
        )
    };
    check(&choice, &rules("n >= 15"), "valid");
    check(
        &choice,
        &rules("n > 15"),
        "invalid unexpected-send: p?a(15) p?ping",
    );
    let product = chart("out pong(5 * n) to env;");
    let rules = |factor: &str| {
        format!(
            "s: p ? a(_ =: n) -> t; t: p ? b -> pass; p ? ping -> x; x: p ! pong({factor}) -> t"
        )
    };
    check(&product, &rules("n * 5"), "valid");
    check(
        &product,
        &rules("5 * (n mod 37)"),
        "invalid unexpected-send: p?a(37) p?ping",
    );
}

#[test]
fn a_handler_that_takes_wrong_values_is_found() {
    let pings = "p: loop <0,inf> begin; condition background; in ping(1..99) from env; loop end;";
    let rules = "s: p ? a -> pass; p ? ping(_) -> s; * ? * -> fail; after 5 -> fail";
    check_with(
        &options(|it| it.probe = true),
        &format!("{pings} in a from env; condition pass;"),
        rules,
        "lax passes-on-deviation: p?ping(0) p?a",
    );
    let or_else =
        "alt begin; in a from env; condition pass; alt; in * from env; condition fail; alt end;";
    let rules = "s: p ? a -> pass; p ? ping(_) -> s; * ? * -> fail";
    check(
        &format!("{pings} {or_else}"),
        rules,
        "invalid waits-forever: p?ping(0)",
    );
}

#[test]
fn a_table_that_remembers_one_run_gets_each_other_run_behind_it() {
    let chart = purpose(
        "p: in a(1..99 =: session) from env; loop <0,inf> begin; condition background;
           in publish(0..1 =: qos, 1..9) from env; opt begin; condition when (qos == 1); out ack(session) to env; opt end;
         loop end; in b from env; condition pass;",
    );
    let rules = "s: p ? a(_ =: x) -> w; w: p ? b -> pass; p ? publish(0, _ =: x) -> w; p ? publish(1, _) -> k; k: p ! ack(x) -> w";
    let validation = validate_table(&chart, &table(rules), &Options::default());
    assert_eq!(validation.findings[0].code, "unexpected-send");
}

#[test]
fn a_handler_that_restarts_a_pause_or_a_short_timer_is_found() {
    check(
        &format!("{PINGS} out a to env; time b [10, 11]; label b; out b to env; condition pass;"),
        "s: p ! a -> t; t: p ? ping -> r; after 10 -> u; r: p ! pong -> t; u: p ! b -> pass",
        "invalid send-too-late: p!a +9s p?ping p!pong +10s",
    );
    check(
        &format!(
            "{PINGS} starttimer T [4, 8]; alt begin; in a from env; condition pass; alt; timeout T; condition fail; alt end;"
        ),
        "s: p ? a -> pass; p ? ping -> r; after 5 -> fail; r: p ! pong -> s",
        "invalid timer-too-long: +4.5s p?ping p!pong +3.5s",
    );
}

#[test]
fn a_background_loop_runs_behind_each_timer_of_the_test_case() {
    let chart =
        format!("{PINGS} out a to env; time b [3.99, 4]; label b; in b from env; condition pass;");
    let rules = |handler: &str| {
        format!(
            "s: p ! a -> t; t: p ? ping -> r; p ? b -> fail; after 3.99 since start -> w; r: p ! pong -> t;
             w: p ? b -> pass; {handler}; * ? * -> fail; after 5 since start -> fail; q: p ! pong -> w"
        )
    };
    check(&chart, &rules("p ? ping -> q"), "valid");
    let early = chart.replace("3.99", "1");
    let restarts = rules("p ? ping -> q").replace("3.99 since start", "1");
    let (early, restarts, options) = (purpose(&early), table(&restarts), Options::default());
    for validation in [
        validate(&early, &restarts, &options),
        validate_table(&early, &restarts, &options),
    ] {
        assert_eq!(
            summary(&validation),
            "invalid wrong-verdict: p!a +0.999999s p?ping p!pong +0.000001s p?b"
        );
    }
    check(
        &chart,
        &rules("p ? other -> q"),
        "invalid wrong-verdict: p!a +3.990001s p?ping",
    );
}

#[test]
fn a_counter_of_a_table_is_followed_across_waits() {
    let chart = purpose(
        "p: action 'k := 0'; loop <0,inf> begin; condition background; in ping from env; action 'k := k + 1';
         out pong(k) to env; loop end; in a from env; in b from env; condition pass;",
    );
    let rules =
        "i: k := 0 -> s; s: p ? a -> j; p ? ping -> c; c: k := k + 1 -> r; r: p ! pong(k) -> s;
        j: k := 0 -> t; t: p ? b -> pass; p ? ping -> d; d: k := k + 1 -> q; q: p ! pong(k) -> t";
    assert_eq!(
        summary(&validate_table(&chart, &table(rules), &Options::default())),
        "invalid unexpected-send: p?ping p!pong(1) p?a p?ping"
    );
}

#[test]
fn anything_else_is_also_what_another_port_waits_for() {
    check(
        "p, q: alt begin; p: in a from env; condition pass; alt; q: in * from env; condition inconc; alt end;",
        "s: * ? a -> pass; q ? * -> inconc",
        "invalid wrong-verdict: q?a",
    );
}

#[test]
fn values_that_a_background_loop_cannot_see_do_not_multiply_its_runs() {
    let exchange = "out r(_ =: x) to env; in y(x + 1, 0..999 =: z) from env; out a(z + 1) to env;";
    let runs = |count: usize| {
        let chart = purpose(&format!(
            "{PINGS} {} condition pass;",
            exchange.repeat(count)
        ));
        let options = Options::default();
        let test_case = tp_validity::synthesise(&chart, &options).unwrap();
        let validation = validate_table(&chart, &test_case, &options);
        assert_eq!(summary(&validation), "valid");
        validation.runs
    };
    assert!(runs(10) <= 10 * runs(1), "{} and {}", runs(10), runs(1));
}
