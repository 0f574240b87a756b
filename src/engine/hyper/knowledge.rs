//! Local strategies from the composition of the hyper implementations (Definitions 10 and 11).

use crate::bdd::{Bdd, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::flow::language::{explicit_states, partition};
use crate::ltl::Signal;
use crate::symbolic::{Encoding, Machine, structural_order};

/// The machine over `reads` whose states are knowledge sets. `None` if one of those disagrees on what to write.
pub fn local_strategy(composition: &Circuit, reads: &[Signal], writes: &[Signal]) -> Option<Circuit> {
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

    let mut strategy = Circuit::default();
    let read: Map<Var, Lit> = letters.iter().zip(reads).map(|(var, signal)| (*var, strategy.input(*signal))).collect();
    let mut guarded = |(label, target): &(Bdd, usize)| (strategy.gates_for(label, |var| read[&var]), *target);
    let edges: Vec<Vec<_>> = edges.iter().map(|edges| edges.iter().map(&mut guarded).collect()).collect();
    let at = explicit_states(&mut strategy, &edges);
    for (signal, high) in writes.iter().zip(encoding.functions(&watched, &outputs)) {
        let raised = || sets.iter().zip(&at).filter(|(set, _)| set.intersects(&high));
        if !raised().all(|(set, _)| set.is_subset_of(&high)) {
            return None;
        }
        let value = strategy.any(raised().map(|(_, at)| *at));
        strategy.outputs.push((*signal, value));
    }
    Some(strategy.shrunk())
}

/// For each history of `letters`, the states that `machine` may be in after `allowed` steps; and the edges between these sets.
fn knowledge_sets(mut machine: Machine, allowed: &Bdd, letters: &[Var]) -> (Vec<Bdd>, Vec<Vec<(Bdd, usize)>>) {
    machine.inputs.retain(|var| !letters.contains(var));
    let (mut image, states) = (machine.image(allowed), machine.state_vars());
    let (mut sets, mut edges) = (vec![machine.initial()], Vec::new());
    while let Some(set) = sets.get(edges.len()) {
        let cases = partition(&image.apply(set), letters, &states);
        let edge = |(label, next): (Bdd, Bdd)| {
            let target = sets.iter().position(|known| *known == next).unwrap_or(sets.len());
            sets.extend((target == sets.len()).then_some(next));
            (label, target)
        };
        edges.push(cases.into_iter().map(edge).collect());
    }
    (sets, edges)
}
