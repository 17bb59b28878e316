//! What is known at one point of a message's template.

use msc_semantics::value::Template;

/// What the template of one message has bound so far.
#[derive(Default)]
pub(super) struct Scope {
    pub usage: Use,
    /// Each variable with where its new value is, as in `v_RSP.header.id`.
    pub binds: Vec<(String, String)>,
    /// For a send, the assignments that come before it.
    pub assignments: Vec<String>,
    /// For a send, the variables that it declares.
    pub declarations: Vec<String>,
    /// The variables whose former values it has read.
    pub read: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Use {
    #[default]
    Receive,
    /// A receive with a wildcard for each part that reads what another has bound.
    Preview,
    Send,
}

/// Where in a received message a template stands.
pub(super) struct Place {
    /// None between two `*` of a list.
    pub path: Option<String>,
    pub is_item: bool,
}

impl Place {
    pub fn field(path: &str) -> Self {
        let path = Some(path.to_owned());
        Self {
            path,
            is_item: false,
        }
    }

    pub fn inside(&self, field: &str) -> Self {
        let path = self.path.as_ref().map(|it| format!("{it}.{field}"));
        Self {
            path,
            is_item: false,
        }
    }

    pub fn item(&self, items: &[Template], at: usize) -> Self {
        let has_star = |items: &[Template]| items.contains(&Template::AnyOrNone);
        let path = self.path.as_ref().and_then(|list| {
            match (has_star(&items[..at]), has_star(&items[at..])) {
                (false, _) => Some(format!("{list}[{at}]")),
                (true, false) => Some(format!("{list}[lengthof({list}) - {}]", items.len() - at)),
                (true, true) => None,
            }
        });
        Self {
            path,
            is_item: true,
        }
    }
}

impl Scope {
    pub fn new(usage: Use) -> Self {
        Self {
            usage,
            ..Self::default()
        }
    }

    pub fn has_bound(&self, variable: &str) -> bool {
        self.binds.iter().any(|it| it.0 == variable)
    }
}
