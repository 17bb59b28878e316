//! The symbols of single events. Each method draws one row, and returns the area that it takes.

use super::{Painter, clear};
use crate::svg::canvas::{Area, LINE_HEIGHT, Layer, Text};
use crate::svg::columns::{OVERHANG, SYMBOL_WIDTH, half_box, spreads};
use crate::svg::links::PlacedRow;
use crate::svg::sequence::{AxisId, Shape, Side, Symbol};

impl Painter<'_> {
    pub(super) fn message(
        &mut self,
        from: AxisId,
        to: AxisId,
        label: &Text,
        is_reply: bool,
    ) -> (PlacedRow, Area) {
        let centre = self.columns.label_centre(from, Side::towards(from, to));
        let (text, y) = self.label_above_line(label, centre);
        let ends = [from, to].map(|axis| (self.columns.x[axis], y));
        self.canvas
            .arrow(if is_reply { "dashed" } else { "" }, &ends);
        let area = ends
            .iter()
            .fold(text, |area, &end| area.union(Area::around(end, 0, 2)));
        (
            PlacedRow {
                y,
                obstacle: Some(text),
            },
            area,
        )
    }

    /// Returns the label's area and the height of the line.
    fn label_above_line(&mut self, label: &Text, centre: i64) -> (Area, i64) {
        let y = self.y + label.height() + 2;
        (
            self.canvas
                .text("", label, (centre, self.y + label.height() / 2)),
            y,
        )
    }

    pub(super) fn lone_arrow(
        &mut self,
        axis: AxisId,
        side: Side,
        symbol: Symbol,
        label: &Text,
    ) -> (PlacedRow, Area) {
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
        let area = text
            .union(Area::around(event, 0, 2))
            .union(Area::around(circle, 4, 2));
        (
            PlacedRow {
                y,
                obstacle: Some(text),
            },
            area,
        )
    }

    /// A timer's hourglass or cross, or a remark.
    pub(super) fn sign(
        &mut self,
        axis: AxisId,
        side: Side,
        symbol: Symbol,
        label: &Text,
    ) -> (PlacedRow, Area) {
        let y = self.y + label.height().max(LINE_HEIGHT) / 2;
        let (event, start) = (
            (self.columns.x[axis], y),
            self.columns.clearance(axis, side),
        );
        let out = |distance: i64| event.0 + side.sign() * (start + distance);
        let x = out(SYMBOL_WIDTH / 2);
        match symbol {
            Symbol::Timeout => self.canvas.arrow("", &[(x, y), event]),
            Symbol::Remark => {}
            _ => self.canvas.line(Layer::Lines, "", &[event, (x, y)]),
        }
        match symbol {
            Symbol::StopTimer => self.canvas.cross((x, y), 5),
            Symbol::Remark => {}
            _ => {
                let hourglass = [
                    (x - 5, y - 7),
                    (x + 5, y - 7),
                    (x - 5, y + 7),
                    (x + 5, y + 7),
                ];
                self.canvas.polygon(Layer::Shapes, "box", &hourglass);
            }
        }
        let (class, indent) = if symbol == Symbol::Remark {
            ("faint", 0)
        } else {
            ("", SYMBOL_WIDTH - 6)
        };
        let text = self
            .canvas
            .text(class, label, (out(indent + label.width / 2), y));
        (
            PlacedRow {
                y,
                obstacle: Some(text),
            },
            text.union(Area::around(event, 0, 7)),
        )
    }

    pub(super) fn across(
        &mut self,
        axes: &[AxisId],
        shape: Shape,
        text: &Text,
    ) -> (PlacedRow, Area) {
        let (first, last) = (axes[0], axes[axes.len() - 1]);
        let (left, right) = (self.columns.x[first], self.columns.x[last]);
        let centre = if spreads(axes) {
            (left + right) / 2
        } else {
            left
        };
        let bottom = self.y + text.height().max(LINE_HEIGHT) + 9;
        let area = Area::new(left - OVERHANG, self.y, right + OVERHANG, bottom);
        let y = area.centre().1;
        let area = area.union(Area::around((centre, y), half_box(text), 0));
        match shape {
            Shape::Action => self.canvas.rectangle(Layer::Shapes, "box", area, 0),
            Shape::Reference => self.canvas.rectangle(Layer::Shapes, "box", area, 9),
            Shape::Condition(class) => self.canvas.hexagon(class, area),
        }
        // An axis that it does not cover is drawn through it.
        for passing in axes.windows(2).flat_map(|pair| pair[0] + 1..pair[1]) {
            let x = self.columns.x[passing];
            self.canvas
                .line(Layer::Shapes, "", &[(x, area.top), (x, area.bottom)]);
        }
        let text = self.canvas.text("", text, (centre, y));
        (
            PlacedRow {
                y,
                obstacle: Some(text),
            },
            area,
        )
    }

    pub(super) fn stop(&mut self, axis: AxisId) -> (PlacedRow, Area) {
        let centre = (self.columns.x[axis], self.y + 9);
        self.canvas.cross(centre, 9);
        // After a frame the axis goes on, for the operands that do not stop it.
        if self.open_frames.is_empty() {
            self.axis_stops[axis] = Some(centre.1);
        }
        clear(Area::around(centre, 9, 9))
    }

    pub(super) fn created(&mut self, axis: AxisId, creator: Option<AxisId>) -> (PlacedRow, Area) {
        let area = self.head(axis, self.y);
        let y = area.centre().1;
        if let Some(creator) = creator {
            let edge = if creator < axis {
                area.left
            } else {
                area.right
            };
            self.canvas
                .arrow("dashed", &[(self.columns.x[creator], y), (edge, y)]);
        }
        (
            PlacedRow {
                y,
                obstacle: Some(area),
            },
            area,
        )
    }
}
