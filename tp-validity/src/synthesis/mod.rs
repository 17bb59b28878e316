//! Theorem 1: every well-formed purpose has a valid test case.
//!
//! It is the one that sends as soon as it may without making a later constraint impossible, and
//! otherwise takes whatever the purpose allows. It fails any other message, and an SUT that stays
//! silent for too long.

mod times;

use std::cell::Cell;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use msc_semantics::codes::INVALID_VALUE;
use msc_semantics::play::{Direction, Enabled, Expectation, Progress, Timing};
use msc_semantics::value::{Argument, Template};
use msc_semantics::{Purpose, TooComplex, Verdict};
use msc_syntax::Span;
use rustc_hash::FxHashMap;

use self::times::{
    Reading, Readings, closing, closings, expiry, generous_guard, is_one_moment, opening,
    rename_unset_marks,
};
use crate::referee::{Sampler, Schedule, offered};
use crate::table::{Pattern, Rule, START_MARK, State, Target, Trigger};
use crate::{Options, Status, Table, validate_table};

/// The most rules of a table, and machine words of the states behind them.
const MOST_RULES: usize = 1_000_000;
const MOST_WORDS: usize = 20_000_000;
const FAIL: Target = Target::Verdict(Verdict::Fail);

/// Why there is no table for a purpose. The text names the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SynthesisError(String);

/// Writes a test case that is valid for `purpose`. Of the options, only the samples count.
pub fn synthesise(purpose: &Purpose, options: &Options) -> Result<Table, SynthesisError> {
    let options = &Options {
        samples: options.samples.clone(),
        ..Options::default()
    };
    // Where a guard keeps a loop going, the table has to get past the loop bound.
    let written = if purpose.has_guards() {
        purpose.with_horizon()
    } else {
        purpose
    };
    let mut fault = String::new();
    for style in [Style::Exact, Style::Tolerant, Style::Hurried] {
        let table = build(written, options, style)?;
        let validation = validate_table(purpose, &table, options);
        match validation.findings.into_iter().next() {
            // No other way of keeping time mends that.
            Some(finding) if finding.code == INVALID_VALUE.name => {
                return Err(SynthesisError(finding.message));
            }
            Some(finding) if validation.status == Status::Invalid => fault = finding.message,
            _ => return Ok(table),
        }
    }
    Err(SynthesisError(format!(
        "the times or variables of `{}` cannot be put into a state table ({fault}); see whether its \
         time constraints can all be met, or write its test case by hand",
        purpose.name()
    )))
}

/// How a table keeps time. Each is tried if those before it, which read better, give no valid table.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// A message is taken only within its window.
    Exact,
    /// It is taken a tick outside too. Otherwise a timer for the very moment of a bound beats a
    /// message that can only come then, as at the end of a pause.
    Tolerant,
    /// The same, and a timer with no least duration expires at once, to leave time for a later deadline.
    Hurried,
}

impl Style {
    /// How far outside its window a message is still taken.
    fn grace(self) -> Duration {
        Timing::TICK * u32::from(self != Self::Exact)
    }
}

fn build(purpose: &Purpose, options: &Options, style: Style) -> Result<Table, SynthesisError> {
    let mut builder = Builder {
        sampler: Sampler {
            purpose,
            tester: None,
            options,
        },
        style,
        states: Vec::new(),
        targets: FxHashMap::default(),
        queue: VecDeque::new(),
        rules: 0,
        words: 0,
    };
    builder.target((purpose.start(), Readings::new()))?;
    while let Some((number, (progress, passed))) = builder.queue.pop_front() {
        let rules = match builder.silent_rules(&progress, &passed)? {
            Some(rules) => rules,
            None => builder.rules(&purpose.enabled(&progress)?, &progress, &passed)?,
        };
        builder.states[number].rules = rules;
    }
    rename_unset_marks(&mut builder.states);
    Ok(Table::new(builder.states, None))
}

struct Builder<'a> {
    sampler: Sampler<'a>,
    style: Style,
    states: Vec<State>,
    targets: FxHashMap<(Progress, Readings), Target>,
    queue: VecDeque<(usize, (Progress, Readings))>,
    rules: usize,
    words: usize,
}

impl Builder<'_> {
    /// An assignment or guards, if those come next.
    fn silent_rules(
        &mut self,
        progress: &Progress,
        passed: &Readings,
    ) -> Result<Option<Vec<Rule>>, SynthesisError> {
        let (purpose, mut next) = (self.sampler.purpose, progress.clone());
        let assignments = Vec::from_iter(std::iter::from_fn(|| purpose.take_assignment(&mut next)));
        if !assignments.is_empty() {
            let target = self.target((next, passed.clone()))?;
            return Ok(Some(vec![rule(
                Trigger::Assign(assignments.into()),
                target,
            )]));
        }
        let mut rules = Vec::new();
        while let Some(decision) = purpose.decision(&next) {
            let [if_true, if_false] = decision.outcomes;
            let target =
                if_true.map_or(Ok(FAIL), |it| self.step(progress, it, Vec::new(), passed))?;
            // The guards of a purpose leave no value out.
            let Some(if_false) = if_false else {
                rules.push(rule(Trigger::Otherwise, target));
                return Ok(Some(rules));
            };
            rules.push(rule(Trigger::When(decision.condition.into()), target));
            next = if_false;
        }
        if !rules.is_empty() {
            rules.push(rule(
                Trigger::Otherwise,
                self.step(progress, next, Vec::new(), passed)?,
            ));
        }
        Ok((!rules.is_empty()).then_some(rules))
    }

    /// The receives with which a background loop starts.
    fn background_rules(
        &mut self,
        progress: &Progress,
        passed: &Readings,
    ) -> Result<Vec<(bool, Rule)>, SynthesisError> {
        let (purpose, mut rules) = (self.sampler.purpose, Vec::new());
        if !progress.runs_background() {
            for part in purpose.other_parts_for_any_values(progress) {
                for receive in offered(&purpose.enabled(&part)?, Direction::Receive) {
                    rules.push(self.receive_rule(&receive, progress, passed)?);
                }
            }
        }
        Ok(rules)
    }

    /// With whether it is for `in *`.
    fn receive_rule(
        &mut self,
        receive: &Expectation,
        progress: &Progress,
        passed: &Readings,
    ) -> Result<(bool, Rule), SynthesisError> {
        let trigger = Trigger::Receive(pattern(receive, receive.known_arguments()));
        Ok((
            receive.is_any(),
            rule(trigger, self.after(receive, progress, passed)?),
        ))
    }

    fn rules(
        &mut self,
        enabled: &Enabled,
        progress: &Progress,
        passed: &Readings,
    ) -> Result<Vec<Rule>, SynthesisError> {
        let is_reached = |it: &Expectation| self.openings(it, progress).is_subset(passed);
        let opened: BTreeSet<_> = enabled
            .expectations()
            .filter(is_reached)
            .map(|it| it.label())
            .collect();
        let is_open = |it: &Expectation| opened.contains(&it.label());
        if let Some(send) = offered(enabled, Direction::Send).find(is_open) {
            let trigger = Trigger::Send(pattern(&send, self.sampler.one_of_each(&send)));
            return Ok(vec![rule(trigger, self.after(&send, progress, passed)?)]);
        }
        let mut rules = Vec::new();
        let grace = self.style.grace();
        let in_time = |passed: &Readings, it: &Expectation| {
            !closings(it, grace).any(|closing| passed.contains(&closing))
        };
        let receives = offered(enabled, Direction::Receive).filter(|it| in_time(passed, it));
        for receive in receives.clone().filter(is_open) {
            rules.push(self.receive_rule(&receive, progress, passed)?);
        }
        rules.extend(self.background_rules(progress, passed)?);
        if rules.iter().any(|it| it.0) {
            // A message outside its window is not "anything else".
            let closed = offered(enabled, Direction::Receive)
                .filter(|it| !(it.is_any() || (is_open(it) && in_time(passed, it))));
            rules.extend(closed.map(|it| {
                (
                    false,
                    rule(Trigger::Receive(pattern(&it, it.known_arguments())), FAIL),
                )
            }));
            rules.sort_by_key(|it| it.0);
        }
        let mut rules = Vec::from_iter(rules.into_iter().map(|it| it.1));
        let anything = Arc::new(Pattern {
            port: None,
            name: None,
            arguments: None,
        });
        rules.push(rule(Trigger::Receive(anything), FAIL));

        let others = rules.len();
        let messages = enabled.expectations();
        let messages = messages.filter(|it| it.direction() != Direction::Timeout);
        let messages = messages.filter(|it| in_time(passed, it));
        let openings = messages.flat_map(|it| self.openings(&it, progress));
        for opening in &Readings::from_iter(openings) - passed {
            let trigger = opening.trigger();
            let mut passed = passed.clone();
            passed.insert(opening);
            rules.push(rule(trigger, self.target((progress.clone(), passed))?));
        }
        let mut has_guard = false;
        for timer in offered(enabled, Direction::Timeout) {
            let mut trigger = timer.clock_bounds().into_iter().find_map(expiry);
            let may_be_short = timer
                .clock_bounds()
                .iter()
                .all(|it| it.earliest.is_zero() && it.computed[0].is_none());
            if self.style == Style::Hurried && may_be_short && enabled.first_deadline().is_some() {
                trigger = Some(Trigger::After(Duration::ZERO));
            }
            if trigger.is_some() || !std::mem::replace(&mut has_guard, true) {
                let trigger = trigger.unwrap_or_else(|| generous_guard(enabled));
                rules.push(rule(trigger, self.after(&timer, progress, passed)?));
            }
        }
        for closing in Readings::from_iter(receives.clone().flat_map(|it| closings(&it, grace))) {
            let trigger = closing.trigger();
            let mut passed = passed.clone();
            passed.insert(closing);
            // Where other branches are left, the test goes on without the message.
            let is_missed = |it: Expectation| it.is_certain() && !in_time(&passed, &it);
            let goes_on = enabled.expectations().any(|it| in_time(&passed, &it));
            let target = match goes_on && !receives.clone().any(is_missed) {
                true => self.target((progress.clone(), passed))?,
                false => FAIL,
            };
            rules.push(rule(trigger, target));
        }
        // An SUT that takes longer would make the test case break a constraint.
        let later_sends = enabled.deadlines_of_later_sends().into_iter();
        let deadlines = later_sends.filter_map(|it| closing(it, grace));
        let awaits_sut = receives.clone().next().is_some();
        for deadline in Readings::from_iter(deadlines.filter(|_| awaits_sut)) {
            rules.push(rule(deadline.trigger(), FAIL));
        }
        if rules.len() == others {
            rules.push(rule(generous_guard(enabled), FAIL));
        }
        Ok(rules)
    }

    /// The readings that clocks must reach before `action` may occur at `progress`.
    fn openings(&self, action: &Expectation, progress: &Progress) -> Readings {
        let direction = action.direction();
        let bounds = action.clock_bounds().into_iter();
        let readings = bounds.filter_map(|bound| {
            // A message that is due at one moment must not race with the timer for that moment.
            let margin = match direction {
                Direction::Receive if is_one_moment(&bound) => Timing::TICK,
                Direction::Receive => self.style.grace(),
                _ => Duration::ZERO,
            };
            opening(bound, margin)
        });
        let mut readings: Readings = readings.collect();
        if direction == Direction::Send {
            // No time passes in `progress`, so the delay that a send needs is its clock's reading.
            let schedule = Schedule {
                purpose: self.sampler.purpose,
                progress,
                label: action.label(),
                steps: &Cell::new(0),
            };
            let needed = schedule.earliest(action.timing().opens_in).ok().flatten();
            readings.extend(needed.map(|(time, clock)| Reading::fixed(clock, time)));
        }
        readings
    }

    /// Where the table goes once `action` has occurred.
    fn after(
        &mut self,
        action: &Expectation,
        before: &Progress,
        passed: &Readings,
    ) -> Result<Target, SynthesisError> {
        self.step(
            before,
            action.after_for_any_values(),
            action.clocks_restarted(),
            passed,
        )
    }

    /// The same for any step from `before` to `progress`, which has `restarted` at least these clocks.
    fn step(
        &mut self,
        before: &Progress,
        progress: Progress,
        mut restarted: Vec<String>,
        passed: &Readings,
    ) -> Result<Target, SynthesisError> {
        restarted.extend(
            self.sampler
                .purpose
                .clocks_restarted_between(before, &progress),
        );
        restarted.sort_unstable();
        restarted.dedup();
        let mut passed = passed.clone();
        passed.retain(|it| !restarted.contains(&it.clock));
        let marks = restarted.iter().filter(|clock| *clock != START_MARK);
        let first_mark = self.states.len();
        if !restarted.is_empty() && self.verdict(&progress)?.is_none() {
            for mark in marks {
                let next = Target::State(self.states.len() + 1);
                self.add_state(vec![rule(Trigger::Mark(mark.as_str().into()), next)]);
            }
        }
        let last_mark = (first_mark..self.states.len()).last();
        let target = self.target((progress, passed))?;
        Ok(last_mark.map_or(target, |last| {
            self.states[last].rules[0].target = target;
            Target::State(first_mark)
        }))
    }

    fn target(
        &mut self,
        (progress, mut passed): (Progress, Readings),
    ) -> Result<Target, SynthesisError> {
        // A background loop and a guard hide what the main part waits for.
        if !passed.is_empty()
            && !progress.runs_background()
            && self.sampler.purpose.decision(&progress).is_none()
        {
            let enabled = self.sampler.purpose.enabled(&progress)?;
            let readings = |it: Expectation| {
                self.openings(&it, &progress)
                    .into_iter()
                    .chain(closings(&it, self.style.grace()))
            };
            passed = &passed & &enabled.expectations().flat_map(readings).collect();
        }
        let key = (progress, passed);
        if let Some(&target) = self.targets.get(&key) {
            return Ok(target);
        }
        let enabled = self.sampler.purpose.enabled(&key.0)?;
        self.rules += enabled.expectations().count();
        self.words += 64 + key.0.size();
        if self.rules > MOST_RULES || self.words > MOST_WORDS {
            return Err(SynthesisError(
                "its state table would be too large; split the purpose, or order some of its \
                 concurrent events"
                    .to_owned(),
            ));
        }
        let target = match self.verdict(&key.0)?.filter(|_| !self.states.is_empty()) {
            Some(verdict) => Target::Verdict(verdict),
            None => {
                self.queue.push_back((self.states.len(), key.clone()));
                self.add_state(Vec::new())
            }
        };
        self.targets.insert(key, target);
        Ok(target)
    }

    fn verdict(&self, progress: &Progress) -> Result<Option<Verdict>, TooComplex> {
        Ok(self
            .sampler
            .purpose
            .enabled(progress)?
            .verdict()
            .map(|it| it.0))
    }

    fn add_state(&mut self, rules: Vec<Rule>) -> Target {
        let name = match self.states.len() {
            0 => "start".to_owned(),
            number => format!("s{number}"),
        };
        let span = Span::default();
        self.states.push(State { name, rules, span });
        Target::State(self.states.len() - 1)
    }
}

fn pattern(message: &Expectation, arguments: Option<Vec<Argument<Template>>>) -> Arc<Pattern> {
    Arc::new(Pattern {
        port: Some(message.port().to_owned()),
        name: (!message.is_any()).then(|| message.name().to_owned()),
        arguments,
    })
}

fn rule(trigger: Trigger, target: Target) -> Rule {
    let span = Span::default();
    Rule {
        trigger,
        guard: None,
        target,
        span,
    }
}

impl From<TooComplex> for SynthesisError {
    fn from(error: TooComplex) -> Self {
        Self(error.to_string())
    }
}
