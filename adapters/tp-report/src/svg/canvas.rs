//! Shapes and text in layers, with the room that they take.

use std::fmt::{self, Write};

use itertools::Itertools;
use unicode_width::UnicodeWidthChar;

use crate::markup::{escaped, visible};

pub(super) type Point = (i64, i64);

pub(super) const LINE_HEIGHT: i64 = 15;

/// The width of a character in a 12-pixel monospace font, in tenths of a pixel and rounded up. The
/// font is monospaced so that text can be laid out without measuring it.
const COLUMN_TENTHS: i64 = 73;

/// Text is broken into lines of at most this many columns.
const MAX_COLUMNS: i64 = 34;

#[derive(Clone, Copy, Default)]
pub(super) struct Area {
    pub left: i64,
    pub top: i64,
    pub right: i64,
    pub bottom: i64,
}

/// A label, broken into lines.
#[derive(Clone, Debug, Default)]
pub(super) struct Text {
    lines: Vec<String>,
    pub width: i64,
}

/// What is drawn later in this list covers what is drawn earlier.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    Marks,
    Axes,
    Lines,
    Shapes,
    Text,
}

#[derive(Default)]
pub(super) struct Canvas {
    layers: [String; 5],
    /// Around all that is drawn.
    bounds: Option<Area>,
}

impl Area {
    pub fn new(left: i64, top: i64, right: i64, bottom: i64) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    pub fn around((x, y): Point, half_width: i64, half_height: i64) -> Self {
        Self::new(x, y, x, y).padded(half_width, half_height)
    }

    pub fn padded(self, across: i64, down: i64) -> Self {
        let (left, right) = (self.left - across, self.right + across);
        Self::new(left, self.top - down, right, self.bottom + down)
    }

    pub fn union(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        let (right, bottom) = (self.right.max(other.right), self.bottom.max(other.bottom));
        Self::new(left, top, right, bottom)
    }

    /// An area of the same size, with its upper left corner at a point.
    pub fn moved_to(self, (left, top): Point) -> Self {
        Self::new(left, top, left + self.width(), top + self.height())
    }

    pub fn width(self) -> i64 {
        self.right - self.left
    }

    pub fn height(self) -> i64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        ((self.left + self.right) / 2, (self.top + self.bottom) / 2)
    }

    /// Whether the straight line between two points passes through it.
    pub fn is_crossed_by(self, from: Point, to: Point) -> bool {
        let spanned = Self::around(from, 0, 0).union(Self::around(to, 0, 0));
        let is_near = spanned.left <= self.right
            && self.left <= spanned.right
            && spanned.top <= self.bottom
            && self.top <= spanned.bottom;
        let side = |x: i64, y: i64| {
            ((to.0 - from.0) * (y - from.1) - (to.1 - from.1) * (x - from.0)).signum()
        };
        let sides = [self.left, self.right].map(|x| side(x, self.top) + side(x, self.bottom));
        is_near && (sides[0] + sides[1]).abs() < 4
    }
}

impl Text {
    pub fn new(text: &str) -> Self {
        let text = text.split_ascii_whitespace().join(" ");
        let mut lines = Vec::new();
        let mut line = String::new();
        for word in visible(&text).split_inclusive([' ', ',', '(']) {
            if !line.is_empty() && columns(&line) + columns(word.trim_end()) > MAX_COLUMNS {
                lines.push(std::mem::take(&mut line));
            }
            let mut used = columns(&line);
            for character in word.chars() {
                used += character_columns(character);
                if used > MAX_COLUMNS && character != ' ' {
                    lines.push(std::mem::take(&mut line));
                    used = character_columns(character);
                }
                line.push(character);
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        for line in &mut lines {
            line.truncate(line.trim_end().len());
        }
        let widest = lines.iter().map(|line| columns(line)).max().unwrap_or(0);
        let width = (widest * COLUMN_TENTHS + 9) / 10;
        Self { lines, width }
    }

    /// Its lines, and then those of `other`.
    pub fn above(mut self, other: Self) -> Self {
        self.lines.extend(other.lines);
        self.width = self.width.max(other.width);
        self
    }

    pub fn height(&self) -> i64 {
        self.lines.len() as i64 * LINE_HEIGHT
    }
}

fn columns(text: &str) -> i64 {
    text.chars().map(character_columns).sum()
}

/// Past Cyrillic, a glyph may come from a fallback font that is not monospaced.
fn character_columns(character: char) -> i64 {
    match character.width() {
        Some(0) if character < '\u{530}' => 0,
        _ if character < '\u{530}' => 1,
        _ => 2,
    }
}

impl Canvas {
    pub fn bounds(&self) -> Area {
        self.bounds.unwrap_or_default()
    }

    pub fn include(&mut self, area: Area) {
        self.bounds = Some(self.bounds.map_or(area, |bounds| bounds.union(area)));
    }

    pub fn line(&mut self, layer: Layer, class: &str, points: &[Point]) {
        self.path(layer, class, points, "");
    }

    pub fn polygon(&mut self, layer: Layer, class: &str, points: &[Point]) {
        self.path(layer, class, points, "Z");
    }

    /// A line that ends in an arrowhead.
    pub fn arrow(&mut self, class: &str, points: &[Point]) {
        self.line(Layer::Lines, class, points);
        if let [.., from, tip] = points {
            self.arrowhead("solid", *from, *tip);
        }
    }

    pub fn arrowhead(&mut self, class: &str, from: Point, tip: Point) {
        let (dx, dy) = ((tip.0 - from.0) as f64, (tip.1 - from.1) as f64);
        let length = dx.hypot(dy).max(1.0);
        let corner = |side: f64| {
            let x = (-8.0 * dx - side * dy) / length;
            let y = (-8.0 * dy + side * dx) / length;
            (tip.0 + x.round() as i64, tip.1 + y.round() as i64)
        };
        self.polygon(Layer::Lines, class, &[tip, corner(3.0), corner(-3.0)]);
    }

    pub fn rectangle(&mut self, layer: Layer, class: &str, area: Area, radius: i64) {
        self.include(area);
        let (Area { left, top, .. }, width, height) = (area, area.width(), area.height());
        let shape = format_args!(r#"rect x="{left}" y="{top}" width="{width}" height="{height}""#);
        match radius {
            0 => self.element(layer, class, shape),
            _ => self.element(layer, class, format_args!(r#"{shape} rx="{radius}""#)),
        }
    }

    pub fn circle(&mut self, class: &str, centre: Point, radius: i64) {
        let area = Area::around(centre, radius, radius);
        self.rectangle(Layer::Shapes, class, area, radius);
    }

    pub fn cross(&mut self, (x, y): Point, half: i64) {
        for rise in [half, -half] {
            let ends = [(x - half, y - rise), (x + half, y + rise)];
            self.line(Layer::Lines, "", &ends);
        }
    }

    /// The symbol of a condition.
    pub fn hexagon(&mut self, class: &str, area: Area) {
        let (left, right, middle) = (area.left + 10, area.right - 10, area.centre().1);
        let (top, bottom) = (area.top, area.bottom);
        let upper = [(area.left, middle), (left, top), (right, top)];
        let lower = [(area.right, middle), (right, bottom), (left, bottom)];
        self.polygon(Layer::Shapes, class, &[upper, lower].concat());
    }

    /// Draws the chart's frame and name around all that is there, and returns the frame.
    pub fn enclose(&mut self, title: &str) -> Area {
        let title = Text::new(title);
        let mut frame = self.bounds().padded(20, 20);
        frame.top -= title.height();
        frame.right = frame.right.max(frame.left + title.width + 16);
        let x = frame.left + 8 + title.width / 2;
        self.text("title", &title, (x, frame.top + 6 + title.height() / 2));
        self.rectangle(Layer::Axes, "", frame, 0);
        frame
    }

    /// Highlights an area.
    pub fn mark(&mut self, class: &str, area: Area) {
        self.rectangle(Layer::Marks, class, area.padded(5, 5), 5);
    }

    /// A frame with its operator in the upper left corner.
    pub fn frame(&mut self, class: &str, area: Area, title: &Text) {
        self.rectangle(Layer::Axes, class, area, 0);
        let (Area { left, top, .. }, (width, height)) = (area, tab_size(title));
        let (right, bottom) = (left + width, top + height);
        let tab = [
            (left, top),
            (right, top),
            (right, bottom - 6),
            (right - 6, bottom),
            (left, bottom),
        ];
        self.polygon(Layer::Shapes, "tab", &tab);
        let centre = (left + 5 + title.width / 2, top + height / 2);
        self.text("title", title, centre);
    }

    /// Writes `text` around a point, and returns the area that it takes.
    pub fn text(&mut self, class: &str, text: &Text, centre: Point) -> Area {
        let area = Area::around(centre, (text.width + 1) / 2, (text.height() + 1) / 2);
        self.include(area);
        let class = class_attribute(class);
        let (layer, x) = (&mut self.layers[Layer::Text as usize], centre.0);
        for (number, line) in (0..).zip(&text.lines) {
            let (y, line) = (area.top + number * LINE_HEIGHT + 12, escaped(line));
            let _ = writeln!(layer, r#"<text x="{x}" y="{y}"{class}>{line}</text>"#);
        }
        area
    }

    /// Puts a whole drawing here, with its upper left corner at a point.
    pub fn place(&mut self, drawing: Self, (left, top): Point) {
        let bounds = drawing.bounds();
        self.include(bounds.moved_to((left, top)));
        let (x, y) = (left - bounds.left, top - bounds.top);
        let body = drawing.layers.concat();
        let layer = &mut self.layers[Layer::Shapes as usize];
        let _ = writeln!(layer, "<g transform=\"translate({x} {y})\">\n{body}</g>");
    }

    /// The `svg` element. `head` is markup that goes first inside it.
    pub fn finish(self, title: &str, head: &str) -> String {
        let area = self.bounds().padded(8, 8);
        let (Area { left, top, .. }, width, height) = (area, area.width(), area.height());
        let (title, body) = (escaped(title), self.layers.concat());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"msc\" role=\"img\" text-anchor=\"middle\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"{left}.5 {top}.5 {width} {height}\">\n\
             <title>{title}</title>\n{head}\
             <rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" class=\"page\"/>\n{body}</svg>\n",
            left - 1,
            top - 1,
            width + 2,
            height + 2,
        )
    }

    fn path(&mut self, layer: Layer, class: &str, points: &[Point], ending: &str) {
        let mut data = String::new();
        for &(x, y) in points {
            self.include(Area::around((x, y), 0, 0));
            let command = if data.is_empty() { 'M' } else { 'L' };
            let _ = write!(data, "{command}{x} {y}");
        }
        self.element(layer, class, format_args!(r#"path d="{data}{ending}""#));
    }

    fn element(&mut self, layer: Layer, class: &str, element: fmt::Arguments) {
        let class = class_attribute(class);
        let _ = writeln!(self.layers[layer as usize], "<{element}{class}/>");
    }
}

/// The width and height of the corner of a frame that holds `title`.
pub(super) fn tab_size(title: &Text) -> (i64, i64) {
    (title.width + 14, title.height() + 4)
}

fn class_attribute(class: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| match class {
        "" => Ok(()),
        _ => write!(f, r#" class="{class}""#),
    })
}
