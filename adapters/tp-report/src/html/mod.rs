//! One page that needs no other file and no network.

mod excerpt;
mod pictures;

use std::collections::HashMap;
use std::io::{self, Write};

use itertools::Itertools;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, Value, context};
use msc_syntax::Diagnostic;
use tp_suite::{FaultKind, PairResult, Settings, SuiteReport};
use tp_validity::Finding;

use crate::human::{Style, diagnostic_text};
use crate::markup::{escaped, visible};
use crate::record::FixedRecord;
use crate::{replay, svg, wording};
use pictures::Pictures;

/// The details of this many results are part of the page from the start. The others are built when
/// they are opened, which keeps a page with thousands of faults quick.
const EAGER_RESULTS: usize = 50;
/// This many results are open when the page loads.
const OPEN_RESULTS: usize = 5;

/// Writes the results of `validate`, faults first, with a picture of each.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    let results = report.results.iter().sorted_by_key(|result| {
        let mut statuses = wording::STATUSES.into_iter();
        let rank = statuses.position(|it| it == result.validation.status);
        (
            result.fails_as().is_none(),
            rank,
            result.validation.findings.is_empty(),
        )
    });
    let mut pictures = Pictures::default();
    let view = |result| result_view(&report.flags, result, &mut pictures);
    let counts = wording::counts(report).map(|(status, count)| (status.name(), count));
    let page = context! {
        style => [include_str!("page.css"), svg::STYLE].concat(),
        script => include_str!("page.js"),
        version => env!("CARGO_PKG_VERSION"),
        summary => wording::summary(report),
        counts => Serde(counts.collect_vec()),
        results => results.map(view).collect_vec(),
        unpaired => unpaired(report),
        fixed => report.fixed.iter().map(|it| visible(&FixedRecord::new(it).subject())).collect_vec(),
        warnings => report.warnings.iter().map(plain_diagnostic).collect_vec(),
        eager_results => EAGER_RESULTS,
        open_results => OPEN_RESULTS,
    };

    let mut environment = Environment::new();
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    environment.add_filter("prose", prose);
    let text = environment.render_str(include_str!("page.html"), page);
    out.write_all(text.map_err(io::Error::other)?.as_bytes())
}

/// The test cases that have no purpose, each with what that means for the run.
fn unpaired(report: &SuiteReport) -> Vec<Value> {
    let denied = report.denied_test_cases.iter();
    let denied: HashMap<_, _> = denied.map(|it| (&it.name, it.accepted_by)).collect();
    let view = |name: &String| {
        let remark = denied.get(name).map(|accepted_by| match accepted_by {
            Some(_) => wording::acceptance(None),
            None => "fails the run".to_owned(),
        });
        context! { name => visible(name), remark => remark }
    };
    report.unpaired_test_cases.iter().map(view).collect()
}

/// What `page.html` knows as `result`.
fn result_view(flags: &Settings, result: &PairResult, pictures: &mut Pictures) -> Value {
    let validation = &result.validation;
    let labels = result.malformed_at();
    let picture = labels.and_then(|labels| pictures.purpose(result, &labels));
    let faults = result.faults();
    let findings = faults.iter().filter_map(|fault| {
        let FaultKind::Finding(finding) = fault.kind else {
            return None;
        };
        let acceptance = wording::acceptance_of(result, fault).map(|it| visible(&it));
        Some(finding_view(flags, result, finding, acceptance, pictures))
    });
    let acceptance = || visible(&wording::acceptance(wording::expected_reason(result)));
    context! {
        status => validation.status.name(),
        purpose => visible(&result.purpose),
        path => visible(&result.path),
        test_case => result.test_case.as_deref().map(visible),
        headline => visible(&wording::headline(result)),
        remarks => wording::remarks(result),
        advice => wording::advice(result).iter().map(|it| visible(it)).collect_vec(),
        diagnostics => result.diagnostics.iter().map(plain_diagnostic).collect_vec(),
        picture => picture,
        findings => findings.collect_vec(),
        fails => result.fails_as().is_some(),
        acceptance => result.is_accepted().then(acceptance),
    }
}

/// What `page.html` knows as `finding`.
fn finding_view(
    flags: &Settings,
    result: &PairResult,
    finding: &Finding,
    acceptance: Option<String>,
    pictures: &mut Pictures,
) -> Value {
    let evidence = &finding.evidence;
    let located = |text: &str, place: Option<&msc_syntax::Place>| match place {
        Some(place) => format!("{text} ({place})").trim_start().to_owned(),
        None => text.to_owned(),
    };
    let labels = finding.wanted_at.iter().collect_vec();
    let wanted = located(&finding.wanted, labels.first().map(|it| &it.place));
    let did = located(&finding.did, evidence.place.as_ref());
    let facts = [
        ("Deviation", wording::deviation(finding).unwrap_or_default()),
        ("The purpose", wanted),
        ("The test case", did),
        ("Its process", evidence.exit.clone().unwrap_or_default()),
        ("To fix it", finding.help.clone()),
    ];
    let facts = facts.into_iter().filter(|(_, text)| !text.is_empty());
    let run = Some(finding).filter(|it| replay::has_run(it));
    context! {
        code => finding.code,
        acceptance => acceptance,
        excerpt => evidence.place.as_ref().map(excerpt::view),
        severity => finding.severity.to_string(),
        message => visible(&finding.message),
        facts => Serde(facts.map(|(heading, text)| (heading, visible(&text))).collect_vec()),
        trace => run.map(|it| visible(&wording::abridged_trace(&it.trace).join(" "))),
        purpose => run.and_then(|_| pictures.purpose(result, &labels)),
        run => run.and_then(|it| pictures.run(result, it)),
        log => visible(evidence.log.trim_end()),
        replay => replay::command(flags, result, finding),
    }
}

/// A sentence, with what stands between backquotes set as code.
fn prose(text: &str) -> Value {
    if text.matches('`').count() % 2 == 1 {
        return Value::from(text);
    }
    let parts = text.split('`').zip([false, true].into_iter().cycle());
    let parts = parts.map(|(part, is_code)| match is_code {
        true => format!("<code>{}</code>", escaped(part)),
        false => escaped(part).to_string(),
    });
    Value::from_safe_string(parts.collect::<String>())
}

fn plain_diagnostic(diagnostic: &Diagnostic) -> String {
    visible(&diagnostic_text(diagnostic, Style::Plain))
}
