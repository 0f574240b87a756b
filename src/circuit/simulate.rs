//! Running a circuit, on 64 traces at once.

use super::{Circuit, Lit, Node};
use crate::ltl::Signal;
use crate::run;

/// Bit `k` of every value belongs to trace `k`.
#[derive(Clone)]
pub struct Simulation<'a> {
    circuit: &'a Circuit,
    values: Vec<u64>,
    state: Vec<u64>,
}

impl<'a> Simulation<'a> {
    pub fn new(circuit: &'a Circuit) -> Simulation<'a> {
        let state = circuit.latches().map(|(_, _, reset)| if reset { u64::MAX } else { 0 }).collect();
        Simulation::from_state(circuit, state)
    }

    /// Goes on from an earlier [`Simulation::state`].
    pub fn from_state(circuit: &'a Circuit, state: Vec<u64>) -> Simulation<'a> {
        Simulation { circuit, values: vec![0; circuit.nodes().len()], state }
    }

    /// Runs one step. Afterwards [`Simulation::value`] tells that step's values, and the state is the next step's.
    pub fn step(&mut self, mut input: impl FnMut(Signal) -> u64) {
        run::spend(self.values.len() as u64 / 8 + 1);
        let mut nexts = Vec::with_capacity(self.state.len());
        for (lit, node) in self.circuit.nodes() {
            self.values[lit.index()] = match node {
                Node::False => 0,
                Node::Input(signal) => input(signal),
                Node::Latch { next, .. } => {
                    nexts.push(next);
                    self.state[nexts.len() - 1]
                }
                Node::And(a, b) => self.value(a) & self.value(b),
            };
        }
        self.state = nexts.into_iter().map(|next| self.value(next)).collect();
    }

    pub fn value(&self, lit: Lit) -> u64 {
        if lit.is_negated() { !self.values[lit.index()] } else { self.values[lit.index()] }
    }

    /// The latches' values at the coming step, in the order of [`Circuit::latches`].
    pub fn state(&self) -> &[u64] {
        &self.state
    }
}
