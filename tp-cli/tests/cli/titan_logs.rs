//! `draft` and `audit` on the logs of Titan.

use crate::sandbox::Sandbox;
use crate::titan_layers::edited;

const TESTS: &str = "fixtures/layered/tests";
const LOG: &str = "logs/Store_Tests.merged";

#[test]
#[ignore = "needs Titan"]
fn an_audit_finds_the_planted_faults_with_no_chart() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.sh(&format!("rm {TESTS}/*.msc")).exits(0);
    let done = sandbox.tpv("audit fixtures/layered").exits(1);
    assert!(!done.output.contains("RFC"), "{}", done.output);
    done.says("error[quick-answer]: TC_delete")
        .says("3 test cases: 2 with no fault found, 1 invalid");
    let done = sandbox.tpv("audit --probe fixtures/layered").exits(1);
    done.says("error[passes-on-deviation]: TC_get_missing")
        .says("3 test cases: 1 with no fault found, 1 lax, 1 invalid");
}

#[test]
#[ignore = "needs Titan"]
fn a_draft_leaves_an_echoed_value_open_and_is_valid() {
    let sandbox = Sandbox::with_fixtures();
    let script = format!(
        "cd {TESTS}; tpv draft {LOG} --chart TC_put_get > TC_put_get.msc && tpv validate TC_put_get.msc"
    );
    sandbox.sh(&script).exits(0).says("1 pair: 1 valid");
    let chart = sandbox.read(&format!("{TESTS}/TC_put_get.msc"));
    assert!(
        chart.contains("in Pdu(kind := STORED, id := id_1)"),
        "{chart}"
    );
}

#[test]
#[ignore = "needs Titan"]
fn a_log_that_the_test_case_no_longer_follows_decides_nothing() {
    let sandbox = edited("Store_Tests.ttcn", "tr_Pdu(STORED, 1)", "tr_Pdu(FOUND, 1)");
    let done = sandbox.tpv("audit fixtures/layered --filter TC_put_get");
    assert_ne!(done.code, 0);
    done.says("unfollowed-flow").says("1 undecided");
}

#[test]
fn a_log_that_lacks_a_component_gives_no_draft() {
    let sandbox = Sandbox::with_fixtures();
    let script = format!(
        "grep -v '^[0-9:.]* 3 ' {TESTS}/{LOG} > part.log; tpv draft part.log --chart TC_put_get"
    );
    sandbox
        .sh(&script)
        .exits(2)
        .says("the log of its component 3 is not there");
}
