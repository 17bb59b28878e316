//! Builds the model of a chart from its syntax tree, and finds the mistakes in its structure.
//!
//! The passes are: declare the instances, read the statements into pieces, merge the copies of
//! shared pieces, resolve the labels, and pair the ends of messages. None looks at another chart.

pub(crate) mod axes;
mod composition;
pub(crate) mod copies;
mod covers;
mod declarations;
pub(crate) mod events;
mod frame_time;
pub(crate) mod hmsc;
mod instances;
mod merge;
pub(crate) mod misnamed;
mod pairing;
mod pieces;
mod references;
mod statements;
mod time;
pub(crate) mod unmatched;
pub(crate) mod verdicts;

use std::sync::Arc;

use msc_syntax::codes::Code;
use msc_syntax::{Diagnostic, Parsed, Span, tree};
use rustc_hash::FxHashSet;

pub(crate) use self::composition::{composed_documents, composition};
use self::covers::Instances;
pub(crate) use self::declarations::Declarations;
use self::pieces::Cursor;
use crate::chart::{Body, Chart, EventId, Moment, Name, Parameters, Unsupported};
use crate::limits;
use crate::report::Report;

/// A chart's model, and the diagnostics of its structure. A chart with syntax errors gets none.
///
/// `work` is what the charts of the file have used of [`limits::SHARINGS`].
pub(crate) fn build(
    file: &Parsed,
    declarations: &Declarations,
    written: &tree::Chart,
    work: &mut u64,
) -> (Chart, Report) {
    let mut builder = Builder::new(file, declarations, written.name, written.span);
    builder.document = written.document;
    builder.work = *work;
    if written.has_syntax_errors {
        builder.report.mute();
    }
    builder.read_head(written);
    let mut labels = Default::default();
    builder.chart.body = match &written.body {
        tree::Body::Basic(statements) => {
            builder.declare_instances(&written.instances, statements);
            let pieces = builder.read_body(statements);
            let mut items = builder.merge(pieces);
            builder.link_creations(&mut items);
            labels = builder.resolve_relations();
            builder.check_gate_owners(&items);
            builder.check_verdict_spelling(&items);
            builder.pair_messages(&items);
            Body::Basic(items)
        }
        tree::Body::HighLevel(graph) => {
            builder.declare_instances(&written.instances, &[]);
            Body::HighLevel(builder.read_graph(graph))
        }
    };
    builder.resolve_frame_times(&mut labels);
    *work = builder.work;
    // A file may have a million small charts.
    builder.chart.events.shrink_to_fit();
    builder.chart.instances.shrink_to_fit();
    (builder.chart, builder.report)
}

struct Builder<'file> {
    file: &'file Parsed,
    declarations: &'file Declarations,
    document: Option<usize>,
    statements: &'file [tree::Statement],
    chart: Chart,
    report: Report,
    instances: Instances<'file>,
    cursor: Cursor,
    /// For each event of the text, how it is written.
    sites: Vec<Site>,
    /// The events with a label, an order or a time clause.
    related: Vec<(EventId, &'file tree::Event)>,
    /// The time constraints that involve a frame, each with what it is written on.
    frame_clauses: Vec<(Moment, &'file tree::TimeConstraint)>,
    /// The messages that name an unknown instance. Their other ends need no error of their own.
    misaddressed: FxHashSet<&'file str>,
    /// The heads of the `exc` frames for which it is unclear what the rest of the chart is.
    partial_exceptions: FxHashSet<Span>,
    /// Whether copies of frames disagree, so that it is unclear which operand an event is in.
    has_mismatch: bool,
    has_nested_stop: bool,
    has_offset: bool,
    work: u64,
}

impl<'file> Builder<'file> {
    fn new(
        file: &'file Parsed,
        declarations: &'file Declarations,
        name: tree::Name,
        span: Span,
    ) -> Self {
        let chart = Chart {
            source: Arc::clone(&file.source),
            name: Name {
                text: file.name(name).to_owned(),
                span: name.span,
            },
            span,
            instances: Vec::new(),
            events: Vec::new(),
            messages: Vec::new(),
            orderings: Vec::new(),
            time_constraints: Vec::new(),
            frame_constraints: Vec::new(),
            body: Body::Basic(Vec::new()),
            parameters: Parameters::default(),
            unsupported: Vec::new(),
            assignments: Vec::new(),
            variables: Vec::new(),
        };
        Self {
            file,
            declarations,
            document: None,
            statements: &[],
            chart,
            report: Report::default(),
            instances: Instances::default(),
            cursor: Cursor::default(),
            sites: Vec::new(),
            related: Vec::new(),
            frame_clauses: Vec::new(),
            misaddressed: FxHashSet::default(),
            partial_exceptions: FxHashSet::default(),
            has_mismatch: false,
            has_nested_stop: false,
            has_offset: false,
            work: 0,
        }
    }

    fn read_head(&mut self, written: &tree::Chart) {
        let offset = written.offset.map(|it| self.file.text(it).trim());
        self.has_offset = offset.is_some_and(|it| it != "0");
        if let Some(formal) = &written.parameters {
            self.chart.parameters = Parameters {
                variables: self.texts(formal.variables.iter().map(|it| &it.name)),
                instances: self.texts(&formal.instances),
                messages: self.texts(&formal.messages),
                timers: self.texts(&formal.timers),
            };
        }
    }

    fn name(&self, name: tree::Name) -> Name {
        Name {
            text: self.file.name(name).to_owned(),
            span: name.span,
        }
    }

    fn texts<'a>(&self, names: impl IntoIterator<Item = &'a tree::Name>) -> Vec<String> {
        let text = |name: &tree::Name| self.file.name(*name).to_owned();
        names.into_iter().map(text).collect()
    }

    fn error(&self, code: Code, message: impl Into<String>, span: Span) -> Diagnostic {
        code.error(message, self.file.place(span))
    }

    fn unsupported(&mut self, span: Span, what: &'static str, help: &'static str) {
        let construct = Unsupported { span, what, help };
        self.chart.unsupported.push(construct);
    }

    /// Counts work that can grow faster than the text does, as when `all` names many instances.
    /// False if that is past the limit: the chart is refused then, and the caller skips the work.
    fn charge(&mut self, units: usize) -> bool {
        let limit = limits::SHARINGS;
        self.work += units as u64;
        if self.work > limit && !self.has_mismatch {
            let message = "too many instances share too many frames, references and conditions";
            let refusal = limits::exceeded(message, self.file.place(self.chart.name.span))
                .with_note(format!("the limit is {limit} sharings in a file"))
                .with_help("name only the instances that take part, in place of `all`");
            self.report_and_mute(refusal);
            self.has_mismatch = true;
        }
        self.work <= limit
    }
}

/// How an event is written, as far as a fix needs to know.
#[derive(Clone, Copy, Debug)]
struct Site {
    statement: Span,
    is_nested: bool,
    /// Whether the next statement has no prefix, and so would take that of an inserted line.
    next_needs_prefix: bool,
}
