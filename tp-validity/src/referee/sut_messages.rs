//! All that the purpose's SUT can ever send, by port and name.

use msc_semantics::Purpose;
use msc_semantics::play::{Direction, MessageTemplate};
use rustc_hash::FxHashMap;

use crate::Tester;

#[derive(Default)]
pub(crate) struct SutMessages<'a> {
    /// By ascending label, which is the order of the text.
    all: Vec<MessageTemplate<'a>>,
    by_name: FxHashMap<(&'a str, &'a str), Vec<MessageTemplate<'a>>>,
    /// Those whose name stands for a class of messages.
    classes: Vec<MessageTemplate<'a>>,
}

impl<'a> SutMessages<'a> {
    pub fn new(purpose: &'a Purpose, tester: &dyn Tester) -> Self {
        let mut sut_messages = Self::default();
        for receive in purpose.messages() {
            if receive.direction == Direction::Receive && !receive.is_any {
                let key = (receive.port, receive.name);
                sut_messages.by_name.entry(key).or_default().push(receive);
                sut_messages.all.push(receive);
                let members = tester.members(receive.port, receive.name, &|_| true);
                sut_messages
                    .classes
                    .extend(members.first().map(|_| receive));
            }
        }
        sut_messages
    }

    pub fn all(&self) -> &[MessageTemplate<'a>] {
        &self.all
    }

    pub fn find(&self, label: u32) -> Option<MessageTemplate<'a>> {
        let at = self.all.binary_search_by_key(&label, |it| it.label);
        Some(self.all[at.ok()?])
    }

    /// Those that have this name, and then the classes that it is a member of.
    pub fn named<'b>(
        &'b self,
        port: &'b str,
        name: &'b str,
        tester: &'b dyn Tester,
    ) -> impl Iterator<Item = &'b MessageTemplate<'b>> {
        let by_name: &FxHashMap<(&str, &str), Vec<MessageTemplate>> = &self.by_name;
        let classes: &[MessageTemplate] = &self.classes;
        let is_its_class =
            move |it: &&MessageTemplate| it.port == port && tester.is_member(port, name, it.name);
        let own = by_name.get(&(port, name)).into_iter().flatten();
        own.chain(classes.iter().filter(is_its_class))
    }
}
