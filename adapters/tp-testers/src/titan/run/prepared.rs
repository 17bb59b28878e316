//! A test case that is built and ready to start.

use std::path::{Path, PathBuf};

use msc_syntax::Place;
use tp_validity::TesterError;

use super::launch::{Entry, Launch, module_parameters};
use crate::source_lines::display_path;
use crate::titan::build::{Build, PortType, controller_library};
use crate::titan::data::Naming;
use crate::titan::suite::{TitanSuite, TitanTestCase};

/// What all runs of a test case share.
pub(in crate::titan) struct PreparedTestCase<'a> {
    build: &'a Build,
    pub launch: Launch,
    suite: &'a TitanSuite,
    test_case: &'a TitanTestCase,
    /// The ways to start it, to be tried in this order.
    pub entries: Vec<Entry>,
}

/// A line of a module, as the running test system names it.
pub(in crate::titan) struct Location {
    file: String,
    line: usize,
}

impl<'a> PreparedTestCase<'a> {
    pub fn new(suite: &'a TitanSuite, test_case: &'a TitanTestCase) -> Result<Self, TesterError> {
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

        let is_parallel = library.creates_components(&build.import_closure, &test_case.identifier);
        let directory = test_case.path.parent().unwrap_or(Path::new(""));
        Ok(Self {
            launch: Launch {
                toolchain: build.toolchain,
                executable: build.executable(is_parallel)?,
                controller_library: is_parallel
                    .then(|| controller_library(build.toolchain))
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
        let same_name = self.build.declarations.ports.iter();
        let label = |name| self.build.declarations.types.label(name);
        let same_name = same_name.filter(|it| it.name == name || label(&it.name) == target);
        // The system may have the port from a component type that it extends.
        let system = self.test_case.system.as_ref();
        let nearest = same_name.min_by_key(|it| Some(&it.component) != system)?;
        self.port_type(&nearest.port_type)
    }

    /// An error if this line of the test system reports a feature that tpv cannot drive.
    pub fn check_supported(&self, fields: &[&str]) -> Result<(), TesterError> {
        let &[kind, name, file, line] = fields else {
            return Ok(());
        };
        let place = self.describe(&Location::new(file, line));
        Err(TesterError::Broken(match kind {
            "procedure" => format!(
                "{place}: the test case uses `{name}` as a procedure port, and tpv drives only \
                 message ports"
            ),
            "external" => format!(
                "{place}: the external function `{name}` has no implementation; add its C++ file \
                 to `sources` under [titan] in tpv.toml"
            ),
            _ => return Ok(()),
        }))
    }

    /// `FILE:LINE`
    pub fn describe(&self, location: &Location) -> String {
        match self.path(location) {
            Some(path) => format!("{}:{}", display_path(path), location.line),
            None => display_path(&self.test_case.path),
        }
    }

    pub fn place(&self, location: &Location) -> Option<Place> {
        self.suite.sources.line(self.path(location)?, location.line)
    }

    fn path(&self, location: &Location) -> Option<&Path> {
        let modules = self.build.import_closure.iter();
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
