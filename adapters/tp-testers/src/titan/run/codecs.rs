//! Has the suite's own codecs encode and decode values, in a process that runs no test case.

use std::collections::HashMap;
use std::process::Command;
use std::time::Duration;

use rustix::event::PollFlags;

use super::channel::Channel;
use crate::process::{Deadline, Process};

/// It starts its process on first use, and again after a decoder has crashed.
#[derive(Default)]
pub(super) struct Codecs {
    server: Option<(Process, Channel)>,
    /// By the key of the type and the text of the value.
    known: HashMap<(String, String), Option<String>>,
}

impl Codecs {
    /// As [`crate::titan::data::Codec::recode`].
    pub fn recode(
        &mut self,
        command: impl FnOnce() -> Command,
        timeout: Duration,
        key: &str,
        text: &str,
    ) -> Option<String> {
        let request = (key.to_owned(), text.to_owned());
        if !self.known.contains_key(&request) {
            let answer = self.ask(command, Deadline::after(timeout), &[key, text]);
            if answer.is_none() {
                self.server = None;
            }
            let decoded = answer.and_then(|it| Some(it.strip_prefix("recoded\t")?.to_owned()));
            self.known.insert(request.clone(), decoded);
        }
        self.known[&request].clone()
    }

    fn ask(
        &mut self,
        command: impl FnOnce() -> Command,
        deadline: Deadline,
        request: &[&str],
    ) -> Option<String> {
        if self.server.is_none() {
            let (channel, theirs) = Channel::pair().ok()?;
            let mut command = command();
            command.stdin(theirs);
            self.server = Some((Process::spawn_logging_all(command).ok()?, channel));
        }
        let (process, channel) = self.server.as_mut()?;
        channel.answer(request);
        loop {
            match channel.take_line() {
                Some(line) if line.starts_with("recoded\t") || line.starts_with("refused\t") => {
                    return Some(line);
                }
                Some(_) => {}
                None if channel.has_ended() || deadline.has_passed() => return None,
                None if process.wait(&[(channel.socket(), PollFlags::IN)], deadline)[0] => {
                    channel.fill().ok()?
                }
                None => {}
            }
        }
    }
}
