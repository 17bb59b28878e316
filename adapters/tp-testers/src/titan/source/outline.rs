//! What must be known of a module before Titan has compiled it.
//!
//! This looks for a few phrases and is no parser, so a module with mistakes still shows its test
//! cases, and Titan gets to explain the mistakes.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use msc_semantics::value::{Value, parse_value};

use super::executions::{Execution, executions};
use super::subtypes::{self, Subtype};
use super::tokens::{Language, is_word, items, offset, tokens};

/// The names that a module defines and uses.
#[derive(Default)]
pub(in crate::titan) struct Outline {
    pub name: String,
    pub imports: Vec<String>,
    pub test_cases: Vec<TestCaseHeader>,
    pub executions: Vec<Execution>,
    /// Signatures too.
    pub functions: BTreeMap<String, Function>,
    /// The line of each component type, port type, function, signature and test case.
    pub lines: HashMap<String, usize>,
    /// The component types of which one is created.
    pub created: BTreeSet<String>,
    /// For each `map`, the component's port and the system's, without indices.
    pub mappings: BTreeSet<(String, String)>,
    pub port_types: HashMap<String, PortLists>,
    /// By the name of a type, or of a field, as in `Type.field`.
    pub subtypes: HashMap<String, Subtype>,
    /// The words in and after each function, altstep and test case, up to the next one.
    pub behaviours: HashMap<String, HashSet<String>>,
    /// The words from each `modulepar` to the next behaviour, which include all parameters.
    pub parameter_words: HashSet<String>,
    /// Those of them that stand before `:=`.
    pub with_default: HashSet<String>,
    /// What charts call an identifier, from the comments `// tpv: IDENTIFIER is "NAME"`.
    pub labels: HashMap<String, String>,
}

/// The start of a test case's definition.
pub(in crate::titan) struct TestCaseHeader {
    pub name: String,
    pub has_parameters: bool,
    /// The component type that holds the system ports.
    pub system: Option<String>,
}

pub(in crate::titan) struct Function {
    pub is_external: bool,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::titan) struct Parameter {
    pub name: String,
    /// The last word of its type.
    pub type_name: String,
    /// Whether it is `out`, and not `in` or `inout`.
    pub is_out: bool,
}

/// The words in the message lists of a port type.
#[derive(Default)]
pub(in crate::titan) struct PortLists {
    pub incoming: Vec<String>,
    pub outgoing: Vec<String>,
    /// Those of `map` and of `unmap`, by that word.
    pub parameters: HashMap<String, Vec<Parameter>>,
}

/// The outline of each module in a text, and the problem if the text could not be read to its end.
pub(super) fn outlines(text: &str, language: Language) -> (Vec<Outline>, Option<String>) {
    let (tokens, unclosed) = tokens(text, language);
    let modules = tokens.chunk_by(|last, next| *next != "module" || *last == "friend");
    let ends = Vec::from_iter(text.match_indices('\n').map(|it| it.0));
    let line = |token: &str| 1 + ends.partition_point(|&end| end < offset(text, token));
    let mut outlines: Vec<_> = match language {
        Language::Asn1 => asn1(&tokens).into_iter().collect(),
        Language::Ttcn3 => modules.filter_map(|it| ttcn3(text, it, &line)).collect(),
    };
    for outline in &mut outlines {
        outline.labels = text.split(['\n', '\r']).filter_map(label).collect();
    }
    let problem = match unclosed {
        Some(what) => Some(format!("{what} in it is not closed")),
        None if outlines.is_empty() => Some("it has no `module NAME { ... }`".to_owned()),
        None => None,
    };
    (outlines, problem)
}

fn label(line: &str) -> Option<(String, String)> {
    let (identifier, name) = line.trim().strip_prefix("// tpv:")?.split_once(" is ")?;
    match parse_value(name) {
        Value::String(name) => Some((identifier.trim().to_owned(), name)),
        _ => None,
    }
}

fn asn1(tokens: &[&str]) -> Option<Outline> {
    let imports = tokens.iter().skip_while(|it| **it != "IMPORTS");
    let imports: Vec<_> = imports.take_while(|it| **it != ";").collect();
    let imports = imports.windows(2).filter(|pair| *pair[0] == "FROM");
    Some(Outline {
        name: tokens.first().filter(|it| is_word(it))?.replace('-', "_"),
        imports: imports.map(|pair| pair[1].replace('-', "_")).collect(),
        ..Outline::default()
    })
}

fn ttcn3(text: &str, tokens: &[&str], line: &dyn Fn(&str) -> usize) -> Option<Outline> {
    let mut outline = match tokens {
        ["module", name, ..] if is_word(name) => Outline {
            name: (*name).to_owned(),
            executions: executions(text, tokens, line),
            ..Outline::default()
        },
        _ => return None,
    };
    let mut words = &mut HashSet::new();
    let mut follows_parameters = false;
    for at in 1..tokens.len() {
        match (tokens[at - 1], &tokens[at..]) {
            ("import", ["from", name, ..]) => outline.imports.push((*name).to_owned()),
            ("type", ["port", name, rest @ ..]) => {
                outline.port_types.insert((*name).to_owned(), lists(rest));
                outline.lines.insert((*name).to_owned(), line(name));
            }
            ("type", ["component", name, ..]) => {
                outline.lines.insert((*name).to_owned(), line(name));
            }
            ("signature", [name, "(", rest @ ..]) => {
                outline.lines.insert((*name).to_owned(), line(name));
                outline
                    .functions
                    .insert((*name).to_owned(), function(false, rest));
            }
            (name, [".", "create", ..]) => outline.created.extend([name.to_owned()]),
            ("map", ["(", rest @ ..]) => outline.mappings.extend(mapping(rest)),
            ("modulepar", _) => follows_parameters = true,
            ("type", definition) => subtypes::read(definition, &mut outline.subtypes),
            (before, [kind @ ("function" | "altstep" | "testcase"), rest @ ..]) => {
                if let [name, "(", rest @ ..] = without_modifiers(rest)
                    && is_word(name)
                {
                    if *kind == "testcase" {
                        outline.test_cases.push(heading(name, rest));
                    } else if *kind == "function" && before != "type" {
                        let function = function(before == "external", rest);
                        outline.functions.insert((*name).to_owned(), function);
                    }
                    outline.lines.insert((*name).to_owned(), line(name));
                    words = outline.behaviours.entry((*name).to_owned()).or_default();
                    follows_parameters = false;
                }
            }
            _ => {}
        }
        let token = tokens[at];
        if is_word(token) && !words.contains(token) {
            words.insert(token.to_owned());
        }
        if is_word(token) && follows_parameters {
            outline.parameter_words.insert(token.to_owned());
            if let [_, ":", "=", ..] = tokens[at..] {
                outline.with_default.insert(token.to_owned());
            }
        }
    }
    Some(outline)
}

fn without_modifiers<'a>(mut tokens: &'a [&'a str]) -> &'a [&'a str] {
    while let ["@", _, rest @ ..] = tokens {
        tokens = rest;
    }
    tokens
}

/// `tokens` follow the opening bracket of the parameters.
fn heading(name: &str, tokens: &[&str]) -> TestCaseHeader {
    let clauses = tokens.iter().copied().skip_while(|it| *it != "runs");
    TestCaseHeader {
        name: name.to_owned(),
        has_parameters: tokens.first() != Some(&")"),
        system: (clauses.take_while(|it| *it != "{").last()).map(str::to_owned),
    }
}

fn function(is_external: bool, tokens: &[&str]) -> Function {
    Function {
        is_external,
        parameters: parameters(tokens),
    }
}

/// `tokens` follow the opening bracket.
fn parameters(tokens: &[&str]) -> Vec<Parameter> {
    let parameter = |tokens: &[&str]| {
        let declared = tokens.iter().take_while(|it| **it != ":");
        let mut words = Vec::from_iter(declared.filter(|it| is_word(it)));
        let mut word = || words.pop().map_or("", |it| it).to_owned();
        Parameter {
            name: word(),
            type_name: word(),
            is_out: tokens[0] == "out",
        }
    };
    items(within_reach(tokens)).map(parameter).collect()
}

/// `tokens` follow the opening bracket of a `map`. Where a variable holds the system, its name or else
/// the usual order tells which end that is.
fn mapping(tokens: &[&str]) -> Option<(String, String)> {
    let ends = items(within_reach(tokens)).map(|end| {
        let colon = end.iter().position(|it| *it == ":")?;
        Some((
            end[0].to_lowercase().contains("system"),
            (*end.get(colon + 1)?).to_owned(),
        ))
    });
    match &ends.collect::<Option<Vec<_>>>()?[..] {
        [(true, system), (false, own)] | [(_, own), (_, system)] => {
            Some((own.clone(), system.clone()))
        }
        _ => None,
    }
}

/// Without this, each bracket that is never closed would be followed to the end of the file.
fn within_reach<'a, 'b>(tokens: &'a [&'b str]) -> &'a [&'b str] {
    let is_definition =
        |it: &&str| matches!(*it, "function" | "signature" | "map" | "unmap" | "testcase");
    &tokens[..tokens
        .iter()
        .position(is_definition)
        .unwrap_or(tokens.len())]
}

fn lists(tokens: &[&str]) -> PortLists {
    let mut lists = PortLists::default();
    let (mut is_incoming, mut is_outgoing) = (false, false);
    for (at, &token) in tokens.iter().enumerate().take_while(|it| *it.1 != "}") {
        if let ["map" | "unmap", "param", "(", rest @ ..] = &tokens[at..] {
            lists.parameters.insert(token.to_owned(), parameters(rest));
        }
        match token {
            "in" | "out" | "inout" | "map" | "unmap" | "address" | "var" | "const" => {
                is_incoming = matches!(token, "in" | "inout");
                is_outgoing = matches!(token, "out" | "inout");
            }
            _ if is_word(token) => {
                lists.incoming.extend(is_incoming.then(|| token.to_owned()));
                lists.outgoing.extend(is_outgoing.then(|| token.to_owned()));
            }
            _ => {}
        }
    }
    lists
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(text: &str) -> Outline {
        outlines(text, Language::Ttcn3).0.remove(0)
    }

    #[test]
    fn finds_only_the_definitions_of_test_cases() {
        let outline = outline(
            r#"// module Old { testcase gone() }
            module M { import from Lib { testcase theirs } friend module Other;
              type testcase Shape() runs on C;
              /* testcase hidden() */ const charstring c := "testcase \" quoted()";
              group g { private testcase first() runs on C system Lib.S { testcase.stop("x") } }
              testcase second
                (integer n) runs on C { }
              control { execute(second(1)); execute(M.second(2), 5.0) } }"#,
        );
        let headings = outline.test_cases.iter();
        let headings: Vec<_> = headings
            .map(|it| (&*it.name, it.has_parameters, it.system.as_deref()))
            .collect();
        assert_eq!(
            headings,
            [("first", false, Some("S")), ("second", true, Some("C"))]
        );
        assert_eq!(outline.name, "M");
        assert_eq!(outline.imports, ["Lib"]);
        let executed = outline.executions.iter().map(|it| &*it.test_case);
        assert_eq!(executed.collect::<Vec<_>>(), ["second", "second"]);
    }

    #[test]
    fn reads_the_parameters_of_functions_and_what_is_mapped() {
        let outline = outline(
            "# 1 \"m.ttcnpp\"\nmodule M {\n\
             external function open(inout Lib.P p, out template (omit) integer id, R r := { 1, 2 });\n\
             type function Callback(integer n);\n\
             function f() { var C c := C.create; map(system:q[1], c:p); map(self:a[i], system:b) } }",
        );
        assert_eq!(Vec::from_iter(outline.functions.keys()), ["f", "open"]);
        let parameters = outline.functions["open"].parameters.iter();
        let parameters = parameters.map(|it| (&*it.name, &*it.type_name, it.is_out));
        let expected = [
            ("p", "P", false),
            ("id", "integer", true),
            ("r", "R", false),
        ];
        assert_eq!(parameters.collect::<Vec<_>>(), expected);
        assert_eq!((outline.lines["open"], outline.lines["f"]), (3, 5));
        let mappings = outline.mappings.iter().map(|it| (&*it.0, &*it.1));
        assert_eq!(mappings.collect::<Vec<_>>(), [("a", "b"), ("p", "q")]);
        assert!(outline.created.contains("C"));
    }

    #[test]
    fn reads_the_lists_of_a_port_type() {
        let outline = outline("module M { type port P message { in A, B out C; inout D } }");
        assert_eq!(outline.port_types["P"].incoming, ["A", "B", "D"]);
        assert_eq!(outline.port_types["P"].outgoing, ["C", "D"]);
    }

    #[test]
    fn reads_the_imports_of_asn1() {
        let text = "-- note -- My-Pdus DEFINITIONS ::= BEGIN IMPORTS A FROM Their-Types; END";
        let (outlines, problem) = outlines(text, Language::Asn1);
        assert_eq!((&*outlines[0].name, problem), ("My_Pdus", None));
        assert_eq!(outlines[0].imports, ["Their_Types"]);
    }

    #[test]
    fn a_comment_ends_at_any_end_of_line() {
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(outline(&format!("// note{end}module M {{ }}")).name, "M");
        }
    }

    #[test]
    fn tells_when_a_test_case_may_be_hidden() {
        let problem = |text| outlines(text, Language::Ttcn3).1;
        assert_eq!(
            problem("module M { /* ").unwrap(),
            "a comment in it is not closed"
        );
        assert_eq!(problem("").unwrap(), "it has no `module NAME { ... }`");
    }
}
