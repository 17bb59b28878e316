//! Draws a [`Sequence`], row by row.

mod events;
mod painter;

use super::canvas::Canvas;
use super::links::{self, PlacedRow};
use super::sequence::{Row, RowKind, Sequence, Side, Symbol};
use painter::Painter;

pub(super) fn draw(sequence: &Sequence) -> Canvas {
    let mut painter = Painter::new(sequence);
    painter.first_heads();
    let rows = sequence.rows.iter().map(|it| row(&mut painter, it));
    let rows: Vec<_> = rows.collect();
    painter.axes(&rows);

    let mut canvas = painter.canvas;
    links::draw(&mut canvas, &sequence.links, &painter.columns, &rows);
    let frame = canvas.enclose(&sequence.title);
    for (event, side, symbol) in painter.environment {
        let border = match side {
            Side::Left => (frame.left, event.1),
            Side::Right => (frame.right, event.1),
        };
        match symbol {
            Symbol::ToEnvironment => canvas.arrow("", &[event, border]),
            _ => canvas.arrow("", &[border, event]),
        }
    }
    canvas
}

fn row<'a>(painter: &mut Painter<'a>, row: &'a Row) -> PlacedRow {
    let placed = match row.kind {
        RowKind::Message(arrow, ref label) => painter.message(arrow, label),
        RowKind::Beside(axis, side, symbol, ref label) => match symbol {
            Symbol::StartTimer
            | Symbol::StopTimer
            | Symbol::Timeout
            | Symbol::Remark
            | Symbol::Time => painter.timer(axis, side, symbol, label),
            _ => painter.arrow(axis, side, symbol, label),
        },
        RowKind::Across(ref axes, shape, ref text) => painter.across(axes, shape, text),
        RowKind::Point(axis) => painter.point(axis),
        RowKind::Stop(axis) => painter.stop(axis),
        RowKind::Head { axis, creator } => painter.created(axis, creator),
        RowKind::Open(first, last, ref title, class) => {
            return painter.open(first, last, title, class);
        }
        RowKind::NextOperand => return painter.next_operand(),
        RowKind::Close => painter.close(),
    };
    painter.end_row(placed.area, row.mark);
    placed
}
