//! Explains a failed validation where the chart and the suite do not speak of the same things.

use itertools::Itertools;
use tp_validity::{Action, Evidence, Status, Validation};

use super::chart::Mention;
use super::data::Misfit;
use super::run::PreparedTestCase;
use super::words::{list, nearest_first, toml_key, toml_list, toml_string};

/// A chart that the test case is valid for is left alone, even if it names what no run comes to.
pub(super) fn explain(prepared: &PreparedTestCase, validation: &mut Validation) {
    if !matches!(
        validation.status,
        Status::Invalid | Status::Error | Status::Undecided
    ) {
        return;
    }
    let mentions = prepared
        .chart
        .messages
        .iter()
        .filter(|it| !prepared.is_shown_call(it));
    if let Some((message, help)) = mentions.into_iter().find_map(|it| misfit(prepared, it)) {
        let runs = validation.runs;
        *validation = Validation::broken(message, Evidence::default());
        validation.runs = runs;
        validation.findings[0].help = help;
        return;
    }
    for finding in &mut validation.findings {
        if let Some(Action::Send(sent)) = &finding.faulty_action
            && !prepared.chart.has_port(&sent.port)
            && let Some(lines) = for_other_port(prepared, &sent.port)
        {
            finding.help = format!(
                "{}; or if `{}` is no concern of the chart, add to tpv.toml:\n{lines}",
                finding.help, sent.port
            );
        }
    }
}

/// The message and the help.
fn misfit(prepared: &PreparedTestCase, mention: &Mention) -> Option<(String, String)> {
    let Mention {
        port,
        is_send,
        name,
        ..
    } = mention;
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
        help.unwrap_or_default(),
    ))
}

fn unknown_port(prepared: &PreparedTestCase, port: &str) -> Option<(String, String)> {
    let declared = &prepared.build.declarations.ports;
    let names = prepared.port_names().declared_names(port);
    let reached = prepared
        .closure()
        .reached(&prepared.test_case.identifier, &|_, _| false);
    let mappings = || prepared.closure().outlines().flat_map(|it| &it.mappings);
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
        prepared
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
    Some((
        message,
        format!(
            "rename the instance, or add to tpv.toml:\n[titan.ports]\n{} = {}",
            toml_key(port),
            toml_string(target)
        ),
    ))
}

/// The lines that would hide the sends on a port. None if the test case has no other.
fn for_other_port(prepared: &PreparedTestCase, port: &str) -> Option<String> {
    prepared.chart.messages.first()?;
    let ignore = prepared
        .settings
        .ignore
        .iter()
        .map(String::as_str)
        .chain([port]);
    Some(format!("[titan]\nignore = {}", toml_list(ignore)))
}

/// The types of the components that the test case may create.
fn created<'a>(prepared: &PreparedTestCase<'a>) -> Vec<&'a String> {
    let reached = prepared
        .closure()
        .reached(&prepared.test_case.identifier, &|_, _| false);
    let created = prepared.closure().outlines().flat_map(|it| &it.created);
    created
        .filter(|it| reached.contains(it.as_str()))
        .unique()
        .collect()
}
