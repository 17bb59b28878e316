//! Turns the run of a finding into rows: its ports, and one axis for the SUT.

use itertools::Itertools;
use msc_semantics::value::show_duration;
use tp_validity::{Action, DeviationKind, Finding, Message};

use super::canvas::Text;
use super::sequence::{Arrow, Axis, AxisId, RowKind, Sequence, Shape, Side, Symbol};

/// Of a long run, this many steps at its start, at its end and around a deviation are drawn.
const KEPT_STEPS: usize = 12;
/// This many of the purpose's ports get an axis even if no message of the run uses them.
const MAX_IDLE_PORTS: usize = 8;

pub(super) fn sequence(ports: &[String], finding: &Finding) -> Sequence {
    let deviation = finding.deviation.as_ref();
    let is_kept = |&(index, _): &(usize, &Action)| {
        let near = |place: usize| index.abs_diff(place) <= KEPT_STEPS;
        near(0) || near(finding.trace.len()) || deviation.is_some_and(|it| near(it.at))
    };
    let kept: Vec<_> = finding.trace.iter().enumerate().filter(is_kept).collect();
    let actions = kept.iter().map(|it| it.1).chain(&finding.faulty_action);
    let mut run = Run::new(ports, actions.filter_map(message));

    let is_silence = deviation.is_some_and(|it| it.kind == DeviationKind::Silence);
    let mut pending = deviation.map(|it| it.at);
    let mut next = 0;
    for (index, action) in kept {
        if index > next {
            run.remark(&format!("... {} more steps ...", index - next), None);
        }
        next = index + 1;
        let deviates = is_silence || matches!(action, Action::Receive(_));
        let deviates = pending.take_if(|at| deviates && index >= *at).is_some();
        if deviates && is_silence {
            run.remark("falls silent", Some("deviation"));
        }
        run.add(action, (deviates && !is_silence).then_some("deviation"));
    }
    if is_silence && pending.is_some() {
        run.remark("falls silent", Some("deviation"));
    }
    match &finding.faulty_action {
        Some(action) => run.add(action, Some("fault")),
        None if finding.did.is_empty() => run.end_with(finding.code),
        None => run.end_with(&finding.did),
    }
    run.sequence
}

struct Run<'a> {
    ports: Vec<&'a str>,
    sequence: Sequence,
}

impl<'a> Run<'a> {
    fn new(declared: &'a [String], messages: impl Iterator<Item = &'a Message>) -> Self {
        let declared = declared.iter().take(MAX_IDLE_PORTS);
        let ports = declared.chain(messages.map(|message| &message.port));
        let ports = ports.map(String::as_str).unique().collect_vec();
        let axis = |name: &str, is_port| Axis {
            name: Some(Text::new(name)),
            kind: Text::default(),
            is_port,
        };
        let axes = ports.iter().map(|port| axis(port, true));
        let sequence = Sequence {
            title: "run".to_owned(),
            axes: axes.chain([axis("SUT", false)]).collect(),
            ..Sequence::default()
        };
        Self { ports, sequence }
    }

    fn sut(&self) -> AxisId {
        self.ports.len()
    }

    fn add(&mut self, action: &Action, mark: Option<&'static str>) {
        let Some(message) = message(action) else {
            let text = match action {
                Action::Elapse(time) => format!("{} later", show_duration(*time)),
                _ => action.to_string(),
            };
            return self.remark(&text, mark);
        };
        let port = self.ports.iter().position(|&it| it == message.port);
        let port = port.unwrap_or(0);
        let (from, to) = match action {
            Action::Send(_) => (port, self.sut()),
            _ => (self.sut(), port),
        };
        let (name, arguments) = (&message.name, &message.arguments);
        let label = match arguments[..] {
            [] => Text::new(name),
            _ => Text::new(&format!("{name}({})", arguments.iter().join(", "))),
        };
        let is_reply = false;
        let arrow = Arrow { from, to, is_reply };
        self.sequence.push(RowKind::Message(arrow, label), mark);
    }

    fn remark(&mut self, text: &str, mark: Option<&'static str>) {
        let remark = RowKind::Beside(self.sut(), Side::Right, Symbol::Remark, Text::new(text));
        self.sequence.push(remark, mark);
    }

    fn end_with(&mut self, what: &str) {
        let axes = (0..self.sut().max(1)).collect();
        let row = RowKind::Across(axes, Shape::Action, Text::new(&what.replace('`', "")));
        self.sequence.push(row, Some("fault"));
    }
}

fn message(action: &Action) -> Option<&Message> {
    match action {
        Action::Send(message) | Action::Receive(message) => Some(message),
        _ => None,
    }
}
