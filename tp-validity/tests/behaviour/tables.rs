use msc_syntax::{Source, render};
use tp_validity::Table;

fn messages(text: &str) -> String {
    let (_, diagnostics) = Table::parse(Source::new("m.tc", text));
    let shown = diagnostics.iter().map(|it| {
        let help = it.help.as_deref().unwrap_or_default();
        format!("  {}\n    {help}\n", render::short(it))
    });
    format!("{text:?}\n{}", shown.collect::<String>())
}

#[test]
fn each_mistake_gives_one_message_with_a_fix() {
    let texts = [
        "",
        "p ! a -> pass",
        "start p ! a -> next\nnext: p ? b -> start",
        "s: p a -> pass",
        "s: p ! -> pass",
        "s: p ! a pass",
        "s: p ! a => pass",
        "s: p ! a ->",
        "s: p ! a -> pass p ? b -> fail",
        "s: p ! a(1 -> pass",
        "s: p ! a(\"x) -> pass",
        "s: p ! 'a -> pass",
        "s: * ! a -> pass",
        "s: p ! a(1..2) -> pass",
        "s: afetr 5 -> pass",
        "s: after -> pass",
        "s: after soon -> pass",
        "s: after -1 -> pass",
        "s: after 5 since -> pass",
        "s: mark sent -> t\nt: after 5 since snet -> pass",
        "s: p ! a -> done\ndone: pass",
        "s: p ! a -> pas",
        "s: p ? a -> elsewhere\n p ? b -> elsewhere",
        "s: p ! a -> s\ns: p ! b -> pass",
        "s: p ! a -> pass\npass:",
        "s: p ? a -> pass\n p ! b -> pass",
        "s: p ! a -> pass\nt: p ! b -> u\nu: p ! c -> pass",
        "s: * ? * -> fail\n p ? b -> pass",
        "s: after 1 -> fail\n after 2 -> pass",
    ];
    insta::assert_snapshot!(texts.map(messages).join("\n"));
}

#[test]
fn a_table_is_read_however_it_is_spelt() {
    let text = "# note\r\n1:\u{a0}гость ! 'it''s a'(\"#)\", 'A1'O)->Zwei # why\r\
                Zwei:\n\t* ?200-> PASS\n AFTER 1 min SINCE start -> mark\nmark: mark m -> done\ndone:";
    let (table, diagnostics) = Table::parse(Source::new("m.tc", text));
    assert_eq!(diagnostics, []);
    let written = table.unwrap().to_string();
    let expected = "1:    гость ! 'it''s a'(\"#)\", 'A1'O) -> Zwei\nZwei: * ? 200 -> pass\n      \
                    after 60s since start -> mark\nmark: mark m -> done\ndone:\n";
    assert_eq!(written, expected);
    let (again, _) = Table::parse(Source::new("m.tc", written));
    assert_eq!(again.unwrap().to_string(), expected);
}

#[test]
fn a_file_that_is_no_table_gives_a_bounded_number_of_errors() {
    let (table, errors) = Table::parse(Source::new("m.tc", "(\n".repeat(100_000)));
    assert!(table.is_none());
    assert_eq!(errors.len(), msc_syntax::MAX_SYNTAX_ERRORS);
}

#[test]
fn a_rule_is_shadowed_by_one_that_stands_far_above_it() {
    let between: String = (0..100).map(|it| format!("p ? m{it} -> pass\n")).collect();
    let text =
        format!("s: * ? a -> pass\nafter 1 -> fail\n{between}p ? a(1) -> fail\nafter 2 -> pass");
    let (_, diagnostics) = Table::parse(Source::new("m.tc", text));
    let rules: Vec<_> = diagnostics
        .iter()
        .map(|it| it.primary.place.text())
        .collect();
    assert_eq!(rules, ["p ? a(1) -> fail", "after 2 -> pass"]);
}
