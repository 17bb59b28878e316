//! How a message from the SUT gets into the test system.

use tp_validity::{Message, Step, TesterError};

use super::scheduler::Event;
use super::state::TitanRun;
use crate::titan::build::way_in;
use crate::titan::data::{notation, ttcn3_name};

impl TitanRun<'_> {
    /// Puts a message into the queue of its port, and lets no component take a step.
    pub(super) fn put_into_port(&mut self, message: &Message) -> Result<(), TesterError> {
        // The message before this one has already ended the run.
        if self.pending.iter().any(|it| !matches!(it, Step::Send(_))) {
            return Ok(());
        }
        let Message { port, name, .. } = message;
        let has_ended = |member| self.scheduler.has_ended(member);
        if self.links.lacks_emulation(port) {
            let loss =
                format!("loses `{name}`, since the emulation behind `{port}` does not run then");
            self.pending.push_back(Step::Undefined(loss));
            return Ok(());
        }
        let Some(link) = self.links.receiver(port, &has_ended)? else {
            let loss = format!("loses `{name}`, since no port is mapped to `{port}` then");
            self.pending.push_back(Step::Undefined(loss));
            return Ok(());
        };
        let refuse = |cause: &str| {
            TesterError::Undeliverable(format!("cannot deliver `{name}` on `{port}`: {cause}"))
        };
        let port_type = self.prepared.port_type(&link.port_type);
        let port_type = port_type.ok_or_else(|| refuse("its port type is not known"))?;
        let incoming = &port_type.face(link.is_own_face).incoming;
        if port_type.is_procedural && incoming.is_empty() {
            return Err(refuse(&format!(
                "`{}` is a procedure port, and tpv drives only message ports",
                ttcn3_name(&link.port_type)
            )));
        }
        let types = self.prepared.types();
        let value = self
            .prepared
            .naming()
            .value(incoming, name, &message.arguments);
        let (carried, mut value) = value.map_err(|cause| refuse(&cause))?;
        self.connections
            .fill_in((link.member, &link.own), types, &carried.key, &mut value);
        if let Some(id) = self
            .connections
            .closed_one((link.member, &link.own), &value)
        {
            let loss = format!("loses `{name}`, since it has closed connection {id} by then");
            self.pending.push_back(Step::Undefined(loss));
            return Ok(());
        }
        self.samples
            .note_delivery(link.member, &link.own, value.clone());
        let value = self.prepared.computer().complete(&carried.key, &value);
        let value = notation::write(types, &carried.key, &value).map_err(|cause| refuse(&cause))?;
        // A real test port fills in the sender's whole address, so include optional fields.
        let sample = |key: &String| notation::write(types, key, &types.full_sample(key)?).ok();
        let address = (link.address.clone()).or_else(|| sample(port_type.address.as_ref()?));
        let way_in = way_in(carried, link.is_own_face);
        let details = [
            &*link.handle,
            &way_in,
            &value,
            &address.unwrap_or_default(),
            &link.peer,
        ];
        self.scheduler.deliver(link.member, &details);
        // A port's translation function may send, and an error in it ends its component.
        let mut outcome = Ok(());
        while self.scheduler.is_busy() {
            let step = match self.scheduler.next()? {
                Event::Line(member, line) => {
                    if let Some(cause) = line.strip_prefix("refused\t") {
                        outcome = Err(refuse(&format!("Titan refuses {value}: {cause}")));
                    }
                    self.handle(member, &line)?
                }
                Event::Quiescent => None,
                Event::Ended(member) => Some(self.crashed(member)?),
            };
            if let Some(step) = step {
                self.pending.push_back(step);
                break;
            }
        }
        outcome
    }
}
