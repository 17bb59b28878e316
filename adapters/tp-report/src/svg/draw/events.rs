//! The symbols of single events. Each method draws one row, and returns where it is.

use super::painter::Painter;
use crate::svg::canvas::{Area, LINE_HEIGHT, Layer, Text};
use crate::svg::columns::{OVERHANG, SYMBOL_WIDTH, half_width, is_centred};
use crate::svg::links::PlacedRow;
use crate::svg::sequence::{Arrow, AxisId, Shape, Side, Symbol};

impl Painter<'_> {
    pub fn message(&mut self, arrow: Arrow, label: &Text) -> PlacedRow {
        let Arrow { from, to, is_reply } = arrow;
        let centre = self.columns.label_centre(from, Side::towards(from, to));
        let (text, y) = self.label_above_line(label, centre);
        let ends = [from, to].map(|axis| (self.columns.x[axis], y));
        let class = if is_reply { "dashed" } else { "" };
        self.canvas.arrow(class, &ends);
        let [start, end] = ends.map(|end| Area::around(end, 0, 2));
        PlacedRow::with_text(y, text, start.union(end))
    }

    /// Returns the label's area and the height of the line.
    fn label_above_line(&mut self, label: &Text, x: i64) -> (Area, i64) {
        let centre = (x, self.y + label.height() / 2);
        let text = self.canvas.text("", label, centre);
        (text, self.y + label.height() + 2)
    }

    /// A message end that has no level arrow to another axis.
    pub fn arrow(&mut self, axis: AxisId, side: Side, symbol: Symbol, label: &Text) -> PlacedRow {
        let (x, start) = (self.columns.x[axis], self.columns.clearance(axis, side) + 4);
        let (text, y) = self.label_above_line(label, x + side.sign() * (start + label.width / 2));
        let (event, far) = ((x, y), (x + side.sign() * (start + label.width + 14), y));
        let circle = (far.0 + side.sign() * 4, y);
        match symbol {
            Symbol::Outgoing | Symbol::Lost => self.canvas.arrow("", &[event, far]),
            Symbol::Incoming | Symbol::Found => self.canvas.arrow("", &[far, event]),
            Symbol::ToEnvironment | Symbol::FromEnvironment => {
                self.environment.push((event, side, symbol))
            }
            _ => {}
        }
        match symbol {
            Symbol::Lost => self.canvas.circle("solid", circle, 4),
            Symbol::Found => self.canvas.circle("box", circle, 4),
            _ => {}
        }
        let line = Area::around(event, 0, 2).union(Area::around(circle, 4, 2));
        PlacedRow::with_text(y, text, line)
    }

    /// A timer's hourglass or cross, or else a remark, which has only its label.
    pub fn timer(&mut self, axis: AxisId, side: Side, symbol: Symbol, label: &Text) -> PlacedRow {
        let y = self.y + label.height().max(LINE_HEIGHT) / 2;
        let (event, canvas) = ((self.columns.x[axis], y), &mut self.canvas);
        let start = self.columns.clearance(axis, side);
        let out = |distance: i64| event.0 + side.sign() * (start + distance);
        if let Symbol::Remark | Symbol::Time = symbol {
            let class = if symbol == Symbol::Time {
                "time"
            } else {
                "faint"
            };
            let text = canvas.text(class, label, (out(label.width / 2), y));
            return PlacedRow::with_text(y, text, Area::around(event, 0, 7));
        }
        let x = out(SYMBOL_WIDTH / 2);
        match symbol {
            Symbol::Timeout => canvas.arrow("", &[(x, y), event]),
            _ => canvas.line(Layer::Lines, "", &[event, (x, y)]),
        }
        let hourglass = [(-5, -7), (5, -7), (-5, 7), (5, 7)].map(|(dx, dy)| (x + dx, y + dy));
        match symbol {
            Symbol::StopTimer => canvas.cross((x, y), 5),
            _ => canvas.polygon(Layer::Shapes, "box", &hourglass),
        }
        let text = canvas.text("", label, (out(SYMBOL_WIDTH - 6 + label.width / 2), y));
        PlacedRow::with_text(y, text, Area::around(event, 0, 7))
    }

    /// The box of an action, a reference or a condition.
    pub fn across(&mut self, axes: &[AxisId], shape: Shape, text: &Text) -> PlacedRow {
        let (x, canvas) = (&self.columns.x, &mut self.canvas);
        let (left, right) = (x[axes[0]], x[axes[axes.len() - 1]]);
        let centre = match is_centred(axes) {
            true => (left + right) / 2,
            false => left,
        };
        let bottom = self.y + text.height().max(LINE_HEIGHT) + 9;
        let area = Area::new(left - OVERHANG, self.y, right + OVERHANG, bottom);
        let y = area.centre().1;
        let area = area.union(Area::around((centre, y), half_width(text), 0));
        match shape {
            Shape::Action => canvas.rectangle(Layer::Shapes, "box", area, 0),
            Shape::Reference => canvas.rectangle(Layer::Shapes, "box", area, 9),
            Shape::Condition(class) => canvas.hexagon(class, area),
        }
        // An axis that it does not cover is drawn through it.
        for passing in axes.windows(2).flat_map(|pair| pair[0] + 1..pair[1]) {
            let x = x[passing];
            canvas.line(Layer::Shapes, "", &[(x, area.top), (x, area.bottom)]);
        }
        let obstacle = Some(canvas.text("", text, (centre, y)));
        PlacedRow { y, obstacle, area }
    }

    pub fn created(&mut self, axis: AxisId, creator: Option<AxisId>) -> PlacedRow {
        let area = self.head(axis, self.y);
        let y = area.centre().1;
        if let Some(creator) = creator {
            let start = (self.columns.x[creator], y);
            match Side::towards(axis, creator) {
                Side::Left => self.canvas.arrow("dashed", &[start, (area.left, y)]),
                Side::Right => self.canvas.arrow("dashed", &[start, (area.right, y)]),
            }
        }
        PlacedRow::with_text(y, area, area)
    }
}
