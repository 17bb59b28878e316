//! One mistake gives one message, and its fix fixes it.

use msc_syntax::render::{self, Style};

use crate::{apply, chart, parse};

/// Holds the one error in each text to a snapshot, and checks that its fix leaves none.
fn check(snapshot: &str, texts: impl IntoIterator<Item = String>) {
    let show = |text: String| {
        let diagnostics = parse(&text).diagnostics;
        let all: Vec<_> = diagnostics.iter().map(render::short).collect();
        assert_eq!(all.len(), 1, "{text}\n{all:#?}");
        for fix in &diagnostics[0].fixes {
            let fixed = apply(&text, &fix.edits);
            assert_eq!(parse(&fixed).diagnostics, [], "{fixed}");
        }
        render::human(&diagnostics[0], Style::Plain)
    };
    let shown = texts.into_iter().map(show).collect::<Vec<_>>().join("\n");
    insta::assert_snapshot!(snapshot, shown);
}

#[test]
fn punctuation() {
    check(
        "punctuation",
        [
            "p: out m to q\nq: in m from p;",
            "p: out m to q:\nq: in m from p;",
            "p: label e out m to q;",
            "p out m to q;",
            "p q: condition Up;",
            "p: out m 1 to q;",
            "p: out m to q;;",
            "p: out m(1, 2 to q;\nq: in m(1, 2) from p;",
            "p: out m({a 1) to q;",
            "p: action 'one;\np: action 'two';",
            "p: action 'one'; /* never closed",
            "p: out m to q ‘why’;",
            "# a remark\np: stop;",
            "p: out m to q 'why';",
        ]
        .map(chart),
    );
}

#[test]
fn words() {
    check(
        "words",
        [
            "p: otu m to q;",
            "p: conditon Up;",
            "p: out m from q;",
            "p: in m form q;",
            "p: out m q;",
            "p: out to q;",
            "p: out m to;",
            "p: out m to found;",
            "p: m(1) to q;",
            "p: send m to q;",
            "p: out m to q befor e;",
            "p: condition pass sharde q;",
            "p: condition pass q;",
            "p: condition when n > 0;",
            "p: condition wehn Up;",
            "p: label e; condition Up;",
            "msg m: (int);",
            "p: reference (A alt B;",
        ]
        .map(chart),
    );
}

#[test]
fn a_broken_event_takes_its_time_clause_with_it() {
    for event in ["in m(1 from q", "in m q", "in m _ =: x) from q"] {
        let text = chart(&format!("p: {event}; time e [3, 5];"));
        assert_eq!(parse(&text).diagnostics.len(), 1, "{text}");
    }
}

#[test]
fn time() {
    check(
        "time",
        [
            "p: out m to q; time [3);",
            "p: out m to q; time 3;",
            "p: out m to q; time [1 3];",
            "p: out m to q; tiem [1, 3];",
            "p: condition Up; time [3];",
            "p: starttimer T 5;",
            "p: starttimer T [5;",
        ]
        .map(chart),
    );
}

#[test]
fn frames() {
    check(
        "frames",
        [
            "p, q: alt begin;\n  p: stop;\nalt;\n  q: stop;\np: action 'later';",
            "p, q: alt begin;\n  p: alt begin;\n    p: stop;\n  alt;\n    q: stop;\nalt end;",
            "p, q: alt begin;\n  p: opt begin;\n    p: stop;\nalt;\nalt end;",
            "p, q: alt begin;\n  p: stop;\nalt;",
            "p, q: alt;\n  p: stop;\nalt;\nalt end;",
            "p, q: alt begin;\n  p, q: alt;\n  alt end;\nalt end;",
            "p, q: alt begin;\nopt end;",
            "p, q: alt begin;\nendalt;",
            "p, q: opt begin;\nend;",
            "p, q: opt begin;\nopt;",
            "p, q: atl begin;\nalt;\nalt end;",
            "p, q: loop begin <1, 2>;\nloop end;",
            "p, q: loop <1, 2 begin;\nloop end;",
            "p, q: begin;\nalt;\nalt end;",
            "alt end;",
        ]
        .map(chart),
    );
}

#[test]
fn graphs() {
    let graph = |node| format!("msc h;\ninitial connect a;\n{node}\nb: final;\nendmsc;");
    check(
        "graphs",
        [
            "a: refrence W connect b;",
            "a: reference W conect b;",
            "a: reference W b;",
            "a reference W connect b;",
            "a: W connect b;",
            "a: reference W time [1, 2] connect b;",
            "a: reference W time [1, 2, 3]; top b [1]; connect b;",
            "a: expr c; c: end;",
        ]
        .map(graph),
    );
}

#[test]
fn files() {
    check(
        "files",
        [
            "",
            "/* to do */",
            "# drawn by mscgen\nmsc {\n  a, b;\n  a -> b;\n}",
            "Dear all,\nthe chart is attached.",
            "p: instance;\nendinstance;\nendmsc;",
            "msc a;\nout m to q;\nin n from q;\nendmsc;",
            "msc a;\np: instance;\nendinstance;\n",
            "msc a;\nmsc b;\nendmsc;",
            "msc;\nendmsc;",
            "msg m: (int);\nmsg n;\nmsc a;\nendmsc;",
            "mscdocument d /* MSC OR */;\nmscdocument e;\nendmscdocument;",
        ]
        .map(String::from),
    );
}

#[test]
fn independent_mistakes_are_each_reported() {
    let body = "p: out m to q\nq: in m to p;\np: otu n to q;\nq: in n(1 from p;\np, q: opt begin;";
    let diagnostics = parse(&chart(body)).diagnostics;
    let lines: Vec<_> = diagnostics
        .iter()
        .map(|it| it.primary.place.position().line)
        .collect();
    assert_eq!(lines, [3, 4, 5, 6, 7]);
}

#[test]
fn data() {
    check(
        "data",
        [
            "p: n := n + 1;",
            "p: opt begin; when (n > 0); opt end;",
            "p: alt begin; alt; otherwise; alt end;",
            "p: loop begin; background; loop end;",
            "p: condition (n > 0);",
            "p: condition when (n > 0) and (n < 5);",
            "p: condition when not (n > 0);",
            "p: loop <0, n > 1> begin; loop end;",
            "p: in ? from q;",
            "p: in * form q;",
            "p, q: stpo;",
        ]
        .map(chart),
    );
}

#[test]
fn habits_from_other_notations() {
    check(
        "habits",
        [
            "p -> q: m(1);\nq -->> p: all is well\np<-env: n\n",
            "p: alt begin;\nin a from env;\nelse;\nin b from env;\nelse\nin c from env;\nalt end;",
            "p: send m to q;\nq: receive m from p;\nq: recv n from env;",
            "p: out m to q\nq: in m from p\nq: condition pass\n",
            "p: stop;\n<<<<<<< ours\nq: out m to p;\n=======\nq: out n to p;\n>>>>>>> theirs\n",
        ]
        .map(chart),
    );
}

#[test]
fn each_chart_with_a_habit_counts_as_broken() {
    let parsed = parse("msc a;\np -> q: m\nendmsc;\nmsc b;\np -> q: m\nendmsc;");
    assert_eq!(parsed.diagnostics.len(), 1);
    assert!(parsed.tree.charts.iter().all(|it| it.has_syntax_errors));
}
