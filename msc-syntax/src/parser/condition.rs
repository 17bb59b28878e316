//! Conditions, and the `shared` part that they have in common with frames and references.

use super::{Outcome, Parser};
use crate::lexer::{Keyword as K, Kind};
use crate::tree::{Condition, ConditionKind, Instances, Name, Names};
use crate::{TokenRole, suggest};

impl Parser<'_> {
    /// A condition, without its `;`.
    pub(super) fn condition(&mut self) -> Outcome<Condition> {
        let start = self.offset();
        let leading = self.shared()?;
        self.expect_keyword(K::Condition)?;
        let kind = self.condition_kind()?;
        let at_instances = self.current.is_plain_word() || self.at_keyword(K::All);
        if at_instances && !self.current.starts_line && !self.at_prefix() {
            self.fix_keyword(&[K::Shared, K::Connect, K::Seq, K::Comment]);
            let help = "the other instances of a condition follow the word `shared`";
            return Err(self.missing_word("shared", help));
        }
        let shared = self.shared()?.or(leading);
        let span = self.since(start);
        Ok(Condition { span, kind, shared })
    }

    /// Whether a condition starts here, perhaps with a `shared` part before its keyword.
    pub(super) fn at_condition(&self) -> bool {
        let mut word = self.current;
        if self.at_keyword(K::Shared) {
            word = self.peek();
            while word.is_plain_word() || word.is(',') || word.keyword == Some(K::All) {
                word = self.after(word);
            }
        }
        word.keyword == Some(K::Condition)
    }

    /// `shared`, `shared all` or `shared a, b`, if it is there.
    pub(super) fn shared(&mut self) -> Outcome<Option<Instances>> {
        let start = self.offset();
        if !self.eat_keyword(K::Shared) {
            return Ok(None);
        }
        let all = !self.at_prefix() && self.eat_keyword(K::All);
        let mut names = Names::new();
        if !all && self.at_optional_name() {
            names = self.list(|it| it.name(TokenRole::Instance))?;
            if self.current.is_plain_word() && !self.current.starts_line && !self.at_prefix() {
                self.fix_keyword(&[K::Comment]);
                return Err(self.missing_symbol(',', "commas separate the instances"));
            }
        }
        let span = self.since(start);
        Ok(Some(Instances { span, all, names }))
    }

    fn condition_kind(&mut self) -> Outcome<ConditionKind> {
        let next = self.peek();
        if self.at_keyword(K::Shared) && next.keyword != Some(K::Shared) {
            return Err(self.expected("the name of a condition"));
        }
        if self.at('(') {
            return Err(self.missing_word("when", "a guard is written `condition when (n > 0);`"));
        }
        if self.eat_keyword(K::Otherwise) {
            return Ok(ConditionKind::Otherwise);
        }
        if self.at_keyword(K::For) && self.after(next).is('%') {
            self.bump_keyword();
            let number = self.bump(TokenRole::Data);
            self.expect('%')?;
            return Ok(ConditionKind::Probability(number));
        }
        // A guard with a mistake in `when` must not pass for a name of two words, as `Then Not` is.
        let is_then = self.text_of(self.current.span).eq_ignore_ascii_case("then");
        if next.is('(') || (next.is_plain_word() && !next.starts_line && !is_then) {
            self.fix_keyword(&[K::When]);
        }
        if self.at_guard() {
            self.bump_keyword();
            return self.guard();
        }
        self.condition_names().map(ConditionKind::Set)
    }

    /// Whether `when` is a keyword here. Space Creator has conditions named `When` and `When Not`.
    fn at_guard(&self) -> bool {
        let next = self.peek();
        let is_name = self.text_of(self.current.span) == "When"
            && (next.is(';')
                || next.is(',')
                || next.is_any(&[K::Shared, K::Comment, K::Connect, K::Seq])
                || self.text_of(next.span) == "Not");
        self.at_keyword(K::When) && !is_name
    }

    fn guard(&mut self) -> Outcome<ConditionKind> {
        let expression = |it: &mut Self| {
            if !it.at('(') {
                return Err(super::Failed);
            }
            let text = it.brackets(TokenRole::Data, 0)?;
            Ok(ConditionKind::WhenExpression(text.inner))
        };
        if self.at('(') {
            let guard = expression(self)?;
            return self.end_of_guard(guard);
        }
        if let Some(guard) = self.quoted(TokenRole::String, expression) {
            return Ok(guard);
        }
        if self.at_keyword(K::Shared) {
            return Err(self.expected("a name, or an expression in brackets"));
        }
        let names = self.condition_names()?;
        self.end_of_guard(ConditionKind::When(names))
    }

    /// Reports an expression that goes on outside brackets.
    fn end_of_guard(&mut self, guard: ConditionKind) -> Outcome<ConditionKind> {
        let is_operator = matches!(self.current.kind, Kind::Symbol(it) if "<>=!(&|+-*".contains(it))
            || (["and", "or"].contains(&self.text_of(self.current.span)) && !self.at_prefix());
        if !is_operator {
            return Ok(guard);
        }
        let help = match guard {
            ConditionKind::When(_) => "put an expression in brackets: `condition when (n > 0)`",
            _ => "put the whole expression in one pair of brackets: `condition when (a and b)`",
        };
        Err(self.report(self.unexpected("`;`").with_help(help)))
    }

    fn condition_names(&mut self) -> Outcome<Names> {
        let plain_names = |it: &mut Self| it.list(Self::condition_name);
        if !self.peek().is(',')
            && let Some(names) = self.quoted(TokenRole::Condition, plain_names)
        {
            return Ok(names);
        }
        plain_names(self)
    }

    /// A name may have several words. A verdict never has, so that a typo after it, as in
    /// `pass shred all`, is an error and does not hide the verdict.
    fn condition_name(&mut self) -> Outcome<Name> {
        let first = self.text_of(self.current.span);
        let is_verdict = ["pass", "fail", "inconc", "PASS", "FAIL", "INCONC"].contains(&first);
        let last = self.last_word_of_name(|word| {
            let text = self.text_of(word.span);
            let is_typo = match suggest(text, ["shared", "connect"]) {
                Some("connect") => self.after(word).is_plain_word(),
                meant => meant.is_some(),
            };
            !is_verdict && !is_typo && !self.scope.instances.contains(text)
        });
        self.name_up_to(last, TokenRole::Condition)
    }
}
