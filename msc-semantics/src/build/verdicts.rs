//! Finds conditions that were meant to be verdicts.

use msc_syntax::{Edit, Severity, code};

use super::Builder;
use crate::Verdict;
use crate::chart::{Condition, ConditionKind, Graph, InstanceId, Item, NodeKind};
use crate::report::did_you_mean;

code!(pub(crate) MISSPELT_VERDICT, "misspelt-verdict", Warning);

impl Builder<'_> {
    pub(super) fn check_verdict_spelling(&mut self, items: &[Item]) {
        // The instances that do something after the item at hand, gathered only when needed.
        let mut is_followed = rustc_hash::FxHashSet::<InstanceId>::default();
        let mut gathered = items.len();
        for (index, item) in items.iter().enumerate().rev() {
            match item {
                Item::Frame(frame) => {
                    for operand in &frame.operands {
                        self.check_verdict_spelling(&operand.items);
                    }
                }
                Item::Condition(condition) if near_verdict(condition).is_some() => {
                    for later in &items[index..gathered] {
                        is_followed.extend(self.acting_instances(later));
                    }
                    gathered = index;
                    let mut instances = condition.instances.iter();
                    let is_last = instances.any(|instance| !is_followed.contains(instance));
                    self.report_near_verdict(condition, is_last);
                }
                _ => {}
            }
        }
    }

    pub(super) fn check_verdict_nodes(&mut self, graph: &Graph) {
        for node in &graph.nodes {
            if let NodeKind::Condition(condition) = &node.kind {
                let is_final = |&next: &usize| matches!(graph.nodes[next].kind, NodeKind::Final);
                self.report_near_verdict(condition, node.successors.iter().all(is_final));
            }
        }
    }

    fn acting_instances<'a>(&'a self, item: &'a Item) -> &'a [InstanceId] {
        match item {
            Item::Event(event) => std::slice::from_ref(&self.chart.events[*event].instance),
            Item::Coregion(coregion) => std::slice::from_ref(&coregion.instance),
            Item::Frame(frame) => &frame.instances,
            Item::Reference(reference) => &reference.instances,
            Item::Condition(_) => &[],
        }
    }

    /// A mistake of one letter where a verdict would stand is an error. Anything less may be a state.
    fn report_near_verdict(&mut self, condition: &Condition, is_last: bool) {
        let Some((name, verdict, is_typo)) = near_verdict(condition) else {
            return;
        };
        let severity = match is_typo && is_last {
            true => Severity::Error,
            false => Severity::Warning,
        };
        let message = format!("`{}` is not a verdict", name.text);
        let diagnostic = MISSPELT_VERDICT
            .diagnostic(severity, message, self.file.place(name.span))
            .with_note("the verdicts are `pass`, `fail` and `inconc`; any other name is a state");
        let mut diagnostic = did_you_mean(diagnostic, verdict.name());
        for copy in &condition.copies[1..] {
            let keyword = "condition".len();
            let text = self.file.text(*copy).get(keyword..).unwrap_or_default();
            if let Some(offset) = text.find(&name.text) {
                let start = copy.start as usize + keyword + offset;
                let span = msc_syntax::Span::new(start, start + name.text.len());
                let edit = Edit::replace(span, verdict.name());
                diagnostic.fixes[0].edits.push(edit);
            }
        }
        self.report.push(diagnostic);
    }
}

/// The condition's name, the verdict that it resembles, and whether by a mistake of one letter.
fn near_verdict(condition: &Condition) -> Option<(&crate::chart::Name, Verdict, bool)> {
    let ConditionKind::Set(names) = &condition.kind else {
        return None;
    };
    if condition.verdict().is_some() {
        return None;
    }
    let long_forms = ["passed", "inconclusive", "failed"];
    let verdicts = Verdict::ALL.into_iter().zip(long_forms);
    (names.iter())
        .flat_map(|name| verdicts.clone().map(move |it| (name, it)))
        .find_map(|(name, (verdict, long_form))| {
            let is_typo = is_one_typo(name.text.as_bytes(), verdict.name().as_bytes());
            let is_near = is_typo || name.text.eq_ignore_ascii_case(long_form);
            is_near.then_some((name, verdict, is_typo))
        })
}

/// Whether one letter is added, dropped or changed, or two are swapped.
fn is_one_typo(word: &[u8], meant: &[u8]) -> bool {
    let same = |(one, other): &(&u8, &u8)| one.eq_ignore_ascii_case(other);
    let start = word.iter().zip(meant).take_while(same).count();
    let (word, meant) = (&word[start..], &meant[start..]);
    let end = word.iter().rev().zip(meant.iter().rev());
    let end = end.take_while(same).count();
    match (&word[..word.len() - end], &meant[..meant.len() - end]) {
        ([] | [_], [] | [_]) => true,
        ([a, b], [c, d]) => same(&(a, d)) && same(&(b, c)),
        _ => false,
    }
}
