//! What a scenario shows of the SUT that it was written for.

use std::collections::{BTreeSet, HashMap};

use crate::sipp::arguments;
use crate::sipp::document::Element;
use crate::sipp::sip::Sip;

#[derive(Clone, Default)]
pub(in crate::sipp) struct Habits {
    /// What our `Via` names, if not UDP.
    pub(super) transport: Option<&'static str>,
    /// Whether the scenario receives a PRACK, and so sends provisional responses reliably.
    pub(super) awaits_prack: bool,
    /// The provisional responses after which the scenario's next message is a PRACK.
    acknowledged: BTreeSet<u16>,
}

impl Habits {
    pub fn of(text: &str, root: &Element, arguments: &[String]) -> Self {
        let is_prack = |send: &Element| {
            let data = send.data.clone().map_or("", |it| &text[it]);
            data.trim_start().starts_with("PRACK ")
        };
        // Backwards, so that it is known at each step whether the next message is a PRACK.
        let (mut leads_to_prack, mut labels, mut receives) = (false, HashMap::new(), Vec::new());
        for element in root.children.iter().rev() {
            match element.name.as_str() {
                "send" => leads_to_prack = is_prack(element),
                "label" => labels.extend(element.get("id").map(|it| (it, leads_to_prack))),
                "recv" => {
                    receives.push((element, leads_to_prack));
                    leads_to_prack = false;
                }
                _ => {}
            }
        }
        let acknowledged = receives.iter().filter(|(receive, is_followed)| {
            let jump = receive.get("next").and_then(|it| labels.get(it));
            let may_go_on = jump.is_none() || receive.get("test").is_some();
            jump == Some(&true) || may_go_on && *is_followed
        });
        let codes = acknowledged.filter_map(|(it, _)| it.get("response")?.parse().ok());
        Self {
            transport: arguments::reliable_transport(arguments),
            awaits_prack: (receives.iter()).any(|(it, _)| it.get("request") == Some("PRACK")),
            acknowledged: codes.collect(),
        }
    }

    /// Whether our response to `request` is sent reliably. RFC 3262, 3, leaves that to us if the
    /// request only supports it.
    pub(super) fn wants_reliably(&self, code: u16, request: &Sip) -> bool {
        let has = |header| request.all(header).any(|it| it.contains("100rel"));
        let is_awaited = has("Supported") && self.acknowledged.contains(&code);
        (101..200).contains(&code) && (has("Require") || is_awaited)
    }
}
