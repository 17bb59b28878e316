//! A few ways through a draft that together take each operand, so that choices add runs and do not
//! multiply them.

use rustc_hash::FxHashSet;

use super::{Event, Item, LOOP_BOUND, contains};

/// The first takes nothing that is optional. Each has only events and its end, and no timeouts.
pub(crate) fn covering(draft: &[Item]) -> Vec<Vec<Item>> {
    let mut walk = Walk::default();
    let mut paths = Vec::new();
    loop {
        let (before, mut path) = (walk.taken.len(), Vec::new());
        walk.follow(draft, !paths.is_empty(), &mut path);
        if !paths.is_empty() && walk.taken.len() == before {
            return paths;
        }
        paths.push(path);
    }
}

/// Operands are told apart by their addresses, since two may be equal.
#[derive(Default)]
struct Walk {
    taken: FxHashSet<*const Item>,
}

impl Walk {
    fn follow(&mut self, items: &[Item], seeks_new: bool, path: &mut Vec<Item>) {
        self.taken.insert(items.as_ptr());
        for item in items {
            if path.last().is_some_and(Item::is_end) {
                return;
            }
            match item {
                Item::Event(Event::Receive(message)) => {
                    let mut message = message.clone();
                    message.timeout = None;
                    path.push(Item::Event(Event::Receive(message)));
                }
                Item::Event(_) | Item::Verdict(_) | Item::Endless => path.push(item.clone()),
                Item::Choice(_) => {
                    let ends = |it: &[Item]| contains(it, &Item::is_end);
                    let rank =
                        |it: &&[Item]| (!(seeks_new && self.has_new(it)), ends(it), it.len());
                    if let Some(operand) = item.parts().into_iter().min_by_key(rank) {
                        self.follow(operand, seeks_new, path);
                    }
                }
                Item::Loop(body) if seeks_new && self.has_new(body) => {
                    (0..LOOP_BOUND).for_each(|_| self.follow(body, seeks_new, path));
                }
                Item::Loop(_) => {}
                Item::Parallel(_) => {
                    (item.parts().iter()).for_each(|it| self.follow(it, seeks_new, path));
                }
            }
        }
    }

    fn has_new(&self, items: &[Item]) -> bool {
        let mut parts = items.iter().flat_map(Item::parts);
        !items.is_empty() && !self.taken.contains(&items.as_ptr())
            || parts.any(|it| self.has_new(it))
    }
}
