//! Unrolls loops, and turns `exc` into a choice between its operand and the rest of the chart.

use msc_syntax::Place;

use super::budget::{OPERAND_WEIGHT, Refusal, Size};
use super::terms::{EMPTY, Kind, Loop, Operand, TermId, Terms};

impl Terms<'_> {
    pub fn repeat(&mut self, repeated: Loop) -> Result<TermId, Refusal> {
        if repeated.least > repeated.most || repeated.most == 0 {
            Ok(EMPTY)
        } else if self.exits(repeated.body) {
            Ok(self.add(Kind::Loop(Box::new(repeated))))
        } else {
            self.unroll(&repeated, EMPTY)
        }
    }

    /// `term` and then `rest`, which every exit of `term` skips. The result has no exits.
    pub fn then(&mut self, term: TermId, rest: TermId, place: &Place) -> Result<TermId, Refusal> {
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
                    rest = self.then(parts[exiting], rest, place)?;
                    end = exiting;
                }
                Ok(self.sequence([&parts[..end], &[rest]].concat()))
            }
            Kind::Choice { operands, .. } => {
                let mut operands = operands.clone();
                for operand in &mut operands {
                    operand.term = self.then(operand.term, rest, place)?;
                }
                let is_final = true;
                Ok(self.add(Kind::Choice { operands, is_final }))
            }
            Kind::Loop(repeated) => self.unroll(&Loop::clone(repeated), rest),
            // An exit in a parallel frame has been reported as unsupported.
            _ => Ok(EMPTY),
        }
    }

    /// Each optional run nests in the one before. Side by side, they would give several branches
    /// with the same number of runs.
    fn unroll(&mut self, repeated: &Loop, after: TermId) -> Result<TermId, Refusal> {
        let (body, place, head) = (repeated.body, repeated.place, &repeated.head);
        let (least, most) = (repeated.least, repeated.most);
        let choices = Size::weighing(2 * OPERAND_WEIGHT).times(most - least);
        let size = self.get(body).size.times(most).plus(choices);
        self.budget.check(size, || head.clone())?;
        let (is_final, mut rest) = (self.exits(body), after);
        for _ in least..most {
            let run = Operand {
                term: self.then(body, rest, head)?,
                ..self.operand(body, place)
            };
            let leave = Operand {
                term: after,
                ..self.bypass(body, place)
            };
            let operands = Box::new([run, leave]);
            rest = self.add(Kind::Choice { operands, is_final });
        }
        if is_final {
            return (0..least).try_fold(rest, |rest, _| self.then(body, rest, head));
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
