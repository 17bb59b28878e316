//! What a user sees for each mistake in the structure of a chart.

use insta::assert_snapshot;

use crate::explained;

#[test]
fn names() {
    let shown = explained(&[
        "server: instance;\np: out a to servr;\nserver: in a from p;",
        "server: instance;\np: out a to server;\nsever: in a from p;",
        "out a to nobody;",
        "sevrer: instance;\np: out a to server;\nserver: in a from p;",
        "msc m; inst a, sevrer;\na: instance; out x to server; endinstance;\nserver: instance; in x from a; endinstance; endmsc;",
        "msc m; inst a, b;\na: instance; out x to b; out y to b; endinstance;\nq: instance; in x from a; in y from a; endinstance; endmsc;",
        "msc m; inst client;\ninstance clinet; endinstance; endmsc;",
        "msc m; inst a; inst a;\na: instance; endinstance;\na: instance; endinstance; endmsc;",
        "out a to env before secnd;\nlabel second; out b to env;",
        "label e; out a to env;\nlabel e; out b to env;",
        "out a to env;\ncondition pas;",
        "out a to env;\ncondition passed;",
        "out a to reference r;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn messages() {
    let shown = explained(&[
        "s: instance;\np: out request to s;",
        "msc m;\ninstance p;\n  out a to s;\n  in b from s;\nendinstance;\ninstance s;\n  in a from p;\nendinstance;\nendmsc;",
        "s: instance;\np: out request to s;\ns: in reqest from p;",
        "s: instance;\np: out a,1 to s;\ns: in a,2 from p;",
        "s: instance;\np: out a1 to s;\ns: in a,1 from p;",
        "s: instance;\np: out ping to s; out pnig to s;\ns: in ping from p; in ping from p;",
        "s: instance; t: instance;\np: out a to s;\nt: in a from p;",
        "s: instance;\np: out a to s;\ns: out a to p;",
        "s: instance;\np: out a to lost s;\ns: in a from p;",
        "s: instance;\np: out a to s;\ns: opt begin;\n  in a from p;\nopt end;",
        "s: instance;\np: loop <2> begin;\n  out a to s;\nloop end;\ns: in a from p;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn frames_and_axes() {
    let two = |first: &str, second: &str| {
        format!(
            "msc m;\ninstance a;\n{first}\nendinstance;\ninstance b;\n{second}\nendinstance;\nendmsc;"
        )
    };
    let part = "\nmsc part; b: action 'x'; endmsc;";
    let shown = explained(&[
        &two(
            "alt begin shared b; alt; alt end;",
            "alt begin shared a; alt end;",
        ),
        &two(
            "opt begin shared b; opt end;",
            "loop <2> begin shared a; loop end;",
        ),
        &two("opt begin shared b; opt end;", "out x to env;"),
        &two(
            "opt begin x shared b; opt end;\nopt begin y shared b; opt end;",
            "opt begin y shared a; opt end;\nopt begin x shared a; opt end;",
        ),
        &(two(
            "reference part;\nout x to env; condition pass;",
            "out y to env;",
        ) + part),
        "concurrent;\nin a from env;\nendinstance;",
        "in a from env;\nendconcurrent;",
        "q: instance;\np, q: out a to env;",
        "endinstance;\nout a to env;",
        "stop;\nout a to env;",
        "opt begin; in a from env; stop; opt end;\nin b from env; condition pass;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn references() {
    let shown = explained(&[
        "msc m; p: reference preambel; endmsc;\nmsc preamble; endmsc;",
        "msc a; p: reference b; endmsc;\nmsc b; p: reference c; endmsc;\nmsc c; p: reference a; endmsc;",
        "msc a; endmsc;\nmsc a; endmsc;",
        "msc m; p: reference part(1, 2); endmsc;\nmsc part(variables n : int); endmsc;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn high_level_charts() {
    let graph = |nodes: &str| format!("msc m;\n{nodes}\nendmsc;");
    let shown = explained(&[
        &graph("initial connect first;\nfirst: connect lsat;\nlast: final;"),
        &graph("initial connect a;\na: final;\na: final;"),
        &graph("initial connect a;\na: final;\nb: connect c;\nc: connect a;"),
        &graph("initial connect a;\na: condition Idle;"),
        &graph("initial connect a;\na: connect b;\nb: connect a;"),
        &graph("a: connect b;\nb: final;"),
    ]);
    assert_snapshot!(shown);
}

#[test]
fn order() {
    let shown = explained(&[
        "s: instance;\np: in b from s;\np: out a to s;\ns: in a from p;\ns: out b to p;",
        "s: instance; t: instance;\ns: out a to p;\nt: out b to p;\np: in a from s;\np: in b from t;",
        "s: instance;\ns: out a to p;\ns: out b to p;\np: in b from s;\np: in a from s;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn purposes() {
    let shown = explained(&[
        "msc m;\na: out x to b;\nb: in x from a;\nall: condition pass;\nendmsc;",
        "loop begin; in a from env; loop end;\ncondition pass;",
        "loop <20000000> begin; in a from env; loop end;\ncondition pass;",
        "in a(_ =: n) from env;\ncondition when (n > 0);\ncondition pass;",
        "action n := 1 +;\nout a(n) to env;\ncondition pass;",
        "condition Down;\ncondition when Up;\nout a to env; condition pass;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn a_legal_mistake_that_changes_the_traces_is_reported() {
    use crate::check;
    check(
        "in a from env; condition pass; q: instance prot; in b from env;",
        &["misspelt-name", "p?a => pass"],
    );
    let guarded = |set, asked| {
        format!(
            "condition {set}; opt begin; condition when {asked}; in a from env; opt end;
             in b from env; condition pass;"
        )
    };
    check(
        &guarded("Opened", "Opend"),
        &["misspelt-name", "p?b => pass"],
    );
    check(&guarded("State1", "State2"), &["p?b => pass"]);
    check(
        "msc m; p: instance port; reference A subst msg helo by b; condition pass; endmsc;
         msc A; p: in hello from env; endmsc;",
        &["misspelt-name", "p?hello => pass"],
    );
    check(
        "in a from env; condition Done, fial;",
        &["misspelt-verdict"],
    );
    check(
        "out a to env; starttimer T [6, 4]; timeout T; condition pass;",
        &["contradictory-time"],
    );
}
