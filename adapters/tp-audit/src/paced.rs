//! A test case against a SUT that sends only some messages quickly.

use std::ops::Deref;

use msc_semantics::value::{Argument, OtherFields, Template, Value};
use tp_validity::{InnerType, Message, Run, Tester, TesterError};

pub(crate) struct Paced<'a, T> {
    pub tester: T,
    pub is_quick: &'a (dyn Fn(&str) -> bool + Sync),
}

impl<T: Deref<Target: Tester> + Sync> Tester for Paced<'_, T> {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        self.tester.start()
    }

    fn may_come_quickly(&self, message: &str) -> bool {
        (self.is_quick)(message)
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        let tester = self.tester.rescheduled()?;
        Some(Box::new(Paced {
            tester,
            is_quick: self.is_quick,
        }))
    }

    fn foreign_messages(&self, port: &str) -> Vec<String> {
        self.tester.foreign_messages(port)
    }

    fn accepted_messages(&self, port: &str) -> Vec<String> {
        self.tester.accepted_messages(port)
    }

    fn is_member(&self, port: &str, name: &str, class: &str) -> bool {
        self.tester.is_member(port, name, class)
    }

    fn members(&self, port: &str, class: &str, is_free: &dyn Fn(&str) -> bool) -> Vec<String> {
        self.tester.members(port, class, is_free)
    }

    fn sample(&self, port: &str, name: &str, at: usize, field: Option<&str>) -> Option<Value> {
        self.tester.sample(port, name, at, field)
    }

    fn optional_variants(
        &self,
        port: &str,
        name: &str,
        at: usize,
        field: Option<&str>,
    ) -> Vec<Value> {
        self.tester.optional_variants(port, name, at, field)
    }

    fn domain(&self, port: &str, name: &str, at: usize, field: Option<&str>) -> Option<Template> {
        self.tester.domain(port, name, at, field)
    }

    fn admits(
        &self,
        port: &str,
        name: &str,
        at: usize,
        field: Option<&str>,
        value: &Value,
    ) -> bool {
        self.tester.admits(port, name, at, field, value)
    }

    fn enumerated_values(
        &self,
        port: &str,
        name: &str,
        at: usize,
        field: Option<&str>,
    ) -> Vec<Value> {
        self.tester.enumerated_values(port, name, at, field)
    }

    fn inner_type(
        &self,
        port: &str,
        name: &str,
        at: usize,
        field: Option<&str>,
        path: &[String],
    ) -> Option<InnerType> {
        self.tester.inner_type(port, name, at, field, path)
    }

    fn completed(&self, message: &Message) -> Option<Vec<Argument<Value>>> {
        self.tester.completed(message)
    }

    fn other_fields(&self) -> OtherFields {
        self.tester.other_fields()
    }

    fn takes_quick_answers(&self) -> bool {
        self.tester.takes_quick_answers()
    }
}
