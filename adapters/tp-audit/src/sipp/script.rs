//! The steps and labels of a scenario.

use std::collections::HashMap;

use tp_testers::sipp_parts::{Element, Sip};

use super::patterns::Pattern;

/// The methods that are tried for a `<recv>` whose request is a regular expression.
const METHODS: [&str; 14] = [
    "OPTIONS",
    "INVITE",
    "ACK",
    "BYE",
    "CANCEL",
    "REGISTER",
    "NOTIFY",
    "SUBSCRIBE",
    "MESSAGE",
    "INFO",
    "UPDATE",
    "PRACK",
    "REFER",
    "PUBLISH",
];

pub(super) struct Script<'a> {
    pub text: &'a str,
    pub root: &'a Element,
    /// By SIPp's own index.
    pub steps: Vec<&'a Element>,
    labels: HashMap<&'a str, usize>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str, root: &'a Element) -> Self {
        let (mut steps, mut labels) = (Vec::new(), HashMap::new());
        for element in &root.children {
            if element.is_step() {
                steps.push(element);
            } else if let ("label", Some(id)) = (element.name.as_str(), element.get("id")) {
                labels.insert(id, steps.len());
            }
        }
        Self {
            text,
            root,
            steps,
            labels,
        }
    }

    /// The step at the label that this attribute of a step names.
    pub fn target(&self, step: usize, attribute: &str) -> Option<usize> {
        self.labels.get(self.steps[step].get(attribute)?).copied()
    }

    /// The first step of its handler for unexpected messages.
    pub fn handler(&self) -> Option<&'a Element> {
        self.steps.get(*self.labels.get("_unexp.main")?).copied()
    }

    pub fn is_optional(&self, step: usize) -> bool {
        self.steps[step].is_optional()
    }

    /// The method or the status code that a step receives.
    pub fn received(&self, step: usize) -> Option<String> {
        let element = self.steps.get(step).filter(|it| it.name == "recv")?;
        let name = element.get("request").or(element.get("response"))?;
        if !element.is_set("regexp_match") {
            return Some(name.trim().to_owned());
        }
        let pattern = Pattern::new(name)?;
        let codes = (200..700).chain(100..200).map(|it| it.to_string());
        let found = match element.get("request") {
            Some(_) => METHODS
                .map(str::to_owned)
                .into_iter()
                .find(|it| pattern.finds(it)),
            None => codes.into_iter().find(|it| pattern.finds(it)),
        };
        Some(found.unwrap_or_else(|| pattern.sample()))
    }

    /// The steps that SIPp tries for a message while it waits at `step`: up to the first that is not
    /// optional.
    pub fn row_from(&self, step: usize) -> impl Iterator<Item = usize> {
        let last = (step..self.steps.len()).find(|&it| !self.is_optional(it));
        let row = step..last.map_or(self.steps.len(), |it| it + 1);
        row.take_while(|&it| self.steps[it].name.starts_with("recv"))
    }

    /// Whether `step` is optional, and the first step behind it that is not waits for another SIPp.
    pub fn is_before_command(&self, step: usize) -> bool {
        let is_command = |it: usize| self.steps[it].name == "recvCmd" && !self.is_optional(it);
        self.is_optional(step) && self.row_from(step).any(is_command)
    }

    /// Whether a step that neither sends nor waits may come right before a `<recv>`. Only then can a quick
    /// answer find the call anywhere else than at its wait.
    pub fn has_silent_step_before_receive(&self) -> bool {
        (0..self.steps.len()).any(|step| {
            let element = self.steps[step];
            let takes_time = element
                .get("milliseconds")
                .is_some_and(|it| it.trim() != "0");
            let is_silent = element.get("condexec").is_some()
                || !takes_time && !matches!(element.name.as_str(), "send" | "recv");
            let mut next = [Some(step + 1), self.target(step, "next")]
                .into_iter()
                .flatten();
            is_silent
                && (next.any(|it| self.received(it).is_some())
                    || element.actions().any(|it| it.name == "jump"))
        })
    }

    /// The first of the optional steps right before `step`, or else that itself.
    pub fn start_of_row(&self, step: usize) -> usize {
        let before = (0..step).rev().take_while(|&it| self.is_optional(it));
        before.last().unwrap_or(step)
    }

    /// Whether the scenario has a step for `name` where it waits for that of `step`.
    pub fn takes_beside(&self, step: usize, name: &str) -> bool {
        let start = self.start_of_row(step);
        // In a plain run the call may still be waiting for the other SIPp's command.
        let command = start
            .checked_sub(1)
            .filter(|&it| self.steps[it].name == "recvCmd");
        let earlier = command.into_iter().flat_map(|it| self.start_of_row(it)..it);
        let mut row = earlier.chain(self.row_from(start));
        row.any(|it| self.received(it).as_deref() == Some(name))
    }

    /// The message of a `<send>`, with its keywords as they are written.
    pub fn template(&self, step: usize) -> Option<Sip> {
        let lines = self.text[self.steps[step].data.clone()?].lines();
        // SIPp strips the indentation, so no line continues a header.
        Sip::parse(&itertools::join(lines.map(str::trim), "\n"))
    }

    /// The first line of a `<send>` that sets one of these headers, with its number.
    pub fn header_line(&self, step: usize, names: &[&str]) -> Option<(usize, &'a str)> {
        let (element, data) = (self.steps[step], self.steps[step].data.clone()?);
        let first = element.line
            + self.text[element.whole.start..data.start]
                .matches('\n')
                .count();
        (first..)
            .zip(self.text[data].lines().map(str::trim))
            .find(|(_, line)| {
                let line = line.strip_prefix("[last_").unwrap_or(line);
                let name = line
                    .split([':', '[', ']'])
                    .next()
                    .unwrap_or_default()
                    .trim();
                names.iter().any(|it| it.eq_ignore_ascii_case(name))
            })
    }
}

/// The status code that a message is called by, if it is a response.
pub(super) fn status(name: &str) -> Option<u16> {
    name.parse().ok()
}
