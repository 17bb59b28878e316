//! Audits and drafts SIPp scenarios.

use std::path::Path;

use msc_syntax::Diagnostic;
use tp_audit::Rule;
use tp_testers::{SippSettings, is_sipp_scenario};

use super::result::{blank, fill_in};
use crate::check::Checker;
use crate::discovery::Group;
use crate::files::{read_bytes, shown, stem};
use crate::{Error, PairResult, Selection, Settings};

/// With no chart of its name to go by, only its text shows that a file is meant for SIPp. One that cannot
/// be read might be, and is reported.
pub(super) fn is_scenario(file: &Path) -> bool {
    let Ok(bytes) = read_bytes(file) else {
        return true;
    };
    let text = String::from_utf8_lossy(&bytes).replace('\0', "");
    let has_steps =
        text.contains("<recv ") && text.contains("<![CDATA[") && text.contains("SIP/2.0");
    has_steps || text.contains("<scenario") && is_sipp_scenario(file)
}

pub(super) fn audit(
    group: &Group,
    file: &Path,
    flags: &Settings,
    selection: &Selection,
) -> PairResult {
    let (settings, sipp, warnings) = settings_for(group, file, flags);
    let applies = |rule: &Rule| settings.levels.applies(rule);
    let rules = tp_audit::rules().filter(applies).map(|it| it.code.name);
    let mut result = blank(&stem(file), file, Some(shown(file)), rules.collect());
    if !selection.list_only {
        (result.diagnostics, result.ports) = (warnings, vec![tp_audit::PORT.to_owned()]);
        fill_in(&mut result, &settings, || {
            tp_audit::sipp::audit(file, sipp, &applies, &settings.validity_options())
        });
    }
    result
}

pub(super) fn draft(group: &Group, file: &Path, flags: &Settings) -> Result<String, Error> {
    let (settings, sipp, _) = settings_for(group, file, flags);
    tp_audit::sipp::draft(file, sipp, &|rule| settings.levels.applies(rule)).map_err(|cause| {
        let message = format!("no chart can be drafted from `{}`, {cause}", shown(file));
        Error::selection(message, "write its chart by hand")
    })
}

/// A `[purpose.NAME]` table goes by the name of the file. The warnings are about SIPp's arguments.
pub(super) fn settings_for(
    group: &Group,
    file: &Path,
    flags: &Settings,
) -> (Settings, SippSettings, Vec<Diagnostic>) {
    let settings = Checker::new(&group.directory, flags)
        .settings(file, None)
        .into_owned();
    let (mut sipp, warnings) = group.directory.configuration.sipp_settings(&stem(file));
    sipp.timeout = settings.timeout.unwrap_or(sipp.timeout);
    (settings, sipp, warnings)
}
