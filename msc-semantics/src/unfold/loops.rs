//! Unrolls loops, and turns `exc` into a choice between its operand and the rest of the chart.

use msc_syntax::Place;

use super::budget::{OPERAND_WEIGHT, Refusal, Size};
use super::state::Effect;
use super::terms::{EMPTY, EXIT, HALT, Kind, Loop, Most, Operand, TermId, Terms};

impl Terms<'_> {
    pub fn repeat(&mut self, repeated: Loop) -> Result<TermId, Refusal> {
        if matches!(repeated.most, Most::Runs(most) if repeated.least > most || most == 0) {
            Ok(EMPTY)
        } else if self.exits(repeated.body) {
            Ok(self.add(Kind::Loop(Box::new(repeated))))
        } else {
            self.unroll(&repeated, EMPTY, EMPTY)
        }
    }

    /// A parallel frame. An operand that ends the chart or the test does not cut the others short, so
    /// such a frame is a choice: one frame in which no operand ends it, and one for each operand that
    /// may be the first to.
    pub fn parallel(
        &mut self,
        parts: Vec<TermId>,
        place: u32,
        head: &Place,
    ) -> Result<TermId, Refusal> {
        let halts = parts.iter().any(|&it| self.get(it).halts);
        self.parallel_ending(parts, if halts { HALT } else { EXIT }, place, head)
    }

    /// `term`, and then `rest` on each way through it that has no exit. The result has no exits but
    /// those of `rest`.
    pub fn then(&mut self, term: TermId, rest: TermId, place: &Place) -> Result<TermId, Refusal> {
        self.then_else(term, rest, EMPTY, place)
    }

    /// `end` is [`HALT`] or [`EXIT`].
    fn parallel_ending(
        &mut self,
        mut parts: Vec<TermId>,
        end: TermId,
        place: u32,
        head: &Place,
    ) -> Result<TermId, Refusal> {
        let frame = |this: &mut Self, parts: Vec<TermId>| match end {
            HALT => this.parallel_ending(parts, EXIT, place, head),
            _ => Ok(this.add(Kind::Parallel(parts.into()))),
        };
        let mut operands = Vec::new();
        let ends = |this: &Self, it| {
            if end == HALT {
                this.get(it).halts
            } else {
                this.exits(it)
            }
        };
        for index in Vec::from_iter((0..parts.len()).filter(|&it| ends(self, parts[it]))) {
            let dropped = self.effect(Effect::Cut(head.clone()));
            let mut ending = parts.clone();
            if end == HALT {
                ending[index] = self.sequence(vec![parts[index], dropped]);
                let guards = [Effect::ForbidHalt(head.clone()), Effect::AllowHalt];
                let [forbid, allow] = guards.map(|it| self.effect(it));
                parts[index] = self.sequence(vec![forbid, parts[index], allow]);
            } else {
                for part in &mut ending[index + 1..] {
                    *part = self.then(*part, EMPTY, head)?;
                }
                ending[index] = self.then(parts[index], dropped, head)?;
                parts[index] = self.then_else(parts[index], EMPTY, dropped, head)?;
            }
            let ending = frame(self, ending)?;
            let ending = self.sequence(vec![ending, end]);
            self.budget.check(self.get(ending).size, || head.clone())?;
            operands.push(self.operand(ending, place));
        }
        let going_on = frame(self, parts)?;
        operands.insert(0, self.operand(going_on, place));
        Ok(self.choice(operands))
    }

    /// [`Self::then`], with `instead` in the place of each exit.
    fn then_else(
        &mut self,
        term: TermId,
        rest: TermId,
        instead: TermId,
        place: &Place,
    ) -> Result<TermId, Refusal> {
        if !self.exits(term) {
            return Ok(self.sequence(vec![term, rest]));
        }
        self.budget.check(self.get(rest).size, || place.clone())?;
        match &self.get(term).kind {
            Kind::Sequence(parts) => {
                let (parts, mut rest) = (parts.to_vec(), rest);
                let mut end = parts.len();
                self.budget.charge(end);
                while let Some(exiting) = parts[..end].iter().rposition(|&it| self.exits(it)) {
                    rest = self.sequence([&parts[exiting + 1..end], &[rest]].concat());
                    rest = self.then_else(parts[exiting], rest, instead, place)?;
                    end = exiting;
                }
                Ok(self.sequence([&parts[..end], &[rest]].concat()))
            }
            Kind::Choice { operands, .. } => {
                let mut operands = operands.clone();
                for operand in &mut operands {
                    operand.term = self.then_else(operand.term, rest, instead, place)?;
                }
                let is_final = true;
                Ok(self.add(Kind::Choice { operands, is_final }))
            }
            Kind::Loop(repeated) => self.unroll(&Loop::clone(repeated), rest, instead),
            _ => Ok(instead),
        }
    }

    /// Each optional run nests in the one before. Side by side, they would give several branches
    /// with the same number of runs.
    fn unroll(
        &mut self,
        repeated: &Loop,
        after: TermId,
        instead: TermId,
    ) -> Result<TermId, Refusal> {
        let (body, least, place, head) = (
            repeated.body,
            repeated.least,
            repeated.place,
            &repeated.head,
        );
        let optional = match repeated.most {
            Most::Runs(most) | Most::Cut(most) => most - least,
            Most::Guarded => 1,
        };
        let choices = Size::weighing(2 * OPERAND_WEIGHT).times(optional);
        let size = self
            .get(body)
            .size
            .times(least.saturating_add(optional))
            .plus(choices);
        self.budget.check(size, || head.clone())?;

        let (is_final, cycle) = (self.exits(body), self.cycles.len());
        let mut leave = Operand {
            term: after,
            ..self.bypass(body, place)
        };
        leave.is_fallback &= !repeated.may_leave;
        let run_or_leave = |this: &mut Self, term| {
            let operands = Box::new([
                Operand {
                    term,
                    ..this.operand(body, place)
                },
                leave,
            ]);
            this.add(Kind::Choice { operands, is_final })
        };
        let mut rest = match repeated.most {
            Most::Runs(_) => after,
            // The guard still has to be false for the loop to end.
            Most::Cut(_) => {
                let never = self.effect(Effect::Never(head.clone()));
                run_or_leave(self, never)
            }
            Most::Guarded => {
                self.cycles.push((EMPTY, head.clone()));
                self.add(Kind::Again(cycle as u32))
            }
        };
        for _ in 0..optional {
            let run = self.then_else(body, rest, instead, head)?;
            rest = run_or_leave(self, run);
        }
        if repeated.most == Most::Guarded {
            self.cycles[cycle].0 = rest;
        }
        if is_final {
            return (0..least).try_fold(rest, |rest, _| self.then_else(body, rest, instead, head));
        }
        // The runs that always happen are built by doubling, so n of them take log n terms.
        let (mut parts, mut runs) = (vec![rest], body);
        for bit in 0..u64::BITS - least.leading_zeros() {
            if bit > 0 {
                runs = self.sequence(vec![runs; 2]);
            }
            parts.extend((least >> bit & 1 == 1).then_some(runs));
        }
        parts.reverse();
        Ok(self.sequence(parts))
    }
}
