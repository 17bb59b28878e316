//! Names in parameters that stand for something: wildcards, variables and a chart's parameters.

use crate::check;

#[test]
fn a_declared_wildcard_matches_anything() {
    check(
        "mscdocument d; wildcards any: int; some: bool;
         msc m; p: instance port; in a(any, {any some}, other) from env; condition pass; endmsc;",
        &["p?a(_, {any := _}, other) => pass"],
    );
}

#[test]
fn a_declared_variable_is_never_compared_as_a_name() {
    let chart =
        |body| format!("msc m; p: instance port variables n: int; {body} condition pass; endmsc;");
    check(&chart("in a(n) from env;"), &["unsupported"]);
    check(
        &chart("in a(n := 3) from env; out b(n) to env;"),
        &["unsupported"],
    );
    check(
        &chart("in a(_ =: n) from env; out b(n) to env;"),
        &["p?a(_ =: n) p!b(n) => pass"],
    );
}

#[test]
fn an_expression_in_a_bound_variable_is_never_compared_as_text() {
    check(
        "in a(_ =: n) from env; out b(n plus 1) to env; condition pass;",
        &["malformed-expression"],
    );
    check(
        "in a(_ =: n) from env; out b(k + 1) to env; condition pass;",
        &["read-as-text", "p?a(_ =: n) p!b(k + 1) => pass"],
    );
}

#[test]
fn a_value_does_not_replace_the_name_of_a_field() {
    check(
        "msc m; p: instance port; reference part(2); condition pass; endmsc;
         msc part(variables n: int); p: in a({n n}, n: 1, r.n, {n, 1}, 1..n) from env; endmsc;",
        &["p?a({n := 2}, {n := 1}, r.n, {2, 1}, 1..2) => pass"],
    );
}
