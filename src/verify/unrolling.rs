//! Some steps of a cone, side by side in one SAT solver.

use bitvec::vec::BitVec;

use super::cone::Cone;
use super::product::letter;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::run;
use crate::sat::Sat;

pub enum Start {
    Reset,
    /// Any state that the lemmas allow, and in which these latches are these constants.
    Knowing(Map<Lit, Lit>),
}

/// Every step meets the cone's `shared` and `always` conditions.
pub struct Unrolling {
    pub sat: Sat,
    start: Start,
    /// For each step, the value of each node.
    steps: Vec<Vec<Lit>>,
}

impl Unrolling {
    pub fn new(start: Start) -> Unrolling {
        Unrolling { sat: Sat::new(Circuit::default()), start, steps: Vec::new() }
    }

    pub fn at(&self, step: usize, lit: Lit) -> Lit {
        self.steps[step][lit.index()].negated_if(lit.is_negated())
    }

    /// Unrolls until there are at least so many steps.
    pub fn extend_to(&mut self, cone: &Cone, steps: usize) {
        while self.steps.len() < steps {
            let values = self.next_step(&cone.circuit);
            let of = |lit: &Lit| values[lit.index()].negated_if(lit.is_negated());
            cone.shared.iter().chain(&cone.query.always).for_each(|lit| self.sat.require([of(lit)]));
            if let Start::Knowing(_) = self.start {
                cone.clauses.iter().for_each(|clause| self.sat.require(clause.iter().map(of)));
            }
            self.steps.push(values);
        }
    }

    fn next_step(&mut self, circuit: &Circuit) -> Vec<Lit> {
        run::spend(circuit.nodes().len() as u64);
        let mut values: Vec<Lit> = Vec::with_capacity(circuit.nodes().len());
        for (this, node) in circuit.nodes() {
            let of = |lit: Lit| values[lit.index()].negated_if(lit.is_negated());
            values.push(match (node, self.steps.len().checked_sub(1)) {
                (Node::False, _) => Lit::FALSE,
                (Node::And(a, b), _) => self.sat.gates.and(of(a), of(b)),
                (Node::Latch { next, .. }, Some(last)) => self.at(last, next),
                (Node::Latch { reset, .. }, None) => match &self.start {
                    Start::Reset => Lit::constant(reset),
                    Start::Knowing(known) => known.get(&this).copied().unwrap_or_else(|| self.sat.gates.latch(false)),
                },
                (Node::Input(_), _) => self.sat.gates.latch(false),
            });
        }
        values
    }

    /// The inputs at `step` in the model just found.
    pub fn letter(&self, circuit: &Circuit, step: usize) -> BitVec {
        letter(circuit.inputs().filter(|(_, lit)| self.sat.value(self.at(step, *lit))).map(|(signal, _)| signal))
    }
}
