//! Latches with next-state BDDs.

use super::{Encoding, RelationalProduct};
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Node};

#[derive(Clone, Debug)]
pub struct Latch {
    pub var: Var,
    pub next: Function,
    pub reset: bool,
}

/// A deterministic transition system. Images use the variable after each latch's for its next value.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub latches: Vec<Latch>,
    pub inputs: Vec<Var>,
}

impl Machine {
    /// The latches of `circuit` that `encoding` covers; all its other leaves are inputs.
    pub fn new(circuit: &Circuit, encoding: &Encoding) -> Machine {
        let (mut latches, mut inputs) = (Vec::new(), Vec::new());
        for &leaf in encoding.order() {
            match circuit.node(leaf) {
                Node::Latch { next, reset } => latches.push((encoding.var(leaf), next, reset)),
                _ => inputs.push(encoding.var(leaf)),
            }
        }
        let functions = encoding.functions(circuit, &latches.iter().map(|latch| latch.1).collect::<Vec<_>>());
        let latches = latches.into_iter().zip(functions).map(|((var, _, reset), next)| Latch { var, next, reset });
        Machine { latches: latches.collect(), inputs }
    }

    pub fn state_vars(&self) -> Vec<Var> {
        self.latches.iter().map(|latch| latch.var).collect()
    }

    pub fn initial(&self) -> Function {
        Function::cube(self.latches.iter().map(|latch| (latch.var, latch.reset)))
    }

    /// The pairs of state and input that lead into `states`.
    pub fn before(&self, states: &Function) -> Function {
        states.compose(&self.latches.iter().map(|latch| (latch.var, latch.next.clone())).collect::<Vec<_>>())
    }

    /// Maps a set of states to their successors, over the steps that meet `allowed`.
    pub fn image(&self, allowed: &Function) -> RelationalProduct {
        let mut latches: Vec<&Latch> = self.latches.iter().collect();
        latches.sort_by_key(|latch| latch.var);
        let steps = latches.iter().map(|latch| Function::var(latch.var.offset(1)).iff(&latch.next));
        let renaming = latches.iter().map(|latch| (latch.var.offset(1), latch.var)).collect();
        RelationalProduct::new(
            [allowed.clone()].into_iter().chain(steps).collect(),
            &self.state_vars(),
            &self.inputs,
            renaming,
        )
    }

    /// The states reachable over steps that meet `allowed`.
    pub fn reachable(&self, allowed: &Function) -> Function {
        let mut image = self.image(allowed);
        let (mut reached, mut frontier) = (self.initial(), self.initial());
        while !frontier.is_false() {
            frontier = image.apply(&frontier).and_not(&reached);
            reached = reached | &frontier;
        }
        reached
    }
}
