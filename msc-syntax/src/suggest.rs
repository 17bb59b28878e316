//! "Did you mean".

/// Longer words are never typed by hand, and comparing them costs the square of their length.
const LONGEST_WORD: usize = 96;

/// The candidate that `word` most likely misspells, if one is close enough.
///
/// A difference of letter case alone is closest. Otherwise one slip is allowed for every three
/// letters. Of equally close candidates the first wins; `word` itself is never suggested.
///
/// ```
/// assert_eq!(msc_syntax::suggest("inconk", ["pass", "fail", "inconc"]), Some("inconc"));
/// assert_eq!(msc_syntax::suggest("idle", ["pass", "fail", "inconc"]), None);
/// ```
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let lower = word.to_lowercase();
    let length = lower.chars().count();
    let slips = |candidate: &str| {
        let other = candidate.chars().count();
        let allowed = length.max(other).max(3) / 3;
        if length.abs_diff(other) > allowed {
            return None;
        }
        let slips = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (slips <= allowed && slips < length.max(other)).then_some(slips)
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word)
        .filter_map(|candidate| Some((slips(candidate)?, candidate)))
        .min_by_key(|&(slips, _)| slips)
        .map(|(_, candidate)| candidate)
}
