//! Holds the fixtures to what their README says.

use std::fs;

use crate::results;
use crate::sandbox::{Sandbox, repository};

/// The results for a directory of fixtures, without the purposes' names and the directory.
fn results_in(directory: &str, flags: &str) -> Vec<String> {
    let path = format!("fixtures/{directory}/");
    let shorten = |line: String| {
        let mut words: Vec<_> = line.split(' ').collect();
        words.remove(1);
        words.join(" ").replace(&path, "")
    };
    let all = results(&Sandbox::with_fixtures(), &format!("{path} {flags}"));
    all.into_iter().map(shorten).collect()
}

#[test]
fn the_suite_is_valid_under_every_scrutiny() {
    let sandbox = Sandbox::with_fixtures();
    for flags in ["", "--probe --deny warnings"] {
        let done = sandbox.tpv(&format!("validate fixtures/suite {flags}"));
        done.exits(0).says("10 pairs: 10 valid");
    }
}

#[test]
fn each_planted_fault_is_found() {
    assert_eq!(
        results_in("faulty", ""),
        [
            "invalid call_forwarded.tc wrong-verdict",
            "invalid exactly_once.skips_release.tc waits-forever",
            "invalid exactly_once.wrong_identifier.tc unexpected-send",
            "malformed forgotten_ordering.tc tester-choice",
            "invalid no_verdict.tc undefined",
            "invalid optional_authentication.tc undefined",
            "invalid release_order.tc wrong-verdict",
            "invalid slow_offer.impatient.tc timer-too-short",
            "invalid slow_offer.too_patient.tc timer-too-long",
        ]
    );
}

#[test]
fn each_real_defect_is_found_by_its_means() {
    let defects = [
        ("any_order", "invalid", "wrong-verdict"),
        ("early_release", "lax", "passes-on-deviation"),
        ("no_guard_timer", "lax", "hangs-on-silence"),
        ("optional_step", "invalid", "wrong-verdict"),
        ("several_causes", "invalid", "wrong-verdict"),
        ("unchecked_identity", "lax", "passes-on-deviation"),
        ("verdict_not_set", "invalid", "undefined"),
    ];
    let (mut plain, mut probed) = (Vec::new(), Vec::new());
    for (name, status, code) in defects {
        let found = format!("{status} {name}.faulty.tc {code}");
        let missed = format!("valid {name}.faulty.tc");
        let fixed = format!("valid {name}.fixed.tc");
        plain.push(if status == "lax" {
            missed
        } else {
            found.clone()
        });
        plain.push(fixed.clone());
        probed.extend([found, fixed]);
    }
    assert_eq!(results_in("defects", ""), plain);
    assert_eq!(results_in("defects", "--probe"), probed);
}

#[test]
fn faults_with_data_and_in_the_background_are_found() {
    let expected = [
        "invalid block_transfer.one_more.tc unexpected-send",
        "valid block_transfer.tc",
        "invalid coap_retransmission.linear.tc timer-too-short",
        "valid coap_retransmission.tc",
        "invalid http_retry_after.fixed_pause.tc timer-too-short",
        "valid http_retry_after.tc",
        "invalid login_delete.any_answer.tc wrong-verdict",
        "valid login_delete.tc",
        "invalid login_read.fails_early.tc wrong-verdict",
        "valid login_read.tc",
        "invalid mqtt_keep_alive.restarts_timer.tc timer-too-long",
        "valid mqtt_keep_alive.tc",
        "invalid tcp_handshake.no_wrap.tc unexpected-send",
        "valid tcp_handshake.tc",
    ];
    assert_eq!(results_in("language", ""), expected);
    assert_eq!(results_in("language", "--probe"), expected);
}

#[test]
fn the_ill_formed_charts_of_the_paper_are_refused() {
    let done = Sandbox::with_fixtures().tpv("check fixtures/paper --format json");
    let report = done.exits(1).json();
    let charts = report["files"].as_array().unwrap().iter();
    let charts = charts.map(|file| &file["charts"][0]);
    let refused = charts.filter(|chart| chart["well_formed"] == false);
    let names: Vec<_> = refused.map(|chart| &chart["name"]).collect();
    assert_eq!(names, ["m3_unordered", "m5", "m6"]);
}

#[test]
fn the_counterexample_to_theorem_2_is_invalid_only_when_strict() {
    assert_eq!(
        results_in("paper", "--filter lazy"),
        ["valid theorem2.lazy.tc unreached-order"]
    );
    assert_eq!(
        results_in("paper", "--filter theorem2 --strict"),
        [
            "valid theorem2.eager.tc",
            "invalid theorem2.lazy.tc unreached-order"
        ]
    );
}

#[test]
fn faults_are_told_as_stories() {
    let sandbox = Sandbox::with_fixtures();
    let faulty = sandbox.tpv("validate fixtures/faulty").exits(1);
    insta::assert_snapshot!("faulty", faulty.output);
    let lax = sandbox.tpv("validate fixtures/defects --probe --filter early_release");
    insta::assert_snapshot!("lax", lax.exits(1).output);
}

#[test]
fn the_results_are_the_same_for_any_number_of_jobs() {
    let sandbox = Sandbox::with_fixtures();
    let [one, many] = [1, 5].map(|jobs| {
        let paths = "fixtures/faulty fixtures/defects fixtures/suite";
        let done = sandbox.tpv(&format!("validate {paths} --probe --format json -j {jobs}"));
        done.exits(1).output
    });
    assert_eq!(one, many);
}

fn assert_each_replay_repeats_its_finding(paths: &str) {
    let sandbox = Sandbox::with_fixtures();
    let done = sandbox.tpv(&format!("validate {paths} --probe --format json"));
    let report = done.exits(1).json();
    let mut replays = 0;
    for result in report["results"].as_array().unwrap() {
        for finding in result["findings"].as_array().unwrap() {
            let Some(command) = finding["replay_command"].as_str() else {
                continue;
            };
            let again = sandbox.sh(&format!("{command} --format json")).json();
            let [again] = &again["results"].as_array().unwrap()[..] else {
                panic!("{command} does not select one pair");
            };
            assert_eq!(again["runs"], 1, "{command}");
            let is_same = |it: &serde_json::Value| {
                ["code", "trace"].iter().all(|&key| it[key] == finding[key])
            };
            let findings = again["findings"].as_array().unwrap();
            assert!(findings.iter().any(is_same), "{command}");
            replays += 1;
        }
    }
    assert!(replays >= 5);
}

#[test]
fn each_replay_command_repeats_its_finding() {
    assert_each_replay_repeats_its_finding("fixtures/faulty fixtures/defects fixtures/paper");
}

#[test]
#[ignore = "needs Python and SIPp"]
fn each_replay_command_of_a_live_test_case_repeats_its_finding() {
    assert_each_replay_repeats_its_finding("fixtures/python fixtures/sipp");
}

fn assert_synthesised_test_cases_are_valid(form: &str, extension: &str) {
    let sandbox = Sandbox::with_fixtures();
    let script = format!(
        "for table in fixtures/suite/*.tc; do
             rm $table
             tpv synth ${{table%.tc}}.msc --to {form} > ${{table%.tc}}.{extension} || exit
         done
         tpv validate --probe fixtures/suite"
    );
    sandbox.sh(&script).exits(0).says("10 pairs: 10 valid");
}

#[test]
fn synthesised_tables_are_valid() {
    assert_synthesised_test_cases_are_valid("tc", "tc");
}

#[test]
#[ignore = "needs Python"]
fn synthesised_programs_are_valid() {
    assert_synthesised_test_cases_are_valid("python", "py");
}

#[test]
fn the_picture_in_the_manual_is_current() {
    let done = Sandbox::with_fixtures().tpv("render fixtures/suite/sip_invite.msc");
    let picture = fs::read_to_string(repository().join("docs/sip_invite.svg")).unwrap();
    assert!(
        done.exits(0).output == picture,
        "run: tpv render fixtures/suite/sip_invite.msc -o docs/sip_invite.svg"
    );
}
