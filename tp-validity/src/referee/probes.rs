//! The ways in which the SUT can deviate at a wait. None of them is allowed by any branch.

use msc_semantics::play::{Direction, Expectation, Outlook, Progress};

use super::judge::{expire, is_due};
use super::{Played, Wait, namesakes, offered};
use crate::{DeviationKind, Message};

/// Early messages are looked for behind this many of the next actions,
const MOST_NEXT: usize = 32;
/// and this many actions deep behind the most promising of them.
const MOST_AHEAD: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub kind: DeviationKind,
    /// None for silence.
    pub message: Option<Message>,
    /// The label of the receive that a wrong value spoils, or of the action that leads to the
    /// turn of an early message.
    pub label: Option<u32>,
    /// Whether the SUT recovers: it speaks again after its silence, or sends the right message
    /// after the wrong or early one. This is tried if the test case outlives the plain form.
    pub recovers: bool,
}

impl Wait<'_> {
    pub fn probes(&self) -> Played<Vec<Probe>> {
        let mut candidates = self.unknown_messages();
        self.add_early_messages(&mut candidates)?;
        let repeated = self.situation.last_received.as_deref().cloned();
        candidates.extend(repeated.map(|it| (DeviationKind::Duplicate, it, None)));
        for receive in self.receives() {
            let misses = self.pair.sampler().near_misses(&receive).into_iter();
            let label = Some(receive.label());
            candidates.extend(misses.map(|it| (DeviationKind::WrongValue, it, label)));
        }

        let silence = (!self.allows_silence()).then_some(Probe {
            kind: DeviationKind::Silence,
            message: None,
            label: None,
            recovers: false,
        });
        let mut probes = Vec::from_iter(silence);
        let mut seen = rustc_hash::FxHashSet::default();
        for (kind, message, label) in candidates {
            if seen.insert((kind, message.clone())) && !self.allows_now(&message)? {
                probes.push(Probe {
                    kind,
                    message: Some(message),
                    label,
                    recovers: false,
                });
            }
        }
        Ok(probes)
    }

    /// Whether the SUT can recover from `probe` in a way that is another run.
    pub fn can_recover(&self, probe: &Probe) -> bool {
        match probe.kind {
            // Otherwise what the test case does next may be allowed after all.
            DeviationKind::Silence => self.has_only_receives,
            kind => matches!(kind, DeviationKind::Early | DeviationKind::WrongValue),
        }
    }

    /// What is left once messages are lost, until none that could come next could also come now.
    pub(super) fn after_losses(&self) -> Played<Option<Progress>> {
        let mut progress = self.situation.progress.clone();
        for _ in 0..MOST_AHEAD * MOST_NEXT {
            let outlook = self.pair.purpose.outlook(&progress)?;
            let may_come_now = |later: &Expectation| {
                offered(&self.outlook, Direction::Receive)
                    .any(|it| (it.port(), it.name()) == (later.port(), later.name()))
            };
            let lost = offered(&outlook, Direction::Receive).filter(may_come_now);
            match lost.take(MOST_NEXT).min_by_key(Expectation::best_verdict) {
                Some(lost) => progress = self.after_sample(&lost),
                None => return Ok(Some(progress)),
            }
        }
        Ok(None)
    }

    /// One for each port that a message can come on.
    fn unknown_messages(&self) -> Vec<Candidate> {
        let (purpose, tester) = (self.pair.purpose, self.pair.tester);
        let next = self.outlook.expectations().take(MOST_NEXT);
        let next = next.filter(|it| it.direction() != Direction::Send);
        let mut ports: Vec<_> = next.map(|it| it.port()).collect();
        ports.sort_unstable();
        ports.dedup();
        let unknown = ports.into_iter().filter_map(|port| {
            let mut names = tester.foreign_messages(port).into_iter();
            let message = Message {
                port: port.to_owned(),
                name: names.find(|name| !purpose.receives(port, name))?,
                arguments: Vec::new(),
            };
            Some((DeviationKind::Unknown, message, None))
        });
        unknown.collect()
    }

    fn add_early_messages(&self, candidates: &mut Vec<Candidate>) -> Played {
        let mut add = |outlook: &Outlook, label| {
            let receives = offered(outlook, Direction::Receive).take(MOST_NEXT);
            let messages = receives.filter_map(|it| self.pair.sampler().likeness(&it));
            candidates.extend(messages.map(|it| (DeviationKind::Early, it, label)));
        };
        // Those that are not due yet.
        add(&self.outlook, None);
        let favourite = most_promising(&self.outlook).map(|it| it.label());
        for first in self.outlook.expectations().take(MOST_NEXT) {
            let mut progress = self.after_sample(&first);
            let mut depth = if favourite == Some(first.label()) {
                MOST_AHEAD
            } else {
                1
            };
            for _ in 0..MOST_AHEAD * MOST_NEXT {
                let outlook = self.pair.purpose.outlook(&progress)?;
                let send = offered(&outlook, Direction::Send).next();
                if send.is_none() {
                    add(&outlook, Some(first.label()));
                    depth -= 1;
                }
                match send
                    .or_else(|| most_promising(&outlook))
                    .filter(|_| depth > 0)
                {
                    Some(next) => progress = self.after_sample(&next),
                    None => break,
                }
            }
        }
        Ok(())
    }

    fn after_sample(&self, expectation: &Expectation) -> Progress {
        let message = self.pair.sampler().likeness(expectation);
        let progress = message.and_then(|it| expectation.after(&it.arguments).ok());
        progress.unwrap_or_else(|| expectation.after_any())
    }

    /// Whether some branch lets `message` come now, if need be after timers that can expire now.
    fn allows_now(&self, message: &Message) -> Played<bool> {
        let fits = |outlook: &Outlook| {
            namesakes(outlook, Direction::Receive, message)
                .any(|it| is_due(&it.timing()) && it.after(&message.arguments).is_ok())
        };
        let expiries = |outlook: &Outlook| -> Vec<Progress> {
            let timers = offered(outlook, Direction::Timeout);
            let due = timers.filter(|timer| is_due(&timer.timing()));
            due.map(|timer| expire(&timer)).collect()
        };
        if fits(&self.outlook) {
            return Ok(true);
        }
        let mut work = expiries(&self.outlook);
        for _ in 0..MOST_AHEAD * MOST_NEXT {
            let Some(progress) = work.pop() else {
                return Ok(false);
            };
            let outlook = self.pair.purpose.outlook(&progress)?;
            if fits(&outlook) {
                return Ok(true);
            }
            work.extend(expiries(&outlook));
        }
        // In doubt it is no probe.
        Ok(true)
    }
}

type Candidate = (DeviationKind, Message, Option<u32>);

/// The first receive or timeout that can lead to the best verdict.
pub(super) fn most_promising<'a>(outlook: &'a Outlook) -> Option<Expectation<'a>> {
    let by_sut = outlook.expectations();
    let by_sut = by_sut.filter(|it| it.direction() != Direction::Send);
    by_sut.take(MOST_NEXT).min_by_key(Expectation::best_verdict)
}
