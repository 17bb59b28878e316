//! A test case against a SUT that sends only some messages quickly.

use std::ops::Deref;

use tp_validity::{Run, Tester, TesterError};

pub(crate) struct Paced<'a, T> {
    pub tester: T,
    pub is_quick: &'a (dyn Fn(&str) -> bool + Sync),
}

impl<T: Deref<Target: Tester> + Sync> Tester for Paced<'_, T> {
    tp_validity::forward_knowledge_of_messages!(tester);

    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        self.tester.start()
    }

    fn may_come_quickly(&self, message: &str) -> bool {
        (self.is_quick)(message)
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        let tester = self.tester.rescheduled()?;
        Some(Box::new(Paced {
            tester,
            is_quick: self.is_quick,
        }))
    }
}
