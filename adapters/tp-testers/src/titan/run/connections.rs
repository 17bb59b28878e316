//! The connection ids of a test port with control functions, such as IPL4asp.
//!
//! A chart need not follow them. A message that leaves out its `connId` comes on the connection that was
//! opened or used last on its port.

use std::collections::HashMap;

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
    current: u64,
}

impl Connections {
    /// Each port counts from 1, as the real ones do, so the ids do not depend on the schedule.
    pub fn open(&mut self, port: Port) -> Value {
        let ids = self.0.entry((port.0, port.1.to_owned())).or_default();
        ids.highest += 1;
        ids.current = ids.highest;
        Value::Integer(ids.current.into())
    }

    /// Whether `id` has been given out on the port.
    pub fn has(&self, port: Port, id: &Value) -> bool {
        let ids = self.0.get(&(port.0, port.1.to_owned()));
        ids.zip(number(id))
            .is_some_and(|(ids, id)| (1..=ids.highest).contains(&id))
    }

    /// Follows a record that has passed through the port, or that a control function has given.
    pub fn note_use(&mut self, port: Port, value: &Value) {
        if let Some((ids, id)) = self
            .0
            .get_mut(&(port.0, port.1.to_owned()))
            .zip(id_of(value))
        {
            (ids.current, ids.highest) = (id, ids.highest.max(id));
        }
    }

    /// As [`Self::note_use`], for the first id of a port too.
    pub fn note_result(&mut self, port: Port, value: &Value) {
        if id_of(value).is_some() {
            self.0.entry((port.0, port.1.to_owned())).or_default();
            self.note_use(port, value);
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
        let Some(current) = self
            .0
            .get(&(port.0, port.1.to_owned()))
            .map(|it| it.current)
        else {
            return;
        };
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
            _ => self.note_use(port, value),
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
