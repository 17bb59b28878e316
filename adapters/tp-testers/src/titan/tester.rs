//! One TTCN-3 test case, as the validator sees it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use msc_syntax::Place;
use msc_syntax::value::Value;
use tp_validity::{Run, Tester, TesterError};

use super::build::{Build, PortType};
use super::data::{Field, Naming, Type, Types};
use super::run::{Entry, Launch, Order, Start, TitanRun, module_parameters};
use super::{TitanSuite, TitanTestCase};
use crate::places::shown;

/// A TTCN-3 test case under Eclipse Titan. Its first run builds it.
pub struct TitanTester<'a> {
    suite: &'a TitanSuite,
    test_case: &'a TitanTestCase,
    timeout: Duration,
    order: Order,
    prepared: Arc<OnceLock<Result<Prepared<'a>, TesterError>>>,
}

/// What all runs of a test case share.
pub(super) struct Prepared<'a> {
    pub build: &'a Build,
    pub launch: Launch,
    suite: &'a TitanSuite,
    test_case: &'a TitanTestCase,
    /// The ways to start it, to be tried in this order.
    entries: Vec<Entry>,
}

/// A line of a module, as the running test system names it.
pub(super) struct Location {
    file: String,
    line: usize,
}

impl<'a> TitanTester<'a> {
    pub(super) fn new(
        suite: &'a TitanSuite,
        test_case: &'a TitanTestCase,
        timeout: Duration,
    ) -> Self {
        Self {
            suite,
            test_case,
            timeout,
            order: Order::MainLast,
            prepared: Arc::default(),
        }
    }

    fn prepared(&self) -> Result<&Prepared<'a>, TesterError> {
        let prepare = || Prepared::new(self.suite, self.test_case);
        let prepared = self.prepared.get_or_init(prepare);
        prepared.as_ref().map_err(Clone::clone)
    }

    fn parameter(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<(&Types, Field)> {
        let prepared = self.prepared().ok()?;
        let (naming, incoming) = (prepared.naming(), &prepared.system_port(port)?.incoming);
        let parameter = naming.parameter(incoming, message, position, field)?;
        Some((naming.types, parameter))
    }
}

impl Tester for TitanTester<'_> {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        let prepared = self.prepared()?;
        let mut log = String::new();
        for entry in &prepared.entries {
            match TitanRun::start(prepared, entry, self.order, self.timeout)? {
                Start::Begun(run) => return Ok(run),
                Start::Ended(output) => log = output,
            }
        }
        let name = &self.test_case.identifier;
        Err(TesterError::Broken(if self.test_case.has_parameters {
            format!(
                "`{name}` has parameters, and no control part gets to execute it; \
                 add `execute({name}(...))` to one, or give them default values\n{log}"
            )
        } else {
            format!("Titan ends before `{name}` begins\n{log}")
        }))
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        let is_parallel = self.prepared().ok()?.launch.controller_library.is_some();
        (is_parallel && self.order == Order::MainLast).then(|| {
            Box::new(TitanTester {
                order: Order::MainFirst,
                prepared: Arc::clone(&self.prepared),
                ..*self
            }) as _
        })
    }

    fn takes_quick_answers(&self) -> bool {
        true
    }

    fn foreign_messages(&self, port: &str) -> Vec<String> {
        let names = self.prepared().ok().and_then(|prepared| {
            let incoming = &prepared.system_port(port)?.incoming;
            Some(prepared.naming().names(incoming))
        });
        names.unwrap_or_default()
    }

    fn sample(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<Value> {
        let (types, parameter) = self.parameter(port, message, position, field)?;
        types.field_sample(&parameter)
    }

    fn optional_variants(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Vec<Value> {
        let parameter = self.parameter(port, message, position, field);
        parameter.map_or_else(Vec::new, |(types, it)| types.optional_variants(&it))
    }

    fn admits(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
        value: &Value,
    ) -> bool {
        let parameter = self.parameter(port, message, position, field);
        parameter.is_some_and(|(_, parameter)| parameter.admits(value))
    }

    fn enumerated_values(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Vec<Value> {
        let Some((types, parameter)) = self.parameter(port, message, position, field) else {
            return Vec::new();
        };
        match types.get(&parameter.key) {
            Type::Enumerated(values) => {
                let names = values.iter().map(|it| types.label(it).to_owned());
                names.map(Value::Name).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl<'a> Prepared<'a> {
    fn new(suite: &'a TitanSuite, test_case: &'a TitanTestCase) -> Result<Self, TesterError> {
        let (library, settings) = (&suite.library, &suite.settings);
        let build = suite.build(test_case.control.unwrap_or(test_case.module))?;
        let module_name = |index: usize| &library.modules[index].outline.name;
        let name = format!("{}.{}", module_name(test_case.module), test_case.identifier);

        let parameters = module_parameters(&settings.parameters, library, build)?;
        let control = test_case.control.map(module_name);
        let control = control.map(|module| format!("{module}.control"));
        let direct = (test_case.execution == 0).then(|| name.clone());
        let entries = control.into_iter().chain(direct);
        let entries = entries.map(|entry| Entry::new(entry, &parameters));

        let is_parallel = library.creates_components(&build.closure, &test_case.identifier);
        let directory = test_case.path.parent().unwrap_or(Path::new(""));
        Ok(Self {
            launch: Launch {
                executable: build.executable(is_parallel)?,
                controller_library: is_parallel
                    .then(|| build.controller_library())
                    .transpose()?,
                directory: PathBuf::from(".").join(directory),
                test_case: name,
                execution: test_case.execution,
            },
            entries: entries.collect::<Result<_, _>>()?,
            build,
            suite,
            test_case,
        })
    }

    pub fn naming(&self) -> Naming<'_> {
        Naming {
            types: &self.build.declarations.types,
            messages: &self.suite.settings.messages,
        }
    }

    pub fn port_type(&self, key: &str) -> Option<&PortType> {
        self.build.declarations.port_types.get(key)
    }

    /// The chart's name for a system port, as one component uses it.
    pub fn chart_port(&self, component: &str, system_port: &str) -> String {
        let mapped = |target: &str| self.suite.settings.ports.iter().find(|it| it.1 == target);
        let found = mapped(&format!("{component}.{system_port}")).or_else(|| mapped(system_port));
        let label = self.build.declarations.types.label(system_port);
        found.map_or(label, |it| it.0).to_owned()
    }

    /// The type of the system port that a chart's port stands for, if there is such a port.
    pub fn system_port(&self, port: &str) -> Option<&PortType> {
        let target = self.suite.settings.ports.get(port).map_or(port, |it| it);
        let name = target.rsplit('.').next()?.split('[').next()?;
        let namesakes = self.build.declarations.ports.iter();
        let label = |name| self.build.declarations.types.label(name);
        let namesakes = namesakes.filter(|it| it.name == name || label(&it.name) == target);
        // The system may have the port from a component type that it extends.
        let system = self.test_case.system.as_ref();
        let nearest = namesakes.min_by_key(|it| Some(&it.component) != system)?;
        self.port_type(&nearest.port_type)
    }

    /// The error for a line in which the test system says what it cannot do.
    pub fn refusal(&self, fields: &[&str]) -> Option<TesterError> {
        let &[kind, name, file, line] = fields else {
            return None;
        };
        let place = self.describe(&Location::new(file, line));
        Some(TesterError::Broken(match kind {
            "procedure" => format!(
                "{place}: the test case uses `{name}` as a procedure port, and tpv drives only \
                 message ports"
            ),
            "external" => format!(
                "{place}: the external function `{name}` has no implementation; add its C++ file \
                 to `sources` under [titan] in tpv.toml"
            ),
            _ => return None,
        }))
    }

    /// `FILE:LINE`
    pub fn describe(&self, location: &Location) -> String {
        match self.path(location) {
            Some(path) => format!("{}:{}", shown(path), location.line),
            None => shown(&self.test_case.path),
        }
    }

    pub fn place(&self, location: &Location) -> Option<Place> {
        self.suite.sources.line(self.path(location)?, location.line)
    }

    fn path(&self, location: &Location) -> Option<&Path> {
        let modules = self.build.closure.iter();
        let mut files = modules.map(|&index| &self.suite.library.modules[index].file);
        Some(&files.find(|it| it.build_name == location.file)?.path)
    }
}

impl Location {
    pub fn new(file: &str, line: &str) -> Self {
        Self {
            file: file.to_owned(),
            line: line.parse().unwrap_or_default(),
        }
    }
}
