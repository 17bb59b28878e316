//! How a message from the SUT gets into the test system.

use tp_validity::{Message, Step, TesterError};

use super::scheduler::Event;
use super::state::{Mapping, TitanRun};
use crate::titan::data::notation::{self, list};
use crate::titan::data::ttcn3_name;

impl TitanRun<'_> {
    /// Puts a message into the queue of its port, and lets no component take a step.
    pub(super) fn put_into_port(&mut self, message: &Message) -> Result<(), TesterError> {
        // The message before this one has already ended the run.
        if self.pending.iter().any(|it| !matches!(it, Step::Send(_))) {
            return Ok(());
        }
        let Message { port, name, .. } = message;
        let Some(mapping) = self.receiver(port)? else {
            let loss = format!("loses `{name}`, since no port is mapped to `{port}` then");
            self.pending.push_back(Step::Undefined(loss));
            return Ok(());
        };
        let refuse = |cause: &str| {
            TesterError::Undeliverable(format!("cannot deliver `{name}` on `{port}`: {cause}"))
        };
        let port_type = self.prepared.port_type(&mapping.port_type);
        let port_type = port_type.ok_or_else(|| refuse("its port type is not known"))?;
        if port_type.is_procedural && port_type.incoming.is_empty() {
            return Err(refuse(&format!(
                "`{}` is a procedure port, and tpv drives only message ports",
                ttcn3_name(&mapping.port_type)
            )));
        }
        let naming = self.prepared.naming();
        let value = naming.value(&port_type.incoming, name, &message.arguments);
        let (carried, value) = value.map_err(|cause| refuse(&cause))?;
        // A real test port fills in the sender's whole address, so include optional fields.
        let sample =
            |key: &String| notation::write(naming.types, key, &naming.types.full_sample(key)?).ok();
        let address = (mapping.address.clone()).or_else(|| sample(port_type.address.as_ref()?));
        let (member, number) = (mapping.member, mapping.number.clone());
        let details = [&*number, &carried.key, &value, &address.unwrap_or_default()];
        self.scheduler.deliver(member, &details);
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

    /// The one mapping that leads to the chart's port. None if the port is not mapped now.
    fn receiver(&self, port: &str) -> Result<Option<&Mapping>, TesterError> {
        let is_live = |it: &&Mapping| !self.scheduler.has_ended(it.member);
        let live = || self.mappings.iter().filter(is_live);
        let mut receivers: Vec<_> = live().filter(|it| it.port == port).collect();
        let providers = receivers.iter().filter(|it| it.is_provider);
        let translating: Vec<_> = providers.map(|it| it.member).collect();
        receivers.retain(|it| it.is_provider || !translating.contains(&it.member));
        // A quick answer goes to the port that has just sent.
        let has_asked = |it: &&Mapping| {
            let sender = self.last_sender.as_ref();
            sender.is_some_and(|(member, number)| it.member == *member && it.number == *number)
        };
        if receivers.iter().any(has_asked) {
            receivers.retain(has_asked);
        }
        match receivers[..] {
            [only] => Ok(Some(only)),
            [] if self.prepared.system_port(port).is_some() => Ok(None),
            [] => Err(TesterError::Undeliverable(format!(
                "the test case has no system port `{port}`, but maps {}; rename the instance, or \
                 map it under [titan.ports] in tpv.toml",
                list(live().map(|it| &it.port))
            ))),
            [first, ..] => Err(TesterError::Broken(format!(
                "several ports are mapped to the system port `{0}`, so a message has no one \
                 receiver; give each an instance in the chart, and map that under [titan.ports] \
                 in tpv.toml to \"NAME.{0}\", with the NAME given to `create`",
                first.system_port
            ))),
        }
    }
}
