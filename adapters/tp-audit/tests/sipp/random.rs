//! Random scenarios with jumps of every kind. Plain SIPp decides whether their drafts are right.

use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;
use tp_testers::SippScenario;
use tp_validity::{Options, Status};

use crate::{purpose, scenario};

/// Each block begins with a request of the SUT or a send, so that each is a place to jump to.
fn steps(seed: u64) -> String {
    let mut count = 0;
    let mut below = |limit: u64| {
        let mut hasher = DefaultHasher::new();
        count += 1;
        (seed, count).hash(&mut hasher);
        hasher.finish() % limit
    };
    let blocks = 2 + below(2);
    let mut block = |number| {
        let target = below(blocks + 1);
        let steps = match below(6) {
            0 => format!(r#"?INFO* next="l{target}"; ?NOTIFY; !200"#),
            1 => format!(r#"?UPDATE timeout="700" ontimeout="l{target}"; !200"#),
            2 => format!(r#"!OPTIONS; ?100*; ?404* next="l{target}"; ?200"#),
            3 => r#"<pause milliseconds="300"/>; !MESSAGE; ?202 timeout="900""#.to_owned(),
            4 => format!(r#"?MESSAGE*; ?REFER* next="l{target}"; ?INFO; !200"#),
            _ => format!(r#"!INFO; ?200* next="l{target}"; ?415; !INFO; ?200"#),
        };
        format!("l{number}:; {steps}")
    };
    format!(
        "?SUBSCRIBE; !200; {}; l{blocks}:; !NOTIFY",
        (0..blocks).map(&mut block).join("; ")
    )
}

#[test]
fn each_draft_is_a_formatted_purpose() {
    for seed in 0..150 {
        let scenario = scenario(&steps(seed));
        purpose(&scenario.draft(|_| false).unwrap());
        purpose(&scenario.draft(|_| true).unwrap());
    }
}

#[test]
#[ignore = "needs sipp"]
fn each_draft_fits_its_scenario() {
    let mut options = Options::default();
    options.max_runs = Some(40);
    for seed in 0..40 {
        let scenario = scenario(&steps(seed));
        // With the same CSeq in each round, SIPp would take the response for a retransmission.
        let text = std::fs::read_to_string(&scenario.file).unwrap();
        std::fs::write(&scenario.file, text.replace("CSeq: ", "CSeq: [cseq]")).unwrap();
        let audit = scenario.audit(|_| false, &Options::default());
        assert_eq!(
            audit.validation.status,
            Status::Valid,
            "{}\n{audit:#?}",
            steps(seed)
        );

        let chart = scenario.draft(|_| false).unwrap();
        let tester = SippScenario::new(&scenario.file, &["p".to_owned()], Default::default());
        let validation = tp_validity::validate(&purpose(&chart), &tester, &options);
        // A SUT that acts of its own accord at once is more than the scenario says.
        let fault = validation
            .findings
            .iter()
            .find(|it| it.code != "quick-answer");
        assert!(fault.is_none(), "{}\n{chart}\n{fault:#?}", steps(seed));
    }
}
