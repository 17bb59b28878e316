//! A stand-in must not let pass what the real thing would not, nor blame a right test case.

use crate::results;
use crate::sandbox::Sandbox;

/// Each case is a name, the body of a test case, the body of its chart, and the status with its codes.
#[track_caller]
fn check(definitions: &str, toml: &str, cases: &[(&str, &str, &str, &str)]) -> Sandbox {
    let (mut module, mut charts) = (format!("module M {{ {definitions}\n"), String::new());
    let mut expected = Vec::new();
    for (name, test_case, chart, outcome) in cases {
        module +=
            &format!("testcase {name}() runs on C system S {{ {test_case}; setverdict(pass) }}\n");
        charts += &format!("msc {name}; {chart}; condition pass; endmsc;\n");
        let (status, codes) = outcome.split_at(outcome.find(' ').unwrap_or(outcome.len()));
        expected.push(format!("{status} {name} M.ttcn:{name}{codes}"));
    }
    module += "}";
    let sandbox = Sandbox::new(&[("M.ttcn", &module), ("m.msc", &charts), ("tpv.toml", toml)]);
    assert_eq!(results(&sandbox, "."), expected);
    sandbox
}

#[test]
#[ignore = "needs Titan"]
fn nothing_passes_on_a_closed_connection() {
    let definitions = "
      type record Data { integer connId, octetstring bytes }
      type record Result { integer errorCode optional, integer connId optional }
      type port P message { inout Data }
      type component C { port P p; var integer a, b } type component S { port P p }
      external function f_connect(inout P p) return Result;
      external function f_close(inout P p, integer id) return Result;
      external function f_send(inout P p, Data data, out integer count) return Result;
      external function f_get_sender(inout P p, integer connId) return charstring;
      function open() runs on C { map(self:p, system:p); a := f_connect(p).connId }
      function ask() runs on C { p.send(Data:{ a, '0102'O }) }
      function hear() runs on C { p.receive(Data:{ a, ? }) }";
    let chart = "p: out Data(bytes := '0102'O) to env; in Data from env";
    let counted = "open(); f_send(p, { a, '0102'O }, b); hear(); if (b != 2) { setverdict(fail) }";
    let sandbox = check(
        definitions,
        "",
        &[
            (
                "sends_late",
                "open(); f_close(p, a); ask(); hear()",
                chart,
                "invalid waits-forever",
            ),
            (
                "closes_early",
                "open(); ask(); f_close(p, a); hear()",
                chart,
                "invalid undefined",
            ),
            (
                "closes_other",
                "open(); b := f_connect(p).connId; ask(); f_close(p, b); hear()",
                chart,
                "valid",
            ),
            (
                "opens_other",
                "open(); ask(); f_connect(p); hear()",
                chart,
                "valid",
            ),
            (
                "reconnects",
                "open(); f_close(p, a); a := f_connect(p).connId; ask(); hear()",
                chart,
                "valid",
            ),
            ("counts", counted, chart, "valid"),
            (
                "asks_sender",
                "open(); ask(); hear(); f_get_sender(p, a)",
                chart,
                "valid",
            ),
        ],
    );
    let done = sandbox.tpv("validate . --chart sends_late");
    done.says("is lost, since the test case has closed connection 1");
}

#[test]
#[ignore = "needs Titan"]
fn an_emulation_answers_only_while_it_runs() {
    let definitions = "
      type port P message { inout charstring } with { extension \"internal\" }
      type component E { port P up } type component C { port P p; var E e } type component S {}
      function main() runs on E {}
      function make() runs on C { e := E.create alive; connect(self:p, e:up) }";
    let chart = "p: out ask to env; in yes from env";
    let (ask, hear) = ("p.send(\"ask\")", "p.receive");
    check(
        definitions,
        "[titan]\nemulations = [\"E\"]",
        &[
            (
                "started",
                &format!("make(); e.start(main()); {ask}; {hear}"),
                chart,
                "valid",
            ),
            (
                "started_late",
                &format!("make(); {ask}; e.start(main()); {hear}"),
                chart,
                "valid",
            ),
            (
                "never",
                &format!("make(); {ask}; {hear}"),
                chart,
                "invalid undefined",
            ),
            (
                "stopped",
                &format!("make(); e.start(main()); {ask}; e.stop; {hear}"),
                chart,
                "invalid undefined",
            ),
        ],
    );
}

#[test]
#[ignore = "needs Titan"]
fn fields_that_the_chart_leaves_out_hide_no_fault() {
    let definitions = "
      type record Head { integer id, integer serial, integer flags optional }
      type record Pdu { Head head }
      type port P message { inout Pdu }
      type component C { port P p; var Pdu got } type component S { port P p }
      function hear() runs on C { map(self:p, system:p); p.receive(Pdu:?) -> value got }";
    let echo = "p: in Pdu(head := {id := 3} =: h) from env; out Pdu(head := h) to env";
    let send = "map(self:p, system:p); p.send(Pdu:{{ 1, 2, 5 }})";
    let sending = |head| format!("p: out Pdu(head := {head}) to env");
    check(
        definitions,
        "",
        &[
            ("echoes", "hear(); p.send(got)", echo, "valid"),
            (
                "changes",
                "hear(); got.head.serial := 99; p.send(got)",
                echo,
                "invalid unexpected-send",
            ),
            (
                "adds",
                "hear(); got.head.flags := 1; p.send(got)",
                echo,
                "invalid unexpected-send",
            ),
            (
                "if_present",
                send,
                &sending("{flag := 4 ifpresent}"),
                "error tester-error",
            ),
            (
                "other_than",
                send,
                &sending("complement({flag := 5})"),
                "error tester-error",
            ),
            (
                "spelt_right",
                send,
                &sending("complement({flags := 4})"),
                "valid",
            ),
        ],
    );
}

#[test]
#[ignore = "needs Titan"]
fn an_instance_stands_for_one_port() {
    let definitions = "type port P message { inout charstring }
      type component C { port P a, b } type component S { port P a, b }
      function both() runs on C { map(self:a, system:a); map(self:b, system:b) }";
    let chart = "a: out hello to env";
    let sandbox = check(
        definitions,
        "[titan.ports]\na = \"b\"\n[purpose.undeclared.titan.ports]\na = \"a\"",
        &[
            ("right", "both(); b.send(\"hello\")", chart, "valid"),
            (
                "wrong",
                "both(); a.send(\"hello\")",
                chart,
                "invalid unexpected-send",
            ),
            (
                "undeclared",
                "both(); a.send(\"hello\")",
                "b: out hello to env; a: out hello to env",
                "valid",
            ),
        ],
    );
    let done = sandbox.tpv("validate . --chart undeclared");
    done.says("the instance `b` counts as the SUT");
}

#[test]
#[ignore = "needs Titan"]
fn a_translation_port_has_two_sides() {
    let definitions = "
      type record Old { integer n } type record New { integer n }
      type port Wire message { inout Old } with { extension \"provider\" }
      type port View message map to Wire { out New to Old with older(); in New from Old with newer() }
      function older(in New given, out Old made) { made := { given.n + 1 }; port.setstate(0) }
        with { extension \"prototype(fast)\" }
      function newer(in Old given, out New made) { made := { given.n - 1 }; port.setstate(0) }
        with { extension \"prototype(fast)\" }
      type component C { port View p } type component S { port Wire p }";
    let test_case = "map(self:p, system:p); p.send(New:{ 1 }); p.receive(New:{ 5 })";
    check(
        definitions,
        "",
        &[
            (
                "upper",
                test_case,
                "p: out New(1) to env; in New(5) from env",
                "valid",
            ),
            (
                "lower",
                test_case,
                "p: out Old(2) to env; in Old(6) from env",
                "valid",
            ),
        ],
    );
}
