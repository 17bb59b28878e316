//! Tables with what `tpv synth` does not write for any chart, and the messages that tell a right
//! translation from a wrong one.

use msc_syntax::Source;
use tp_validity::{Table, Tester};

use super::play;

/// The first message of a run picks the rule, and the test case sends what it has computed.
const RULES: &str = r#"
start: n := 4, low := 2, x := 1, half := 0.5, letter := "c" -> wait
wait:  p ? G(_ =: n) when (n > 9) -> show
       p ? G(_ =: m) when (m != 0 and n / m == 2) -> show
       p ? G(n) -> inconc
       p ? Own(1..9 =: k, complement(k, k + 1), _ =: j) when (12 / (j - k) > 2) -> pass
       p ? Named(b := _ =: k, a := k + 1) -> pass
       p ? Named(a := 0, b := 0) -> inconc
       p ? Empty(n..low) -> pass
       p ? Ends(!low..!n, !half..1.5, "a"..letter) -> pass
       p ? Len(? length(low..n), complement("ab") length(2) ifpresent) -> pass
       p ? Items({*, 1, *, 2 =: k}, {_, *} length(2..3)) -> pass
       p ? Opt(_ =: o, 5 ifpresent) -> optional
       p ? Opt(omit, 6) -> inconc
       p ? Either(1..3) -> pass
       p ? Either(2.5) -> inconc
       p ? Any((1 | "one") =: any) -> mixed
       p ? Union(({left := _} | {right := "r"}) =: u) -> union
       p ? Text(pattern "a*#(2)[\]\\^]\d?\n(x|y)#(,2)") -> pass
       p ? Text(pattern @nocase "\q{0,0,0,27}$.\{\}\"b") -> inconc
       p ? Swap -> swap
       p ? Time(0..9 =: t) -> marked
       p ? Flags(_ =: f, _ =: g) -> flags
       q ? * when (n < 0) -> pass
       q ? * when (n > 0) -> inconc
       * ? * -> fail
show:  p ! Show(n) -> pass
optional: p ! Optional(o, o == 1, o != omit, match(o, 1..2), match(o, 1 ifpresent)) -> pass
mixed: p ! Mixed(any == 1, any == "one", any) -> also
also:  p ! Mixed(match(any, 1), false, n + 1) -> pass
union: when (ispresent(u.left) and u.left > 0) -> pass
       when (ispresent(u.right)) -> inconc
       otherwise -> fail
swap:  p ! Swapped(x, x + 1 =: x, x * 10, n + 1 =: n, n) -> after
after: p ! Show(x + n) -> pass
flags: p ! Flagged(f and not g, f < g, f == g) -> pass
marked: mark m -> early
early: after 2 -> late
       p ? Swap -> late
late:  after t since m -> pass
       after t * half + 1 -> inconc
       p ? Swap -> late
"#;

const RUNS: &[&[&str]] = &[
    &["p?G(10)"],
    &["p?G(2)"],
    &["p?G(4)"],
    &["p?G(0)"],
    &["p?G(-2)"],
    &["p?Own(1, 3, 2)"],
    &["p?Own(1, 2, 1)"],
    &["p?Own(1, 3, 9)"],
    &["p?Named(a := 2, b := 1)"],
    &["p?Named(a := 0, b := 0)"],
    &["p?Named(a := 1, b := 2)"],
    &["p?Empty(3)"],
    &["p?Ends(3, 1.5, c)"],
    &["p?Ends(2, 1.0, a)"],
    &["p?Ends(4, 1.0, a)"],
    &["p?Ends(3, 0.5, a)"],
    &["p?Ends(3, 1.0, d)"],
    &["p?Ends(3, 1.0, aa)"],
    &["p?Len(ab, cd)"],
    &["p?Len(abcd)"],
    &["p?Len(abcde)"],
    &["p?Len(a, omit)"],
    &["p?Len(ab, ab)"],
    &["p?Len(ab, abc)"],
    &["p?Items({1, 2}, {1, 2})"],
    &["p?Items({0, 1, 2, 1, 2}, {1, 2, 3})"],
    &["p?Items({2, 1}, {1, 2})"],
    &["p?Items({1, 2}, {1})"],
    &["p?Opt(1)"],
    &["p?Opt(2, 5)"],
    &["p?Opt(omit, omit)"],
    &["p?Opt(omit, 6)"],
    &["p?Opt(1, 6)"],
    &["p?Either(2.0)"],
    &["p?Either(1.5)"],
    &["p?Either(2.5)"],
    &["p?Any(1)"],
    &["p?Any(one)"],
    &["p?Union({left := 1})"],
    &["p?Union({left := 0})"],
    &["p?Union({right := r})"],
    &[r#"p?Text("a]1\n\nxy")"#],
    &[r#"p?Text("abc\\1x\r")"#],
    &[r#"p?Text("a^1x\nxyx")"#],
    &[r#"p?Text("a-1x\n")"#],
    &["p?Text(\"\u{1b}$.{}\\\"B\")"],
    &["p?Text(\"\u{1b}$x{}\\\"B\")"],
    &["p?Swap"],
    &["q?Swap"],
    &["p?Flags(true, false)"],
    &["p?Flags(false, true)"],
    &["p?Flags(true, true)"],
    &["p?Time(0)", "p?Swap"],
    &["p?Time(2)", "+2"],
    &["p?Time(3)", "+2", "+0.5", "p?Swap", "+0.5"],
    &["p?Time(8)", "+2", "+5"],
    &["p?Time(6)", "+2", "+4"],
];

pub fn computing_table() -> Table {
    let (table, diagnostics) = Table::parse(Source::new("test.tc", RULES));
    table.unwrap_or_else(|| panic!("{diagnostics:#?}"))
}

/// `tester` must do what [`computing_table`] does.
#[track_caller]
pub fn assert_computes_as_the_table(tester: &dyn Tester) {
    let table = computing_table();
    // Only TTCN-3 names each parameter, and only a table tells a name from a string.
    let plain = |story: String| {
        let names = (1..=5).map(|it| format!("parameter{it} := "));
        names.fold(story.replace('"', ""), |story, name| {
            story.replace(&name, "")
        })
    };
    for answers in RUNS {
        let (story, evidence) = play(tester, answers);
        let wanted = plain(play(&table, answers).0);
        assert_eq!(plain(story), wanted, "{answers:?}\n{}", evidence.log);
    }
}
