//! The keywords with which each kind of production starts.

use crate::lexer::{Keyword, Keyword as K};

/// The keywords that start something outside a chart.
#[rustfmt::skip]
pub(super) const DOCUMENT_KEYWORDS: &[Keyword] = &[
    K::Msc, K::MscDocument, K::EndMscDocument, K::SubMsc, K::Virtual, K::Redefined, K::Finalized,
    K::Inst, K::Msg, K::Timer, K::Language, K::Data, K::Using, K::Wildcards, K::Utilities,
    K::Reference, K::Text, K::Parenthesis, K::Nestable, K::NonNestable, K::EqualPar, K::Escape,
];

/// The keywords that start something inside a chart, the likeliest first.
#[rustfmt::skip]
pub(super) const STATEMENT_KEYWORDS: &[Keyword] = &[
    K::Out, K::In, K::Instance, K::EndInstance, K::Condition, K::Alt, K::Opt, K::Loop, K::Par,
    K::Seq, K::Exc, K::EndMsc, K::Label, K::Concurrent, K::EndConcurrent, K::StartTimer,
    K::StopTimer, K::Timeout, K::Time, K::Reference, K::Action, K::Inst, K::Gate, K::Text,
    K::Create, K::Stop, K::Set, K::Reset, K::Call, K::Receive, K::ReplyOut, K::ReplyIn, K::Method,
    K::EndMethod, K::Suspension, K::EndSuspension, K::Top, K::Bottom, K::EndSubMsc, K::Initial,
    K::EndExpr, K::Msc, K::MscDocument, K::EndMscDocument,
];

#[rustfmt::skip]
pub(super) const EVENT_KEYWORDS: &[Keyword] = &[
    K::Out, K::In, K::StartTimer, K::StopTimer, K::Timeout, K::Action, K::Create, K::Set, K::Reset,
    K::Call, K::Receive, K::ReplyOut, K::ReplyIn,
];

/// No chart goes on past one of these.
pub(super) const CHART_BOUNDARIES: &[Keyword] = &[K::Msc, K::MscDocument, K::EndMscDocument];

pub(super) const OPERATOR_KEYWORDS: &[Keyword] = &[K::Alt, K::Opt, K::Loop, K::Par, K::Seq, K::Exc];

pub(super) const NODE_KEYWORDS: &[Keyword] =
    &[K::Reference, K::Condition, K::Connect, K::Final, K::End];
