//! Bytes to text, as people save them, and back.

use std::sync::Arc;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::codes::{Code, LIMIT_EXCEEDED, SYNTAX_ERROR};
use crate::limits::MAX_FILE_BYTES;
use crate::{Diagnostic, Source, Span};

/// Decodes a text file of any kind.
///
/// It reads UTF-8 and UTF-16, with or without a byte-order mark, and otherwise Windows-1252.
/// The text has no byte-order mark, and each of its lines ends in LF, whether it ended in LF,
/// CRLF or CR. A file that is binary, or larger than [`MAX_FILE_BYTES`], is an error.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, Diagnostic> {
    decode_with_encoding(name, bytes).map(|(source, _)| source)
}

/// How a text was saved.
pub(crate) struct Encoding {
    charset: &'static encoding_rs::Encoding,
    byte_order_mark: Vec<u8>,
    /// How its first line ended.
    line_end: &'static str,
    /// Whether bytes that mean nothing in its charset were replaced.
    pub is_lossy: bool,
}

pub(crate) fn decode_with_encoding(
    name: &str,
    bytes: &[u8],
) -> Result<(Arc<Source>, Encoding), Diagnostic> {
    check_size(name, bytes.len())?;
    let (marked, mark_length) = encoding_rs::Encoding::for_bom(bytes).unzip();
    let (byte_order_mark, body) = bytes.split_at(mark_length.unwrap_or(0));
    let charset = marked.unwrap_or_else(|| guess_charset(body));
    let (text, is_lossy) = charset.decode_without_bom_handling(body);
    if text.contains('\0') {
        return Err(binary_file(name, bytes));
    }
    let line_end = match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let text = match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    };
    let encoding = Encoding {
        charset,
        byte_order_mark: byte_order_mark.to_vec(),
        line_end,
        is_lossy,
    };
    Ok((Source::new(name, text), encoding))
}

impl Encoding {
    /// Saves a text whose characters all come from one that was saved this way.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = text.replace('\n', self.line_end);
        let mut bytes = self.byte_order_mark.clone();
        if self.charset == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.charset == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.charset.encode(&text).0);
        }
        bytes
    }
}

pub(crate) fn check_size(name: &str, size: usize) -> Result<(), Diagnostic> {
    if size <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message = format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20);
    Err(about_file(LIMIT_EXCEEDED, message, name).with_help("split it into smaller files"))
}

/// Keywords and punctuation are ASCII, so UTF-16 shows as zeros in every other byte.
fn guess_charset(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    if bytes.contains(&0) && bytes.len().is_multiple_of(2) {
        let zeros = |first| {
            let every_other = bytes.iter().skip(first).step_by(2);
            every_other.filter(|&&it| it == 0).count()
        };
        let (even, odd) = (zeros(0), zeros(1));
        if even.max(odd) * 10 >= bytes.len() / 2 {
            return if odd > even { UTF_16LE } else { UTF_16BE };
        }
    }
    match str::from_utf8(bytes) {
        Ok(_) => UTF_8,
        Err(_) => WINDOWS_1252,
    }
}

fn binary_file(name: &str, bytes: &[u8]) -> Diagnostic {
    let head = &bytes[..bytes.len().min(64)];
    if head.starts_with(b"----") && head.windows(3).any(|it| it == b"SDT") {
        let message = "this is a binary Telelogic Tau file, not Z.120 text";
        about_file(SYNTAX_ERROR, message, name)
            .with_help("open it in Tau's MSC editor, and export it as MSC/PR text")
    } else {
        about_file(SYNTAX_ERROR, "this is a binary file, not text", name)
            .with_note("it holds NUL characters")
            .with_help("save it as plain text, in UTF-8")
    }
}

fn about_file(code: Code, message: impl Into<String>, name: &str) -> Diagnostic {
    code.error(message, Source::new(name, "").place(Span::default()))
}
