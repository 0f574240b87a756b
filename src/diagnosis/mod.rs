//! What to tell the user beside a verdict: which guarantees clash (`core`) and what would help (`ways_out`), or which
//! assumptions the circuits need (`needed`) and whether they win by breaking one (`hollow`).
//!
//! None of it can change a verdict. It solves further games, each under a limit of its own.

mod changes;
mod core;
pub mod hollow;
mod needed;
#[cfg(test)]
mod tests;
mod ways_out;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub use self::core::{Clash, Core};
pub use self::needed::Needed;
pub use self::ways_out::WayOut;
use crate::engine::{Answer, Engine, portfolio};
use crate::ltl::Formula;
use crate::run::Budget;
use crate::spec::{Origin, Spec};
use crate::verify::refutation::Proof;

/// The diagnosis of an unrealizable game takes at most this many times as long as the verdict, or else that long.
const FACTOR: u32 = 2;
const LEAST_TIME: Duration = Duration::from_millis(900);
/// The share of that time which the core may take, before the ways out get theirs.
const SHARE_OF_CORE: f64 = 0.7;
/// A longer formula is cut short.
const MOST_CHARACTERS: usize = 400;

#[derive(Clone, Default)]
pub struct Diagnosis {
    pub core: Option<Core>,
    pub ways_out: Vec<WayOut>,
    pub needed: Option<Needed>,
}

/// A guarantee or an assumption, as the user wrote it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cited {
    pub formula: String,
    pub file: Option<String>,
    /// Where its string starts, from 1.
    pub line: Option<usize>,
    pub column: Option<usize>,
    /// The process in whose table it stands. The members of a family share a line.
    pub process: Option<String>,
}

impl Cited {
    pub fn guarantee(spec: &Spec, index: usize) -> Cited {
        let guarantee = &spec.guarantees[index];
        let process = guarantee.process.map(|process| spec.processes[process].name.clone());
        Cited { process, ..Cited::new(spec, &guarantee.formula, guarantee.origin.as_ref()) }
    }

    pub fn assumption(spec: &Spec, index: usize) -> Cited {
        let assumption = &spec.assumptions[index];
        Cited::new(spec, assumption, spec.provenance.assumption_origin(assumption))
    }

    fn new(spec: &Spec, formula: &Formula, origin: Option<&Origin>) -> Cited {
        let mut formula = origin.map_or_else(|| spec.show(formula), |origin| origin.text.to_string());
        if let Some((end, _)) = formula.char_indices().nth(MOST_CHARACTERS) {
            formula.replace_range(end.., "...");
        }
        let (line, column) = origin.map(|origin| (origin.line, origin.column)).unzip();
        Cited { formula, file: origin.map(|origin| origin.file.to_string()), line, column, process: None }
    }
}

impl std::fmt::Display for Cited {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.line, &self.process) {
            (Some(line), Some(process)) => write!(f, "line {line} ({process}): {}", self.formula),
            (Some(line), None) => write!(f, "line {line}: {}", self.formula),
            (None, _) => f.write_str(&self.formula),
        }
    }
}

impl Diagnosis {
    /// All that is known of an unrealizable game without further work.
    pub fn at_once(spec: &Spec, proof: Option<&Proof>) -> Diagnosis {
        Diagnosis { core: Some(core::of_proof(spec, proof)), ..Diagnosis::default() }
    }

    /// Of a game that was refuted in the time `taken`. It ends before this thread's budget does.
    pub fn of_refuted(spec: &Spec, proof: Option<&Proof>, taken: Duration) -> Diagnosis {
        let left = Budget::current().time_left().map_or(Duration::MAX, |left| left.mul_f64(0.75));
        let (begun, allowed) = (Instant::now(), LEAST_TIME.max(FACTOR * taken).min(left));
        let core = core::find(spec, proof, Clock { ends: begun + allowed.mul_f64(SHARE_OF_CORE) });
        let ways_out = ways_out::find(spec, &core.indices, proof, taken, Clock { ends: begun + allowed });
        Diagnosis { core: Some(core), ways_out, needed: None }
    }
}

/// The time that is left for a number of games.
#[derive(Clone, Copy)]
struct Clock {
    ends: Instant,
}

impl Clock {
    /// The time for the next of `games`. Most are decided at once, so it gets more than an equal share.
    fn share(self, games: usize) -> Duration {
        self.ends.saturating_duration_since(Instant::now()) / games.clamp(1, 3) as u32
    }

    fn has_run_out(self) -> bool {
        self.share(1) < Duration::from_millis(1)
    }
}

/// Runs `job` for at most `time`, and off the record.
fn briefly<T>(time: Duration, job: impl FnOnce() -> T) -> Option<T> {
    Budget::current().aside(time).run(job).ok()
}

fn solve_briefly(spec: &Spec, engine: Engine, circuits_wanted: bool, time: Duration) -> Answer {
    briefly(time, || portfolio::solve(spec, engine, circuits_wanted).0).unwrap_or(Answer::Unknown(String::new()))
}
