//! The facts of one run, as `solve --json` prints them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Outcome, Verdict};
use crate::diagnosis::{Cited, WayOut};
use crate::engine::{self, Answer};
use crate::export::Module;
use crate::ltl::{Lasso, Signal};
use crate::run::{self, Failure, Recorder, memory};
use crate::spec::Spec;

/// Fields may be added within a version, and none changes its meaning.
const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub version: u32,
    pub verdict: Verdict,
    pub reason: Option<String>,
    pub engine: Option<String>,
    pub warnings: Vec<String>,
    pub flows: Vec<Flow>,
    pub slots: Vec<Slot>,
    pub circuits: Vec<Size>,
    pub system: Option<Size>,
    pub traces: Vec<Witness>,
    pub seconds: f64,
    pub phases: Vec<Phase>,
    pub peak_memory_bytes: u64,
    pub peak_bdd_nodes: usize,
    #[serde(default)]
    pub attempts: Vec<Attempt>,
    #[serde(default)]
    pub core: Option<Vec<Cited>>,
    #[serde(default)]
    pub core_minimal: Option<bool>,
    #[serde(default)]
    pub clash: Option<Clash>,
    #[serde(default)]
    pub ways_out: Vec<WayOut>,
    #[serde(default)]
    pub needed: Option<Vec<Cited>>,
    #[serde(default)]
    pub needed_minimal: Option<bool>,
}

/// A run with its outputs, which violates the guarantee at this place in the core and meets the others.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clash {
    pub violated: usize,
    #[serde(flatten)]
    pub run: Witness,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attempt {
    pub method: String,
    pub subject: String,
    pub work: u64,
    /// `won`, `lost`, `not applicable` or `ran out`.
    pub ending: String,
    pub reason: Option<String>,
}

impl From<run::Attempt> for Attempt {
    fn from(run::Attempt { method, subject, work, failure }: run::Attempt) -> Attempt {
        let ending = match failure {
            None => "won",
            Some(Failure::Lost(_)) => "lost",
            Some(Failure::NotApplicable(_)) => "not applicable",
            Some(Failure::RanOut(_)) => "ran out",
        };
        let reason = failure.as_ref().map(Failure::to_string);
        Attempt { method: method.to_owned(), subject, work, ending: ending.to_owned(), reason }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flow {
    pub from: String,
    pub to: String,
    pub about: Vec<String>,
    /// In decimal, or `unbounded`.
    pub classes: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slot {
    pub wire: String,
    pub carries: String,
    pub when: String,
    pub delay: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Size {
    pub name: String,
    pub latches: usize,
    pub gates: usize,
}

/// An input trace, with one digit for each step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witness {
    pub signals: BTreeMap<String, String>,
    pub loop_start: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Phase {
    pub name: String,
    pub seconds: f64,
}

impl Summary {
    /// All that can be said without naming a process or a signal.
    pub fn bare(outcome: &Outcome, recorder: &Recorder) -> Summary {
        let size = |Module { name, circuit }: &Module| Size {
            name: name.clone(),
            latches: circuit.latches().count(),
            gates: circuit.gate_count(),
        };
        let phases = recorder.totals().into_iter();
        let (core, needed) = (outcome.diagnosis.core.as_ref(), outcome.diagnosis.needed.as_ref());
        Summary {
            version: VERSION,
            verdict: outcome.verdict(),
            reason: outcome.reason().map(str::to_owned),
            engine: outcome.engine.map(str::to_owned),
            warnings: outcome.warnings.clone(),
            flows: Vec::new(),
            slots: Vec::new(),
            circuits: outcome.netlist.parts.iter().map(size).collect(),
            system: outcome.netlist.system.as_ref().map(size),
            traces: Vec::new(),
            phases: phases.map(|(name, time)| Phase { name: name.to_owned(), seconds: time.as_secs_f64() }).collect(),
            seconds: recorder.elapsed().as_secs_f64(),
            peak_memory_bytes: memory::peak(),
            peak_bdd_nodes: recorder.peak_bdd_nodes(),
            attempts: recorder.attempts().into_iter().map(Attempt::from).collect(),
            core: core.map(|core| core.guarantees.clone()),
            core_minimal: core.map(|core| core.is_minimal),
            clash: None,
            ways_out: outcome.diagnosis.ways_out.clone(),
            needed: needed.map(|needed| needed.assumptions.clone()),
            needed_minimal: needed.map(|needed| needed.is_minimal),
        }
    }

    pub fn new(spec: &Spec, outcome: &Outcome, recorder: &Recorder) -> Summary {
        let name = |signal: &Signal| spec.name(*signal).to_owned();
        let flow = |flow: &engine::Flow| Flow {
            from: spec.processes[flow.from].name.clone(),
            to: spec.processes[flow.to].name.clone(),
            about: flow.about.iter().map(name).collect(),
            classes: flow.classes.as_ref().map_or("unbounded".to_owned(), ToString::to_string),
        };
        let slot =
            |wire: &Signal, engine::Slot { carries, when, delay }| Slot { wire: name(wire), carries, when, delay };
        let witness = |lasso: &Lasso, signals: &[Signal]| {
            let digits = |signal| (0..lasso.letters.len()).map(move |t| if lasso.value(t, signal) { '1' } else { '0' });
            let signals = signals.iter().map(|signal| (name(signal), digits(*signal).collect())).collect();
            Witness { signals, loop_start: lasso.loop_start }
        };
        let mut summary = Summary::bare(outcome, recorder);
        summary.traces = outcome.traces().iter().map(|trace| witness(trace, &spec.inputs())).collect();
        let clash = outcome.diagnosis.core.as_ref().and_then(|core| core.clash.as_ref());
        let ports = [spec.inputs(), spec.outputs()].concat();
        summary.clash = clash.map(|clash| Clash { violated: clash.violated, run: witness(&clash.run, &ports) });
        if let Answer::Realizable(design) = &outcome.answer {
            summary.flows = design.protocol.flows.iter().map(flow).collect();
            for used in &design.protocol.wires {
                summary.slots.extend(used.slots.iter().map(|it| slot(&used.wire, it.clone())));
            }
        }
        summary
    }
}
