//! Writes the templates that have bounds: ranges, and limits on the length.

use itertools::Itertools;
use msc_semantics::value::{Expression, RangeEnd, Template, Value};

use super::code::{Level, chosen, literal};
use super::inference::{is_infinite, range_type};
use super::scope::Scope;
use super::slots::{FLOAT, INTEGER, Slot, SlotType, TEXT};
use super::writer::Writer;

/// The most integers of a range that are listed one by one.
const MOST_LISTED: usize = 16;

type Written = Result<String, String>;

impl Writer<'_> {
    pub fn range(&mut self, kind: &SlotType, low: &Value, high: &Value) -> Written {
        let own = range_type(low, high);
        if own == INTEGER && kind.is_float() {
            return listed(low, high).ok_or_else(|| among_decimals(&format!("{low}..{high}")));
        }
        let length = if own == TEXT { " length(1)" } else { "" };
        let (low, high) = (literal(low, &own), literal(high, &own));
        let (name, mut range) = (
            own.name().unwrap_or_default(),
            format!("({low} .. {high}){length}"),
        );
        if low == "-infinity" || high == "infinity" {
            // Titan's compiler crashes on a range with an open end inside an inline template.
            range = self.define(
                "open_range",
                format!("template {name} "),
                format!(" := {range};"),
            );
        }
        Ok(chosen(kind, name, range))
    }

    /// A range whose ends are the wrong way round is an error in TTCN-3, and is empty in a table. So
    /// a function makes it.
    pub fn between(&mut self, kind: &SlotType, ends: &[RangeEnd; 2], scope: &mut Scope) -> Written {
        let finite = ends.iter().filter(|it| !is_infinite(&it.value));
        let kinds = Vec::from_iter(finite.map(|it| self.kind_of(&it.value)));
        let shown = || Template::Between(ends.clone().into()).to_string();
        let own = match kinds[..] {
            [&TEXT, &TEXT] => TEXT,
            _ if !kinds.iter().all(|it| it.is_number()) => {
                return Err(format!("the ends of `{}` are not of one type", shown()));
            }
            _ if kinds.is_empty() || kinds.contains(&&FLOAT) => FLOAT,
            _ if kind.is_float() || kinds.iter().any(|it| it.is_float()) => {
                return Err(among_decimals(&shown()));
            }
            _ => INTEGER,
        };
        let name = own.name().unwrap_or_default();
        let is_wide = own == TEXT && self.messages.inference.has_wide_text;
        let type_name = if is_wide {
            "universal charstring"
        } else {
            name
        };
        let (mut parameters, mut arguments, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for (end, parameter) in ends.iter().zip(["p_low", "p_high"]) {
            if is_infinite(&end.value) {
                bounds.push(end.value.to_string());
                continue;
            }
            parameters.push(format!("{type_name} {parameter}"));
            arguments.push(self.typed(&end.value, &own, scope)?.text);
            bounds.push(format!(
                "{}{parameter}",
                if end.is_excluded { "!" } else { "" }
            ));
        }
        let mut body = Vec::new();
        if own == TEXT {
            let is_empty = format!("{}(p_low, p_high) > 0", self.text_order());
            let is_no_range = "lengthof(p_low) != 1 or lengthof(p_high) != 1";
            body.push(format!(
                "if ({is_no_range} or {is_empty}) {{ return complement(?); }}"
            ));
        } else if parameters.len() == 2 {
            body.push("if (p_low > p_high) { return complement(?); }".to_owned());
        }
        let length = if own == TEXT { " length(1)" } else { "" };
        body.push(format!("return ({}){length};", bounds.join(" .. ")));
        let signature = format!("({}) return template {type_name}", parameters.join(", "));
        let body = Vec::from_iter(body.iter().map(String::as_str));
        let function = self.function("f_range", &signature, &body);
        Ok(chosen(
            kind,
            name,
            format!("{function}({})", arguments.join(", ")),
        ))
    }

    /// What matches one of `choices`, which are written for `inner`, and has one of these lengths.
    pub fn with_length(
        &mut self,
        slot: Slot,
        inner: &Template,
        choices: Vec<String>,
        lengths: &Template,
        scope: &mut Scope,
    ) -> Written {
        let kind = self.kind(slot);
        if !kind.is_string() && !matches!(kind, SlotType::List(_)) {
            return Err(format!(
                "`length({lengths})` is asked of values of several types"
            ));
        }
        let mut bound = |value: &Expression, step: &str| match value {
            Expression::Value(Value::Integer(_)) => Ok(format!("{value}{step}")),
            Expression::Value(_) if is_infinite(value) => {
                Ok(value.to_string().replace("-infinity", "0"))
            }
            _ => Ok::<_, String>(self.typed(value, &INTEGER, scope)?.within(Level::Sum) + step),
        };
        let constant = |value: &Value| Expression::Value(value.clone());
        let bounds = match lengths {
            Template::Value(value @ Value::Integer(_)) => value.to_string(),
            Template::Variable(name) => bound(&Expression::Variable(name.clone()), "")?,
            Template::Expression(value) => bound(value, "")?,
            Template::Range(low, high) if range_type(low, high) == INTEGER => {
                format!(
                    "{} .. {}",
                    bound(&constant(low), "")?,
                    bound(&constant(high), "")?
                )
            }
            Template::Between(ends) => {
                let steps = ends.iter().zip([" + 1", " - 1"]);
                let steps = steps
                    .map(|(it, step)| bound(&it.value, if it.is_excluded { step } else { "" }));
                let [low, high] = &steps.collect::<Result<Vec<_>, _>>()?[..] else {
                    return Err(no_length(lengths));
                };
                format!("{low} .. {high}")
            }
            _ => return Err(no_length(lengths)),
        };
        if bounds.starts_with('-') && lengths.variables().is_empty() {
            return Err(no_length(lengths));
        }
        let is_plain = matches!(inner, Template::Any | Template::AnyOrNone);
        Ok(match &choices[..] {
            [] => "complement(?)".to_owned(),
            [only] if is_plain || only.starts_with("pattern") && !only.ends_with(')') => {
                format!("{only} length({bounds})")
            }
            // Titan's compiler refuses a value or a list whose own length contradicts the limit.
            [only] => format!("conjunct({only}, ? length({bounds}))"),
            _ => format!("conjunct(({}), ? length({bounds}))", choices.join(", ")),
        })
    }
}

/// The integers of a short range, as decimals.
fn listed(low: &Value, high: &Value) -> Option<String> {
    let (Value::Integer(low), Value::Integer(high)) = (low, high) else {
        return None;
    };
    let count = usize::try_from(high - low)
        .ok()
        .filter(|it| *it < MOST_LISTED)?;
    let mut numbers = (0..=count).map(|step| format!("{}.0", low + step));
    Some(format!("({})", numbers.join(", ")))
}

fn among_decimals(range: &str) -> String {
    format!(
        "`{range}` has only integers, but decimals come there too, and a range of floats has \
         both; write its ends as decimals"
    )
}

fn no_length(lengths: &Template) -> String {
    format!("TTCN-3 has no length `{lengths}`")
}
