//! The mutation benchmark, on a few seeds.

use crate::timed::benchmark::{run, seeds};
use crate::timed::tally::Way;

#[test]
fn wrong_mutants_are_caught_and_no_other_test_case_is_blamed() {
    let tally = run(seeds(25));
    let (all, disagreements) = (tally.total(Way::Table), tally.disagreements(1));
    assert!(tally.meets_the_target(), "{disagreements}{tally}");
    assert!(0 < all.wrong && all.wrong < all.tables, "{tally}");
}
