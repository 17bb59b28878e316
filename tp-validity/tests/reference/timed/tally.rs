//! What the benchmark has counted, and the smallest example of each disagreement.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::mutate::MUTATIONS;

/// The kinds of table that are no mutants.
pub const RIGHT: &str = "right";
pub const SYNTHESISED: &str = "synthesised";

/// Of the wrong test cases, in percent.
const TARGET: u64 = 99;

#[derive(Default)]
pub struct Tally {
    pub purposes: u64,
    pub replays: u64,
    counts: BTreeMap<(&'static str, Way), Counts>,
    examples: BTreeMap<(Disagreement, &'static str), Examples>,
}

/// How the engine gets to see a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    Table,
    Live,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub tables: u64,
    pub wrong: u64,
    pub caught: u64,
    pub blamed: u64,
    /// Caught, and wrong only in runs that the engine need not try. These count in no share.
    pub caught_besides: u64,
    /// Not caught, and wrong only in runs that a live test case does not get.
    pub out_of_reach: u64,
    /// Those of them that are out of reach for want of a probe, and not of a value.
    pub not_probed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disagreement {
    Panic,
    ChartRefused,
    SynthesisRefused,
    /// One side cannot read the other's table.
    Unreadable,
    /// The oracle finds a fault in a table that is meant to be right.
    NotRight,
    /// A finding's replay does not repeat it.
    NotRepeated,
    Blamed(Way),
    Missed(Way),
    /// The status is `undecided` or `error`.
    NoAnswer(Way),
    /// Invalid for lax, or lax for invalid.
    OtherStatus(Way),
}

/// Each with its length and its seed, so that the smallest sorts first.
type Examples = Vec<(usize, u64, String)>;

impl Tally {
    pub fn counts(&mut self, kind: &'static str, way: Way) -> &mut Counts {
        self.counts.entry((kind, way)).or_default()
    }

    pub fn note(&mut self, what: Disagreement, kind: &'static str, seed: u64, example: String) {
        let examples = self.examples.entry((what, kind)).or_default();
        examples.push((example.lines().count(), seed, example));
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.purposes += other.purposes;
        self.replays += other.replays;
        for ((kind, way), counts) in other.counts {
            self.counts(kind, way).add(counts);
        }
        for (key, examples) in other.examples {
            self.examples.entry(key).or_default().extend(examples);
        }
        self
    }

    pub fn total(&self, way: Way) -> Counts {
        let mut total = Counts::default();
        let of_way = self.counts.iter().filter(|it| it.0.1 == way);
        of_way.for_each(|(_, counts)| total.add(*counts));
        total
    }

    /// Misses and missing answers count against the share that is caught. Nothing else may occur.
    pub fn meets_the_target(&self) -> bool {
        use Disagreement::*;
        let catches_enough = |it: Counts| 100 * it.caught >= TARGET * (it.wrong - it.out_of_reach);
        (self.examples.keys()).all(|it| matches!(it.0, Missed(_) | NoAnswer(_) | OtherStatus(_)))
            && [Way::Table, Way::Live].map(|it| catches_enough(self.total(it))) == [true; 2]
    }

    /// The smallest `each` of every kind.
    pub fn disagreements(&self, each: usize) -> String {
        let mut text = String::new();
        for ((what, kind), examples) in &self.examples {
            let mut examples: Vec<_> = examples.iter().collect();
            examples.sort();
            for (_, seed, example) in examples.iter().take(each) {
                let count = examples.len();
                writeln!(
                    text,
                    "── {what:?}, {kind}: seed {seed}, one of {count}\n{example}"
                )
                .expect("a string has room");
            }
        }
        text
    }

    fn count(&self, what: Disagreement) -> usize {
        let examples = self.examples.iter().filter(|it| it.0.0 == what);
        examples.map(|it| it.1.len()).sum()
    }
}

impl Counts {
    fn add(&mut self, other: Self) {
        self.tables += other.tables;
        self.wrong += other.wrong;
        self.caught += other.caught;
        self.blamed += other.blamed;
        self.not_probed += other.not_probed;
        self.caught_besides += other.caught_besides;
        self.out_of_reach += other.out_of_reach;
    }

    fn share(self, of: u64) -> String {
        match of {
            0 => "-".to_owned(),
            _ => format!("{:.2}%", 100.0 * self.caught as f64 / of as f64),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<40}{:<27}live", "", "as a table")?;
        writeln!(
            f,
            "{:<22}   tried   wrong  caught    share  blamed    caught out of reach    share  blamed",
            ""
        )?;
        let mut row = |name: &str, [table, live]: [Counts; 2]| {
            let (tried, wrong) = (table.tables, table.wrong);
            let (caught, share, blamed) = (table.caught, table.share(wrong), table.blamed);
            write!(
                f,
                "{name:<22}{tried:>8}{wrong:>8}{caught:>8}{share:>9}{blamed:>8}"
            )?;
            let (caught, beyond, blamed) = (live.caught, live.out_of_reach, live.blamed);
            let share = live.share(wrong - beyond);
            writeln!(f, "{caught:>10}{beyond:>13}{share:>9}{blamed:>8}")
        };
        let ways = [Way::Table, Way::Live];
        for kind in [RIGHT, SYNTHESISED]
            .into_iter()
            .chain(MUTATIONS.map(|it| it.0))
        {
            let counts = |way| self.counts.get(&(kind, way)).copied().unwrap_or_default();
            row(kind, ways.map(counts))?;
        }
        row("all", ways.map(|it| self.total(it)))?;
        let live = self.total(Way::Live);
        let for_values = live.out_of_reach - live.not_probed;
        writeln!(
            f,
            "\nOut of a live test case's reach by design, and not in its share above:\n\
    {:>6} for want of a probe; with them the share is {}\n\
    {for_values:>6} for want of a value; with both it is {}",
            live.not_probed,
            live.share(live.wrong - for_values),
            live.share(live.wrong)
        )?;
        let besides = ways.map(|it| self.total(it).caught_besides);
        writeln!(
            f,
            "Not counted as wrong: {} caught as a table and {} live, whose fault shows only if a message\n\
             that nothing bounds is slow, if the SUT deviates twice, or on a finer clock.",
            besides[0], besides[1]
        )?;
        let refused = self.count(Disagreement::SynthesisRefused);
        let (purposes, replays) = (self.purposes, self.replays);
        writeln!(
            f,
            "{purposes} purposes, of which synthesis refuses {refused}; {replays} replays"
        )?;
        let mut all: Vec<_> = self.examples.keys().map(|it| it.0).collect();
        all.dedup();
        (all.into_iter()).try_for_each(|it| writeln!(f, "{it:?}: {}", self.count(it)))
    }
}
