//! "Did you mean".

/// Longer words are never typed by hand, and comparing them costs the square of their length.
const LONGEST_WORD: usize = 96;

/// The candidate that `word` most likely misspells, if one is close enough.
///
/// A difference of letter case alone is closest. Otherwise one mistake is allowed for every three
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
    let mistakes = |candidate: &str| {
        let other = candidate.chars().count();
        let allowed = length.max(other).max(3) / 3;
        if length.abs_diff(other) > allowed {
            return None;
        }
        let mistakes = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (mistakes <= allowed && mistakes < length.max(other)).then_some(mistakes)
    };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word)
        .filter_map(|candidate| Some((mistakes(candidate)?, candidate)))
        .min_by_key(|&(mistakes, _)| mistakes)
        .map(|(_, candidate)| candidate)
}
