//! One TTCN-3 test case, as the validator sees it.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use msc_semantics::Purpose;
use msc_semantics::value::{Argument, OtherFields, Template, Value};
use msc_syntax::Diagnostic;
use tp_validity::{InnerType, Message, Run, Tester, TesterError, Validation};

use super::chart::Chart;
use super::data::Field;
use super::run::{Order, PreparedTestCase, TitanRun};
use super::settings::TitanSettings;
use super::suite::{TitanSuite, TitanTestCase};
use super::{misfits, notes};

/// A TTCN-3 test case under Eclipse Titan. Its first run builds it.
#[derive(Clone)]
pub struct TitanTester<'a> {
    suite: &'a TitanSuite,
    test_case: &'a TitanTestCase,
    settings: Arc<TitanSettings>,
    chart: Arc<Chart>,
    /// What `rnd` returns in the main test component, and in the others in the order of their creation.
    draws: Arc<[Vec<String>]>,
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
            settings: self.settings.clone().into(),
            chart: Arc::default(),
            draws: Arc::default(),
            timeout,
            order: Order::MainLast,
            prepared: Arc::default(),
        }
    }
}

impl<'a> TitanTester<'a> {
    /// The same, with [more settings](TitanSettings::add) for this test case alone.
    pub fn with_settings(mut self, more: &TitanSettings) -> Self {
        Arc::make_mut(&mut self.settings).add(more);
        Self {
            prepared: Arc::default(),
            ..self
        }
    }

    /// The same, with each port seen from the side whose messages `purpose` names.
    pub fn for_purpose(self, purpose: &Purpose) -> Self {
        self.for_chart(Chart::of(purpose))
    }

    /// [`Self::for_purpose`], for a chart with these sends and receives.
    #[doc(hidden)]
    pub fn for_messages<'m>(self, messages: impl Iterator<Item = (bool, &'m Message)>) -> Self {
        self.for_chart(Chart::of_messages(messages))
    }

    /// The same, with `rnd` returning these numbers first.
    pub(super) fn with_draws(&self, draws: Vec<Vec<String>>) -> Self {
        Self {
            draws: draws.into(),
            ..self.clone()
        }
    }

    /// Builds it, as its first run would.
    #[doc(hidden)]
    pub fn build(&self) -> Result<(), TesterError> {
        self.prepared().map(drop)
    }

    /// Whether a message that it sends is the call of a function, of which a log shows nothing.
    #[doc(hidden)]
    pub fn is_call(&self, message: &Message) -> bool {
        self.prepared()
            .is_ok_and(|it| it.shown_calls.contains(&message.name))
    }

    fn for_chart(self, chart: Chart) -> Self {
        Self {
            chart: chart.into(),
            prepared: Arc::default(),
            ..self
        }
    }

    /// A note for each part of the suite that its runs replace or leave out. This builds it.
    pub fn stand_ins(&self) -> Vec<Diagnostic> {
        self.prepared()
            .map_or_else(|_| Vec::new(), notes::stand_ins)
    }

    /// Makes an error of a failed `validation` if the chart names what the suite does not have, and adds
    /// the settings that may help.
    pub fn explain(&self, validation: &mut Validation) {
        if let Ok(prepared) = self.prepared() {
            misfits::explain(prepared, validation);
        }
    }

    pub(super) fn prepared(&self) -> Result<&PreparedTestCase<'a>, TesterError> {
        let (settings, chart) = (Arc::clone(&self.settings), Arc::clone(&self.chart));
        let prepare =
            || PreparedTestCase::new(self.suite, self.test_case, settings, chart, self.timeout);
        self.prepared
            .get_or_init(prepare)
            .as_ref()
            .map_err(Clone::clone)
    }

    fn parameter(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<(&PreparedTestCase<'a>, Field)> {
        let prepared = self.prepared().ok()?;
        let incoming = &prepared.face(port)?.incoming;
        Some((
            prepared,
            prepared
                .naming()
                .parameter(incoming, message, position, field)?,
        ))
    }
}

impl Tester for TitanTester<'_> {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(TitanRun::start(self.prepared()?, self.order, &self.draws)?)
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        let is_parallel = self.prepared().ok()?.launch.controller_library.is_some();
        (is_parallel && self.order == Order::MainLast).then(|| {
            Box::new(TitanTester {
                order: Order::MainFirst,
                ..self.clone()
            }) as _
        })
    }

    fn takes_quick_answers(&self) -> bool {
        true
    }

    fn foreign_messages(&self, port: &str) -> Vec<String> {
        self.prepared()
            .map_or_else(|_| Vec::new(), |it| it.foreign_messages(port))
    }

    fn sample(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<Value> {
        let (prepared, parameter) = self.parameter(port, message, position, field)?;
        prepared.computer().sample(&parameter)
    }

    fn optional_variants(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Vec<Value> {
        let parameter = self.parameter(port, message, position, field);
        parameter.map_or_else(Vec::new, |(prepared, it)| {
            prepared.computer().optional_variants(&it)
        })
    }

    fn domain(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<Template> {
        let (prepared, parameter) = self.parameter(port, message, position, field)?;
        prepared.types().domain(&parameter)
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
        let parameter = self.parameter(port, message, position, field);
        parameter.map_or_else(Vec::new, |(prepared, it)| {
            prepared.types().enumerated_values(&it.key)
        })
    }

    fn inner_type(
        &self,
        port: &str,
        message: &str,
        position: usize,
        field: Option<&str>,
        path: &[String],
    ) -> Option<InnerType> {
        let (prepared, parameter) = self.parameter(port, message, position, field)?;
        let (types, computer) = (prepared.types(), prepared.computer());
        let part = path
            .iter()
            .try_fold(parameter, |whole, step| types.part(&whole.key, step))?;
        Some(InnerType {
            sample: computer.sample(&part)?,
            optional_variants: computer.optional_variants(&part),
            enumerated_values: types.enumerated_values(&part.key),
            limits: part.limits,
        })
    }

    fn completed(&self, message: &Message) -> Option<Vec<Argument<Value>>> {
        let prepared = self.prepared().ok()?;
        let (naming, incoming) = (prepared.naming(), &prepared.face(&message.port)?.incoming);
        let (carried, given) = naming
            .value(incoming, &message.name, &message.arguments)
            .ok()?;
        let (computer, key) = (prepared.computer(), &carried.key);
        let delivered = computer.whole(key, &computer.complete(key, &given))?;
        let spellings = naming.spellings(carried, &delivered);
        let mut spellings = spellings.into_iter().filter(|it| it.0 == message.name);
        spellings.find_map(|(_, whole)| {
            let completed = message.arguments.iter().enumerate().map(|(at, given)| {
                let by_name = whole
                    .iter()
                    .find(|it| it.name.is_some() && it.name == given.name);
                let found = by_name.or(whole
                    .get(at)
                    .filter(|it| it.name.is_none() || given.name.is_none()))?;
                Some(Argument {
                    name: given.name.clone(),
                    value: found.value.clone(),
                })
            });
            completed.collect()
        })
    }

    fn other_fields(&self) -> OtherFields {
        OtherFields::Free
    }
}
