//! How many wrong test cases the engine catches, and whether it blames a right one.
//!
//! `TPV_CASES` is the number of purposes, `TPV_SEED` the first seed, and `TPV_EXAMPLES` how many
//! disagreements of each kind are shown.

#[path = "../tests/reference/literal"]
mod literal {
    pub mod random;
}
#[path = "../tests/reference/timed/mod.rs"]
mod timed;

use std::process::ExitCode;

use timed::benchmark::{run, seeds};

fn main() -> ExitCode {
    // `cargo test --all-targets` starts us too, but without this flag.
    let (flags, filters): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with('-'));
    if flags.iter().all(|it| it != "--bench") || filters.iter().any(|it| !"mutation".contains(it)) {
        return ExitCode::SUCCESS;
    }
    let examples = std::env::var("TPV_EXAMPLES").map_or(1, |it| it.parse().expect("TPV_EXAMPLES"));
    let tally = run(seeds(1000));
    print!("\n{}{tally}", tally.disagreements(examples));
    if tally.meets_the_target() {
        return ExitCode::SUCCESS;
    }
    println!("mutation: below the target");
    ExitCode::FAILURE
}
