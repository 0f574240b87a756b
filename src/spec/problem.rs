//! An architecture with its formulas, with parameters, buses and families spelled out.

use std::sync::Arc;

use super::{Origin, ParityAutomaton, Provenance};
use crate::circuit::Circuit;
use crate::ltl::{Formula, Signal};

/// When an output can follow from what its process reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Semantics {
    /// Outputs at step t depend on what was read before t.
    Moore,
    /// Step t counts too.
    Mealy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignalKind {
    Input,
    /// Written by the process with this index.
    Output(usize),
    /// An output of [`Spec::observer`].
    Observed,
}

#[derive(Clone, Debug)]
pub struct SignalInfo {
    /// As in AIGER symbol tables: element 3 of bus `a` is `a_3`.
    pub name: String,
    pub kind: SignalKind,
    /// The bus and the index within it.
    pub bus: Option<(String, usize)>,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: String,
    /// The table that it comes from. The members of a `for` family share it.
    pub role: String,
    /// Never one of its own outputs.
    pub reads: Vec<Signal>,
    pub writes: Vec<Signal>,
    /// The circuit that the user has fixed for it. It fits the ports and the semantics.
    pub given: Option<Circuit>,
}

impl Process {
    /// Whether it reads or writes `signal`.
    pub fn sees(&self, signal: Signal) -> bool {
        self.reads.contains(&signal) || self.writes.contains(&signal)
    }
}

#[derive(Clone, Debug)]
pub struct Guarantee {
    pub formula: Formula,
    /// The process in whose table it was written, if any.
    pub process: Option<usize>,
    /// `None` if it is not the user's.
    #[allow(dead_code)]
    pub origin: Option<Origin>,
}

impl Guarantee {
    pub fn new(formula: Formula, process: Option<usize>) -> Guarantee {
        Guarantee { formula, process, origin: None }
    }
}

/// A solution is one circuit per process such that every run that meets all assumptions meets all guarantees.
#[derive(Clone, Debug)]
pub struct Spec {
    /// Indexed by [`Signal`].
    pub signals: Vec<SignalInfo>,
    pub processes: Vec<Process>,
    pub assumptions: Vec<Formula>,
    pub guarantees: Vec<Guarantee>,
    pub semantics: Semantics,
    /// Computes further signals for the formulas from inputs and outputs. Empty unless the game came as an automaton or
    /// as a circuit.
    pub observer: Circuit,
    /// Read it through [`Spec::parity_automaton`].
    pub automaton: Option<Arc<ParityAutomaton>>,
    /// The parameters that a game file declares, with the values that they have here.
    pub parameters: Vec<(String, i64)>,
    pub provenance: Arc<Provenance>,
}

impl Spec {
    pub fn name(&self, signal: Signal) -> &str {
        &self.signals[signal.index()].name
    }

    /// The formula as a game file would have it. A signal past the declared ones appears as `#` and its number.
    pub fn show(&self, formula: &Formula) -> String {
        formula.show(|signal| match self.signals.get(signal.index()) {
            Some(info) => info.name.clone(),
            None => format!("#{}", signal.0),
        })
    }

    /// The process that writes `signal`; `None` if the environment or the observer does.
    pub fn writer(&self, signal: Signal) -> Option<usize> {
        if let SignalKind::Output(process) = self.signals[signal.index()].kind { Some(process) } else { None }
    }

    fn signals_where(&self, wanted: impl Fn(SignalKind) -> bool) -> Vec<Signal> {
        (0..).map(Signal).zip(&self.signals).filter(|(_, info)| wanted(info.kind)).map(|(signal, _)| signal).collect()
    }

    pub fn inputs(&self) -> Vec<Signal> {
        self.signals_where(|kind| kind == SignalKind::Input)
    }

    pub fn outputs(&self) -> Vec<Signal> {
        self.signals_where(|kind| matches!(kind, SignalKind::Output(_)))
    }

    pub fn assumption(&self) -> Formula {
        Formula::all(self.assumptions.iter().cloned())
    }

    pub fn guarantee(&self) -> Formula {
        Formula::all(self.guarantees.iter().map(|guarantee| guarantee.formula.clone()))
    }

    /// Whether there is one process, which reads every input and is not given.
    pub fn is_centralised(&self) -> bool {
        matches!(&self.processes[..], [only] if only.given.is_none() && only.reads.len() == self.inputs().len())
    }

    /// Whether some process is given as a circuit.
    pub fn has_given(&self) -> bool {
        self.processes.iter().any(|process| process.given.is_some())
    }

    /// Puts the given circuits in their places among one for each process. Returns whether that changed any.
    pub fn put_given(&self, circuits: &mut [Circuit]) -> bool {
        let mut changed = false;
        for (process, circuit) in self.processes.iter().zip(circuits) {
            if let Some(given) = process
                .given
                .as_ref()
                .filter(|given| !given.nodes().eq(circuit.nodes()) || given.outputs != circuit.outputs)
            {
                *circuit = given.clone();
                changed = true;
            }
        }
        changed
    }
}
