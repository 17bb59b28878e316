//! Draws the lines between rows: sloping messages, orderings and time constraints.

use super::canvas::{Area, Canvas, Layer, Point};
use super::columns::Columns;
use super::sequence::{Link, LinkKind, Side};

/// A link that passes more rows than this keeps to its lane, and is not tried straight.
const MAX_STRAIGHT_ROWS: usize = 24;

/// Where a row was drawn.
#[derive(Clone, Copy)]
pub(super) struct PlacedRow {
    /// The height of its events.
    pub y: i64,
    /// Its text or box, which no line may cross.
    pub obstacle: Option<Area>,
    /// All that it takes up.
    pub area: Area,
}

impl PlacedRow {
    /// A row that holds a text and a symbol, with its events at the height `y`.
    pub fn with_text(y: i64, text: Area, symbol: Area) -> Self {
        let (obstacle, area) = (Some(text), text.union(symbol));
        Self { y, obstacle, area }
    }

    pub fn without_text(area: Area) -> Self {
        let (y, obstacle) = (area.centre().1, None);
        Self { y, obstacle, area }
    }
}

pub(super) fn draw(canvas: &mut Canvas, links: &[Link], columns: &Columns, rows: &[PlacedRow]) {
    for (link, &lane_offset) in links.iter().zip(&columns.lane_offsets) {
        let points = route(link, lane_offset, columns, rows);
        match link.kind {
            LinkKind::Message => canvas.arrow("", &points),
            LinkKind::Reply => canvas.arrow("dashed", &points),
            LinkKind::Time => canvas.line(Layer::Lines, "time", &points),
            LinkKind::Ordering => {
                // Z.120 puts this arrowhead in the middle, to tell it from a message.
                canvas.line(Layer::Lines, "order", &points);
                let length = |it: &&[Point]| (it[0].0 - it[1].0).abs() + (it[0].1 - it[1].1).abs();
                if let Some(&[from, to]) = points.windows(2).max_by_key(length) {
                    let middle = ((from.0 + to.0) / 2, (from.1 + to.1) / 2);
                    canvas.arrowhead("order solid", from, middle);
                }
            }
        }
    }
}

fn route(link: &Link, lane_offset: i64, columns: &Columns, rows: &[PlacedRow]) -> Vec<Point> {
    let (from_row, to_row) = (rows[link.from.row], rows[link.to.row]);
    let from = (columns.x[link.from.axis], from_row.y);
    let to = (columns.x[link.to.axis], to_row.y);
    let is_message = matches!(link.kind, LinkKind::Message | LinkKind::Reply);

    let passed = &rows[link.from.row.min(link.to.row)..=link.from.row.max(link.to.row)];
    let mut obstacles = passed.iter().filter_map(|row| row.obstacle);
    let may_be_straight = link.from.axis != link.to.axis && passed.len() <= MAX_STRAIGHT_ROWS;
    if may_be_straight && !obstacles.any(|area| area.is_crossed_by(from, to)) {
        return vec![from, to];
    }

    let side = Side::towards(link.to.axis, link.from.axis).sign();
    let lane = to.0 + side * lane_offset;
    let down = (to.1 - from.1).signum();
    if is_message {
        // A message to its own axis first runs out under its label.
        let turn = match from_row.obstacle.filter(|_| from.0 == to.0) {
            Some(label) => {
                let (x, below) = (label.right + 4, from.1 + 6);
                vec![(x, from.1), (x, below), (lane, below)]
            }
            None => vec![(lane, from.1)],
        };
        return [vec![from], turn, vec![(lane, to.1), to]].concat();
    }
    // Other links run a little off their rows, where a message may have its arrow.
    let (leave, arrive) = (from.1 + 7, to.1 - 7 * down);
    let start = (from.0 + 10 * (lane - from.0).signum(), leave);
    vec![from, start, (lane, leave), (lane, arrive), to]
}
