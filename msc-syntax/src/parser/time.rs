//! Time clauses, their intervals, and the durations of timers.

use super::{Outcome, Parser};
use crate::lexer::{Keyword, Keyword as K, Kind, Lexeme};
use crate::tree::{
    Edge, FrameTime, Interval, Measurement, TimeBound, TimeConstraint, TimeTarget, TimeValue,
    TimerDuration,
};
use crate::{Edit, TokenRole};

pub(super) const TIME_KEYWORDS: &[Keyword] = &[K::Time, K::Top, K::Bottom];

const INTERVAL: &str = "an interval such as `[1, 5]`";

impl Parser<'_> {
    /// Whether a clause starts here with one of `keywords`, or with a misspelt `time`.
    pub(super) fn at_time_clause(&mut self, keywords: &[Keyword]) -> bool {
        let is_typo = self.current.is_plain_word()
            && self
                .misspelt_keyword(self.current.span, &[K::Time])
                .is_some()
            && !self.at_event();
        if !(self.current.is_any(keywords) || is_typo) || self.at_prefix() {
            return false;
        }
        self.is_muted = false;
        self.fix_keyword(keywords);
        true
    }

    /// The `time`, `top` and `bottom` clauses of a frame, a reference or a node.
    pub(super) fn frame_times(&mut self, clauses: &mut Vec<FrameTime>) -> Outcome {
        while self.at_time_clause(TIME_KEYWORDS) {
            clauses.push(self.time_clause()?);
        }
        Ok(())
    }

    pub(super) fn time_clause(&mut self) -> Outcome<FrameTime> {
        let start = self.offset();
        let edge = self.edge();
        if edge.is_none() {
            self.bump_keyword();
        }
        let constraints = self.list(Self::time_constraint)?;
        if self.at_keyword(K::Connect) {
            self.missing_symbol(';', "a time clause has a `;` of its own");
        } else {
            self.end()?;
        }
        Ok(FrameTime {
            span: self.since(start),
            edge,
            constraints,
        })
    }

    fn edge(&mut self) -> Option<Edge> {
        let edge = match self.current.keyword? {
            K::Top => Edge::Top,
            K::Bottom => Edge::Bottom,
            _ => return None,
        };
        self.bump_keyword();
        Some(edge)
    }

    fn time_constraint(&mut self) -> Outcome<TimeConstraint> {
        let start = self.offset();
        let target = self.time_target()?;
        if target.is_some() && self.current.is_plain_word() {
            self.fix_keyword(&[K::Origin]);
        }
        let origin = target.is_some() && self.eat_keyword(K::Origin);
        let name = self.name_after(K::IntBoundary, TokenRole::Data)?;
        let mut intervals = Vec::new();
        if !self.at_measurement() {
            intervals.push(self.interval()?);
            while self.eat('+') {
                intervals.push(self.interval()?);
            }
        }
        let mut measurements = Vec::new();
        while self.at_measurement() {
            let is_absolute = self.at('@');
            self.bump(TokenRole::Punctuation);
            measurements.push(Measurement {
                is_absolute,
                variable: self.name(TokenRole::Variable)?,
            });
        }
        Ok(TimeConstraint {
            span: self.since(start),
            target,
            origin,
            name,
            intervals,
            measurements,
        })
    }

    fn time_target(&mut self) -> Outcome<Option<TimeTarget>> {
        if self.current.kind != Kind::Word || self.at_keyword(K::IntBoundary) {
            return Ok(None);
        }
        let next = self.peek();
        if next.is(';') || next.is(',') {
            return Err(self.expected(INTERVAL));
        }
        let edge = (next.kind == Kind::Word).then(|| self.edge()).flatten();
        if self.current.is_any(&[K::Reference, K::Inline]) && self.peek().kind == Kind::Word {
            self.bump_keyword();
        }
        let name = self.name(TokenRole::Label)?;
        Ok(Some(TimeTarget { edge, name }))
    }

    fn at_measurement(&self) -> bool {
        self.at('&') || (self.at('@') && self.peek().kind == Kind::Word)
    }

    fn interval(&mut self) -> Outcome<Interval> {
        self.count_item();
        let start = self.offset();
        let mut is_absolute = self.eat('@');
        let opens_square = self.at('[');
        if !self.eat('[') && !self.eat('(') {
            return Err(self.expected(INTERVAL));
        }
        is_absolute |= self.eat('@');
        let lower = self.time_value()?;
        let has_two_bounds = self.eat(',');
        is_absolute |= has_two_bounds && self.eat('@');
        let upper = match has_two_bounds {
            true => self.time_value()?,
            false => lower,
        };
        if !has_two_bounds && lower == TimeValue::Omitted {
            return Err(self.expected("a time"));
        }
        let closes_square = self.at(']');
        if !self.eat(']') && !self.eat(')') {
            return Err(self.expected("`]` or `)`"));
        }
        let span = self.since(start);
        let is_square = opens_square && closes_square;
        if !has_two_bounds && !is_square {
            let text = self.text_of(span);
            let fixed = text.replacen('(', "[", usize::from(!opens_square));
            let fixed = format!("{}]", &fixed[..fixed.len() - 1]);
            let error = self
                .error("an exact time stands in square brackets", span)
                .with_label("a round bracket leaves its only value out")
                .with_help("write `[3]` for an exact time, or two bounds as in `[3, 5)`")
                .with_fix("Use square brackets", vec![Edit::replace(span, fixed)]);
            self.report(error);
        }
        let bound = |value, is_inclusive| TimeBound {
            value,
            is_inclusive,
        };
        Ok(Interval {
            span,
            is_absolute,
            lower: bound(lower, opens_square),
            upper: bound(upper, closes_square),
        })
    }

    /// `[5]`, `[4, 6]` or `(5)`.
    pub(super) fn timer_duration(&mut self) -> Outcome<TimerDuration> {
        let closer = if self.at('[') { ']' } else { ')' };
        let start = self.bump(TokenRole::Punctuation).start;
        let lower = self.time_value()?;
        let upper = match self.eat(',') {
            true => self.time_value()?,
            false => lower,
        };
        if !self.eat(closer) {
            let help = "a duration is written `[5]`, or `[4, 6]` for a range";
            return Err(match self.at(';') {
                true => self.missing_symbol(closer, help),
                false => self.report(self.expectation(&format!("`{closer}`")).with_help(help)),
            });
        }
        let span = self.since(start);
        Ok(TimerDuration { span, lower, upper })
    }

    fn time_value(&mut self) -> Outcome<TimeValue> {
        self.check_comma_between_numbers()?;
        let Some(span) = self.data(|it| matches!(it.kind, Kind::Symbol(',' | ']' | ')' | '@')))
        else {
            return Ok(TimeValue::Omitted);
        };
        let text = self.text_of(span);
        let is_infinite = |text: &str| Keyword::of(text.trim_start()) == Some(K::Inf);
        Ok(if is_infinite(text.strip_prefix('+').unwrap_or(text)) {
            TimeValue::Infinite
        } else if text.strip_prefix('-').is_some_and(is_infinite) {
            TimeValue::NegativeInfinite
        } else {
            TimeValue::Expression(span)
        })
    }

    /// Reports `1 3` where two bounds were meant.
    pub(super) fn check_comma_between_numbers(&mut self) -> Outcome {
        let is_number = |lexeme: Lexeme| {
            lexeme.keyword == Some(K::Inf)
                || self.text_of(lexeme.span).starts_with(char::is_numeric)
        };
        if is_number(self.current) && is_number(self.peek()) {
            self.skip();
            return Err(self.missing_symbol(',', "a comma separates the two bounds"));
        }
        Ok(())
    }
}
