//! Notices when the test case turns a message down only for fields that the chart has left to samples.

use std::collections::HashMap;

use itertools::Itertools;
use msc_semantics::value::Value;

use crate::titan::words::list;

/// How Titan logs a field that a template does not define.
const NO_TEMPLATE: &str = "<uninitialized template>";

/// By the member and its port, what the chart has given of the last message that came there.
#[derive(Default)]
pub(super) struct Samples(HashMap<(usize, String), Value>);

impl Samples {
    pub fn note_delivery(&mut self, member: usize, port: &str, given: Value) {
        self.0.insert((member, port.to_owned()), given);
    }

    /// A line for the log, if `event` is such a failed match. Each message gets at most one.
    pub fn remark(&mut self, member: usize, event: &str) -> Option<String> {
        let (port, details) = event.strip_prefix("Matching on port ")?.split_once(' ')?;
        let key = (member, port.to_owned());
        let given = self.0.get(&key)?;
        if details.contains(NO_TEMPLATE) {
            self.0.remove(&key);
            return Some(format!(
                "tpv: the template leaves fields as {NO_TEMPLATE}, so no message matches it"
            ));
        }
        // Titan writes `.a.b := 1 with 2 unmatched` for each field that differs.
        // For a union with another alternative it is `.a{ b := 1 } with { c := 2 } unmatched`.
        let pieces = details
            .split(" unmatched")
            .filter_map(|it| it.split_once(" := "));
        let paths = pieces
            .filter_map(|it| it.0.split('{').next())
            .map(|it| it.trim_matches([' ', '.', ':']))
            .collect_vec();
        if paths.is_empty()
            || paths
                .iter()
                .any(|it| it.is_empty() || it.contains(' ') || is_given(given, it))
        {
            return None;
        }
        self.0.remove(&key);
        Some(format!(
            "tpv: the chart leaves out {} of this message, which the test case tests; if the SUT has no choice there, give the value in the chart",
            list(paths)
        ))
    }
}

/// `path` is such as `head.items[0].id`.
fn is_given(given: &Value, path: &str) -> bool {
    let mut steps = path.split(['.', '[', ']']).filter(|it| !it.is_empty());
    let found = steps.try_fold(given, |whole, step| match (whole, step.parse::<usize>()) {
        (Value::Record(fields), _) => fields.iter().find(|it| it.0 == step).map(|it| &it.1),
        (Value::List(items), Ok(index)) => items.get(index),
        (Value::List(items), Err(_)) if items.is_empty() => None,
        _ => Some(whole),
    });
    found.is_some()
}

#[cfg(test)]
mod tests {
    use msc_semantics::value::parse_value;

    use super::*;

    #[test]
    fn only_a_match_that_fails_on_samples_alone_gets_a_remark() {
        let mut samples = Samples::default();
        samples.note_delivery(
            3,
            "p[0]",
            parse_value("{head := {id := 1}, items := {{a := 1}}}"),
        );
        let event = |fields: &str| {
            format!("Matching on port p[0] {fields}: First message in the queue does not match")
        };
        assert_eq!(
            samples.remark(
                3,
                &event(".head.id := 1 with 2 unmatched.v := 1 with 2 unmatched")
            ),
            None
        );
        let failed = event(".head.v := 1 with 2 unmatched.items[0].b := 1 with 3 unmatched");
        assert_eq!(samples.remark(4, &failed), None);
        assert!(
            samples
                .remark(3, &failed)
                .unwrap()
                .contains("leaves out `head.v` and `items[0].b` of")
        );
        assert_eq!(samples.remark(3, &failed), None);
    }

    #[test]
    fn the_chart_is_not_asked_for_a_field_that_the_template_lacks() {
        let mut samples = Samples::default();
        samples.note_delivery(3, "p", parse_value("{id := 1}"));
        let event = "Matching on port p .note := omit with <uninitialized template> unmatched";
        assert!(
            samples
                .remark(3, event)
                .unwrap()
                .contains("no message matches")
        );
    }
}
