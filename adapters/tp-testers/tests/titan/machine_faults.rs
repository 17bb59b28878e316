//! What the machine does to a run is an error, and no finding.

use crate::common::assert_contains;
use crate::play;

#[test]
#[ignore = "needs Titan"]
fn a_process_that_is_killed_is_not_a_crash() {
    for name in ["is_killed", "loses_a_worker", "loses_its_host"] {
        assert_contains(
            &play(name, &[]).0,
            "error: the test system was ended from outside, with signal SIGKILL",
        );
    }
}

#[test]
#[ignore = "needs Titan"]
fn a_lack_of_descriptors_is_not_the_verdict_error() {
    let story = play("has_no_files", &[]).0;
    assert_contains(&story, "error: Titan cannot go on: ");
    assert_contains(&story, "raise `ulimit -n`");
}
