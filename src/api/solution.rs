//! What solving found, as values and as text.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::design::exported;
use super::options::unlimited;
use super::{Circuit, Core, Design, ExportedFile, Game, Trace, WayOut};
use crate::engine::Answer;
use crate::export::{Format, Netlist};
use crate::report::{self, Outcome, Summary, Verdict};
use crate::run::{self, Failure, Recorder};
use crate::simulation;

/// What [`Game::solve`] found. It displays as the summary that the command prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Whether the game has a solution.
    pub verdict: Verdict,
    /// Why the game is unrealizable, or why there is no answer.
    pub reason: Option<String>,
    /// One for each process, in the order of [`Game::processes`]. Empty unless the game is realizable.
    pub circuits: Vec<Circuit>,
    /// The composition of those circuits.
    pub system: Option<Circuit>,
    /// The environment's winning strategy, for an unrealizable game of one process that sees every input.
    pub environment: Option<Circuit>,
    /// Such as that the assumptions are unsatisfiable.
    pub warnings: Vec<String>,
    /// The time spent in each phase. Phases overlap, and their names are for people: they may change.
    pub phases: Vec<(&'static str, Duration)>,
    /// The time that solving took.
    pub elapsed: Duration,
    /// Who learns what from whom. Methods that do not reason about information leave it empty.
    pub flows: Vec<Flow>,
    /// What the wires carry, and when.
    pub slots: Vec<Slot>,
    /// Input traces that a process must tell apart and cannot, where the proof of unrealizability has any.
    pub traces: Vec<Trace>,
    /// Of an unrealizable game: guarantees that cannot hold together.
    pub core: Option<Core>,
    /// Of an unrealizable game: changes, any one of which would help.
    pub ways_out: Vec<WayOut>,
    /// The assumptions that the circuits need, if [`super::Options::needed`] asked for them.
    pub needed: Option<Core>,
    /// What was tried, in the order in which it began.
    pub attempts: Vec<Attempt>,
    record: Arc<Record>,
}

struct Record {
    game: Game,
    outcome: Outcome,
    summary: Summary,
    chrome_trace: String,
}

/// What one process learns from a neighbour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// The process that tells.
    pub from: String,
    /// The process that learns.
    pub to: String,
    /// The signals that the information is about.
    pub about: Vec<String>,
    /// The number of information classes, in decimal as it may be 2^1024. `None` if new information flows for ever.
    pub classes: Option<String>,
}

/// The place of one piece of information on a wire.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The signal.
    pub wire: String,
    /// In words, such as "a_0 has been true".
    pub carries: String,
    /// In words, such as "steps 3, 7, 11, ...".
    pub when: String,
    /// The most steps from the moment the writer knows it until it is on the wire; `None` without a bound.
    pub delay: Option<u64>,
}

/// One method, tried on the game or on a part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// One of the [`super::methods`].
    pub method: String,
    /// What it was tried on, in words.
    pub subject: String,
    /// In units of about one BDD node visited.
    pub work: u64,
    /// How it ended.
    pub ending: Ending,
    /// Why it did not win.
    pub reason: Option<String>,
}

/// How an [`Attempt`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// It reached its aim.
    Won,
    /// It came to its end; more work would not help.
    Lost,
    /// The subject is not of the kind that the method takes.
    NotApplicable,
    /// It was stopped; more work might have helped.
    RanOut,
}

impl Attempt {
    fn new(attempt: run::Attempt) -> Attempt {
        let ending = match attempt.failure {
            None => Ending::Won,
            Some(Failure::Lost(_)) => Ending::Lost,
            Some(Failure::NotApplicable(_)) => Ending::NotApplicable,
            Some(Failure::RanOut(_)) => Ending::RanOut,
        };
        let reason = attempt.failure.as_ref().map(Failure::to_string);
        Attempt { method: attempt.method.to_owned(), subject: attempt.subject, work: attempt.work, ending, reason }
    }
}

impl Solution {
    pub(super) fn new(game: &Game, mut outcome: Outcome, recorder: &Recorder) -> Solution {
        let spec = game.spec();
        outcome.warnings.splice(..0, game.warnings());
        let summary = Summary::new(spec, &outcome, recorder);
        let mut circuits: Vec<Circuit> = outcome.netlist.parts.iter().map(|part| Circuit::new(spec, part)).collect();
        let flows = summary.flows.iter().cloned().map(|it| Flow {
            from: it.from,
            to: it.to,
            about: it.about,
            classes: Some(it.classes).filter(|it| it != "unbounded"),
        });
        let slots = summary.slots.iter().cloned();
        let trace = |lasso| Trace::new(game, simulation::Trace::of_lasso(lasso, spec.inputs()));
        Solution {
            verdict: summary.verdict,
            reason: summary.reason.clone(),
            environment: circuits.pop_if(|_| summary.verdict == Verdict::Unrealizable),
            circuits,
            system: outcome.netlist.system.as_ref().map(|system| Circuit::new(spec, system)),
            warnings: outcome.warnings.clone(),
            phases: recorder.totals(),
            elapsed: Duration::from_secs_f64(summary.seconds),
            flows: flows.collect(),
            slots: slots
                .map(|it| Slot { wire: it.wire, carries: it.carries, when: it.when, delay: it.delay })
                .collect(),
            traces: outcome.traces().iter().map(trace).collect(),
            core: outcome.diagnosis.core.as_ref().map(|it| Core::new(&it.guarantees, it.is_minimal)),
            ways_out: outcome.diagnosis.ways_out.iter().map(WayOut::new).collect(),
            needed: outcome.diagnosis.needed.as_ref().map(|it| Core::new(&it.assumptions, it.is_minimal)),
            attempts: recorder.attempts().into_iter().map(Attempt::new).collect(),
            record: Record { game: game.clone(), outcome, summary, chrome_trace: report::chrome_trace(recorder) }
                .into(),
        }
    }

    pub(super) fn answer(&self) -> (&Game, &Answer) {
        (&self.record.game, &self.record.outcome.answer)
    }

    /// The circuit of the process with this name.
    pub fn circuit(&self, process: &str) -> Option<&Circuit> {
        self.circuits.iter().find(|circuit| circuit.name == process)
    }

    /// The circuits wired together, to be run; `None` if there are none.
    pub fn design(&self) -> Option<Design> {
        let netlist = &self.record.outcome.netlist;
        netlist.system.is_some().then(|| Design::new(&self.record.game, Netlist::clone(netlist)))
    }

    /// What `solve --out` writes in this format: a file for each process and one for `system`, or else the
    /// environment's strategy.
    pub fn export(&self, format: Format) -> Vec<ExportedFile> {
        exported(&self.record.game, &self.record.outcome.netlist, format)
    }

    /// What `solve --json` prints.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.record.summary).expect("all keys are strings") + "\n"
    }

    /// What `solve --report` writes: a self-contained page.
    pub fn to_html(&self, title: &str) -> String {
        let Record { game, outcome, summary, .. } = &*self.record;
        unlimited(|| report::html::page(title, game.spec(), outcome, summary))
    }

    /// The report as one element, for another page or a notebook.
    pub fn to_html_fragment(&self, title: &str) -> String {
        let Record { game, outcome, summary, .. } = &*self.record;
        unlimited(|| report::html::fragment(title, game.spec(), outcome, summary))
    }

    /// The architecture, with what each wire carries.
    pub fn to_svg(&self) -> String {
        report::html::drawing(self.record.game.spec(), &self.record.outcome.netlist.carries)
    }

    /// What `solve --trace` writes: the phases, in Chrome's trace format.
    pub fn to_chrome_trace(&self) -> String {
        self.record.chrome_trace.clone()
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { game, outcome, summary, .. } = &*self.record;
        write!(f, "{}\n{}", summary.verdict, report::text(game.spec(), outcome, summary))
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record").finish_non_exhaustive()
    }
}
