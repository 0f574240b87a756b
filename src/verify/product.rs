//! The system beside the tableau, as one circuit, and the questions about its runs.

use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::ltl::Signal;
use crate::symbolic::{beside_sources, order_with_gates};

/// Asks for a run on which `G always ∧ FG finally ∧ ⋀ GF often`.
#[derive(Clone, Default)]
pub struct Query {
    pub always: Vec<Lit>,
    pub finally: Vec<Lit>,
    pub often: Vec<Lit>,
}

impl Query {
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.always.iter().chain(&self.finally).chain(&self.often).copied()
    }
}

/// The system with the testers of all violations.
pub struct Product {
    /// Its outputs are those of the system that the formulas mention.
    pub circuit: Circuit,
    /// One for each violation that is not false on its face.
    pub queries: Vec<Query>,
    /// Inputs with this index or a higher one are guesses.
    pub signals: usize,
    /// The first variable order: of the inputs, latches and outputs.
    pub order: Vec<Lit>,
}

impl Product {
    /// The latches that hold a signal's last value.
    pub fn delays(&self) -> impl Iterator<Item = Lit> {
        let inputs = self.circuit.inputs().filter(|(signal, _)| signal.index() < self.signals);
        let ports: Set<Lit> =
            inputs.chain(self.circuit.outputs.iter().copied()).map(|(_, lit)| lit.positive()).collect();
        self.circuit.latches().filter(move |(_, next, _)| ports.contains(&next.positive())).map(|(latch, ..)| latch)
    }

    /// Merges latches that are built alike, such as a delay line of the system with that of a tester.
    pub fn new(mut circuit: Circuit, mut queries: Vec<Query>, signals: usize) -> Product {
        let (ports, lits) = (circuit.outputs.len(), distinct(queries.iter().flat_map(Query::lits)));
        circuit.outputs.extend((signals as u32..).map(Signal).zip(lits.iter().copied()));
        let mut circuit = circuit.shrunk();
        let mut outputs: Vec<Lit> = circuit.outputs.iter().map(|(_, lit)| *lit).collect();
        let roots = outputs.split_off(ports);
        circuit.outputs.truncate(ports);
        let image: Map<Lit, Lit> = lits.into_iter().zip(roots.iter().copied()).collect();
        for lits in queries.iter_mut().flat_map(|Query { always, finally, often }| [always, finally, often]) {
            *lits = distinct(lits.iter().map(|lit| image[lit]).filter(|lit| *lit != Lit::TRUE));
        }
        queries.retain(|query| query.lits().all(|lit| lit != Lit::FALSE));
        let order = beside_sources(&circuit, order_with_gates(&circuit, &roots, &outputs, |_| true));
        Product { circuit, queries, signals, order }
    }
}
