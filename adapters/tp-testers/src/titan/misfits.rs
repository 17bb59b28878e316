//! Explains a failed validation where the chart and the suite do not speak of the same things.

use std::collections::HashSet;

use itertools::Itertools;
use msc_semantics::value::Template;
use tp_validity::{Action, Evidence, Finding, Status, Validation};

use super::chart::Mention;
use super::data::Misfit;
use super::run::{PreparedTestCase, SET_THEM, Side, unset_parameters};
use super::words::{list, nearest_first, toml_key, toml_list, toml_string};

/// A chart that the test case is valid for is left alone, even if it names what no run comes to. The
/// exception is a `complement`, which any send matches if a name in it is misspelt.
pub(super) fn explain(prepared: &PreparedTestCase, validation: &mut Validation) {
    let has_failed = matches!(
        validation.status,
        Status::Invalid | Status::Error | Status::Undecided
    );
    let mentions = prepared.chart.messages.iter().filter(|it| {
        let may_hide = it.is_send && it.arguments.iter().any(|it| has_complement(&it.value));
        (has_failed || may_hide) && !prepared.is_shown_call(it)
    });
    let unset = || {
        validation
            .findings
            .iter()
            .find_map(|it| unset_parameter(prepared, it))
    };
    if let Some((message, help)) = mentions
        .into_iter()
        .find_map(|it| misfit(prepared, it))
        .or_else(unset)
    {
        let runs = validation.runs;
        *validation = Validation::broken(message, Evidence::default());
        validation.runs = runs;
        validation.findings[0].help = help;
        return;
    }
    for finding in &mut validation.findings {
        if let Some(Action::Send(sent)) = &finding.faulty_action
            && !prepared.chart.has_port(&sent.port)
            && let Some(lines) = for_other_port(prepared, &sent.port, finding)
        {
            finding.help = format!(
                "{}; or if `{}` is no concern of the chart, add to tpv.toml:\n{lines}",
                finding.help, sent.port
            );
        }
    }
}

/// The words of the test case and of all that it may call, whether or not the settings replace that.
fn reached_words<'a>(prepared: &PreparedTestCase<'a>) -> HashSet<&'a str> {
    prepared
        .closure()
        .reached(&prepared.test_case.identifier, &|_, _| false)
}

fn has_complement(template: &Template) -> bool {
    match template {
        Template::Complement(_) => true,
        Template::IfPresent(inner) => has_complement(inner),
        _ => template.parts().into_iter().any(has_complement),
    }
}

/// The module and the name of the function or test case in which the run of a finding took its last step.
fn last_behaviour<'a>(
    prepared: &PreparedTestCase<'a>,
    finding: &Finding,
) -> Option<(&'a str, &'a str)> {
    let place = finding.evidence.place.as_ref()?;
    let line = place.source.position(place.span.start).line;
    prepared
        .closure()
        .behaviour_at(place.source.name(), line as usize)
}

/// A test case is not to blame if it reads a module parameter that only its `.cfg` file would set.
fn unset_parameter(prepared: &PreparedTestCase, finding: &Finding) -> Option<(String, String)> {
    if !finding.message.contains("nbound") {
        return None;
    }
    let (module, name) = last_behaviour(prepared, finding)?;
    let words = reached_words(prepared);
    let own = prepared
        .closure()
        .module(module)?
        .outline
        .behaviours
        .get(name)?;
    let mut unset = unset_parameters(prepared);
    // With no `.cfg` file at all, the value may have been handed down from any function.
    unset.retain(|it| {
        own.contains(*it)
            || prepared.settings.config.is_empty()
                && prepared.settings.parameters.is_empty()
                && words.contains(it.as_str())
    });
    unset.first()?;
    let message = format!(
        "{}; these module parameters have no value: {}",
        finding.message,
        list(unset)
    );
    Some((message, SET_THEM.to_owned()))
}

/// The message and the help.
fn misfit(prepared: &PreparedTestCase, mention: &Mention) -> Option<(String, String)> {
    let Mention {
        port,
        is_send,
        name,
        ..
    } = mention;
    if let Some(found) = mapped_to_other_name(prepared, port) {
        return Some(found);
    }
    let sides = prepared.sides(port);
    let Some(best) = sides.first() else {
        return unknown_port(prepared, port);
    };
    // Which of them the port has is known only in a run.
    let misfits: Vec<_> = sides
        .iter()
        .map(|it| prepared.misfit(*it, mention))
        .collect::<Option<_>>()?;
    let (name, face) = (name.as_ref()?, best.face());
    if best.port_type.is_procedural {
        return None;
    }
    let (cannot, verb, carried) = match is_send {
        true => (
            format!("the test case cannot send `{name}` on `{port}`"),
            "sends",
            &face.outgoing,
        ),
        false => (
            format!("cannot deliver `{name}` on `{port}`"),
            "receives",
            &face.incoming,
        ),
    };
    if let Some(Misfit::Parameter(cause)) = misfits.into_iter().min() {
        return Some((format!("{cannot}: {cause}"), "write the parameters as TTCN-3 has them; those that do not matter can be left out, if the others have their names".to_owned()));
    }
    let own = if *is_send {
        &best.port_type.own.outgoing
    } else {
        &best.port_type.own.incoming
    };
    let carried = own
        .iter()
        .chain(carried)
        .unique_by(|it| &it.key)
        .cloned()
        .collect_vec();
    let target = prepared.naming().likely_target(&carried, name);
    let function = function_for(prepared, name).filter(|_| *is_send);
    let call = function.map(|it| {
        format!(
            "if it stands for a call, add to tpv.toml:\n[titan.calls]\n{it} = {}",
            toml_string(name)
        )
    });
    let help = target.map(|it| {
        format!(
            "if this is what it stands for, add to tpv.toml:\n[titan.messages]\n{} = {}",
            toml_key(name),
            toml_string(&it)
        )
    });
    Some((
        format!(
            "{cannot}: {}",
            prepared.naming().unknown(&carried, name, verb)
        ),
        call.or(help).unwrap_or_default(),
    ))
}

/// The external function, of those that the test case may call, whose name ends in that of a message.
fn function_for<'a>(prepared: &PreparedTestCase<'a>, message: &str) -> Option<&'a String> {
    let reached = reached_words(prepared);
    let ending = format!("_{}", message.to_lowercase());
    let mut functions = prepared.closure().outlines().flat_map(|it| &it.functions);
    let found = functions.find(|(name, it)| {
        it.is_external && reached.contains(name.as_str()) && name.to_lowercase().ends_with(&ending)
    });
    Some(found?.0)
}

/// The chart has used the name of a component's port, where it needs that of the system's.
fn mapped_to_other_name(prepared: &PreparedTestCase, port: &str) -> Option<(String, String)> {
    let mappings = || prepared.closure().mappings();
    let may_be_connected =
        |it: &Side| !prepared.settings.emulations.is_empty() && it.port_type.is_internal;
    if prepared.settings.ports.contains_key(port)
        || mappings().any(|it| it.1 == port)
        || prepared.sides(port).iter().any(may_be_connected)
    {
        return None;
    }
    let system = mappings()
        .filter(|it| it.0 == port)
        .map(|it| &it.1)
        .unique()
        .collect_vec();
    system.first()?;
    Some((
        format!(
            "the test case has no system port `{port}`, but maps its port of that name to {}",
            list(system)
        ),
        format!(
            "rename the instance after the system port, or add to tpv.toml:\n[titan.ports]\n{} = {}",
            toml_key(port),
            toml_string(port)
        ),
    ))
}

fn unknown_port(prepared: &PreparedTestCase, port: &str) -> Option<(String, String)> {
    let declared = &prepared.build.declarations.ports;
    let names = prepared.port_names().declared_names(port);
    let reached = reached_words(prepared);
    let mappings = || prepared.closure().mappings();
    // The component's port may be a parameter of the function that maps it, so that its type is not known.
    if mappings().any(|it| names.contains(&it.1)) {
        return None;
    }
    let inner = declared
        .iter()
        .filter(|it| names.contains(&it.name))
        .collect_vec();
    if !inner.is_empty() {
        let has_peer = |name: &&String| {
            declared.iter().any(|it| {
                it.component == **name && inner.iter().any(|own| own.port_type == it.port_type)
            })
        };
        let peers = created(prepared).into_iter().filter(has_peer).collect_vec();
        // The test case's own components have the port too, under the name that the chart uses.
        let others = peers
            .iter()
            .copied()
            .filter(|name| inner.iter().all(|it| it.component != **name))
            .collect_vec();
        let likely = peers
            .iter()
            .copied()
            .filter(|it| it.contains("Emulation"))
            .collect_vec();
        let peers = [likely, others, peers]
            .into_iter()
            .find(|it| !it.is_empty())
            .unwrap_or_default();
        return Some((
            format!("`{port}` is a port between components, so the SUT is at neither end"),
            format!(
                "name the components at its far end, and those beneath them, in tpv.toml:\n[titan]\nemulations = {}",
                toml_list(peers)
            ),
        ));
    }
    let is_used = |name: &&String| reached.contains(name.as_str());
    let system = nearest_first(port, mappings().map(|it| &it.1).filter(is_used).unique());
    let mut message = format!(
        "the test case has no system port `{port}`, but maps {}",
        list(&system)
    );
    let between = declared.iter().filter(|it| {
        !prepared.settings.is_emulation(&it.component, "")
            && prepared
                .port_type(&it.port_type)
                .is_some_and(|it| it.is_internal && !it.is_procedural)
    });
    let between = nearest_first(port, between.map(|it| &it.name).filter(is_used).unique());
    if !between.is_empty() {
        message += &format!("; between its components it has {}", list(&between));
    }
    // The port whose messages the chart names is the likeliest.
    let fits = |name: &&&String| {
        prepared.sides(name).iter().any(|side| {
            prepared
                .chart
                .on(port)
                .all(|it| prepared.misfit(*side, it).is_none())
        })
    };
    let all = || system.iter().chain(&between);
    let target = all().find(fits).or(all().next()).map_or("PORT", |it| it);
    // Each instance needs a port of its own, so one that is taken is that of another component.
    let is_taken = prepared.settings.ports.values().any(|it| it == target);
    let several = if is_taken || between.iter().any(|it| *it == target) {
        format!(
            "\n# or, if several components have that port: {}",
            toml_string(&format!("COMPONENT.{target}"))
        )
    } else {
        String::new()
    };
    Some((
        message,
        format!(
            "rename the instance, or add to tpv.toml:\n[titan.ports]\n{} = {}{several}",
            toml_key(port),
            toml_string(target)
        ),
    ))
}

/// The lines that would hide the sends on a port. None if the test case has no other.
fn for_other_port(prepared: &PreparedTestCase, port: &str, finding: &Finding) -> Option<String> {
    prepared.chart.messages.first()?;
    if prepared.chart.sut_instances.iter().any(|it| it == port) {
        return None;
    }
    let ignore = prepared
        .settings
        .ignore
        .iter()
        .map(String::as_str)
        .chain([port]);
    let mut lines = format!("[titan]\nignore = {}", toml_list(ignore));
    if let Some((_, function)) =
        last_behaviour(prepared, finding).filter(|it| it.1 != prepared.test_case.identifier)
    {
        let skip = prepared
            .settings
            .skip
            .iter()
            .map(String::as_str)
            .chain([function]);
        lines += &format!(
            "\n# or, if it waits for an answer there, this or a function that calls it:\nskip = {}",
            toml_list(skip)
        );
    }
    Some(lines)
}

/// The types of the components that the test case may create.
fn created<'a>(prepared: &PreparedTestCase<'a>) -> Vec<&'a String> {
    let reached = reached_words(prepared);
    let created = prepared.closure().outlines().flat_map(|it| &it.created);
    created
        .filter(|it| reached.contains(it.as_str()))
        .unique()
        .collect()
}
