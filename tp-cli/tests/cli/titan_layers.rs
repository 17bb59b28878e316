//! TTCN-3 suites with a library, test ports and emulations, which are validated as they are.

use crate::results;
use crate::sandbox::Sandbox;

const TESTS: &str = "fixtures/layered/tests";

/// The fixtures, with `from` replaced by `to` in a file of the layered suite.
pub fn edited(file: &str, from: &str, to: &str) -> Sandbox {
    let (sandbox, path) = (Sandbox::with_fixtures(), format!("{TESTS}/{file}"));
    let text = sandbox.read(&path);
    assert!(text.contains(from), "{from}");
    sandbox.write(&path, text.replacen(from, to, 1));
    sandbox
}

/// The status and the codes of each result.
fn outcomes(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let shorten = |line: String| {
        let mut words: Vec<_> = line.split(' ').collect();
        words.remove(2);
        words.join(" ")
    };
    let all = results(sandbox, arguments);
    all.into_iter().map(shorten).collect()
}

#[test]
#[ignore = "needs Titan"]
fn each_planted_fault_is_found_and_no_file_is_touched() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.sh("cp -r fixtures/layered before").exits(0);
    assert_eq!(
        outcomes(&sandbox, &format!("--probe {TESTS}")),
        [
            "invalid TC_delete quick-answer",
            "lax TC_get_missing passes-on-deviation",
            "valid TC_ping",
            "valid TC_put_get"
        ]
    );
    sandbox.sh("diff -r fixtures/layered before").exits(0);
}

#[test]
#[ignore = "needs Titan"]
fn the_report_says_what_was_replaced() {
    let done = Sandbox::with_fixtures().tpv(&format!("validate {TESTS}"));
    [
        "Console.ttcn:5:3: note[stand-in]: `f_console_reset` is not run",
        "the control function `f_store_connect` does nothing, and succeeds",
        "`Store_Emulation_CT` are not run, and count as part of the SUT",
        "Store_Control.cc:1:1: note[stand-in]: this file is left out",
        "`f_store_close` is not run, and is seen as the message `close`",
        "the chart sees the decoded side of `Store_CODEC_PT`",
    ]
    .iter()
    .fold(done, |done, text| done.says(text));
}

#[test]
#[ignore = "needs Titan"]
fn a_module_parameter_of_the_configuration_file_counts() {
    let arguments = format!("{TESTS}/TC_ping.msc");
    let sandbox = edited("Store_Tests.cfg", "mp_guard := 3.0", "mp_guard := 1.0");
    assert_eq!(
        outcomes(&sandbox, &arguments),
        ["invalid TC_ping timer-too-short"]
    );
    let toml = format!("{TESTS}/tpv.toml");
    sandbox.write(
        &toml,
        sandbox.read(&toml) + "[titan.parameters]\nmp_guard = 3.0\n",
    );
    assert_eq!(outcomes(&sandbox, &arguments), ["valid TC_ping"]);

    let sandbox = edited("Store_Tests.cfg", "mp_guard := 3.0", "mp_guard := soon");
    sandbox
        .tpv(&format!("validate {arguments}"))
        .exits(2)
        .says("Store_Tests.cfg:8");
}

#[test]
#[ignore = "needs Titan"]
fn the_chart_can_speak_below_the_emulation() {
    let sandbox = edited("tpv.toml", "emulations = [\"Store_Emulation_CT\"]\n", "");
    let chart = "msc TC_get_missing;
        LOWER: out GET(pdu := {id := _ =: id}) to env;
        in PING(pdu := {id := 9}) from env;
        out PONG(pdu := {id := 9}) to env;
        in MISSING(pdu := {id := id}) from env;
        condition pass;
      endmsc;";
    let path = format!("{TESTS}/TC_get_missing.msc");
    sandbox.write(&path, chart);
    assert_eq!(outcomes(&sandbox, &path), ["valid TC_get_missing"]);
}

#[test]
#[ignore = "needs Titan"]
fn the_suites_own_function_runs_unless_its_result_is_stated() {
    let path = format!("{TESTS}/TC_put_get.msc");
    let sandbox = edited("TC_put_get.msc", "=: data}", "=: data, sum := 173}");
    assert_eq!(outcomes(&sandbox, &path), ["valid TC_put_get"]);
    let toml = format!("{TESTS}/tpv.toml");
    let stated = "[purpose.TC_put_get.titan.results]\nf_sum = \"5\"\n";
    sandbox.write(&toml, sandbox.read(&toml) + stated);
    sandbox
        .tpv(&format!("validate {path}"))
        .exits(1)
        .says("sum := 5");
}

#[test]
#[ignore = "needs Titan"]
fn a_probe_takes_no_expected_message_for_an_unknown_one() {
    // `PING` is the first value of `kind`, and so that of a sample.
    let sandbox = edited("Store_Tests.ttcn", "tr_Pdu(STORED, 1)", "tr_Pdu(PING, 1)");
    let path = format!("{TESTS}/TC_put_get.msc");
    sandbox.write(&path, sandbox.read(&path).replace("STORED", "PING"));
    assert_eq!(
        outcomes(&sandbox, &format!("--probe {path}")),
        ["valid TC_put_get"]
    );
}

#[test]
#[ignore = "needs Titan"]
fn what_is_missing_comes_with_the_lines_to_add() {
    for (line, advice) in [
        ("sources = [\"../library\"]", "sources = "),
        ("defines = [\"STORE_ATTACH\"]", "ask for `STORE_ATTACH`"),
        (
            "config = \"Store_Tests.cfg\"",
            "file as `config` under [titan]",
        ),
        (
            "emulations = [\"Store_Emulation_CT\"]",
            "emulations = [\"Store_Emulation_CT\"]",
        ),
        ("skip = [\"f_console_*\"]", "f_console_reset"),
        ("f_store_close = \"close\"", "f_store_close = \"close\""),
    ] {
        let done = edited("tpv.toml", line, "").tpv(&format!("validate {TESTS} --filter TC_p"));
        assert_ne!(done.code, 0, "{line}");
        done.says(advice);
    }
}

#[test]
#[ignore = "needs Titan"]
fn nothing_is_compiled_after_an_edit_to_a_chart_or_to_a_parameter() {
    let script = format!(
        "cd {TESTS}; export TPV_CACHE_DIR=$PWD/../cache
         objects() {{ find ../cache -name '*.o' | sort; }}
         tpv validate TC_ping.msc && objects > ../before && test -s ../before || exit
         sed -i 's/\\[3\\]/[4]/' TC_ping.msc; sed -i 's/3\\.0/4.0/' Store_Tests.cfg
         tpv validate TC_ping.msc && objects | diff - ../before"
    );
    Sandbox::with_fixtures().sh(&script).exits(0);
}

#[test]
#[ignore = "needs Titan"]
fn arrays_map_parameters_and_the_wall_clock_work() {
    let module = r#"module M {
      type port P message { inout charstring; map param(in integer line, out integer id) }
      type component C { port P lines[2] }
      external function f_seconds() return integer;
      external function f_nap();
      testcase clock() runs on C {
        var integer id; var integer before := f_seconds();
        timer t := 3600.0;
        map(self:lines[1], system:lines[1]) param(1, id);
        t.start; t.timeout; f_nap();
        lines[1].send(int2str(f_seconds() - before) & " on " & int2str(id));
        setverdict(pass);
      }
    }"#;
    let code = r#"#include <time.h>
      #include <unistd.h>
      #include "M.hh"
      namespace M { INTEGER f__seconds() { return (int)time(0); } void f__nap() { sleep(100); } }"#;
    let chart = "msc clock; lines_1: starttimer t [3700]; timeout t;
                 out charstring(\"3700 on 42\") to env; condition pass; endmsc;";
    let sandbox = Sandbox::new(&[
        ("M.ttcn", module),
        ("Clock.cc", code),
        ("clock.msc", chart),
        ("tpv.toml", "[titan.results]\n\"P.id\" = \"42\"\n"),
    ]);
    sandbox.tpv("validate .").exits(0).says("1 pair: 1 valid");
}

#[test]
#[ignore = "needs Titan"]
fn many_test_cases_without_charts_are_one_line() {
    let others: String = (0..200)
        .map(|it| format!("testcase t{it}() runs on C {{}}\n"))
        .collect();
    let module = format!(
        "module M {{ type port P message {{ inout charstring }} type component C {{ port P p }}
         testcase ask() runs on C {{ map(self:p, system:p); p.send(\"ask\"); setverdict(pass) }}
         {others} }}"
    );
    let chart = "msc ask; p: out ask to env; condition pass; endmsc;";
    let done = Sandbox::new(&[("M.ttcn", &module), ("ask.msc", chart)]).tpv("validate .");
    assert!(done.output.lines().count() < 8, "{}", done.output);
    done.exits(0).says("200 test cases");
}

#[test]
#[ignore = "needs Titan"]
fn a_chart_that_names_the_components_port_does_not_blame_the_test_case() {
    let module = r#"module M {
      type port P message { inout charstring }
      type component C { port P own }
      type component S { port P wire }
      testcase ask() runs on C system S { map(self:own, system:wire); own.receive; setverdict(pass) }
    }"#;
    let chart = "msc ask; own: in hello from env; condition pass; endmsc;";
    let sandbox = Sandbox::new(&[("M.ttcn", module), ("ask.msc", chart)]);
    let done = sandbox.tpv("validate .").exits(2);
    done.says("its port of that name to `wire`")
        .says("own = \"own\"");
    sandbox.write("tpv.toml", "[titan.ports]\nown = \"own\"\n");
    sandbox.tpv("validate .").exits(0);
}
