//! Theorem 1: every well-formed purpose has a valid test case.
//!
//! It is the one that sends as soon as it may, and otherwise takes whatever the purpose allows. It
//! fails any other message, and an SUT that stays silent for too long.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use msc_semantics::play::{ClockBound, Direction, Expectation, Outlook, Progress, Timing};
use msc_semantics::{Purpose, TooComplex, Verdict};
use msc_syntax::Span;
use msc_syntax::value::{Argument, Template};
use rustc_hash::FxHashMap;

use crate::referee::{Sampler, offered};
use crate::table::{Pattern, Rule, START_MARK, State, Target, Trigger};
use crate::{Options, Status, Table, validate_table};

/// The most rules of a table, and machine words of the states behind them.
const MOST_RULES: usize = 1_000_000;
const MOST_WORDS: usize = 20_000_000;
/// How long the test case waits beyond all that the purpose says.
const GUARD: Duration = Duration::from_secs(30);

/// Why there is no table for a purpose. The text names the cause and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SynthesisError(String);

/// Writes a test case that is valid for `purpose`. Of the options, only the samples count.
pub fn synthesise(purpose: &Purpose, options: &Options) -> Result<Table, SynthesisError> {
    let options = &Options {
        samples: options.samples.clone(),
        ..Options::default()
    };
    // A timer for the very moment of a deadline reads best, but it beats a message that cannot come
    // before that moment, as at the end of a pause.
    let checked = |grace| {
        let table = build(purpose, options, grace)?;
        let validation = validate_table(purpose, &table, options);
        let fault = validation.findings.into_iter().next();
        Ok((
            table,
            fault.filter(|_| validation.status == Status::Invalid),
        ))
    };
    let built: Result<_, SynthesisError> = match checked(Duration::ZERO)? {
        (_, Some(_)) => checked(Timing::TICK),
        exact => Ok(exact),
    };
    match built? {
        (table, None) => Ok(table),
        (_, Some(finding)) => Err(SynthesisError(format!(
            "the times or variables of `{}` cannot be put into a state table ({}); \
             write its test case by hand",
            purpose.name(),
            finding.message
        ))),
    }
}

fn build(purpose: &Purpose, options: &Options, grace: Duration) -> Result<Table, SynthesisError> {
    let mut builder = Builder {
        sampler: Sampler {
            purpose,
            tester: None,
            options,
        },
        grace,
        states: Vec::new(),
        targets: FxHashMap::default(),
        queue: VecDeque::new(),
        rules: 0,
        words: 0,
    };
    builder.target((purpose.start(), Passed::new()))?;
    while let Some((number, (progress, passed))) = builder.queue.pop_front() {
        let rules = builder.rules(&purpose.outlook(&progress)?, &progress, &passed)?;
        builder.states[number].rules = rules;
    }
    rename_unset_marks(&mut builder.states);
    Ok(Table::new(builder.states, None))
}

/// The readings that clocks are known to have reached.
type Passed = BTreeSet<(String, Duration)>;

struct Builder<'a> {
    sampler: Sampler<'a>,
    /// How long after its deadline a message is refused.
    grace: Duration,
    states: Vec<State>,
    targets: FxHashMap<(Progress, Passed), Target>,
    queue: VecDeque<(usize, (Progress, Passed))>,
    rules: usize,
    words: usize,
}

impl Builder<'_> {
    fn rules(
        &mut self,
        outlook: &Outlook,
        progress: &Progress,
        passed: &Passed,
    ) -> Result<Vec<Rule>, SynthesisError> {
        let is_open = |it: &Expectation| openings(it).all(|opening| passed.contains(&opening));
        if let Some(send) = offered(outlook, Direction::Send).find(is_open) {
            let pattern = pattern(&send, self.sampler.one_of_each(&send));
            return Ok(vec![rule(
                Trigger::Send(pattern),
                self.after(&send, passed)?,
            )]);
        }
        let mut rules = Vec::new();
        let grace = self.grace;
        let in_time = |passed: &Passed, it: &Expectation| {
            !closings(it, grace).any(|closing| passed.contains(&closing))
        };
        let receives = offered(outlook, Direction::Receive).filter(|it| in_time(passed, it));
        for receive in receives.clone().filter(is_open) {
            let pattern = pattern(&receive, receive.arguments().map(<[_]>::to_vec));
            rules.push(rule(
                Trigger::Receive(pattern),
                self.after(&receive, passed)?,
            ));
        }
        let anything = Arc::new(Pattern {
            port: None,
            name: None,
            arguments: None,
        });
        rules.push(rule(
            Trigger::Receive(anything),
            Target::Verdict(Verdict::Fail),
        ));

        let others = rules.len();
        let messages = outlook.expectations();
        let messages = messages.filter(|it| it.direction() != Direction::Timeout);
        let messages = messages.filter(|it| in_time(passed, it));
        for opening in &messages.flat_map(|it| openings(&it)).collect::<Passed>() - passed {
            let trigger = Trigger::AfterMark(opening.1, opening.0.as_str().into());
            let mut passed = passed.clone();
            passed.insert(opening);
            rules.push(rule(trigger, self.target((progress.clone(), passed))?));
        }
        let mut has_guard = false;
        for timer in offered(outlook, Direction::Timeout) {
            let trigger = timer.clock_bounds().into_iter().find_map(expiry);
            if trigger.is_some() || !std::mem::replace(&mut has_guard, true) {
                let trigger = trigger.unwrap_or_else(|| generous_guard(outlook));
                rules.push(rule(trigger, self.after(&timer, passed)?));
            }
        }
        for closing in receives
            .clone()
            .flat_map(|it| closings(&it, grace))
            .collect::<Passed>()
        {
            let trigger = Trigger::AfterMark(closing.1, closing.0.as_str().into());
            let mut passed = passed.clone();
            passed.insert(closing);
            // Where other branches are left, the test goes on without the message.
            let is_missed = |it: Expectation| it.is_certain() && !in_time(&passed, &it);
            let goes_on = outlook.expectations().any(|it| in_time(&passed, &it));
            let target = match goes_on && !receives.clone().any(is_missed) {
                true => self.target((progress.clone(), passed))?,
                false => Target::Verdict(Verdict::Fail),
            };
            rules.push(rule(trigger, target));
        }
        if rules.len() == others {
            rules.push(rule(
                generous_guard(outlook),
                Target::Verdict(Verdict::Fail),
            ));
        }
        Ok(rules)
    }

    /// Where the table goes once `action` has occurred.
    fn after(&mut self, action: &Expectation, passed: &Passed) -> Result<Target, SynthesisError> {
        let restarted = action.clocks_restarted();
        let mut passed = passed.clone();
        passed.retain(|(clock, _)| !restarted.contains(clock));
        let marks = restarted.iter().filter(|clock| *clock != START_MARK);
        let first_mark = self.states.len();
        let progress = action.after_any();
        if !restarted.is_empty() && self.sampler.purpose.outlook(&progress)?.verdict().is_none() {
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
        (progress, mut passed): (Progress, Passed),
    ) -> Result<Target, SynthesisError> {
        if !passed.is_empty() {
            let outlook = self.sampler.purpose.outlook(&progress)?;
            let readings = |it: Expectation| openings(&it).chain(closings(&it, self.grace));
            passed = &passed & &outlook.expectations().flat_map(readings).collect();
        }
        let key = (progress, passed);
        if let Some(&target) = self.targets.get(&key) {
            return Ok(target);
        }
        let outlook = self.sampler.purpose.outlook(&key.0)?;
        self.rules += outlook.expectations().count();
        self.words += 64 + key.0.size();
        if self.rules > MOST_RULES || self.words > MOST_WORDS {
            return Err(SynthesisError(
                "its state table would be too large; split the purpose, or order some of its \
                 concurrent events"
                    .to_owned(),
            ));
        }
        let target = match outlook.verdict().filter(|_| !self.states.is_empty()) {
            Some((verdict, _)) => Target::Verdict(verdict),
            None => {
                self.queue.push_back((self.states.len(), key.clone()));
                self.add_state(Vec::new())
            }
        };
        self.targets.insert(key, target);
        Ok(target)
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

/// A clock that no action restarts has run since the start.
fn rename_unset_marks(states: &mut [State]) {
    let rules = states.iter().flat_map(|state| &state.rules);
    let marks = rules.filter_map(|rule| match &rule.trigger {
        Trigger::Mark(mark) => Some(Arc::clone(mark)),
        _ => None,
    });
    let marks: BTreeSet<_> = marks.collect();
    for rule in states.iter_mut().flat_map(|state| &mut state.rules) {
        if let Trigger::AfterMark(_, mark) = &mut rule.trigger
            && !marks.contains(mark)
        {
            *mark = START_MARK.into();
        }
    }
}

/// The readings that clocks must reach before `message` may be passed.
fn openings(message: &Expectation) -> impl Iterator<Item = (String, Duration)> + use<> {
    let is_receive = message.direction() == Direction::Receive;
    let bounds = message.clock_bounds().into_iter();
    bounds
        .filter(|it| !it.earliest.is_zero())
        .map(move |bound| {
            // A message that is due at one moment must not race with the timer for that moment.
            let is_a_race = is_receive && bound.latest == Some(bound.earliest);
            let margin = if is_a_race {
                Timing::TICK
            } else {
                Duration::ZERO
            };
            (bound.clock, bound.earliest.saturating_sub(margin))
        })
}

fn expiry(bound: ClockBound) -> Option<Trigger> {
    let duration = Some(bound.earliest)
        .filter(|it| !it.is_zero())
        .or(bound.latest)?;
    Some(Trigger::AfterMark(duration, bound.clock.into()))
}

/// The readings of clocks from which on `message` is too late, if it is a receive.
fn closings(
    message: &Expectation,
    grace: Duration,
) -> impl Iterator<Item = (String, Duration)> + use<> {
    let is_receive = message.direction() == Direction::Receive;
    let bounds = message
        .clock_bounds()
        .into_iter()
        .filter(move |_| is_receive);
    bounds.filter_map(move |it| Some((it.clock, (it.latest? + grace).max(Timing::TICK))))
}

fn generous_guard(outlook: &Outlook) -> Trigger {
    let bounds = outlook.expectations().flat_map(|it| it.clock_bounds());
    let bounds = bounds.map(|it| it.latest.unwrap_or(it.earliest));
    let patience = outlook.expectations().filter_map(|it| it.timing().patience);
    let longest = bounds.chain(patience).chain(outlook.slack()).max();
    Trigger::After(longest.unwrap_or_default() + GUARD)
}

fn pattern(message: &Expectation, arguments: Option<Vec<Argument<Template>>>) -> Arc<Pattern> {
    Arc::new(Pattern {
        port: Some(message.port().to_owned()),
        name: Some(message.name().to_owned()),
        arguments,
    })
}

fn rule(trigger: Trigger, target: Target) -> Rule {
    let span = Span::default();
    Rule {
        trigger,
        target,
        span,
    }
}

impl From<TooComplex> for SynthesisError {
    fn from(error: TooComplex) -> Self {
        Self(error.to_string())
    }
}
