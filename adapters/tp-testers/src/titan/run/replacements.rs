//! Which functions the settings replace, and with what.

use msc_semantics::value::Value;
use tp_validity::TesterError;

use crate::titan::build::{Declarations, Function, Role, Slot};
use crate::titan::data::{Computer, Field, Type, notation, ttcn3_name};
use crate::titan::settings::{TitanSettings, names};
use crate::titan::source::Closure;
use crate::titan::words::{fits, list, nearest_first};

#[derive(Clone, Copy)]
pub(in crate::titan) struct Replacements<'a> {
    pub settings: &'a TitanSettings,
    pub declarations: &'a Declarations,
    pub closure: Closure<'a>,
}

impl<'a> Replacements<'a> {
    /// The functions and signatures that the settings name.
    pub fn functions(self) -> impl Iterator<Item = &'a Function> {
        self.declarations
            .functions
            .values()
            .filter(move |it| self.replaces(&it.module, &it.name))
    }

    pub fn replaces(self, module: &str, name: &str) -> bool {
        let TitanSettings {
            skip,
            results,
            calls,
            ..
        } = self.settings;
        let of_parts = results
            .keys()
            .filter_map(|it| it.rsplit_once('.'))
            .filter(|it| !self.is_module(it.0));
        let whole = skip
            .iter()
            .chain(results.keys())
            .chain(calls.keys())
            .map(String::as_str);
        whole
            .chain(of_parts.map(|it| it.0))
            .any(|it| names(it, module, name))
    }

    /// The port, if one is named, and the message as which the chart sees a call.
    pub fn shown_as(self, function: &Function) -> Option<(Option<&'a str>, String)> {
        let (_, shown) = nearest(
            self.settings
                .calls
                .iter()
                .filter(|it| names(it.0, &function.module, &function.name)),
        )?;
        let (port, message) = shown
            .split_once('!')
            .map_or((None, &**shown), |it| (Some(it.0.trim()), it.1));
        Some((port, message.trim().replace('*', &function.name)))
    }

    /// What the settings say that a function returns, in one value or field by field.
    pub fn result(self, function: &Function) -> Option<Value> {
        let (types, key) = (&self.declarations.types, &function.result.as_ref()?.key);
        let whole = nearest(
            self.settings
                .results
                .iter()
                .filter(|it| names(it.0, &function.module, &function.name)),
        );
        let field = |(name, text): (&str, &str)| {
            Some((
                name.to_owned(),
                notation::of_setting(types, &types.part(key, name)?.key, text),
            ))
        };
        let is_field = |it: &(&str, &str)| function.outputs().all(|slot| slot.name != it.0);
        let fields = Vec::from_iter(
            self.parts(&function.module, &function.name)
                .filter(is_field)
                .filter_map(field),
        );
        let whole = whole.map(|it| notation::of_setting(types, key, it.1));
        whole.or_else(|| (!fields.is_empty()).then_some(Value::Record(fields)))
    }

    /// What the settings say that a function writes to a parameter.
    pub fn output(self, function: &Function, slot: &Slot) -> Option<Value> {
        let (_, text) = self
            .parts(&function.module, &function.name)
            .find(|it| it.0 == slot.name)?;
        Some(notation::of_setting(
            &self.declarations.types,
            &slot.key,
            text,
        ))
    }

    /// The text for each parameter of a `map` or an `unmap`. An empty one leaves the parameter as it is.
    pub fn mapping_parameters(
        self,
        operation: &str,
        port_type: &str,
    ) -> Result<Vec<String>, TesterError> {
        let types = &self.declarations.types;
        let namespace = port_type.split("::").next().unwrap_or_default();
        let (module, name) = (ttcn3_name(namespace), ttcn3_name(port_type));
        let lists = self
            .closure
            .module(&module)
            .and_then(|it| it.outline.port_types.get(&name));
        let mut texts = Vec::new();
        for parameter in lists
            .and_then(|it| it.parameters.get(operation))
            .into_iter()
            .flatten()
        {
            let key = types
                .key_of(namespace, &parameter.type_name)
                .unwrap_or_default();
            let stated = self.parts(&module, &name).find(|it| it.0 == parameter.name);
            let stated = stated.map(|it| notation::of_setting(types, key, it.1));
            let value = stated.or_else(|| types.sample(key).filter(|_| parameter.is_out));
            let text = value.map(|it| notation::write(types, key, &it)).transpose();
            texts.push(
                text.map_err(|cause| refusal(&format!("{name}.{}", parameter.name), &cause))?
                    .unwrap_or_default(),
            );
        }
        Ok(texts)
    }

    /// An error for the first setting that names nothing, or gives what cannot be.
    pub fn check(self) -> Result<(), TesterError> {
        let TitanSettings {
            skip,
            results,
            calls,
            emulations,
            ..
        } = self.settings;
        // One `tpv.toml` serves all modules of a suite, and not only those that this test case imports.
        let outlines = || self.closure.library.modules.iter().map(|it| &it.outline);
        let is_function = |pattern: &str| {
            outlines().any(|it| {
                it.functions
                    .keys()
                    .any(|name| names(pattern, &it.name, name))
            })
        };
        let has_parts = |pattern: &str| {
            is_function(pattern)
                || outlines().any(|it| {
                    it.port_types
                        .keys()
                        .any(|name| names(pattern, &it.name, name))
                })
        };
        let whole = results
            .keys()
            .filter(|key| !key.rsplit_once('.').is_some_and(|it| has_parts(it.0)));
        let named = (skip.iter().map(|it| ("`skip` under [titan]", it)))
            .chain(whole.map(|it| ("[titan.results]", it)))
            .chain(calls.keys().map(|it| ("[titan.calls]", it)));
        for (setting, pattern) in named {
            if !is_function(pattern) {
                let known = list(nearest_first(
                    pattern,
                    self.declarations.functions.values().map(|it| &it.name),
                ));
                return Err(TesterError::Broken(format!(
                    "{setting} names `{pattern}`, but no function is called so; there are {known}"
                )));
            }
        }
        // A component's name is known only at run time, but it seldom looks like the name of a type.
        let created = || outlines().flat_map(|it| &it.created);
        for pattern in emulations
            .iter()
            .filter(|pattern| !created().any(|it| fits(pattern, it)))
        {
            if let Some(meant) = msc_syntax::suggest(pattern, created().map(String::as_str))
                .filter(|it| !it.eq_ignore_ascii_case(pattern))
            {
                return Err(TesterError::Broken(format!(
                    "`emulations` under [titan] names `{pattern}`, but no component of that type is created; did you mean `{meant}`?"
                )));
            }
        }
        self.functions().try_for_each(|it| self.check_function(it))
    }

    fn check_function(self, function: &Function) -> Result<(), TesterError> {
        let (types, name) = (&self.declarations.types, &function.name);
        if let Some((None, message)) = self.shown_as(function)
            && function.port().is_none()
            && !function.is_signature
        {
            return Err(TesterError::Broken(format!(
                "[titan.calls] shows `{name}` as a message, but it takes no port; name the chart's instance too, as in \"p!{message}\""
            )));
        } else if function.result.is_none()
            && self
                .settings
                .results
                .keys()
                .any(|it| !it.contains('*') && names(it, &function.module, name))
        {
            return Err(refusal(
                name,
                "it returns nothing; list it in `skip` under [titan]",
            ));
        }
        let result_key = function.result.as_ref().map_or("", |it| &it.key);
        let mut known = Vec::from_iter(function.outputs().map(|it| it.name.as_str()));
        if let Type::Record(fields) | Type::Union(fields) = types.get(result_key) {
            known.extend(fields.iter().map(|it| types.label(&it.name)));
        }
        if let Some((part, _)) = self
            .parts(&function.module, name)
            .find(|it| !known.contains(&it.0))
        {
            return Err(refusal(
                &format!("{name}.{part}"),
                &format!(
                    "the parameters that it writes and the fields of its result are {}",
                    list(known)
                ),
            ));
        }
        let outputs = function
            .outputs()
            .map(|it| (&*it.key, self.output(function, it)));
        for (key, value) in outputs.chain([(result_key, self.result(function))]) {
            value
                .map(|it| notation::write(types, key, &it))
                .transpose()
                .map_err(|cause| refusal(name, &cause))?;
        }
        Ok(())
    }

    /// The name and the text of each `OWNER.NAME` under `results`.
    fn parts(self, module: &str, owner: &str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.settings.results.iter().filter_map(move |(key, text)| {
            let (pattern, part) = key.rsplit_once('.')?;
            (!self.is_module(pattern) && names(pattern, module, owner))
                .then_some((part, text.as_str()))
        })
    }

    fn is_module(self, pattern: &str) -> bool {
        pattern == "*"
            || self
                .closure
                .library
                .modules
                .iter()
                .any(|it| it.outline.name == pattern)
    }
}

/// The text for `slot` after a call. An empty one leaves it as it is.
pub(super) fn text_for(
    computer: Computer,
    slot: &Slot,
    value: Option<Value>,
) -> Result<String, String> {
    let sample = || {
        computer
            .sample(&Field::of_type(&slot.key))
            .filter(|_| slot.role == Role::Out)
    };
    let value = value
        .map(|it| computer.complete(&slot.key, &it))
        .or_else(sample);
    value.map_or(Ok(String::new()), |it| {
        notation::write(computer.types, &slot.key, &it)
    })
}

/// Whether a control function passes data to the SUT, so that the chart must see its calls.
pub(in crate::titan) fn is_send_function(function: &Function) -> bool {
    let is_verb = |it: String| {
        it.starts_with("send") && it != "sender" || matches!(&*it, "write" | "transmit")
    };
    function.is_control_function()
        && function.inputs().next().is_some()
        && words(function).any(is_verb)
}

/// Whether a control function opens a connection, or a socket for some.
pub(super) fn is_open_function(function: &Function) -> bool {
    words(function).any(|it| matches!(&*it, "connect" | "listen" | "open" | "bind" | "accept"))
}

/// Whether a control function closes a connection.
pub(super) fn is_close_function(function: &Function) -> bool {
    function.is_control_function()
        && words(function).any(|it| matches!(&*it, "close" | "abort" | "disconnect"))
}

fn words(function: &Function) -> impl Iterator<Item = String> {
    function.name.split('_').map(str::to_lowercase)
}

/// Of several patterns, the one that leaves the least open.
fn nearest<'a>(
    entries: impl Iterator<Item = (&'a String, &'a String)>,
) -> Option<(&'a String, &'a String)> {
    entries.max_by_key(|it| (!it.0.contains('*'), it.0.len()))
}

fn refusal(key: &str, cause: &str) -> TesterError {
    TesterError::Broken(format!(
        "[titan.results] gives `{key}` a value, but {cause}"
    ))
}
