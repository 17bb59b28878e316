//! What the parser knows of the chart, the block and the frames that it is in.

use rustc_hash::FxHashSet;

use super::keywords::OPERATOR_KEYWORDS;
use crate::Span;
use crate::lexer::{Keyword, Keyword as K, Lexeme};
use crate::tree::{Gate, InstanceHead, Instances, Operator, Statement};

/// What is known of the chart that is being read.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Its `inst` lines.
    pub declared: Vec<InstanceHead>,
    /// The instances that have been declared, started or used in a prefix so far.
    pub instances: FxHashSet<&'a str>,
    pub frames: Frames,
    /// Whether a prefix or an instance head has been read, or may have been skipped.
    pub has_owner: bool,
    /// A prefix on an `alt;` or an `alt end;`, which stays in force like any other.
    pub pending_prefix: Option<Instances>,
    pub last_statement_failed: bool,
}

/// The body of a chart or of an operand, as far as it has been read.
#[derive(Default)]
pub(super) struct Block {
    pub statements: Vec<Statement>,
    pub gates: Vec<Gate>,
    pub level: usize,
    /// Statements that go on under a prefix in this block are indented below it.
    pub has_prefix: bool,
    /// The level of the `concurrent` that is open.
    pub coregion_level: Option<usize>,
}

impl Block {
    pub fn new(level: usize) -> Self {
        Self {
            level,
            ..Self::default()
        }
    }

    /// How deep the formatter indents a statement that starts with `keyword`.
    pub fn level_of(&mut self, keyword: Option<Keyword>, has_prefix: bool) -> usize {
        let is_head = has_prefix || keyword == Some(K::Instance);
        let is_outdented = is_head || keyword == Some(K::EndInstance);
        let outside = self.level + usize::from(self.has_prefix && !is_outdented);
        self.has_prefix = (self.has_prefix || is_head) && keyword != Some(K::EndInstance);
        let level = match (keyword, self.coregion_level) {
            (Some(K::EndConcurrent), Some(level)) => level,
            (_, Some(level)) => level + 1,
            _ => outside,
        };
        match keyword {
            Some(K::Concurrent) => self.coregion_level = self.coregion_level.or(Some(level)),
            Some(K::EndConcurrent) => self.coregion_level = None,
            _ => {}
        }
        level
    }
}

/// The frames of the chart that is being read.
#[derive(Default)]
pub(super) struct Frames {
    /// The operator and the head of each open frame, the outermost first.
    pub open: Vec<(Operator, Span)>,
    /// After one error in their balance, any other may only follow from it.
    pub has_imbalance: bool,
    /// The first frame that took an end indented less than its head: if one end is missing, it
    /// is likely this frame's.
    pub likely_unclosed: Option<Unclosed>,
    /// An `alt;` with a prefix: if one end is too many, this likely lacks its `begin`.
    pub prefixed_separator: Option<Span>,
    /// Where the prefix of the separator or end at the cursor starts.
    pub prefixed_line: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Unclosed {
    pub operator: Operator,
    pub head: Span,
    /// Where its end should probably be.
    pub expected_at: u32,
    /// A separator that was probably meant to be its end.
    pub separator: Option<Span>,
}

impl Frames {
    pub fn note_skipped(&mut self, lexeme: Lexeme) {
        self.has_imbalance |=
            lexeme.is_any(OPERATOR_KEYWORDS) || lexeme.is_any(&[K::Begin, K::End]);
    }

    pub fn has_open(&self, operator: Operator) -> bool {
        self.open.iter().any(|&(open, _)| open == operator)
    }
}

/// A mistake that someone who makes it once makes on every line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Habit {
    Arrow,
    Else,
    Verb,
    NoSemicolon,
}

/// The error of a habit.
pub(super) struct Noticed {
    pub habit: Habit,
    /// Its place among the diagnostics.
    pub index: usize,
    pub repeats: usize,
    /// Whether the file may have a `call`.
    pub has_calls: bool,
}
