//! What the user says about a suite.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::PathBuf;

use super::words::fits;

/// How to build and run a [`TitanSuite`](super::TitanSuite).
///
/// Where a field names functions, components or ports to replace, `*` in a name stands for any text. A
/// function or signature is `NAME` or `MODULE.NAME`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TitanSettings {
    /// More files of TTCN-3, ASN.1, C or C++, and directories of them, to any depth.
    pub sources: Vec<PathBuf>,
    /// The macros for `.ttcnpp` modules and for C++, each as `NAME` or `NAME=VALUE`.
    pub defines: Option<Vec<String>>,
    /// The libraries that external functions need, as in `-lNAME`.
    pub libraries: Vec<String>,
    /// How many compilers may run at once. The default is one for each core.
    pub jobs: Option<NonZero<usize>>,
    /// Titan's configuration files, of which the module parameters are used.
    pub config: Vec<PathBuf>,
    /// For a port of a chart, the port of the test case: `p`, `p[0]`, or `COMPONENT.p`.
    pub ports: BTreeMap<String, String>,
    /// For a message of a chart, what it is in TTCN-3: `Request`, `request.invite`,
    /// `Pdu(kind := connect)`, or a value.
    pub messages: BTreeMap<String, String>,
    /// For a module parameter, `NAME` or `MODULE.NAME`, its value. A string needs no quotes.
    pub parameters: BTreeMap<String, String>,
    /// The types or names of the components that count as part of the SUT.
    pub emulations: Vec<String>,
    /// The ports whose sends the chart does not see.
    pub ignore: Vec<String>,
    /// The functions that are not run.
    pub skip: Vec<String>,
    /// For a function that is not run, its result; and for `FUNCTION.PARAMETER`, what it writes there.
    pub results: BTreeMap<String, String>,
    /// For a function that is not run, the `MESSAGE` or `PORT!MESSAGE` as which the chart sees a call.
    pub calls: BTreeMap<String, String>,
}

impl TitanSettings {
    /// Adds what `other` says of the runs of a test case, which wins where both speak. How a suite is
    /// built is the same for all of its test cases.
    pub fn add(&mut self, other: &Self) {
        self.config.extend_from_slice(&other.config);
        for (own, other) in [
            (&mut self.results, &other.results),
            (&mut self.calls, &other.calls),
        ] {
            // `MODULE.NAME` would be the closer match, and win.
            own.retain(|key, _| {
                key.split_once('.')
                    .is_none_or(|it| !other.contains_key(it.1))
            });
        }
        for (own, other) in [
            (&mut self.ports, &other.ports),
            (&mut self.messages, &other.messages),
            (&mut self.parameters, &other.parameters),
            (&mut self.results, &other.results),
            (&mut self.calls, &other.calls),
        ] {
            own.extend(other.clone());
        }
        for (own, other) in [
            (&mut self.emulations, &other.emulations),
            (&mut self.ignore, &other.ignore),
            (&mut self.skip, &other.skip),
        ] {
            own.extend_from_slice(other);
        }
    }

    pub(super) fn is_emulation(&self, type_name: &str, name: &str) -> bool {
        (self.emulations.iter()).any(|it| fits(it, type_name) || !name.is_empty() && fits(it, name))
    }
}

/// Whether `pattern` names a definition of a module.
pub(super) fn names(pattern: &str, module: &str, name: &str) -> bool {
    match pattern.split_once('.') {
        Some((owner, pattern)) => fits(owner, module) && fits(pattern, name),
        None => fits(pattern, name),
    }
}
