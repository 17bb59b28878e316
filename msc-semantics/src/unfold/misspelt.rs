//! `misspelt-name`: a name that is legal as it stands, but does nothing, and is close to one that
//! would change the traces.

use std::collections::BTreeSet;

use msc_syntax::tree::SubstitutionKind;
use msc_syntax::{Place, code, suggest};
use rustc_hash::FxHashSet;

use super::budget::Refusal;
use super::expand::{Expander, Use};
use crate::chart::{self, ConditionKind, Frame, Item, Operator, Reference, Target};
use crate::library::ChartId;
use crate::report::did_you_mean;
use crate::unfolded::{Event, EventKind, InstanceId};

code!(pub(crate) MISSPELT_NAME, "misspelt-name", Warning);

impl Expander<'_> {
    /// Warns if an instance under the reference does nothing in it, while a new one of nearly the
    /// same name does.
    pub fn check_new_instances(
        &mut self,
        reference: &Reference,
        inside: &FxHashSet<InstanceId>,
        within: &Use,
    ) {
        let new_instances = inside.iter().filter(|&&it| it >= within.first_new_instance);
        let mut new_instances: Vec<_> = new_instances.copied().collect();
        new_instances.sort_unstable();
        let name = |instance: InstanceId| self.chart.instances[instance as usize].name.as_str();
        let covered = reference.instances.iter().map(|&it| within.instances[it]);
        let idle = covered.filter(|it| !inside.contains(it)).map(name);
        for found in new_instances.into_iter().map(name) {
            if let Some(meant) = self.report.suggest(found, idle.clone()) {
                let message = format!("the chart that is referred to has `{found}`, not `{meant}`");
                let place = within.model.place(reference.copies[0]);
                let warning = MISSPELT_NAME
                    .warning(message, place)
                    .with_label(format!("`{meant}` does nothing in this"))
                    .with_help("if they are one instance, give it the same name in both charts");
                self.report.push(warning);
            }
        }
    }

    /// Warns of a `subst` that renames nothing, beside a name that it may have meant.
    pub fn check_substitutions(
        &mut self,
        target: &Target,
        chart: ChartId,
        within: &Use,
    ) -> Result<(), Refusal> {
        let part = &*self.library.entries[chart].model;
        for substitution in &target.substitutions {
            let old = &substitution.old;
            let cost = part.events.len() + part.instances.len();
            self.spend(cost, within.model, old.span)?;
            let messages = part.events.iter().filter_map(chart::Event::message);
            let names: Vec<_> = match substitution.kind {
                Some(SubstitutionKind::Message) => messages.map(|it| &it.name).collect(),
                Some(SubstitutionKind::Instance) => {
                    part.instances.iter().map(|it| &it.name).collect()
                }
                _ => continue,
            };
            let mut names = names.iter().map(|it| it.text.as_str());
            if names.clone().all(|it| it != old.text)
                && let Some(meant) = self.report.suggest(&old.text, &mut names)
                && !are_numbered_alike(&old.text, meant)
            {
                let message = format!("`{}` has no `{}` to rename", part.name.text, old.text);
                let warning = MISSPELT_NAME.warning(message, within.model.place(old.span));
                self.report.push(did_you_mean(warning, meant));
            }
        }
        Ok(())
    }

    /// Warns of a guard on a state that nothing sets, beside one that it may have meant.
    pub fn check_states(&mut self) {
        let (set, asked) = (&self.evidence.set_states, &self.evidence.asked_states);
        for (name, place) in asked.iter().filter(|it| !set.contains(it.0)) {
            let others = set.iter().map(String::as_str);
            let others = others.filter(|it| !are_numbered_alike(name, it));
            if let Some(meant) = self.report.suggest(name, others) {
                let message = format!("no condition sets the state `{name}`");
                let warning = MISSPELT_NAME.warning(message, place.clone());
                self.report.push(did_you_mean(warning, meant));
            }
        }
    }

    /// Warns of a state at the start of an operand that is nearly `otherwise` or `background`.
    pub fn check_marks(&mut self, frame: &Frame, within: &Use) {
        let meant = match frame.operator {
            Operator::Alt => "otherwise",
            Operator::Loop => "background",
            _ => return,
        };
        for operand in &frame.operands {
            if let Some(Item::Condition(condition)) = operand.items.first()
                && let ConditionKind::Set(names) = &condition.kind
                && let [name] = &names[..]
                && (suggest(&name.text, [meant]).is_some()
                    || (name.text == "else" && frame.operator == Operator::Alt))
            {
                let message = format!("`{}` is only the name of a state", name.text);
                let warning = MISSPELT_NAME.warning(message, within.model.place(name.span));
                self.report_once(within, did_you_mean(warning, meant));
            }
        }
    }

    /// Warns of a timer that is stopped and never started, beside one that it may have meant.
    pub fn check_stopped_timers(&mut self) {
        let (all, instances) = (&self.chart.events, &self.chart.instances);
        let events = || {
            all.iter()
                .filter(|it| instances[it.instance as usize].is_port)
        };
        let starts = events().filter(|it| matches!(it.kind, EventKind::StartTimer { .. }));
        let started = BTreeSet::from_iter(starts.map(Event::name));
        let stops = events().filter(|it| matches!(it.kind, EventKind::StopTimer { .. }));
        let mut reported = FxHashSet::default();
        for stop in stops.filter(|it| !started.contains(it.name()) && reported.insert(it.name())) {
            let others = started
                .iter()
                .copied()
                .filter(|it| !are_numbered_alike(stop.name(), it));
            if let Some(meant) = self.report.suggest(stop.name(), others) {
                let warning = MISSPELT_NAME
                    .warning(
                        format!("no timer `{}` is started", stop.name()),
                        stop.place.clone(),
                    )
                    .with_label(format!("this leaves `{meant}` running"))
                    .with_help(format!("did you mean `{meant}`?"));
                self.report.push(warning);
            }
        }
    }

    pub fn warn_of_stray_background(&mut self, place: &Place) {
        let warning = MISSPELT_NAME
            .warning("`background` is only the name of a state here", place.clone())
            .with_help("to let messages come at any wait, put them with this condition into a `loop <0,inf>`");
        self.report.push(warning);
    }

    /// Warns of an instance that belongs to the SUT only because its kind is not quite `port`.
    pub fn check_kinds(&mut self) {
        let model = &*self.library.entries[self.root].model;
        for instance in model.instances.iter().filter(|it| it.side().is_none()) {
            let kind = instance.kind.as_deref().unwrap_or_default();
            let name = &instance.name;
            let is_port = |&id: &InstanceId| self.chart.instances[id as usize].is_port;
            if suggest(kind, ["port"]).is_some()
                && !self.instance_ids.get(&name.text).is_some_and(is_port)
            {
                let message = format!("`{}` is of kind `{kind}`, and so no port", name.text);
                let warning = MISSPELT_NAME
                    .warning(message, model.place(name.span))
                    .with_label("its messages are not seen")
                    .with_help("did you mean the kind `port`?");
                self.report.push(warning);
            }
        }
    }
}

/// Whether two names differ as `T1` and `T2` or `StateA` and `StateB` do, which is no mistake.
fn are_numbered_alike(one: &str, other: &str) -> bool {
    let is_counter = |letter: char| letter.is_numeric() || letter.is_uppercase();
    let stem = one.strip_suffix(is_counter);
    stem.is_some() && stem == other.strip_suffix(is_counter)
}
