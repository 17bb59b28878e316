//! The messages worth sending to a table, which shows what it tells apart: for each way through the
//! rules of a state, one that takes it.

use msc_semantics::Verdict;
use msc_semantics::play::{Direction, Expectation};
use msc_semantics::value::{
    Argument, Bindings, Template, Value, arguments_overlap, domain_of_type,
};
use rustc_hash::FxHashSet;

use crate::parameters::mapped;
use crate::referee::values::{self, Splitter};
use crate::referee::{Pair, Played, Wait, allowed_messages, limits, offered};
use crate::table::{Pattern, Rule, Target, Trigger};
use crate::table_state::TableState;
use crate::{Message, Table};

pub(super) struct Rules<'a> {
    pair: Pair<'a>,
    table: &'a Table,
    /// The constants that a remembered value may meet later on.
    remembered: Vec<Template>,
}

impl<'a> Rules<'a> {
    pub fn new(pair: Pair<'a>, table: &'a Table) -> Self {
        let rules = table.states().iter().flat_map(|state| &state.rules);
        let of_table = rules.filter_map(|rule| rule.trigger.pattern());
        let of_table =
            of_table.filter_map(|it| Some((it.name.as_deref(), it.arguments.as_deref()?)));
        let of_chart = pair.purpose.messages();
        let of_chart = of_chart.filter_map(|it| Some((Some(it.name), it.arguments?)));
        let sides: [Vec<_>; 2] = [of_table.collect(), of_chart.collect()];
        // A variable on one side meets the constants that the other has for the same message.
        let mut remembered = Vec::new();
        for (one, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            let has_variable = |it: &Argument<Template>| !it.value.variables().is_empty();
            let echoes = one.iter().filter(|it| it.1.iter().any(has_variable));
            let names: FxHashSet<_> = echoes.map(|it| it.0).collect();
            let is_met = |name| names.contains(&name) || names.contains(&None);
            for (name, arguments) in other {
                if is_met(*name) || (name.is_none() && !names.is_empty()) {
                    (arguments.iter())
                        .for_each(|it| values::add_constants(&it.value, &mut remembered));
                }
            }
        }
        let mut seen = FxHashSet::default();
        remembered.retain(|constant| seen.insert(constant.clone()));
        Self {
            pair,
            table,
            remembered,
        }
    }

    /// The messages of `receive` that the table may tell apart at `table_state`.
    pub fn values(
        &self,
        wait: &Wait,
        receive: &Expectation,
        table_state: &TableState,
    ) -> Played<Vec<Message>> {
        if receive.is_any() {
            return self.anything_else(wait, receive, table_state);
        }
        let written = receive.arguments().unwrap_or_default();
        let patterns = self.patterns(table_state, receive.port(), receive.name());
        let patterns = patterns.filter_map(|it| it.arguments.as_deref());
        let patterns: Vec<_> = patterns
            .filter(|it| arguments_overlap(written, it))
            .collect();
        let align = |it: &&[_]| values::aligned(written, it, table_state.bindings());
        let others: Vec<_> = patterns.iter().map(align).collect();
        let mut all = patterns.iter().copied().chain([written]).flatten();
        let is_remembered = all.any(|it| !it.value.binds().is_empty());
        let anywhere = if is_remembered {
            &self.remembered[..]
        } else {
            &[]
        };

        let filled = self
            .pair
            .sampler()
            .filled(receive)?
            .with_values(receive.bindings());
        let parts = filled.parts().into_iter().zip(written).enumerate();
        let split = parts.map(|(position, (part, written))| {
            let declared = self.pair.purpose.parameter_type(receive.name(), position);
            let domain = declared.and_then(domain_of_type);
            let domain = domain.as_ref();
            let others = others.iter().map(|it| it.parts()[position].clone());
            Splitter { anywhere, domain }.split(&written.value, part, &Vec::from_iter(others))
        });
        let split = Template::List(split.collect());
        let lists = lists(&split, &others, receive.bindings(), receive.name())?;
        Ok(allowed_messages(receive, lists))
    }

    /// For `in *`: one message that no rule names, and one for each way through those that do.
    fn anything_else(
        &self,
        wait: &Wait,
        any: &Expectation,
        table_state: &TableState,
    ) -> Played<Vec<Message>> {
        let wrong = self.pair.sampler().wrong_values_beside(any);
        let mut messages =
            Vec::from_iter(self.pair.sampler().anything_else(any).take(1).chain(wrong));
        messages.extend(self.taken_by(wait, table_state, |_| true)?);
        let mut seen = FxHashSet::default();
        messages.retain(|it| {
            it.port == any.port()
                && !any.gives_way(&it.name, &it.arguments)
                && seen.insert(it.clone())
        });
        Ok(messages)
    }

    /// Messages that the table may take at `table_state` without giving up at once, whether or not the
    /// purpose allows them.
    pub fn accepted(&self, wait: &Wait, table_state: &TableState) -> Played<Vec<Message>> {
        let mut messages = self.taken_by(wait, table_state, |rule| !gives_up(rule.target))?;
        // The table's own samples say nothing of the lengths and patterns that it leaves out.
        let mut add_misses = |receive: &Expectation| {
            let mut templates = receive.arguments().into_iter().flatten();
            if templates.any(|it| it.value.has_shape()) {
                let misses = self.pair.sampler().near_misses(receive);
                let new = Vec::from_iter(misses.into_iter().filter(|it| !messages.contains(it)));
                messages.extend(new);
            }
            Ok(())
        };
        wait.receives().try_for_each(|it| add_misses(&it))?;
        wait.for_each_background(add_misses)?;
        Ok(messages)
    }

    fn taken_by(
        &self,
        wait: &Wait,
        table_state: &TableState,
        is_meant: fn(&Rule) -> bool,
    ) -> Played<Vec<Message>> {
        let mut messages = Vec::new();
        let mut names = FxHashSet::default();
        for rule in self.rules(table_state) {
            let (Trigger::Receive(pattern), true) = (&rule.trigger, is_meant(rule)) else {
                continue;
            };
            for port in self.ports(wait, table_state, pattern) {
                let unknown = || wait.unknown_messages(port).next().map(|it| it.name);
                let Some(name) = pattern.name.clone().or_else(unknown) else {
                    continue;
                };
                let usual = self.usual(wait, port, &name);
                if pattern.arguments.is_some() || names.insert((port, name.clone())) {
                    self.add_variants(wait, table_state, pattern, usual, &mut messages)?;
                }
            }
        }
        let mut seen = FxHashSet::default();
        messages.retain(|message| seen.insert(message.clone()));
        Ok(messages)
    }

    /// Adds messages like `usual` from each stretch of `pattern` that the purpose or another rule
    /// tells from the rest.
    fn add_variants(
        &self,
        wait: &Wait,
        table_state: &TableState,
        pattern: &Pattern,
        usual: Message,
        messages: &mut Vec<Message>,
    ) -> Played {
        let (port, name) = (&*usual.port, &*usual.name);
        // What a rule leaves unsaid, it takes with any value.
        let mut written = mapped(&usual.arguments, |_| Template::Any);
        match pattern.arguments.as_deref() {
            Some(named) if !named.is_empty() && named.iter().all(|it| it.name.is_some()) => {
                for argument in named {
                    match written.iter_mut().find(|it| it.name == argument.name) {
                        Some(known) => known.value = argument.value.clone(),
                        None => written.push(argument.clone()),
                    }
                }
                written.retain(|it| it.name.is_some());
            }
            Some(arguments) => {
                let usual_names = written.iter().map(|it| it.name.clone());
                let names = usual_names.chain(std::iter::repeat(None));
                let with_name = |(it, name): (&Argument<Template>, Option<String>)| Argument {
                    name: it.name.clone().or(name),
                    value: it.value.clone(),
                };
                written = arguments.iter().zip(names).map(with_name).collect();
            }
            None => {}
        }
        let template = values::aligned(&written, &written, table_state.bindings());
        let as_templates = mapped(&usual.arguments, |it| Template::Value(it.clone()));
        let usual_values = values::aligned(&written, &as_templates, table_state.bindings());
        let mut position = 0;
        let filled = template.map_parts(|part| {
            position += 1;
            values::filled_from(part, usual_values.parts()[position - 1].to_value().as_ref())
        });

        let starts = wait.background_starts();
        let backgrounds = starts.iter().map(|it| self.pair.purpose.enabled(it));
        let backgrounds: Vec<_> = backgrounds.collect::<Result<_, _>>()?;
        let parts = [&wait.enabled].into_iter().chain(&backgrounds);
        let receives = parts.flat_map(|it| offered(it, Direction::Receive));
        let receives = receives.filter(|it| (it.port(), it.name()) == (port, name));
        let allowed = receives.map(|it| (it.arguments(), it.bindings()));
        let patterns = self.patterns(table_state, port, name);
        let earlier = patterns.take_while(|it| !std::ptr::eq(*it, pattern));
        let earlier = earlier.map(|it| (it.arguments.as_deref(), table_state.bindings()));
        let others = allowed.chain(earlier).filter_map(|(arguments, bindings)| {
            let arguments = arguments.filter(|it| arguments_overlap(&written, it))?;
            Some(values::aligned(&written, arguments, bindings))
        });
        // A rule with one value in each place has nothing to split.
        let others: Vec<_> = match template.to_value() {
            Some(_) => Vec::new(),
            None => others.collect(),
        };
        let splitter = Splitter {
            anywhere: &[],
            domain: None,
        };
        let split = splitter.split(&template, &filled, &others);
        // One combination of wrong values is enough to show that a rule takes too much.
        for list in split
            .samples(table_state.bindings(), None)
            .unwrap_or_default()
        {
            messages.push(Message::new(port, name, &written, list));
        }
        Ok(())
    }

    /// The purpose's message of this name, with its first values; the next one, if there is one.
    fn usual(&self, wait: &Wait, port: &str, name: &str) -> Message {
        let sampler = self.pair.sampler();
        let mut receives = offered(&wait.enabled, Direction::Receive);
        let next = receives.find(|it| (it.port(), it.name()) == (port, name));
        let next = next.and_then(|it| sampler.example(it.template(), it.bindings()));
        let other = || {
            sampler.example(
                *self
                    .pair
                    .sut_messages
                    .named(port, name, self.pair.tester)
                    .next()?,
                wait.bindings(),
            )
        };
        next.or_else(other)
            .unwrap_or_else(|| Message::bare(port, name))
    }

    /// The ports on which `pattern` takes messages. For `*`, one port stands for all at which the
    /// purpose does not wait, and which no rule of the state names.
    fn ports<'p>(
        &'p self,
        wait: &'p Wait,
        table_state: &TableState,
        pattern: &'p Pattern,
    ) -> Vec<&'p str> {
        let mut all = self.pair.purpose.ports();
        if let Some(port) = &pattern.port {
            return Vec::from_iter(all.find(|it| it == port));
        }
        let mut seen = FxHashSet::default();
        let listening = wait.listening().map(|it| it.port());
        let mut ports: Vec<_> = listening.filter(|it| seen.insert(*it)).collect();
        let rules = self.rules(table_state).iter();
        let named = rules.filter_map(|it| it.trigger.pattern()?.port.as_deref());
        let new = named.filter(|it| seen.insert(it));
        ports.extend(new.filter_map(|port| self.pair.purpose.ports().find(|&it| it == port)));
        ports.extend(all.find(|it| !seen.contains(it)));
        ports
    }

    fn rules(&self, table_state: &TableState) -> &'a [Rule] {
        let state = table_state.state().map(|it| &self.table.states()[it]);
        state.map_or(&[], |state| &state.rules)
    }

    /// The receives of the state at `table_state` that take this name on this port.
    fn patterns<'p>(
        &'p self,
        table_state: &TableState,
        port: &'p str,
        name: &'p str,
    ) -> impl Iterator<Item = &'a Pattern> + use<'a, 'p> {
        let rules = self.rules(table_state).iter();
        rules.filter_map(move |rule| rule.trigger.pattern().filter(|it| it.names(port, name)))
    }
}

/// The values of `split` that differ from the first in one place, and the combinations that `others`
/// tell apart.
fn lists(
    split: &Template,
    others: &[Template],
    bindings: &Bindings,
    name: &str,
) -> Played<Vec<Value>> {
    let mut lists = split.samples(bindings, None).unwrap_or_default();
    let combinations = values::combinations(split, others, limits::COMBINATIONS + lists.len());
    let combinations = combinations.ok_or_else(|| limits::combinations(name))?;
    for combination in combinations {
        lists.extend(combination.samples(bindings, None).unwrap_or_default());
    }
    let mut seen = FxHashSet::default();
    lists.retain(|list| seen.insert(list.clone()));
    Ok(lists)
}

fn gives_up(target: Target) -> bool {
    matches!(target, Target::Verdict(Verdict::Fail | Verdict::Inconc))
}
