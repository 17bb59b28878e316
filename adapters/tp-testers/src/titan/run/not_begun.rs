//! Tells why Titan has ended before the test case began.

use itertools::Itertools;

use super::prepared::PreparedTestCase;
use crate::source_lines::display_path;
use crate::titan::words::{list, toml_key};

pub(in crate::titan) const SET_THEM: &str = "name the suite's `.cfg` file as `config` under [titan] in tpv.toml, or set them under [titan.parameters]";

/// `logs` has that of each attempt to start it.
pub(super) fn why_not_begun(prepared: &PreparedTestCase, logs: &[String]) -> String {
    let log = logs.first().map_or("", |it| it);
    let test_case = prepared.test_case;
    let name = &test_case.identifier;
    if let Some(cause) = configuration_error(prepared, log) {
        return format!("Titan refuses the module parameters: {cause}");
    } else if let Some(error) = log.lines().find(|it| {
        it.contains("Dynamic test case error") && !it.contains("because it has parameters")
    }) {
        let error = error.replace("Dynamic test case error: ", "");
        return format!(
            "Titan ends before `{name}` begins: {}{}\n{log}",
            error.trim_end_matches('.'),
            for_unbound(prepared, &error)
        );
    } else if !test_case.has_parameters {
        return format!("Titan ends before `{name}` begins\n{log}");
    }
    let control = test_case
        .control
        .map(|it| &prepared.suite.library.modules[it]);
    let execution = control.and_then(|module| {
        let mut executions = module
            .outline
            .executions
            .iter()
            .filter(|it| it.test_case == *name);
        Some((module, executions.nth(test_case.execution)?))
    });
    let Some((module, execution)) = execution else {
        return format!(
            "`{name}` has parameters, and no control part gets to execute it; \
             add `execute({name}(...))` to one, or give them default values\n{log}"
        );
    };
    let (path, line) = module.file.origin(execution.line);
    let mut message = format!(
        "`{name}` has parameters, and the control part does not get to its `execute` at {}:{line}",
        display_path(&path)
    );
    let conditions = &execution.conditions;
    if !conditions.is_empty() {
        message += &format!(", which depends on `{}`", conditions.iter().join("` and `"));
    }
    let words = conditions
        .iter()
        .flat_map(|it| it.split(|it: char| !it.is_ascii_alphanumeric() && it != '_'));
    let setting = |word: &str| {
        let value = if conditions.contains(&format!("if ({word})")) {
            "true"
        } else {
            "…"
        };
        format!("`{} = {value}`", toml_key(word))
    };
    // A condition may ask a function, which reads the parameters.
    let words = words.flat_map(|it| {
        prepared
            .closure()
            .reached(it, &|_, _| false)
            .into_iter()
            .sorted()
    });
    let settings = words
        .filter(|it| prepared.is_module_parameter(it))
        .unique()
        .map(setting)
        .join(" and ");
    match settings.is_empty() {
        true => {
            format!("{message}; let it get there, or give the parameters default values\n{log}")
        }
        false => format!(
            "{message}; to let it get there, put {settings} under [titan.parameters] in tpv.toml\n{log}"
        ),
    }
}

/// The advice for an `error` that may come from a module parameter with no value.
fn for_unbound(prepared: &PreparedTestCase, error: &str) -> String {
    let unset = unset_parameters(prepared);
    match error.contains("nbound") && !unset.is_empty() {
        true => format!(
            "; these module parameters have no value: {}; {SET_THEM}",
            list(unset)
        ),
        false => String::new(),
    }
}

/// The module parameters that have no default, and that neither a `.cfg` file nor `tpv.toml` sets.
pub(in crate::titan) fn unset_parameters<'a>(prepared: &PreparedTestCase<'a>) -> Vec<&'a String> {
    let is_set = |name: &str| {
        let mut words = prepared
            .configuration
            .text
            .split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        words.contains(name)
            || prepared
                .settings
                .parameters
                .keys()
                .any(|it| it.rsplit('.').next() == Some(name))
    };
    let lacks_value = |name: &&String| {
        prepared.is_module_parameter(name)
            && !is_set(name)
            && prepared
                .closure()
                .outlines()
                .all(|it| !it.with_default.contains(*name))
    };
    let constants = prepared.build.declarations.constants.iter();
    constants.map(|it| &it.name).filter(lacks_value).collect()
}

/// Titan's complaint about the suite's `.cfg` files, with its place in them.
fn configuration_error(prepared: &PreparedTestCase, log: &str) -> Option<String> {
    let is_complaint = |line: &&str| {
        line.contains("rror") && (line.contains("configuration") || line.contains("parameter"))
    };
    let complaint = log
        .lines()
        .find(is_complaint)
        .filter(|_| !prepared.configuration.text.is_empty())?;
    if let Some(at) = complaint.find("Error while setting parameter") {
        let complaint = &complaint[at..];
        let field = complaint.split('\'').nth(1).unwrap_or_default();
        let name = field
            .split(['.', '['])
            .find(|it| prepared.is_module_parameter(it));
        let places = name
            .map(|it| prepared.configuration.assignments(it))
            .unwrap_or_default();
        return Some(match places.is_empty() {
            true => complaint.to_owned(),
            false => format!("{complaint} It is set at {}", places.join(" and ")),
        });
    }
    let placed = complaint.split_once("line ").and_then(|(_, rest)| {
        let (number, cause) = rest.split_at(rest.find(|it: char| !it.is_ascii_digit())?);
        Some(format!(
            "{}{cause}",
            prepared.configuration.origin(number.parse().ok()?)?
        ))
    });
    Some(placed.unwrap_or_else(|| complaint.to_owned()))
}
