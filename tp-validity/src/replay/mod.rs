//! Makes one given run again.

mod delivery;
mod deviation;
mod script;

use std::time::Duration;

use msc_semantics::{Purpose, Verdict};
use script::Word;
pub use script::{Replay, ReplayError};

use crate::referee::{
    End, Move, Pair, Played, Quick, Record, Referee, Sampled, SutMessages, Turn, Wait, goes_on_with,
};
use crate::search::Findings;
use crate::{Evidence, Options, Status, Tester, Validation, clockless};

/// Makes the run that `replay` names. Where that ends early, the SUT goes on towards the best verdict.
///
/// One run shows a fault, but not that there is none: with no finding the status is
/// [`Status::Undecided`], unless there is no other run.
pub fn replay(
    purpose: &Purpose,
    tester: &dyn Tester,
    replay: &Replay,
    options: &Options,
) -> Result<Validation, ReplayError> {
    let purpose = purpose.with_horizon();
    let sut_messages = &SutMessages::new(purpose, tester);
    let run = |tester: &dyn Tester| {
        let pair = Pair {
            purpose,
            sut_messages,
            tester,
            options,
        };
        Player::new(pair, replay).run()
    };
    let is_faulty = |it: &Validation| !matches!(it.status, Status::Valid | Status::Undecided);
    clockless::allowing_for(tester, |tester| {
        let first = run(tester);
        if !first.as_ref().is_ok_and(is_faulty)
            && let Some(other) = tester.rescheduled()
            && let Ok(second) = run(&*other)
            && (is_faulty(&second) || first.is_err())
        {
            return Ok(second);
        }
        first
    })
}

struct Player<'a> {
    pair: Pair<'a>,
    words: &'a [(String, Word)],
    verdict: Option<Verdict>,
    /// The index of the next word.
    next: usize,
    /// The time that the words want to pass before the next message.
    delay: Duration,
    findings: Findings,
    sampled: Sampled,
    has_other_runs: bool,
    /// Whether the SUT has made a move that the words do not name.
    is_past_words: bool,
    /// A word that did not fit at once, and what the purpose allowed there.
    misfit: Option<(usize, String)>,
}

impl<'a> Player<'a> {
    fn new(pair: Pair<'a>, replay: &'a Replay) -> Self {
        Self {
            pair,
            words: &replay.words,
            verdict: replay.verdict,
            next: 0,
            delay: Duration::ZERO,
            findings: Findings::default(),
            sampled: Sampled::default(),
            has_other_runs: pair.options.probe || pair.tester.takes_quick_answers(),
            is_past_words: false,
            misfit: None,
        }
    }

    fn run(mut self) -> Result<Validation, ReplayError> {
        let finding = self.pair.run(&mut Record::default(), |referee| {
            self.with_quick_answer(referee, Referee::begin)?;
            loop {
                self.make_move(referee)?;
            }
        });
        let is_move = |word: &Word| {
            matches!(word, Word::Deviation { .. } | Word::Quick(_)) || is_message(word)
        };
        let mut left = self.words.iter().enumerate().skip(self.next);
        match (finding, left.find(|(_, (_, word))| is_move(word))) {
            (Some(finding), _) => self.findings.add(finding),
            (None, Some((index, (text, _)))) => {
                let misfit = self.misfit.filter(|(word, _)| *word == index);
                let purpose = misfit.map_or("has ended".to_owned(), |(_, allowed)| allowed);
                return Err(ReplayError(format!(
                    "step {} of the replay, `{text}`, does not fit: there the purpose {purpose}",
                    index + 1
                )));
            }
            (None, None) => {}
        }
        Ok(self
            .findings
            .conclude(1, !self.has_other_runs, self.sampled))
    }

    fn make_move(&mut self, referee: &mut Referee) -> Played {
        let run_state = referee.run_state.clone();
        let wait = Wait::new(self.pair, &run_state)?;
        let mut left = self.words[self.next..].iter();
        let has_no_moves = left.all(|(_, word)| matches!(word, Word::Send(_)));
        if let (Some(remark), Some(record)) = (wait.examine()?, &referee.record) {
            // The remark that a replay was printed for is the one at which its moves end.
            if has_no_moves && !self.is_past_words {
                self.findings = Findings::default();
            }
            self.findings
                .add(record.complete(remark, Evidence::default()));
        }
        self.is_past_words = has_no_moves;
        self.has_other_runs |= wait.moves().count() + wait.variants(&mut self.sampled)?.len() > 1;
        let turn = self.next_turn(&wait, referee)?;
        let turn = turn.ok_or(End::Finished)?;
        let now = |referee: &Referee| referee.record.as_ref().map_or(Duration::ZERO, |it| it.now);
        let before = now(referee);
        self.with_quick_answer(referee, |referee| referee.play(&wait, &turn))?;
        self.delay = match turn {
            Turn::Silence => self.delay.saturating_sub(now(referee) - before),
            _ => Duration::ZERO,
        };
        Ok(())
    }

    /// Plays one turn, in which the SUT is quick if the next word says so.
    fn with_quick_answer<'g>(
        &mut self,
        referee: &mut Referee<'g>,
        play: impl FnOnce(&mut Referee<'g>) -> Played,
    ) -> Played {
        let mut left = self.words.iter().enumerate().skip(self.next);
        let next = left.find(|(_, (_, word))| !matches!(word, Word::Send(_)));
        let Some((index, (_, Word::Quick(wanted)))) = next else {
            return play(referee);
        };
        if !self.pair.tester.takes_quick_answers() {
            let reason = "is played against a test case that takes messages only while it waits";
            self.misfit = Some((index, reason.to_owned()));
            return Err(End::Finished);
        }
        let (wanted, sampler) = (wanted.clone(), referee.sampler());
        referee.quick = Quick::Waiting(Box::new(move |receive| wanted.may_be(sampler, receive)));
        let played = play(referee);
        if let Quick::Never = std::mem::take(&mut referee.quick) {
            self.next = index + 1;
        }
        played
    }

    /// None if the next word does not fit.
    fn next_turn(&mut self, wait: &Wait, referee: &Referee) -> Played<Option<Turn>> {
        let silence = wait.turn(Move::Silence)?;
        while let Some((_, word)) = self.words.get(self.next) {
            let turn = match word {
                Word::Elapse(more) => {
                    self.delay = self.delay.saturating_add(*more);
                    None
                }
                // In a trace, time that ends in a send is a silence.
                Word::Send(_) if !self.delay.is_zero() && silence.is_some() => return Ok(silence),
                Word::Send(_) | Word::LeftOut(_) => None,
                Word::Quick(_) => return Ok(self.misfits(wait, None)),
                Word::Silence => silence.clone(),
                Word::Receive(wanted) => match self.delivery(wait, wanted)? {
                    Some(delivery) => Some(Turn::Deliver(delivery)),
                    // It may fit once a timer has expired.
                    None if is_message(word) => return Ok(self.misfits(wait, silence)),
                    None => silence.clone(),
                },
                // Time that outlasts a timer of the purpose is a silence too.
                Word::Deviation { .. } if silence.is_some() && wait.ends_within(self.delay) => {
                    return Ok(silence);
                }
                &Word::Deviation {
                    kind,
                    ref wanted,
                    recovers,
                } => match self.probe(wait, referee, kind, wanted.as_ref(), recovers)? {
                    Some(probe) => Some(Turn::Probe(probe)),
                    None => return Ok(self.misfits(wait, None)),
                },
            };
            self.next += 1;
            if turn.is_some() {
                return Ok(turn);
            }
        }
        match silence.filter(|_| !self.delay.is_zero()) {
            Some(silence) => Ok(Some(silence)),
            None => wait.turn(wait.most_promising()),
        }
    }

    fn misfits(&mut self, wait: &Wait, instead: Option<Turn>) -> Option<Turn> {
        if self
            .misfit
            .as_ref()
            .is_none_or(|(word, _)| *word != self.next)
        {
            self.misfit = Some((self.next, goes_on_with(&wait.enabled)));
        }
        instead
    }
}

/// Whether `word` is a receive, and not a timeout as `tpv traces` writes it.
fn is_message(word: &Word) -> bool {
    matches!(word, Word::Receive(wanted) if wanted.name != "timeout")
}
