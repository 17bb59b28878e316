//! Which names are variables, and which of them are followed.

use std::iter::repeat;

use msc_value::{Template, Value, why_unread};
use rustc_hash::{FxHashMap, FxHashSet};

use super::estimates::Estimator;
use super::evidence::Known;
use super::expand::Expander;
use super::expressions::malformed;
use super::words::words;
use crate::unfolded::{Event, EventKind, Internal};
use crate::unsupported::unsupported;

impl Expander<'_> {
    /// What this expansion has shown, if the chart has to be expanded again with it.
    pub fn learnt(&mut self) -> Option<Known> {
        let (evidence, events) = (&self.evidence, &self.chart.events);
        let unread = evidence.bound.iter().map(|it| (it.0.as_str(), it.1));
        let mut binders = events
            .iter()
            .flat_map(|it| it.sets().into_iter().zip(repeat(it.instance)))
            .chain(unread)
            .peekable();
        // A name such as `n-1` or `header.id` is taken apart if it starts with a variable.
        let may_hide_variable = |template: &Template| {
            let names = template.with_variables(&|name| name.contains(['-', '.']));
            !names.variables().is_empty()
        };
        let mut templates = events.iter().flat_map(Event::templates);
        let may_compute =
            binders.peek().is_some() && (evidence.may_compute || templates.any(may_hide_variable));
        if !evidence.needs_known && !may_compute {
            return None;
        }
        let rule = evidence.rule(self.options);
        let instances = (0..).zip(&self.chart.instances);
        let mut known = Known {
            ports: Vec::from_iter(
                instances.map(|(id, it)| evidence.is_port(id, &it.name, rule, self.options)),
            ),
            created: evidence.created.clone(),
            ..Known::default()
        };
        let assigned = evidence
            .assigned
            .iter()
            .map(|(name, instance, _)| (name.as_str(), *instance));
        for (variable, instance) in binders.chain(assigned.filter(|it| known.ports[it.1 as usize]))
        {
            let setters = known.variables.entry(variable.to_owned()).or_default();
            setters.extend(Some(instance).filter(|&it| known.ports[it as usize]));
        }
        Some(known)
    }

    /// Drops the assignments that nothing depends on, since an action may be mere prose. Gives what
    /// estimates the variables that guards depend on.
    pub fn prune_assignments(&mut self) -> Estimator {
        if self.known.is_none() {
            return Estimator::default();
        }
        let tested = self.evidence.tested.iter().map(|it| it.0.clone());
        let messages = self.port_events().filter(|it| it.internal().is_none());
        let used = messages.flat_map(Event::reads).map(str::to_owned);
        let own = self.evidence.own_variables.iter().cloned();
        let needed = self.with_sources(tested.clone().chain(used).chain(own).collect());
        let followed = self.with_sources(tested.collect());
        for event in &mut self.chart.events {
            if let EventKind::Internal(internal) = &mut event.kind
                && let Internal::Assign(assignments) = &mut **internal
            {
                assignments.retain(|it| needed.contains(&it.variable));
                if assignments.is_empty() {
                    event.kind = EventKind::Silent;
                }
            }
        }
        let assigned = self.evidence.assigned.iter();
        let (on_ports, others): (Vec<_>, Vec<_>) = assigned.partition(|it| self.is_port(it.1));
        let on_ports = FxHashSet::from_iter(on_ports.into_iter().map(|it| &it.0));
        let is_shared = |it: &&(_, _, _)| on_ports.contains(&it.0) && needed.contains(&it.0);
        if let Some((variable, _, place)) = others.into_iter().find(is_shared) {
            let what =
                format!("an assignment to the tester's variable `{variable}` on another instance");
            let help = "the tester cannot see it: move it to a port, or give the SUT's variable another name";
            self.report.push(unsupported(&what, place.clone(), help));
        }
        for (variable, error) in std::mem::take(&mut self.evidence.unread_actions) {
            if needed.contains(&variable) {
                self.report.push(error);
            }
        }
        let tested = self.evidence.tested.iter().map(|it| (it.0.as_str(), it.1));
        Estimator::new(followed, self.port_events(), tested)
    }

    /// Refuses a message of a port in which a variable would be compared as mere text.
    pub fn check_variables(&mut self) {
        let (computed, declared) = (&self.evidence.variables, &self.evidence.declared);
        let assigned = self
            .evidence
            .assigned
            .iter()
            .filter(|it| self.is_port(it.1));
        let assigned = FxHashSet::from_iter(assigned.map(|it| it.0.as_str()));
        let bound = FxHashSet::from_iter(self.port_events().flat_map(Event::sets));
        let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
        for (template, place) in self
            .port_events()
            .flat_map(|it| it.templates().zip(repeat(&it.place)))
        {
            if let Template::Value(Value::Text(text)) = template
                && let Some(error) = why_unread(text, &|it| bound.contains(it))
            {
                errors.push(malformed(
                    &format!("the parameter `{text}`"),
                    &error,
                    place.clone(),
                ));
            }
            if computed.is_empty() && declared.is_empty() {
                continue;
            }
            let text = template.to_string();
            let refused =
                words(&text).find_map(|(_, name)| match (computed.get(name), declared.get(name)) {
                    _ if assigned.contains(name) => None,
                    (Some(origin), _) => Some(("the computed value", name, origin)),
                    (_, Some(origin)) if !bound.contains(name) => {
                        Some(("the unbound variable", name, origin))
                    }
                    _ => None,
                });
            if let Some((what, name, origin)) =
                refused.filter(|it| reported.insert(it.1.to_owned()))
            {
                let help = format!(
                    "write the value itself, bind it with `_ =: {name}`, or assign it on a port"
                );
                let error = unsupported(
                    &format!("a message with {what} `{name}`"),
                    place.clone(),
                    &help,
                );
                errors.push(error.with_related(origin.clone(), "it comes from here"));
            }
        }
        errors.into_iter().for_each(|it| self.report.push(it));
    }

    /// `variables`, and all that their values are computed from.
    fn with_sources(&self, mut variables: FxHashSet<String>) -> FxHashSet<String> {
        let mut sources: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for event in self.port_events() {
            if let Some(Internal::Assign(assignments)) = event.internal() {
                assignments.iter().for_each(|it| {
                    sources
                        .entry(&it.variable)
                        .or_default()
                        .extend(it.value.variables())
                });
            } else {
                event
                    .sets()
                    .into_iter()
                    .for_each(|it| sources.entry(it).or_default().extend(event.reads()));
            }
        }
        let mut work = Vec::from_iter(
            variables
                .iter()
                .filter_map(|it| sources.remove(&**it))
                .flatten(),
        );
        while let Some(variable) = work.pop() {
            variables.insert(variable.to_owned());
            work.extend(sources.remove(variable).into_iter().flatten());
        }
        variables
    }

    pub fn port_events(&self) -> impl Iterator<Item = &Event> + Clone {
        let instances = &self.chart.instances;
        self.chart
            .events
            .iter()
            .filter(|it| instances[it.instance as usize].is_port)
    }
}
