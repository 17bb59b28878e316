//! Words that the messages of several crates share.

/// A count and its noun, as in "1 operand" and "2 operands".
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
