//! Expands references and their expressions.

use std::rc::Rc;

use super::borders::Border;
use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::terms::{EMPTY, TermId};
use crate::build::copies::FRAME_MISMATCH;
use crate::chart::{Expression, ExpressionKind, Reference, Target};

impl Expander<'_> {
    pub fn reference<'u>(
        &mut self,
        reference: &'u Reference,
        within: &mut Use<'u>,
    ) -> Result<TermId, Refusal> {
        let (outside, first) = (std::mem::take(&mut within.acting), within.borders.len());
        let term = self.expression(&reference.expression, within)?;
        let inside = std::mem::replace(&mut within.acting, outside);
        let mut unordered = reference.unordered.iter();
        if let Some(&missed) = unordered.find(|&&it| inside.contains(&within.instances[it])) {
            let (model, span) = (within.model, reference.copies[0]);
            let declared = &model.instances[missed].name;
            let (name, axis) = (&declared.text, model.place(declared.span));
            let message = format!("`{name}` takes part in this reference, but has no copy of it");
            let error = FRAME_MISMATCH
                .error(message, model.place(span))
                .with_related(axis, "nothing says where on this axis it comes")
                .with_help(format!("repeat the reference on `{name}`, with `shared`"));
            self.report_once(within, error);
        }
        self.spend(reference.unordered.len(), within.model, reference.copies[0])?;
        self.check_shared_stop(term, &reference.unordered, reference.copies[0], within);
        self.check_new_instances(reference, &inside, within);
        within.acting.extend(inside);
        if self.properties.has_gates {
            let borders = within.borders.drain(first..);
            let ends = borders.flat_map(|it| it.ends).collect();
            let reference = Some(reference);
            within.borders.push(Border { reference, ends });
        }
        Ok(term)
    }

    pub fn expression<'u>(
        &mut self,
        expression: &'u Expression,
        within: &mut Use<'u>,
    ) -> Result<TermId, Refusal> {
        match &expression.kind {
            ExpressionKind::Empty => Ok(EMPTY),
            ExpressionKind::Chart(target) => self.target(target, within),
            ExpressionKind::Operation {
                operator,
                bounds,
                operands,
            } => {
                let head = (*operator, bounds.as_ref(), expression.span);
                self.compose(head, operands, within, |this, operand, within| {
                    Ok((this.expression(operand, within)?, operand.span))
                })
            }
        }
    }

    fn target(&mut self, target: &Target, within: &mut Use) -> Result<TermId, Refusal> {
        let (model, span) = (within.model, target.name.span);
        let substitute = within.renaming.chart(&target.name.text);
        // Only an inherited chart is not found, and that is reported as unsupported.
        let Some(chart) = substitute.or_else(|| self.library.target(within.id, span)) else {
            return Ok(EMPTY);
        };
        if self.library.is_redefined(chart, self.root) {
            let what = "an inherited reference to a redefined chart";
            let help = "copy the chart that has this reference into the inheriting document";
            self.unsupported(within, span, what, help);
        }
        let formal = &self.library.entries[chart].model.parameters;
        let renaming =
            (within.renaming).inside(target, formal, &|it| self.is_variable(it), |new| {
                self.library.target(within.id, new)
            });
        self.spend(renaming.cost(), model, span)?;
        let key = (chart, renaming);
        let expansion = match self.expansions.get(&key) {
            Some(known) => Rc::clone(known),
            None => {
                self.check_substitutions(target, chart, within)?;
                self.descend(model, span)?;
                let expansion = Rc::new(self.expand_chart(chart, &key.1)?);
                self.ascend();
                // Joining gates sets the peers of events, so with gates no two uses can share them.
                if !self.properties.has_gates {
                    self.expansions.insert(key, Rc::clone(&expansion));
                }
                expansion
            }
        };
        let (acting, open_ends) = (&expansion.acting, &expansion.open_ends);
        self.spend(acting.len() + 4 * open_ends.len(), model, span)?;
        within.acting.extend(acting);
        if !open_ends.is_empty() {
            let ends = open_ends.iter().map(|end| end.seen_from(within.here));
            let (reference, ends) = (None, ends.collect());
            within.borders.push(Border { reference, ends });
        }
        Ok(expansion.term)
    }
}
