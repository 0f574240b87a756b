//! The system beside the tableau, as one circuit, and the questions about its runs.

use std::sync::OnceLock;

use bitvec::vec::BitVec;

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

/// The letter of a lasso in which just these signals are high.
pub fn letter(high: impl IntoIterator<Item = Signal>) -> BitVec {
    let mut letter = BitVec::new();
    for signal in high {
        letter.resize(letter.len().max(signal.index() + 1), false);
        letter.set(signal.index(), true);
    }
    letter
}

/// The system with the testers of all violations.
pub struct Product {
    /// Its outputs are those of the system that the formulas mention.
    pub circuit: Circuit,
    /// One for each violation that is not false on its face.
    pub queries: Vec<Query>,
    /// Inputs with this index or a higher one are guesses.
    pub signals: usize,
    /// The `always` conditions that all queries have, in the order of the first.
    pub shared: Vec<Lit>,
    is_shared: Set<Lit>,
    order: OnceLock<Vec<Lit>>,
}

impl Product {
    /// The `always` conditions of `query` that are not shared.
    pub fn own(&self, query: &Query) -> Vec<Lit> {
        query.always.iter().copied().filter(|lit| !self.is_shared.contains(lit)).collect()
    }

    /// The first variable order for BDDs: of the inputs, latches and outputs.
    pub fn order(&self) -> &[Lit] {
        self.order.get_or_init(|| {
            let roots = distinct(self.queries.iter().flat_map(Query::lits));
            let outputs: Vec<Lit> = self.circuit.outputs.iter().map(|(_, lit)| *lit).collect();
            beside_sources(&self.circuit, order_with_gates(&self.circuit, &roots, &outputs, |_| true))
        })
    }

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
        let roots = circuit.outputs.split_off(ports).into_iter().map(|(_, lit)| lit);
        let image: Map<Lit, Lit> = lits.into_iter().zip(roots).collect();
        for lits in queries.iter_mut().flat_map(|Query { always, finally, often }| [always, finally, often]) {
            *lits = distinct(lits.iter().map(|lit| image[lit]).filter(|lit| *lit != Lit::TRUE));
        }
        queries.retain(|query| query.lits().all(|lit| lit != Lit::FALSE));
        let mut shared = queries.first().map_or(Vec::new(), |query| query.always.clone());
        for query in &queries {
            let its: Set<&Lit> = query.always.iter().collect();
            shared.retain(|lit| its.contains(lit));
        }
        let is_shared = shared.iter().copied().collect();
        Product { circuit, queries, signals, shared, is_shared, order: OnceLock::new() }
    }
}
