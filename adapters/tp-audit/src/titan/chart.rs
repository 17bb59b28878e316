//! Writes the steps of a log as a chart.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use msc_semantics::value::{Value, show_duration};
use msc_syntax::Source;

use super::places::{Path, leaves, parts};
use super::steps::{Change, Kind, Step};
use crate::draft::text::{chart_name, comment};

/// By a send's index and a place in it, the variable that it binds.
type Variables = BTreeMap<(usize, Path), String>;

/// The formatted chart, which opens with a comment for each line of `head`. `steps` has a message.
pub(super) fn chart(name: &str, head: &[String], steps: &[Step]) -> String {
    let variables = variables(steps);
    let ports = ports(steps);
    let orders = orders(steps, &ports);
    let labelled = BTreeSet::from_iter(orders.iter().flatten());
    let label = |index: &usize| format!("e{}", labelled.range::<&usize, _>(..=index).count());

    let mut text = String::from_iter(head.iter().map(|it| comment(it) + "\n"));
    text += &format!("msc {};\n", chart_name(name));
    for port in ports.iter().unique() {
        text += &format!("{port}: instance port;\n");
    }
    for (index, step) in steps.iter().enumerate() {
        let own = if labelled.contains(&index) {
            format!("label {}; ", label(&index))
        } else {
            String::new()
        };
        let after = Some(orders[index].iter().map(label).join(", ")).filter(|it| !it.is_empty());
        let after = after.map(|it| format!(" after {it}")).unwrap_or_default();
        let parameters = Writer {
            index,
            step,
            variables: &variables,
        }
        .parameters();
        let (port, name) = (ports[index], &step.name);
        text += &match step.kind {
            Kind::Send => format!("{port}: {own}out {name}{parameters} to env{after};\n"),
            Kind::Receive => format!("{port}: {own}in {name}{parameters} from env{after};\n"),
            Kind::Pause(time) => format!(
                "{port}: starttimer Pause [{}]{after};\n{port}: {own}timeout Pause;\n",
                show_duration(time)
            ),
        };
    }
    text += &format!("{}: condition pass;\n", ports.iter().unique().join(", "));
    for port in ports.iter().unique() {
        text += &format!("{port}: endinstance;\n");
    }
    text += "endmsc;\n";
    msc_syntax::format(&Source::new(name, &text)).unwrap_or(text)
}

/// The port of each step. A pause is on that of the message before it, or else of the first.
fn ports(steps: &[Step]) -> Vec<&str> {
    let mut last = steps
        .iter()
        .map(|it| it.port.as_str())
        .find(|it| !it.is_empty())
        .unwrap_or_default();
    let mut ports = Vec::new();
    for step in steps {
        if !step.port.is_empty() {
            last = &step.port;
        }
        ports.push(last);
    }
    ports
}

/// For each step, those on other ports that it waits for. A log does not tell what caused a message from
/// the SUT, so that waits for all before it. Only the sends of different components are left unordered.
fn orders(steps: &[Step], ports: &[&str]) -> Vec<Vec<usize>> {
    // The last receive or pause, and the sends since then.
    let (mut barrier, mut sends) = (None, Vec::<usize>::new());
    let mut orders = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let is_send = step.kind == Kind::Send;
        let waits_for = |it: &&usize| !is_send || steps[**it].component == step.component;
        let latest = sends
            .iter()
            .rev()
            .filter(waits_for)
            .unique_by(|it| &steps[**it].component);
        let mut before = latest.copied().collect_vec();
        if before.is_empty() {
            before.extend(barrier);
        }
        before.retain(|it| ports[*it] != ports[index]);
        before.reverse();
        orders.push(before);
        match is_send {
            true => sends.push(index),
            false => (barrier, sends) = (Some(index), Vec::new()),
        }
    }
    orders
}

/// Each is called after its field, with a number.
fn variables(steps: &[Step]) -> Variables {
    let is_shown = |step: &Step, path: &Path| !step.left_out.iter().any(|it| path.starts_with(it));
    let echoes = steps
        .iter()
        .flat_map(|step| step.echoes.iter().filter(move |it| is_shown(step, it.0)));
    let mut counts = BTreeMap::<_, usize>::new();
    let sources = BTreeSet::from_iter(echoes.map(|it| (it.1.step, it.1.path.clone())));
    let named = sources.into_iter().map(|(index, path)| {
        let leaf = leaves(&steps[index].value)
            .into_iter()
            .find(|it| it.path == path);
        let field = leaf
            .map(|it| it.name)
            .filter(|it| !it.is_empty())
            .unwrap_or("value");
        let count = counts.entry(field).or_default();
        *count += 1;
        ((index, path), format!("{field}_{count}"))
    });
    named.collect()
}

struct Writer<'a> {
    index: usize,
    step: &'a Step,
    variables: &'a Variables,
}

impl Writer<'_> {
    fn parameters(&self) -> String {
        let written = self.parts(&self.step.value, &[]);
        match written.iter().all(|it| it == "_") {
            true => String::new(),
            false => format!("({})", written.join(", ")),
        }
    }

    fn parts(&self, value: &Value, path: &[usize]) -> Vec<String> {
        let parts = parts(value);
        let is_union = parts.len() == 1 && !path.is_empty() && self.step.kind == Kind::Send;
        let written = parts.iter().enumerate().filter_map(|(at, (name, part))| {
            match (self.value(part, &[path, &[at]].concat()), *name) {
                (text, "") => Some(text.unwrap_or_else(|| "_".to_owned())),
                (None, _) if is_union && !self.step.left_out.contains(&[path, &[at]].concat()) => {
                    Some(format!("{name} := _"))
                }
                (text, _) => Some(format!("{name} := {}", text?)),
            }
        });
        written.collect()
    }

    /// None where the chart says nothing.
    fn value(&self, value: &Value, path: &Path) -> Option<String> {
        if let Some(variable) = self.variables.get(&(self.index, path.clone())) {
            return Some(format!("_ =: {variable}"));
        } else if self.step.left_out.contains(path) || value.is_omit() {
            return None;
        } else if let Some(echo) = self.step.echoes.get(path) {
            let variable = self.variables.get(&(echo.step, echo.path.clone()))?;
            return Some(match &echo.change {
                Change::None => variable.clone(),
                Change::PlusOne => format!("{variable} + 1"),
                Change::Between(before, after) => format!("{before} & {variable} & {after}"),
            });
        } else if parts(value).is_empty() {
            return Some(value.to_string());
        }
        let written = self.parts(value, path);
        (!written.is_empty() || self.step.kind == Kind::Receive)
            .then(|| format!("{{{}}}", written.join(", ")))
    }
}
