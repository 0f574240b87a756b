//! From the choices of a safety game's winner to one circuit, which keeps its own copy of the latches that it reads.

use super::fixpoint::Plan;
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::symbolic::{Certificate, Claim, Gates};

pub struct Assembly {
    /// The game's circuit, and after its nodes those of the choices.
    pub gates: Gates,
    /// Inputs of the game, each with the literal that it is set to. That may read the inputs before it.
    pub choices: Vec<(Lit, Lit)>,
    game_nodes: usize,
    claims: Vec<Claim>,
}

impl Assembly {
    pub fn new(game: &Circuit) -> Assembly {
        let gates = Gates::new(game.clone());
        Assembly { gates, choices: Vec::new(), game_nodes: game.nodes().len(), claims: Vec::new() }
    }

    pub fn add(&mut self, Plan { claim, inputs, steps }: Plan) {
        let circuit = &mut self.gates.circuit;
        let clock = if steps.len() > 1 { circuit.counter(steps.len() as u64 - 1, false) } else { Vec::new() };
        let times: Vec<Lit> = (0..steps.len() as u64).map(|step| circuit.equals(&clock, step)).collect();
        for (place, input) in inputs.into_iter().enumerate() {
            let mut cases = Vec::new();
            for (time, functions) in times.iter().zip(&steps) {
                let value = self.gates.build(&functions[place], &|level| claim.leaves[level.index()]);
                cases.push(self.gates.circuit.and(*time, value));
            }
            self.choices.push((input, self.gates.circuit.any(cases)));
        }
        self.claims.push(claim);
    }

    /// The strategy writes `signals`. One that has no choice is false.
    pub fn finish(self, signals: &[Signal]) -> (Circuit, Certificate) {
        let source = &self.gates.circuit;
        let read: Set<Lit> = Set::from_iter(source.cone(self.choices.iter().map(|(_, value)| *value), |_| true));
        let latches: Vec<_> = source.latches().filter(|(latch, ..)| read.contains(latch)).collect();
        let mut strategy = Circuit::default();
        let mut copier = Copier::default();
        let mut copies = Vec::new();
        for &(latch, _, reset) in &latches {
            let copy = strategy.latch(reset);
            copier.bind(latch, copy);
            copies.extend((latch.index() < self.game_nodes).then_some((copy, latch)));
        }
        let mut written: Map<Signal, Lit> = signals.iter().map(|signal| (*signal, Lit::FALSE)).collect();
        for (_, input) in source.inputs().filter(|(signal, _)| written.contains_key(signal)) {
            copier.bind(input, Lit::FALSE);
        }
        for &(input, value) in &self.choices {
            let Node::Input(signal) = source.node(input) else { unreachable!("choices are for inputs") };
            let value = copier.copy(source, &mut strategy, value);
            copier.bind(input, value);
            written.insert(signal, value);
        }
        for (latch, next, _) in latches {
            let [latch, next] = [latch, next].map(|lit| copier.copy(source, &mut strategy, lit));
            strategy.set_next(latch, next);
        }
        strategy.outputs = signals.iter().map(|signal| (*signal, written[signal])).collect();
        (strategy, Certificate { copies, claims: self.claims })
    }
}
