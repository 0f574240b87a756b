//! What is kept of one run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Run;
use crate::report::{Summary, Verdict};
use crate::run::Exhausted;

/// Of the records, the CSV and the JSON. Fields may be added within a version, and none changes its meaning.
pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Solved,
    /// The engine ran out of methods.
    Unsolved,
    Timeout,
    Memout,
    /// The process ended without an answer.
    Killed,
    /// The game was refused.
    Error,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub game: String,
    pub parameters: BTreeMap<String, i64>,
    pub engine: String,
    pub status: Status,
    pub verdict: Verdict,
    pub seconds: f64,
    pub peak_memory_bytes: Option<u64>,
    pub peak_bdd_nodes: Option<usize>,
    /// Those of the flow that has the most: in decimal, or `unbounded`.
    pub classes: Option<String>,
    pub latches: Option<usize>,
    pub gates: Option<usize>,
    pub answered_by: Option<String>,
    pub timeout_seconds: f64,
    pub memory_cap_bytes: Option<u64>,
    pub reason: Option<String>,
    /// Seconds by phase.
    pub phases: BTreeMap<String, f64>,
    /// Of the files that the game names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub included_digest: Option<String>,
}

impl Record {
    pub fn unanswered(run: &Run<'_>, status: Status, seconds: f64, reason: Option<String>) -> Record {
        Record {
            version: VERSION,
            game: run.game.name.clone(),
            parameters: run.parameters.clone(),
            engine: run.engine.clone(),
            status,
            verdict: Verdict::Unknown,
            seconds,
            peak_memory_bytes: None,
            peak_bdd_nodes: None,
            classes: None,
            latches: None,
            gates: None,
            answered_by: None,
            timeout_seconds: run.settings.timeout.as_secs_f64(),
            memory_cap_bytes: run.settings.memory,
            reason,
            phases: BTreeMap::new(),
            included_digest: run.game.included_digest.clone(),
        }
    }

    /// `waited` stands in for the time of a summary that was made without its run's clock.
    pub fn of_summary(run: &Run<'_>, summary: Summary, waited: f64) -> Record {
        let ran_out = |of: Exhausted| summary.reason.as_ref().is_some_and(|reason| reason.contains(&of.to_string()));
        let status = match summary.verdict {
            Verdict::Unknown if ran_out(Exhausted::Time) => Status::Timeout,
            Verdict::Unknown if ran_out(Exhausted::Memory) => Status::Memout,
            Verdict::Unknown => Status::Unsolved,
            _ => Status::Solved,
        };
        let seconds = if summary.phases.is_empty() { waited } else { summary.seconds };
        let classes = summary.flows.into_iter().map(|flow| flow.classes);
        Record {
            verdict: summary.verdict,
            peak_memory_bytes: Some(summary.peak_memory_bytes),
            peak_bdd_nodes: Some(summary.peak_bdd_nodes),
            classes: classes.max_by_key(|count| (count.starts_with(char::is_alphabetic), count.len(), count.clone())),
            latches: summary.system.as_ref().map(|system| system.latches),
            gates: summary.system.as_ref().map(|system| system.gates),
            answered_by: summary.engine.filter(|_| status == Status::Solved),
            phases: summary.phases.into_iter().map(|phase| (phase.name, phase.seconds)).collect(),
            ..Record::unanswered(run, status, seconds, summary.reason)
        }
    }

    /// The record of `run` in `folder`, if there is a whole one.
    pub fn load(run: &Run<'_>, folder: &Path) -> Option<Record> {
        let record: Record = serde_json::from_slice(&std::fs::read(run.record_path(folder)).ok()?).ok()?;
        let is_current = record.included_digest.is_none() || record.included_digest == run.game.included_digest;
        (record.version == VERSION && is_current).then(|| Record { game: run.game.name.clone(), ..record })
    }

    /// Whether running it again would be a repetition.
    pub fn is_finished(&self) -> bool {
        !matches!(self.status, Status::Killed | Status::Error)
    }

    /// Latches plus gates.
    pub fn size(&self) -> Option<usize> {
        Some(self.latches? + self.gates?)
    }
}
