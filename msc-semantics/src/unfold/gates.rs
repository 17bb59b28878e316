//! Joins the messages that pass the border of a reference.
//!
//! Inside the chart that is referred to, such a message goes to or comes from `env`. Outside, an
//! event or a `gate` line names the reference. What nothing takes up goes on to the environment.

use msc_syntax::Span;

use super::borders::OpenEnd;
use super::budget::Refusal;
use super::expand::{Expander, Use};
use crate::build::unmatched::UNMATCHED_MESSAGE;
use crate::chart::{self, Gate, Peer, Reference};
use crate::unfolded::EventKind;

impl Expander<'_> {
    /// Gives the ends that pass this chart's own border.
    pub fn connect_gates(&mut self, within: &mut Use) -> Result<Vec<OpenEnd>, Refusal> {
        let mut open = Vec::new();
        if !self.properties.has_gates {
            return Ok(open);
        }
        for (id, event) in within.model.events.iter().enumerate() {
            let Some(message) = event.message() else {
                continue;
            };
            let end = OpenEnd {
                event: within.first_event + id as u32,
                gate: message.via.as_ref().map(|gate| gate.text.clone()),
                site: Some(within.sites[id]),
                is_joined: false,
            };
            match &message.peer {
                Peer::Environment => open.push(end),
                Peer::Reference(name) => {
                    self.join_to_reference(&end, message, name, event.span, within)?
                }
                _ => {}
            }
        }
        for border in 0..within.borders.len() {
            let reference = within.borders[border].reference;
            for gate in reference.iter().flat_map(|it| &it.gates) {
                self.follow_gate(gate, border, within)?;
            }
        }
        let inner = within.borders.drain(..).flat_map(|border| border.ends);
        open.extend(inner.filter(|end| !end.is_joined));
        for end in &mut open {
            end.site = end.site.filter(|&site| site == within.top);
        }
        Ok(open)
    }

    fn follow_gate(&mut self, gate: &Gate, border: usize, within: &mut Use) -> Result<(), Refusal> {
        let (message, name) = (&gate.end, gate.name.as_deref());
        let found = self.find(border, message, message.kind.is_send(), name, within)?;
        let Some(index) = found else {
            self.report_unmatched(message, gate.span, message.kind.is_send(), within);
            return Ok(());
        };
        let end = &mut within.borders[border].ends[index];
        match &message.peer {
            // The other side has its own line or event, which has made the join.
            _ if end.is_joined => {}
            Peer::Environment => end.gate = message.via.as_ref().map(|it| it.text.clone()),
            Peer::Reference(name) => {
                end.is_joined = true;
                let end = end.clone();
                self.join_to_reference(&end, message, name, gate.span, within)?;
            }
            &Peer::Instance(peer) => {
                let (model, name) = (within.model, &message.name.text);
                let peer = &model.instances[peer].name.text;
                let text = format!("`{peer}` has no end of the message `{name}` through this gate");
                let kind = message.kind.partner();
                let (keyword, preposition) = (kind.keyword(), kind.preposition());
                let help =
                    format!("write `{keyword} {name} {preposition} reference ID;` on `{peer}`");
                let error = UNMATCHED_MESSAGE.error(text, model.place(gate.span));
                self.report_once(within, error.with_help(help));
            }
            _ => end.is_joined = true,
        }
        Ok(())
    }

    fn join_to_reference(
        &mut self,
        end: &OpenEnd,
        message: &chart::MessageEnd,
        name: &str,
        span: Span,
        within: &mut Use,
    ) -> Result<(), Refusal> {
        self.spend(within.borders.len(), within.model, span)?;
        let is_send = message.kind.is_send();
        let gate = message.via.as_ref().map(|it| it.text.as_str());
        for border in 0..within.borders.len() {
            let reference = within.borders[border].reference;
            if reference
                .and_then(Reference::identifier)
                .is_none_or(|it| it.text != name)
            {
                continue;
            }
            let found = self.find(border, message, !is_send, gate, within)?;
            let other = found.map(|index| &mut within.borders[border].ends[index]);
            let Some(other) = other.filter(|other| !other.is_joined) else {
                continue;
            };
            other.is_joined = true;
            let (send, receive) = match is_send {
                true => (end.event, other.event),
                false => (other.event, end.event),
            };
            let site = end.site.filter(|_| end.site == other.site);
            self.set_peer(send, receive);
            self.set_peer(receive, send);
            match site {
                Some(site) => self.links.add([send], [receive], site.marker, None),
                None => {
                    let what = "a message through a gate with one end in a choice or a loop";
                    self.unsupported(within, span, what, "write both of its ends in one chart");
                }
            }
            return Ok(());
        }
        self.report_unmatched(message, span, !is_send, within);
        Ok(())
    }

    /// The index of the first end of this message that is still free, or else one that is joined.
    fn find(
        &mut self,
        border: usize,
        message: &chart::MessageEnd,
        is_send: bool,
        gate: Option<&str>,
        within: &Use,
    ) -> Result<Option<usize>, Refusal> {
        let ends = &within.borders[border].ends;
        self.spend(ends.len(), within.model, message.name.span)?;
        let name = within.renaming.messages.get(&message.name.text);
        let fits = |end: &OpenEnd| {
            let event = &self.chart.events[end.event as usize];
            let gates = gate.zip(end.gate.as_deref());
            matches!(event.kind, EventKind::Send(_)) == is_send
                && event.name() == name
                && gates.is_none_or(|(one, other)| one == other)
        };
        Ok((0..ends.len())
            .filter(|&index| fits(&ends[index]))
            .min_by_key(|&index| ends[index].is_joined))
    }

    fn set_peer(&mut self, event: u32, other: u32) {
        let peer = self.chart.events[other as usize].instance;
        if let EventKind::Send(end) | EventKind::Receive(end) =
            &mut self.chart.events[event as usize].kind
        {
            end.peer = Some(peer);
        }
    }

    fn report_unmatched(
        &mut self,
        message: &chart::MessageEnd,
        span: Span,
        lacks_send: bool,
        within: &Use,
    ) {
        let name = &message.name.text;
        let (verb, end) = match lacks_send {
            true => ("sends", format!("out {name} to env")),
            false => ("receives", format!("in {name} from env")),
        };
        let text = format!("the chart that is referred to never {verb} `{name}` through this gate");
        let gate = message.via.as_ref();
        let via = gate.map_or(String::new(), |it| format!(" via {}", it.text));
        let error = UNMATCHED_MESSAGE
            .error(text, within.model.place(span))
            .with_help(format!("write `{end}{via};` in that chart"));
        self.report_once(within, error);
    }
}
