//! Pictures in the notation of Z.120.
//!
//! A basic chart becomes a `Sequence` of rows, each with a band of the picture to itself, and the
//! gaps between axes are as wide as their labels. That is why no two labels can overlap.

mod canvas;
mod columns;
mod draw;
mod from_chart;
mod from_run;
mod graph;
mod lanes;
mod links;
mod schedule;
mod sequence;

use std::sync::Arc;

use msc_semantics::CheckedChart;
use msc_semantics::chart::{Body, Bounds, Chart, Condition, Item, Operator};
use msc_syntax::{Diagnostic, Label, Span};
use tp_validity::Finding;

use canvas::{Area, Canvas, Layer, Text};

/// The rules for every picture. A page that holds several has them once.
pub(crate) const STYLE: &str = include_str!("style.css");

/// The error `limit-exceeded`, if the picture of these charts may not fit in memory.
pub fn check_size(charts: &[CheckedChart]) -> Result<(), Box<Diagnostic>> {
    const MOST_SYMBOLS: usize = 500_000;
    const MOST_BYTES: usize = 24 << 20;
    let (mut symbols, mut bytes) = (0, 0);
    for chart in charts {
        let model = &chart.model;
        bytes += model.span.range().len();
        symbols += 1 + model.instances.len() + model.events.len();
        symbols += match &model.body {
            Body::Basic(items) => count_boxes(items),
            Body::HighLevel(graph) => graph.nodes.len(),
        };
        if symbols > MOST_SYMBOLS || bytes > MOST_BYTES {
            let message = format!(
                "a picture can have {MOST_SYMBOLS} symbols, from {} MiB of text, at most",
                MOST_BYTES >> 20
            );
            let error = Diagnostic::error("limit-exceeded", message, chart.place.clone());
            let help = "draw one chart with `--chart NAME`, or split this one with references";
            return Err(Box::new(error.with_help(help)));
        }
    }
    Ok(())
}

/// Draws charts, one below the other, as an SVG document that needs no other file.
pub fn render(charts: &[CheckedChart]) -> String {
    let canvas = stack(
        charts
            .iter()
            .map(|it| draw_chart(&it.model, &it.ports, &[])),
    );
    let names: Vec<_> = charts.iter().map(|chart| chart.name.as_str()).collect();
    let title = format!("msc {}", names.join(", "));
    canvas.finish(&title, &format!("<style>\n{STYLE}</style>\n"))
}

/// A purpose and some of its parts without [`STYLE`], with what `labels` point at marked.
pub(crate) fn purpose(charts: &[Arc<Chart>], ports: &[String], labels: &[&Label]) -> String {
    let draw = |chart: &Arc<Chart>| {
        let places = labels.iter().map(|label| &label.place);
        let here = places.filter(|place| place.source.name() == chart.source.name());
        draw_chart(chart, ports, &here.map(|it| it.span).collect::<Vec<_>>())
    };
    stack(charts.iter().map(draw)).finish("the purpose", "")
}

/// The run of a finding without [`STYLE`], with the step marked at which it leaves the purpose.
pub(crate) fn run(ports: &[String], finding: &Finding) -> String {
    draw::draw(&from_run::sequence(ports, finding)).finish("the failing run", "")
}

/// The coregions, conditions, references and operands.
fn count_boxes(items: &[Item]) -> usize {
    let count = |item: &Item| match item {
        Item::Event(_) => 0,
        Item::Frame(frame) => frame
            .operands
            .iter()
            .map(|it| 1 + count_boxes(&it.items))
            .sum(),
        _ => 1,
    };
    items.iter().map(count).sum()
}

fn stack(drawings: impl Iterator<Item = Canvas>) -> Canvas {
    let mut canvas = Canvas::default();
    let mut top = 0;
    for drawing in drawings {
        canvas.place(drawing, (0, top));
        top = canvas.bounds().bottom + 24;
    }
    canvas
}

fn draw_chart(chart: &Chart, ports: &[String], marked: &[Span]) -> Canvas {
    match &chart.body {
        Body::Basic(items) => draw::draw(&from_chart::sequence(chart, items, ports, marked)),
        Body::HighLevel(body) => {
            let mut canvas = graph::draw(body, marked);
            enclose(&mut canvas, &format!("msc {}", chart.name.text));
            canvas
        }
    }
}

/// Draws the chart's frame and name around all that is there, and returns the frame.
fn enclose(canvas: &mut Canvas, title: &str) -> Area {
    let title = Text::new(title);
    let mut frame = canvas.bounds().grown(20);
    frame.top -= title.height();
    frame.right = frame.right.max(frame.left + title.width + 16);
    let centre = (
        frame.left + 8 + title.width / 2,
        frame.top + 6 + title.height() / 2,
    );
    canvas.text("title", &title, centre);
    canvas.rectangle(Layer::Axes, "", frame, 0);
    frame
}

fn frame_title(operator: Operator, bounds: Option<&Bounds>) -> Text {
    match bounds {
        Some(bounds) => Text::new(&format!("{} {bounds}", operator.keyword())),
        None => Text::new(operator.keyword()),
    }
}

/// The class that colours a condition.
fn condition_class(condition: &Condition) -> &'static str {
    condition.verdict().map_or("box", |verdict| verdict.name())
}

fn is_marked(marked: &[Span], span: Span) -> bool {
    marked
        .iter()
        .any(|mark| (span.start..span.end).contains(&mark.start))
}
