//! The released items of `tp-testers`.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tp_testers::{
    CommandError, DEFAULT_TIMEOUT, PYTHON_HELPER, Program, ProgramSettings, SippScenario,
    SippSettings, TitanSettings, TitanSuite, TitanTestCase, TitanTester, Ttcn3Error,
    end_children_on_signals, end_stray_children, is_sipp_scenario, is_ttcn3_module, to_python,
    to_ttcn3,
};

use crate::pins::AutoTraits;

fn command_error() {
    implements! {
        CommandError: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
    variants! { CommandError { Empty, UnclosedQuote(String), NeedsShell(String), .. } }
}

fn program() {
    implements! { Program: AutoTraits + tp_validity::Tester }
    let _: fn(&str, &str, &Path, ProgramSettings) -> Result<Program, CommandError> =
        Program::from_command;
    let _: fn(&Path, ProgramSettings) -> Program = Program::python;
}

fn program_settings() {
    implements! { ProgramSettings: AutoTraits + Clone + Debug + Default }
    fields! { ProgramSettings { timeout: Duration, directory: Option<PathBuf>, reuse: bool, .. } }
}

fn sipp_scenario() {
    implements! { SippScenario: AutoTraits + tp_validity::Tester }
    let _: fn(&Path, &[String], SippSettings) -> SippScenario = SippScenario::new;
}

fn sipp_settings() {
    implements! { SippSettings: AutoTraits + Clone + Debug + Default }
    fields! { SippSettings { timeout: Duration, arguments: Vec<String>, .. } }
}

fn titan_settings() {
    implements! { TitanSettings: AutoTraits + Clone + Debug + Default }
    fields! { TitanSettings {
        sources: Vec<PathBuf>, ports: BTreeMap<String, String>, messages: BTreeMap<String, String>,
        parameters: BTreeMap<String, String>, ..
    } }
}

fn titan_suite() {
    implements! { TitanSuite: AutoTraits }
    let _: fn(&[PathBuf], TitanSettings) -> TitanSuite = TitanSuite::new;
    let _: fn(&TitanSuite) -> &[TitanTestCase] = TitanSuite::test_cases;
    let _: fn(&TitanSuite) -> &[(PathBuf, String)] = TitanSuite::unreadable;
    fn tester<'a>(
        it: &'a TitanSuite,
        test_case: &'a TitanTestCase,
        timeout: Duration,
    ) -> TitanTester<'a> {
        it.tester(test_case, timeout)
    }
}

fn titan_test_case() {
    implements! { TitanTestCase: AutoTraits + Clone + Debug }
    fields! { TitanTestCase { name: String, path: PathBuf, execution: usize, .. } }
}

fn titan_tester() {
    implements! { TitanTester<'static>: AutoTraits + tp_validity::Tester }
}

fn ttcn3_error() {
    implements! {
        Ttcn3Error: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
}

fn functions() {
    const _: Duration = DEFAULT_TIMEOUT;
    const _: &str = PYTHON_HELPER;
    let _: fn() -> io::Result<()> = end_children_on_signals;
    let _: fn() = end_stray_children;
    let _: fn(&Path) -> bool = is_sipp_scenario;
    let _: fn(&Path) -> bool = is_ttcn3_module;
    let _: fn(&tp_validity::Table, &str) -> String = to_python;
    let _: fn(&tp_validity::Table, &str) -> Result<String, Ttcn3Error> = to_ttcn3;
}
