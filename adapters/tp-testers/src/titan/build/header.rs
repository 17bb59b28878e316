//! Reads types and ports from the C++ headers that Titan generates.
//!
//! There Titan has resolved imports, aliases, nested types and ASN.1 for us.

use std::collections::BTreeMap;

use crate::titan::data::{CarriedType, Field, Type, Types, basic, ttcn3_name};
use crate::titan::source::PortLists;

/// What the headers of all modules declare.
#[derive(Default)]
pub(in crate::titan) struct Declarations {
    pub types: Types,
    /// By the key of the class whose objects are the ports.
    pub port_types: BTreeMap<String, PortType>,
    pub ports: Vec<ComponentPort>,
    /// The constants, module parameters among them.
    pub constants: Vec<Constant>,
}

/// A port type that can be mapped to the system.
#[derive(Clone, Default)]
pub(in crate::titan) struct PortType {
    pub namespace: String,
    /// The key of its provider port type, if it has one. The test port is then written for that.
    pub provider: Option<String>,
    pub incoming: Vec<CarriedType>,
    pub outgoing: Vec<CarriedType>,
    /// The key of the address type, if messages come with one.
    pub address: Option<String>,
    pub is_procedural: bool,
    /// Whether it is a `realtime` port.
    pub has_timestamps: bool,
    /// The declarations that a test port must override.
    pub pure_virtuals: Vec<String>,
}

pub(in crate::titan) struct ComponentPort {
    pub component: String,
    pub name: String,
    pub port_type: String,
}

pub(in crate::titan) struct Constant {
    pub module: String,
    pub name: String,
    pub key: String,
}

impl Declarations {
    pub fn read(&mut self, header: &str) {
        let mut namespace = "";
        let mut lines = header.lines().map(str::trim);
        while let Some(line) = lines.next() {
            if let Some(name) = between(line, "namespace ", " {") {
                namespace = name;
            } else if let Some((target, name)) = declaration(line, "typedef ") {
                let target = Type::Alias(self.key(namespace, target));
                self.types.insert(format!("{namespace}::{name}"), target);
            } else if let Some(heading) = line.strip_prefix("class ")
                && heading.contains('{')
            {
                let body = class_body(&mut lines);
                self.read_class(namespace, heading, &body);
            } else if let Some((kind, name)) = declaration(line, "extern ") {
                self.read_variable(namespace, kind, name);
            }
        }
    }

    /// Names the message types as the port types spell them, once all headers are read.
    pub fn name_messages<'a>(&mut self, lists: impl Fn(&str, &str) -> Option<&'a PortLists>) {
        let all = self.port_types.clone();
        for (key, port_type) in &mut self.port_types {
            // A dual-faced port shows the system the messages of its provider.
            let key = port_type.provider.as_ref().unwrap_or(key);
            let Some(face) = all.get(key) else { continue };
            port_type.outgoing.clone_from(&face.outgoing);
            let lists = lists(&ttcn3_name(&face.namespace), &ttcn3_name(key));
            for (carried, names) in [
                (&mut port_type.incoming, lists.map(|it| &it.incoming)),
                (&mut port_type.outgoing, lists.map(|it| &it.outgoing)),
            ] {
                for carried in carried {
                    carried.key = self.types.resolve(&carried.key).to_owned();
                    let name = names.and_then(|it| self.types.name_among(&carried.key, it));
                    let name = name.map_or_else(|| ttcn3_name(&carried.key), str::to_owned);
                    carried.name = self.types.label(&name).to_owned();
                }
            }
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
        self.types.insert(key.clone(), definition);
        key
    }

    fn read_class(&mut self, namespace: &str, heading: &str, body: &[&str]) {
        let name = heading.split([' ', '{']).next().unwrap_or_default();
        let parent = between(heading, ": public ", " {").unwrap_or_default();
        if let Some(provider) = parent.strip_suffix("_PROVIDER") {
            let provider = self.key(namespace, provider);
            return self.read_port_type(namespace, name, Some(provider), body);
        } else if let ("PORT", Some(name)) = (parent, name.strip_suffix("_BASE")) {
            return self.read_port_type(namespace, name, None, body);
        } else if name.ends_with("_template") && !name.ends_with("__template") {
            return;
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
        } else {
            Type::Record(self.fields(namespace, body, " field_"))
        };
        self.types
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
        let mut port_type = PortType {
            namespace: namespace.to_owned(),
            provider,
            ..PortType::default()
        };
        for line in body {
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
                (&mut port_type.incoming, written)
            } else {
                let written = between(line, "void send(const ", "& send_par, FLOAT*");
                let is_value = |it: &&str| !it.ends_with("_template") || it.ends_with("__template");
                let written =
                    written.filter(|it| is_value(it) && !it.starts_with("TEMPLATE_ARRAY"));
                (&mut port_type.outgoing, written)
            };
            list.extend(written.map(|written| CarriedType {
                key: self.key(namespace, written),
                name: String::new(),
            }));
        }
        (self.port_types).insert(format!("{namespace}::{name}"), port_type);
    }

    fn read_variable(&mut self, namespace: &str, kind: &str, name: &str) {
        if let Some(written) = between(kind, "const ", "&") {
            let key = self.key(namespace, written);
            let (module, name) = (ttcn3_name(namespace), ttcn3_name(name));
            return self.constants.push(Constant { module, name, key });
        }
        let splits = name.rmatch_indices("_component_");
        let mut splits = splits.map(|(at, infix)| (&name[..at], &name[at + infix.len()..]));
        if let Some((component, member)) = splits.find(|it| !it.1.starts_with('_')) {
            let element = kind.rsplit("PORT_ARRAY<").next().unwrap_or(kind);
            let element = element.split(',').next().unwrap_or(element);
            let port_type = self.key(namespace, element);
            if self.port_types.contains_key(&port_type) {
                self.ports.push(ComponentPort {
                    component: ttcn3_name(component),
                    name: ttcn3_name(member),
                    port_type,
                });
            }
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
