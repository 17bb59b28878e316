//! The released items of `msc-semantics`.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use msc_semantics::{
    Branch, Checked, CheckedChart, Directory, Neighbours, Options, Purpose, Role, TooComplex,
    Trace, Verdict, chart, check, check_alone, foreign_references, may_reference, play, pomset,
};
use num_bigint::BigUint;

use crate::pins::{AutoTraits, any};

fn branch() {
    implements! { Branch: AutoTraits + Clone + Debug }
    fields! { Branch { pomset: pomset::Pomset<String>, verdict: Option<Verdict>, .. } }
}

fn checked() {
    implements! { Checked: AutoTraits + Clone + Debug + Default }
    fields! { Checked { charts: Vec<CheckedChart>, diagnostics: Vec<msc_syntax::Diagnostic>, .. } }
    let _: fn(&Checked) -> bool = Checked::has_errors;
}

fn checked_chart() {
    implements! { CheckedChart: AutoTraits + Clone + Debug }
    fields! { CheckedChart {
        name: String, place: msc_syntax::Place, ports: Vec<String>, role: Role, well_formed: bool,
        message_events: usize, model: Arc<chart::Chart>, purpose: Option<Purpose>, ..
    } }
}

fn directory() {
    implements! {
        Directory: AutoTraits + Debug + Default + FromIterator<Arc<msc_syntax::Parsed>> + Neighbours
    }
}

fn neighbours() {
    struct Outside;
    impl Neighbours for Outside {
        fn defining(&self, _: &str) -> Vec<Arc<msc_syntax::Parsed>> {
            any()
        }
        fn is_referenced(&self, _: &str) -> bool {
            any()
        }
        fn chart_names(&self) -> Vec<String> {
            any()
        }
    }
    implements! { dyn Neighbours: Neighbours }
}

fn options() {
    implements! { Options: AutoTraits + Clone + Debug + Default + Eq + PartialEq }
    fields! { Options {
        sut: Vec<String>, ports: Vec<String>, chart: Option<String>, loop_bound: Option<u32>,
        strict: bool, ..
    } }
}

fn purpose() {
    implements! { Purpose: AutoTraits + Clone + Debug }
    let _: fn(&Purpose) -> play::Progress = Purpose::start;
    let _: fn(&Purpose) -> &str = Purpose::name;
    let _: fn(&Purpose) -> &msc_syntax::Place = Purpose::place;
    let _: fn(&Purpose) -> Option<u32> = Purpose::loop_bound;
    let _: fn(&Purpose) -> usize = Purpose::event_count;
    let _: fn(&Purpose, &str, &str) -> bool = Purpose::receives;
    let _: fn(&Purpose) -> Result<BigUint, TooComplex> = Purpose::count_traces;
    let _: fn(&Purpose) -> Result<BigUint, TooComplex> = Purpose::count_runs;
    fn outlook<'a>(
        it: &'a Purpose,
        progress: &'a play::Progress,
    ) -> Result<play::Outlook<'a>, TooComplex> {
        it.outlook(progress)
    }
    fn ports(it: &Purpose) -> impl Iterator<Item = &str> {
        it.ports()
    }
    fn parameter_type<'s>(it: &'s Purpose, message: &str, position: usize) -> Option<&'s str> {
        it.parameter_type(message, position)
    }
    fn traces(it: &Purpose) -> impl Iterator<Item = Result<Trace, TooComplex>> + use<> {
        it.traces()
    }
    fn branches(it: &Purpose) -> impl Iterator<Item = Branch> + use<> {
        it.branches()
    }
}

fn role() {
    implements! { Role: AutoTraits + Clone + Copy + Debug + Eq + PartialEq }
    variants! { Role { Purpose, Plain, Part } }
}

fn too_complex() {
    implements! {
        TooComplex: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
    let _: fn(&TooComplex) -> &msc_syntax::Diagnostic = TooComplex::diagnostic;
}

fn trace() {
    implements! { Trace: AutoTraits + Clone + Debug + Display + Eq + PartialEq }
    fields! { Trace { actions: Vec<String>, verdict: Verdict, .. } }
}

fn verdict() {
    implements! {
        Verdict: AutoTraits + Clone + Copy + Debug + Display + Eq + Hash + Ord + PartialEq
            + PartialOrd
    }
    variants! { Verdict { Pass, Inconc, Fail } }
    const _: [Verdict; 3] = Verdict::ALL;
    let _: fn(&str) -> Option<Verdict> = Verdict::from_name;
    let _: fn(Verdict) -> &'static str = Verdict::name;
}

fn chart_body() {
    implements! { chart::Body: AutoTraits + Clone + Debug }
    variants! { chart::Body { Basic(Vec<chart::Item>), HighLevel(chart::Graph) } }
}

fn chart_bound() {
    implements! { chart::Bound: AutoTraits + Clone + Debug + Display + Eq + PartialEq }
    variants! { chart::Bound { Count(u64), Infinite, Expression(String) } }
}

fn chart_bounds() {
    implements! { chart::Bounds: AutoTraits + Clone + Debug + Display + Eq + PartialEq }
    fields! { chart::Bounds { lower: chart::Bound, upper: chart::Bound } }
}

fn chart_chart() {
    implements! { chart::Chart: AutoTraits + Clone + Debug }
    fields! { chart::Chart {
        source: Arc<msc_syntax::Source>, name: chart::Name, span: msc_syntax::Span,
        instances: Vec<chart::Instance>, events: Vec<chart::Event>, messages: Vec<chart::Message>,
        orderings: Vec<chart::Ordering>, time_constraints: Vec<chart::TimeConstraint>,
        body: chart::Body, ..
    } }
    let _: fn(&chart::Chart, msc_syntax::Span) -> msc_syntax::Place = chart::Chart::place;
    fn for_each_condition<'chart>(
        it: &'chart chart::Chart,
        visit: &mut impl FnMut(&'chart chart::Condition),
    ) {
        it.for_each_condition(visit)
    }
    fn for_each_target<'chart>(
        it: &'chart chart::Chart,
        visit: &mut impl FnMut(&'chart chart::Target),
    ) {
        it.for_each_target(visit)
    }
}

fn chart_condition() {
    implements! { chart::Condition: AutoTraits + Clone + Debug }
    fields! { chart::Condition {
        copies: Vec<msc_syntax::Span>, instances: chart::Cover, kind: chart::ConditionKind, ..
    } }
    let _: fn(&chart::Condition) -> Option<Verdict> = chart::Condition::verdict;
}

fn chart_condition_kind() {
    implements! { chart::ConditionKind: AutoTraits + Clone + Debug + Display }
    variants! { chart::ConditionKind {
        Set(Vec<chart::Name>), When(Vec<chart::Name>), WhenExpression(String), Otherwise,
        Probability(String),
    } }
}

fn chart_coregion() {
    implements! { chart::Coregion: AutoTraits + Clone + Debug }
    fields! { chart::Coregion {
        span: msc_syntax::Span, instance: chart::InstanceId, events: Vec<chart::EventId>, ..
    } }
}

fn chart_event() {
    implements! { chart::Event: AutoTraits + Clone + Debug }
    fields! { chart::Event {
        span: msc_syntax::Span, instance: chart::InstanceId, kind: chart::EventKind,
        label: Option<chart::Name>, ..
    } }
    let _: fn(&chart::Event) -> Option<&chart::MessageEnd> = chart::Event::message;
}

fn chart_event_kind() {
    implements! { chart::EventKind: AutoTraits + Clone + Debug }
    variants! { chart::EventKind {
        Message(chart::MessageEnd), Timer(chart::Timer), Action(String), Create(chart::InstanceId),
        Created, Stop,
    } }
}

fn chart_expression() {
    implements! { chart::Expression: AutoTraits + Clone + Debug + Display }
    fields! { chart::Expression { span: msc_syntax::Span, kind: chart::ExpressionKind, .. } }
    fn walk<'chart>(it: &'chart chart::Expression, visit: &mut impl FnMut(&'chart chart::Target)) {
        it.walk(visit)
    }
}

fn chart_expression_kind() {
    implements! { chart::ExpressionKind: AutoTraits + Clone + Debug }
    variants! { chart::ExpressionKind {
        Empty, Chart(Box<chart::Target>),
        Operation { operator: msc_syntax::tree::Operator, bounds: Option<chart::Bounds>, operands: Vec<chart::Expression> },
    } }
}

fn chart_frame() {
    implements! { chart::Frame: AutoTraits + Clone + Debug }
    fields! { chart::Frame {
        copies: Vec<msc_syntax::Span>, instances: chart::Cover,
        operator: msc_syntax::tree::Operator, bounds: Option<chart::Bounds>,
        name: Option<chart::Name>, operands: Vec<chart::Operand>, ..
    } }
}

fn chart_graph() {
    implements! { chart::Graph: AutoTraits + Clone + Debug }
    fields! { chart::Graph {
        span: msc_syntax::Span, first: Vec<usize>, nodes: Vec<chart::Node>, ..
    } }
    fn walk<'chart>(it: &'chart chart::Graph, visit: &mut impl FnMut(&'chart chart::Node)) {
        it.walk(visit)
    }
}

fn chart_instance() {
    implements! { chart::Instance: AutoTraits + Clone + Debug }
    fields! { chart::Instance {
        name: chart::Name, kind: Option<String>, denominator: Option<String>,
        axis: Option<msc_syntax::Span>, ..
    } }
}

fn chart_item() {
    implements! { chart::Item: AutoTraits + Clone + Debug }
    variants! { chart::Item {
        Event(chart::EventId), Coregion(Box<chart::Coregion>), Condition(Box<chart::Condition>),
        Frame(Box<chart::Frame>), Reference(Box<chart::Reference>),
    } }
}

fn chart_message() {
    implements! { chart::Message: AutoTraits + Clone + Debug }
    fields! { chart::Message {
        sends: smallvec::SmallVec<[chart::EventId; 1]>,
        receives: smallvec::SmallVec<[chart::EventId; 1]>, ..
    } }
}

fn chart_message_end() {
    implements! { chart::MessageEnd: AutoTraits + Clone + Debug }
    fields! { chart::MessageEnd {
        kind: msc_syntax::tree::MessageKind, name: chart::Name, instance_name: Option<chart::Name>,
        arguments: Option<msc_syntax::Span>, peer: chart::Peer, peer_span: msc_syntax::Span,
        via: Option<Box<chart::Name>>, ..
    } }
}

fn chart_name() {
    implements! { chart::Name: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { chart::Name { text: String, span: msc_syntax::Span } }
}

fn chart_node() {
    implements! { chart::Node: AutoTraits + Clone + Debug }
    fields! { chart::Node {
        span: msc_syntax::Span, name: chart::Name, kind: chart::NodeKind, successors: Vec<usize>, ..
    } }
}

fn chart_node_kind() {
    implements! { chart::NodeKind: AutoTraits + Clone + Debug }
    variants! { chart::NodeKind {
        Reference(chart::Expression), Condition(chart::Condition), Connect, Final, Text(String),
        Frame { operator: msc_syntax::tree::Operator, bounds: Option<chart::Bounds>, operands: Vec<chart::Graph> },
    } }
}

fn chart_operand() {
    implements! { chart::Operand: AutoTraits + Clone + Debug }
    fields! { chart::Operand { head: msc_syntax::Span, items: Vec<chart::Item>, .. } }
}

fn chart_ordering() {
    implements! { chart::Ordering: AutoTraits + Clone + Copy + Debug }
    fields! { chart::Ordering {
        earlier: chart::EventId, later: chart::EventId, span: msc_syntax::Span, ..
    } }
}

fn chart_peer() {
    implements! { chart::Peer: AutoTraits + Clone + Debug + Eq + PartialEq }
    variants! { chart::Peer {
        Instance(chart::InstanceId), Environment, LostOrFound(Option<chart::InstanceId>),
        Reference(String), Inline(String), Unknown,
    } }
}

fn chart_reference() {
    implements! { chart::Reference: AutoTraits + Clone + Debug }
    fields! { chart::Reference {
        copies: Vec<msc_syntax::Span>, instances: chart::Cover, name: Option<chart::Name>,
        expression: chart::Expression, ..
    } }
}

fn chart_target() {
    implements! { chart::Target: AutoTraits + Clone + Debug }
    fields! { chart::Target { name: chart::Name, .. } }
}

fn chart_time_constraint() {
    implements! { chart::TimeConstraint: AutoTraits + Clone + Copy + Debug }
    fields! { chart::TimeConstraint {
        event: chart::EventId, target: Option<chart::EventId>, interval: msc_syntax::Span,
        span: msc_syntax::Span, ..
    } }
}

fn chart_timer() {
    implements! { chart::Timer: AutoTraits + Clone + Debug }
    fields! { chart::Timer {
        kind: msc_syntax::tree::TimerKind, name: String, duration: Option<msc_syntax::Span>, ..
    } }
}

fn play_clock_bound() {
    implements! { play::ClockBound: AutoTraits + Clone + Debug + Eq + PartialEq }
    fields! { play::ClockBound { clock: String, earliest: Duration, latest: Option<Duration>, .. } }
}

fn play_direction() {
    implements! {
        play::Direction: AutoTraits + Clone + Copy + Debug + Eq + Hash + Ord + PartialEq
            + PartialOrd
    }
    variants! { play::Direction { Send, Receive, Timeout, .. } }
}

fn play_expectation() {
    implements! { play::Expectation<'static>: AutoTraits + Clone + Copy + Debug + Display }
    fn label<'a>(it: &play::Expectation<'a>) -> u32 {
        it.label()
    }
    fn events<'a>(it: &play::Expectation<'a>) -> impl Iterator<Item = u32> + use<'a> {
        it.events()
    }
    fn direction<'a>(it: &play::Expectation<'a>) -> play::Direction {
        it.direction()
    }
    fn port<'a>(it: &play::Expectation<'a>) -> &'a str {
        it.port()
    }
    fn name<'a>(it: &play::Expectation<'a>) -> &'a str {
        it.name()
    }
    fn arguments<'a>(
        it: &play::Expectation<'a>,
    ) -> Option<&'a [msc_syntax::value::Argument<msc_syntax::value::Template>]> {
        it.arguments()
    }
    fn bindings<'a>(it: &play::Expectation<'a>) -> &'a msc_syntax::value::Bindings {
        it.bindings()
    }
    fn place<'a>(it: &play::Expectation<'a>) -> &'a msc_syntax::Place {
        it.place()
    }
    fn timing<'a>(it: &play::Expectation<'a>) -> play::Timing<'a> {
        it.timing()
    }
    fn clock_bounds<'a>(it: &play::Expectation<'a>) -> Vec<play::ClockBound> {
        it.clock_bounds()
    }
    fn clocks_restarted<'a>(it: &play::Expectation<'a>) -> Vec<String> {
        it.clocks_restarted()
    }
    fn best_verdict<'a>(it: &play::Expectation<'a>) -> Option<Verdict> {
        it.best_verdict()
    }
    fn after<'a>(
        it: &play::Expectation<'a>,
        values: &[msc_syntax::value::Argument<msc_syntax::value::Value>],
    ) -> Result<play::Progress, msc_syntax::value::Mismatch> {
        it.after(values)
    }
    fn after_any<'a>(it: &play::Expectation<'a>) -> play::Progress {
        it.after_any()
    }
}

fn play_outlook() {
    implements! { play::Outlook<'static>: AutoTraits + Debug }
    fn expectations<'s, 'a>(
        it: &'s play::Outlook<'a>,
    ) -> impl Iterator<Item = play::Expectation<'s>> + Clone {
        it.expectations()
    }
    fn find<'s, 'a>(it: &'s play::Outlook<'a>, label: u32) -> Option<play::Expectation<'s>> {
        it.find(label)
    }
    fn verdict<'a>(it: &play::Outlook<'a>) -> Option<(Verdict, &'a msc_syntax::Place)> {
        it.verdict()
    }
    fn sut_may_be_idle<'a>(it: &play::Outlook<'a>) -> Result<bool, TooComplex> {
        it.sut_may_be_idle()
    }
    fn slack<'a>(it: &play::Outlook<'a>) -> Option<Duration> {
        it.slack()
    }
}

fn play_progress() {
    implements! { play::Progress: AutoTraits + Clone + Debug + Eq + Hash + PartialEq }
    let _: fn(&mut play::Progress, Duration) = play::Progress::elapse;
    let _: fn(&play::Progress) -> usize = play::Progress::size;
}

fn play_timing() {
    implements! {
        play::Timing<'static>: AutoTraits + Clone + Copy + Debug + Default + Eq + PartialEq
    }
    fields! { play::Timing<'static> {
        opens_in: Duration, closes_in: Option<Duration>, is_overdue: bool,
        patience: Option<Duration>, place: Option<&'static msc_syntax::Place>, ..
    } }
    const _: Duration = play::Timing::TICK;
    fn is_open<'a>(it: &play::Timing<'a>) -> bool {
        it.is_open()
    }
}

fn pomset_order_error() {
    implements! {
        pomset::OrderError: AutoTraits + Clone + Copy + Debug + Display + Eq + PartialEq
            + std::error::Error
    }
    variants! { pomset::OrderError { UnknownEvent(usize), Cycle, .. } }
}

fn pomset_pomset() {
    implements! { pomset::Pomset<String>: AutoTraits + Clone + Debug + Eq + Hash + PartialEq }
    fn is_prefix_of<L: Eq + Hash>(it: &pomset::Pomset<L>, other: &pomset::Pomset<L>) -> bool {
        it.is_prefix_of(other)
    }
    fn is_less_sequential_than<L: Eq + Hash>(
        it: &pomset::Pomset<L>,
        other: &pomset::Pomset<L>,
    ) -> bool {
        it.is_less_sequential_than(other)
    }
    fn linearisations<L: Clone + Eq + Hash>(
        it: &pomset::Pomset<L>,
    ) -> impl Iterator<Item = Vec<L>> + '_ {
        it.linearisations()
    }
    fn new<L>(
        labels: Vec<L>,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<pomset::Pomset<L>, pomset::OrderError> {
        pomset::Pomset::new(labels, edges)
    }
    fn empty<L>() -> pomset::Pomset<L> {
        pomset::Pomset::empty()
    }
    fn letter<L>(label: L) -> pomset::Pomset<L> {
        pomset::Pomset::letter(label)
    }
    fn string<L>(labels: impl IntoIterator<Item = L>) -> pomset::Pomset<L> {
        pomset::Pomset::string(labels)
    }
    fn labels<L>(it: &pomset::Pomset<L>) -> &[L] {
        it.labels()
    }
    fn len<L>(it: &pomset::Pomset<L>) -> usize {
        it.len()
    }
    fn is_empty<L>(it: &pomset::Pomset<L>) -> bool {
        it.is_empty()
    }
    fn covering_edges<L>(it: &pomset::Pomset<L>) -> impl Iterator<Item = (usize, usize)> + '_ {
        it.covering_edges()
    }
    fn precedes<L>(it: &pomset::Pomset<L>, earlier: usize, later: usize) -> bool {
        it.precedes(earlier, later)
    }
    fn are_concurrent<L>(it: &pomset::Pomset<L>, a: usize, b: usize) -> bool {
        it.are_concurrent(a, b)
    }
    fn map<L, M>(it: &pomset::Pomset<L>, relabel: impl FnMut(&L) -> M) -> pomset::Pomset<M> {
        it.map(relabel)
    }
    fn weak_sequence<L: Clone + Eq>(
        it: &pomset::Pomset<L>,
        next: &pomset::Pomset<L>,
        dependence: impl Fn(&L, &L) -> bool,
    ) -> pomset::Pomset<L> {
        it.weak_sequence(next, dependence)
    }
    fn unsequentialised<L: Clone + Eq>(
        it: &pomset::Pomset<L>,
        dependence: impl Fn(&L, &L) -> bool,
    ) -> pomset::Pomset<L> {
        it.unsequentialised(dependence)
    }
    fn is_consistent<L: Clone + Eq>(
        it: &pomset::Pomset<L>,
        dependence: impl Fn(&L, &L) -> bool,
    ) -> bool {
        it.is_consistent(dependence)
    }
    fn restricted<L: Clone + Eq>(
        it: &pomset::Pomset<L>,
        alphabet: impl Fn(&L) -> bool,
    ) -> pomset::Pomset<L> {
        it.restricted(alphabet)
    }
    fn prefixes<L: Clone + Eq + Hash>(it: &pomset::Pomset<L>) -> HashSet<pomset::Pomset<L>> {
        it.prefixes()
    }
}

fn functions() {
    let _: fn(&msc_syntax::Parsed, &dyn Neighbours, &Options) -> Checked = check;
    let _: fn(&msc_syntax::Parsed, &Options) -> Checked = check_alone;
    let _: fn(&msc_syntax::Parsed) -> BTreeSet<&str> = foreign_references;
    let _: fn(&str) -> bool = may_reference;
    fn branches(
        file: &msc_syntax::Parsed,
        neighbours: &dyn Neighbours,
        options: &Options,
    ) -> Result<impl Iterator<Item = Branch> + use<>, Vec<msc_syntax::Diagnostic>> {
        msc_semantics::branches(file, neighbours, options)
    }
    fn defined_charts(file: &msc_syntax::Parsed) -> impl Iterator<Item = &str> {
        msc_semantics::defined_charts(file)
    }
}

fn chart_functions() {
    fn walk<'chart>(items: &'chart [chart::Item], visit: &mut impl FnMut(&'chart chart::Item)) {
        chart::walk(items, visit)
    }
}

fn play_functions() {
    let _: fn(&str) -> Cow<'_, str> = play::written_name;
}

fn aliases() {
    let _: fn(chart::Cover) -> Arc<[chart::InstanceId]> = |it| it;
    let _: fn(chart::EventId) -> usize = |it| it;
    let _: fn(chart::InstanceId) -> usize = |it| it;
    let _: fn(chart::MessageKind) -> msc_syntax::tree::MessageKind = |it| it;
    let _: fn(chart::Operator) -> msc_syntax::tree::Operator = |it| it;
    let _: fn(chart::TimerKind) -> msc_syntax::tree::TimerKind = |it| it;
}
