//! The state of a drawing, and what spans several rows: heads, axes and frames.

use crate::svg::canvas::{Area, Canvas, Layer, Point, Text, tab_size};
use crate::svg::columns::{Columns, FRAME_PADDING, OVERHANG};
use crate::svg::links::PlacedRow;
use crate::svg::sequence::{AxisId, RowKind, Sequence, Side, Symbol};

/// The free room below each row.
const ROW_SPACING: i64 = 12;

pub(super) struct Painter<'a> {
    sequence: &'a Sequence,
    pub columns: Columns,
    pub canvas: Canvas,
    /// The top of the next row.
    pub y: i64,
    open_frames: Vec<OpenFrame<'a>>,
    /// Where each axis starts, once its head is drawn, and where it ends if it is stopped.
    axis_tops: Vec<Option<i64>>,
    axis_stops: Vec<Option<i64>>,
    /// The arrows to and from the chart's frame. They are drawn last, when its size is known.
    pub environment: Vec<(Point, Side, Symbol)>,
}

struct OpenFrame<'a> {
    title: &'a Text,
    class: &'a str,
    /// Grows with all that is drawn inside.
    area: Area,
    separators: Vec<i64>,
}

impl<'a> Painter<'a> {
    pub fn new(sequence: &'a Sequence) -> Self {
        Self {
            sequence,
            columns: Columns::of(sequence),
            canvas: Canvas::default(),
            y: 0,
            open_frames: Vec::new(),
            axis_tops: vec![None; sequence.axes.len()],
            axis_stops: vec![None; sequence.axes.len()],
            environment: Vec::new(),
        }
    }

    pub fn first_heads(&mut self) {
        let axes = &self.sequence.axes;
        let mut is_created = vec![false; axes.len()];
        for row in &self.sequence.rows {
            if let RowKind::Head { axis, .. } = row.kind {
                is_created[axis] = true;
            }
        }
        let first = (0..axes.len()).filter(|&axis| !is_created[axis]);
        let heights = first.clone().map(|axis| self.head_height(axis));
        let bottom = heights.max().unwrap_or(0);
        for axis in first {
            self.head(axis, bottom - self.head_height(axis));
        }
        self.y = bottom + ROW_SPACING;
    }

    fn head_height(&self, axis: AxisId) -> i64 {
        let axis = &self.sequence.axes[axis];
        let height = |name: &Text| name.height() + axis.kind.height() + 10;
        axis.name.as_ref().map_or(0, height)
    }

    pub fn head(&mut self, id: AxisId, top: i64) -> Area {
        let (axis, x) = (&self.sequence.axes[id], self.columns.x[id]);
        let bottom = top + self.head_height(id);
        let area = Area::new(x, top, x, bottom).padded(axis.half_width(), 0);
        if let Some(name) = &axis.name {
            let (canvas, kind) = (&mut self.canvas, &axis.kind);
            let class = if axis.is_port { "port" } else { "box" };
            canvas.rectangle(Layer::Shapes, class, area, 0);
            canvas.text("title", name, (x, top + 5 + name.height() / 2));
            canvas.text("faint", kind, (x, bottom - 5 - kind.height() / 2));
            self.axis_tops[id].get_or_insert(bottom);
        }
        area
    }

    pub fn point(&self, axis: AxisId) -> PlacedRow {
        PlacedRow::without_text(Area::around((self.columns.x[axis], self.y + 5), 12, 5))
    }

    pub fn stop(&mut self, axis: AxisId) -> PlacedRow {
        let centre = (self.columns.x[axis], self.y + 9);
        self.canvas.cross(centre, 9);
        // After a frame the axis goes on, for the operands that do not stop it.
        if self.open_frames.is_empty() {
            self.axis_stops[axis] = Some(centre.1);
        }
        PlacedRow::without_text(Area::around(centre, 9, 9))
    }

    /// Moves on below a row that takes `area`.
    pub fn end_row(&mut self, area: Area, mark: Option<&str>) {
        if let Some(class) = mark {
            self.canvas.mark(class, area);
        }
        if let Some(frame) = self.open_frames.last_mut() {
            frame.area = frame.area.union(area.padded(FRAME_PADDING, FRAME_PADDING));
        }
        self.y = area.bottom + ROW_SPACING;
    }

    pub fn open(
        &mut self,
        first: AxisId,
        last: AxisId,
        title: &'a Text,
        class: &'a str,
    ) -> PlacedRow {
        let (top, (width, height)) = (self.y, tab_size(title));
        let left = self.columns.x[first] - width - 6;
        let area = Area::new(left, top, self.columns.x[last] + OVERHANG, top + height);
        self.open_frames.push(OpenFrame {
            title,
            class,
            area,
            separators: Vec::new(),
        });
        self.y += height + 6;
        // The title moves left if the frame grows, so links must avoid all on that side.
        let corner = Area::new(i32::MIN.into(), top, left + width, top + height);
        PlacedRow::with_text(top, corner, area)
    }

    pub fn next_operand(&mut self) -> PlacedRow {
        let y = self.y;
        if let Some(frame) = self.open_frames.last_mut() {
            frame.separators.push(y);
        }
        self.y += ROW_SPACING;
        PlacedRow::without_text(Area::new(0, y, 0, y))
    }

    pub fn close(&mut self) -> PlacedRow {
        let Some(mut frame) = self.open_frames.pop() else {
            return PlacedRow::without_text(Area::new(0, self.y, 0, self.y));
        };
        frame.area.bottom = self.y;
        self.canvas.frame(frame.class, frame.area, frame.title);
        for y in frame.separators {
            let ends = [(frame.area.left, y), (frame.area.right, y)];
            self.canvas.line(Layer::Axes, "frame dashed", &ends);
        }
        PlacedRow::without_text(frame.area)
    }

    pub fn axes(&mut self, rows: &[PlacedRow]) {
        let (canvas, bottom) = (&mut self.canvas, self.y + 4);
        for (axis, &x) in self.columns.x.iter().enumerate() {
            let Some(top) = self.axis_tops[axis] else {
                continue;
            };
            let stop = self.axis_stops[axis];
            canvas.line(Layer::Axes, "", &[(x, top), (x, stop.unwrap_or(bottom))]);
            if stop.is_none() {
                let end = Area::new(x - 22, bottom, x + 22, bottom + 5);
                canvas.rectangle(Layer::Shapes, "solid", end, 0);
            }
        }
        for coregion in &self.sequence.coregions {
            let x = self.columns.x[coregion.axis];
            let top = rows[coregion.first_row].y - 11;
            let bottom = rows[coregion.last_row].y + 9;
            for class in ["erased", "dashed"] {
                canvas.line(Layer::Axes, class, &[(x, top), (x, bottom)]);
            }
            for y in [top, bottom] {
                canvas.line(Layer::Axes, "", &[(x - 6, y), (x + 6, y)]);
            }
        }
    }
}
