//! Every branch of a chart, as the pomset that the tester can observe.

use msc_semantics::Verdict;

use super::chart::{Chart, Event, Label, Node, Operator};

#[derive(Clone, Debug)]
pub struct Branch {
    pub labels: Vec<Label>,
    /// For each event, the set of the events before it.
    pub pasts: Vec<EventSet>,
    pub verdict: Option<Verdict>,
}

pub type EventSet = u128;

/// Why a tree has no branches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    CausalCycle,
    /// Some branch has only one end of a message.
    UnmatchedMessage,
    TooLarge,
}

pub fn branches(chart: &Chart, limit: usize) -> Result<Vec<Branch>, Flaw> {
    let start = Execution::default();
    let executions = Expansion { limit }.block(&chart.body, &[], start)?;
    let observed: Vec<_> = executions.iter().map(Execution::observe).collect();
    if observed
        .iter()
        .any(|it| matches!(it, Err(Flaw::UnmatchedMessage)))
    {
        return Err(Flaw::UnmatchedMessage);
    }
    observed.into_iter().collect()
}

pub fn members(set: EventSet) -> impl Iterator<Item = usize> {
    (0..(EventSet::BITS - set.leading_zeros()) as usize).filter(move |event| set >> event & 1 != 0)
}

/// One way through the part of the tree that has been read so far.
#[derive(Clone, Default)]
struct Execution<'a> {
    occurrences: Vec<Occurrence<'a>>,
    /// The occurrences that the next event follows, if they are on its instance.
    above: EventSet,
    verdict: Option<Verdict>,
    /// An `exc` was taken.
    has_ended: bool,
}

#[derive(Clone)]
struct Occurrence<'a> {
    event: &'a Event,
    rounds: Vec<Round<'a>>,
    above: EventSet,
}

/// A loop around an event, and the round of it.
type Round<'a> = (&'a Node, usize);

type Executions<'a> = Result<Vec<Execution<'a>>, Flaw>;

struct Expansion {
    limit: usize,
}

impl Expansion {
    fn block<'a>(
        &self,
        block: &'a [Node],
        rounds: &[Round<'a>],
        start: Execution<'a>,
    ) -> Executions<'a> {
        block.iter().try_fold(vec![start], |all, node| {
            self.extend(all, |one| self.node(node, rounds, one))
        })
    }

    fn extend<'a>(
        &self,
        executions: Vec<Execution<'a>>,
        step: impl Fn(Execution<'a>) -> Executions<'a>,
    ) -> Executions<'a> {
        let mut longer = Vec::new();
        for execution in executions {
            if execution.has_ended {
                longer.push(execution);
            } else {
                longer.extend(step(execution)?);
            }
            if longer.len() > self.limit {
                return Err(Flaw::TooLarge);
            }
        }
        Ok(longer)
    }

    fn node<'a>(
        &self,
        node: &'a Node,
        rounds: &[Round<'a>],
        mut start: Execution<'a>,
    ) -> Executions<'a> {
        match node {
            Node::Event(_) if start.occurrences.len() == EventSet::BITS as usize => {
                Err(Flaw::TooLarge)
            }
            Node::Event(event) => {
                let (rounds, above) = (rounds.to_vec(), start.above);
                start.above |= 1 << start.occurrences.len();
                start.occurrences.push(Occurrence {
                    event,
                    rounds,
                    above,
                });
                Ok(vec![start])
            }
            Node::Verdict(verdict) => {
                start.verdict = start.verdict.max(Some(*verdict));
                Ok(vec![start])
            }
            Node::Frame(Operator::Seq | Operator::Reference, operands) => {
                operands.iter().try_fold(vec![start], |all, operand| {
                    self.extend(all, |one| self.block(operand, rounds, one))
                })
            }
            Node::Frame(Operator::Alt, operands) => {
                let each = operands
                    .iter()
                    .map(|it| self.block(it, rounds, start.clone()));
                Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
            }
            Node::Frame(operator @ (Operator::Opt | Operator::Exc), operands) => {
                let mut all = self.block(&operands[0], rounds, start.clone())?;
                for taken in &mut all {
                    taken.has_ended |= *operator == Operator::Exc;
                }
                all.push(start);
                Ok(all)
            }
            Node::Frame(Operator::Loop(min, max), operands) => {
                let mut all = Vec::new();
                for count in *min..=*max {
                    all.extend((0..count).try_fold(vec![start.clone()], |all, round| {
                        let rounds = [rounds, &[(node, round)]].concat();
                        self.extend(all, |one| self.block(&operands[0], &rounds, one))
                    })?);
                }
                Ok(all)
            }
            Node::Frame(Operator::Par, operands) => {
                self.side_by_side(operands.iter().map(Vec::as_slice), rounds, start)
            }
            Node::Frame(Operator::Coregion, operands) => {
                self.side_by_side(operands[0].chunks(1), rounds, start)
            }
        }
    }

    fn side_by_side<'a>(
        &self,
        mut operands: impl Iterator<Item = &'a [Node]>,
        rounds: &[Round<'a>],
        start: Execution<'a>,
    ) -> Executions<'a> {
        let above = start.above;
        operands.try_fold(vec![start], |all, operand| {
            self.extend(all, |one| {
                let beside = one.above;
                let mut longer = self.block(operand, rounds, Execution { above, ..one })?;
                longer.iter_mut().for_each(|it| it.above |= beside);
                Ok(longer)
            })
        })
    }
}

impl Execution<'_> {
    fn observe(&self) -> Result<Branch, Flaw> {
        let all = &self.occurrences;
        let mut pasts: Vec<EventSet> = vec![0; all.len()];
        for (later, b) in all.iter().enumerate() {
            let mut partners = 0;
            for (earlier, a) in all.iter().enumerate() {
                let is_partner = a.event.message == b.event.message
                    && a.event.is_send != b.event.is_send
                    && a.is_in_step_with(b);
                partners += usize::from(is_partner);
                if (b.above >> earlier & 1 != 0 && a.event.instance == b.event.instance)
                    || (is_partner && a.event.is_send)
                    || (b.event.after.contains(&a.event.id) && a.is_in_step_with(b))
                {
                    pasts[later] |= 1 << earlier;
                }
            }
            if partners != usize::from(b.event.peer.is_some()) {
                return Err(Flaw::UnmatchedMessage);
            }
        }
        for via in 0..all.len() {
            let through = pasts[via];
            for past in pasts.iter_mut().filter(|past| **past >> via & 1 != 0) {
                *past |= through;
            }
        }
        if (0..all.len()).any(|event| pasts[event] >> event & 1 != 0) {
            return Err(Flaw::CausalCycle);
        }

        let (kept, labels): (Vec<usize>, _) = (all.iter().enumerate())
            .filter_map(|(index, it)| Some((index, it.event.label()?)))
            .unzip();
        let restrict = |past: EventSet| {
            let bits = kept
                .iter()
                .enumerate()
                .map(|(new, old)| (past >> old & 1) << new);
            bits.sum()
        };
        Ok(Branch {
            labels,
            pasts: kept.iter().map(|&event| restrict(pasts[event])).collect(),
            verdict: self.verdict,
        })
    }
}

impl Occurrence<'_> {
    /// Whether both are in the same round of each loop that holds both.
    fn is_in_step_with(&self, other: &Self) -> bool {
        let mut rounds = self.rounds.iter().zip(&other.rounds);
        rounds.all(|(a, b)| !std::ptr::eq(a.0, b.0) || a.1 == b.1)
    }
}
