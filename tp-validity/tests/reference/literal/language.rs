//! All prefixes of all branches, all their linearisations, and well-formedness by its definition.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use msc_semantics::Verdict;

use super::branches::{Branch, EventSet, Flaw, members};
use super::chart::Label;

/// The test language of a purpose, as a tree of its traces.
pub struct Language {
    pub branches: Vec<Branch>,
    /// The first is the empty trace.
    pub traces: Vec<Trace>,
    /// The pre-closed set of pomsets.
    prefixes: Vec<Prefix>,
}

#[derive(Default)]
pub struct Trace {
    /// The enabled actions, and the traces that they lead to.
    pub next: BTreeMap<Label, usize>,
    /// The verdicts of the branches that end here.
    pub verdicts: BTreeSet<Option<Verdict>>,
    /// For each branch that it can be the start of, whether the SUT has something to send there.
    pub sut_can_send: Vec<bool>,
    /// The prefixes that it is a linearisation of.
    prefixes: BTreeSet<usize>,
}

#[derive(Default)]
struct Prefix {
    /// The branches that it is a prefix of.
    branches: BTreeSet<usize>,
    /// The prefixes with one more event, and whether that is a send.
    extensions: BTreeSet<(bool, usize)>,
    verdicts: BTreeSet<Option<Verdict>>,
}

/// A pomset without concurrent equal labels is known by each event's label and past, where an event
/// is named by its label and by how many equal ones precede it.
type Shape = BTreeMap<(usize, usize), BTreeSet<(usize, usize)>>;

impl Language {
    /// Gives up after `limit` steps.
    pub fn new(branches: Vec<Branch>, limit: usize) -> Result<Self, Flaw> {
        let mut language = Self {
            branches: Vec::new(),
            traces: vec![Trace::default()],
            prefixes: Vec::new(),
        };
        let alphabet: Vec<&Label> = branches.iter().flat_map(|it| &it.labels).collect();
        let mut shapes: HashMap<Shape, usize> = HashMap::new();
        let mut steps = 0;
        for (number, branch) in branches.iter().enumerate() {
            let names = event_names(branch, &alphabet);
            let mut known = HashMap::new();
            let mut prefix_of = |done: EventSet, prefixes: &mut Vec<Prefix>| {
                *known.entry(done).or_insert_with(|| {
                    let past = |event: usize| members(branch.pasts[event]).map(|e| names[e]);
                    let shape = members(done).map(|event| (names[event], past(event).collect()));
                    *shapes.entry(shape.collect()).or_insert_with(|| {
                        prefixes.push(Prefix::default());
                        prefixes.len() - 1
                    })
                })
            };
            let mut pending: Vec<(usize, EventSet)> = vec![(0, 0)];
            while let Some((trace, done)) = pending.pop() {
                steps += 1;
                if steps > limit {
                    return Err(Flaw::TooLarge);
                }
                let enabled: Vec<usize> = (0..branch.labels.len())
                    .filter(|&event| done >> event & 1 == 0 && branch.pasts[event] & !done == 0)
                    .collect();
                let prefix = prefix_of(done, &mut language.prefixes);
                language.prefixes[prefix].branches.insert(number);
                language.traces[trace].prefixes.insert(prefix);
                let sut_can_send = enabled.iter().any(|&event| !branch.labels[event].is_send);
                language.traces[trace].sut_can_send.push(sut_can_send);
                if enabled.is_empty() {
                    language.prefixes[prefix].verdicts.insert(branch.verdict);
                    language.traces[trace].verdicts.insert(branch.verdict);
                }
                for event in enabled {
                    let (label, done) = (&branch.labels[event], done | 1 << event);
                    let extension = (label.is_send, prefix_of(done, &mut language.prefixes));
                    language.prefixes[prefix].extensions.insert(extension);
                    pending.push((language.extend(trace, label), done));
                }
            }
        }
        language.branches = branches;
        Ok(language)
    }

    /// The codes of the rules that the purpose breaks, `concurrent-choice` among them.
    pub fn faults(&self) -> BTreeSet<&'static str> {
        let has_twins = |branch: &Branch| {
            let are_in_line =
                |a: usize, b: usize| (branch.pasts[a] >> b | branch.pasts[b] >> a) & 1 != 0;
            (0..branch.labels.len()).any(|a| {
                (0..a).any(|b| branch.labels[a].overlaps(&branch.labels[b]) && !are_in_line(a, b))
            })
        };
        let is_ambiguous = |trace: &Trace| {
            let labels = || trace.next.keys();
            trace.prefixes.len() > 1 || labels().any(|a| labels().any(|b| a != b && a.overlaps(b)))
        };
        let has_two_verdicts = |prefix: &Prefix| prefix.verdicts.iter().flatten().count() > 1;
        let ends_and_goes_on = |it: &Prefix| !it.verdicts.is_empty() && !it.extensions.is_empty();
        let send_rules_out = |prefix: &Prefix| {
            let mut extensions = prefix.extensions.iter();
            extensions.any(|&(is_send, a)| is_send && self.prefixes[a].branches != prefix.branches)
        };
        // WF2 to the letter: a choice point for two actions, of which one is a send.
        let send_at_choice_point = |prefix: &Prefix| {
            prefix.extensions.iter().any(|&(is_send, a)| {
                let differs = |b: usize| self.prefixes[a].branches != self.prefixes[b].branches;
                is_send && prefix.extensions.iter().any(|&(_, b)| differs(b))
            })
        };
        let any_prefix = |holds: &dyn Fn(&Prefix) -> bool| self.prefixes.iter().any(holds);
        let rules = [
            (
                "concurrent-identical-actions",
                self.branches.iter().any(has_twins),
            ),
            (
                "missing-verdict",
                self.branches.iter().any(|it| it.verdict.is_none()),
            ),
            (
                "indistinguishable-branches",
                self.traces.iter().any(is_ambiguous) || any_prefix(&has_two_verdicts),
            ),
            ("verdict-not-final", any_prefix(&ends_and_goes_on)),
            ("tester-choice", any_prefix(&send_rules_out)),
            ("concurrent-choice", any_prefix(&send_at_choice_point)),
        ];
        let broken = rules.into_iter().filter(|(_, is_broken)| *is_broken);
        broken.map(|(code, _)| code).collect()
    }

    /// Whether it breaks no rule but `concurrent-choice`.
    pub fn is_well_formed(&self) -> bool {
        self.faults().iter().all(|&it| it == "concurrent-choice")
    }

    /// The traces of whole branches, with their verdicts.
    pub fn complete_traces(&self) -> Vec<(Vec<Label>, Verdict)> {
        let mut complete = Vec::new();
        let mut pending = vec![(0, Vec::new())];
        while let Some((trace, labels)) = pending.pop() {
            for (label, &next) in &self.traces[trace].next {
                pending.push((next, [&labels[..], std::slice::from_ref(label)].concat()));
            }
            complete.extend(self.traces[trace].verdict().map(|it| (labels, it)));
        }
        complete
    }

    fn extend(&mut self, trace: usize, label: &Label) -> usize {
        if let Some(&next) = self.traces[trace].next.get(label) {
            return next;
        }
        let next = self.traces.len();
        self.traces.push(Trace::default());
        self.traces[trace].next.insert(label.clone(), next);
        next
    }
}

impl Trace {
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdicts.iter().copied().flatten().next()
    }

    pub fn sends(&self) -> impl Iterator<Item = (&Label, usize)> {
        let sends = self.next.iter().filter(|(label, _)| label.is_send);
        sends.map(|(label, &next)| (label, next))
    }

    pub fn receives(&self) -> impl Iterator<Item = (&Label, usize)> {
        let receives = self.next.iter().filter(|(label, _)| !label.is_send);
        receives.map(|(label, &next)| (label, next))
    }

    /// Whether a test case that waits here gets a message in every branch.
    pub fn may_wait(&self) -> bool {
        !self.sut_can_send.contains(&false)
    }
}

fn event_names(branch: &Branch, alphabet: &[&Label]) -> Vec<(usize, usize)> {
    let name = |(label, &past): (&Label, &EventSet)| {
        let letter = alphabet.iter().position(|&it| it == label).unwrap();
        (
            letter,
            members(past)
                .filter(|&e| branch.labels[e] == *label)
                .count(),
        )
    };
    branch.labels.iter().zip(&branch.pasts).map(name).collect()
}
