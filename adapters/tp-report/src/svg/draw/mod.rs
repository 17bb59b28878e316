//! Draws a [`Sequence`], row by row.

mod events;

use super::canvas::{Area, Canvas, Layer, Point, Text, tab_size};
use super::columns::{Columns, FRAME_PADDING, OVERHANG, half_head};
use super::links::{self, PlacedRow};
use super::sequence::{AxisId, Row, RowKind, Sequence, Side, Symbol};

/// The free room below each row.
const ROW_SPACING: i64 = 12;

struct Painter<'a> {
    sequence: &'a Sequence,
    columns: Columns,
    canvas: Canvas,
    /// The top of the next row.
    y: i64,
    open_frames: Vec<OpenFrame<'a>>,
    /// Where each axis starts, once its head is drawn, and where it ends if it is stopped.
    axis_tops: Vec<Option<i64>>,
    axis_stops: Vec<Option<i64>>,
    /// The arrows to and from the chart's frame, which is the last thing to be known.
    environment: Vec<(Point, Side, Symbol)>,
}

struct OpenFrame<'a> {
    title: &'a Text,
    /// Grows with all that is drawn inside.
    area: Area,
    separators: Vec<i64>,
}

pub(super) fn draw(sequence: &Sequence) -> Canvas {
    let mut painter = Painter {
        sequence,
        columns: Columns::of(sequence),
        canvas: Canvas::default(),
        y: 0,
        open_frames: Vec::new(),
        axis_tops: vec![None; sequence.axes.len()],
        axis_stops: vec![None; sequence.axes.len()],
        environment: Vec::new(),
    };
    painter.first_heads();
    let rows: Vec<_> = sequence.rows.iter().map(|row| painter.row(row)).collect();
    painter.axes(&rows);
    links::draw(
        &mut painter.canvas,
        &sequence.links,
        &painter.columns,
        &rows,
    );

    let mut canvas = painter.canvas;
    let frame = super::enclose(&mut canvas, &sequence.title);
    for (event, side, symbol) in painter.environment {
        let border = (
            if side == Side::Left {
                frame.left
            } else {
                frame.right
            },
            event.1,
        );
        let is_send = symbol == Symbol::ToEnvironment;
        canvas.arrow(
            "",
            &if is_send {
                [event, border]
            } else {
                [border, event]
            },
        );
    }
    canvas
}

impl<'a> Painter<'a> {
    fn first_heads(&mut self) {
        let axes = &self.sequence.axes;
        let mut is_created = vec![false; axes.len()];
        for row in &self.sequence.rows {
            if let RowKind::Head { axis, .. } = row.kind {
                is_created[axis] = true;
            }
        }
        let first: Vec<_> = (0..axes.len()).filter(|&axis| !is_created[axis]).collect();
        let bottom = first
            .iter()
            .map(|&it| self.head_height(it))
            .max()
            .unwrap_or(0);
        for axis in first {
            self.head(axis, bottom - self.head_height(axis));
        }
        self.y = bottom + ROW_SPACING;
    }

    fn head_height(&self, axis: AxisId) -> i64 {
        let axis = &self.sequence.axes[axis];
        axis.name
            .as_ref()
            .map_or(0, |name| name.height() + axis.kind.height() + 10)
    }

    fn head(&mut self, id: AxisId, top: i64) -> Area {
        let (axis, x) = (&self.sequence.axes[id], self.columns.x[id]);
        let area = Area::new(
            x - half_head(axis),
            top,
            x + half_head(axis),
            top + self.head_height(id),
        );
        if let Some(name) = &axis.name {
            self.canvas.rectangle(
                Layer::Shapes,
                if axis.is_port { "port" } else { "box" },
                area,
                0,
            );
            self.canvas
                .text("title", name, (x, top + 5 + name.height() / 2));
            self.canvas.text(
                "faint",
                &axis.kind,
                (x, area.bottom - 5 - axis.kind.height() / 2),
            );
            self.axis_tops[id].get_or_insert(area.bottom);
        }
        area
    }

    fn row(&mut self, row: &'a Row) -> PlacedRow {
        let top = self.y;
        let (placed, area) = match &row.kind {
            RowKind::Message {
                from,
                to,
                label,
                is_reply,
            } => self.message(*from, *to, label, *is_reply),
            RowKind::Beside {
                axis,
                side,
                symbol,
                label,
            } if symbol.is_arrow() => self.lone_arrow(*axis, *side, *symbol, label),
            RowKind::Beside {
                axis,
                side,
                symbol,
                label,
            } => self.sign(*axis, *side, *symbol, label),
            RowKind::Across { axes, shape, text } => self.across(axes, *shape, text),
            RowKind::Point(axis) => clear(Area::around((self.columns.x[*axis], top + 5), 12, 5)),
            RowKind::Stop(axis) => self.stop(*axis),
            RowKind::Head { axis, creator } => self.created(*axis, *creator),
            RowKind::Open { first, last, title } => return self.open(*first, *last, title),
            RowKind::NextOperand => {
                self.open_frames
                    .last_mut()
                    .into_iter()
                    .for_each(|it| it.separators.push(top));
                self.y += ROW_SPACING;
                return PlacedRow {
                    y: top,
                    obstacle: None,
                };
            }
            RowKind::Close => self.close(),
        };
        if let Some(class) = row.mark {
            self.canvas.rectangle(Layer::Marks, class, area.grown(5), 5);
        }
        if let Some(frame) = self.open_frames.last_mut() {
            frame.area = frame.area.union(area.grown(FRAME_PADDING));
        }
        self.y = area.bottom + ROW_SPACING;
        placed
    }

    fn open(&mut self, first: AxisId, last: AxisId, title: &'a Text) -> PlacedRow {
        let (top, (width, height)) = (self.y, tab_size(title));
        let left = self.columns.x[first] - width - 6;
        let area = Area::new(left, top, self.columns.x[last] + OVERHANG, top + height);
        self.open_frames.push(OpenFrame {
            title,
            area,
            separators: Vec::new(),
        });
        self.y += height + 6;
        // The corner moves left if the frame grows, so all on that side counts as taken.
        let obstacle = Some(Area::new(
            i64::from(i32::MIN),
            top,
            left + width,
            top + height,
        ));
        PlacedRow { y: top, obstacle }
    }

    fn close(&mut self) -> (PlacedRow, Area) {
        let Some(OpenFrame {
            title,
            mut area,
            separators,
        }) = self.open_frames.pop()
        else {
            return clear(Area::new(0, self.y, 0, self.y));
        };
        area.bottom = self.y;
        self.canvas.frame(area, title);
        for y in separators {
            self.canvas.line(
                Layer::Axes,
                "frame dashed",
                &[(area.left, y), (area.right, y)],
            );
        }
        clear(area)
    }

    fn axes(&mut self, rows: &[PlacedRow]) {
        let bottom = self.y + 4;
        for (axis, &x) in self.columns.x.iter().enumerate() {
            let Some(top) = self.axis_tops[axis] else {
                continue;
            };
            let stop = self.axis_stops[axis];
            self.canvas
                .line(Layer::Axes, "", &[(x, top), (x, stop.unwrap_or(bottom))]);
            if stop.is_none() {
                let end = Area::new(x - 22, bottom, x + 22, bottom + 5);
                self.canvas.rectangle(Layer::Shapes, "solid", end, 0);
            }
        }
        for coregion in &self.sequence.coregions {
            let x = self.columns.x[coregion.axis];
            let (top, bottom) = (
                rows[coregion.first_row].y - 11,
                rows[coregion.last_row].y + 9,
            );
            for class in ["erased", "dashed"] {
                self.canvas
                    .line(Layer::Axes, class, &[(x, top), (x, bottom)]);
            }
            for y in [top, bottom] {
                self.canvas.line(Layer::Axes, "", &[(x - 6, y), (x + 6, y)]);
            }
        }
    }
}

/// A row with no text.
fn clear(area: Area) -> (PlacedRow, Area) {
    let y = area.centre().1;
    (PlacedRow { y, obstacle: None }, area)
}
