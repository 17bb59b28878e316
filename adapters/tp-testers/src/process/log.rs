//! The end of a child's log.

const KEPT_BYTES: usize = 16 << 10;
const SHOWN_LINES: usize = 20;
const SHOWN_LINE_LENGTH: usize = 400;

/// The last bytes of a stream of any length.
#[derive(Default)]
pub(crate) struct Log {
    bytes: Vec<u8>,
}

impl Log {
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes
            .extend_from_slice(&bytes[bytes.len().saturating_sub(KEPT_BYTES)..]);
        if self.bytes.len() > 2 * KEPT_BYTES {
            self.bytes.drain(..self.bytes.len() - KEPT_BYTES);
        }
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    /// The last [`KEPT_BYTES`], which do not depend on how the stream was cut into reads.
    pub fn text(&self) -> String {
        let kept = &self.bytes[self.bytes.len().saturating_sub(KEPT_BYTES)..];
        String::from_utf8_lossy(kept).into_owned()
    }

    /// The last lines, fit to be shown.
    pub fn tail(&self) -> String {
        let text = self.text();
        let lines: Vec<&str> = text.trim_end().lines().collect();
        let shown = &lines[lines.len().saturating_sub(SHOWN_LINES)..];
        let shown = shown.iter().map(|line| excerpt(line, SHOWN_LINE_LENGTH));
        shown.collect::<Vec<_>>().join("\n")
    }
}

/// The start of a child's line, without escape sequences and control characters.
pub(crate) fn excerpt(line: &str, length: usize) -> String {
    let mut shown = String::new();
    let mut characters = line.trim_end().chars().peekable();
    while let Some(character) = characters.next() {
        if shown.len() >= length {
            shown.push('…');
            break;
        } else if character == '\x1b' && characters.next_if_eq(&'[').is_some() {
            characters.find(|end| ('@'..='~').contains(end));
        } else if character.is_control() && character != '\t' {
            shown.push(char::REPLACEMENT_CHARACTER);
        } else {
            shown.push(character);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_only_the_end() {
        let mut log = Log::default();
        for number in 0..100_000 {
            log.push(format!("line {number}\n").as_bytes());
        }
        assert!(log.bytes.len() <= 2 * KEPT_BYTES);
        assert!(log.tail().starts_with("line 99980\n"));
        assert!(log.tail().ends_with("line 99999"));
    }

    #[test]
    fn drops_colours_and_cuts_long_lines() {
        assert_eq!(excerpt("\x1b[1;31mred\x1b[0m\x07!", 80), "red\u{fffd}!");
        assert_eq!(excerpt("abcdef", 3), "abc…");
    }
}
