//! Plain `sipp`, in real time, against a small peer on loopback that shares no code with `tpv`.
//!
//! The peer follows a script of words:
//!
//! | Word | The peer |
//! |---|---|
//! | `!INVITE`, `!200` | waits for this message |
//! | `?ACK`, `?200`, `?200(BYE)` | sends this one after a while |
//! | `^ACK` | sends it at once |
//! | `?INVITE'` | sends it with a new Call-ID |

use std::io::ErrorKind;
use std::net::UdpSocket;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use msc_semantics::Verdict;

use crate::is_code;

/// Far more than SIPp needs to come to rest.
const WHILE: Duration = Duration::from_millis(60);

struct Peer {
    socket: UdpSocket,
    call_id: String,
    requests: Vec<String>,
    sequence: u32,
}

/// The verdict of one call, if SIPp has sent all that the script waits for.
pub fn call(scenario: &Path, arguments: &str, script: &str) -> Option<Verdict> {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let theirs = UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let mut sipp = Command::new("sipp");
    sipp.arg(socket.local_addr().unwrap().to_string());
    sipp.args(["-p", &theirs.port().to_string(), "-bind_local"]);
    sipp.args(["-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1"]);
    sipp.args(["-m", "1", "-nostdin", "-timeout", "30", "-timeout_error"]);
    sipp.args(arguments.split_whitespace())
        .arg("-sf")
        .arg(scenario);
    let mut sipp = sipp
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();

    socket.connect(theirs).unwrap();
    let mut peer = Peer {
        socket,
        call_id: "peer".to_owned(),
        requests: Vec::new(),
        sequence: 0,
    };
    let is_followed = peer.follow(script).is_some();
    let verdict = match sipp.wait().unwrap().code()? {
        0 => Verdict::Pass,
        1 => Verdict::Fail,
        _ => return None,
    };
    is_followed.then_some(verdict)
}

impl Peer {
    fn follow(&mut self, script: &str) -> Option<()> {
        if script.starts_with('?') {
            self.wait_for_server()?;
        }
        self.socket.set_read_timeout(Some(100 * WHILE)).unwrap();
        for word in script.split(' ') {
            match word.split_at(1) {
                ("!", name) => while self.receive()? != name {},
                (sign, name) => {
                    thread::sleep(WHILE * u32::from(sign == "?"));
                    let text = self.write(name);
                    // SIPp may have ended by now.
                    let _ = self.socket.send(text.as_bytes());
                }
            }
        }
        Some(())
    }

    /// SIPp takes a keep-alive in silence, and a closed port refuses it.
    fn wait_for_server(&self) -> Option<()> {
        self.socket.set_read_timeout(Some(WHILE)).unwrap();
        let is_refused = || {
            thread::sleep(WHILE / 4);
            let answer = (self.socket.send(b"\r\n\r\n")).and_then(|_| self.socket.recv(&mut [0]));
            answer.is_err_and(|it| it.kind() == ErrorKind::ConnectionRefused)
        };
        (0..1000).find(|_| !is_refused()).map(drop)
    }

    fn receive(&mut self) -> Option<String> {
        let mut datagram = [0; 4096];
        let length = self.socket.recv(&mut datagram).ok()?;
        let text = String::from_utf8_lossy(&datagram[..length]).into_owned();
        let is_response = text.starts_with("SIP/");
        let name = text.split(' ').nth(is_response.into())?.to_owned();
        if !is_response && name != "ACK" {
            self.call_id = header(&text, "Call-ID").to_owned();
            self.requests.push(text);
        }
        Some(name)
    }

    fn write(&mut self, name: &str) -> String {
        let (name, method) = name
            .trim_end_matches(')')
            .split_once('(')
            .unwrap_or((name, ""));
        if is_code(name) {
            let request = self
                .requests
                .iter()
                .rfind(|it| it.starts_with(method))
                .unwrap();
            let copied = ["Via", "From", "To", "Call-ID", "CSeq"];
            let copied = copied.map(|name| format!("{name}: {}\r\n", header(request, name)));
            return format!(
                "SIP/2.0 {name} X\r\n{}Content-Length: 0\r\n\r\n",
                copied.concat()
            );
        }
        let method = name.trim_end_matches('\'');
        self.call_id += if method == name { "" } else { "-new" };
        self.sequence += u32::from(!matches!(method, "ACK" | "CANCEL"));
        let (call_id, sequence) = (&self.call_id, self.sequence);
        format!(
            "{method} sip:a@a SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK{sequence}\r\n\
             From: <sip:b@b>;tag=2\r\nTo: <sip:a@a>\r\nCall-ID: {call_id}\r\n\
             CSeq: {sequence} {method}\r\nContent-Length: 0\r\n\r\n"
        )
    }
}

fn header<'a>(message: &'a str, name: &str) -> &'a str {
    let mut values = message
        .lines()
        .filter_map(|it| it.strip_prefix(name)?.strip_prefix(": "));
    values.next().unwrap()
}
