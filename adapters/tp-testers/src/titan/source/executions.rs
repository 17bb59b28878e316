//! The `execute` statements of a module, and what they depend on.

use super::tokens::offset;

/// No message has room for more.
const MOST_CONDITIONS: usize = 4;
const LONGEST_CONDITION: usize = 200;

pub(in crate::titan) struct Execution {
    pub test_case: String,
    pub line: usize,
    /// The heads of the innermost blocks around it, from the outside in, such as `if (mp_slow)`.
    pub conditions: Vec<String>,
}

/// `tokens` are cut from `text`.
pub(super) fn executions(
    text: &str,
    tokens: &[&str],
    line: &dyn Fn(&str) -> usize,
) -> Vec<Execution> {
    let mut executions = Vec::new();
    // The index of each open round bracket, and of the one that was closed last.
    let (mut brackets, mut closed) = (Vec::new(), 0);
    // For each open block its head, and that of the block which was closed last.
    let (mut blocks, mut ended) = (Vec::<Option<String>>::new(), None);
    for at in 1..tokens.len() {
        match (tokens[at - 1], &tokens[at..]) {
            ("execute", ["(", _, ".", name, "(", ..] | ["(", name, "(", ..]) => {
                let innermost = &blocks[blocks.len().saturating_sub(MOST_CONDITIONS)..];
                executions.push(Execution {
                    test_case: (*name).to_owned(),
                    line: line(name),
                    conditions: innermost.iter().flatten().cloned().collect(),
                });
                brackets.push(at);
            }
            (_, ["(", ..]) => brackets.push(at),
            (_, [")", ..]) => closed = brackets.pop().unwrap_or(at),
            (")", [opening @ "{", ..]) if closed > 0 => {
                let keyword = tokens[closed - 1];
                let is_condition = matches!(keyword, "if" | "for" | "while" | "case" | "select");
                let head = || {
                    let head = &text[offset(text, keyword)..offset(text, opening)];
                    let head = String::from_iter(head.chars().take(LONGEST_CONDITION));
                    Vec::from_iter(head.split_whitespace()).join(" ")
                };
                blocks.push(is_condition.then(head));
            }
            ("else", ["{", ..]) => {
                let head = ended.take().filter(|it: &String| it.starts_with("if"));
                blocks.push(Some(
                    head.map_or("else".to_owned(), |it| format!("{it} … else")),
                ));
            }
            (_, ["{", ..]) => blocks.push(None),
            (_, ["}", ..]) => ended = blocks.pop().flatten(),
            _ => {}
        }
    }
    executions
}

#[cfg(test)]
mod tests {
    use super::super::tokens::{Language, tokens};
    use super::*;

    #[test]
    fn an_execution_knows_the_blocks_around_it() {
        let text = "module M { control { execute(a());
            if (mp_x and\n f(1)) { for (var integer i := 0; i < n; i := i + 1) { execute(b(i)) } }
            else { execute(M.c(), 2.0) } } }";
        let found = executions(text, &tokens(text, Language::Ttcn3).0, &|_| 1);
        let found = found
            .iter()
            .map(|it| format!("{}: {}", it.test_case, it.conditions.join(", ")));
        assert_eq!(
            found.collect::<Vec<_>>(),
            [
                "a: ",
                "b: if (mp_x and f(1)), for (var integer i := 0; i < n; i := i + 1)",
                "c: if (mp_x and f(1)) … else"
            ]
        );
    }
}
