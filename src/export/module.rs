//! Circuits made ready for writing: named, with all their ports, and numbered as AIGER wants them.

use super::architecture::{self, Carries};
use crate::circuit::{Circuit, CombinationalLoop, Copier, Lit, Node, compose};
use crate::collections::Map;
use crate::engine::Answer;
use crate::ltl::Signal;
use crate::spec::Spec;

#[derive(Clone)]
pub struct Module {
    pub name: String,
    /// Inputs come first, then latches, then gates. Every signal that may be read is an input, used or not.
    pub circuit: Circuit,
}

impl Module {
    pub fn new(name: &str, source: &Circuit, reads: &[Signal], writes: &[Signal]) -> Module {
        let (mut circuit, mut copier) = (Circuit::default(), Copier::default());
        let roots = || source.outputs.iter().map(|(_, lit)| *lit);
        for &signal in reads.iter().chain(&source.signals_behind(roots())) {
            circuit.input(signal);
        }
        let (cone, mut latches) = (source.cone(roots(), |_| true), Vec::new());
        for &lit in &cone {
            if let Node::Latch { next, reset } = source.node(lit) {
                let latch = circuit.latch(reset);
                copier.bind(lit, latch);
                latches.push((latch, next));
            }
        }
        // Gates keep their order, so that a file that is read and written again stays the same.
        cone.iter().for_each(|lit| _ = copier.copy(source, &mut circuit, *lit));
        for (latch, next) in latches {
            let next = copier.copy(source, &mut circuit, next);
            circuit.set_next(latch, next);
        }
        let functions: Map<Signal, Lit> = source.outputs.iter().copied().collect();
        let output = |signal: &Signal| Some((*signal, copier.copy(source, &mut circuit, *functions.get(signal)?)));
        circuit.outputs = writes.iter().filter_map(output).collect();
        Module { name: name.to_owned(), circuit }
    }

    pub fn reads(&self) -> Vec<Signal> {
        self.circuit.inputs().map(|(signal, _)| signal).collect()
    }

    pub fn writes(&self) -> Vec<Signal> {
        self.circuit.outputs.iter().map(|(signal, _)| *signal).collect()
    }
}

/// All circuits of one answer.
#[derive(Clone, Default)]
pub struct Netlist {
    /// One for each process, or the environment's strategy alone.
    pub parts: Vec<Module>,
    /// The composition of the processes.
    pub system: Option<Module>,
    pub carries: Carries,
}

impl Netlist {
    /// From one circuit for each process.
    pub fn new(spec: &Spec, circuits: &[Circuit], carries: Carries) -> Result<Netlist, CombinationalLoop> {
        let parts = spec.processes.iter().zip(circuits);
        let parts: Vec<_> = parts.map(|(it, circuit)| Module::new(&it.name, circuit, &it.reads, &it.writes)).collect();
        let system = compose(parts.iter().map(|part| &part.circuit))?;
        Ok(Netlist { parts, system: Some(Module::new("system", &system, &spec.inputs(), &spec.outputs())), carries })
    }

    pub fn of_answer(spec: &Spec, answer: &Answer) -> Netlist {
        match answer {
            Answer::Realizable(design) if !design.circuits.is_empty() => {
                let carries = architecture::carries(&design.protocol);
                Netlist::new(spec, &design.circuits, carries).expect("the model checker has composed these circuits")
            }
            Answer::Unrealizable(refutation) => {
                let module = |strategy| Module::new("environment", strategy, &spec.outputs(), &spec.inputs());
                Netlist { parts: refutation.environment.iter().map(module).collect(), ..Netlist::default() }
            }
            _ => Netlist::default(),
        }
    }
}
