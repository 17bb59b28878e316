//! Holds the cost of a Titan run to twice that of starting a test system bare.
//!
//! The bare test system is built with none of our code. Its test cases set a verdict and do no
//! more, the parallel one after it has started as many components as the fixture's does.

use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

use msc_semantics::Verdict;
use msc_semantics::value::{Argument, Value};
use tp_testers::{DEFAULT_TIMEOUT, TitanSuite};
use tp_validity::{Message, Step, Tester};

const ROUNDS: usize = 200;
const TARGET: f64 = 2.0;

const BARE_MODULE: &str = "module Bare {
  type component C {}
  function idle() runs on C { setverdict(pass) }
  testcase single() runs on C { setverdict(pass) }
  testcase parallel() runs on C {
    var C first := C.create, second := C.create;
    first.start(idle());
    second.start(idle());
    all component.done;
  }
}";
const BARE_CONFIGURATION: &str = "[LOGGING]
LogFile := \"/dev/null\"
FileMask := LOG_NOTHING
ConsoleMask := LOG_NOTHING
[MAIN_CONTROLLER]
LocalAddress := 127.0.0.1
TCPPort := 0
NumHCs := 1
[EXECUTE]
Bare.parallel
";
/// With Debian's paths.
const BARE_BUILD: &str =
    "compiler -q -w Bare.ttcn && g++ -c -DLINUX -I/usr/include/titan Bare.cc &&
  g++ -s -o single Bare.o /usr/lib/titan/libttcn3.a -lcrypto -lxml2 &&
  g++ -s -o parallel Bare.o /usr/lib/titan/libttcn3-parallel.a -lcrypto -lxml2";

fn main() -> io::Result<ExitCode> {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/titan");
    let modules = ["Session.ttcn", "Valid.ttcn"].map(|name| fixtures.join(name));
    let suite = TitanSuite::new(&modules, Default::default());

    let directory = tempfile::tempdir()?;
    env::set_current_dir(&directory)?;
    fs::write("Bare.ttcn", BARE_MODULE)?;
    fs::write("bare.cfg", BARE_CONFIGURATION)?;
    if !quiet("sh").args(["-c", BARE_BUILD]).status()?.success() {
        eprintln!("cannot build with Titan; install the packages eclipse-titan and g++");
        return Ok(ExitCode::FAILURE);
    }
    let single = compare(&suite, "open_session", bare_single)?;
    let parallel = compare(&suite, "two_clients", bare_parallel)?;
    println!("medians of {ROUNDS}; the target is a ratio of at most {TARGET}");
    Ok(ExitCode::from(u8::from(single.max(parallel) > TARGET)))
}

fn compare(suite: &TitanSuite, name: &str, start_bare: fn() -> io::Result<()>) -> io::Result<f64> {
    let test_case = suite.test_cases().iter().find(|it| it.name == name);
    let tester = suite.tester(test_case.unwrap(), DEFAULT_TIMEOUT);
    accept_all(&tester);
    // They take turns, so that a change of load bears on both.
    let (mut bare, mut runs) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let started = Instant::now();
        start_bare()?;
        bare.push(started.elapsed());
        let started = Instant::now();
        accept_all(&tester);
        runs.push(started.elapsed());
    }
    let [bare, run] = [bare, runs].map(|mut times| *times.select_nth_unstable(ROUNDS / 2).1);
    let ratio = run.div_duration_f64(bare);
    println!("{name}: bare {bare:.2?}, a run {run:.2?}, ratio {ratio:.2}");
    Ok(ratio)
}

/// Answers each `OPEN` with an `ACCEPT`.
fn accept_all(tester: &dyn Tester) {
    let mut run = tester.start().unwrap();
    let mut requests = Vec::new();
    loop {
        match run.step().unwrap() {
            Step::Send(request) => requests.push(request),
            Step::Wait { .. } => {
                let mut request = requests.pop().unwrap();
                request.arguments[1] = Argument {
                    name: None,
                    value: Value::Integer(60.into()),
                };
                let name = "ACCEPT".to_owned();
                run.deliver(&Message { name, ..request }).unwrap();
            }
            end => break assert_eq!(end, Step::Verdict(Verdict::Pass)),
        }
    }
    run.finish();
}

fn bare_single() -> io::Result<()> {
    let status = quiet("./single")
        .args(["bare.cfg", "Bare.single"])
        .status()?;
    assert!(status.success());
    Ok(())
}

fn bare_parallel() -> io::Result<()> {
    let mut controller = quiet("mctr_cli")
        .arg("bare.cfg")
        .stdout(Stdio::piped())
        .spawn()?;
    let lines = BufReader::new(controller.stdout.take().unwrap()).lines();
    let mut lines = lines.map_while(Result::ok);
    let port = lines.find_map(|line| Some(line.split_once("TCP port ")?.1.replace('.', "")));
    let host = ["-s", "127.0.0.1", "127.0.0.1", &port.unwrap()];
    assert!(quiet("./parallel").args(host).status()?.success());
    assert!(controller.wait()?.success());
    Ok(())
}

fn quiet(program: &str) -> Command {
    let mut command = Command::new(program);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}
