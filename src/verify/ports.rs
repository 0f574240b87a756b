//! Whether circuits fit the architecture, and the ways in which a check can fail.

use super::Counterexample;
use crate::circuit::{Circuit, Node};
use crate::collections::Set;
use crate::ltl::Signal;
use crate::spec::{Semantics, Spec};

/// Why circuits are no solution. Processes are given by index.
#[derive(Clone, Debug)]
pub enum Violation {
    /// There are this many circuits, which is not one for each process.
    CircuitCount(usize),
    ForeignInput {
        process: usize,
        signal: Signal,
    },
    /// An output that the process does not own, or has twice.
    ForeignOutput {
        process: usize,
        signal: Signal,
    },
    MissingOutput {
        process: usize,
        signal: Signal,
    },
    /// Under Moore semantics, an output reads this input within the step.
    NotMoore {
        process: usize,
        signal: Signal,
    },
    /// This wire depends on itself within one step.
    Loop(Signal),
    Trace(Counterexample),
}

impl Violation {
    /// One line in the user's terms.
    pub fn describe(&self, spec: &Spec) -> String {
        let about = |process: &usize, verb: &str, signal: &Signal, why: &str| {
            let name = spec.signals.get(signal.index()).map_or("an undeclared signal", |info| &info.name);
            format!("the circuit of {} {verb} {name}{why}", spec.processes[*process].name)
        };
        match self {
            Violation::CircuitCount(count) => {
                format!("there are {count} circuits for {} processes", spec.processes.len())
            }
            Violation::ForeignInput { process, signal } => {
                about(process, "reads", signal, ", which is not among that process's `reads`")
            }
            Violation::ForeignOutput { process, signal } => {
                about(process, "writes", signal, " more often than that process's `writes` allow")
            }
            Violation::MissingOutput { process, signal } => about(process, "does not write", signal, ""),
            Violation::NotMoore { process, signal } => {
                about(process, "has an output that depends on", signal, " within the step, but the game is Moore")
            }
            Violation::Loop(signal) => format!("{} depends on itself within one step", spec.name(*signal)),
            Violation::Trace(counterexample) => format!("guarantee {} is violated", counterexample.guarantee + 1),
        }
    }
}

pub fn check(spec: &Spec, circuits: &[Circuit]) -> Result<(), Violation> {
    if circuits.len() != spec.processes.len() {
        return Err(Violation::CircuitCount(circuits.len()));
    }
    for (process, (ports, circuit)) in spec.processes.iter().zip(circuits).enumerate() {
        let reads: Set<Signal> = ports.reads.iter().copied().collect();
        if let Some((signal, _)) = circuit.inputs().find(|(signal, _)| !reads.contains(signal)) {
            return Err(Violation::ForeignInput { process, signal });
        }
        let mut unwritten: Set<Signal> = ports.writes.iter().copied().collect();
        if let Some(&(signal, _)) = circuit.outputs.iter().find(|(signal, _)| !unwritten.remove(signal)) {
            return Err(Violation::ForeignOutput { process, signal });
        }
        if let Some(&signal) = unwritten.iter().min() {
            return Err(Violation::MissingOutput { process, signal });
        }
        for leaf in circuit.leaves(circuit.outputs.iter().map(|(_, lit)| *lit)) {
            if let (Node::Input(signal), Semantics::Moore) = (circuit.node(leaf), spec.semantics) {
                return Err(Violation::NotMoore { process, signal });
            }
        }
    }
    Ok(())
}
