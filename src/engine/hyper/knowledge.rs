//! Local strategies from the composition of the hyper implementations (Definitions 10 and 11).

use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::flow::language::{explicit_states, partition};
use crate::ltl::Signal;
use crate::symbolic::{Encoding, Machine, structural_order};

/// Each state's guarded edges.
type Edges = Vec<Vec<(Function, usize)>>;

/// A Moore machine with explicit states. It starts in state 0.
pub struct Strategy {
    pub edges: Edges,
    /// Each output, with its value in each state.
    pub outputs: Vec<(Signal, Vec<bool>)>,
    /// What the guards' variables stand for.
    pub signals: Map<Var, Signal>,
}

/// The machine over `reads` whose states are knowledge sets. `None` if one of those disagrees on what to write.
pub fn local_strategy(composition: &Circuit, reads: &[Signal], writes: &[Signal]) -> Option<Strategy> {
    // A wire becomes an input as well, which has to carry what the composition writes.
    let mut watched = composition.clone();
    let inputs: Vec<Lit> = reads.iter().map(|signal| watched.input(*signal)).collect();
    let wires = reads.iter().zip(&inputs).filter_map(|(signal, input)| Some((composition.output(*signal)?, *input)));
    let truthful: Vec<Lit> = wires.map(|(written, read)| !watched.xor(written, read)).collect();
    let truthful = watched.all(truthful);
    let outputs: Vec<Lit> = writes.iter().filter_map(|signal| composition.output(*signal)).collect();
    let encoding =
        Encoding::new(structural_order(&watched, &[&outputs[..], &[truthful], &inputs].concat(), |_| true), 2);
    let letters: Vec<Var> = inputs.iter().map(|input| encoding.var(*input)).collect();
    let (sets, edges) =
        knowledge_sets(Machine::new(&watched, &encoding), &encoding.function(&watched, truthful), &letters);
    let agreed = |(signal, high): (&Signal, Function)| {
        let value =
            |set: &Function| if set.intersects(&high) { set.is_subset_of(&high).then_some(true) } else { Some(false) };
        Some((*signal, sets.iter().map(value).collect::<Option<_>>()?))
    };
    let outputs = writes.iter().zip(encoding.functions(&watched, &outputs)).map(agreed).collect::<Option<_>>()?;
    Some(Strategy { edges, outputs, signals: letters.into_iter().zip(reads.iter().copied()).collect() })
}

/// For each history of `letters`, the states that `machine` may be in after `allowed` steps.
fn knowledge_sets(mut machine: Machine, allowed: &Function, letters: &[Var]) -> (Vec<Function>, Edges) {
    machine.inputs.retain(|var| !letters.contains(var));
    let (mut image, states) = (machine.image(allowed), machine.state_vars());
    let (mut sets, mut edges) = (vec![machine.initial()], Vec::new());
    while let Some(set) = sets.get(edges.len()) {
        let cases = partition(&image.apply(set), letters, &states);
        let edge = |(label, next): (Function, Function)| {
            let target = sets.iter().position(|known| *known == next).unwrap_or(sets.len());
            sets.extend((target == sets.len()).then_some(next));
            (label, target)
        };
        edges.push(cases.into_iter().map(edge).collect());
    }
    (sets, edges)
}

impl Strategy {
    pub fn circuit(&self) -> Circuit {
        let mut circuit = Circuit::default();
        let read: Map<Var, Lit> = self.signals.iter().map(|(var, signal)| (*var, circuit.input(*signal))).collect();
        let mut guarded = |(label, target): &(Function, usize)| (circuit.gates_for(label, |var| read[&var]), *target);
        let edges: Vec<Vec<_>> = self.edges.iter().map(|edges| edges.iter().map(&mut guarded).collect()).collect();
        let at = explicit_states(&mut circuit, &edges);
        for (signal, values) in &self.outputs {
            let value = circuit.any(at.iter().zip(values).filter(|(_, high)| **high).map(|(at, _)| *at));
            circuit.outputs.push((*signal, value));
        }
        circuit.shrunk()
    }
}
