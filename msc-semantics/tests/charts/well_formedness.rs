//! What a user sees for each reason why a purpose cannot be tested.

use insta::assert_snapshot;

use crate::explained;

#[test]
fn choices() {
    let shown = explained(&[
        "alt begin;\n  in a from env; condition pass;\nalt;\n  in a from env; condition fail;\nalt end;",
        "alt begin;\n  in a(1..5) from env; condition pass;\nalt;\n  in a(5) from env; condition fail;\nalt end;",
        "alt begin;\n  out a to env;\nalt;\n  out b to env;\nalt end;\ncondition pass;",
        "q: instance port;\nall: alt begin;\n  p: in a from env;\n  q: out x to env;\nalt;\n  p: in b from env;\nalt end;\np: condition pass;",
        "q: instance port;\nq: out x to env;\np: alt begin;\n  in a from env;\nalt;\n  in b from env;\nalt end;\ncondition pass;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn verdicts_and_actions() {
    let shown = explained(&[
        "in a from env;\nopt begin;\n  in b from env;\nopt end;\ncondition pass;",
        "alt begin;\n  in a from env; condition pass;\nalt;\n  in b from env;\nalt end;",
        "concurrent;\n  in a from env;\n  in a from env;\nendconcurrent;\ncondition pass;",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn data_and_time() {
    let shown = explained(&[
        "out a(id) to env;\nin b(_ =: id) from env;\ncondition pass;",
        "out a to env;\ntimeout T;\ncondition fail;",
        "out a to env; time b [4, 5];\nlabel b; in b from env; time [@0, @3];\ncondition pass;",
    ]);
    assert_snapshot!(shown);
}
