//! The line protocol and the care of processes, with shell scripts as test cases.

mod common;

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use common::{assert_contains, play};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tp_testers::{CommandError, Program, ProgramSettings};
use tp_validity::Tester;

const FUNCTIONS: &str = r#"
    wait_() { echo '{"type":"wait"}'; read -r line; }
    pass() { echo '{"type":"verdict","verdict":"pass"}'; }
"#;

fn program(command: &str, settings: ProgramSettings) -> Result<Program, CommandError> {
    Program::from_command(command, "a {file}", Path::new("b; c.msc"), settings)
}

fn script_with(settings: ProgramSettings, script: &str) -> Program {
    let script = format!("{FUNCTIONS}{script}");
    program(&shell_words::join(["sh", "-c", &script]), settings).unwrap()
}

fn script(script: &str) -> Program {
    script_with(ProgramSettings::default(), script)
}

fn impatient(script: &str) -> Program {
    let mut settings = ProgramSettings::default();
    settings.timeout = Duration::from_millis(300);
    script_with(settings, script)
}

fn eventually(what: &str, is_true: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_true() {
        assert!(started.elapsed() < Duration::from_secs(20), "{what}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// An orphan may stay a zombie, where nobody reaps them.
fn assert_all_end(numbers: &str) {
    assert_ne!(numbers.trim(), "");
    for number in numbers.split_whitespace() {
        let pid = Pid::from_raw(number.parse().unwrap()).unwrap();
        eventually(&format!("process {number} must end"), || {
            let status = fs::read_to_string(format!("/proc/{number}/stat"));
            rustix::process::test_kill_process(pid).is_err()
                || status.is_ok_and(|status| status.contains(") Z "))
        });
    }
}

#[test]
fn messages_and_time_cross_in_both_directions() {
    let tester = script(
        r#"echo '{"type":"send","port":"p","message":200,"args":{"id":[1,null],"b":"x"}}'
        echo '{"type":"wait","timeout":0.30000000000000004}'; read -r line; echo "> $line"
        wait_; echo "> $line"; pass"#,
    );
    let (story, evidence) = play(&tester, &["+0.25s", "q?b('AB'O, ok := {a := busy})"]);
    assert_eq!(
        story,
        r#"p!200(id := {1, omit}, b := "x") wait(300ms) wait pass"#
    );
    assert_eq!(
        evidence.log,
        r#"> {"type":"elapse","seconds":0.25}
> {"type":"receive","port":"q","message":"b","args":["'AB'O",{"a":"busy"}],"names":[null,"ok"]}"#
    );
}

#[test]
fn a_timeout_that_is_rounded_down_elapses_whole() {
    let wait = r#"echo '{"type":"wait","timeout":8.8e-16}'; read -r line; echo "$line" >&2; pass"#;
    let (story, evidence) = play(&script(wait), &["+0s"]);
    assert_eq!(story, "wait(0ns) pass");
    assert_eq!(evidence.log, r#"{"type":"elapse","seconds":8.8e-16}"#);
}

#[test]
fn an_exit_with_no_verdict_leaves_its_status_and_log() {
    let (story, evidence) = play(&script("echo oh >&2; exit 3"), &[]);
    let never_speaks =
        "undefined: exits with no verdict, and has written no line of the tester protocol";
    assert!(story.starts_with(never_speaks), "{story}");
    let speaks = script(r#"echo '{"type":"send","port":"p","message":"m"}'"#);
    assert_eq!(play(&speaks, &[]).0, "p!m undefined: exits with no verdict");
    assert_eq!(evidence.exit.as_deref(), Some("exit status 3"));
    assert_eq!(evidence.log, "oh");
    let (_, evidence) = play(&script("kill -USR1 $$"), &[]);
    assert_eq!(evidence.exit.as_deref(), Some("signal SIGUSR1"));
}

#[test]
fn a_run_that_is_cut_short_at_a_send_leaves_the_same_evidence_each_time() {
    let send = r#"echo '{"type":"send","port":"p","message":"a"}'"#;
    for (rest, exit) in [("pass; pass", Some("exit status 0")), ("wait_", None)] {
        let tester = script(&format!("{send}; {send}; echo later; {rest}"));
        let mut run = tester.start().unwrap();
        run.step().unwrap();
        let evidence = run.finish();
        assert_eq!(
            (evidence.log.as_str(), evidence.exit.as_deref()),
            ("later", exit)
        );
    }
}

#[test]
fn a_breach_of_the_protocol_names_the_line_and_the_fix() {
    for (line, fix) in [
        ("{oops", "must be one JSON object"),
        (r#"{"type":"sned"}"#, r#""type" must be"#),
        (r#"{"type":"send","message":"a"}"#, r#"needs a "port""#),
        (r#"{"type":"wait","timeout":-1}"#, "must not be negative"),
        (
            r#"{"type":"verdict","verdict":"ok"}"#,
            r#""verdict" must be"#,
        ),
    ] {
        let (story, _) = play(&script(&format!("echo '{line}'")), &[]);
        assert_contains(&story, &format!("breaks the protocol with `{line}`"));
        assert_contains(&story, fix);
    }
}

#[test]
fn a_flood_is_cut_to_its_end() {
    let flood = "yes flood | head -c 3000000";
    let long_line = "head -c 20000000 /dev/zero; echo";
    let tester = script(&format!(
        "{flood} >&2; {long_line}; {flood}; pass; echo end"
    ));
    let (story, evidence) = play(&tester, &[]);
    assert_eq!(story, "pass");
    assert!(evidence.log.len() < 10_000, "{}", evidence.log.len());
}

#[test]
fn a_program_may_write_much_before_it_reads_much() {
    let tester = script(r#"echo '{"type":"wait"}'; yes | head -n 200000; head -n 1 | wc -c; pass"#);
    let long = format!("p?a(\"{}\")", "x".repeat(500_000));
    assert_eq!(play(&tester, &[&long]).0, "wait pass");
}

#[test]
fn a_protocol_line_has_a_limit() {
    let (story, _) = play(&script("printf '{'; cat /dev/zero"), &[]);
    assert_contains(&story, "more than 16 MiB");
}

#[test]
fn silence_and_endless_logging_overrun_the_timeout() {
    for body in ["sleep 600", "yes", "yes >&2", "trap '' TERM; sleep 600"] {
        let (story, _) = play(&impatient(body), &[]);
        assert_contains(&story, "overruns the timeout of 0.3s");
    }
}

#[test]
fn nothing_outlives_its_run() {
    for end in ["pass", "pass; sleep 600", "exit 1", "wait_", "echo {"] {
        let tester = script(&format!("trap '' TERM; sleep 600 & echo $$ $!; {end}"));
        assert_all_end(&play(&tester, &[]).1.log);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_child_that_leaves_the_group_is_ended_too() {
    let tester =
        script(r#"setsid sh -c 'echo $$; echo {\"type\":\"wait\"}; exec sleep 600' & wait"#);
    assert_all_end(&play(&tester, &[]).1.log);
}

/// The test starts itself again, as the validator that gets the signal.
#[test]
fn an_interrupt_ends_all_runs() {
    const RECORD: &str = "TPV_TEST_RECORD";
    if env::var_os(RECORD).is_some() {
        tp_testers::end_children_on_signals().unwrap();
        let body = format!("trap '' TERM; sleep 600 & echo $$ $! >\"${RECORD}\"; wait");
        script(&body).start().unwrap().step().unwrap();
        return;
    }
    let record = tempfile::NamedTempFile::new().unwrap();
    let mut validator = Command::new(env::current_exe().unwrap())
        .args(["--exact", "an_interrupt_ends_all_runs"])
        .env(RECORD, record.path())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let numbers = || fs::read_to_string(&record).unwrap();
    eventually("the run must start", || numbers().ends_with('\n'));
    kill_process(Pid::from_child(&validator), Signal::INT).unwrap();
    assert!(!validator.wait().unwrap().success());
    assert_all_end(&numbers());
}

/// The test starts itself again, as a user of the library that handles no signal.
#[test]
#[cfg(target_os = "linux")]
fn nothing_outlives_a_validator_that_is_killed() {
    const RECORD: &str = "TPV_TEST_RECORD";
    if env::var_os(RECORD).is_some() {
        let tester = script(&format!(
            r#"trap '' TERM HUP
            sleep 600 & child=$!
            env -i sleep 600 & unmarked=$!
            setsid sh -c 'echo $0 $$ >"${RECORD}"; exec sleep 600' "$$ $child $unmarked" &
            wait"#
        ));
        // The thread that starts the first child ends long before the process does.
        thread::spawn(|| play(&script("pass"), &[])).join().unwrap();
        tester.start().unwrap().step().unwrap();
        return;
    }
    for kill in [kill_process, kill_process_group] {
        let record = tempfile::NamedTempFile::new().unwrap();
        let mut validator = Command::new(env::current_exe().unwrap())
            .args(["--exact", "nothing_outlives_a_validator_that_is_killed"])
            .env(RECORD, record.path())
            .stdout(Stdio::null())
            .process_group(0)
            .spawn()
            .unwrap();
        let numbers = || fs::read_to_string(&record).unwrap();
        eventually("the run must start", || numbers().ends_with('\n'));
        kill(Pid::from_child(&validator), Signal::KILL).unwrap();
        validator.wait().unwrap();
        assert_all_end(&numbers());
    }
}

#[test]
fn a_wake_gives_real_time_back_only_if_virtual_time_has_passed() {
    let polls = |timeout: &str, pause: &str| {
        let wait = format!(r#"echo '{{"type":"wait","timeout":{timeout}}}'; read -r line"#);
        let mut settings = ProgramSettings::default();
        settings.timeout = Duration::from_secs(2);
        let tester = script_with(settings, &format!("while :; do {wait}; {pause}; done"));
        let mut run = tester.start().unwrap();
        let step = msc_semantics::value::parse_duration(timeout).unwrap();
        let started = Instant::now();
        (0_u64..)
            .take_while(|_| started.elapsed() < Duration::from_secs(3))
            .try_for_each(|_| run.step().and_then(|_| run.elapse(step)))
    };
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(polls("0.001", ":"), Ok(())));
        scope.spawn(|| assert!(polls("0", ":").is_err()));
        scope.spawn(|| assert!(polls("0.001", "sleep 0.5").is_err()));
    });
}

#[test]
fn a_fault_of_the_machine_is_an_error_and_no_finding() {
    let complains = |text: &str| format!("echo '{text}' >&2");
    let full = complains("cat: write error: No space left on device");
    for (body, end) in [
        (format!("wait_; {full}; exit 1"), "make room"),
        (format!("{full}; echo bye >&2; exit 1"), "make room"),
        ("wait_; kill -KILL $$".into(), "killed from outside"),
        ("sh -c 'kill -KILL $$'; exit $?".into(), "from outside"),
        ("wait_; ./no-such-program".into(), "status 127"),
        ("ulimit -n 3; exec 3</dev/null".into(), "ulimit -n"),
        // The program only quotes it, and then fails for a reason of its own.
        (format!("wait_; {full}; echo oh >&2; exit 1"), "undefined"),
        (format!("{full}; exit 0"), "undefined"),
    ] {
        let (story, _) = play(&script(&body), &["p?a"]);
        assert_contains(&story, end);
        assert_eq!(story.contains("error: "), end != "undefined", "{story}");
    }
    let mut settings = ProgramSettings::default();
    settings.directory = Some("/dev/null/gone".into());
    let (story, _) = play(&script_with(settings, "pass"), &[]);
    assert_contains(&story, "error: cannot start `sh` in /dev/null/gone");
}

const REUSABLE: &str = r#"echo '{"type":"verdict","verdict":"pass","reusable":true}'"#;

#[test]
fn an_offer_of_reuse_is_taken_unless_that_is_turned_off() {
    let body = format!("while echo $$; {REUSABLE}; read -r line; do :; done");
    for reuse in [true, false] {
        let mut settings = ProgramSettings::default();
        settings.reuse = reuse;
        let tester = script_with(settings, &body);
        let [first, second] = [(); 2].map(|()| play(&tester, &[]).1.log);
        assert_eq!(first == second, reuse);
        drop(tester);
        assert_all_end(&second);
    }
}

#[test]
fn an_offer_that_is_not_kept_costs_only_a_new_start() {
    let tester = script(REUSABLE);
    assert_eq!([(); 3].map(|()| play(&tester, &[]).0), ["pass"; 3]);
}

#[test]
fn names_reach_the_program_as_they_are() {
    let tester = program("printf '%s\\n' {name} x{file}", ProgramSettings::default());
    assert_eq!(play(&tester.unwrap(), &[]).1.log, "a {file}\nxb; c.msc");
}

#[test]
fn what_cannot_be_started_is_an_error() {
    let refusal = |command| program(command, ProgramSettings::default()).err();
    assert_eq!(refusal(" "), Some(CommandError::Empty));
    assert_eq!(refusal("a | b"), Some(CommandError::NeedsShell("|".into())));
    assert!(matches!(
        refusal("'a"),
        Some(CommandError::UnclosedQuote(_))
    ));

    let missing = program("./no-such-program", ProgramSettings::default()).unwrap();
    assert_contains(&play(&missing, &[]).0, "error: cannot start `./no-such");
    assert_contains(&play(&script("./no-such-program"), &[]).0, "status 127");
}
