//! A rule of a protocol, and how it widens a draft.

use std::ops::Range;

use msc_syntax::codes::Code;

use crate::draft::{Item, Operand};

/// Something that a protocol allows the SUT, or demands of a test.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The code of its findings.
    pub code: Code,
    /// Where the standard says so.
    pub clause: &'static str,
    /// What a finding means, in a few words.
    pub summary: &'static str,
    /// Whether it applies unless it is allowed. Any other applies only if it is denied.
    pub is_default: bool,
}

/// Another way in which a correct SUT may go on at some place of a draft.
pub(crate) struct Widening {
    /// The items that it stands beside.
    pub range: Range<usize>,
    /// They may be one `Item::Parallel` that allows the old order too, and then take the place of those.
    pub items: Vec<Item>,
    /// The step of the test that would have to change.
    pub step: usize,
    /// What the SUT does, as in "sends BYE before its ACK".
    pub sut: String,
    /// The change to the test.
    pub help: String,
}

impl Widening {
    /// `path`, going this way.
    pub fn taken_in(&self, path: &[Item]) -> Vec<Item> {
        [
            &path[..self.range.start],
            &self.items,
            &path[self.range.end..],
        ]
        .concat()
    }

    /// The frame that allows both this way and that of `old`.
    fn frame(self, rule: &Rule, old: Vec<Item>) -> Item {
        let (code, clause, sut) = (rule.code.name, rule.clause, &self.sut);
        let comment = Some(format!("rule {code}: the SUT {sut} ({clause})"));
        match self.items.as_slice() {
            [Item::Parallel(operands)] => {
                let mut operands = operands.clone();
                operands
                    .last_mut()
                    .into_iter()
                    .for_each(|it| it.comment = comment.clone());
                Item::Parallel(operands)
            }
            _ => Item::Choice(vec![
                old.into(),
                Operand {
                    items: self.items,
                    comment,
                },
            ]),
        }
    }
}

/// Adds to `items`, at any depth, the ways that `find` gives for the items from each place on.
pub(crate) fn widen(
    items: &mut Vec<Item>,
    rule: &Rule,
    find: &dyn Fn(&[Item], usize) -> Vec<Widening>,
) {
    for item in items.iter_mut() {
        match item {
            Item::Choice(operands) | Item::Parallel(operands) => {
                let own = operands.iter_mut().filter(|it| it.comment.is_none());
                own.for_each(|it| widen(&mut it.items, rule, find));
            }
            Item::Loop(body) => widen(body, rule, find),
            Item::Event(_) | Item::Verdict(_) | Item::Endless => {}
        }
    }
    // From the end, so that the places in front stay as they are.
    for at in (0..items.len()).rev() {
        for widening in find(items, at).into_iter().rev() {
            let start = widening.range.start;
            let old = items.drain(widening.range.clone()).collect();
            items.insert(start, widening.frame(rule, old));
        }
    }
}
