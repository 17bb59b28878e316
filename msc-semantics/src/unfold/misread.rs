//! Warnings for a purpose that is well-formed, but most likely does not say what its author meant.

use std::iter::repeat;

use msc_syntax::codes::{Code, LIMIT_EXCEEDED};
use msc_syntax::{Diagnostic, Place, Span, code};
use msc_value::{Template, Value, arguments_overlap, parse_arguments_with};
use rustc_hash::FxHashSet;

use super::expand::Expander;
use super::expressions::MALFORMED_EXPRESSION;
use crate::Verdict;
use crate::chart::{
    Body, Chart, ConditionKind, EventId, EventKind, Frame, Item, Operand, Operator,
};
use crate::unfolded::Event;

code!(pub(crate) READ_AS_TEXT, "read-as-text", Warning);
code!(pub(crate) ENDS_DIFFER, "ends-differ", Warning);
code!(pub(crate) GOES_ON_AFTER_FAIL, "goes-on-after-fail", Warning);
code!(pub(crate) OPERAND_NEVER_TAKEN, "operand-never-taken", Warning);

const CODES: [Code; 4] = [
    READ_AS_TEXT,
    ENDS_DIFFER,
    GOES_ON_AFTER_FAIL,
    OPERAND_NEVER_TAKEN,
];

/// One mistake gets one message. A chart with an error is not read in any way, and a parameter that
/// cannot be read may have a warning already.
pub(crate) fn drop_repeats(diagnostics: &mut Vec<Diagnostic>, is_purpose: bool) {
    let is_unread =
        |it: &&Diagnostic| it.code == LIMIT_EXCEEDED.name || it.code == MALFORMED_EXPRESSION.name;
    let line = |it: &Diagnostic| {
        (
            it.primary.place.source.name().to_owned(),
            it.primary.place.position().line,
        )
    };
    let unread = FxHashSet::from_iter(diagnostics.iter().filter(is_unread).map(line));
    diagnostics.retain(|it| match CODES.iter().any(|code| code.name == it.code) {
        true => is_purpose && !(it.code == READ_AS_TEXT.name && unread.contains(&line(it))),
        false => true,
    });
}

impl Expander<'_> {
    /// The ports have to be known.
    pub fn check_readings(&mut self) {
        let variables = FxHashSet::from_iter(self.chart.events.iter().flat_map(Event::sets));
        let mut warnings = self.parameters_read_as_text();
        for (&id, &first_event) in &self.evidence.first_events {
            let model = &*self.library.entries[id].model;
            let is_on_port = |event: EventId| {
                let event = self.chart.events.get(first_event as usize + event);
                event.is_some_and(|it| self.chart.instances[it.instance as usize].is_port)
            };
            let is_variable = |name: &str| {
                variables.contains(name)
                    || self.is_variable(name)
                    || model.parameters.variables.iter().any(|it| it == name)
            };
            warnings.extend(differing_ends(model, &is_on_port, &is_variable));
            if let Body::Basic(items) = &model.body {
                let mut walk = Walk {
                    model,
                    is_on_port: &is_on_port,
                    warnings: &mut warnings,
                };
                walk.items(items, Later::default());
            }
        }
        warnings.into_iter().for_each(|it| self.report.push(it));
    }

    fn parameters_read_as_text(&self) -> Vec<Diagnostic> {
        let mut reported = FxHashSet::default();
        let templates = self
            .port_events()
            .flat_map(|it| it.templates().zip(repeat(&it.place)));
        let warning = |(template, place): (&Template, &Place)| {
            let (text, (meant, help)) = texts(template)
                .into_iter()
                .find_map(|it| Some((it, likely_meaning(it)?)))?;
            reported
                .insert((place.source.name().to_owned(), place.span))
                .then(|| {
                    READ_AS_TEXT
                        .warning(
                            format!("the parameter `{text}` is compared as text"),
                            place.clone(),
                        )
                        .with_label(format!("it looks like {meant}"))
                        .with_help(format!(
                            "{help}; if the text is meant, put it in double quotes"
                        ))
                })
        };
        templates.filter_map(warning).collect()
    }
}

/// The parts that are matched letter by letter, though they are not in quotes.
fn texts(template: &Template) -> Vec<&str> {
    fn of_value(value: &Value) -> Vec<&str> {
        match value {
            Value::Text(text) | Value::Name(text) => vec![text],
            Value::List(items) => items.iter().flat_map(of_value).collect(),
            Value::Record(fields) => fields.iter().flat_map(|it| of_value(&it.1)).collect(),
            _ => Vec::new(),
        }
    }
    match template {
        Template::Value(value) => of_value(value),
        _ => template.parts().into_iter().flat_map(texts).collect(),
    }
}

/// What a text looks like, and how that is written.
fn likely_meaning(text: &str) -> Option<(&'static str, String)> {
    let number = |it: &str| it.trim().parse::<u64>().ok();
    let is_word = |it: &str| {
        it.starts_with(char::is_alphabetic)
            && it.chars().all(|it| it.is_alphanumeric() || it == '_')
    };
    let ends = ["-", "–", "...", "…", " to "]
        .into_iter()
        .find_map(|separator| {
            let (low, high) = text.trim_matches(['[', ']']).split_once(separator)?;
            number(low)
                .zip(number(high))
                .filter(|(low, high)| low < high)
        });
    let stem = text.trim_end_matches(['x', 'X']);
    let class = number(stem).filter(|it| *it > 0 && stem.len() < text.len() && text.len() == 3);
    let bound = ["<=", ">=", "<", ">", "!="]
        .into_iter()
        .find_map(|sign| Some((sign, number(text.strip_prefix(sign)?)?)));
    let field = text
        .split_once('=')
        .map(|it| (it.0.trim(), it.1.trim_start_matches('=').trim()));
    let is_between = |sign: &str| {
        text.split_once(sign).is_some_and(|(left, right)| {
            [left, right]
                .iter()
                .all(|it| is_word(it.trim()) || number(it).is_some())
        })
    };
    Some(if let Some((low, high)) = ends {
        ("a range", format!("a range is written `{low}..{high}`"))
    } else if class.is_some() {
        let [low, high] = ["0", "9"].map(|digit| text.replace(['x', 'X'], digit));
        ("a range", format!("a range is written `{low}..{high}`"))
    } else if let Some((sign, end)) = bound {
        let right = match sign {
            "<=" => format!("..{end}"),
            ">=" => format!("{end}.."),
            "<" => format!("..!{end}"),
            ">" => format!("!{end}.."),
            _ => format!("complement({end})"),
        };
        ("a comparison", format!("write `{right}`"))
    } else if let Some(inside) = text.strip_prefix(['“', '„', '‘', '«']) {
        let inside = inside.trim_end_matches(['”', '“', '’', '»']);
        (
            "a string with typographic quotes",
            format!("a string is written `\"{inside}\"`"),
        )
    } else if text.starts_with('{') && text.ends_with('}') {
        ("a record or a list", "one of its parts is no value and no template: write each as in `{code := 400..499, text := \"a\"}`".to_owned())
    } else if let Some((name, value)) =
        field.filter(|it| is_word(it.0) && !it.1.is_empty() && !it.1.starts_with(':'))
    {
        (
            "a parameter with a name",
            format!("write `{name} := {value}`"),
        )
    } else if ["||", "|", " or "].into_iter().any(is_between) {
        let choices = text.replace(" or ", "|");
        let choices = Vec::from_iter(
            choices
                .split('|')
                .map(str::trim)
                .filter(|it| !it.is_empty()),
        );
        (
            "a choice of values",
            format!("write `({})`", choices.join(" | ")),
        )
    } else if [" + ", " - ", " * ", " / "].into_iter().any(is_between) {
        (
            "an expression",
            "it has no variable of the chart: check the names, or bind one with `_ =: name`"
                .to_owned(),
        )
    } else {
        return None;
    })
}

fn differing_ends(
    model: &Chart,
    is_on_port: &dyn Fn(EventId) -> bool,
    is_variable: &dyn Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let parameters = |event: EventId| {
        let span = model.events[event].message()?.arguments?;
        Some(&model.source.text()[span.range()])
    };
    let mut warnings = Vec::new();
    // An end that stands in several operands may differ from one to the next.
    for message in model
        .messages
        .iter()
        .filter(|it| it.sends.len() + it.receives.len() == 2)
    {
        let (port, sut) = match [message.sends[0], message.receives[0]] {
            [port, sut] | [sut, port] if is_on_port(port) && !is_on_port(sut) => (port, sut),
            _ => continue,
        };
        let Some(ignored) = parameters(sut).filter(|it| Some(*it) != parameters(port)) else {
            continue;
        };
        let wanted = parse_arguments_with(ignored, is_variable);
        let counts = match parameters(port) {
            Some(own) if arguments_overlap(&parse_arguments_with(own, is_variable), &wanted) => {
                continue;
            }
            Some(_) => "only these count",
            None if wanted
                .iter()
                .all(|it| matches!(it.value, Template::Any | Template::AnyOrNone)) =>
            {
                continue;
            }
            None => "only this end counts, and it allows any parameters",
        };
        let warning = ENDS_DIFFER
            .warning(
                "the two ends of this message have different parameters",
                model.place(model.events[port].span),
            )
            .with_label(counts)
            .with_related(model.place(model.events[sut].span), "these are ignored")
            .with_help(
                "write the parameters that you mean at the port's end; the other end needs none",
            );
        warnings.push(warning);
    }
    warnings
}

/// What a branch may still come to after some place in it.
#[derive(Clone, Copy, Default)]
struct Later {
    /// A message of a port that comes before `pass`, and that verdict.
    passes: Option<(Span, Span)>,
    /// A `pass` with no message before it so far.
    pass: Option<Span>,
}

struct Walk<'a> {
    model: &'a Chart,
    is_on_port: &'a dyn Fn(EventId) -> bool,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Walk<'_> {
    /// Goes from the last item to the first, and tells what may come from the first on.
    fn items(&mut self, items: &[Item], mut later: Later) -> Later {
        // What follows `fail` in its own operand is meant, such as closing the connection.
        let mut after_operand = later;
        for item in items.iter().rev() {
            match item {
                Item::Event(event) if matches!(self.model.events[*event].kind, EventKind::Stop) => {
                    (later, after_operand) = Default::default();
                }
                Item::Event(event)
                    if self.model.events[*event].message().is_some()
                        && (self.is_on_port)(*event) =>
                {
                    later.passes = later
                        .pass
                        .map(|pass| (self.model.events[*event].span, pass));
                }
                Item::Condition(condition) => match condition.verdict() {
                    Some(Verdict::Pass) => later.pass = Some(condition.copies[0]),
                    Some(Verdict::Fail) => {
                        self.check_fail(condition.copies[0], after_operand);
                        (later, after_operand) = Default::default();
                    }
                    _ => {}
                },
                Item::Frame(frame) => later = self.frame(frame, later),
                // It may end the test.
                Item::Reference(_) => after_operand = Later::default(),
                _ => {}
            }
        }
        later
    }

    fn frame(&mut self, frame: &Frame, later: Later) -> Later {
        self.check_otherwise(frame);
        let mut at_end = if frame.operator == Operator::Exc {
            Later::default()
        } else {
            later
        };
        if frame.operator == Operator::Loop && !frame.runs_once() {
            let first = frame.operands.iter().find_map(|it| self.first_message(it));
            at_end.passes = first.zip(later.pass).or(at_end.passes);
        }
        let starts = Vec::from_iter(
            frame
                .operands
                .iter()
                .map(|it| self.items(&it.items, at_end)),
        );
        starts
            .into_iter()
            .find(|it| it.passes.is_some())
            .unwrap_or(later)
    }

    fn first_message(&self, operand: &Operand) -> Option<Span> {
        operand.items.iter().find_map(|item| match item {
            Item::Event(id) if (self.is_on_port)(*id) => {
                let event = &self.model.events[*id];
                event.message().map(|_| event.span)
            }
            Item::Frame(frame) => frame.operands.iter().find_map(|it| self.first_message(it)),
            _ => None,
        })
    }

    fn check_fail(&mut self, fail: Span, later: Later) {
        if let Some((message, pass)) = later.passes {
            let warning = GOES_ON_AFTER_FAIL
                .warning("the test goes on after `fail`", self.model.place(fail))
                .with_label("a verdict does not end the test")
                .with_related(
                    self.model.place(message),
                    "so a test case has to come to this too",
                )
                .with_related(self.model.place(pass), "and still fails here")
                .with_help("to end the test at the verdict, write `stop;` after it");
            self.warnings.push(warning);
        }
    }

    /// With guards on data, `otherwise` is true if none of those is, whatever the other operands are.
    fn check_otherwise(&mut self, frame: &Frame) {
        let conditions = |operand: &Operand, is_it: fn(&ConditionKind) -> bool| {
            operand.items.iter().find_map(|item| match item {
                Item::Condition(it) if is_it(&it.kind) => Some(it.copies[0]),
                _ => None,
            })
        };
        let find = |is_it| frame.operands.iter().find_map(|it| conditions(it, is_it));
        let is_unguarded = |operand: &&Operand| {
            // A guard may stand at the start of a reference or of an inner frame.
            matches!(
                operand.items.first(),
                Some(Item::Event(_) | Item::Coregion(_))
            ) && conditions(operand, |it| !matches!(it, ConditionKind::Set(_))).is_none()
        };
        if frame.operator == Operator::Alt
            && let Some(otherwise) = find(|it| matches!(it, ConditionKind::Otherwise))
            && find(|it| matches!(it, ConditionKind::WhenExpression(_))).is_none()
            && let Some(always) = frame.operands.iter().find(is_unguarded)
        {
            let warning = OPERAND_NEVER_TAKEN
                .warning("this operand is never taken", self.model.place(otherwise))
                .with_label("this holds only if the guards of all other operands are false")
                .with_related(self.model.place(always.head), "this operand has no guard")
                .with_help("remove `condition otherwise`; for any other value write `complement(...)`, and for any other message `in *`");
            self.warnings.push(warning);
        }
    }
}
