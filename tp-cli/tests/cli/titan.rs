//! TTCN-3 suites, as a user meets them.

use crate::results;
use crate::sandbox::Sandbox;

#[test]
#[ignore = "needs Titan"]
fn each_planted_fault_is_found() {
    let found = results(&Sandbox::with_fixtures(), "--probe fixtures/titan");
    let found = found.iter().map(|it| it.replace("fixtures/titan/", ""));
    let mut expected = Vec::new();
    for (name, status, code) in [
        ("close_session", "invalid", "timer-too-short"),
        ("echo_data", "invalid", "wrong-verdict"),
        ("open_session", "invalid", "wrong-verdict"),
        ("refuse_stranger", "lax", "passes-on-deviation"),
        ("two_clients", "invalid", "wrong-verdict"),
    ] {
        expected.push(format!("{status} {name} Faulty.ttcn:{name} {code}"));
        expected.push(format!("valid {name} Valid.ttcn:{name}"));
    }
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn a_missing_compiler_is_named_once_and_the_rest_still_runs() {
    let script = "tpv=$(command -v tpv); unset TTCN3_DIR
                  PATH=/nowhere \"$tpv\" validate fixtures/titan fixtures/suite";
    let done = Sandbox::with_fixtures().sh(script).exits(2);
    let fix = "apt install eclipse-titan g++";
    assert_eq!(done.output.matches(fix).count(), 1, "{}", done.output);
    done.says("10 valid");
}

#[test]
#[ignore = "needs Titan"]
fn a_compile_error_shows_the_message_of_titan() {
    let module = "\u{feff}module M { type component C {}\r
                  testcase ask() runs on C { one(); two() } }";
    let sandbox = Sandbox::new(&[("ask.msc", &crate::purpose("ask")), ("m.ttcn", module)]);
    let done = sandbox.tpv("validate .").exits(2);
    let done = done.says(" cannot compile the test case: m.ttcn:2:");
    done.says("with name `two'");
}

#[test]
#[ignore = "needs Titan"]
fn a_fault_of_the_cache_or_the_compiler_is_an_error() {
    let module = "module M { type component C {} testcase ask() runs on C {} }";
    let sandbox = Sandbox::new(&[("ask.msc", &crate::purpose("ask")), ("m.ttcn", module)]);
    let done = sandbox.sh("TPV_CACHE_DIR=m.ttcn/cache tpv validate ask.msc");
    done.exits(2).says("set TPV_CACHE_DIR");
    for (script, cause) in [
        ("kill -KILL $$", "compiler was ended from outside"),
        ("echo 'namespace M {' > M.cc", "as on a full disk"),
    ] {
        sandbox.write("titan/bin/compiler", format!("#!/bin/sh\n{script}\n"));
        let command = "chmod +x titan/bin/compiler
                       TTCN3_DIR=titan TPV_CACHE_DIR=cache tpv validate ask.msc";
        sandbox.sh(command).exits(2).says(cause);
    }
}
