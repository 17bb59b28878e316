//! The `[keywords]` in a text, read as SIPp reads them.

use std::ops::Range;

use itertools::Itertools;

/// SIPp refuses a longer keyword.
const LONGEST: usize = 256;

/// The keywords of SIPp 3.6 that have no parameters, and how its other ones begin.
const SIMPLE: &str = "remote_ip remote_host remote_port transport local_ip local_ip_type \
    local_port server_ip media_ip auto_media_port rtpstream_audio_port rtpstream_video_port \
    media_port media_ip_type call_number dynamic_id call_id cseq pid service branch msg_index \
    next_url len peer_tag_param routes tdmmap clock_tick users userid timestamp date sipp_version";
const PREFIXES: &str = "$ field file fill last_ authentication";

pub(super) struct Keyword<'a> {
    /// With its brackets.
    pub range: Range<usize>,
    /// Its first word, without an offset such as `+1`.
    pub name: &'a str,
    parameters: &'a str,
}

/// All keywords, also those in the quoted parameters of another, which follow it.
pub(super) fn find(text: &str) -> Vec<Keyword<'_>> {
    let starts = text.match_indices('[').map(|(at, _)| at);
    starts.filter_map(|start| keyword_at(text, start)).collect()
}

impl Keyword<'_> {
    pub fn is_built_in(&self) -> bool {
        SIMPLE.split(' ').any(|it| it == self.name)
            || PREFIXES.split(' ').any(|it| self.name.starts_with(it))
    }

    /// Whether it has the letters of a built-in one in another order, as `[brnach]` does.
    fn is_misspelt(&self) -> bool {
        let letters = |name: &str| name.bytes().sorted().collect_vec();
        SIMPLE
            .split(' ')
            .any(|it| it != self.name && letters(it) == letters(self.name))
    }

    /// Whether it can be meant for `-key`. An address such as `[::1]` is a mistake instead.
    pub fn is_plain_name(&self) -> bool {
        let is_plain = |it: char| it.is_ascii_alphanumeric() || "_-.".contains(it);
        self.parameters.is_empty()
            && !self.name.is_empty()
            && self.name.chars().all(is_plain)
            && !self.is_misspelt()
    }

    /// The value of a parameter, such as `file`.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        let (_, rest) = self.parameters.split_once(&format!("{name}="))?;
        match rest.trim_start_matches('\\').strip_prefix('"') {
            Some(quoted) => Some(quoted.split('"').next()?.trim_end_matches('\\')),
            None => rest.split_whitespace().next(),
        }
    }
}

fn keyword_at(text: &str, start: usize) -> Option<Keyword<'_>> {
    let mut is_quoted = false;
    let mut rest = text[start + 1..].bytes().take(LONGEST + 1);
    let length = rest.position(|byte| {
        is_quoted ^= byte == b'"';
        !is_quoted && matches!(byte, b'[' | b']')
    })?;
    let end = start + 1 + length;
    let inside = Some(&text[start + 1..end]).filter(|_| text[end..].starts_with(']'))?;
    let (name, parameters) = inside.split_once(' ').unwrap_or((inside, ""));
    let sign = name.find('+').or(name.find('-'));
    let offset = sign.filter(|at| name[at + 1..].starts_with(|it: char| it.is_ascii_digit()));
    Some(Keyword {
        range: start..end + 1,
        name: &name[..offset.unwrap_or(name.len())],
        parameters,
    })
}
