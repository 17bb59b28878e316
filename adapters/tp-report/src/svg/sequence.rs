//! A basic chart or a run as rows from top to bottom, before anything is measured.

use super::canvas::Text;

/// An index into [`Sequence::axes`].
pub(super) type AxisId = usize;

#[derive(Default)]
pub(super) struct Sequence {
    pub title: String,
    /// At least one.
    pub axes: Vec<Axis>,
    pub rows: Vec<Row>,
    pub links: Vec<Link>,
    pub coregions: Vec<Coregion>,
}

#[derive(Default)]
pub(super) struct Axis {
    /// None for the invisible axis on which a chart without instances has its conditions.
    pub name: Option<Text>,
    pub kind: Text,
    pub is_port: bool,
}

pub(super) struct Row {
    pub kind: RowKind,
    /// The class of its highlight, if it has one.
    pub mark: Option<&'static str>,
}

pub(super) enum RowKind {
    /// A level arrow between two axes.
    Message(Arrow, Text),
    /// A symbol and a label on one side of an axis.
    Beside(AxisId, Side, Symbol, Text),
    /// A place on an axis at which a link ends.
    Point(AxisId),
    /// The head of an instance that is created here; with its creator, if that is on this row.
    Head {
        axis: AxisId,
        creator: Option<AxisId>,
    },
    Stop(AxisId),
    /// A box across some axes, which are in ascending order.
    Across(Vec<AxisId>, Shape, Text),
    /// The top of a frame, with its first and last axis, its title and its class.
    Open(AxisId, AxisId, Text, &'static str),
    NextOperand,
    Close,
}

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub from: AxisId,
    pub to: AxisId,
    pub is_reply: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symbol {
    /// The label of a message whose receive is on another row. A [`Link`] draws its arrow.
    Departure,
    ToEnvironment,
    FromEnvironment,
    Lost,
    Found,
    /// An arrow whose other end is a gate, or is not in the chart.
    Outgoing,
    Incoming,
    StartTimer,
    StopTimer,
    Timeout,
    Remark,
    /// A time constraint, or the label that one refers to.
    Time,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Action,
    /// With the class that colours it.
    Condition(&'static str),
    Reference,
}

/// A line between events on different rows.
pub(super) struct Link {
    pub from: Anchor,
    pub to: Anchor,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LinkKind {
    Message,
    Reply,
    Ordering,
    Time,
}

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub row: usize,
    pub axis: AxisId,
}

pub(super) struct Coregion {
    pub axis: AxisId,
    pub first_row: usize,
    pub last_row: usize,
}

impl Sequence {
    /// Adds a row, and returns its number.
    pub fn push(&mut self, kind: RowKind, mark: Option<&'static str>) -> usize {
        self.rows.push(Row { kind, mark });
        self.rows.len() - 1
    }

    /// The side of an axis on which the chart's frame is nearer.
    pub fn outer_side(&self, axis: AxisId) -> Side {
        if axis * 2 < self.axes.len() {
            Side::Left
        } else {
            Side::Right
        }
    }
}

impl Axis {
    /// Half the width of its head.
    pub fn half_width(&self) -> i64 {
        let name = self.name.as_ref().map_or(0, |name| name.width);
        (name.max(self.kind.width) / 2 + 10).max(30)
    }
}

impl Side {
    /// The side of `from` on which `to` is. A line from an axis to itself runs on its right.
    pub fn towards(from: AxisId, to: AxisId) -> Self {
        if to < from { Self::Left } else { Self::Right }
    }

    pub fn sign(self) -> i64 {
        match self {
            Self::Left => -1,
            Self::Right => 1,
        }
    }
}
