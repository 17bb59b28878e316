use crate::check;

fn guarded(duration: &str) -> String {
    format!(
        "p: out a to env; starttimer T {duration};
         alt begin; in b from env; condition pass; alt; timeout T; condition fail; alt end;"
    )
}

fn guard(seconds: &str) -> String {
    format!("s: p!a -> w; w: p?b -> pass; after {seconds} -> fail")
}

#[test]
fn a_timer_must_lie_in_its_window() {
    let chart = guarded("[4, 6]");
    for seconds in ["4", "5", "6"] {
        check(&chart, &guard(seconds), "valid");
    }
    check(&chart, &guard("3.9"), "invalid timer-too-short: p!a +3.9s");
    check(&chart, &guard("6.1"), "invalid timer-too-long: p!a +6s");
    let none = "s: p!a -> w; w: p?b -> pass";
    check(&chart, none, "invalid timer-too-long: p!a +6s");
}

#[test]
fn a_timer_without_a_duration_may_have_any_but_must_exist() {
    let chart = guarded("");
    check(&chart, &guard("1ms"), "valid");
    check(&chart, &guard("60min"), "valid");
    check(
        &chart,
        "s: p!a -> w; w: p?b -> pass",
        "invalid waits-forever: p!a",
    );
    check(&chart, "s: p!a -> fail", "invalid wrong-verdict: p!a");
}

#[test]
fn one_expiry_stands_for_one_timeout_only() {
    let chart = "p: out a to env; starttimer T;
        alt begin; in b from env; condition pass;
        alt; timeout T; out a to env; starttimer T;
          alt begin; in b from env; condition pass; alt; timeout T; condition fail; alt end;
        alt end;";
    let first = "s: p!a -> w; w: p?b -> pass; after 1 -> r;";
    let right = format!("{first} r: p!a -> x; x: p?b -> pass; after 1 -> fail");
    check(chart, &right, "valid");
    let hasty = format!("{first} r: p!a -> fail");
    check(chart, &hasty, "invalid wrong-verdict: p!a +1s p!a");
}

#[test]
fn a_timeout_must_give_the_verdict_of_its_branch() {
    let lenient = "s: p!a -> w; w: p?b -> pass; after 5 -> pass";
    check(&guarded("[5]"), lenient, "invalid wrong-verdict: p!a +5s");
}

#[test]
fn a_test_case_that_quietly_stops_listening_is_caught_by_the_late_message() {
    let deaf = "s: p!a -> w; w: p?b -> pass; after 3 -> x; x: p?b -> fail; after 2 -> fail";
    check(
        &guarded("[5]"),
        deaf,
        "invalid wrong-verdict: p!a +4.999999s p?b",
    );
}

#[test]
fn each_receive_that_a_timer_waits_for_may_take_its_whole_time() {
    let stopped = "p: out a to env; starttimer T [50]; in b from env; stoptimer T; condition pass;";
    check(stopped, &guard("50"), "valid");
    check(stopped, &guard("2"), "invalid timer-too-short: p!a +2s");

    let second = "p: out a to env; starttimer T [5]; in b from env;
        alt begin; in c from env; condition pass; alt; timeout T; condition fail; alt end;";
    let table = |first, second| {
        format!(
            "s: p!a -> w; w: p?b -> x; after {first} -> fail; x: p?c -> pass; after {second} -> fail"
        )
    };
    check(second, &table("5", "5 since start"), "valid");
    check(
        second,
        &table("2", "5 since start"),
        "invalid timer-too-short: p!a +2s",
    );
    check(
        second,
        &table("5", "5"),
        "invalid timer-too-long: p!a +4.999999s p?b +0.000001s",
    );
}

#[test]
fn one_deadline_does_not_stand_for_two_timers() {
    let step = |message: &str, rest: &str| {
        format!(
            "starttimer T [5]; alt begin; timeout T; condition fail;
             alt; in {message} from env; stoptimer T; {rest} alt end;"
        )
    };
    let chart = format!("p: {}", step("a", &step("b", "condition pass;")));
    let table = "s: p?a -> w; after 5 -> fail; w: p?b -> pass; after 5 since start -> fail";
    check(
        &chart,
        table,
        "invalid timer-too-short: +4.999999s p?a +0.000001s",
    );
}

#[test]
fn a_test_case_may_poll() {
    let polling =
        "s: p!a -> m; m: mark t -> w; w: p?b -> pass; after 5 since t -> fail; after 1 -> w";
    check(&guarded("[4, 6]"), polling, "valid");
}

#[test]
fn a_pause_must_be_kept() {
    let chart = "p: out a to env; starttimer T [2]; timeout T; out b to env; condition pass;";
    check(
        chart,
        "s: p!a -> w; w: after 2 -> t; t: p!b -> pass",
        "valid",
    );
    check(
        chart,
        "s: p!a -> t; t: p!b -> pass",
        "invalid timer-too-short: p!a",
    );
    let slow = "s: p!a -> w; w: after 3 -> t; t: p!b -> pass";
    check(chart, slow, "invalid timer-too-long: p!a +2s");
}

#[test]
fn timers_in_a_row_count_from_the_test_cases_own_expiry() {
    let chart = "p: out a to env; starttimer T [4, 6]; timeout T; starttimer U [5];
        alt begin; in b from env; condition pass; alt; timeout U; condition fail; alt end;";
    for first in [4, 6] {
        let table = format!("s: p!a -> w; w: after {first} -> x; x: p?b -> pass; after 5 -> fail");
        check(chart, &table, "valid");
    }
}

#[test]
fn timers_on_two_ports_run_side_by_side() {
    let chart = "p: out a to env; starttimer T [2]; timeout T; out b to env;
        q: starttimer U [3]; timeout U; out c to env; condition pass;";
    let table = |second| {
        format!("s: p!a -> w; w: after 2 -> t; t: p!b -> x; x: after {second} -> u; u: q!c -> pass")
    };
    check(chart, &table(1), "valid");
    check(chart, &table(3), "invalid timer-too-long: p!a +2s p!b +1s");
}

#[test]
fn both_ends_of_the_suts_delay_are_tried() {
    let chart = "p: out a to env; time b [1, 3]; label b; in b from env; condition pass;";
    check(chart, &guard("3"), "valid");
    check(chart, &guard("2"), "invalid timer-too-short: p!a +2s");
    let refusing = |seconds| {
        format!(
            "s: p!a -> e; e: *?* -> fail; after {seconds} -> w; w: p?b -> pass; after 9 -> fail"
        )
    };
    check(chart, &refusing("1"), "valid");
    check(
        chart,
        &refusing("1.5"),
        "invalid wrong-verdict: p!a +1s p?b",
    );
}

#[test]
fn a_message_may_be_due_at_one_moment() {
    let chart = "p: out a to env; time b [2, 2]; label b; in b from env; condition pass;";
    check(chart, &guard("2"), "valid");
}

#[test]
fn the_testers_delay_is_checked() {
    let chart = "p: in a from env; time b [1, 3]; label b; out b to env; condition pass;";
    let table = |seconds| format!("s: p?a -> w; w: after {seconds} -> t; t: p!b -> pass");
    check(chart, &table("1"), "valid");
    check(chart, &table("3"), "valid");
    check(chart, &table("0.5"), "invalid send-too-early: p?a +0.5s");
    check(chart, &table("4"), "invalid send-too-late: p?a +4s");
}

#[test]
fn a_timed_send_may_overtake_a_concurrent_receive() {
    let chart = "p: out a to env; time b [1, 1]; label b; out b to env; in c from env;
        q: in x from env; condition pass;";
    let table = "s: p!a -> w; w: q?x -> w2; after 1 -> t; w2: after 1 -> t2; t2: p!b -> c;
        t: p!b -> both; both: q?x -> c; p?c -> fail; c: p?c -> pass";
    check(chart, table, "invalid wrong-verdict: p!a +1s p!b p?c");
}

#[test]
fn where_the_purpose_has_no_time_a_test_case_may_sleep_but_not_for_ever() {
    let chart = "p: out a to env; in b from env; condition pass;";
    let calm = "s: after 9 -> t; t: p!a -> w; w: p?b -> e; after 0 -> fail; e: after 9 -> pass";
    check(chart, calm, "valid");
    check(chart, "s: after 1 -> s", "invalid waits-forever: +1s");
    check(chart, "s: after 0 -> s", "invalid waits-forever:");
    check(chart, "s: mark m -> s", "invalid undefined:");
}

#[test]
fn a_constraint_over_several_steps_binds_both_sides() {
    let chart = "p: label a; out a to env; in b from env; out c to env;
        in d from env; time a [0, 100]; condition pass;";
    let table = |guard, then| {
        format!(
            "s: p!a -> w; w: p?b -> {then}; after {guard} -> fail; x: after 200 -> t;
             t: p!c -> y; y: p?d -> pass; after 100 -> fail"
        )
    };
    check(chart, &table(100, "t"), "valid");
    check(chart, &table(1, "t"), "invalid timer-too-short: p!a +1s");
    check(chart, &table(100, "x"), "invalid send-too-late: p!a p?b");
}

#[test]
fn a_deadline_on_one_port_delays_nothing_on_another() {
    let chart = "p: label a; out a to env; in b from env; time a [0, 10];
        q: in x from env; condition pass;";
    let table = "s: p!a -> w; w: p?b -> x; q?x -> b; after 1 -> l; l: p?b -> x; q?x -> fail;
        b: p?b -> pass; x: q?x -> pass";
    check(chart, table, "valid");
}

#[test]
fn a_late_message_leaves_time_for_what_follows() {
    let start = "p: label a; out a to env; starttimer T [20];
        alt begin; timeout T; condition fail; alt; in b from env; stoptimer T;";
    let table = |rest| format!("s: p!a -> w; w: p?b -> x; after 20 -> fail; x: {rest}");
    let end = "time a [0, 5]; condition pass; alt end;";
    let awaits = "p?c -> pass; after 5 since start -> fail";
    check(
        &format!("{start} in c from env; {end}"),
        &table(awaits),
        "valid",
    );
    check(
        &format!("{start} out c to env; {end}"),
        &table("p!c -> pass"),
        "valid",
    );

    let paused = format!("{start} starttimer U [2]; timeout U; in c from env; {end}");
    let (right, hasty) = [5, 4]
        .map(|it| format!("after 2 -> y; y: p?c -> pass; after {it} since start -> fail"))
        .into();
    check(&paused, &table(&right), "valid");
    check(
        &paused,
        &table(&hasty),
        "invalid timer-too-short: p!a p?b +4s",
    );
}

#[test]
fn a_timer_that_is_stopped_waits_for_nothing() {
    let chart = "p: starttimer T [5]; alt begin; in b from env; stoptimer T; in c from env;
        condition pass; alt; timeout T; condition fail; alt end;";
    let table = "s: p?b -> w; after 5 -> fail; w: p?c -> pass; after 2 -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_timer_may_span_a_dialogue() {
    let chart = "p: starttimer T [10]; in b from env; out c to env;
        alt begin; in d from env; condition pass; alt; timeout T; condition fail; alt end;";
    let table = |first, second| {
        format!(
            "s: p?b -> t; after {first} -> fail; t: p!c -> w; w: p?d -> pass; after {second} -> fail"
        )
    };
    check(chart, &table("10", "10 since start"), "valid");
    check(
        chart,
        &table("1", "10 since start"),
        "invalid timer-too-short: +1s",
    );
    let restarted = "invalid timer-too-long: +9.999999s p?b p!c +0.000001s";
    check(chart, &table("10", "10"), restarted);
}

#[test]
fn a_timer_that_the_purpose_restarts_must_be_restarted() {
    let chart = "p: starttimer T [5]; in x from env; starttimer T [5];
        alt begin; in b from env; condition pass; alt; timeout T; condition fail; alt end;";
    let table =
        |second| format!("s: p?x -> w; after 5 -> fail; w: p?b -> pass; after {second} -> fail");
    check(chart, &table("5"), "valid");
    let expected = "invalid timer-too-short: +4.999999s p?x +0.000001s";
    check(chart, &table("5 since start"), expected);
}

#[test]
fn a_message_is_not_withheld_through_its_deadline_for_a_timer_on_another_port() {
    let other = "q: starttimer T [2]; timeout T; out z to env; condition pass;";
    let table =
        "s: p!a -> w; w: p?* -> x; after 2 -> fail; x: after 2 since start -> z; z: q!z -> pass";
    let one = "p: label a; out a to env; in b from env; time a [0, 2];";
    check(&format!("{one} {other}"), table, "valid");
    let either = "p: label a; out a to env;
        alt begin; in b from env; time a [0, 1]; alt; in c from env; time a [0, 2]; alt end;";
    check(&format!("{either} {other}"), table, "valid");
}

#[test]
fn a_message_is_not_sent_once_a_timer_of_the_test_case_has_closed_its_window() {
    let chart = "p: label a; out a to env;
        alt begin; in b from env; time a [0, 2]; alt; in c from env; time a [0, 4]; alt end;
        q: starttimer T [2]; timeout T; out z to env; condition pass;";
    let table =
        "s: p!a -> w; w: p?* -> x; after 2 -> y; x: after 2 since start -> z; z: q!z -> pass;
        y: q!z -> v; v: p?c -> pass; after 2 -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_deadline_behind_a_choice_lets_each_message_before_it_be_late() {
    let steps = "in b from env;".repeat(40);
    let chart = format!(
        "p: label a; out a to env; in first from env; {steps}
         alt begin; in c from env; time a [0, 2]; alt; in d from env; time a [0, 9]; alt end;
         condition pass;"
    );
    let table = |guard| {
        format!("s: p!a -> w; w: p?first -> x; after {guard} -> fail; x: p?b -> x; p?* -> pass")
    };
    check(&chart, &table(9), "valid");
    check(&chart, &table(8), "invalid timer-too-short: p!a +8s");
}

#[test]
fn a_deadline_may_fall_on_the_end_of_a_pause() {
    let chart = "p: label a; out a to env; starttimer T [2]; timeout T;
        in b from env; time a [0, 2]; condition pass;";
    check(
        chart,
        "s: p!a -> w; w: after 2 -> x; x: p?b -> pass",
        "valid",
    );
}

#[test]
fn any_number_of_timers_may_run_and_expire_at_once() {
    let starts: String = (0..20).map(|n| format!("starttimer A{n} [90];")).collect();
    let chart = format!(
        "p: out a to env; {starts} starttimer Z [5]; in b from env; stoptimer Z; condition pass;"
    );
    check(&chart, &guard("5"), "valid");
    check(&chart, &guard("4"), "invalid timer-too-short: p!a +4s");

    let expiries: String = (0..14).map(|n| format!("timeout A{n};")).collect();
    let chart = crate::purpose(&format!(
        "p: out a to env; {starts} concurrent; {expiries} endconcurrent; condition pass;"
    ));
    let table = crate::table("s: p!a -> w; w: after 90 -> pass");
    let validation = tp_validity::validate_table(&chart, &table, &Default::default());
    assert_eq!(crate::summary(&validation), "valid");
}

#[test]
fn a_timer_waits_for_every_receive_of_a_long_dialogue() {
    let chart = format!(
        "p: starttimer T [9]; {} stoptimer T; condition pass;",
        "in b from env; out c to env;".repeat(70)
    );
    let step = |n: usize| {
        let (guard, next) = if n == 69 {
            (1, "pass".to_owned())
        } else {
            (9, format!("s{}", n + 1))
        };
        format!("s{n}: p?b -> t{n}; after {guard} -> fail; t{n}: p!c -> {next};")
    };
    let expected = format!("invalid timer-too-short:{} +1s", " p?b p!c".repeat(69));
    check(&chart, &String::from_iter((0..70).map(step)), &expected);
}

#[test]
fn a_message_comes_after_each_timer_of_the_test_case_in_its_window() {
    let deaf = "s: p!a -> w; w: p?b -> pass; after 1 -> x; x: p?b -> fail; after 1 -> y;
        y: p?b -> pass; after 3 -> fail";
    check(
        &guarded("[5]"),
        deaf,
        "invalid wrong-verdict: p!a +1.000001s p?b",
    );
}

#[test]
fn two_messages_are_late_in_a_row() {
    let chart = "p: label a; out a to env; label b; in b from env; time a [0, 5];
        in c from env; time b [0, 5]; condition pass;";
    let table =
        "s: p!a -> w; w: p?b -> x; after 5 -> fail; x: p?c -> pass; after 8 since start -> fail";
    check(
        chart,
        table,
        "invalid timer-too-short: p!a +4.999999s p?b +3.000001s",
    );
}

#[test]
fn a_wake_to_poll_is_not_taken_for_the_expiry_of_a_timer_with_a_range() {
    let chart = "p: out a to env; starttimer T [4, 8]; timeout T; starttimer U [5];
        alt begin; in b from env; condition pass; alt; timeout U; condition fail; alt end;";
    let table = |second| {
        format!(
            "s: p!a -> w; w: after 6 since start -> m; after 1 -> w; m: mark u -> x;
             x: p?b -> pass; after {second} since u -> fail; after 1 -> x"
        )
    };
    check(chart, &table(5), "valid");
    check(chart, &table(1), "invalid timer-too-short: p!a +7s");
    check(chart, &table(9), "invalid timer-too-long: p!a +11s");
}

#[test]
fn a_message_with_no_time_may_come_for_as_long_as_its_alternative() {
    let chart = "p: label a; out a to env;
        alt begin; in b from env; time a [3, 4]; alt; in c from env; alt end; condition pass;";
    let table = |c| {
        format!(
            "s: p!a -> w; w: p?c -> pass; after 3 -> x; x: p?b -> pass; p?c -> {c}; after 1 -> fail"
        )
    };
    check(chart, &table("pass"), "valid");
    check(
        chart,
        &table("fail"),
        "invalid wrong-verdict: p!a +3.999999s p?c",
    );
}

#[test]
fn a_message_is_not_held_back_for_a_window_that_opens_at_its_deadline() {
    let chart = "p: label a; out a to env; in b from env; time a [0, 1];
        q: label c; out c to env; in d from env; time c [1, 4]; condition pass;";
    let table = "s: p!a -> t; t: q!c -> w; w: p?b -> x; after 1 -> fail; x: q?d -> pass";
    check(chart, table, "valid");
}

#[test]
fn a_timer_on_another_port_does_not_outlast_the_timer_that_waits_for_a_message() {
    let chart = "p: starttimer T [1]; in b from env; stoptimer T;
        q: starttimer U [3]; timeout U; out z to env; condition pass;";
    let table = "s: p?b -> x; after 1 -> fail; x: after 3 since start -> z; z: q!z -> pass";
    check(chart, table, "valid");
}

#[test]
fn a_slow_message_is_overtaken_by_the_answer_to_a_timed_send() {
    let chart = "p: label a; out a to env; in b from env; time a [1, 3];
        q: label c; out c to env; out d to env; time c [2, 4]; in e from env; condition pass;";
    let table = "s: p!a -> t; t: q!c -> v; v: after 1 -> w; w: p?b -> x; after 1 -> y;
        x: after 2 since start -> d; d: q!d -> e; e: q?e -> pass; y: q!d -> z; z: p?b -> e";
    check(chart, table, "invalid undefined: p!a q!c +2s q!d q?e");
}

#[test]
fn no_message_comes_once_a_timer_that_waits_for_it_may_have_expired() {
    let chart = "p: starttimer Total [4]; starttimer T [1];
        alt begin; in b from env; stoptimer T; stoptimer Total; alt; timeout Total; condition fail; alt end;
        q: starttimer U [3]; timeout U; out z to env; condition pass;";
    let table = "s: p?b -> x; after 1 -> y; x: after 3 since start -> z; z: q!z -> pass;
        y: after 2 -> t; t: q!z -> w; w: after 1 -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_message_with_no_time_does_not_wait_for_the_end_of_a_range_that_is_polled() {
    let chart = "p: starttimer T [3, 5]; timeout T; q: in b from env; condition pass;";
    let table =
        "s: q?b -> x; after 3 since start -> w; after 1 -> s; x: after 3 since start -> pass;
        w: q?b -> pass; after 5 since start -> fail; after 1 -> w";
    check(chart, table, "valid");
}

#[test]
fn a_send_is_put_off_where_a_later_constraint_needs_it() {
    let chart = "p: label a; out a to env; label b; out b to env;
        in c from env; time a [5, 7], b [0, 2]; condition pass;";
    check(
        chart,
        "s: p!a -> w; w: after 4 -> t; t: p!b -> x; x: p?c -> pass; after 2 -> fail",
        "valid",
    );
}

#[test]
fn the_sut_waits_where_a_later_constraint_needs_it() {
    let chart = "p: label a; out a to env; label b; in b from env;
        in c from env; time a [5, 7], b [0, 2]; condition pass;";
    let table = "s: p!a -> w; w: p?b -> m; m: mark b -> x; x: after 5 since start -> y; after 2 since b -> fail;
        y: p?c -> pass; after 2 since b -> fail; after 7 since start -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_late_message_leaves_the_next_one_more_than_a_moment() {
    let chart = "p: label a; out a to env; label b; in b from env;
        in c from env; time a [0, 3], b [1, 2]; condition pass;";
    let table = "s: p!a -> w; w: p?b -> x; x: *?* -> fail; after 1 -> y; y: p?c -> pass; after 3 since start -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_timer_without_a_duration_leaves_time_for_a_deadline() {
    let chart = "p: label a; out a to env; starttimer T; timeout T; out b to env; time a [1, 3]; condition pass;";
    check(
        chart,
        "s: p!a -> w; w: after 2 -> t; t: p!b -> pass",
        "valid",
    );
}

#[test]
fn a_message_that_is_due_at_one_moment_may_follow_a_late_one() {
    let chart =
        "p: label a; out a to env; in b from env; in c from env; time a [1, 1]; condition pass;";
    check(chart, "s: p!a -> w; w: p?b -> x; x: p?c -> pass", "valid");
}

#[test]
fn a_window_that_opens_with_a_timer_does_not_race_with_its_unseen_expiry() {
    let chart = "p: label a; out a to env; starttimer T [2, 4];
        alt begin; in b from env; time a [2, 7]; alt; timeout T; in c from env; alt end; condition pass;";
    check(
        chart,
        "s: p!a -> w; w: after 2 -> x; x: p?c -> pass",
        "valid",
    );
}

#[test]
fn a_timer_with_a_range_expires_in_time_for_the_deadline_behind_it() {
    let chart =
        "p: label a; out a to env; starttimer T [1, 3]; timeout T; starttimer U [1, 3]; timeout U;
        in b from env; time a [1, 3]; condition pass;";
    let table = "s: p!a -> t; t: after 1 -> u; u: after 1 -> w; w: p?b -> pass; after 1 -> fail";
    check(chart, table, "valid");
}

#[test]
fn a_test_case_may_give_a_branch_up_at_the_last_moment_for_a_send_in_it() {
    let chart = "p: label e; out a to env; starttimer T [4]; in b from env; stoptimer T;
        alt begin; in c from env; out x to env; time e [0, 1]; condition pass;
        alt; in d from env; condition inconc; alt end;";
    let start = "s: p!a -> m; m: mark t -> v; v: p?b -> w; after 4 -> fail;
        late: p?d -> inconc; *?* -> fail; x: p!x -> pass;";
    let right = format!("{start} w: p?c -> x; p?d -> inconc; after 1 since t -> late");
    check(chart, &right, "valid");
    let deaf = format!("{start} w: p?d -> inconc");
    check(chart, &deaf, "invalid undefined: p!a p?b p?c");
}

#[test]
fn a_test_case_may_give_a_branch_up_at_the_last_moment_for_a_receive_in_it() {
    let chart = "q: starttimer T [3]; timeout T; out y to env;
        p: label e; out a to env; starttimer U [4];
        alt begin; in b from env; stoptimer U; in c from env; time e [0, 3]; condition pass;
        alt; timeout U; condition fail; alt end;";
    let table = "s: p!a -> w;
        w: p?b -> v; after 3 since start -> y; y: q!y -> late; late: *?* -> fail; after 1 -> fail;
        v: p?c -> u; after 3 since start -> fail; u: after 3 since start -> z; z: q!y -> pass";
    check(chart, table, "valid");
}

#[test]
fn a_message_that_has_to_wait_does_not_overtake_a_deadline_on_another_port() {
    let chart = "p: label e; out a to env; in b from env; time e [1, 2]; condition pass;
        q: label f; out x to env; in y from env; time f [3, 6]; in z from env; time f [0, 7];
        condition pass;";
    let table = "s: p!a -> t; t: q!x -> w; w: p?b -> v; after 2 -> fail;
        v: q?y -> u; after 6 since start -> fail; u: q?z -> pass; after 7 since start -> fail";
    check(chart, table, "valid");
}
