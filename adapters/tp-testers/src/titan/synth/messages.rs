//! The record types for a table's messages.

use std::collections::HashSet;

use msc_semantics::value::{Argument, Template, sample_of_type};
use tp_validity::Table;
use tp_validity::table::{Pattern, Rule, Trigger};

use super::inference::{Inference, admits_omit};
use super::links::Link;
use super::slots::{BOOLEAN, NUMBER, Slot, SlotType};

/// The name of the type of a message's parameter, which is counted from 0.
pub(super) type DeclaredTypes<'a> = &'a dyn Fn(&str, usize) -> Option<String>;

/// A message has one type for all of its receives, and one for each list of parameters that it is
/// sent with, since a send must have exactly those of the purpose.
pub(super) struct MessageType {
    pub name: String,
    pub fields: Vec<MessageField>,
    pub is_incoming: bool,
    pub is_outgoing: bool,
}

pub(super) struct MessageField {
    /// None if it is only ever given by position.
    pub name: Option<String>,
    pub slot: Slot,
    /// Whether some receive does without it.
    pub is_optional: bool,
}

#[derive(Default)]
pub(super) struct Messages {
    pub types: Vec<MessageType>,
    pub ports: Vec<String>,
    pub inference: Inference,
}

impl Messages {
    pub fn new(table: &Table, declared: DeclaredTypes) -> Result<Self, String> {
        let mut messages = Self::default();
        let (mut receives, mut sends) = (Vec::new(), Vec::new());
        for rule in table.states().iter().flat_map(|state| &state.rules) {
            let (list, pattern) = match &rule.trigger {
                Trigger::Receive(pattern) => (&mut receives, &**pattern),
                Trigger::Send(pattern) => (&mut sends, &**pattern),
                _ => continue,
            };
            list.push(pattern);
            let port = pattern.port.iter().find(|it| !messages.ports.contains(it));
            messages.ports.extend(port.cloned());
        }
        for pattern in &receives {
            messages.add_incoming(pattern)?;
        }
        for pattern in &receives {
            if let Some(index) = messages.incoming(pattern) {
                messages.widen(index, pattern)?;
            }
        }
        for state in table.states() {
            messages.find_optional_fields(&state.rules)?;
        }
        for pattern in &receives {
            messages.let_wildcards_be_omitted(pattern)?;
        }
        for pattern in sends {
            let index = messages.outgoing(pattern);
            let index = index.unwrap_or_else(|| messages.add(pattern, arguments(pattern)));
            messages.types[index].is_outgoing = true;
            messages.widen(index, pattern)?;
        }
        for state in table.states() {
            messages.inference.links.subject = format!("the state `{}`", state.name);
            for rule in &state.rules {
                let inferred = infer_expressions(&mut messages.inference, rule);
                inferred.map_err(|cause| format!("the state `{}`: {cause}", state.name))?;
            }
        }
        let Inference { slots, links, .. } = &mut messages.inference;
        for message in &messages.types {
            for (position, field) in message.fields.iter().enumerate() {
                let sample = declared(&message.name, position).and_then(|it| sample_of_type(&it));
                if let Some(sample) = sample {
                    links.add(Link::Declared(field.slot, SlotType::of(&sample)));
                }
            }
        }
        links.solve(slots)?;
        Ok(messages)
    }

    /// The type for a receive that names its message.
    pub fn incoming(&self, pattern: &Pattern) -> Option<usize> {
        let mut types = self.types.iter();
        types.position(|it| it.is_incoming && Some(&it.name) == pattern.name.as_ref())
    }

    pub fn outgoing(&self, pattern: &Pattern) -> Option<usize> {
        let names = || arguments(pattern).iter().map(|it| &it.name);
        self.types.iter().position(|it| {
            Some(&it.name) == pattern.name.as_ref()
                && it.fields.iter().map(|it| &it.name).eq(names())
        })
    }

    fn add(&mut self, pattern: &Pattern, arguments: &[Argument<Template>]) -> usize {
        let fields = arguments.iter().map(|it| self.field(it)).collect();
        self.types.push(MessageType {
            name: pattern.name.clone().unwrap_or_default(),
            fields,
            is_incoming: false,
            is_outgoing: false,
        });
        self.types.len() - 1
    }

    fn field(&mut self, argument: &Argument<Template>) -> MessageField {
        MessageField {
            name: argument.name.clone(),
            slot: self.inference.slots.add(SlotType::Open),
            is_optional: false,
        }
    }

    fn add_incoming(&mut self, pattern: &Pattern) -> Result<(), String> {
        if pattern.name.is_none() {
            let refusal = "a rule for any message has parameters, which TTCN-3 cannot match";
            return (pattern.arguments.is_none().then_some(())).ok_or(refusal.to_owned());
        }
        let index = self.incoming(pattern);
        let index = index.unwrap_or_else(|| self.add(pattern, &[]));
        self.types[index].is_incoming = true;
        for (position, argument) in arguments(pattern).iter().enumerate() {
            if self.types[index].position(position, argument).is_none() {
                let field = self.field(argument);
                self.types[index].fields.push(field);
            }
        }
        Ok(())
    }

    /// A field is optional if a receive by position ends before it. A receive by name takes any value
    /// in the fields that it leaves out, unless their absence tells it from another in its state.
    fn find_optional_fields(&mut self, rules: &[Rule]) -> Result<(), String> {
        let mut receives = Vec::new();
        for rule in rules {
            if let Trigger::Receive(pattern) = &rule.trigger
                && let (Some(index), Some(_)) = (self.incoming(pattern), &pattern.arguments)
            {
                receives.push((index, pattern, self.types[index].positions(pattern)?));
            }
        }
        let all = receives
            .iter()
            .flat_map(|(index, _, own)| own.iter().map(|&it| (*index, it)));
        let mentioned: HashSet<_> = all.collect();
        for (index, pattern, own) in receives {
            for (position, field) in self.types[index].fields.iter_mut().enumerate() {
                field.is_optional |= !own.contains(&position)
                    && (!is_by_name(pattern) || mentioned.contains(&(index, position)));
            }
        }
        Ok(())
    }

    /// Where one receive leaves a field out, a `_` in another has to take `omit` too.
    fn let_wildcards_be_omitted(&mut self, pattern: &Pattern) -> Result<(), String> {
        let Some(message) = self.incoming(pattern).map(|it| &self.types[it]) else {
            return Ok(());
        };
        for (argument, position) in arguments(pattern).iter().zip(message.positions(pattern)?) {
            let field = &message.fields[position];
            if field.is_optional && admits_omit(&argument.value) {
                self.inference.slots.omit(field.slot);
            }
        }
        Ok(())
    }

    fn widen(&mut self, index: usize, pattern: &Pattern) -> Result<(), String> {
        let message = &self.types[index];
        let positions = message.positions(pattern)?;
        for (argument, position) in arguments(pattern).iter().zip(positions) {
            let subject = format!("parameter {} of `{}`", position + 1, message.name);
            self.inference.links.subject.clone_from(&subject);
            let widened = (self.inference).widen(message.fields[position].slot, &argument.value);
            widened.map_err(|cause| format!("{subject}: {cause}"))?;
        }
        Ok(())
    }
}

impl MessageType {
    /// For each parameter of the pattern, the field that it is.
    pub fn positions(&self, pattern: &Pattern) -> Result<Vec<usize>, String> {
        let mut positions = Vec::new();
        for (position, argument) in arguments(pattern).iter().enumerate() {
            let field = self.position(position, argument);
            let Some(free) = field.filter(|it| !positions.contains(it)) else {
                return Err(format!(
                    "`{}` has its parameters by name and by position in orders that conflict; \
                     write them in one way",
                    self.name
                ));
            };
            positions.push(free);
        }
        Ok(positions)
    }

    fn position(&self, position: usize, argument: &Argument<Template>) -> Option<usize> {
        match argument.name {
            Some(_) => self.fields.iter().position(|it| it.name == argument.name),
            None => (position < self.fields.len()).then_some(position),
        }
    }
}

/// For the expressions of a rule that are in no parameter.
fn infer_expressions(inference: &mut Inference, rule: &Rule) -> Result<(), &'static str> {
    let (expression, kind) = match (&rule.trigger, rule.guard.as_deref()) {
        (Trigger::Assign(assignments), _) => {
            let mut assignments = assignments.iter();
            return assignments.try_for_each(|(name, value)| inference.assign(name, value));
        }
        (Trigger::AfterComputed(seconds, _), _) => (&**seconds, NUMBER),
        (Trigger::When(condition), _) => (&**condition, BOOLEAN),
        (_, Some(guard)) => (guard, BOOLEAN),
        _ => return Ok(()),
    };
    inference.require(expression, kind).map(drop)
}

pub(super) fn is_by_name(pattern: &Pattern) -> bool {
    let arguments = arguments(pattern);
    !arguments.is_empty() && arguments.iter().all(|it| it.name.is_some())
}

fn arguments(pattern: &Pattern) -> &[Argument<Template>] {
    pattern.arguments.as_deref().unwrap_or_default()
}
