//! A test case that is built and ready to start.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;
use msc_syntax::Place;
use tp_validity::TesterError;

use super::codecs::Codecs;
use super::launch::{Entry, Launch, module_parameters};
use super::port_names::PortNames;
use super::replacements::{Replacements, is_send_function};
use crate::source_lines::display_path;
use crate::titan::build::{Build, Face, PortType};
use crate::titan::chart::Chart;
use crate::titan::data::{Codec, Computer, Naming, Types};
use crate::titan::settings::TitanSettings;
use crate::titan::source::{Closure, Configuration};
use crate::titan::suite::{TitanSuite, TitanTestCase};

/// What all runs of a test case share.
pub(in crate::titan) struct PreparedTestCase<'a> {
    pub build: &'a Build,
    pub suite: &'a TitanSuite,
    pub test_case: &'a TitanTestCase,
    pub settings: Arc<TitanSettings>,
    pub chart: Arc<Chart>,
    pub launch: Launch,
    /// The ways to start it, to be tried in this order.
    pub entries: Vec<Entry>,
    pub configuration: Configuration,
    pub timeout: Duration,
    /// The names of the messages that are calls of functions.
    pub shown_calls: HashSet<String>,
    /// By the chart's port, the key and the face of its [`Side`]. Each is found on first use.
    pub(super) sides: Mutex<HashMap<String, Option<(String, bool)>>>,
    system_ports: Vec<String>,
    codecs: Mutex<Codecs>,
}

/// One side of a port type that an instance of the chart may stand for.
#[derive(Clone, Copy)]
pub(in crate::titan) struct Side<'a> {
    pub key: &'a str,
    pub port_type: &'a PortType,
    pub is_own: bool,
}

/// A line of a module, as the running test system names it.
pub(in crate::titan) struct Location {
    file: String,
    line: usize,
}

impl<'a> PreparedTestCase<'a> {
    pub fn new(
        suite: &'a TitanSuite,
        test_case: &'a TitanTestCase,
        settings: Arc<TitanSettings>,
        chart: Arc<Chart>,
        timeout: Duration,
    ) -> Result<Self, TesterError> {
        let library = &suite.library;
        let configuration = Configuration::read(&settings.config).map_err(TesterError::Broken)?;
        let build = suite.build(test_case.control.unwrap_or(test_case.module))?;
        let closure = Closure {
            library,
            indices: &build.import_closure,
        };
        let module_name = |index: usize| &library.modules[index].outline.name;
        let name = format!("{}.{}", module_name(test_case.module), test_case.identifier);

        let parameters = module_parameters(&settings.parameters, library, build)?;
        let control = test_case.control.map(module_name);
        let control = control.map(|module| format!("{module}.control"));
        let direct = (test_case.execution == 0).then(|| name.clone());
        let entries = control.into_iter().chain(direct);
        let entries =
            entries.map(|entry| Entry::new(entry, &configuration.text, &parameters, &settings));

        let replacements = Replacements {
            settings: &settings,
            declarations: &build.declarations,
            closure,
        };
        replacements.check()?;
        let replaced = replacements
            .functions()
            .filter(|it| !it.is_signature)
            .collect_vec();
        let sending = build
            .declarations
            .functions
            .values()
            .filter(|it| is_send_function(it))
            .map(|it| it.name.clone());
        let shown_calls = replacements
            .functions()
            .filter_map(|it| Some(replacements.shown_as(it)?.1));

        let is_parallel = closure.creates_components(&test_case.identifier);
        let directory = test_case.path.parent().unwrap_or(Path::new(""));
        let mappings = closure.mappings();
        Ok(Self {
            launch: Launch {
                toolchain: build.toolchain(),
                executable: build.executable(&replaced, is_parallel)?,
                controller_library: is_parallel
                    .then(|| build.controller_library())
                    .transpose()?,
                directory: PathBuf::from(".").join(directory),
                test_case: name,
                execution: test_case.execution,
                watches_ports: !settings.emulations.is_empty()
                    || build
                        .declarations
                        .port_types
                        .values()
                        .any(|it| it.has_two_faces),
            },
            entries: entries.collect::<Result<_, _>>()?,
            shown_calls: shown_calls.chain(sending).collect(),
            system_ports: mappings.map(|it| it.1.clone()).collect(),
            sides: Mutex::default(),
            codecs: Mutex::default(),
            configuration,
            timeout,
            build,
            suite,
            test_case,
            settings,
            chart,
        })
    }

    pub fn closure(&self) -> Closure<'a> {
        Closure {
            library: &self.suite.library,
            indices: &self.build.import_closure,
        }
    }

    pub fn types(&self) -> &'a Types {
        &self.build.declarations.types
    }

    pub fn naming(&self) -> Naming<'_> {
        Naming {
            types: self.types(),
            messages: &self.settings.messages,
        }
    }

    pub fn computer(&self) -> Computer<'_> {
        Computer {
            types: self.types(),
            codec: self,
        }
    }

    pub fn port_names(&self) -> PortNames<'_> {
        PortNames {
            settings: &self.settings,
            chart: &self.chart,
            labels: &self.types().labels,
            system_ports: &self.system_ports,
        }
    }

    pub fn replacements(&self) -> Replacements<'_> {
        Replacements {
            settings: &self.settings,
            declarations: &self.build.declarations,
            closure: self.closure(),
        }
    }

    pub fn port_type(&self, key: &str) -> Option<&'a PortType> {
        self.build.declarations.port_types.get(key)
    }

    pub fn is_module_parameter(&self, name: &str) -> bool {
        let mut constants = self
            .build
            .declarations
            .constants
            .iter()
            .filter(|it| it.name == name);
        constants.any(|it| {
            self.closure()
                .module(&it.module)
                .is_some_and(|it| it.outline.parameter_words.contains(name))
        })
    }

    /// Whether Titan is to hear of an assignment in the configuration that begins with `name`. One for a
    /// module that the test case does not import is dropped. Titan refuses one that no module knows.
    pub fn takes_parameter(&self, name: &str, is_qualified: bool) -> bool {
        let mut outlines = self.suite.library.modules.iter().map(|it| &it.outline);
        self.closure().module(name).is_some()
            || self.is_module_parameter(name)
            || !is_qualified && !outlines.any(|it| it.parameter_words.contains(name))
    }

    /// An error if this line of the test system reports what tpv cannot go on from.
    pub fn check_supported(&self, fields: &[&str]) -> Result<(), TesterError> {
        Err(TesterError::Broken(match *fields {
            ["procedure", name, file, line] => format!(
                "{}: the test case uses `{name}` as a procedure port, and tpv drives only message ports",
                self.describe(&Location::new(file, line))
            ),
            ["wrong-result", function, value, cause] => format!(
                "Titan refuses {value} from `{function}`: {cause}; state a value that fits under [titan.results] in tpv.toml"
            ),
            _ => return Ok(()),
        }))
    }

    /// `FILE:LINE`
    pub fn describe(&self, location: &Location) -> String {
        match self.closure().path_of(&location.file) {
            Some(path) => format!("{}:{}", display_path(&path), location.line),
            None => display_path(&self.test_case.path),
        }
    }

    pub fn place(&self, location: &Location) -> Option<Place> {
        self.suite
            .sources
            .line(&self.closure().path_of(&location.file)?, location.line)
    }

    /// Where a module defines a function, a test case, or a component or port type.
    pub fn place_of(&self, module: &str, name: &str) -> Option<Place> {
        let module = self.closure().module(module)?;
        let (path, line) = module.file.origin(*module.outline.lines.get(name)?);
        self.suite.sources.line(&path, line)
    }
}

impl Codec for PreparedTestCase<'_> {
    fn recode(&self, key: &str, text: &str) -> Option<String> {
        crate::lock(&self.codecs).recode(|| self.launch.codecs(), self.timeout, key, text)
    }
}

impl<'a> Side<'a> {
    pub fn face(self) -> &'a Face {
        self.port_type.face(self.is_own)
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
