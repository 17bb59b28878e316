//! The rules of SIP. `races.rs` has what a correct SUT may also do, and `headers.rs` what a scenario's
//! own messages must be like.

mod headers;
mod races;
mod sent;

use msc_syntax::code;
use tp_validity::QUICK_ANSWER;

use super::script::Script;
use crate::draft::Item;
use crate::rule::{Rule, Widening};
pub(super) use headers::Breach;
pub(super) use sent::Sent;

code!(TRYING, "trying", Error);
code!(BYE_BEFORE_ACK, "bye-before-ack", Error);
code!(NOTIFY_BEFORE_RESPONSE, "notify-before-response", Error);
code!(RESPONSE_ORDER, "response-order", Error);
code!(OTHER_PROVISIONAL, "other-provisional", Error);
code!(NON_INVITE_TRYING, "non-invite-trying", Error);
code!(REQUEST_BEFORE_ACK, "request-before-ack", Error);
code!(CROSSING_BYE, "crossing-bye", Error);
code!(CHALLENGE, "challenge", Error);
code!(pub(super) HELD_SEND, "held-send", Error);
code!(CSEQ, "cseq", Error);
code!(VIA_BRANCH, "via-branch", Error);
code!(TAGS, "tags", Error);
code!(pub(super) CALL_ID, "call-id", Error);

pub(super) enum Check {
    /// Gives the other ways in which the SUT may go on at an item.
    Widens(fn(&Script, &[Item], usize) -> Vec<Widening>),
    /// Judges a message that the scenario has sent.
    Judges(fn(&Sent) -> Option<Breach>),
    /// The runs along the scenario's own paths show it.
    OwnPaths,
}

const fn rule(code: msc_syntax::codes::Code, clause: &'static str, summary: &'static str) -> Rule {
    Rule {
        code,
        clause,
        summary,
        is_default: true,
    }
}

const fn opt_in(rule: Rule) -> Rule {
    Rule {
        is_default: false,
        ..rule
    }
}

/// The worst come first: what a SUT may reject each time, then what it does more and more rarely.
pub(super) const RULES: &[(Rule, Check)] = &[
    (
        rule(
            CALL_ID,
            "RFC 3261, 8.1.1.4 and 8.2.6.2",
            "sends a Call-ID that fits no call",
        ),
        Check::Judges(headers::call_id),
    ),
    (
        rule(
            CSEQ,
            "RFC 3261, 8.1.1.5, 9.1, 12.2.1.1, 13.2.2.4 and 22.2",
            "sends a wrong CSeq",
        ),
        Check::Judges(headers::sequence),
    ),
    (
        rule(
            VIA_BRANCH,
            "RFC 3261, 8.1.1.7, 9.1 and 17.1.1.3",
            "sends a branch that fits the wrong transaction, or none",
        ),
        Check::Judges(headers::branch),
    ),
    (
        rule(
            TAGS,
            "RFC 3261, 8.2.6.2 and 12.2.1.1",
            "leaves out or changes a tag of its dialogue",
        ),
        Check::Judges(headers::tags),
    ),
    (
        rule(
            HELD_SEND,
            "RFC 3261, 17",
            "has a branch whose send is held back by a retransmission",
        ),
        Check::OwnPaths,
    ),
    (
        rule(
            QUICK_ANSWER,
            "RFC 3261, 8.2.6.1, 13.2.2.4 and 17.2.1",
            "fails if a reply comes before it has done other steps",
        ),
        Check::Widens(races::early_reply),
    ),
    (
        rule(
            TRYING,
            "RFC 3261, 17.2.1",
            "fails if an INVITE gets 100 Trying",
        ),
        Check::Widens(races::trying),
    ),
    (
        rule(
            NOTIFY_BEFORE_RESPONSE,
            "RFC 6665, 4.1.2.4; RFC 3515, 2.4.4",
            "fails if NOTIFY comes before the 2xx",
        ),
        Check::Widens(races::notify_before_response),
    ),
    (
        rule(
            RESPONSE_ORDER,
            "RFC 3261, 9.1 and 14.1; RFC 3262, 3",
            "fails if two transactions end in the other order",
        ),
        Check::Widens(races::response_order),
    ),
    (
        rule(
            BYE_BEFORE_ACK,
            "RFC 5407, 3.1.6",
            "fails if BYE overtakes ACK",
        ),
        Check::Widens(races::bye_before_ack),
    ),
    (
        opt_in(rule(
            REQUEST_BEFORE_ACK,
            "RFC 5407, 3.1.4 and 3.1.5",
            "fails if another request overtakes ACK",
        )),
        Check::Widens(races::request_before_ack),
    ),
    (
        opt_in(rule(
            OTHER_PROVISIONAL,
            "RFC 3261, 13.2.2.1",
            "fails on a provisional response that it does not list",
        )),
        Check::Widens(races::other_provisional),
    ),
    (
        opt_in(rule(
            NON_INVITE_TRYING,
            "RFC 4320, 4.1",
            "fails if another request gets 100 Trying",
        )),
        Check::Widens(races::non_invite_trying),
    ),
    (
        opt_in(rule(
            CROSSING_BYE,
            "RFC 3261, 15.1.1; RFC 5407, 3.2.1",
            "fails if its BYE gets 481",
        )),
        Check::Widens(races::crossing_bye),
    ),
    (
        opt_in(rule(
            CHALLENGE,
            "RFC 3261, 22",
            "fails if its first request is challenged",
        )),
        Check::Widens(races::challenge),
    ),
];
