//! Lines from a descriptor that is read only when it is ready.

use std::fs::File;
use std::io::Write;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::buffer::spare_capacity;
use rustix::event::PollFlags;
use rustix::io::Errno;
use tp_validity::TesterError;

const LINE_LIMIT: usize = 16 << 20;
const READ_SIZE: usize = 16 << 10;

/// A descriptor, and what was read from it but not yet taken.
pub(crate) struct Lines {
    fd: File,
    buffer: Vec<u8>,
    /// The bytes before this are taken.
    start: usize,
    /// No line ends between `start` and this.
    searched: usize,
    ended: bool,
}

impl Lines {
    pub fn new(fd: impl Into<OwnedFd>) -> Self {
        Self {
            fd: File::from(fd.into()),
            buffer: Vec::new(),
            start: 0,
            searched: 0,
            ended: false,
        }
    }

    /// What to wait for before a call of [`Self::fill`].
    pub fn readable(&self) -> (BorrowedFd<'_>, PollFlags) {
        (self.fd.as_fd(), PollFlags::IN)
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether no more should be read before a line is taken.
    pub fn is_full(&self) -> bool {
        self.pending().len() > LINE_LIMIT
    }

    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Reads once.
    pub fn fill(&mut self) {
        self.buffer.drain(..self.start);
        self.searched -= self.start;
        self.start = 0;
        self.buffer.reserve(READ_SIZE);
        match rustix::io::read(&self.fd, spare_capacity(&mut self.buffer)) {
            Err(Errno::INTR | Errno::AGAIN) => {}
            Ok(0) | Err(_) => self.ended = true,
            Ok(_) => {}
        }
    }

    pub fn take(&mut self, length: usize) -> &[u8] {
        self.start += length;
        self.searched = self.searched.max(self.start);
        &self.buffer[self.start - length..self.start]
    }

    /// Takes the next line, if all of it has come. The last one needs no line end.
    pub fn take_line(&mut self) -> Result<Option<&[u8]>, TesterError> {
        let unsearched = &self.buffer[self.searched..];
        let line_end = unsearched.iter().position(|&byte| byte == b'\n');
        self.searched += line_end.unwrap_or(unsearched.len());
        let length = self.searched - self.start;
        if length > LINE_LIMIT {
            return Err(TesterError::Broken(
                "the test case writes a protocol line of more than 16 MiB; \
                 end each line with a newline, and send smaller values"
                    .to_owned(),
            ));
        }
        Ok(match line_end {
            Some(_) => Some(&self.take(length + 1)[..length]),
            None if self.ended && length > 0 => Some(self.take(length)),
            None => None,
        })
    }

    /// Writes a line to a socket, and blocks unless the peer reads. A peer that has gone is noticed
    /// by the next read.
    pub fn answer(&self, line: &str) {
        let _ = (&self.fd).write_all(format!("{line}\n").as_bytes());
    }
}
