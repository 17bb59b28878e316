//! The types, ports and functions of a compiled suite.

use std::collections::BTreeMap;

use crate::titan::data::{CarriedType, Types, ttcn3_name};

/// What the headers of all modules declare.
#[derive(Default)]
pub(in crate::titan) struct Declarations {
    pub types: Types,
    /// By the key of the class whose objects are the ports.
    pub port_types: BTreeMap<String, PortType>,
    pub ports: Vec<ComponentPort>,
    /// The constants, module parameters among them.
    pub constants: Vec<Constant>,
    /// Signatures too, by `Module.name`.
    pub functions: BTreeMap<String, Function>,
}

#[derive(Clone, Default)]
pub(in crate::titan) struct PortType {
    pub namespace: String,
    /// The key of its provider port type, if it has one. The test port is then written for that.
    pub provider: Option<String>,
    /// Whether it has no test port.
    pub is_internal: bool,
    /// What its test port carries.
    pub outer: Face,
    /// What the test case sends and receives on it.
    pub own: Face,
    /// Whether it is a dual-faced or a translation port, so that those two differ.
    pub has_two_faces: bool,
    /// The key of the address type, if messages come with one.
    pub address: Option<String>,
    pub is_procedural: bool,
    /// The keys of the signatures whose replies it takes.
    pub replies: Vec<String>,
    /// Whether it is a `realtime` port.
    pub has_timestamps: bool,
    /// The declarations that a test port must override.
    pub pure_virtuals: Vec<String>,
}

/// The messages on one side of a port.
#[derive(Clone, Default)]
pub(in crate::titan) struct Face {
    pub incoming: Vec<CarriedType>,
    pub outgoing: Vec<CarriedType>,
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

#[derive(Default)]
pub(in crate::titan) struct Function {
    pub module: String,
    pub name: String,
    pub namespace: String,
    pub cxx_name: String,
    pub is_external: bool,
    pub is_signature: bool,
    pub parameters: Vec<Slot>,
    pub result: Option<Slot>,
}

/// A parameter, or a result.
pub(in crate::titan) struct Slot {
    pub name: String,
    /// Its type in C++; for a signature, the name of its member.
    pub written: String,
    pub key: String,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::titan) enum Role {
    In,
    InOut,
    Out,
    Port,
    /// A timer, a function, or something else that a chart has no value for.
    Other,
}

impl Declarations {
    /// `key` is its name in C++.
    pub fn signature(&self, key: &str) -> Option<&Function> {
        let (namespace, name) = key.split_once("::")?;
        self.functions.get(&Function::new(namespace, name).key())
    }
}

impl PortType {
    pub fn face(&self, is_own: bool) -> &Face {
        if is_own { &self.own } else { &self.outer }
    }
}

impl Function {
    pub fn new(namespace: &str, cxx_name: &str) -> Self {
        Self {
            module: ttcn3_name(namespace),
            name: ttcn3_name(cxx_name),
            namespace: namespace.to_owned(),
            cxx_name: cxx_name.to_owned(),
            ..Self::default()
        }
    }

    pub fn key(&self) -> String {
        format!("{}.{}", self.module, self.name)
    }

    /// The parameters whose values a call brings.
    pub fn inputs(&self) -> impl Iterator<Item = &Slot> {
        self.parameters
            .iter()
            .filter(|it| matches!(it.role, Role::In | Role::InOut))
    }

    /// The parameters that a call may write.
    pub fn outputs(&self) -> impl Iterator<Item = &Slot> {
        self.parameters
            .iter()
            .filter(|it| matches!(it.role, Role::Out | Role::InOut))
    }

    pub fn port(&self) -> Option<&Slot> {
        self.parameters.iter().find(|it| it.role == Role::Port)
    }

    /// Whether it is written in C++ to do something to a test port.
    pub fn is_control_function(&self) -> bool {
        self.is_external && self.port().is_some()
    }
}
