//! Test cases with parallel components.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use tp_validity::Tester;

use crate::common::{self, assert_contains};
use crate::{check, map, play, suite, tester};

#[test]
#[ignore = "needs Titan"]
fn components_share_one_clock_and_one_verdict() {
    let story = "left!a right!b wait(3s) wait(5s) pass";
    check("two_workers", &["right?ok", "left?ok"], story);
    let story = "left!a right!b wait(3s) wait(2s) inconc";
    check("two_workers", &["+3", "left?ok"], story);
    let story = "left!a right!b wait(3s) wait(3s) fail";
    check("two_workers", &["left?no", "right?ok"], story);
}

#[test]
#[ignore = "needs Titan"]
fn the_other_schedule_reverses_the_components() {
    let suite = suite(|_| {});
    let workers = tester(&suite, "two_workers");
    let other = workers.rescheduled().unwrap();
    assert_eq!(common::play(&*other, &[]).0, "right!b left!a wait(3s)");
    assert!(other.rescheduled().is_none());
    assert!(tester(&suite, "guarded").rescheduled().is_none());
}

#[test]
#[ignore = "needs Titan"]
fn nothing_is_in_flight_at_a_wait() {
    check("relayed", &["left?end"], "left!2000000 wait pass");
}

#[test]
#[ignore = "needs Titan"]
fn asking_whether_a_component_runs_is_a_wait() {
    check("polls_a_worker", &["left?ok"], "left!a wait(5s) pass");
}

#[test]
#[ignore = "needs Titan"]
fn each_component_draws_its_own_numbers_and_the_same_in_each_run() {
    let story = play("draws", &[]).0;
    let [first, second, "pass"] = story.split(' ').collect::<Vec<_>>()[..] else {
        panic!("{story}");
    };
    assert_ne!(first, second);
    check("draws", &[], &story);
}

#[test]
#[ignore = "needs Titan"]
fn a_component_can_fail_or_crash() {
    assert_contains(
        &play("relayed", &["left?divide"]).0,
        "Integer division by zero",
    );
    let story = "left!2000000 wait undefined: crashes with no verdict";
    check("relayed", &["left?crash"], story);
}

#[test]
#[ignore = "needs Titan"]
fn components_on_one_system_port_are_told_apart_by_name() {
    assert_contains(
        &play("shared_port", &["right?ok"]).0,
        "several ports are mapped",
    );
    let suite = suite(|settings| settings.ports = map([("b", "b.right"), ("c", "c.right")]));
    let story = common::play(&tester(&suite, "shared_port"), &["c?ok", "b?ok"]).0;
    assert_eq!(story, "b!b c!c wait(5s) wait(5s) pass");
}

#[test]
#[ignore = "needs Titan"]
fn repeats_beside_a_load_give_the_same_answer() {
    let suite = suite(|_| {});
    let cases = [
        (
            "guarded",
            &["+1", "t?welcome"][..],
            "t!hello wait(2s) wait(1s) pass",
        ),
        (
            "two_workers",
            &["+3", "left?ok"],
            "left!a right!b wait(3s) wait(2s) inconc",
        ),
        ("relayed", &["left?end"], "left!2000000 wait pass"),
    ];
    let is_done = AtomicBool::new(false);
    let stories = thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let repeats = scope.spawn(|| {
            cases.map(|(name, answers, _)| {
                let tester = tester(&suite, name);
                let stories = (0..200).map(|_| common::play(&tester, answers).0);
                stories.collect::<Vec<_>>()
            })
        });
        let stories = repeats.join();
        is_done.store(true, Ordering::Relaxed);
        stories.unwrap()
    });
    for (stories, (.., expected)) in stories.iter().zip(cases) {
        assert_eq!(stories.iter().find(|it| *it != expected), None);
    }
}
