//! Pictures in the notation of Z.120.
//!
//! A basic chart becomes a `Sequence` of rows, each with a band of the picture to itself, and the
//! gaps between axes are as wide as their labels. That is why no two labels can overlap.

mod appearance;
mod canvas;
mod columns;
mod draw;
mod frame_times;
mod from_chart;
mod from_run;
mod hmsc;
mod lanes;
mod links;
mod schedule;
mod sequence;

use itertools::Itertools;
use msc_semantics::CheckedChart;
use msc_semantics::chart::{Body, Chart, Item, Operand};
use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Label, Span};
use tp_validity::Finding;

use canvas::Canvas;

/// The rules for every picture. A page that holds several has them once.
pub(crate) const STYLE: &str = include_str!("style.css");

/// The error `limit-exceeded`, if the picture of these charts may not fit in memory.
pub fn check_size(charts: &[CheckedChart]) -> Result<(), Box<Diagnostic>> {
    const MAX_SYMBOLS: usize = 500_000;
    const MAX_BYTES: usize = 24 << 20;
    let (mut symbols, mut bytes) = (0, 0);
    for chart in charts {
        let model = &chart.model;
        bytes += model.span.range().len();
        symbols += 1 + model.instances.len() + model.events.len();
        symbols += match &model.body {
            Body::Basic(items) => count_boxes(items),
            Body::HighLevel(graph) => graph.nodes.len(),
        };
        if symbols > MAX_SYMBOLS || bytes > MAX_BYTES {
            let message = format!(
                "a picture can have {MAX_SYMBOLS} symbols, from {} MiB of text, at most",
                MAX_BYTES >> 20
            );
            let error = LIMIT_EXCEEDED.error(message, chart.place.clone());
            let help = "draw one chart with `--chart NAME`, or split this one with references";
            return Err(Box::new(error.with_help(help)));
        }
    }
    Ok(())
}

/// Draws charts, one below the other, as an SVG document that needs no other file.
pub fn render(charts: &[CheckedChart]) -> String {
    let draw = |chart: &CheckedChart| draw_chart(&chart.model, &chart.ports, &[]);
    let title = format!("msc {}", charts.iter().map(|it| &it.name).join(", "));
    stack(charts.iter().map(draw)).finish(&title, &format!("<style>\n{STYLE}</style>\n"))
}

/// A purpose and some of its parts without [`STYLE`], with what `labels` point at marked.
pub(crate) fn purpose(charts: &[&Chart], ports: &[String], labels: &[&Label]) -> String {
    let draw = |chart: &&Chart| {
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
    let in_operand = |it: &Operand| 1 + count_boxes(&it.items);
    let count = |item: &Item| match item {
        Item::Event(_) => 0,
        Item::Frame(frame) => frame.operands.iter().map(in_operand).sum(),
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
            let mut canvas = hmsc::draw(body, &frame_times::FrameTimes::of(chart), marked);
            canvas.enclose(&format!("msc {}", chart.name.text));
            canvas
        }
    }
}
