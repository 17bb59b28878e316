//! The released items of `msc-syntax`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use msc_syntax::{
    Diagnostic, Edit, Fix, Label, MAX_FILE_BYTES, MAX_ITEMS, MAX_NESTING, MAX_SYNTAX_ERRORS,
    Parsed, Place, Position, Role, Severity, Source, Span, Token, decode, format, format_bytes,
    is_name, parse, parse_with_tokens, render, tree, value,
};
use num_bigint::BigInt;

use crate::pins::AutoTraits;

fn diagnostic() {
    implements! { Diagnostic: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Diagnostic {
        code: &'static str, severity: Severity, message: String, primary: Label,
        related: Vec<Label>, trace: Option<Vec<String>>, notes: Vec<String>, help: Option<String>,
        fixes: Vec<Fix>, ..
    } }
    let _: fn(Diagnostic, Vec<String>) -> Diagnostic = Diagnostic::with_trace;
    let _: fn(&Diagnostic) -> bool = Diagnostic::is_error;
    fn new(
        severity: Severity,
        code: &'static str,
        message: impl Into<String>,
        place: Place,
    ) -> Diagnostic {
        Diagnostic::new(severity, code, message, place)
    }
    fn error(code: &'static str, message: impl Into<String>, place: Place) -> Diagnostic {
        Diagnostic::error(code, message, place)
    }
    fn warning(code: &'static str, message: impl Into<String>, place: Place) -> Diagnostic {
        Diagnostic::warning(code, message, place)
    }
    fn with_label(it: Diagnostic, text: impl Into<String>) -> Diagnostic {
        it.with_label(text)
    }
    fn with_related(it: Diagnostic, place: Place, text: impl Into<String>) -> Diagnostic {
        it.with_related(place, text)
    }
    fn with_note(it: Diagnostic, note: impl Into<String>) -> Diagnostic {
        it.with_note(note)
    }
    fn with_help(it: Diagnostic, help: impl Into<String>) -> Diagnostic {
        it.with_help(help)
    }
    fn with_fix(it: Diagnostic, title: impl Into<String>, edits: Vec<Edit>) -> Diagnostic {
        it.with_fix(title, edits)
    }
    fn remarks(it: &Diagnostic) -> impl Iterator<Item = (&'static str, String)> {
        it.remarks()
    }
}

fn edit() {
    implements! { Edit: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Edit { span: Span, text: String } }
    fn insert(offset: u32, text: impl Into<String>) -> Edit {
        Edit::insert(offset, text)
    }
    fn replace(span: Span, text: impl Into<String>) -> Edit {
        Edit::replace(span, text)
    }
}

fn fix() {
    implements! { Fix: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Fix { title: String, edits: Vec<Edit> } }
}

fn label() {
    implements! { Label: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { Label { place: Place, text: String } }
}

fn parsed() {
    implements! { Parsed: AutoTraits + Clone + Debug }
    fields! { Parsed { source: Arc<Source>, tree: tree::Tree, diagnostics: Vec<Diagnostic>, .. } }
    let _: fn(&Parsed, tree::Name) -> &str = Parsed::name;
    let _: fn(&Parsed, Span) -> &str = Parsed::text;
    let _: fn(&Parsed, Span) -> Place = Parsed::place;
}

fn place() {
    implements! { Place: AutoTraits + Clone + Debug + Display + Eq + PartialEq }
    fields! { Place { source: Arc<Source>, span: Span } }
    let _: fn(&Place) -> Position = Place::position;
    let _: fn(&Place) -> &str = Place::text;
}

fn position() {
    implements! {
        Position: AutoTraits + Clone + Copy + Debug + Eq + Hash + Ord + PartialEq + PartialOrd
    }
    fields! { Position { line: u32, column: u32 } }
}

fn role() {
    implements! { Role: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    variants! { Role {
        Keyword, Punctuation, String, Parameters, Data, Document, Chart, Instance, Kind, Message,
        InstanceName, Timer, Label, Gate, Condition, Variable, ..
    } }
}

fn severity() {
    implements! {
        Severity: AutoTraits + Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq
            + PartialOrd
    }
    variants! { Severity { Note, Warning, Error } }
}

fn source() {
    implements! { Source: AutoTraits + Debug }
    let _: fn(&Source) -> &str = Source::name;
    let _: fn(&Source) -> &str = Source::text;
    let _: fn(&Arc<Source>, Span) -> Place = Source::place;
    let _: fn(&Source, u32) -> Position = Source::position;
    let _: fn(&Source) -> &[u32] = Source::line_starts;
    fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Source::new(name, text)
    }
}

fn span() {
    implements! {
        Span: AutoTraits + Clone + Copy + Debug + Default + Eq + Hash + Ord + PartialEq + PartialOrd
    }
    fields! { Span { start: u32, end: u32 } }
    let _: fn(usize, usize) -> Span = Span::new;
    let _: fn(Span, Span) -> Span = Span::to;
    let _: fn(Span) -> Range<usize> = Span::range;
}

fn token() {
    implements! { Token: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    fields! { Token { span: Span, role: Role } }
}

fn render_style() {
    implements! { render::Style: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { render::Style { Plain, Coloured } }
}

fn tree_body() {
    implements! { tree::Body: AutoTraits + Clone + Debug }
    variants! { tree::Body { Basic(Vec<tree::Statement>), HighLevel(tree::Graph) } }
}

fn tree_chart() {
    implements! { tree::Chart: AutoTraits + Clone + Debug }
    fields! { tree::Chart {
        span: Span, name: tree::Name, document: Option<usize>, virtuality: Option<Span>,
        parameters: Option<tree::ChartParameters>, offset: Option<Span>,
        instances: Vec<tree::InstanceHead>, gates: Vec<tree::Gate>, body: tree::Body, end: Span,
        has_syntax_errors: bool,
    } }
}

fn tree_chart_arguments() {
    implements! { tree::ChartArguments: AutoTraits + Clone + Debug }
    fields! { tree::ChartArguments {
        text: tree::Parameters, values: Vec<Span>, instances: Vec<tree::Name>,
        messages: Vec<tree::Name>, timers: Vec<tree::Name>,
    } }
}

fn tree_chart_parameters() {
    implements! { tree::ChartParameters: AutoTraits + Clone + Debug }
    fields! { tree::ChartParameters {
        text: tree::Parameters, variables: Vec<tree::Variable>, instances: tree::Names,
        messages: tree::Names, timers: tree::Names,
    } }
}

fn tree_chart_reference() {
    implements! { tree::ChartReference: AutoTraits + Clone + Debug }
    fields! { tree::ChartReference {
        name: tree::Name, is_inherited: bool, arguments: Option<Box<tree::ChartArguments>>,
        substitutions: Vec<tree::Substitution>,
    } }
}

fn tree_child() {
    implements! { tree::Child: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::Child { Document(usize), Chart(usize) } }
}

fn tree_composition() {
    implements! { tree::Composition: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    fields! { tree::Composition { span: Span, kind: tree::CompositionKind } }
}

fn tree_composition_kind() {
    implements! { tree::CompositionKind: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::CompositionKind { And, Or, Parallel, Repeat, Exception, Is, Leaf, Unknown } }
}

fn tree_condition() {
    implements! { tree::Condition: AutoTraits + Clone + Debug }
    fields! { tree::Condition {
        span: Span, kind: tree::ConditionKind, shared: Option<tree::Instances>,
    } }
}

fn tree_condition_kind() {
    implements! { tree::ConditionKind: AutoTraits + Clone + Debug }
    variants! { tree::ConditionKind {
        Set(tree::Names), When(tree::Names), WhenExpression(Span), Otherwise, Probability(Span),
    } }
}

fn tree_declaration() {
    implements! { tree::Declaration: AutoTraits + Clone + Debug }
    fields! { tree::Declaration { span: Span, kind: tree::DeclarationKind } }
}

fn tree_declaration_kind() {
    implements! { tree::DeclarationKind: AutoTraits + Clone + Debug }
    variants! { tree::DeclarationKind {
        Language(Span), Data(Span), Using(Span), Wildcards(Vec<tree::Variable>), Parenthesis(Span),
        Instance(tree::InstanceHead), Messages { names: tree::Names, types: Vec<Span> },
        Timers { names: tree::Names, duration: Option<tree::TimerDuration>, types: Vec<Span> },
        Chart { name: tree::Name, is_utility: bool },
    } }
}

fn tree_decomposition() {
    implements! { tree::Decomposition: AutoTraits + Clone + Copy + Debug }
    fields! { tree::Decomposition { span: Span, chart: Option<tree::Name> } }
}

fn tree_document() {
    implements! { tree::Document: AutoTraits + Clone + Debug }
    fields! { tree::Document {
        span: Span, name: tree::Name, parent: Option<usize>, related_to: Option<tree::Name>,
        inherits: Option<tree::Name>, composition: Option<tree::Composition>,
        declarations: Vec<tree::Declaration>, children: Vec<tree::Child>,
    } }
}

fn tree_edge() {
    implements! { tree::Edge: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::Edge { Top, Bottom } }
}

fn tree_event() {
    implements! { tree::Event: AutoTraits + Clone + Debug }
    fields! { tree::Event { span: Span, kind: tree::EventKind, .. } }
    let _: fn(&tree::Event) -> Option<tree::Name> = tree::Event::label;
    let _: fn(&tree::Event) -> &[tree::OrderTarget] = tree::Event::before;
    let _: fn(&tree::Event) -> &[tree::OrderTarget] = tree::Event::after;
    let _: fn(&tree::Event) -> &[tree::TimeConstraint] = tree::Event::time;
    let _: fn(&tree::Event, &str) -> Edit = tree::Event::edit_to_label;
    let _: fn(&tree::Event, &str) -> Edit = tree::Event::edit_to_order_before;
}

fn tree_event_kind() {
    implements! { tree::EventKind: AutoTraits + Clone + Debug }
    variants! { tree::EventKind {
        Message(tree::Message), Timer(Box<tree::Timer>), InformalAction(Span), Action(Vec<Span>),
        Create { instance: tree::Name, parameters: Option<tree::Parameters> },
    } }
}

fn tree_frame_time() {
    implements! { tree::FrameTime: AutoTraits + Clone + Debug }
    fields! { tree::FrameTime {
        span: Span, edge: Option<tree::Edge>, constraints: Vec<tree::TimeConstraint>,
    } }
}

fn tree_gate() {
    implements! { tree::Gate: AutoTraits + Clone + Debug }
    fields! { tree::Gate {
        span: Span, name: Option<tree::Name>, kind: tree::GateKind,
        external: Option<tree::GateKind>,
    } }
}

fn tree_gate_kind() {
    implements! { tree::GateKind: AutoTraits + Clone + Debug }
    variants! { tree::GateKind {
        Message(tree::Message), Create(tree::Name),
        Order { before: Vec<tree::OrderTarget>, after: Vec<tree::OrderTarget> },
    } }
}

fn tree_graph() {
    implements! { tree::Graph: AutoTraits + Clone + Debug }
    fields! { tree::Graph { span: Span, starts: Vec<tree::Start>, nodes: Vec<tree::Node> } }
    fn walk<'tree>(it: &'tree tree::Graph, visit: &mut impl FnMut(&'tree tree::Node)) {
        it.walk(visit)
    }
}

fn tree_inline() {
    implements! { tree::Inline: AutoTraits + Clone + Debug }
    fields! { tree::Inline {
        head: Span, operator: tree::Operator, bounds: Option<tree::LoopBounds>,
        external: Option<Span>, name: Option<tree::Name>, shared: Option<tree::Instances>,
        operands: Vec<tree::Operand>, end: Span, time: Vec<tree::FrameTime>,
    } }
}

fn tree_instance_head() {
    implements! { tree::InstanceHead: AutoTraits + Clone + Debug }
    fields! { tree::InstanceHead {
        span: Span, name: tree::Name, denominator: Option<tree::Name>, kind: Option<tree::Name>,
        inherits: Option<tree::Name>, decomposition: Option<tree::Decomposition>,
        variables: Vec<tree::Variable>,
    } }
}

fn tree_instances() {
    implements! { tree::Instances: AutoTraits + Clone + Debug }
    fields! { tree::Instances { span: Span, all: bool, names: tree::Names } }
}

fn tree_interval() {
    implements! { tree::Interval: AutoTraits + Clone + Copy + Debug }
    fields! { tree::Interval {
        span: Span, is_absolute: bool, lower: tree::TimeBound, upper: tree::TimeBound,
    } }
}

fn tree_loop_bound() {
    implements! { tree::LoopBound: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::LoopBound { Count(u64), Infinite, Expression(Span) } }
}

fn tree_loop_bounds() {
    implements! { tree::LoopBounds: AutoTraits + Clone + Copy + Debug }
    fields! { tree::LoopBounds {
        span: Span, lower: tree::LoopBound, upper: Option<tree::LoopBound>,
    } }
}

fn tree_measurement() {
    implements! { tree::Measurement: AutoTraits + Clone + Copy + Debug }
    fields! { tree::Measurement { is_absolute: bool, variable: tree::Name } }
}

fn tree_message() {
    implements! { tree::Message: AutoTraits + Clone + Debug }
    fields! { tree::Message {
        kind: tree::MessageKind, name: tree::Name, instance_name: Option<tree::Name>,
        parameters: Option<tree::Parameters>, peer: tree::Peer, via: Option<tree::Name>,
    } }
}

fn tree_message_kind() {
    implements! { tree::MessageKind: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    variants! { tree::MessageKind { Out, In, Call, Receive, ReplyOut, ReplyIn } }
    let _: fn(tree::MessageKind) -> bool = tree::MessageKind::is_send;
    let _: fn(tree::MessageKind) -> tree::MessageKind = tree::MessageKind::partner;
    let _: fn(tree::MessageKind) -> &'static str = tree::MessageKind::keyword;
    let _: fn(tree::MessageKind) -> &'static str = tree::MessageKind::preposition;
}

fn tree_name() {
    implements! { tree::Name: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    fields! { tree::Name { span: Span } }
}

fn tree_node() {
    implements! { tree::Node: AutoTraits + Clone + Debug }
    fields! { tree::Node {
        span: Span, name: tree::Name, kind: tree::NodeKind, time: Vec<tree::FrameTime>,
        successors: tree::Names,
    } }
}

fn tree_node_kind() {
    implements! { tree::NodeKind: AutoTraits + Clone + Debug }
    variants! { tree::NodeKind {
        Reference(Box<tree::Reference>), Condition(Box<tree::Condition>), Connect, Final,
        Text(Span),
        Frame { operator: tree::Operator, bounds: Option<tree::LoopBounds>, operands: Vec<tree::Graph> },
    } }
}

fn tree_operand() {
    implements! { tree::Operand: AutoTraits + Clone + Debug }
    fields! { tree::Operand {
        head: Span, span: Span, gates: Vec<tree::Gate>, statements: Vec<tree::Statement>,
    } }
}

fn tree_operator() {
    implements! { tree::Operator: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    variants! { tree::Operator { Alt, Par, Seq, Opt, Exc, Loop } }
    let _: fn(tree::Operator) -> &'static str = tree::Operator::keyword;
    let _: fn(tree::Operator) -> bool = tree::Operator::takes_many;
}

fn tree_order_target() {
    implements! { tree::OrderTarget: AutoTraits + Clone + Copy + Debug }
    variants! { tree::OrderTarget {
        Event(tree::Name), Gate { span: Span, owner: tree::Peer, via: Option<tree::Name> },
    } }
    let _: fn(tree::OrderTarget) -> Span = tree::OrderTarget::span;
}

fn tree_parameters() {
    implements! { tree::Parameters: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    fields! { tree::Parameters { inner: Span } }
    let _: fn(tree::Parameters) -> Span = tree::Parameters::span;
}

fn tree_peer() {
    implements! { tree::Peer: AutoTraits + Clone + Copy + Debug }
    variants! { tree::Peer {
        Instance(tree::Name), Environment(Span), Reference(tree::Name), Inline(tree::Name),
        LostOrFound { keyword: Span, intended: Option<tree::Name> }, Omitted,
    } }
}

fn tree_reference() {
    implements! { tree::Reference: AutoTraits + Clone + Debug }
    fields! { tree::Reference {
        span: Span, name: Option<tree::Name>, expression: tree::ReferenceExpression,
        shared: Option<tree::Instances>, time: Vec<tree::FrameTime>, gates: Vec<tree::Gate>,
    } }
}

fn tree_reference_expression() {
    implements! { tree::ReferenceExpression: AutoTraits + Clone + Debug }
    fields! { tree::ReferenceExpression { span: Span, kind: tree::ReferenceKind } }
    fn walk<'tree>(
        it: &'tree tree::ReferenceExpression,
        visit: &mut impl FnMut(&'tree tree::ChartReference),
    ) {
        it.walk(visit)
    }
}

fn tree_reference_kind() {
    implements! { tree::ReferenceKind: AutoTraits + Clone + Debug }
    variants! { tree::ReferenceKind {
        Empty, Chart(tree::ChartReference),
        Operation { operator: tree::Operator, bounds: Option<tree::LoopBounds>, operands: Vec<tree::ReferenceExpression> },
    } }
}

fn tree_start() {
    implements! { tree::Start: AutoTraits + Clone + Debug }
    fields! { tree::Start { span: Span, successors: tree::Names } }
}

fn tree_statement() {
    implements! { tree::Statement: AutoTraits + Clone + Debug }
    fields! { tree::Statement {
        span: Span, prefix: Option<tree::Instances>, kind: tree::StatementKind,
    } }
}

fn tree_statement_kind() {
    implements! { tree::StatementKind: AutoTraits + Clone + Debug }
    variants! { tree::StatementKind {
        Instance(Box<tree::InstanceHead>), EndInstance, Stop, Concurrent, EndConcurrent, Method,
        EndMethod, Suspension, EndSuspension, Event(tree::Event), Condition(Box<tree::Condition>),
        Inline(Box<tree::Inline>), Reference(Box<tree::Reference>), Text(Span),
    } }
}

fn tree_substitution() {
    implements! { tree::Substitution: AutoTraits + Clone + Copy + Debug }
    fields! { tree::Substitution {
        kind: Option<tree::SubstitutionKind>, old: tree::Name, new: tree::Name,
    } }
}

fn tree_substitution_kind() {
    implements! { tree::SubstitutionKind: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::SubstitutionKind { Message, Instance, Timer, Chart } }
}

fn tree_time_bound() {
    implements! { tree::TimeBound: AutoTraits + Clone + Copy + Debug }
    fields! { tree::TimeBound { value: tree::TimeValue, is_inclusive: bool } }
}

fn tree_time_constraint() {
    implements! { tree::TimeConstraint: AutoTraits + Clone + Debug }
    fields! { tree::TimeConstraint {
        span: Span, target: Option<tree::TimeTarget>, origin: bool, name: Option<tree::Name>,
        intervals: Vec<tree::Interval>, measurements: Vec<tree::Measurement>,
    } }
}

fn tree_time_target() {
    implements! { tree::TimeTarget: AutoTraits + Clone + Copy + Debug }
    fields! { tree::TimeTarget { edge: Option<tree::Edge>, name: tree::Name } }
}

fn tree_time_value() {
    implements! { tree::TimeValue: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { tree::TimeValue { Omitted, Infinite, NegativeInfinite, Expression(Span) } }
}

fn tree_timer() {
    implements! { tree::Timer: AutoTraits + Clone + Debug }
    fields! { tree::Timer {
        kind: tree::TimerKind, name: tree::Name, instance_name: Option<tree::Name>,
        duration: Option<tree::TimerDuration>, parameters: Option<tree::Parameters>,
    } }
}

fn tree_timer_duration() {
    implements! { tree::TimerDuration: AutoTraits + Clone + Copy + Debug }
    fields! { tree::TimerDuration { span: Span, lower: tree::TimeValue, upper: tree::TimeValue } }
}

fn tree_timer_kind() {
    implements! { tree::TimerKind: AutoTraits + Clone + Copy + Debug + Eq + Hash + PartialEq }
    variants! { tree::TimerKind { Start, Stop, Timeout } }
}

fn tree_tree() {
    implements! { tree::Tree: AutoTraits + Clone + Debug + Default }
    fields! { tree::Tree {
        documents: Vec<tree::Document>, charts: Vec<tree::Chart>, notes: Vec<Span>,
        comments: Vec<Span>, ..
    } }
}

fn tree_variable() {
    implements! { tree::Variable: AutoTraits + Clone + Copy + Debug }
    fields! { tree::Variable { name: tree::Name, type_name: Option<Span> } }
}

fn value_argument() {
    implements! {
        value::Argument<String>: AutoTraits + Clone + Debug + Display + Eq + Hash + PartialEq
    }
    fields! { value::Argument<String> { name: Option<String>, value: String } }
}

fn value_decimal() {
    implements! {
        value::Decimal: AutoTraits + Clone + Copy + Debug + Display + Eq + Hash + PartialEq
    }
    let _: fn(f64) -> value::Decimal = value::Decimal;
    let _: fn(value::Decimal) -> f64 = |value::Decimal(it)| it;
}

fn value_mismatch() {
    implements! {
        value::Mismatch: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
    fields! { value::Mismatch { field: String, wanted: String, came: String, .. } }
}

fn value_template() {
    implements! { value::Template: AutoTraits + Clone + Debug + Display + Eq + Hash + PartialEq }
    variants! { value::Template {
        Any, Value(value::Value), Range(value::Value, value::Value), OneOf(Vec<value::Template>),
        Bind(Box<value::Template>, String), Variable(String), List(Vec<value::Template>),
        Record(Vec<(String, value::Template)>), ..
    } }
    let _: fn(&value::Template, &value::Value, &mut value::Bindings) -> bool =
        value::Template::matches;
    let _: fn(&value::Template, &value::Value, &value::Bindings) -> bool = value::Template::admits;
    let _: fn(&value::Template, &value::Template) -> bool = value::Template::overlaps;
    let _: fn(
        &value::Template,
        &value::Bindings,
        Option<&value::Value>,
    ) -> Option<Vec<value::Value>> = value::Template::samples;
    let _: fn(&value::Template, &value::Bindings, Option<&value::Value>) -> Vec<value::Value> =
        value::Template::near_misses;
    let _: fn(&value::Template) -> Option<value::Value> = value::Template::to_value;
    let _: fn(&value::Template, &dyn Fn(&str) -> bool) -> value::Template =
        value::Template::with_variables;
    let _: fn(&value::Template) -> value::Template = value::Template::without_binds;
    let _: fn(&value::Template) -> Vec<&str> = value::Template::binds;
    let _: fn(&value::Template) -> Vec<&str> = value::Template::variables;
}

fn value_value() {
    implements! { value::Value: AutoTraits + Clone + Debug + Display + Eq + Hash + PartialEq }
    variants! { value::Value {
        Integer(BigInt), Decimal(value::Decimal), String(String), Boolean(bool), Name(String),
        Bits(String), Hex(String), Octets(String), List(Vec<value::Value>),
        Record(Vec<(String, value::Value)>), Text(String), ..
    } }
    let _: fn(&value::Value, &value::Value) -> bool = value::Value::stands_for;
}

fn functions() {
    const _: usize = MAX_FILE_BYTES;
    const _: usize = MAX_ITEMS;
    const _: usize = MAX_NESTING;
    const _: usize = MAX_SYNTAX_ERRORS;
    let _: fn(&str, &[u8]) -> Result<Arc<Source>, Diagnostic> = decode;
    let _: fn(&Arc<Source>) -> Result<String, Vec<Diagnostic>> = format;
    let _: fn(&str, &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> = format_bytes;
    let _: fn(&str) -> bool = is_name;
    let _: fn(Arc<Source>) -> Parsed = parse;
    let _: fn(Arc<Source>) -> (Parsed, Vec<Token>) = parse_with_tokens;
    fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        msc_syntax::suggest(word, candidates)
    }
}

fn render_functions() {
    let _: fn(&str) -> Cow<'_, str> = render::harmless;
    let _: fn(&Diagnostic, render::Style) -> String = render::human;
    let _: fn(&Diagnostic) -> String = render::short;
}

fn tree_functions() {
    fn walk<'tree>(
        statements: &'tree [tree::Statement],
        visit: &mut impl FnMut(&'tree tree::Statement),
    ) {
        tree::walk(statements, visit)
    }
}

fn value_functions() {
    let _: fn(&[value::Argument<value::Template>], &[value::Argument<value::Template>]) -> bool =
        value::arguments_overlap;
    let _: fn(
        &[value::Argument<value::Template>],
        &[value::Argument<value::Value>],
        &mut value::Bindings,
    ) -> Result<(), value::Mismatch> = value::match_arguments;
    let _: fn(&str) -> Vec<value::Argument<value::Template>> = value::parse_arguments;
    let _: fn(&str) -> Option<Duration> = value::parse_duration;
    let _: fn(&str) -> value::Value = value::parse_value;
    let _: fn(&str) -> Option<value::Value> = value::sample_of_type;
    let _: fn(Duration) -> String = value::show_duration;
}

fn aliases() {
    let _: fn(tree::Names) -> smallvec::SmallVec<[tree::Name; 2]> = |it| it;
    let _: fn(value::Bindings) -> BTreeMap<String, value::Value> = |it| it;
}
