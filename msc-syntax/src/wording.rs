//! Words that the messages of several crates share.

/// A count and its noun, as in "1 operand" and "2 operands".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
