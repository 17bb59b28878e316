//! One TTCN-3 test case, as the validator sees it.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use msc_semantics::value::{Template, Value};
use tp_validity::{Run, Tester, TesterError};

use super::data::{Field, Type, Types};
use super::run::{Order, PreparedTestCase, Start, TitanRun};
use super::suite::{TitanSuite, TitanTestCase};

/// A TTCN-3 test case under Eclipse Titan. Its first run builds it.
pub struct TitanTester<'a> {
    suite: &'a TitanSuite,
    test_case: &'a TitanTestCase,
    timeout: Duration,
    order: Order,
    prepared: Arc<OnceLock<Result<PreparedTestCase<'a>, TesterError>>>,
}

impl TitanSuite {
    /// The tester for one of [`Self::test_cases`]. Each run may take `timeout` of real time, of
    /// which the build is no part.
    pub fn tester<'a>(
        &'a self,
        test_case: &'a TitanTestCase,
        timeout: Duration,
    ) -> TitanTester<'a> {
        TitanTester {
            suite: self,
            test_case,
            timeout,
            order: Order::MainLast,
            prepared: Arc::default(),
        }
    }
}

impl<'a> TitanTester<'a> {
    fn prepared(&self) -> Result<&PreparedTestCase<'a>, TesterError> {
        let prepare = || PreparedTestCase::new(self.suite, self.test_case);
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

    fn domain(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<Template> {
        let (types, parameter) = self.parameter(port, message, position, field)?;
        types.domain(&parameter)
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
