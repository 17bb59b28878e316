//! Reads the reports of shards, and makes sure that they are one whole run.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use tp_suite::Shard;

use crate::json::VERSION;
use crate::record::{Document, Record};
use crate::replay::command_line;

/// So many missing shards are named.
const MAX_NAMED: usize = 10;

/// A report whose results and diagnostics are kept as they were written.
pub(super) type Verbatim = Document<Vec<Box<RawValue>>, Vec<Box<RawValue>>>;

/// Why reports cannot be merged.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct MergeError {
    /// What is wrong, and with which file.
    pub message: String,
    /// What to do about it.
    pub help: String,
}

/// The report of one shard.
pub(super) struct Part<'a> {
    name: &'a str,
    shard: Option<Shard>,
    pub record: Record,
    pub verbatim: Verbatim,
}

fn refuse<T>(message: String, help: &str) -> Result<T, MergeError> {
    let help = help.to_owned();
    Err(MergeError { message, help })
}

impl<'a> Part<'a> {
    pub fn read(name: &'a str, bytes: &[u8]) -> Result<Self, MergeError> {
        #[derive(Deserialize)]
        struct Opening {
            version: u32,
            results: Option<IgnoredAny>,
        }
        let unfit = |cause: &dyn std::fmt::Display| MergeError {
            message: format!("`{name}` is not the JSON report of a run: {cause}"),
            help: "write each shard's report with `--json FILE`, and see that its job has ended"
                .to_owned(),
        };
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let opening: Opening = serde_json::from_slice(bytes).map_err(|it| unfit(&it))?;
        if opening.version != VERSION {
            let version = opening.version;
            let message = format!("`{name}` has version {version}, and this tpv reads {VERSION}");
            return refuse(message, "merge with the tpv that wrote it");
        }
        opening
            .results
            .ok_or_else(|| unfit(&"it has no `results`"))?;
        let record: Record = serde_json::from_slice(bytes).map_err(|it| unfit(&it))?;
        if record.replay {
            let message = format!("`{name}` is of a replay, which says nothing of the other runs");
            return refuse(message, "run the shard without `--replay`");
        }
        let shard = record.shard.as_deref().map(str::parse).transpose();
        Ok(Self {
            name,
            shard: shard.map_err(|it| unfit(&format_args!("`shard`: {it}")))?,
            verbatim: serde_json::from_slice(bytes).map_err(|it| unfit(&it))?,
            record,
        })
    }

    /// What all shards of a run agree in, each with its description.
    fn circumstances(&self) -> [(&'static str, String); 5] {
        let run = &self.record.run;
        let has_baseline = if self.record.baselines.is_empty() {
            ""
        } else {
            "a baseline"
        };
        [
            ("version of tpv", run.tpv.clone()),
            ("command", run.command.clone()),
            ("options", command_line(&run.options)),
            ("codes that are not looked for", run.skipped_codes.join(" ")),
            ("use of a baseline", has_baseline.to_owned()),
        ]
    }
}

pub(super) fn check_whole(parts: &[Part]) -> Result<(), MergeError> {
    let first = match parts {
        [] => {
            return refuse(
                "there is no report".to_owned(),
                "give the report of each shard",
            );
        }
        [whole] if whole.shard.is_none() => return Ok(()),
        [first, ..] => first,
    };
    let mut seen = BTreeMap::new();
    let count = first.shard.map_or(1, Shard::count);
    for part in parts {
        let Some(shard) = part.shard else {
            let message = format!("`{}` is of a whole run, and not of a shard", part.name);
            return refuse(
                message,
                "leave it out; it may be what an earlier merge wrote",
            );
        };
        if shard.count() != count {
            let (a, b, other) = (first.name, part.name, shard.count());
            let message = format!("`{a}` is one of {count} shards, but `{b}` is one of {other}");
            return refuse(
                message,
                "give the reports of one run; remove those of earlier ones",
            );
        }
        if let Some(earlier) = seen.insert(shard.number(), part.name) {
            let message = format!(
                "shard {shard} is given twice: `{earlier}` and `{}`",
                part.name
            );
            return refuse(
                message,
                "give each shard once, and each job its own `--shard K/N`",
            );
        }
        check_same_run(first, part)?;
    }
    let missing = (1..=count).filter(|it| !seen.contains_key(it));
    let named = missing
        .take(MAX_NAMED)
        .map(|it| format!("{it}/{count}"))
        .join(", ");
    let message = match count - seen.len() as u64 {
        0 => return check_pairs_differ(parts),
        1 => format!("the report of shard {named} is missing"),
        all if all <= MAX_NAMED as u64 => format!("the reports of shards {named} are missing"),
        all => format!("the reports of {all} shards are missing, first {named}"),
    };
    refuse(
        message,
        "give the report of every shard, also of one that failed or had no pairs",
    )
}

fn check_same_run(first: &Part, other: &Part) -> Result<(), MergeError> {
    let (a, b) = (first.name, other.name);
    let help = "run all shards with the same tpv and options, on the same files";
    let shown = |text: &str| {
        if text.is_empty() {
            "none".to_owned()
        } else {
            text.to_owned()
        }
    };
    for ((what, one), (_, two)) in first.circumstances().iter().zip(&other.circumstances()) {
        if one != two {
            let (one, two) = (shown(one), shown(two));
            return refuse(
                format!("`{a}` and `{b}` differ in their {what}: {one}, and {two}"),
                help,
            );
        }
    }
    if first.record.run.pair_digest != other.record.run.pair_digest {
        return refuse(
            format!("`{a}` and `{b}` are shards of suites with different pairs"),
            help,
        );
    }
    Ok(())
}

fn check_pairs_differ(parts: &[Part]) -> Result<(), MergeError> {
    let mut seen = HashMap::new();
    for part in parts {
        for result in &part.record.results {
            let pair = (&result.path, &result.purpose, &result.test_case);
            if let Some(earlier) = seen.insert(pair, part.name).filter(|&it| it != part.name) {
                let (purpose, name) = (&result.purpose, part.name);
                let message = format!("a pair of `{purpose}` is in both `{earlier}` and `{name}`");
                return refuse(message, "give each shard the same paths");
            }
        }
    }
    Ok(())
}
