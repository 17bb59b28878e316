//! The sizes past which a parameter is not read as a value or a template, and stays text.

/// What is nested deeper stays text, so that no walk over a template can overflow the stack.
pub(crate) const MAX_DEPTH: usize = 64;

/// Converting digits takes quadratic time, so a longer number stays text.
pub(crate) const MAX_DIGITS: usize = 5_000;

/// An expression is a tree that may be as deep as it has operators.
pub(crate) const MAX_OPERATORS: usize = 256;

/// The longest string or list that is computed, or made to have a length.
pub(crate) const MAX_LENGTH: usize = 1 << 20;

/// The limit that `text` is past, if any, in words that follow "a parameter".
pub fn exceeded_limit(text: &str) -> Option<String> {
    let mut numbers = text.split(|it: char| !it.is_ascii_hexdigit() && !"+-".contains(it));
    if numbers.any(|number| number.len() > MAX_DIGITS) {
        return Some(format!("has a number of more than {MAX_DIGITS} digits"));
    }
    // The depth at which each open bracket stands. ASN.1's `name : value` nests without one.
    let (mut open, mut depth) = (Vec::new(), 0);
    let mut bytes = text.bytes().peekable();
    while let Some(byte) = bytes.next() {
        match byte {
            b'(' | b'{' => {
                open.push(depth);
                depth += 1;
            }
            b':' if bytes.peek() != Some(&b'=') => depth += 1,
            b',' | b'|' => depth = open.last().map_or(0, |outer| outer + 1),
            b')' | b'}' => depth = open.pop().unwrap_or(0),
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Some(format!("is nested more than {MAX_DEPTH} deep"));
        }
    }
    None
}
