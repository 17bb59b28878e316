//! SIP messages as text.

use std::fmt;

const COMPACT_NAMES: [(&str, &str); 9] = [
    ("c", "Content-Type"),
    ("f", "From"),
    ("i", "Call-ID"),
    ("k", "Supported"),
    ("l", "Content-Length"),
    ("m", "Contact"),
    ("o", "Event"),
    ("t", "To"),
    ("v", "Via"),
];

/// A request or a response. Its `Content-Length` is added when it is written.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Sip {
    pub start_line: String,
    headers: Vec<(String, String)>,
    pub body: String,
}

impl Sip {
    pub fn new(start_line: String) -> Self {
        Self {
            start_line,
            ..Self::default()
        }
    }

    /// Reads whatever a scenario sends, since it may be malformed on purpose. None if it is blank.
    pub fn parse(text: &str) -> Option<Self> {
        let mut lines = text.trim_start().lines();
        let mut message = Self::new(lines.next()?.to_owned());
        for line in lines.by_ref().take_while(|line| !line.is_empty()) {
            if let (true, Some((_, value))) =
                (line.starts_with([' ', '\t']), message.headers.last_mut())
            {
                *value = format!("{value} {}", line.trim());
            } else if let Some((name, value)) = line.split_once(':') {
                let name = name.trim();
                let mut compact = COMPACT_NAMES.iter();
                let long = compact.find(|(letter, _)| name.eq_ignore_ascii_case(letter));
                message.add(long.map_or(name, |(_, long)| long), value.trim());
            }
        }
        message.body = lines.collect::<Vec<_>>().join("\r\n");
        Some(message)
    }

    /// The method of a request, or the status code of a response.
    pub fn name(&self) -> &str {
        let mut words = self.start_line.split_whitespace();
        words.nth(self.is_response().into()).unwrap_or_default()
    }

    pub fn is_response(&self) -> bool {
        self.start_line.starts_with("SIP/")
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.headers.iter();
        let named = named.filter(move |(other, _)| other.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.as_str())
    }

    pub fn get<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.all(name).next()
    }

    /// The number and the method in `CSeq`.
    pub fn sequence(&self) -> Option<(&str, &str)> {
        let (number, method) = self.get("CSeq")?.split_once([' ', '\t'])?;
        Some((number, method.trim()))
    }

    pub fn add(&mut self, name: &str, value: impl Into<String>) {
        self.headers.push((name.to_owned(), value.into()));
    }

    pub fn remove(&mut self, name: &str) {
        self.headers
            .retain(|(other, _)| !other.eq_ignore_ascii_case(name));
    }

    pub fn copy(&mut self, name: &str, from: &Self) {
        from.all(name).for_each(|value| self.add(name, value));
    }

    pub fn set_body(&mut self, content_type: &str, body: String) {
        self.remove("Content-Type");
        self.add("Content-Type", content_type);
        self.body = body;
    }
}

impl fmt::Display for Sip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\r\n", self.start_line)?;
        for (name, value) in &self.headers {
            write!(f, "{name}: {value}\r\n")?;
        }
        if self.get("Content-Length").is_none() {
            write!(f, "Content-Length: {}\r\n", self.body.len())?;
        }
        write!(f, "\r\n{}", self.body)
    }
}

/// Whether this can be a method or the name of a header.
pub(super) fn is_token(text: &str) -> bool {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-.!%*_+`'~".contains(&byte);
    !text.is_empty() && text.bytes().all(allowed)
}

/// The URI in a `Contact`.
pub(super) fn uri(address: &str) -> &str {
    match address.split_once('<') {
        Some((_, rest)) => rest.split('>').next(),
        None => address.split([';', ',']).next(),
    }
    .unwrap_or_default()
    .trim()
}

/// Whether a `From` or a `To` has a tag.
pub(super) fn has_tag(address: &str) -> bool {
    let parameters = address.rsplit('>').next().unwrap_or_default();
    parameters.split(';').skip(1).any(|parameter| {
        let name = parameter.split('=').next().unwrap_or_default();
        name.trim().eq_ignore_ascii_case("tag")
    })
}

pub(super) fn reason_phrase(code: u16) -> &'static str {
    match code {
        100 => "Trying",
        180 => "Ringing",
        181 => "Call Is Being Forwarded",
        182 => "Queued",
        183 => "Session Progress",
        202 => "Accepted",
        301 => "Moved Permanently",
        302 => "Moved Temporarily",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        407 => "Proxy Authentication Required",
        408 => "Request Timeout",
        415 => "Unsupported Media Type",
        420 => "Bad Extension",
        422 => "Session Interval Too Small",
        423 => "Interval Too Brief",
        480 => "Temporarily Unavailable",
        481 => "Call/Transaction Does Not Exist",
        484 => "Address Incomplete",
        486 => "Busy Here",
        487 => "Request Terminated",
        488 => "Not Acceptable Here",
        489 => "Bad Event",
        491 => "Request Pending",
        500 => "Server Internal Error",
        501 => "Not Implemented",
        503 => "Service Unavailable",
        504 => "Server Time-out",
        600 => "Busy Everywhere",
        603 => "Decline",
        _ => match code / 100 {
            1 => "Progress",
            2 => "OK",
            3 => "Redirection",
            4 => "Request Failure",
            5 => "Server Failure",
            _ => "Global Failure",
        },
    }
}
