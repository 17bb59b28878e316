//! The fixtures, SIPp's own scenarios and the examples of the manual, under the validator.

mod common;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, hint, thread};

use common::{chart, language_charts, place, repository, stock_scenario};
use msc_semantics::CheckedChart;
use msc_semantics::value::parse_value;
use tempfile::TempDir;
use tp_testers::{Program, SippScenario, SippSettings, to_python};
use tp_validity::{Options, Status, Tester, Validation};

fn plain() -> Options {
    Options::default()
}

fn probing() -> Options {
    let mut options = plain();
    options.probe = true;
    options
}

/// Those of `fixtures/sipp/tpv.toml`, for the files beside it.
fn sipp_settings(file: &Path) -> SippSettings {
    let mut settings = SippSettings::default();
    if file.with_file_name("tpv.toml").exists() {
        settings.arguments = ["-timeout", "3600", "-timeout_error"]
            .map(str::to_owned)
            .into();
    }
    settings
}

fn validate(chart: &CheckedChart, file: &Path, options: &Options) -> Validation {
    let tester: Box<dyn Tester> = match file.extension().unwrap().to_str() {
        Some("xml") => Box::new(SippScenario::new(file, &chart.ports, sipp_settings(file))),
        Some("py") => Box::new(Program::python(file, Default::default())),
        _ => Box::new(Program::from_command("sh {file}", "", file, Default::default()).unwrap()),
    };
    tp_validity::validate(chart.purpose.as_ref().unwrap(), &*tester, options)
}

fn validate_text(chart: &CheckedChart, name: &str, text: &str, options: &Options) -> Validation {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join(name), text).unwrap();
    validate(chart, &directory.path().join(name), options)
}

fn read(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap()
}

fn fixture(file: &str, options: &Options) -> Validation {
    let stem = file.split('.').next().unwrap();
    let chart = chart(&read(&format!("fixtures/{stem}.msc")));
    validate(&chart, &repository("fixtures").join(file), options)
}

/// The status, and the code and the trace of the first finding.
fn summary(validation: &Validation) -> String {
    let mut words = vec![validation.status.to_string()];
    if let Some(finding) = validation.findings.first() {
        words.push(format!("{}:", finding.code));
        words.extend(finding.trace.iter().map(ToString::to_string));
    }
    words.join(" ")
}

/// Where several traces show a fault, `expected` has only what they begin with.
fn check_fixtures(options: &Options, expected: &[(&str, &str)]) {
    for (file, start) in expected {
        let validation = fixture(file, options);
        let summary = summary(&validation);
        assert!(summary.starts_with(start), "{file}: {summary}");
        assert_eq!(validation.findings.is_empty(), *start == "valid", "{file}");
    }
}

fn examples(page: &str, language: &str) -> Vec<String> {
    let (text, fence) = (read(page), format!("```{language}\n"));
    let blocks = text.split(&fence).skip(1);
    let blocks = blocks.map(|rest| rest.split("```").next().unwrap().to_owned());
    let blocks: Vec<_> = blocks.collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
#[ignore = "needs python3"]
fn the_python_fixtures_have_their_results() {
    check_fixtures(
        &plain(),
        &[
            ("python/ping.lax.py", "valid"),
            (
                "python/ping.impatient.py",
                "invalid timer-too-short: client!PING(7) +3s",
            ),
            (
                "python/ping.crashes.py",
                "invalid undefined: client!PING(7) +5s",
            ),
            (
                "python/fan_out.in_order.py",
                "invalid wrong-verdict: publisher!PUBLISH",
            ),
        ],
    );
    check_fixtures(
        &probing(),
        &[
            ("python/ping.py", "valid"),
            ("python/fan_out.py", "valid"),
            ("python/coap_retransmission.py", "valid"),
            (
                "python/coap_retransmission.linear.py",
                "invalid timer-too-short",
            ),
            ("python/mqtt_keep_alive.py", "valid"),
            (
                "python/mqtt_keep_alive.restarts_timer.py",
                "invalid timer-too-long",
            ),
            (
                "python/ping.lax.py",
                "lax passes-on-deviation: client!PING(7)",
            ),
        ],
    );
    assert_eq!(fixture("python/fan_out.py", &plain()).runs, 6);
}

#[test]
#[ignore = "needs sipp"]
fn the_sipp_fixtures_have_their_results() {
    check_fixtures(
        &plain(),
        &[
            ("sipp/emergency.lax.xml", "valid"),
            (
                "sipp/cancel.one_order.xml",
                "invalid wrong-verdict: caller!INVITE caller?180 caller!CANCEL caller?487(INVITE)",
            ),
            (
                "sipp/register.impatient.xml",
                "invalid timer-too-short: phone!REGISTER +2s",
            ),
            (
                "sipp/register.needs_challenge.xml",
                "invalid wrong-verdict: phone!REGISTER phone?200",
            ),
        ],
    );
    check_fixtures(
        &probing(),
        &[
            ("sipp/cancel.xml", "valid"),
            ("sipp/register.xml", "valid"),
            ("sipp/emergency.xml", "valid"),
            (
                "sipp/emergency.lax.xml",
                "lax passes-on-deviation: callee?INVITE(Priority",
            ),
        ],
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_stock_caller_is_valid_until_the_call_may_be_forwarded() {
    let stock = |purpose: &str, name| {
        validate_text(&chart(purpose), "a.xml", &stock_scenario(name), &plain())
    };
    let answered = stock(include_str!("stock/answered_call.msc"), "uas");
    assert_eq!(summary(&answered), "valid");
    let basic = stock(include_str!("stock/basic_call.msc"), "uac");
    // One run for each of its four traces, and the others for quick answers.
    assert_eq!((summary(&basic).as_str(), basic.runs), ("valid", 15));
    let forwarded = stock(include_str!("stock/forwarded_call.msc"), "uac");
    assert_eq!(
        summary(&forwarded),
        "invalid wrong-verdict: caller!INVITE caller?181"
    );
    assert_eq!(
        place(&forwarded.findings[0].evidence),
        r#"<recv response="100""#
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_stock_scenarios_with_branches_fit_only_each_other() {
    let check = |purpose: &str, name, start: &str| {
        let validation = validate_text(&chart(purpose), "a.xml", &stock_scenario(name), &plain());
        assert!(summary(&validation).starts_with(start), "{validation:#?}");
        validation.findings[0].trace.last().unwrap().to_string()
    };
    let caller = include_str!("stock/registered_caller.msc");
    assert_eq!(
        check(caller, "branchc", "invalid unexpected-send"),
        "phone?403"
    );
    let called = include_str!("stock/called_registrar.msc");
    assert_eq!(
        check(called, "branchs", "invalid waits-forever"),
        "server?INVITE"
    );
    let screening = include_str!("stock/screening_registrar.msc");
    assert_eq!(
        check(screening, "branchs", "invalid waits-forever"),
        "server?ACK"
    );
}

#[test]
#[ignore = "needs sipp"]
fn two_hundred_repeats_beside_a_load_give_one_answer() {
    let answers = || {
        [
            "sipp/register.xml",
            "sipp/cancel.one_order.xml",
            "sipp/emergency.xml",
        ]
        .map(|file| format!("{:?}", fixture(file, &plain())))
    };
    let expected = answers();
    assert!(expected[0].contains("Valid") && expected[1].contains("Invalid"));
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(2, usize::from) {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    hint::spin_loop();
                }
            });
        }
        let repeats = scope.spawn(|| (0..200).for_each(|_| assert_eq!(answers(), expected)));
        let outcome = repeats.join();
        is_done.store(true, Ordering::Relaxed);
        assert!(outcome.is_ok());
    });
}

#[test]
#[ignore = "needs python3"]
fn synthesised_python_is_valid_under_probes() {
    let mut purposes = 0;
    for entry in fs::read_dir(repository("fixtures/suite")).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        // The others refer to a neighbour.
        if path.extension() == Some("msc".as_ref()) && !path.to_string_lossy().contains("inres_") {
            let chart = chart(&text);
            let table = tp_validity::synthesise(chart.purpose.as_ref().unwrap(), &plain()).unwrap();
            let source = to_python(&table, &chart.name);
            let validation = validate_text(&chart, "a.py", &source, &probing());
            assert_eq!(
                validation.status,
                Status::Valid,
                "{validation:#?}\n{source}"
            );
            purposes += 1;
        }
    }
    assert!(purposes >= 5);
}

#[test]
#[ignore = "needs python3"]
fn each_operator_and_template_is_written_validly_in_python() {
    let mut options = probing();
    // Nothing tells a program what `*` stands for in these lists.
    for key in ["LIST.1.2", "LIST.2.1", "LIST.2.3", "OPTIONAL.2"] {
        options.samples.insert(key.to_owned(), parse_value("5"));
    }
    for chart in language_charts() {
        let table = tp_validity::synthesise(chart.purpose.as_ref().unwrap(), &plain()).unwrap();
        let validation = validate_text(&chart, "a.py", &to_python(&table, &chart.name), &options);
        assert_eq!(
            validation.status,
            Status::Valid,
            "{}: {validation:#?}",
            chart.name
        );
    }
}

fn check_ping_examples(language: &str, file: &str) {
    let ping = chart(&read("fixtures/python/ping.msc"));
    for example in examples("docs/programs.md", language) {
        let validation = validate_text(&ping, file, &example, &probing());
        assert_eq!(summary(&validation), "valid", "{example}");
    }
}

#[test]
fn the_shell_example_of_the_manual_is_valid() {
    check_ping_examples("sh", "a.sh");
}

#[test]
#[ignore = "needs python3"]
fn the_python_examples_of_the_manual_are_valid() {
    check_ping_examples("python", "a.py");
}
