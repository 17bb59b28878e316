//! Reads the lines of a table. A line with a mistake gives one error, and the next is read afresh.

use std::borrow::Cow;
use std::sync::Arc;

use msc_semantics::Verdict;
use msc_semantics::value::{
    Expression, ExpressionError, binds_if_computed, parse_arguments_with, parse_assignments,
    parse_duration, parse_expression, parse_time,
};
use msc_syntax::codes::SYNTAX_ERROR;
use msc_syntax::{Diagnostic, Edit, MAX_SYNTAX_ERRORS, Source, Span, suggest};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Pattern, Trigger};
use crate::notation::{Scanner, Unclosed};

const FORMS: &str = "a rule is `PORT ! MESSAGE -> STATE`, `PORT ? MESSAGE -> STATE`, \
                     `after SECONDS -> STATE`, `mark NAME -> STATE`, `when (CONDITION) -> STATE` or \
                     `NAME := VALUE -> STATE`";

/// A table whose names are not yet looked up.
#[derive(Default)]
pub(super) struct Written<'a> {
    pub states: Vec<WrittenState<'a>>,
    pub rules: Vec<WrittenRule<'a>>,
    /// The names that a rule binds or assigns.
    pub variables: FxHashSet<String>,
    /// Whether an expression has been passed over, because the variables were not known.
    has_unknown_names: bool,
}

pub(super) struct WrittenState<'a> {
    pub name: Word<'a>,
    /// The index of its first rule.
    pub first_rule: usize,
}

pub(super) struct WrittenRule<'a> {
    pub trigger: Trigger,
    pub guard: Option<Arc<Expression>>,
    pub target: Word<'a>,
    pub span: Span,
}

pub(super) struct Word<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

type Parse = fn(&str, &dyn Fn(&str) -> bool) -> Result<Expression, ExpressionError>;

struct Parser<'a> {
    source: &'a Arc<Source>,
    line: Scanner<'a>,
    written: Written<'a>,
    /// By their text. A large table has few different ones.
    triggers: FxHashMap<&'a str, Trigger>,
    /// The variables of the whole table, once they are known.
    known: Option<FxHashSet<String>>,
}

/// As in a chart, a name that is set anywhere is a variable everywhere. So a table that has variables is
/// read a second time.
pub(super) fn parse(source: &Arc<Source>) -> (Written<'_>, Vec<Diagnostic>) {
    match parse_with(source, None) {
        (Written { variables, .. }, _) if !variables.is_empty() => {
            parse_with(source, Some(variables))
        }
        (written, errors) if !written.has_unknown_names => (written, errors),
        _ => parse_with(source, Some(FxHashSet::default())),
    }
}

fn parse_with(
    source: &Arc<Source>,
    known: Option<FxHashSet<String>>,
) -> (Written<'_>, Vec<Diagnostic>) {
    let mut parser = Parser {
        source,
        line: Scanner::new("", 0),
        written: Written::default(),
        triggers: FxHashMap::default(),
        known,
    };
    let mut errors = Vec::new();
    let (text, mut offset) = (source.text(), 0);
    for line in text.as_bytes().split(|byte| matches!(byte, b'\n' | b'\r')) {
        parser.line = Scanner::new(&text[offset..offset + line.len()], offset);
        offset += line.len() + 1;
        errors.extend(parser.read_line().err());
        if errors.len() == MAX_SYNTAX_ERRORS {
            let note = "the rest of the file was not read; is it a state table?";
            let last = errors.pop().map(|error| error.with_note(note));
            errors.extend(last);
            return (Written::default(), errors);
        }
    }
    if errors.is_empty() && parser.written.states.is_empty() {
        let error = parser.error("the state table is empty", Span::default());
        errors.push(error.with_help("start with a state, as in `start: p ! hello -> pass`"));
    }
    (parser.written, errors)
}

impl<'a> Parser<'a> {
    fn read_line(&mut self) -> Result<(), Diagnostic> {
        if self.line.is_done() {
            return Ok(());
        }
        let whole = self.line;
        if let Some(trigger) = self.known_trigger() {
            let rule = self.rest_of_rule(whole.offset(), trigger)?;
            return self.add(rule);
        }
        if let Some(name) = self.name()? {
            if !self.line.rest().starts_with(":=") && self.line.eat(":") {
                self.open_state(name);
            } else if self.lacks_colon(&name) {
                let span = name.span;
                let message = format!("missing `:` after the state `{}`", name.text);
                self.open_state(name);
                let error = self.error(message, span);
                let error = error.with_help("a line that starts a state is `NAME: RULE`");
                return Err(error.with_fix("Insert `:`", vec![Edit::insert(span.end, ":")]));
            } else {
                self.line = whole;
            }
        }
        if self.line.is_done() {
            return Ok(());
        }
        let rule = self.rule()?;
        self.add(rule)
    }

    fn add(&mut self, rule: WrittenRule<'a>) -> Result<(), Diagnostic> {
        if self.written.states.is_empty() {
            let (text, span) = (Cow::Borrowed(""), rule.span);
            self.open_state(Word { text, span });
            let error = self.error("this rule is in no state", span);
            return Err(error.with_help("name the first state, as in `start: `"));
        }
        self.written.rules.push(rule);
        Ok(())
    }

    fn open_state(&mut self, name: Word<'a>) {
        let first_rule = self.written.rules.len();
        self.written.states.push(WrittenState { name, first_rule });
    }

    /// Whether a whole rule follows `name`, which is then a state.
    fn lacks_colon(&mut self, name: &Word) -> bool {
        let is_keyword = ["mark", "when"]
            .iter()
            .any(|it| name.text.eq_ignore_ascii_case(it));
        if self.line.rest().starts_with(['?', '!']) || is_keyword {
            return false;
        }
        let before = self.line;
        let is_rule = self.rule().is_ok();
        self.line = before;
        is_rule
    }

    fn rule(&mut self) -> Result<WrittenRule<'a>, Diagnostic> {
        let start = self.line.offset();
        let trigger = self.trigger()?;
        self.rest_of_rule(start, trigger)
    }

    /// Reads up to the arrow, if an earlier rule has the same text there.
    fn known_trigger(&mut self) -> Option<Trigger> {
        let rest = self.line.rest();
        let arrow = rest.bytes().position(|byte| byte == b'-')?;
        let text = rest[..arrow].trim_ascii_end();
        let trigger = self
            .triggers
            .get(text)
            .filter(|_| rest[arrow..].starts_with("->"))?;
        self.line.eat(text).then(|| trigger.clone())
    }

    fn rest_of_rule(
        &mut self,
        start: usize,
        trigger: Trigger,
    ) -> Result<WrittenRule<'a>, Diagnostic> {
        let is_receive = matches!(trigger, Trigger::Receive(_));
        let guard = (is_receive && self.line.eat_word("when"))
            .then(|| self.condition())
            .transpose()?;
        if !self.line.eat("->") {
            let help = "end the rule with `->` and the next state, or `pass`, `fail` or `inconc`";
            return Err(self.expected("`->`").with_help(help));
        }
        let target = self.name()?.ok_or_else(|| {
            self.expected("a state or a verdict")
                .with_help("name the next state, or `pass`, `fail` or `inconc`")
        })?;
        if !self.line.is_done() {
            let help = "write one rule in each line; a comment starts with `#`";
            return Err(self.expected("the end of the line").with_help(help));
        }
        Ok(WrittenRule {
            trigger,
            guard: guard.map(Arc::new),
            target,
            span: self.line.since(start),
        })
    }

    fn trigger(&mut self) -> Result<Trigger, Diagnostic> {
        let (start, whole) = (self.line.offset(), self.line);
        let first = self.name_or_star()?;
        let first = first.ok_or_else(|| self.expected("a rule").with_help(FORMS))?;
        let is_send = self.line.eat("!");
        if is_send || self.line.eat("?") {
            return self.message(start, first, is_send);
        }
        if self.line.rest().starts_with(":=") {
            self.line = whole;
            return self.assignments();
        }
        let first_span = self.line.since(start);
        let word = first.unwrap_or_default();
        if word.eq_ignore_ascii_case("after") {
            return self.timer();
        }
        if word.eq_ignore_ascii_case("mark") {
            return Ok(Trigger::Mark(self.mark()?));
        }
        if word.eq_ignore_ascii_case("when") {
            return Ok(Trigger::When(self.condition()?.into()));
        }
        if word.eq_ignore_ascii_case("otherwise") {
            return Ok(Trigger::Otherwise);
        }
        if let Some(verdict) = Verdict::from_name(&word) {
            let error = self.error("a verdict is not a rule", first_span);
            return Err(error.with_help(format!(
                "write `-> {verdict}` in the rules that lead here, and remove this state"
            )));
        }
        Err(
            match suggest(&word, ["after", "mark", "when", "otherwise"]) {
                Some(meant) => self
                    .error(format!("unknown keyword `{word}`"), first_span)
                    .with_help(format!("did you mean `{meant}`?")),
                None => self.expected("`!` or `?`").with_help(FORMS),
            },
        )
    }

    fn message(
        &mut self,
        start: usize,
        port: Option<Cow<str>>,
        is_send: bool,
    ) -> Result<Trigger, Diagnostic> {
        let name = self.name_or_star()?;
        let name = name.ok_or_else(|| self.expected("a message").with_help(FORMS))?;
        let arguments = self.line.bracketed().map_err(|it| self.unclosed(it))?;
        let span = self.line.since(start);
        let text = &self.source.text()[span.range()];
        if let Some(trigger) = self.triggers.get(text) {
            return Ok(trigger.clone());
        }
        let pattern = Arc::new(Pattern {
            port: port.map(Cow::into_owned),
            name: name.map(Cow::into_owned),
            arguments: arguments.map(|text| parse_arguments_with(text, &|it| self.is_variable(it))),
        });
        let bound = pattern.templates().flat_map(|it| it.binds());
        self.written.variables.extend(bound.map(str::to_owned));
        let computed = arguments.and_then(binds_if_computed);
        self.written
            .variables
            .extend(computed.into_iter().flatten());
        let trigger = if !is_send {
            Trigger::Receive(pattern)
        } else if pattern.port.is_none() || pattern.name.is_none() {
            let error = self.error("a send cannot have a `*`", span);
            return Err(error.with_help("name its port and its message, or write `?` to receive"));
        } else if let Some(open) = pattern.templates().find(|it| !it.is_one_value()) {
            let error = self.error(format!("`{open}` is not one value"), span);
            return Err(
                error.with_help("a test case sends values: write one, a variable or an expression")
            );
        } else {
            Trigger::Send(Arc::clone(&pattern))
        };
        self.triggers.insert(text, trigger.clone());
        Ok(trigger)
    }

    fn timer(&mut self) -> Result<Trigger, Diagnostic> {
        let help = "write seconds, as in `after 5`, or add a unit: `ms`, `s` or `min`";
        let (text, span) = self.line.text_before(Some("since"));
        if text.is_empty() {
            return Err(self.expected("a duration").with_help(help));
        }
        let refusal = |this: &Self| {
            this.error(format!("`{text}` is not a duration"), span)
                .with_help(help)
        };
        let seconds = match parse_duration(text) {
            Some(duration) => Ok(duration),
            None => match self
                .expression((text, span), parse_time)
                .map_err(|_| refusal(self))?
            {
                value @ Expression::Value(_) if self.known.is_some() => Ok(value
                    .duration(&Default::default())
                    .map_err(|_| refusal(self))?),
                computed => Err(computed),
            },
        };
        let mark = self
            .line
            .eat_word("since")
            .then(|| self.mark())
            .transpose()?;
        Ok(match (seconds, mark) {
            (Ok(duration), None) => Trigger::After(duration),
            (Ok(duration), Some(mark)) => Trigger::AfterMark(duration, mark),
            (Err(computed), mark) => Trigger::AfterComputed(computed.into(), mark),
        })
    }

    fn condition(&mut self) -> Result<Expression, Diagnostic> {
        let written = self.line.text_before(None);
        self.expression(written, parse_expression)
    }

    fn assignments(&mut self) -> Result<Trigger, Diagnostic> {
        let (text, span) = self.line.text_before(None);
        let written = parse_assignments(text).ok_or_else(|| {
            let error = self.error(format!("`{text}` is no assignment"), span);
            error.with_help("write `n := n + 1`, with commas between several")
        })?;
        self.written
            .variables
            .extend(written.iter().map(|it| it.0.clone()));
        let assignments = written.into_iter().map(|(variable, value)| {
            let value = parse_expression(&value, &|it| self.is_variable(it));
            Ok((variable, value.map_err(|it| self.unread(&it, span))?))
        });
        Ok(Trigger::Assign(assignments.collect::<Result<_, _>>()?))
    }

    fn expression(
        &mut self,
        (text, span): (&str, Span),
        parse: Parse,
    ) -> Result<Expression, Diagnostic> {
        let Some(variables) = &self.known else {
            self.written.has_unknown_names = true;
            return Ok(Expression::all([]));
        };
        let read =
            parse(text, &|it| variables.contains(it)).map_err(|it| self.unread(&it, span))?;
        if let Some(name) = read.names().first().filter(|_| read.variables().is_empty()) {
            let mut variables = Vec::from_iter(variables.iter().map(String::as_str));
            variables.sort_unstable();
            let help = match suggest(name, variables) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("bind it with `_ =: {name}`, or assign it with `{name} := 0`"),
            };
            return Err(self
                .error(format!("no rule sets `{name}`"), span)
                .with_help(help));
        }
        Ok(read.substituted(&|_| None))
    }

    fn is_variable(&self, name: &str) -> bool {
        self.known.as_ref().is_some_and(|it| it.contains(name))
    }

    fn unread(&self, error: &ExpressionError, span: Span) -> Diagnostic {
        self.error(format!("this is no expression: {error}"), span)
            .with_help("write one as in `(size + 511) / 512` or `0 < n and n < 5`")
    }

    fn mark(&mut self) -> Result<Arc<str>, Diagnostic> {
        let help = "`mark NAME` notes the time, and `after 5 since NAME` counts from there";
        let name = self.name()?;
        let name = name.ok_or_else(|| self.expected("the name of a mark").with_help(help))?;
        Ok(name.text.into())
    }

    /// The inner none is a `*`.
    fn name_or_star(&mut self) -> Result<Option<Option<Cow<'a, str>>>, Diagnostic> {
        if self.line.eat("*") {
            return Ok(Some(None));
        }
        Ok(self.name()?.map(|name| Some(name.text)))
    }

    fn name(&mut self) -> Result<Option<Word<'a>>, Diagnostic> {
        let start = self.line.offset();
        let text = self.line.name().map_err(|it| self.unclosed(it))?;
        let span = self.line.since(start);
        Ok(text.map(|text| Word { text, span }))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let span = self.line.next_span();
        let message = match &self.source.text()[span.range()] {
            "" => format!("expected {what}, but the line ends"),
            found => format!("expected {what}, found `{found}`"),
        };
        self.error(message, span)
    }

    fn unclosed(&self, Unclosed(span): Unclosed) -> Diagnostic {
        let opener = &self.source.text()[span.range()];
        self.error(format!("this `{opener}` is not closed"), span)
            .with_help("close it in the same line")
    }

    fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        SYNTAX_ERROR.error(message, self.source.place(span))
    }
}
