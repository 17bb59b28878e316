//! The classes of responses, `1xx` to `6xx`.

use std::ops::Range;

use itertools::Itertools;

use super::xml::Outline;

/// The codes that a real SUT is most likely to send, and that ask nothing more of a scenario.
const USUAL: [u16; 19] = [
    180, 183, 100, 181, 182, 200, 202, 302, 301, 486, 404, 480, 403, 400, 500, 503, 504, 603, 600,
];

pub(super) fn is_member(name: &str, class: &str) -> bool {
    let code = name.parse().ok().filter(|_| name.len() == 3);
    (codes(class).zip(code)).is_some_and(|(codes, code)| codes.contains(&code))
}

/// Each free code that the scenario has a `<recv>` for, and one that it has none for: SIPp treats
/// all of those alike. A regular expression may tell any two apart.
pub(super) fn members(
    class: &str,
    outline: &Outline,
    is_free: &dyn Fn(&str) -> bool,
) -> Vec<String> {
    let Some(codes) = codes(class) else {
        return Vec::new();
    };
    let usual = USUAL.into_iter().filter(|it| codes.contains(it));
    let (taken, others): (Vec<u16>, Vec<u16>) =
        (usual.chain(codes.clone()).unique()).partition(|it| outline.responses.contains(it));
    let free = |codes: Vec<u16>| {
        codes
            .into_iter()
            .map(|it| it.to_string())
            .filter(|it| is_free(it))
    };
    let count = if outline.has_response_pattern {
        codes.len()
    } else {
        1
    };
    free(taken).chain(free(others).take(count)).collect()
}

fn codes(class: &str) -> Option<Range<u16>> {
    let [digit @ b'1'..=b'6', b'x' | b'X', b'x' | b'X'] = *class.as_bytes() else {
        return None;
    };
    let first = u16::from(digit - b'0') * 100;
    Some(first..first + 100)
}
