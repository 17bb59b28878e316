//! Says which parts of a suite the runs of a test case replace or leave out.

use std::collections::HashSet;

use itertools::Itertools;
use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Place, Severity};
use tp_validity::STAND_IN;

use super::build::Function;
use super::data::ttcn3_name;
use super::run::{PreparedTestCase, is_send_function};
use super::words::{fits, list};

type Note = (Option<Place>, String);

/// They are drawn from the source, and so are the same whichever runs are made.
pub(super) fn stand_ins(prepared: &PreparedTestCase) -> Vec<Diagnostic> {
    let (replacements, test_case) = (prepared.replacements(), &prepared.test_case.identifier);
    let reached = prepared.closure().reached(test_case, &|module, name| {
        replacements.replaces(module, name)
    });
    let functions = prepared
        .build
        .declarations
        .functions
        .values()
        .filter(|it| reached.contains(&*it.name));
    // Each port type has control functions of the same names.
    let has_port = |key: &str| {
        prepared
            .build
            .declarations
            .ports
            .iter()
            .any(|it| it.port_type == key && reached.contains(&*it.name))
    };
    let functions =
        functions.filter(|it| !it.is_external || it.port().is_none_or(|it| has_port(&it.key)));
    let functions = functions.filter_map(|it| {
        Some((
            prepared.place_of(&it.module, &it.name),
            function(prepared, it)?,
        ))
    });
    let notes = functions
        .chain(components(prepared, &reached))
        .chain(ports(prepared))
        .chain(files(prepared));

    let module = &prepared.suite.library.modules[prepared.test_case.module]
        .outline
        .name;
    let own = prepared.place_of(module, test_case);
    let notes = notes.filter_map(|(place, text)| {
        Some(STAND_IN.diagnostic(Severity::Note, text, place.or_else(|| own.clone())?))
    });
    let doubt = prepared
        .build
        .toolchain()
        .doubt()
        .zip(own.clone())
        .map(|(doubt, place)| {
            CONFIGURATION.warning(
                format!(
                    "{doubt}; it takes the place of parts of the runtime, so check this result"
                ),
                place,
            )
        });
    notes
        .chain(doubt)
        .chain(unwatched(prepared, &reached))
        .collect()
}

/// An instance with no verdict counts as the SUT, so a test case need not do what is drawn on it.
fn unwatched(prepared: &PreparedTestCase, reached: &HashSet<&str>) -> Vec<Diagnostic> {
    let is_port = |name: &&String| {
        let names = prepared.port_names().declared_names(name);
        let mut ports = prepared.build.declarations.ports.iter();
        let is_own = |component: &str| {
            reached.contains(component) && !prepared.settings.is_emulation(component, "")
        };
        prepared.settings.ports.contains_key(*name)
            || ports.any(|it| names.contains(&it.name) && is_own(&it.component))
    };
    let note = |name: &String| {
        let text = format!(
            "the instance `{name}` counts as the SUT, though the test case has a port of that name; if it is that port, write `{name}: instance port;`"
        );
        Some(STAND_IN.diagnostic(Severity::Note, text, prepared.chart.place.clone()?))
    };
    prepared
        .chart
        .sut_instances
        .iter()
        .filter(is_port)
        .filter_map(note)
        .collect()
}

fn function(prepared: &PreparedTestCase, function: &Function) -> Option<String> {
    let (replacements, name) = (prepared.replacements(), &function.name);
    if !replacements.replaces(&function.module, name) {
        let does = if is_send_function(function) {
            "is seen as a send, and succeeds"
        } else {
            "does nothing, and succeeds"
        };
        let is_ours = function.is_control_function() && prepared.build.lacks_code(function);
        return is_ours.then(|| format!("the control function `{name}` {does}"));
    }
    let shown = replacements
        .shown_as(function)
        .map(|it| format!("is seen as the message `{}`", it.1));
    let result = function
        .result
        .as_ref()
        .map(|_| match replacements.result(function) {
            Some(value) => format!("returns {value}"),
            None if function.is_control_function() => "succeeds".to_owned(),
            None => "returns a sample".to_owned(),
        });
    let outputs = function.outputs().filter_map(|it| {
        Some(format!(
            "sets `{}` to {}",
            it.name,
            replacements.output(function, it)?
        ))
    });
    let does = shown
        .into_iter()
        .chain(result)
        .chain(outputs)
        .map(|it| format!(", and {it}"))
        .join("");
    Some(format!("`{name}` is not run{does}"))
}

fn components(prepared: &PreparedTestCase, reached: &HashSet<&str>) -> Vec<Note> {
    let outlines = || prepared.closure().outlines();
    let mut notes = Vec::new();
    for pattern in &prepared.settings.emulations {
        let mut types = outlines()
            .flat_map(|it| &it.created)
            .filter(|it| fits(pattern, it))
            .unique()
            .peekable();
        let mut anywhere = prepared
            .suite
            .library
            .modules
            .iter()
            .flat_map(|it| &it.outline.created);
        if types.peek().is_none() && !anywhere.any(|it| fits(pattern, it)) {
            notes.push((None, format!("a component that is called `{pattern}` is not run, and counts as part of the SUT")));
        }
        for name in types.filter(|it| reached.contains(it.as_str())) {
            let place = outlines().find_map(|it| prepared.place_of(&it.name, name));
            notes.push((
                place,
                format!(
                    "the components of the type `{name}` are not run, and count as part of the SUT"
                ),
            ));
        }
    }
    notes
}

fn ports(prepared: &PreparedTestCase) -> Vec<Note> {
    let place =
        |key: &str| prepared.place_of(&ttcn3_name(key.split("::").next()?), &ttcn3_name(key));
    let ports = prepared.chart.messages.iter().map(|it| &it.port).unique();
    let decoded = ports
        .filter(|it| prepared.is_decoded(it))
        .filter_map(|it| prepared.side(it))
        .map(|it| it.key)
        .unique();
    let mut notes = Vec::from_iter(decoded.map(|key| {
        (
            place(key),
            format!(
                "the chart sees the decoded side of `{}`, so its mapping is not run",
                ttcn3_name(key)
            ),
        )
    }));
    for pattern in &prepared.settings.ignore {
        let declared = prepared.sides(pattern).first().and_then(|it| place(it.key));
        let own = prepared.build.declarations.ports.iter().map(|it| &it.name);
        let system = prepared.closure().mappings().map(|it| &it.1);
        let mut names = own.chain(system).chain(prepared.settings.ports.keys());
        let is_known = declared.is_some() || names.any(|it| fits(pattern, it));
        if is_known && !prepared.chart.has_port(pattern) {
            notes.push((
                declared,
                format!("what the test case sends on `{pattern}` is ignored"),
            ));
        }
    }
    notes
}

fn files(prepared: &PreparedTestCase) -> Vec<Note> {
    let first_line = |path| prepared.suite.sources.line(path, 1);
    let externals = prepared
        .build
        .externals
        .iter()
        .filter(|it| !it.functions.is_empty());
    let mut notes = Vec::from_iter(externals.filter_map(|it| {
        Some((
            first_line(&it.path),
            format!("this file is left out, since it {}", it.left_out.as_ref()?),
        ))
    }));
    let is_used = |path: &&std::path::PathBuf| {
        prepared
            .closure()
            .modules()
            .any(|it| it.file.path == path.with_extension("ttcn"))
    };
    for path in prepared
        .suite
        .library
        .preprocessed_before
        .iter()
        .filter(is_used)
    {
        let beside = list(
            path.with_extension("ttcn")
                .file_name()
                .map(|it| it.to_string_lossy()),
        );
        notes.push((first_line(path), format!("{beside} is read in the place of this file; with `defines` under [titan] in tpv.toml, even `[]`, tpv preprocesses it")));
    }
    notes
}
