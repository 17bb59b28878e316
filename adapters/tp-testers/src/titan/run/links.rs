//! The components of one run, and those of their ports that face the SUT.

use std::collections::HashMap;

use itertools::Itertools;
use tp_validity::TesterError;

use super::port_names::Component;
use super::prepared::PreparedTestCase;
use crate::titan::words::{list, toml_string};

/// Titan's component reference for the system.
const SYSTEM: &str = "2";

pub(super) struct Links<'a> {
    prepared: &'a PreparedTestCase<'a>,
    members: Vec<Member>,
    links: Vec<Link>,
    /// The connections of which one end has not yet told what it is.
    pending: Vec<[(String, String); 2]>,
    /// The member that sent last, and its port. Cleared when the test case waits.
    last_sender: Option<(usize, String)>,
    /// By the chart's port, who has sent on it since the SUT last did, and whether it has answered.
    askers: HashMap<String, (Vec<(usize, String)>, bool)>,
}

struct Member {
    index: usize,
    reference: String,
    component: Component,
    is_emulation: bool,
    /// For an emulation, whether it has been started and not stopped. None before its first start.
    is_running: Option<bool>,
    /// The key of each port's type.
    port_types: HashMap<String, String>,
}

/// A port that is mapped to the system, or connected to an emulation.
#[derive(Clone)]
pub(super) struct Link {
    pub member: usize,
    /// The member's name for the port that carries the messages.
    pub handle: String,
    /// The name of the component's port.
    pub own: String,
    system_port: Option<String>,
    /// The component reference at the other end.
    pub peer: String,
    pub chart_port: String,
    pub port_type: String,
    /// Whether the chart sees the messages as the test case has them, and not as a test port does.
    pub is_own_face: bool,
    pub is_ignored: bool,
    /// The address that it last sent to, which is used as the sender of deliveries.
    pub address: Option<String>,
}

impl<'a> Links<'a> {
    pub fn new(prepared: &'a PreparedTestCase<'a>) -> Self {
        Self {
            prepared,
            members: Vec::new(),
            links: Vec::new(),
            pending: Vec::new(),
            last_sender: None,
            askers: HashMap::new(),
        }
    }

    /// `ports` has names and types by turns. Tells whether it is an emulation.
    pub fn add_component(
        &mut self,
        index: usize,
        reference: &str,
        type_name: &str,
        name: &str,
        ports: &[&str],
    ) -> bool {
        let is_emulation = name != "mtc" && self.prepared.settings.is_emulation(type_name, name);
        let earlier = self
            .members
            .iter()
            .filter(|it| it.component.type_name == type_name);
        let component = Component {
            name: name.to_owned(),
            type_name: type_name.to_owned(),
            number: earlier.count() + 1,
        };
        let port_types = ports.iter().map(|&it| it.to_owned()).tuples().collect();
        self.members.push(Member {
            index,
            reference: reference.to_owned(),
            component,
            is_emulation,
            is_running: None,
            port_types,
        });
        for ends in std::mem::take(&mut self.pending) {
            self.connect(ends.each_ref().map(|it| (&*it.0, &*it.1)));
        }
        is_emulation
    }

    pub fn map(
        &mut self,
        index: usize,
        handle: &str,
        own: &str,
        system_port: &str,
        port_type: &str,
    ) {
        let Some(mut link) = self.link(index, own, Some(system_port), SYSTEM) else {
            return;
        };
        let own_type = self.prepared.port_type(&link.port_type);
        if !own_type.is_some_and(|it| it.has_two_faces)
            || !self.prepared.is_decoded(&link.chart_port)
        {
            (link.handle, link.port_type, link.is_own_face) =
                (handle.to_owned(), port_type.to_owned(), false);
        }
        // A translation port and the port behind it both tell of one mapping.
        if !self.links.iter().any(|it| {
            (it.member, &it.handle, &it.system_port) == (index, &link.handle, &link.system_port)
        }) {
            self.links.push(link);
        }
    }

    pub fn unmap(&mut self, index: usize, own: &str, system_port: &str) {
        self.links.retain(|it| {
            (it.member, &*it.own, it.system_port.as_deref()) != (index, own, Some(system_port))
        });
    }

    /// Each end is a component reference and a port.
    pub fn connect(&mut self, ends: [(&str, &str); 2]) {
        let [Some(first), Some(second)] = ends.map(|it| self.by_reference(it.0)) else {
            return self
                .pending
                .push(ends.map(|it| (it.0.to_owned(), it.1.to_owned())));
        };
        let link = match (first.is_emulation, second.is_emulation) {
            (false, true) => self.link(first.index, ends[0].1, None, ends[1].0),
            (true, false) => self.link(second.index, ends[1].1, None, ends[0].0),
            _ => None,
        };
        self.links.extend(link);
    }

    pub fn disconnect(&mut self, ends: [(&str, &str); 2]) {
        for (own, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            let index = self.by_reference(own.0).map(|it| it.index);
            self.links
                .retain(|it| (Some(it.member), &*it.own, &*it.peer) != (index, own.1, other.0));
        }
    }

    /// Whether the chart sees what a port is given for `receiver`, just as it is given.
    pub fn is_watched(&self, index: usize, own: &str, receiver: &str) -> bool {
        self.links
            .iter()
            .any(|it| it.is_own_face && (it.member, &*it.own, &*it.peer) == (index, own, receiver))
    }

    /// What the chart calls a port of a member.
    pub fn chart_port(&self, index: usize, own: &str) -> Option<String> {
        let linked = self
            .links
            .iter()
            .find(|it| it.member == index && it.own == own)
            .cloned();
        Some(
            linked
                .or_else(|| self.link(index, own, None, SYSTEM))?
                .chart_port,
        )
    }

    /// 0 for the main test component. None in a control part.
    pub fn creation_number(&self, index: usize) -> Option<usize> {
        let reference: usize = self
            .members
            .iter()
            .find(|it| it.index == index)?
            .reference
            .parse()
            .ok()?;
        // Titan's references are 1 for the main test component, 2 for the system, and then count on.
        Some(reference.saturating_sub(2))
    }

    pub fn may_wait_for_sut(&self, index: usize) -> bool {
        let mut seen = self.links.iter().filter(|it| !it.is_ignored).peekable();
        let is_emulation = self
            .members
            .iter()
            .any(|it| it.index == index && it.is_emulation);
        !is_emulation && (seen.peek().is_none() || seen.any(|it| it.member == index))
    }

    pub fn note_send(&mut self, index: usize, handle: &str, address: &str) -> Option<&Link> {
        let link = self
            .links
            .iter_mut()
            .find(|it| it.member == index && it.handle == handle)?;
        if !address.is_empty() {
            link.address = Some(address.to_owned());
        }
        let sender = (index, link.own.clone());
        let (askers, is_answered) = self.askers.entry(link.chart_port.clone()).or_default();
        if std::mem::take(is_answered) {
            askers.clear();
        }
        if !askers.contains(&sender) {
            askers.push(sender.clone());
        }
        self.last_sender = Some(sender);
        Some(link)
    }

    pub fn forget_last_sender(&mut self) {
        self.last_sender = None;
    }

    pub fn set_running(&mut self, index: usize, is_running: bool) {
        if let Some(member) = self.members.iter_mut().find(|it| it.index == index) {
            member.is_running = Some(is_running);
        }
    }

    /// Whether a port leads only to emulations that are stopped, or that were asked and never started.
    pub fn lacks_emulation(&self, port: &str) -> bool {
        // Right after a send, an emulation that has been started may not have had its turn.
        let is_idle = |link: &Link| {
            self.by_reference(&link.peer).is_some_and(|it| {
                it.is_emulation
                    && !it
                        .is_running
                        .unwrap_or(self.askers.get(port).is_none_or(|it| it.0.is_empty()))
            })
        };
        let mut links = self
            .links
            .iter()
            .filter(|it| it.chart_port == port)
            .peekable();
        self.last_sender.is_none() && links.peek().is_some() && links.all(is_idle)
    }

    /// The one link that leads to the chart's port. None if there is none now.
    pub fn receiver(
        &mut self,
        port: &str,
        has_ended: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Link>, TesterError> {
        let is_live = |link: &&Link| {
            !has_ended(link.member)
                && !self
                    .by_reference(&link.peer)
                    .is_some_and(|it| has_ended(it.index))
        };
        let live = || self.links.iter().filter(is_live);
        // The port of the system's own, behind a translation port, takes the messages for that.
        let receivers = live()
            .filter(|it| it.chart_port == port)
            .sorted_by_key(|it| it.handle == it.own);
        let mut receivers = receivers.unique_by(|it| (it.member, &it.own)).collect_vec();
        // A quick answer goes to the port that has just sent, and any other to the only one that waits for one.
        let only_asker = self
            .askers
            .get(port)
            .and_then(|it| it.0.iter().exactly_one().ok());
        for asker in [self.last_sender.as_ref(), only_asker]
            .into_iter()
            .flatten()
        {
            let has_asked = |it: &&Link| (it.member, &it.own) == (asker.0, &asker.1);
            if receivers.iter().any(has_asked) {
                receivers.retain(has_asked);
            }
        }
        let receiver = match receivers[..] {
            [only] => only.clone(),
            [] if self.prepared.face(port).is_some() => return Ok(None),
            [] => {
                return Err(TesterError::Undeliverable(format!(
                    "the test case has no system port `{port}`, but maps {}; rename the instance, or \
                     map it under [titan.ports] in tpv.toml",
                    list(live().map(|it| &it.chart_port).unique())
                )));
            }
            _ => return Err(TesterError::Broken(self.several(port, &receivers))),
        };
        self.askers.entry(port.to_owned()).or_default().1 = true;
        Ok(Some(receiver))
    }

    fn several(&self, port: &str, receivers: &[&Link]) -> String {
        let component = |link: &Link| {
            self.members
                .iter()
                .find(|it| it.index == link.member)
                .map(|it| &it.component)
        };
        let target = |link: &&Link| {
            let name = link
                .system_port
                .as_ref()
                .filter(|_| !link.own.contains('['))
                .unwrap_or(&link.own);
            let shares = |it: &&&Link| it.member != link.member;
            match component(link).filter(|_| receivers.iter().any(|it| shares(&it))) {
                None => link.own.clone(),
                Some(own)
                    if own.name.is_empty()
                        || receivers
                            .iter()
                            .filter(shares)
                            .any(|it| component(it).is_some_and(|it| it.name == own.name)) =>
                {
                    format!("{}#{}.{name}", own.type_name, own.number)
                }
                Some(own) => format!("{}.{name}", own.name),
            }
        };
        let lines = receivers
            .iter()
            .map(target)
            .zip(1..)
            .map(|(target, number)| format!("{port}{number} = {}", toml_string(&target)));
        let how = match &receivers[0].system_port {
            Some(system_port) => format!("mapped to the system port `{system_port}`"),
            None => format!("connected to emulations as `{port}`"),
        };
        format!(
            "several ports are {how}, so a message has no one receiver; give each an instance in the \
             chart, and put {} under [titan.ports] in tpv.toml",
            list(lines)
        )
    }

    fn by_reference(&self, reference: &str) -> Option<&Member> {
        self.members.iter().find(|it| it.reference == reference)
    }

    /// None for a port of an emulation.
    fn link(&self, index: usize, own: &str, system_port: Option<&str>, peer: &str) -> Option<Link> {
        let member = self
            .members
            .iter()
            .find(|it| it.index == index && !it.is_emulation)?;
        let names = self.prepared.port_names();
        let chart_port = names.chart_port(&member.component, own, system_port);
        Some(Link {
            member: index,
            handle: own.to_owned(),
            own: own.to_owned(),
            system_port: system_port.map(str::to_owned),
            peer: peer.to_owned(),
            is_ignored: names.is_ignored(&chart_port, own, system_port),
            chart_port,
            port_type: member.port_types.get(own).cloned().unwrap_or_default(),
            is_own_face: true,
            address: None,
        })
    }
}
