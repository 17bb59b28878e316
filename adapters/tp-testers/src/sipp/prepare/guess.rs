//! A plausible value for a keyword: one that leaves the messages well-formed where it stands.

const HOST: &str = "127.0.0.1";

/// The session description of a party that `tpv` stands in for, without its last line break.
pub(super) const SESSION: &str = "v=0\no=tpv 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\n\
    t=0 0\nm=audio 6000 RTP/AVP 0\na=rtpmap:0 PCMU/8000";

const ADDRESS_HEADERS: &str = "from f to t contact m route record-route path service-route \
    refer-to referred-by reply-to p-asserted-identity p-preferred-identity remote-party-id \
    diversion history-info call-info alert-info";

/// The value that follows a text, in lower case.
const AFTER: [(&str, &str); 17] = [
    ("@", HOST),
    ("in ip4 ", HOST),
    ("in ip6 ", "::1"),
    ("ip_type] ", HOST),
    ("in ip", "4"),
    ("received=", HOST),
    ("maddr=", HOST),
    ("sip/2.0/", "UDP"),
    ("transport=", "udp"),
    ("branch=", "z9hG4bK-tpv"),
    ("expires=", "3600"),
    (";q=", "1"),
    ("tel:", "+15550100"),
    ("rtp/avp ", "0"),
    ("a=rtpmap:", "0"),
    ("a=rtcp:", "6001"),
    ("line=\"", "0"),
];

/// The value for a word in a name. The first that fits counts.
const NAMED: [(&str, &str); 6] = [
    ("port", "5060"),
    ("ip host domain addr address proxy server realm", HOST),
    ("expires expiry", "3600"),
    ("transport proto protocol", "udp"),
    ("len length count cseq num number index line", "1"),
    ("time timeout duration delay pause ms seconds", "1"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part<'a> {
    StartLine,
    Header,
    /// The first line of the body.
    EmptyBody,
    Body,
    /// The attribute of an action that has this name.
    Attribute(&'a str),
}

/// Where a keyword stands, with the rest of its line.
#[derive(Clone, Copy)]
pub(super) struct Position<'a> {
    pub part: Part<'a>,
    pub before: &'a str,
    pub after: &'a str,
}

/// One line without `;`, so that it can be a field of an injection file too.
pub(super) fn value(name: &str, positions: &[Position]) -> String {
    let word = name.replace(|it: char| !it.is_ascii_alphanumeric(), "-");
    let by_position = positions.iter().find_map(|it| it.demand(&word));
    by_position.or_else(|| by_name(&word)).unwrap_or(word)
}

impl Position<'_> {
    pub fn is_whole_line(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    pub fn is_in_message(&self) -> bool {
        !matches!(self.part, Part::Attribute(_))
    }

    /// What has to stand here, unless any word will do.
    fn demand(&self, word: &str) -> Option<String> {
        let before = self.before.to_ascii_lowercase();
        let is_whole = self.is_whole_line();
        match self.part {
            Part::Attribute("host") if is_whole => return Some(HOST.to_owned()),
            Part::Attribute("port") if is_whole => return Some("5060".to_owned()),
            Part::Attribute("protocol") if is_whole => return Some("udp".to_owned()),
            Part::Attribute("line") if is_whole => return Some("0".to_owned()),
            Part::Attribute(_) => return None,
            Part::Header if is_whole => return Some(format!("X-Stand-In: {word}")),
            Part::Header if before.is_empty() => return Some(format!("X-{word}")),
            Part::Body if is_whole => return Some(format!("a={word}")),
            _ => {}
        }
        if let Some((_, value)) = AFTER.iter().find(|(text, _)| before.ends_with(text)) {
            return Some((*value).to_owned());
        }
        let is_first_word = before.ends_with(' ') && before.split_whitespace().count() == 1;
        match self.part {
            Part::StartLine if is_first_word && before != "sip/2.0 " => Some(self.uri(word)),
            Part::Header => (self.header_value(&before, word)).or(self.in_address(&before, word)),
            Part::StartLine => self.in_address(&before, word),
            _ => (is_first_word && before.starts_with("m=")).then(|| "6000".to_owned()),
        }
    }

    /// The value, if the keyword is the first thing in it.
    fn header_value(&self, before: &str, word: &str) -> Option<String> {
        let header = before.trim_end().strip_suffix(':')?.trim_end();
        let is_all = self.after.is_empty() || self.after.starts_with([';', '[']);
        Some(match header {
            "cseq" | "rseq" | "rack" => "1".to_owned(),
            "expires" | "min-expires" | "session-expires" | "min-se" => "3600".to_owned(),
            "content-length" | "l" => "0".to_owned(),
            "max-forwards" => "70".to_owned(),
            "retry-after" => "5".to_owned(),
            _ if !is_all => return None,
            "content-type" | "c" | "accept" => "application/sdp".to_owned(),
            "event" | "o" => "presence".to_owned(),
            "subscription-state" => "active".to_owned(),
            "via" | "v" => format!("SIP/2.0/UDP {HOST}"),
            _ if ADDRESS_HEADERS.split(' ').any(|it| it == header) => format!("<{}>", uri(word)),
            _ => return None,
        })
    }

    fn in_address(&self, before: &str, word: &str) -> Option<String> {
        let rest = self.after.split([' ', '>', ';']).next().unwrap_or_default();
        let last_word = before.rsplit(' ').next().unwrap_or_default();
        let follows_protocol = before.trim_end().rsplit(' ').next()?.contains("sip/2.0/");
        let follows_scheme = before.ends_with("sip:") || before.ends_with("sips:");
        if before.ends_with('<') {
            Some(self.uri(word))
        } else if before.ends_with('>') {
            // Only parameters can follow, and there may be none.
            Some(String::new())
        } else if rest.contains('@') {
            None
        } else if follows_scheme || last_word.is_empty() && follows_protocol {
            Some(HOST.to_owned())
        } else {
            let is_behind_host = last_word.ends_with(':') && last_word != before;
            is_behind_host.then(|| "5060".to_owned())
        }
    }

    /// As much of a URI as the rest of the line leaves open.
    fn uri(&self, word: &str) -> String {
        let rest = self.after.split([' ', '>', ';']).next().unwrap_or_default();
        match (rest.starts_with(':'), rest.contains('@')) {
            (true, true) => "sip".to_owned(),
            (false, true) => format!("sip:{word}"),
            _ => uri(word),
        }
    }
}

fn uri(word: &str) -> String {
    format!("sip:{word}@{HOST}")
}

fn by_name(word: &str) -> Option<String> {
    let lower = word.to_ascii_lowercase();
    let parts = lower.split(|it: char| !it.is_ascii_alphabetic());
    let last = parts.rev().find(|it| !it.is_empty())?;
    if ["uri", "url", "contact"]
        .iter()
        .any(|it| last.ends_with(it))
    {
        return Some(uri(word));
    }
    let fits = |(words, _): &&(&str, &str)| words.split(' ').any(|it| it == last);
    NAMED
        .iter()
        .find(fits)
        .map(|(_, value)| (*value).to_owned())
}
