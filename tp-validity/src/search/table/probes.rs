//! Probes for a state table. A deviation can only end in `pass` if a rule takes it, so the rules say
//! which deviations to make, and the table's timers when.

use std::collections::VecDeque;
use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::Direction;

use super::rules::Rules;
use super::{Cut, Search, State, WORK_OF_A_TURN, Way, work};
use crate::referee::{End, Played, Probe, Referee, Turn, Wait, limits, namesakes};
use crate::table::TableRun;
use crate::table_state::TableState;
use crate::{Message, Run, Step};

impl Search<'_> {
    pub(super) fn probe(&mut self, rules: &Rules, number: u32, state: &State) -> Result<(), Cut> {
        if !self.pair.options.probe || self.findings.is_invalid() || self.probe_findings.is_final()
        {
            return Ok(());
        }
        let list = |search: &mut Self, wait: &Wait| search.probes(rules, wait, state);
        let Some((wait, mut probes)) = self.list_at(number, state, list)? else {
            return Ok(());
        };
        self.probe_work += work(state, &wait);
        let step = WORK_OF_A_TURN + 4 * self.pair.purpose.ports().count();
        while let Some(probe) = probes.pop_front() {
            self.check_limits()?;
            // The other values and delays still have to show whether the table is valid at all.
            if self.is_too_much(self.probe_work) {
                self.probe_findings.add(limits::work());
            }
            if self.probe_findings.is_final() {
                break;
            }
            self.runs += 1;
            let turn = Turn::Probe(probe.clone());
            let mut run = TableRun::resume(self.table, state.1.clone());
            let mut referee = Referee::new(self.pair, &mut run, state.0.clone());
            let played = referee.play(&wait, &turn);
            let wakes = std::mem::take(&mut referee.wakes);
            self.probe_work += work(state, &wait) + step * referee.steps_after_deviation;
            drop(referee);
            match played {
                Err(End::StillWaits) => {
                    let first_send = wakes.first_send();
                    let timers: Vec<_> = wakes.distinct().0.iter().map(|it| it.at).collect();
                    probes.extend(wait.further_probes(&probe, &timers, first_send));
                }
                Err(End::Fault(finding)) => {
                    let origin = Some((number, Way::Turn(turn.into())));
                    if let Some(finding) = self.repeat_run(&origin, &finding, run.span) {
                        self.probe_findings.add(finding);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The timers that the table sleeps through if the SUT stays silent, each with where it waits then.
    pub(super) fn timers_in_silence(
        &self,
        state: &State,
        wait: &Wait,
    ) -> Vec<(Duration, TableState)> {
        if state.0.timeout.is_none() {
            return Vec::new();
        }
        let turn = match wait.allows_silence() {
            true => Turn::Silence,
            false => Turn::Probe(Probe::SILENCE),
        };
        let mut run = TableRun::resume(self.table, state.1.clone());
        let mut referee = Referee::new(self.pair, &mut run, state.0.clone());
        // How that ends is judged where the search makes this turn.
        drop(referee.play(wait, &turn));
        let wakes = std::mem::take(&mut referee.wakes).distinct().0.into_iter();
        wakes
            .filter_map(|it| Some((it.at, it.table_state?)))
            .collect()
    }

    fn probes(&self, rules: &Rules, wait: &Wait, state: &State) -> Played<VecDeque<Probe>> {
        if !wait.is_worth_probing() {
            return Ok(VecDeque::new());
        }
        let mut probes = VecDeque::from_iter((!wait.allows_silence()).then_some(Probe::SILENCE));
        let mut stretches = vec![(Duration::ZERO, state.1.clone())];
        stretches.extend(self.timers_in_silence(state, wait));
        let ends = stretches[1..].iter().map(|it| it.0).chain([Duration::MAX]);
        for ((start, table_state), end) in stretches.iter().zip(ends) {
            for message in rules.accepted(wait, table_state)? {
                let mut moments = vec![wait.on_time(&message).max(*start), *start];
                for receive in namesakes(
                    self.pair.sampler(),
                    &wait.enabled,
                    Direction::Receive,
                    &message,
                ) {
                    moments.extend(wait.just_outside(&receive));
                }
                // The table does the same all the time, so one moment stands for the stretch; but a
                // message that is a tick early may be put up with, and then says nothing of a late one.
                for delay in moments.into_iter().filter(|it| (*start..end).contains(it)) {
                    if wait.is_one_deviation(&message, delay)?
                        && self.takes(table_state, delay - *start, &message)
                        && !probes.back().is_some_and(|it| {
                            it.delay == delay && it.message.as_ref() == Some(&message)
                        })
                    {
                        probes.push_back(Probe::new(Some(message.clone()), delay));
                        if !wait.is_about_to_allow(&message, delay) {
                            break;
                        }
                    }
                }
            }
        }
        Ok(probes)
    }

    /// False if the table is sure to give up on `message`, or before it comes after `delay`.
    fn takes(&self, table_state: &TableState, delay: Duration, message: &Message) -> bool {
        let mut run = TableRun::resume(self.table, table_state.clone());
        let gives_up = |run: &mut TableRun| {
            let step = run.step();
            matches!(
                step,
                Ok(Step::Undefined(_) | Step::Verdict(Verdict::Fail | Verdict::Inconc))
            )
        };
        match run.step() {
            Ok(Step::Wait {
                timeout: Some(timeout),
            }) if timeout < delay => run.elapse(timeout).is_ok() && !gives_up(&mut run),
            _ => run.deliver(message).is_ok() && !gives_up(&mut run),
        }
    }
}
