//! What a picture says about the time constraints on frames, references and nodes.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use msc_semantics::chart::{self, Body, Chart, EventId, FrameConstraint, FramePart, Item, Moment};
use msc_syntax::Span;

use super::canvas::Text;

/// The constraints as text, by what they are written on.
#[derive(Default)]
pub(super) struct FrameTimes {
    pub of_events: HashMap<EventId, Vec<(String, Span)>>,
    of_frames: HashMap<Span, Vec<String>>,
    /// The frames that a constraint names. Their names have to be shown.
    named: HashSet<Span>,
}

impl FrameTimes {
    pub fn of(chart: &Chart) -> Self {
        let mut times = Self::default();
        if chart.frame_constraints.is_empty() {
            return times;
        }
        let names = frame_names(chart);
        for constraint in &chart.frame_constraints {
            let target = constraint.target.filter(|_| !constraint.is_duration());
            times.named.extend(target.and_then(Moment::frame));
            let target = target.and_then(|target| match target {
                Moment::Event(event) => Some(chart.events[event].label.as_ref()?.text.clone()),
                _ => Some(format!(
                    "{} {}",
                    keyword(target),
                    names.get(&target.frame()?)?
                )),
            });
            let remark = (text(chart, constraint, target), constraint.interval);
            match (constraint.subject, constraint.subject.frame()) {
                (Moment::Event(event), _) => times.of_events.entry(event).or_default().push(remark),
                (_, Some(frame)) => times.of_frames.entry(frame).or_default().push(remark.0),
                _ => {}
            }
        }
        times
    }

    /// The `lines` of a frame, with its name in front if a constraint needs that, and its own
    /// constraints below.
    pub fn caption(&self, frame: Span, name: Option<&chart::Name>, mut lines: Vec<String>) -> Text {
        if let (Some(name), Some(first)) = (name, lines.first_mut())
            && self.named.contains(&frame)
        {
            *first = format!("{}: {first}", name.text);
        }
        // Each copy of a frame may repeat them.
        let own = self.of_frames.get(&frame).into_iter().flatten().unique();
        let texts = lines.iter().chain(own).map(|line| Text::new(line));
        texts.fold(Text::default(), Text::above)
    }
}

fn text(chart: &Chart, constraint: &FrameConstraint, target: Option<String>) -> String {
    let keyword = match constraint.is_duration() {
        true => "time",
        false => keyword(constraint.subject),
    };
    let interval = &chart.source.text()[constraint.interval.range()];
    let words = [Some(keyword), target.as_deref(), Some(interval)];
    words.into_iter().flatten().join(" ")
}

fn keyword(moment: Moment) -> &'static str {
    match moment {
        Moment::Frame(_, FramePart::First) => "top",
        Moment::Frame(_, FramePart::Last) => "bottom",
        _ => "time",
    }
}

fn frame_names(chart: &Chart) -> HashMap<Span, String> {
    let mut names = HashMap::new();
    match &chart.body {
        Body::Basic(items) => chart::walk(items, &mut |item| match item {
            Item::Frame(it) => {
                names.extend(
                    it.name
                        .as_ref()
                        .map(|name| (it.copies[0], name.text.clone())),
                );
            }
            Item::Reference(it) => {
                let own = it.name.as_ref().map(|name| name.text.clone());
                names.insert(
                    it.copies[0],
                    own.unwrap_or_else(|| it.expression.to_string()),
                );
            }
            _ => {}
        }),
        Body::HighLevel(graph) => graph.walk(&mut |node| {
            names.insert(node.span, node.name.text.clone());
        }),
    }
    names
}
