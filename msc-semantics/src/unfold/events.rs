//! Enters the instances and events of one use of a chart into the purpose.

use msc_syntax::value::warn_if_unread;
use msc_value::{Template, binds_if_computed};

use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::links::Time;
use super::state::Effect;
use super::terms::{Kind, TermId};
use super::words::replace_words;
use crate::chart::{self, EventId, Peer, TimerKind};
use crate::report::at;
use crate::unfolded::{Event, EventKind, Instance, InstanceId, MessageEnd};
use crate::unsupported::unsupported;

/// The work that an event costs, besides its text.
const EVENT_COST: usize = 16;

impl Expander<'_> {
    pub fn declare(&mut self, within: &mut Use) -> Result<(), Refusal> {
        let model = within.model;
        let listed = model.unsupported.len()
            + model.assignments.len()
            + model.instances.len()
            + model.variables.len();
        self.spend(EVENT_COST + 4 * listed, model, model.name.span)?;
        for instance in &model.instances {
            let id = self.instance(within.renaming.instances.get(&instance.name.text));
            self.evidence.note_kind(id, instance);
            within.instances.push(id);
        }
        within.first_new_instance = self.chart.instances.len() as InstanceId;
        for it in &model.variables {
            let declared = self.evidence.declared.entry(it.text.clone());
            declared.or_insert_with(|| model.place(it.span));
        }
        for it in &model.unsupported {
            self.unsupported(within, it.span, it.what, it.help);
        }
        let formals = model.parameters.variables.iter();
        let unset = formals.filter(|it| !within.renaming.has_value(it));
        let unset = unset.map(|it| (it.as_str(), model.name.span));
        let assigned = model.assignments.iter();
        let assigned = assigned.map(|it| (it.text.as_str(), it.span));
        for (variable, span) in unset.chain(assigned) {
            let known = self.evidence.variables.entry(variable.to_owned());
            known.or_insert_with(|| model.place(span));
        }
        self.chart.events.reserve(model.events.len());
        for (id, event) in model.events.iter().enumerate() {
            let kind = self.kind_of(id, within)?;
            self.chart.events.push(Event {
                instance: within.instances[event.instance],
                kind,
                place: model.place(event.span),
                label: event.label.as_ref().map(|label| label.text.clone()),
                label_slot: at(event.span.start),
                before_slot: (!event.has_before).then_some(at(event.span.end)),
            });
            within.acting.insert(within.instances[event.instance]);
        }
        self.read_times(within);
        self.read_frame_times(within);
        Ok(())
    }

    pub fn event(&mut self, id: EventId, within: &mut Use) -> TermId {
        within.sites[id] = within.here;
        let (event, model) = (&within.model.events[id], within.model);
        let global = within.first_event + id as u32;
        let term = match self.chart.events[global as usize].kind {
            EventKind::Timeout { .. } => self.terms.timeout(global),
            _ => self.terms.add(Kind::Event(global)),
        };
        let term = match within.around.remove(&id) {
            Some([before, after]) => self.terms.sequence([before, vec![term], after].concat()),
            None => term,
        };
        let instance = within.instances[event.instance];
        match event.kind {
            chart::EventKind::Stop => {
                self.evidence.needs_known = true;
                let stop = Effect::Stop(instance, model.place(event.span));
                let stop = self.terms.effect(stop);
                self.terms.sequence(vec![term, stop])
            }
            chart::EventKind::Created => {
                self.evidence.created.insert(instance);
                let create = self.terms.effect(Effect::Create(instance));
                self.terms.sequence(vec![create, term])
            }
            chart::EventKind::Create(_) if within.here.marker != within.top.marker => {
                let help =
                    "move the loop's body into a chart of its own, and repeat a reference to it";
                self.unsupported(within, event.span, "a `create` in a loop", help);
                term
            }
            _ => term,
        }
    }

    pub fn link_events(&mut self, within: &Use) {
        let (model, links) = (within.model, &mut self.links);
        let global = |&event: &EventId| within.first_event + event as u32;
        let mut link = |earlier: &[EventId], later: &[EventId], time| {
            let marker = |event: EventId| within.sites[event].marker;
            let first = *earlier.first().unwrap_or(&later[0]);
            let around = links.around(marker(first), marker(later[0]));
            let (earlier, later) = (earlier.iter().map(global), later.iter().map(global));
            links.add(earlier, later, around, time);
        };
        for message in &model.messages {
            link(&message.sends, &message.receives, None);
        }
        for ordering in &model.orderings {
            link(&[ordering.earlier], &[ordering.later], None);
        }
        for (constraint, window) in model.time_constraints.iter().zip(&within.windows) {
            let Some(window) = *window else { continue };
            let time = Time {
                window,
                place: model.place(constraint.span),
                is_absolute: constraint.target.is_none(),
            };
            let target = constraint.target.as_slice();
            link(target, &[constraint.event], Some(time));
        }
        (self.terms.budget).charge(4 * model.orderings.len() + 10 * model.time_constraints.len());
    }

    fn instance(&mut self, name: &str) -> InstanceId {
        if let Some(&known) = self.instance_ids.get(name) {
            return known;
        }
        let id = self.chart.instances.len() as InstanceId;
        self.instance_ids.insert(name.to_owned(), id);
        self.chart.instances.push(Instance {
            name: name.to_owned(),
            is_port: false,
        });
        self.terms.instances += 1;
        id
    }

    fn kind_of(&mut self, id: EventId, within: &Use) -> Result<EventKind, Refusal> {
        let (event, is_any) = (&within.model.events[id], within.model.is_any_message(id));
        let instance = within.instances[event.instance];
        let label = event.label.as_ref().map_or(0, |label| label.text.len());
        let length = event.span.range().len() + label;
        self.spend(EVENT_COST + length / 8, within.model, event.span)?;
        Ok(match &event.kind {
            chart::EventKind::Message(end) if end.kind.is_send() => {
                if is_any {
                    let help = "name the message: only a receive can stand for anything else";
                    let error = || {
                        unsupported(
                            "a port that sends `*`",
                            within.model.place(event.span),
                            help,
                        )
                    };
                    self.evidence.if_port(instance, error);
                }
                EventKind::Send(self.message_end(end, instance, within)?)
            }
            chart::EventKind::Message(end) => {
                if let Some(span) = end.arguments.filter(|_| is_any) {
                    let help = "remove them, or name the message";
                    self.unsupported(within, span, "parameters for the message `*`", help);
                }
                EventKind::Receive(MessageEnd {
                    is_any,
                    ..self.message_end(end, instance, within)?
                })
            }
            chart::EventKind::Action(text) => self.action(text, instance, event.span, within),
            chart::EventKind::Timer(written) => {
                let (name, comma) = (&written.name, written.name.find(','));
                let (name, instance_name) = name.split_at(comma.unwrap_or(name.len()));
                let timer = [within.renaming.timers.get(name), instance_name].concat();
                self.terms.budget.charge(timer.len() / 8);
                match written.kind {
                    TimerKind::Start => EventKind::StartTimer {
                        timer,
                        duration: None,
                    },
                    TimerKind::Stop => EventKind::StopTimer { timer },
                    TimerKind::Timeout => EventKind::Timeout { timer },
                }
            }
            _ => EventKind::Silent,
        })
    }

    fn message_end(
        &mut self,
        end: &chart::MessageEnd,
        instance: InstanceId,
        within: &Use,
    ) -> Result<MessageEnd, Refusal> {
        let name = within.renaming.messages.get(&end.name.text);
        self.terms.budget.charge(name.len() / 8);
        let (mut arguments, mut present_wildcards) = (None, Box::default());
        if let Some(span) = end.arguments {
            let text = within.text_with_values(span);
            // A part of a template takes some hundred bytes, however short its text is.
            let parts = text.bytes().filter(|it| b",|:{".contains(it)).count();
            self.spend(text.len() + 10 * parts, within.model, span)?;
            if let Some(binds) = self
                .known
                .is_none()
                .then(|| binds_if_computed(&text))
                .flatten()
            {
                self.evidence.may_compute = true;
                self.evidence
                    .bound
                    .extend(binds.into_iter().map(|it| (it, instance)));
            }
            let wildcards = self.library.wildcards(within.id);
            let any = |word: &str| wildcards.iter().any(|it| it.contains(word)).then_some("_");
            let written = &within.model.source.text()[span.range()];
            let parse = |text: &str| match wildcards.is_empty() {
                true => self.parameters(text, written),
                false => self.parameters(&replace_words(text, any), written),
            };
            let parsed = arguments.insert(parse(&text));
            // `?` and `_` both parse to `Template::Any`. Parsing again with each `?` replaced shows
            // which of them were `?`.
            let others = text.contains('?').then(|| parse(&text.replace('?', "0")));
            if let Some(warning) = warn_if_unread(parsed, || within.model.place(span)) {
                self.report.push(warning);
            }
            if let Some(others) = others {
                let mut stays = Vec::new();
                for (one, other) in parsed.iter().zip(&others) {
                    compare_wildcards(&one.value, &other.value, &mut stays);
                }
                let numbers = (0..).zip(stays).filter(|&(_, stays)| !stays);
                present_wildcards = numbers.map(|(number, _)| number).collect();
            }
        }
        let types = (self.library.message_types(self.root, name))
            .or_else(|| self.library.message_types(within.id, &end.name.text));
        if let Some(types) = types.filter(|_| !self.typed_messages.contains(name)) {
            let cost = types.iter().map(|it| 4 + it.len()).sum();
            self.terms.budget.charge(cost);
            self.typed_messages.insert(name.to_owned());
            let signature = (name.to_owned(), types.to_vec());
            self.chart.message_types.push(signature);
        }
        let peer = match end.peer {
            Peer::Instance(peer) => Some(within.instances[peer]),
            _ => None,
        };
        Ok(MessageEnd {
            name: name.to_owned(),
            peer,
            arguments,
            present_wildcards,
            is_any: false,
        })
    }
}

/// Adds, for each wildcard of `template` from left to right, whether `other` has one there too.
fn compare_wildcards(template: &Template, other: &Template, stays: &mut Vec<bool>) {
    stays.extend((*template == Template::Any).then_some(*other == Template::Any));
    let others = other.parts();
    for (index, part) in template.parts().into_iter().enumerate() {
        compare_wildcards(part, others.get(index).unwrap_or(&other), stays);
    }
}
