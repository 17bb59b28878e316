//! Reads types, ports and functions from the C++ headers that Titan generates.
//!
//! There Titan has resolved imports, aliases, nested types and ASN.1 for us.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::declarations::{
    ComponentPort, Constant, Declarations, Face, Function, PortType, Role, Slot,
};
use crate::titan::data::{CarriedType, Field, Type, basic, ttcn3_name};
use crate::titan::source::{Closure, Parameter};

/// Collects [`Declarations`], header by header.
#[derive(Default)]
struct Reader<'a> {
    declarations: Declarations,
    /// By a function's key, its result and its parameters as C++ writes them.
    prototypes: BTreeMap<(&'a str, String), (&'a str, &'a str, &'a str)>,
    /// By the key of a signature, the types and names of the members of its call and of its reply.
    signatures: BTreeMap<(&'a str, &'a str), Vec<(&'a str, &'a str)>>,
    /// The ports of component types, and their other variables.
    variables: Vec<ComponentPort>,
}

/// What `headers` declare, which are those of the modules of `closure`.
pub(super) fn read<'a>(headers: impl Iterator<Item = &'a str>, closure: Closure) -> Declarations {
    let mut reader = Reader::default();
    headers.for_each(|it| reader.read(it));
    let labels = closure.outlines().flat_map(|it| it.labels.clone());
    reader.declarations.types.labels = labels.collect();
    reader.name_messages(closure);
    reader.read_functions(closure);
    let mut declarations = reader.declarations;
    reader
        .variables
        .retain(|it| declarations.port_types.contains_key(&it.port_type));
    declarations.ports = reader.variables;
    declarations.types.restrict(|module, name| {
        let own = closure.module(module).map(|it| &it.outline);
        own.into_iter()
            .chain(closure.outlines())
            .find_map(|it| it.subtypes.get(name))
    });
    declarations
}

impl<'a> Reader<'a> {
    fn read(&mut self, header: &'a str) {
        let mut namespace = "";
        let mut lines = header.lines().map(str::trim);
        while let Some(line) = lines.next() {
            if let Some(name) = between(line, "namespace ", " {") {
                namespace = name;
            } else if let Some((target, name)) = declaration(line, "typedef ") {
                let target = Type::Alias(self.key(namespace, target));
                self.declarations
                    .types
                    .insert(format!("{namespace}::{name}"), target);
            } else if let Some(heading) = line.strip_prefix("class ")
                && heading.contains('{')
            {
                let body = class_body(&mut lines);
                self.read_class(namespace, heading, &body);
            } else if let Some((kind, name)) = declaration(line, "extern ") {
                self.read_variable(namespace, kind, name);
            } else if let Some(prototype) = line
                .strip_prefix("extern ")
                .and_then(|it| it.strip_suffix(");"))
                && let Some((start, parameters)) = prototype.split_once('(')
                && let Some((result, name)) = start.rsplit_once(' ')
            {
                self.prototypes
                    .insert((namespace, ttcn3_name(name)), (result, name, parameters));
            }
        }
    }

    /// Names the message types as the port types spell them, once all headers are read.
    fn name_messages(&mut self, closure: Closure) {
        let Declarations {
            types, port_types, ..
        } = &mut self.declarations;
        let aliases = types.aliases();
        let name = |face: &mut Face, key: &str| {
            let module = closure.module(&ttcn3_name(key.split("::").next().unwrap_or_default()));
            let lists = module.and_then(|it| it.outline.port_types.get(&ttcn3_name(key)));
            for (carried, names) in [
                (&mut face.incoming, lists.map(|it| &it.incoming)),
                (&mut face.outgoing, lists.map(|it| &it.outgoing)),
            ] {
                for carried in carried {
                    let resolved = types.resolve(&carried.key);
                    let is_its_name =
                        |name: &&String| aliases.get(resolved).is_some_and(|it| it.contains(name));
                    let name = names.into_iter().flatten().find(is_its_name).cloned();
                    carried.name = types
                        .label(&name.unwrap_or_else(|| ttcn3_name(resolved)))
                        .to_owned();
                    if let Type::Record(_) | Type::Union(_) = types.get(resolved) {
                        carried.aliases = aliases
                            .get(resolved)
                            .into_iter()
                            .flatten()
                            .cloned()
                            .sorted()
                            .collect();
                    }
                    carried.key = resolved.to_owned();
                }
            }
        };
        let all = port_types.clone();
        for (key, port_type) in port_types {
            // A dual-faced port shows the system the messages of its provider.
            let outer = port_type
                .provider
                .as_ref()
                .filter(|it| all.contains_key(*it))
                .unwrap_or(key);
            port_type
                .outer
                .outgoing
                .clone_from(&all[outer].own.outgoing);
            port_type.has_two_faces |= outer != key;
            name(&mut port_type.outer, outer);
            name(&mut port_type.own, key);
        }
    }

    fn read_functions(&mut self, closure: Closure) {
        let prototypes = std::mem::take(&mut self.prototypes);
        let outlined = |namespace: &str, name: &str| {
            closure
                .module(&ttcn3_name(namespace))?
                .outline
                .functions
                .get(name)
        };
        for ((namespace, name), (result, cxx_name, written)) in prototypes {
            let Some(outline) = outlined(namespace, &name) else {
                continue;
            };
            let written = split_parameters(written);
            if written.len() == outline.parameters.len() {
                let parameters = written.into_iter().zip(&outline.parameters);
                let function = Function {
                    parameters: parameters
                        .map(|(written, it)| self.slot(namespace, written, it))
                        .collect(),
                    result: (result != "void").then(|| self.result(namespace, result)),
                    is_external: outline.is_external,
                    ..Function::new(namespace, cxx_name)
                };
                self.declarations.functions.insert(function.key(), function);
            }
        }
        let signatures = std::mem::take(&mut self.signatures);
        for (&(namespace, class), call) in &signatures {
            let Some(cxx_name) = class.strip_suffix("_call") else {
                continue;
            };
            let Some(outline) = outlined(namespace, &ttcn3_name(cxx_name)) else {
                continue;
            };
            let reply = format!("{cxx_name}_reply");
            let reply = signatures
                .get(&(namespace, &reply))
                .map_or(&[][..], |it| it);
            let mut function = Function {
                is_signature: true,
                ..Function::new(namespace, cxx_name)
            };
            for parameter in &outline.parameters {
                let is_it = |it: &&(&str, &str)| {
                    it.1.strip_prefix("param_")
                        .is_some_and(|it| ttcn3_name(it) == parameter.name)
                };
                let (written, member) = match (call.iter().find(is_it), reply.iter().find(is_it)) {
                    (Some(it), None) => (format!("const {}&", it.0), it.1),
                    (_, Some(it)) => (format!("{}&", it.0), it.1),
                    (None, None) => continue,
                };
                let slot = self.slot(namespace, &written, parameter);
                function.parameters.push(Slot {
                    written: member.to_owned(),
                    ..slot
                });
            }
            let result = reply.iter().find(|it| it.1 == "reply_value");
            function.result = result.map(|it| self.result(namespace, it.0));
            self.declarations.functions.insert(function.key(), function);
        }
    }

    fn result(&mut self, namespace: &str, written: &str) -> Slot {
        let parameter = Parameter {
            name: String::new(),
            type_name: String::new(),
            is_out: true,
        };
        self.slot(namespace, written, &parameter)
    }

    fn slot(&mut self, namespace: &str, written: &str, parameter: &Parameter) -> Slot {
        let bare = written.trim_start_matches("const ").trim_end_matches('&');
        let key = self.key(namespace, without_suffix(bare, "_template").unwrap_or(bare));
        let Declarations {
            types, port_types, ..
        } = &self.declarations;
        let role = match types.get(&key) {
            _ if port_types.contains_key(types.resolve(&key)) => Role::Port,
            Type::Other => Role::Other,
            _ if parameter.is_out => Role::Out,
            _ if written.starts_with("const ") => Role::In,
            _ => Role::InOut,
        };
        let key = types.resolve(&key).to_owned();
        Slot {
            name: parameter.name.clone(),
            written: written.to_owned(),
            key,
            role,
        }
    }

    /// The key for a type as it is written in `namespace`. It is valid C++ anywhere.
    fn key(&mut self, namespace: &str, written: &str) -> String {
        let written = written.trim();
        let (key, definition) = if let Some(basic) = basic(written) {
            (written.to_owned(), Type::Basic(basic))
        } else if let Some(array) = between(written, "VALUE_ARRAY<", ">")
            && let [first, length, element] = array.rsplitn(3, ',').collect::<Vec<_>>()[..]
        {
            let element = self.key(namespace, element);
            let key = format!("VALUE_ARRAY<{element},{length},{first}>");
            (key, Type::List(element, length.trim().parse().ok()))
        } else if let Some((_, element)) = written.split_once("__OF__")
            && written.starts_with("PreGenRecordOf::")
        {
            let element = element.trim_end_matches("__OPTIMIZED").replace("__", "_");
            (written.to_owned(), Type::List(self.key("", &element), None))
        } else if written.contains("::") {
            return written.to_owned();
        } else if RUNTIME_TYPES.contains(&written) {
            (written.to_owned(), Type::Other)
        } else {
            return format!("{namespace}::{written}");
        };
        self.declarations.types.insert(key.clone(), definition);
        key
    }

    fn read_class(&mut self, namespace: &'a str, heading: &'a str, body: &[&'a str]) {
        let name = heading.split([' ', '{']).next().unwrap_or_default();
        let parent = between(heading, ": public ", " {").unwrap_or_default();
        if let Some(provider) = parent.strip_suffix("_PROVIDER") {
            let provider = self.key(namespace, provider);
            return self.read_port_type(namespace, name, Some(provider), body);
        } else if parent == "PORT" {
            return self.read_port_type(namespace, name, None, body);
        } else if without_suffix(name, "_template").is_some() {
            return;
        } else if ["_call", "_reply"]
            .iter()
            .any(|it| without_suffix(name, it).is_some())
        {
            let members = body.iter().filter(|it| !it.contains('('));
            let members = members.filter_map(|it| it.strip_suffix(';')?.rsplit_once(' '));
            return drop(self.signatures.insert((namespace, name), members.collect()));
        }
        let find = |start, end| body.iter().find_map(|line| between(line, start, end));
        let definition = if let Some(values) = find("enum enum_type { ", ", UNKNOWN_VALUE =") {
            let names = values.split(", ").filter_map(|it| it.split(' ').next());
            Type::Enumerated(names.map(ttcn3_name).collect())
        } else if let Some((element, _)) =
            (body.iter()).find_map(|line| line.split_once("& operator[](int index_value)"))
        {
            Type::List(self.key(namespace, element), None)
        } else if find("enum union_selection_type {", "}").is_some() {
            let alternatives = self.fields(namespace, body, " *field_");
            match name {
                "anytype" => Type::Any(alternatives),
                _ => Type::Union(alternatives),
            }
        } else if body
            .iter()
            .any(|it| it.starts_with("typedef ") && it.contains("(*function_pointer)"))
        {
            Type::Other
        } else {
            Type::Record(self.fields(namespace, body, " field_"))
        };
        self.declarations
            .types
            .insert(format!("{namespace}::{name}"), definition);
    }

    fn fields(&mut self, namespace: &str, body: &[&str], separator: &str) -> Vec<Field> {
        let members = body.iter().filter(|line| !line.contains(['(', '{']));
        let members = members.filter_map(|line| line.strip_suffix(';')?.split_once(separator));
        let field = |(written, name): (&str, &str)| {
            let inner = written.strip_prefix("OPTIONAL<");
            let inner = inner.and_then(|it| it.strip_suffix('>'));
            Field {
                name: ttcn3_name(name),
                key: self.key(namespace, inner.unwrap_or(written)),
                is_optional: inner.is_some(),
                ..Field::default()
            }
        };
        members.map(field).collect()
    }

    fn read_port_type(
        &mut self,
        namespace: &str,
        name: &str,
        provider: Option<String>,
        body: &[&str],
    ) {
        let base = without_suffix(name, "_BASE");
        let mut port_type = PortType {
            namespace: namespace.to_owned(),
            is_internal: base.is_none() && provider.is_none(),
            provider,
            ..PortType::default()
        };
        for line in body {
            port_type.has_two_faces |= line.contains("in_translation_mode(");
            if let Some(reply) = between(line, "void incoming_reply(const ", "_reply& incoming_par")
                && !line.contains("sender_address")
            {
                port_type.replies.push(self.key(namespace, reply));
            }
            if let Some(declared) = between(line, "virtual ", " = 0;") {
                port_type.pure_virtuals.push(declared.to_owned());
            }
            port_type.is_procedural |= line.starts_with("struct proc_queue_item")
                || line.starts_with("void call(")
                || line.starts_with("void reply(");
            port_type.has_timestamps |=
                line.contains("const FLOAT& timestamp") && line.contains("incoming_message(");
            if let Some(address) = line.strip_suffix(" *sender_address;") {
                port_type.address = Some(self.key(namespace, address));
            }
            let (list, written) = if line.contains("component sender_component") {
                let written = between(line, "void incoming_message(const ", "& incoming_par");
                (&mut port_type.outer.incoming, written)
            } else if let Some((written, _)) = line.split_once(" *message_") {
                (&mut port_type.own.incoming, Some(written))
            } else {
                let written = between(line, "void send(const ", "& send_par, FLOAT*");
                (
                    &mut port_type.own.outgoing,
                    written.filter(|it| is_value_type(it)),
                )
            };
            list.extend(written.map(|written| CarriedType {
                key: self.key(namespace, written),
                name: String::new(),
                aliases: Vec::new(),
            }));
        }
        let key = format!("{namespace}::{}", base.unwrap_or(name));
        self.declarations.port_types.insert(key, port_type);
    }

    fn read_variable(&mut self, namespace: &str, kind: &str, name: &str) {
        if let ("const TTCN_RAWdescriptor_t", Some(name)) = (kind, name.strip_suffix("_raw_")) {
            self.declarations
                .types
                .with_codec
                .insert(format!("{namespace}::{name}"));
            return;
        } else if let Some(written) = between(kind, "const ", "&") {
            let key = self.key(namespace, written);
            let (module, name) = (ttcn3_name(namespace), ttcn3_name(name));
            return self
                .declarations
                .constants
                .push(Constant { module, name, key });
        }
        let splits = name.rmatch_indices("_component_");
        let mut splits = splits.map(|(at, infix)| (&name[..at], &name[at + infix.len()..]));
        if let Some((component, member)) = splits.find(|it| !it.1.starts_with('_')) {
            let element = kind.rsplit("PORT_ARRAY<").next().unwrap_or(kind);
            let element = element.split(',').next().unwrap_or(element);
            let port_type = self.key(namespace, element);
            self.variables.push(ComponentPort {
                component: ttcn3_name(component),
                name: ttcn3_name(member),
                port_type,
            });
        }
    }
}

/// The types of Titan's runtime that are passed on as text.
const RUNTIME_TYPES: [&str; 6] = [
    "DEFAULT",
    "ASN_ANY",
    "ASN_ROID",
    "EXTERNAL",
    "EMBEDDED_PDV",
    "CHARACTER_STRING",
];

/// Whether C++ means a value by this type, and not a template.
pub(super) fn is_value_type(written: &str) -> bool {
    without_suffix(written, "_template").is_none() && !written.starts_with("TEMPLATE_ARRAY")
}

/// A name without a suffix that Titan has added. In one from TTCN-3, each underscore is doubled.
fn without_suffix<'a>(name: &'a str, suffix: &str) -> Option<&'a str> {
    name.strip_suffix(suffix)
        .filter(|it| (it.len() - it.trim_end_matches('_').len()) % 2 == 0)
}

/// The types in a list of parameters. Titan passes each by reference, and may leave out its name.
fn split_parameters(written: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |it: char| {
        depth += i32::from(it == '<') - i32::from(it == '>');
        depth == 0 && it == ','
    };
    let parameters = written
        .split(is_separator)
        .map(str::trim)
        .filter(|it| !it.is_empty());
    parameters
        .map(|it| it.rfind('&').map_or(it, |end| &it[..=end]))
        .collect()
}

/// The text after the first `start`, up to the last `end`.
fn between<'a>(line: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(line.split_once(start)?.1.rsplit_once(end)?.0)
}

/// The type and the name of `START type name;`.
fn declaration<'a>(line: &'a str, start: &str) -> Option<(&'a str, &'a str)> {
    let declared = line.strip_prefix(start)?.strip_suffix(';')?;
    declared.rsplit_once(' ').filter(|_| !line.contains('('))
}

fn class_body<'a>(lines: &mut impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut depth = 1;
    let is_inside = |line: &&str| {
        depth += line.matches('{').count();
        depth = depth.saturating_sub(line.matches('}').count());
        depth > 0
    };
    lines.take_while(is_inside).collect()
}
