//! Our end of the socket to one process of a test system. `glue/titan/channel.hh` has the other.

use std::collections::VecDeque;
use std::io::{self, IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

use rustix::io::Errno;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags};
use tp_validity::TesterError;

const LINE_LIMIT: usize = 16 << 20;

pub(super) struct Channel {
    socket: UnixStream,
    lines: VecDeque<String>,
    partial_line: Vec<u8>,
    descriptors: VecDeque<OwnedFd>,
    has_ended: bool,
}

impl Channel {
    pub fn new(socket: UnixStream) -> Self {
        Self {
            socket,
            lines: VecDeque::new(),
            partial_line: Vec::new(),
            descriptors: VecDeque::new(),
            has_ended: false,
        }
    }

    /// A channel, and the end for a new process.
    pub fn pair() -> io::Result<(Self, OwnedFd)> {
        let (ours, theirs) = UnixStream::pair()?;
        Ok((Self::new(ours), theirs.into()))
    }

    pub fn socket(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn take_line(&mut self) -> Option<String> {
        self.lines.pop_front()
    }

    /// The descriptor that came with the line just taken.
    pub fn take_descriptor(&mut self) -> Option<OwnedFd> {
        self.descriptors.pop_front()
    }

    /// Reads once. The socket must be readable.
    pub fn fill(&mut self) -> Result<(), TesterError> {
        let mut bytes = [0; 16 << 10];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let buffers = &mut [IoSliceMut::new(&mut bytes)];
        let length = match rustix::net::recvmsg(&self.socket, buffers, &mut control, KEEP_PRIVATE) {
            Err(Errno::INTR) => return Ok(()),
            received => received.map_or(0, |it| it.bytes),
        };
        self.has_ended = length == 0;
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(descriptors) = message {
                self.descriptors.extend(descriptors);
            }
        }
        for piece in bytes[..length].split_inclusive(|&byte| byte == b'\n') {
            self.partial_line.extend_from_slice(piece);
            if let Some(line) = self.partial_line.strip_suffix(b"\n") {
                self.lines.push_back(String::from_utf8_lossy(line).into());
                self.partial_line.clear();
            }
        }
        if self.partial_line.len() > LINE_LIMIT {
            let message = "the test case sends or logs a value of more than 16 MiB";
            return Err(TesterError::Broken(message.to_owned()));
        }
        Ok(())
    }

    /// Writes a line, and blocks unless the process reads. The next read notices if it has gone.
    pub fn answer(&self, fields: &[&str]) {
        let _ = (&self.socket).write_all((fields.join("\t") + "\n").as_bytes());
    }
}

/// The children of other runs must not inherit the descriptors that we receive.
#[cfg(target_os = "linux")]
const KEEP_PRIVATE: RecvFlags = RecvFlags::CMSG_CLOEXEC;
#[cfg(not(target_os = "linux"))]
const KEEP_PRIVATE: RecvFlags = RecvFlags::empty();
