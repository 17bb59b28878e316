//! A quick SUT. What tpv finds with one also happens under plain Titan, and nothing else does.

use tp_testers::TitanSuite;
use tp_validity::{Options, Status, Step, Tester, Validation};

use crate::common::{self, chart, message};
use crate::plain::{self, Reading};
use crate::tester;

fn races() -> TitanSuite {
    TitanSuite::new(&[plain::sources().join("Races.ttcn")], Default::default())
}

/// The purpose is that `query` on `near` gets `answers`, in their order.
fn validate(test_case: &str, answers: &[&str]) -> Validation {
    let mut text = "msc m; near: instance port; far: instance port; \
                    near: out query to env before a0;"
        .to_owned();
    for (index, answer) in answers.iter().enumerate() {
        let (port, word) = answer.split_once('?').unwrap();
        let next = index + 1;
        text += &format!("{port}: label a{index}; in {word} from env");
        if next < answers.len() {
            text += &format!(" before a{next}");
        }
        text += ";";
    }
    let chart = chart(&(text + "near, far: condition pass; endmsc;"));
    let purpose = chart.purpose.as_ref().unwrap();
    tp_validity::validate(purpose, &tester(&races(), test_case), &Options::default())
}

#[track_caller]
fn check_faulty(test_case: &str, answers: &[&str], reading: Reading) {
    assert_eq!(plain::verdict(test_case, answers, reading, 0.5), "fail");
    let validation = validate(test_case, answers);
    let codes: Vec<_> = validation.findings.iter().map(|it| it.code).collect();
    assert_eq!(codes, ["quick-answer"], "{validation:#?}");
    assert_eq!(validation.status, Status::Invalid);
}

#[track_caller]
fn check_right(test_case: &str, answers: &[&str]) {
    for reading in [Reading::InSnapshots, Reading::AlsoInSends] {
        assert_eq!(plain::verdict(test_case, answers, reading, 60.0), "pass");
    }
    let validation = validate(test_case, answers);
    assert_eq!(validation.status, Status::Valid, "{validation:#?}");
}

#[test]
#[ignore = "needs Titan"]
fn a_clear_after_the_send() {
    let answers = ["near?result"];
    check_right("asks", &answers);
    check_faulty("clears_after_asking", &answers, Reading::AlsoInSends);
    // With a port that leaves the answer in its socket, the fault lies dormant.
    let verdict = plain::verdict("clears_after_asking", &answers, Reading::InSnapshots, 60.0);
    assert_eq!(verdict, "pass");
}

#[test]
#[ignore = "needs Titan"]
fn a_port_that_is_mapped_too_late() {
    check_right("maps_before_asking", &["far?result"]);
    check_faulty("maps_after_asking", &["far?result"], Reading::InSnapshots);
}

#[test]
#[ignore = "needs Titan"]
fn a_component_that_is_told_too_late() {
    let answers = ["far?result"];
    check_right("subscribes_before_asking", &answers);
    check_faulty("subscribes_after_asking", &answers, Reading::InSnapshots);
    // Under plain Titan these fail only in some runs, as the system schedules the components.
    for test_case in [
        "subscribes_without_waiting",
        "subscribes_after_asking_through_another",
    ] {
        assert_eq!(
            validate(test_case, &answers).findings[0].code,
            "quick-answer"
        );
    }
}

#[test]
#[ignore = "needs Titan"]
fn a_burst_on_one_port() {
    let answers = ["near?progress", "near?result"];
    check_right("takes_both", &answers);
    check_faulty("clears_between", &answers, Reading::InSnapshots);
}

#[test]
#[ignore = "needs Titan"]
fn a_burst_on_two_ports() {
    let answers = ["near?progress", "far?result"];
    check_right("looks_at_the_first_port_first", &answers);
    check_faulty(
        "looks_at_the_second_port_first",
        &answers,
        Reading::InSnapshots,
    );
}

#[test]
#[ignore = "needs Titan"]
fn the_receiver_of_a_quick_answer_runs_before_the_sender_in_both_schedules() {
    let suite = races();
    let first = tester(&suite, "subscribes_after_asking");
    let second = first.rescheduled().unwrap();
    for tester in [&first as &dyn Tester, &*second] {
        assert_eq!(
            common::play(tester, &["far?result"]).0,
            "near!query wait(5s) pass"
        );
        let mut run = tester.start().unwrap();
        assert!(matches!(run.step(), Ok(Step::Send(_))));
        run.deliver_at_once(&message("far?result")).unwrap();
        assert!(matches!(run.step(), Ok(Step::Wait { .. })));
    }
}

#[test]
#[ignore = "needs Titan"]
fn a_last_send_gets_through_in_one_schedule_and_is_lost_in_the_other() {
    let suite = races();
    let first = tester(&suite, "ends_with_a_send_on_its_way");
    assert_eq!(common::play(&first, &[]).0, "near!farewell pass");
    assert_eq!(common::play(&*first.rescheduled().unwrap(), &[]).0, "pass");
}
