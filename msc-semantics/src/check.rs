//! Checks a file: the structure of every chart, and the well-formedness of every purpose.

use std::sync::Arc;

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Label, Parsed, Severity, Source, Span, code};
use rustc_hash::FxHashSet;

use crate::chart::{Chart, Event, MessageKind};
use crate::library::{ChartId, Library};
use crate::limits::TOO_COMPLEX;
use crate::unfold::{self, Budget, Mode, misread, unfold};
use crate::{
    Branch, ChartRole, Checked, CheckedChart, Directory, Neighbours, Options, Purpose, limits,
    order, purpose,
};

code!(pub(crate) PLAIN_CHART, "plain-chart", Note);
code!(pub(crate) BINDING_LOOP_BOUND, "binding-loop-bound", Warning);

/// Checks the charts of a file, whose references may lead into its `neighbours`.
pub fn check(file: &Parsed, neighbours: &dyn Neighbours, options: &Options) -> Checked {
    let library = Library::new(file, neighbours, options.chart.as_deref());
    let mut checker = Checker {
        library: &library,
        options,
        budget: Budget::for_purposes(&library),
        outline_budget: Budget::divided_by(limits::OUTLINE_SHARE),
        horizon_budget: Budget::divided_by(limits::HORIZON_SHARE),
        reported: None,
        lacks_outline: false,
        complex_purposes: 0,
        diagnostics: Vec::new(),
    };
    let charts = (0..library.selected)
        .map(|chart| checker.check(chart, role(&library, chart, neighbours, options)))
        .collect();
    let found = checker.diagnostics;
    let diagnostics = gather(file, library.into_diagnostics().chain(found));
    Checked {
        charts,
        diagnostics,
    }
}

/// Checks the charts of a file that has no neighbours.
pub fn check_alone(file: &Parsed, options: &Options) -> Checked {
    check(file, &Directory::default(), options)
}

/// The branches of a chart that need not be a well-formed purpose. It is the one that the options
/// name, or else the first that no other in the file refers to.
///
/// In a chart with no ports, every message can be seen. The error is what leaves the chart without
/// a meaning; a file that has no such chart gives no branches.
pub fn branches(
    file: &Parsed,
    neighbours: &dyn Neighbours,
    options: &Options,
) -> Result<impl Iterator<Item = Branch> + use<>, Vec<Diagnostic>> {
    let library = Library::new(file, neighbours, options.chart.as_deref());
    let main = (0..library.selected).min_by_key(|&chart| library.entries[chart].is_referenced);
    let Some(chart) = main else {
        return Ok(None.into_iter().flatten());
    };
    let entry = &library.entries[chart];
    if entry.properties.is_broken {
        return Err(gather(file, library.into_diagnostics()));
    }
    let budget = &mut Budget::for_purposes(&library);
    let is_purpose = entry.properties.has_verdict || options.names_ports();
    let mode = if is_purpose {
        Mode::Purpose
    } else {
        Mode::Plain
    };
    let unfolded = unfold(&library, chart, options, mode, budget);
    let mut diagnostics = unfolded.diagnostics;
    match unfolded.chart.map(purpose::plain_branches) {
        Some(Ok(branches)) => return Ok(Some(branches).into_iter().flatten()),
        Some(Err(errors)) => diagnostics.extend(errors),
        None => {}
    }
    let moved = |it| moved_into_file(it, &entry.model);
    Err(gather(file, diagnostics.into_iter().map(moved)))
}

/// What a diagnostic is about: its code, its file and its span.
type Subject = (&'static str, *const Source, Span);

struct Checker<'a> {
    library: &'a Library<'a>,
    options: &'a Options,
    budget: Budget,
    outline_budget: Budget,
    horizon_budget: Budget,
    /// The subjects of the diagnostics so far, so that an outline repeats no warning. It is filled
    /// when an outline first finds something.
    reported: Option<FxHashSet<Subject>>,
    /// Whether a chart was too large for an outline, which is said once in a file.
    lacks_outline: bool,
    complex_purposes: usize,
    diagnostics: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn check(&mut self, chart: ChartId, role: ChartRole) -> CheckedChart {
        let entry = &self.library.entries[chart];
        let model = &entry.model;
        let ends = model.events.iter().filter_map(Event::message);
        let ends = ends.filter(|end| matches!(end.kind, MessageKind::Out | MessageKind::In));
        let mut checked = CheckedChart {
            name: model.name.text.clone(),
            place: model.place(model.name.span),
            ports: Vec::new(),
            role,
            well_formed: !entry.properties.is_broken,
            message_events: ends.count(),
            model: Arc::clone(model),
            purpose: None,
        };
        if checked.well_formed
            && role != ChartRole::Part
            && entry.properties.has_references_or_loops
        {
            self.check_outline(chart, &mut checked);
        }
        match role {
            ChartRole::Purpose if checked.well_formed => self.check_purpose(chart, &mut checked),
            ChartRole::Purpose => checked.ports = unfold::own_ports(model, self.options),
            ChartRole::Plain | ChartRole::Part if checked.well_formed => {
                self.diagnostics.push(structure_only(&checked));
            }
            ChartRole::Plain | ChartRole::Part => {}
        }
        checked
    }

    fn check_outline(&mut self, chart: ChartId, checked: &mut CheckedChart) {
        let outline = unfold::outline(self.library, chart, &mut self.outline_budget);
        if outline.is_err() && !std::mem::replace(&mut self.lacks_outline, true) {
            self.diagnostics.push(no_outline(checked));
        }
        for found in outline.iter().flatten().flat_map(order::check_outline) {
            checked.well_formed &= !found.is_error();
            let earlier = || self.library.diagnostics().map(subject).collect();
            let reported = self.reported.get_or_insert_with(earlier);
            if found.is_error() || reported.insert(subject(&found)) {
                self.diagnostics
                    .push(moved_into_file(found, &checked.model));
            }
        }
    }

    fn check_purpose(&mut self, chart: ChartId, checked: &mut CheckedChart) {
        let budget = &mut self.budget;
        let unfolded = unfold(self.library, chart, self.options, Mode::Purpose, budget);
        let mut diagnostics = unfolded.diagnostics;
        checked.ports = unfolded.ports;
        match unfolded.chart {
            Some(_) if self.complex_purposes >= limits::COMPLEX_PURPOSES => {
                let message = format!("`{}` is left unchecked", checked.name);
                let error = TOO_COMPLEX
                    .error(message, checked.place.clone())
                    .with_note("the purposes before it have used up the work budget of this file")
                    .with_help("fix those first");
                diagnostics.push(error);
            }
            Some(chart) => {
                let (purpose, found) = Purpose::new(chart, self.options);
                self.complex_purposes +=
                    usize::from(found.iter().any(|it| it.code == TOO_COMPLEX.name));
                checked.purpose = purpose;
                diagnostics.extend(found);
            }
            None => {}
        }
        if let Some(purpose) = &mut checked.purpose
            && purpose.loop_bound().is_some()
        {
            diagnostics.extend(self.add_horizon(chart, purpose));
        }
        checked.well_formed = checked.purpose.is_some();
        misread::drop_repeats(&mut diagnostics, checked.well_formed);
        let diagnostics = diagnostics.into_iter();
        (self.diagnostics).extend(diagnostics.map(|it| moved_into_file(it, &checked.model)));
    }

    /// Gives `purpose` its horizon: the same chart with one more run of each loop, which tells the
    /// traces that only the loop bound forbids. Warns if that is no purpose.
    fn add_horizon(&mut self, chart: ChartId, purpose: &mut Purpose) -> Option<Diagnostic> {
        let budget = &mut self.horizon_budget;
        let unfolded = unfold(self.library, chart, self.options, Mode::PastBound, budget);
        let mut diagnostics = unfolded.diagnostics;
        if let Some(unfolded) = unfolded.chart {
            let (longer, found) = Purpose::new(unfolded, &Options::default());
            if let Some(longer) = longer {
                purpose.set_horizon(longer);
                return None;
            }
            diagnostics.extend(found);
        }
        let name = purpose.name();
        let message = format!("a test case for `{name}` has to stop at the loop bound");
        let mut warning = BINDING_LOOP_BOUND
            .warning(message, purpose.place().clone())
            .with_label("with one more run of its loops, this is no test purpose")
            .with_help("write the bounds into the chart, or raise `--loop-bound` to see the error");
        if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
            warning = warning.with_related(error.primary.place, error.message);
        }
        Some(warning)
    }
}

fn subject(diagnostic: &Diagnostic) -> Subject {
    let place = &diagnostic.primary.place;
    (diagnostic.code, Arc::as_ptr(&place.source), place.span)
}

fn role(
    library: &Library,
    chart: ChartId,
    neighbours: &dyn Neighbours,
    options: &Options,
) -> ChartRole {
    let entry = &library.entries[chart];
    let is_part = || entry.is_referenced || neighbours.is_referenced(&entry.model.name.text);
    if options.chart.is_none() && is_part() {
        ChartRole::Part
    } else if entry.properties.has_verdict || options.names_ports() {
        ChartRole::Purpose
    } else {
        ChartRole::Plain
    }
}

fn structure_only(chart: &CheckedChart) -> Diagnostic {
    let name = &chart.name;
    let (reason, help) = match chart.role {
        ChartRole::Part => (
            "is a part of another chart",
            format!("to take it as a test purpose of its own, pass `--chart {name}`"),
        ),
        _ => (
            "has no verdict",
            "to make it a test purpose, end each branch in `condition pass`, `fail` or `inconc`, \
             or pass `--sut NAME`"
                .to_owned(),
        ),
    };
    let message = format!("`{name}` {reason}, so only its structure is checked");
    PLAIN_CHART
        .diagnostic(Severity::Note, message, chart.place.clone())
        .with_help(help)
}

fn no_outline(chart: &CheckedChart) -> Diagnostic {
    let message = format!(
        "from `{}` on, this file is too large to look for races and cycles across references and \
         the runs of loops",
        chart.name
    );
    LIMIT_EXCEEDED
        .diagnostic(Severity::Note, message, chart.place.clone())
        .with_note("a cycle in a purpose is found all the same")
}

/// Moves a diagnostic that lies in another file to the purpose that brings it about.
fn moved_into_file(mut diagnostic: Diagnostic, purpose: &Chart) -> Diagnostic {
    if !Arc::ptr_eq(&diagnostic.primary.place.source, &purpose.source) {
        let home = Label {
            place: purpose.place(purpose.name.span),
            text: "in a chart that this one refers to".to_owned(),
        };
        let mut away = std::mem::replace(&mut diagnostic.primary, home);
        if away.text.is_empty() {
            away.text = "here".to_owned();
        }
        diagnostic.related.insert(0, away);
        diagnostic.fixes.clear();
    }
    diagnostic
}

/// Adds the syntax errors, and sorts. Drops the repeats that come from a part that several purposes
/// share, and each warning that is also reported as an error.
fn gather(file: &Parsed, found: impl Iterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut all: Vec<_> = file.diagnostics.iter().cloned().chain(found).collect();
    if all.len() > 1 {
        let errors: FxHashSet<_> = all.iter().filter(|it| it.is_error()).map(subject).collect();
        all.retain(|it| it.is_error() || !errors.contains(&subject(it)));
        let mut seen = FxHashSet::default();
        all.retain(|it| {
            let related = it.related.first().map(|label| label.place.span);
            seen.insert((it.primary.place.span, related, it.message.clone()))
        });
        all.sort_by_key(|diagnostic| diagnostic.primary.place.span.start);
    }
    all
}
