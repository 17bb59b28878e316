//! The released items of `tp-validity`.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;
use tp_validity::{
    Action, Coverage, Deviation, DeviationKind, Evidence, Finding, Message, Options, Replay,
    ReplayError, Run, Status, Step, SynthesisError, Table, Tester, TesterError, Validation,
    explain, replay, synthesise, table, validate, validate_table,
};

use crate::pins::{AutoTraits, any};

fn action() {
    implements! { Action: AutoTraits + Clone + Debug + Display + Eq + Hash + PartialEq }
    variants! { Action { Send(Message), Receive(Message), Elapse(Duration), .. } }
}

fn coverage() {
    implements! { Coverage: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Coverage {
        runs_needed: BigUint, events_covered: u64, events: u64, orders_covered: u64, orders: u64, ..
    } }
}

fn deviation() {
    implements! { Deviation: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Deviation { kind: DeviationKind, at: usize, .. } }
}

fn deviation_kind() {
    implements! {
        DeviationKind: AutoTraits + Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd
    }
    variants! { DeviationKind { Silence, Unknown, Early, Duplicate, WrongValue, .. } }
    let _: fn(DeviationKind) -> &'static str = DeviationKind::name;
}

fn evidence() {
    implements! { Evidence: AutoTraits + Clone + Debug + Default + Eq + PartialEq }
    fields! { Evidence { place: Option<msc_syntax::Place>, exit: Option<String>, log: String, .. } }
}

fn finding() {
    implements! { Finding: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Finding {
        code: &'static str, severity: msc_syntax::Severity, message: String, trace: Vec<Action>,
        faulty_action: Option<Action>, wanted: String, wanted_at: Vec<msc_syntax::Label>,
        did: String, evidence: Evidence, deviation: Option<Deviation>, help: String, replay: String,
        ..
    } }
}

fn message() {
    implements! { Message: AutoTraits + Clone + Debug + Eq + Hash + PartialEq }
    fields! { Message {
        port: String, name: String,
        arguments: Vec<msc_syntax::value::Argument<msc_syntax::value::Value>>,
    } }
}

fn options() {
    implements! { Options: AutoTraits + Clone + Debug + Default + Eq + PartialEq }
    fields! { Options {
        strict: bool, probe: bool, max_runs: Option<u64>,
        samples: BTreeMap<String, msc_syntax::value::Value>, ..
    } }
}

fn replay_type() {
    implements! { Replay: AutoTraits + Clone + Debug + Eq + FromStr<Err = ReplayError> + PartialEq }
}

fn replay_error() {
    implements! {
        ReplayError: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
}

fn run() {
    struct Outside;
    impl Run for Outside {
        fn step(&mut self) -> Result<Step, TesterError> {
            any()
        }
        fn deliver(&mut self, _: &Message) -> Result<(), TesterError> {
            any()
        }
        fn elapse(&mut self, _: Duration) -> Result<(), TesterError> {
            any()
        }
        fn finish(self: Box<Self>) -> Evidence {
            any()
        }
    }
    implements! { dyn Run: Run }
}

fn status() {
    implements! {
        Status: AutoTraits + Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq
            + PartialOrd
    }
    variants! { Status { Valid, Invalid, Lax, Undecided, Malformed, Missing, Error, .. } }
    let _: fn(Status) -> &'static str = Status::name;
}

fn step() {
    implements! { Step: AutoTraits + Clone + Debug + Eq + Hash + PartialEq }
    variants! { Step {
        Send(Message), Wait { timeout: Option<Duration> }, Verdict(msc_semantics::Verdict),
        Undefined(String), ..
    } }
}

fn synthesis_error() {
    implements! {
        SynthesisError: AutoTraits + Clone + Debug + Display + Eq + From<msc_semantics::TooComplex>
            + PartialEq + std::error::Error
    }
}

fn table_type() {
    implements! { Table: AutoTraits + Clone + Debug + Display + Tester }
    let _: fn(Arc<msc_syntax::Source>) -> (Option<Table>, Vec<msc_syntax::Diagnostic>) =
        Table::parse;
    let _: fn(&Table) -> &[table::State] = Table::states;
}

fn tester() {
    struct Outside;
    impl Tester for Outside {
        fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
            any()
        }
    }
    struct Overriding;
    impl Tester for Overriding {
        fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
            any()
        }
        fn foreign_messages(&self, _: &str) -> Vec<String> {
            any()
        }
        fn sample(
            &self,
            _: &str,
            _: &str,
            _: usize,
            _: Option<&str>,
        ) -> Option<msc_syntax::value::Value> {
            any()
        }
        fn admits(
            &self,
            _: &str,
            _: &str,
            _: usize,
            _: Option<&str>,
            _: &msc_syntax::value::Value,
        ) -> bool {
            any()
        }
        fn enumerated_values(
            &self,
            _: &str,
            _: &str,
            _: usize,
            _: Option<&str>,
        ) -> Vec<msc_syntax::value::Value> {
            any()
        }
        fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
            any()
        }
    }
    implements! { dyn Tester: Tester + Sync }
}

fn tester_error() {
    implements! {
        TesterError: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
    variants! { TesterError { Broken(String), Undeliverable(String), .. } }
}

fn validation() {
    implements! { Validation: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Validation {
        status: Status, runs: u64, findings: Vec<Finding>, coverage: Option<Coverage>,
        sampled_values: bool, sampled_times: bool, ..
    } }
    let _: fn(Status) -> Validation = Validation::untested;
    let _: fn(String, Evidence) -> Validation = Validation::broken;
}

fn explain_explanation() {
    implements! { explain::Explanation: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    fields! { explain::Explanation {
        code: &'static str, severity: msc_syntax::Severity, topic: &'static str, text: &'static str,
        ..
    } }
}

fn table_pattern() {
    implements! { table::Pattern: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { table::Pattern {
        port: Option<String>, name: Option<String>,
        arguments: Option<Vec<msc_syntax::value::Argument<msc_syntax::value::Template>>>, ..
    } }
}

fn table_rule() {
    implements! { table::Rule: AutoTraits + Clone + Debug }
    fields! { table::Rule { trigger: table::Trigger, target: table::Target, .. } }
}

fn table_state() {
    implements! { table::State: AutoTraits + Clone + Debug }
    fields! { table::State { name: String, rules: Vec<table::Rule>, .. } }
}

fn table_target() {
    implements! { table::Target: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    variants! { table::Target { State(usize), Verdict(msc_semantics::Verdict) } }
}

fn table_trigger() {
    implements! { table::Trigger: AutoTraits + Clone + Debug + Display + Eq + PartialEq }
    variants! { table::Trigger {
        Send(Arc<table::Pattern>), Receive(Arc<table::Pattern>), After(Duration),
        AfterMark(Duration, Arc<str>), Mark(Arc<str>), ..
    } }
}

fn functions() {
    let _: fn(
        &msc_semantics::Purpose,
        &dyn Tester,
        &Replay,
        &Options,
    ) -> Result<Validation, ReplayError> = replay;
    let _: fn(&msc_semantics::Purpose, &Options) -> Result<Table, SynthesisError> = synthesise;
    let _: fn(&msc_semantics::Purpose, &dyn Tester, &Options) -> Validation = validate;
    let _: fn(&msc_semantics::Purpose, &Table, &Options) -> Validation = validate_table;
}

fn explain_functions() {
    let _: fn(&str) -> Option<explain::Explanation> = explain::find;
    fn all() -> impl Iterator<Item = explain::Explanation> {
        explain::all()
    }
}

fn aliases() {
    let _: fn(table::Table) -> Table = |it| it;
}
