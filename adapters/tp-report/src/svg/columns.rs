//! The horizontal position of each axis, which is the vertical line of an instance.
//!
//! From an axis outwards come the boxes that sit on it, the lanes in which links run down, and then
//! the labels. So a link that keeps to its lane crosses no label.

use std::collections::HashMap;

use itertools::Itertools;

use super::canvas::{Text, tab_size};
use super::lanes;
use super::sequence::{Arrow, AxisId, Link, RowKind, Sequence, Side};

/// Between a frame and what it holds.
pub(super) const FRAME_PADDING: i64 = 10;
/// What the sign of a timer, or the end of a lost message, adds to its label.
pub(super) const SYMBOL_WIDTH: i64 = 34;
/// How far a box across several axes reaches past the outer ones.
pub(super) const OVERHANG: i64 = 26;

const LANE_WIDTH: i64 = 7;
/// Further links share lanes. Otherwise those of a large coregion would fill the picture.
const MAX_LANES: usize = 8;
const MIN_GAP: i64 = 96;

pub(super) struct Columns {
    /// The position of each axis.
    pub x: Vec<i64>,
    /// For each link, the distance between its lane and the axis at which it ends.
    pub lane_offsets: Vec<i64>,
    /// Half the width of the widest box that sits on each axis.
    box_half_widths: Vec<i64>,
    /// Where the labels start, on the sides that have lanes.
    lanes_end: HashMap<(AxisId, Side), i64>,
}

impl Columns {
    pub fn of(sequence: &Sequence) -> Self {
        let mut columns = Self {
            x: Vec::new(),
            lane_offsets: vec![0; sequence.links.len()],
            box_half_widths: vec![8; sequence.axes.len()],
            lanes_end: HashMap::new(),
        };
        for row in &sequence.rows {
            let (axis, half) = match &row.kind {
                RowKind::Across(axes, _, text) if !is_centred(axes) => (axes[0], half_width(text)),
                RowKind::Head { axis, .. } => (*axis, sequence.axes[*axis].half_width()),
                _ => continue,
            };
            columns.box_half_widths[axis] = columns.box_half_widths[axis].max(half);
        }
        columns.assign_lanes(&sequence.links);
        let gaps = columns.gaps(sequence);
        columns.x.push(0);
        for gap in &gaps[1..sequence.axes.len()] {
            columns.x.push(columns.x[columns.x.len() - 1] + gap);
        }
        columns
    }

    /// How far from an axis its labels start.
    pub fn clearance(&self, axis: AxisId, side: Side) -> i64 {
        self.lanes_end.get(&(axis, side)).copied().unwrap_or(10)
    }

    /// The middle of the room for labels between an axis and its neighbour.
    pub fn label_centre(&self, axis: AxisId, side: Side) -> i64 {
        let left = gap_at(axis, side) - 1;
        let start = self.x[left] + self.clearance(left, Side::Right);
        (start + self.x[left + 1] - self.clearance(left + 1, Side::Left)) / 2
    }

    fn assign_lanes(&mut self, links: &[Link]) {
        let side_of = |link: &Link| (link.to.axis, Side::towards(link.to.axis, link.from.axis));
        let by_side = (0..links.len()).into_group_map_by(|&it| side_of(&links[it]));
        for ((axis, side), indices) in by_side {
            let rows = |&index: &usize| (links[index].from.row, links[index].to.row);
            let (first_lane, mut end) = (self.box_half_widths[axis] + 10, 0);
            for (&index, lane) in indices.iter().zip(lanes::assign(indices.iter().map(rows))) {
                let offset = first_lane + (lane % MAX_LANES) as i64 * LANE_WIDTH;
                self.lane_offsets[index] = offset;
                end = end.max(offset + LANE_WIDTH);
            }
            self.lanes_end.insert((axis, side), end);
        }
    }

    /// The gap on the left of each axis, and one on the right of the last.
    fn gaps(&self, sequence: &Sequence) -> Vec<i64> {
        let axes = &sequence.axes;
        let mut gaps = vec![MIN_GAP; axes.len() + 1];
        for (left, pair) in axes.windows(2).enumerate() {
            let heads = pair[0].half_width() + pair[1].half_width() + 16;
            gaps[left + 1] = heads.max(MIN_GAP);
        }
        let mut depth = 0;
        for row in &sequence.rows {
            depth += i64::from(matches!(row.kind, RowKind::Open(..)));
            // `reach` counts from the axis. The frames around the row need room beyond it.
            let mut reserve = |axis: AxisId, side: Side, reach: i64| {
                let facing = match side {
                    Side::Left if axis == 0 => 0,
                    Side::Left => self.clearance(axis - 1, Side::Right),
                    Side::Right => self.clearance(axis + 1, Side::Left),
                };
                let gap = &mut gaps[gap_at(axis, side)];
                *gap = (*gap).max(reach + depth * FRAME_PADDING + facing + 8);
            };
            match &row.kind {
                &RowKind::Message(Arrow { from, to, .. }, ref label) => {
                    let side = Side::towards(from, to);
                    reserve(from, side, self.clearance(from, side) + label.width + 8);
                }
                &RowKind::Beside(axis, side, _, ref label) => {
                    let reach = self.clearance(axis, side) + label.width + SYMBOL_WIDTH;
                    reserve(axis, side, reach);
                }
                RowKind::Across(axes, _, text) if is_centred(axes) => {
                    // The box spans the first gap at least, so the text fits if it fits there.
                    reserve(axes[0], Side::Right, 2 * (half_width(text) - OVERHANG));
                    reserve(axes[0], Side::Left, OVERHANG);
                    reserve(axes[axes.len() - 1], Side::Right, OVERHANG);
                }
                RowKind::Across(axes, _, text) => {
                    reserve(axes[0], Side::Left, half_width(text));
                    reserve(axes[0], Side::Right, half_width(text));
                    reserve(axes[axes.len() - 1], Side::Right, OVERHANG);
                }
                RowKind::Head { axis, .. } => {
                    reserve(*axis, Side::Left, axes[*axis].half_width());
                    reserve(*axis, Side::Right, axes[*axis].half_width());
                }
                RowKind::Open(first, last, title, _) => {
                    reserve(*first, Side::Left, tab_size(title).0);
                    reserve(*last, Side::Right, OVERHANG);
                }
                RowKind::Close => depth -= 1,
                RowKind::Point(_) | RowKind::Stop(_) | RowKind::NextOperand => {}
            }
        }
        gaps
    }
}

/// Whether a box has its text in the middle of several axes. If it covers one, or if an axis that
/// it does not cover runs through it, the text sits on its first axis.
pub(super) fn is_centred(axes: &[AxisId]) -> bool {
    axes.len() > 1 && axes[axes.len() - 1] - axes[0] + 1 == axes.len()
}

/// Half the width of a box around `text`.
pub(super) fn half_width(text: &Text) -> i64 {
    (text.width / 2 + 14).max(OVERHANG)
}

fn gap_at(axis: AxisId, side: Side) -> usize {
    axis + usize::from(side == Side::Right)
}
