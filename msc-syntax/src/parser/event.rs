//! Messages, timer events, actions and `create`, with their labels and orderings.

use super::keywords::EVENT_KEYWORDS;
use super::{Failed, Outcome, Parser};
use crate::lexer::{Keyword, Keyword as K, Kind};
use crate::tree::{
    Event, EventKind, Instances, Message, MessageKind, Name, OrderTarget, Parameters, Peer,
    Relations, Timer, TimerKind,
};
use crate::{Span, TokenRole};

/// `req,1(3)`: a name, the name after the comma, and parameters.
type Identification = (Name, Option<Name>, Option<Parameters>);

impl Parser<'_> {
    pub(super) fn at_event(&self) -> bool {
        self.current.is_any(EVENT_KEYWORDS) || self.at_keyword(K::Label) || self.at_bare_label()
    }

    fn at_bare_label(&self) -> bool {
        self.current.is_plain_word() && self.peek().is_any(EVENT_KEYWORDS)
    }

    pub(super) fn at_message(&self) -> bool {
        self.current.keyword.and_then(message_kind).is_some()
    }

    /// An event. A prefix may come after its label too, and is then put in `prefix`.
    pub(super) fn event(&mut self, prefix: &mut Option<Instances>) -> Outcome<Event> {
        let label = self.label(prefix)?;
        let start = self.owned(prefix).offset();
        let kind = self.event_kind()?;
        let span = self.since(start);
        let (before, after) = self.orderings()?;
        if self.current.is_plain_word() && !self.current.starts_line && self.peek().is(';') {
            let help = "only `before` or `after` and a label may follow an event";
            return Err(self.report(self.unexpected("`;`").with_help(help)));
        }
        self.end_or(&[K::Before, K::After, K::Via])?;
        let mut time = Vec::new();
        while self.at_time_clause(&[K::Time]) {
            time.extend(self.time_clause()?.constraints);
        }
        let is_plain = label.is_none() && before.is_empty() && after.is_empty() && time.is_empty();
        let relations = Relations {
            label,
            before,
            after,
            time,
        };
        let relations = (!is_plain).then(|| Box::new(relations));
        Ok(Event {
            span,
            kind,
            relations,
        })
    }

    fn label(&mut self, prefix: &mut Option<Instances>) -> Outcome<Option<Name>> {
        if self.at_bare_label() {
            return self.name(TokenRole::Label).map(Some);
        }
        let start = self.offset();
        if !self.eat_keyword(K::Label) {
            return Ok(None);
        }
        let label = self.name(TokenRole::Label)?;
        self.end()?;
        let clause = self.since(start);
        if let Some(second) = self.prefix() {
            let names = |it: &Instances| -> Vec<_> {
                it.names.iter().map(|it| self.text_of(it.span)).collect()
            };
            if prefix.iter().any(|first| names(first) != names(&second)) {
                return Err(self.label_without_event(clause));
            }
            *prefix = Some(second);
        }
        if self.current.is_plain_word() {
            self.fix_keyword(EVENT_KEYWORDS);
        }
        if !self.current.is_any(EVENT_KEYWORDS) {
            return Err(self.label_without_event(clause));
        }
        Ok(Some(label))
    }

    fn label_without_event(&mut self, clause: Span) -> Failed {
        let error = self
            .error("this label has no event", clause)
            .with_label("no event of this instance comes next")
            .with_help("put a label just before a message, a timer event, an action or a `create`");
        self.report(error)
    }

    fn event_kind(&mut self) -> Outcome<EventKind> {
        match self.current.keyword {
            Some(K::Action) => self.action(),
            Some(K::Create) => {
                self.bump_keyword();
                Ok(EventKind::Create {
                    instance: self.name(TokenRole::Instance)?,
                    parameters: self.parameters()?,
                })
            }
            Some(K::StartTimer | K::Set) => self.timer(TimerKind::Start),
            Some(K::StopTimer | K::Reset) => self.timer(TimerKind::Stop),
            Some(K::Timeout) => self.timer(TimerKind::Timeout),
            _ => self.message().map(EventKind::Message),
        }
    }

    pub(super) fn message(&mut self) -> Outcome<Message> {
        let Some(kind) = self.current.keyword.and_then(message_kind) else {
            return Err(self.expected("`out` or `in`"));
        };
        let keyword = self.bump_keyword();
        let (name, instance_name, parameters) = self.message_identification()?;
        // Old files may have the gate before the peer, or in its place.
        let early_via = self.name_after(K::Via, TokenRole::Gate)?;
        let has_peer = self.preposition(kind, keyword)?
            && !(self.at_keyword(K::Via) && self.peek().is_plain_word());
        let peer = match has_peer {
            true => self.peer(kind)?,
            false => Peer::Omitted,
        };
        let via = match early_via {
            Some(gate) => Some(gate),
            None => self.name_after(K::Via, TokenRole::Gate)?,
        };
        Ok(Message {
            kind,
            name,
            instance_name,
            parameters,
            peer,
            via,
        })
    }

    fn message_identification(&mut self) -> Outcome<Identification> {
        // msc2gen puts quotes around a message together with its parameters.
        let quoted = self.quoted(TokenRole::Message, Self::unquoted_identification);
        let Some((name, mut instance_name, mut parameters)) = quoted else {
            return self.unquoted_identification();
        };
        if instance_name.is_none() {
            instance_name = self.instance_name()?;
        }
        if parameters.is_none() {
            parameters = self.parameters()?;
        }
        Ok((name, instance_name, parameters))
    }

    fn unquoted_identification(&mut self) -> Outcome<Identification> {
        let name = self.message_name()?;
        Ok((name, self.instance_name()?, self.parameters()?))
    }

    fn message_name(&mut self) -> Outcome<Name> {
        const PREPOSITIONS: &[Keyword] = &[K::To, K::From];
        if self.at(',') {
            return Ok(Name { span: self.gap() });
        }
        if self.at('*') {
            let span = self.bump(TokenRole::Message);
            return Ok(Name { span });
        }
        if self.at('?') {
            let message = "`?` stands for a parameter, not for a message".into();
            return Err(self.replace(self.current.span, message, "*"));
        }
        let next = self.peek();
        if self.current.is_any(PREPOSITIONS)
            && next.kind == Kind::Word
            && !next.is_any(PREPOSITIONS)
        {
            return Err(self.expected("the name of a message"));
        }
        let mut last = self.current;
        if self.is_word_of_name(last) && self.is_word_of_name(next) {
            let words = self
                .last_word_of_name(|word| !self.text_of(word.span).starts_with(char::is_numeric));
            let after = self.after(words);
            if after.is_any(PREPOSITIONS) || after.is('(') || after.is(',') {
                last = words;
            }
        }
        self.name_up_to(last, TokenRole::Message)
    }

    fn instance_name(&mut self) -> Outcome<Option<Name>> {
        if !self.eat(',') {
            return Ok(None);
        }
        if self.current.is_any(&[K::To, K::From]) && !self.peek().is_any(&[K::To, K::From]) {
            return Err(self.expected("a name or a number"));
        }
        self.name(TokenRole::InstanceName).map(Some)
    }

    /// `to` or `from`. It is false if the message names no peer.
    fn preposition(&mut self, kind: MessageKind, keyword: Span) -> Outcome<bool> {
        let (right, wrong) = match kind.is_send() {
            true => (K::To, K::From),
            false => (K::From, K::To),
        };
        if self.at_keyword(wrong) {
            self.wrong_preposition(kind, keyword);
            self.current.keyword = Some(right);
        }
        if self.eat_keyword(right) {
            return Ok(true);
        }
        let clauses = [K::Via, K::Before, K::After, K::Comment];
        if self.at(';') || self.current.is_any(&clauses) {
            return Ok(false);
        }
        let next = self.peek();
        if next.kind == Kind::Word && self.fix_keyword(&[right]) {
            self.bump_keyword();
            return Ok(true);
        }
        if self.current.is_plain_word() && (next.keyword == Some(right) || next.is('(')) {
            let help = "a comma separates a message from the name that tells it apart: `m,1`";
            return Err(self.missing_symbol(',', help));
        }
        let (word, preposition) = (kind.keyword(), kind.preposition());
        let help = format!("this event is written `{word} MESSAGE {preposition} INSTANCE;`");
        if self.current.kind == Kind::Word && next.is(';') {
            return Err(self.missing_word(preposition, help));
        }
        let error = self.expectation(&format!("`{preposition}`"));
        Err(self.report(error.with_help(help)))
    }

    fn wrong_preposition(&mut self, kind: MessageKind, keyword: Span) {
        let (word, right) = (kind.keyword(), kind.preposition());
        let (partner, wrong) = (kind.partner().keyword(), kind.partner().preposition());
        let span = self.current.span;
        let meant = if kind.is_send() { "receive" } else { "send" };
        let error = self
            .error(format!("`{word}` goes with `{right}`, not `{wrong}`"), span)
            .with_label(format!("expected `{right}`"))
            .with_help(format!(
                "write `{right}`; or, to {meant} the message, write `{partner}` for `{word}`"
            ))
            .with_replacement(span, right)
            .with_replacement(keyword, partner);
        self.report(error);
    }

    fn peer(&mut self, kind: MessageKind) -> Outcome<Peer> {
        let (right, wrong) = match kind.is_send() {
            true => (K::Lost, K::Found),
            false => (K::Found, K::Lost),
        };
        let word = self.text_of(self.current.span);
        if self.at_keyword(wrong) && !self.scope.instances.contains(word) {
            let message = "a message goes `to lost`, or comes `from found`".into();
            self.replace(self.current.span, message, right.text());
            self.current.keyword = Some(right);
        }
        if self.at_keyword(right) {
            let keyword = self.bump_keyword();
            let is_for_gate = self.current.is_any(&[K::Reference, K::Inline])
                && self.after(self.peek()).keyword == Some(K::Via);
            let intended = match is_for_gate {
                true => self.gate_owner().map(|_| None)?,
                false => self.optional_name(TokenRole::Instance),
            };
            return Ok(Peer::LostOrFound { keyword, intended });
        }
        if self.current.is_any(&[K::Before, K::After]) && self.peek().is_plain_word() {
            return Err(self.expected("the name of an instance"));
        }
        match self.gate_owner()? {
            Some(owner) => Ok(owner),
            None => self.name(TokenRole::Instance).map(Peer::Instance),
        }
    }

    /// `env`, `reference ID` or `inline ID`, if one is at the cursor.
    fn gate_owner(&mut self) -> Outcome<Option<Peer>> {
        if self.at_keyword(K::Env) {
            return Ok(Some(Peer::Environment(self.bump_keyword())));
        }
        let owner = match self.current.keyword {
            Some(K::Reference) => Peer::Reference,
            Some(K::Inline) => Peer::Inline,
            _ => return Ok(None),
        };
        if self.peek().kind != Kind::Word {
            return Ok(None);
        }
        self.bump_keyword();
        Ok(Some(owner(self.name(TokenRole::Label)?)))
    }

    /// What follows `before`, and what follows `after`.
    pub(super) fn orderings(&mut self) -> Outcome<(Vec<OrderTarget>, Vec<OrderTarget>)> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        loop {
            let targets = match self.current.keyword {
                Some(K::Before) => &mut before,
                Some(K::After) => &mut after,
                _ => return Ok((before, after)),
            };
            self.bump_keyword();
            targets.extend(self.list::<_, Vec<_>>(Self::order_target)?);
        }
    }

    fn order_target(&mut self) -> Outcome<OrderTarget> {
        let start = self.offset();
        let Some(owner) = self.gate_owner()? else {
            return self.name(TokenRole::Label).map(OrderTarget::Event);
        };
        let via = self.name_after(K::Via, TokenRole::Gate)?;
        let span = self.since(start);
        Ok(OrderTarget::Gate { span, owner, via })
    }

    fn timer(&mut self, kind: TimerKind) -> Outcome<EventKind> {
        let is_set = self.at_keyword(K::Set);
        self.bump_keyword();
        let name = self.name(TokenRole::Timer)?;
        let instance_name = self.instance_name()?;
        let has_duration = kind == TimerKind::Start && (self.at('[') || (is_set && self.at('(')));
        let duration = has_duration.then(|| self.timer_duration()).transpose()?;
        let at_number = self
            .text_of(self.current.span)
            .starts_with(char::is_numeric);
        if kind == TimerKind::Start && at_number && !self.at_prefix() {
            let help = "a duration stands in square brackets: `starttimer T [5];`";
            return Err(self.report(self.expectation("`[`").with_help(help)));
        }
        Ok(EventKind::Timer(Box::new(Timer {
            kind,
            name,
            instance_name,
            duration,
            parameters: self.parameters()?,
        })))
    }

    fn action(&mut self) -> Outcome<EventKind> {
        const ENDS: &[Keyword] = &[K::Before, K::After, K::Comment];
        self.bump_keyword();
        if self.current.kind == Kind::String && !self.peek().is('=') && !self.peek().is(',') {
            return self.string().map(EventKind::InformalAction);
        }
        match self.data(|it| it.is_any(ENDS)) {
            Some(text) => Ok(EventKind::Action(self.split(text, b','))),
            None => Err(self.expected("a text in quotes, or `variable := value`")),
        }
    }
}

fn message_kind(keyword: Keyword) -> Option<MessageKind> {
    Some(match keyword {
        K::Out => MessageKind::Out,
        K::In => MessageKind::In,
        K::Call => MessageKind::Call,
        K::Receive => MessageKind::Receive,
        K::ReplyOut => MessageKind::ReplyOut,
        K::ReplyIn => MessageKind::ReplyIn,
        _ => return None,
    })
}
