//! The codes of the checks on charts. Each is declared beside its check, with its explanation.

use msc_syntax::codes::Code;

use crate::build::{axes, copies, events, hmsc, misnamed, unmatched};
use crate::library::{referrers, resolve};
pub use crate::limits::TOO_COMPLEX;
use crate::order::{cycle, race};
pub use crate::purpose::data_faults::{INCOMPLETE_GUARDS, INVALID_VALUE, OVERLAPPING_GUARDS};
pub use crate::unfold::expressions::MALFORMED_EXPRESSION;
use crate::unfold::{emit, misread, misspelt, ports, runs};
use crate::well_formed::{contradictions, identical, variables, verdicts, wf1, wf2};
use crate::{branch_graph, build, check, report, unsupported};

/// Each topic with its codes, in the order of the reference page.
pub const TOPICS: &[(&str, &[Code])] = &[
    (
        "The structure of a chart",
        &[
            unmatched::UNMATCHED_MESSAGE,
            misnamed::UNKNOWN_INSTANCE,
            events::UNKNOWN_LABEL,
            report::DUPLICATE_NAME,
            copies::FRAME_MISMATCH,
            axes::EVENT_AFTER_END,
            cycle::CAUSAL_CYCLE,
            race::RACE,
            race::MESSAGE_OVERTAKING,
        ],
    ),
    (
        "References and high-level charts",
        &[
            resolve::UNKNOWN_CHART,
            resolve::AMBIGUOUS_REFERENCE,
            resolve::ARGUMENT_MISMATCH,
            referrers::BROKEN_REFERENCE,
            referrers::RECURSIVE_REFERENCE,
            hmsc::UNREACHABLE_NODE,
            hmsc::DEAD_END,
        ],
    ),
    (
        "Test purposes",
        &[
            check::PLAIN_CHART,
            build::verdicts::MISSPELT_VERDICT,
            misspelt::MISSPELT_NAME,
            misread::READ_AS_TEXT,
            misread::ENDS_DIFFER,
            misread::GOES_ON_AFTER_FAIL,
            misread::OPERAND_NEVER_TAKEN,
            ports::NO_PORTS,
            wf1::INDISTINGUISHABLE_BRANCHES,
            wf2::TESTER_CHOICE,
            wf2::CONCURRENT_CHOICE,
            verdicts::VERDICT_NOT_FINAL,
            verdicts::MISSING_VERDICT,
            identical::CONCURRENT_IDENTICAL_ACTIONS,
            runs::UNBOUNDED_LOOP,
            check::BINDING_LOOP_BOUND,
            emit::FALSE_GUARD,
            MALFORMED_EXPRESSION,
            variables::UNBOUND_VARIABLE,
            OVERLAPPING_GUARDS,
            INCOMPLETE_GUARDS,
            INVALID_VALUE,
            contradictions::CONTRADICTORY_TIME,
            branch_graph::TIMER_NOT_RUNNING,
            unsupported::UNSUPPORTED,
            TOO_COMPLEX,
        ],
    ),
];
