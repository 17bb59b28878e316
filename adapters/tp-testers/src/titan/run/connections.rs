//! The connection ids of a test port with control functions, such as IPL4asp.
//!
//! A chart need not follow them. A message that leaves out its `connId` comes on the connection that was
//! opened or used last on its port. Nothing passes on one that the test case has closed.

use std::collections::{HashMap, HashSet};

use msc_semantics::value::Value;

use crate::titan::data::{Type, Types};

/// The field that holds a connection id, in Titan's Socket API.
pub(super) const ID: &str = "connId";
/// The event of that API which tells of a connection that a peer has opened.
const OPENED: &str = "connOpened";

/// A member of the test system, and the name of one of its ports.
type Port<'a> = (usize, &'a str);

#[derive(Default)]
pub(super) struct Connections(HashMap<(usize, String), Ids>);

#[derive(Default)]
struct Ids {
    highest: u64,
    /// Those that have been opened or used, with the last one at the end.
    used: Vec<u64>,
    closed: HashSet<u64>,
    /// Whether the test case has sent since the SUT last did.
    awaits_answer: bool,
}

impl Ids {
    /// The last one that is still open, or else the last.
    fn current(&self) -> u64 {
        let open = self.used.iter().rfind(|it| !self.closed.contains(it));
        open.or(self.used.last()).copied().unwrap_or_default()
    }

    fn note_use(&mut self, id: u64) {
        self.highest = self.highest.max(id);
        self.used.retain(|it| *it != id);
        self.used.push(id);
    }

    /// An answer comes where the request went, even if the test case opens another connection meanwhile.
    fn note_opened(&mut self, id: u64) {
        let asked = self.awaits_answer.then(|| self.current());
        self.closed.remove(&id);
        self.note_use(id);
        asked.into_iter().for_each(|it| self.note_use(it));
    }
}

impl Connections {
    /// Each port counts from 1, as the real ones do, so the ids do not depend on the schedule.
    pub fn open(&mut self, port: Port) -> Value {
        let ids = self.0.entry((port.0, port.1.to_owned())).or_default();
        ids.note_opened(ids.highest + 1);
        Value::Integer(ids.highest.into())
    }

    pub fn close(&mut self, port: Port, id: &Value) {
        if let Some(ids) = self.0.get_mut(&(port.0, port.1.to_owned())) {
            ids.closed.extend(number(id));
        }
    }

    /// The id in a record, if the test case has closed that connection.
    pub fn closed_one(&self, port: Port, value: &Value) -> Option<u64> {
        let ids = self.0.get(&(port.0, port.1.to_owned()))?;
        id_of(value).filter(|it| ids.closed.contains(it))
    }

    /// Whether `id` has been given out on the port.
    pub fn has(&self, port: Port, id: &Value) -> bool {
        let ids = self.0.get(&(port.0, port.1.to_owned()));
        ids.zip(number(id))
            .is_some_and(|(ids, id)| (1..=ids.highest).contains(&id))
    }

    pub fn note_send(&mut self, port: Port, value: &Value) {
        if let Some((ids, id)) = self
            .0
            .get_mut(&(port.0, port.1.to_owned()))
            .zip(id_of(value))
        {
            ids.note_use(id);
            ids.awaits_answer = true;
        }
    }

    /// Follows the result of a function that opens a connection.
    pub fn note_opened(&mut self, port: Port, result: &Value) {
        if let Some(id) = id_of(result) {
            self.0
                .entry((port.0, port.1.to_owned()))
                .or_default()
                .note_opened(id);
        }
    }

    /// Gives a message from the SUT its id, if it has none and the port has connections.
    pub fn fill_in(&mut self, port: Port, types: &Types, key: &str, value: &mut Value) {
        self.fill_in_event(port, types, key, value, false);
    }

    fn fill_in_event(
        &mut self,
        port: Port,
        types: &Types,
        key: &str,
        value: &mut Value,
        opens: bool,
    ) {
        let Some(ids) = self.0.get_mut(&(port.0, port.1.to_owned())) else {
            return;
        };
        ids.awaits_answer = false;
        let current = ids.current();
        match (types.get(key), &mut *value) {
            (Type::Union(_), Value::Record(chosen)) => {
                for (name, inner) in chosen {
                    let key = types.part(key, name).map(|it| it.key).unwrap_or_default();
                    self.fill_in_event(port, types, &key, inner, name == OPENED);
                }
            }
            (Type::Record(_), Value::Record(fields))
                if types.part(key, ID).is_some() && fields.iter().all(|it| it.0 != ID) =>
            {
                let id = if opens {
                    self.open(port)
                } else {
                    Value::Integer(current.into())
                };
                fields.push((ID.to_owned(), id));
            }
            _ => match id_of(value) {
                Some(id) if opens => ids.note_opened(id),
                Some(id) => ids.note_use(id),
                None => {}
            },
        }
    }
}

fn id_of(value: &Value) -> Option<u64> {
    let Value::Record(fields) = value else {
        return None;
    };
    number(&fields.iter().find(|it| it.0 == ID)?.1)
}

/// Larger ids are none that a test port gives, and one more would overflow.
fn number(id: &Value) -> Option<u64> {
    let Value::Integer(id) = id else {
        return None;
    };
    u32::try_from(id).ok().map(u64::from)
}
