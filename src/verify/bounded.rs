//! Bounded model checking: a SAT solver looks for a fair lasso of a given length (Biere, Cimatti, Clarke and Zhu).

use super::cone::Cone;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Progress, Prover};
use super::unrolling::{Start, Unrolling};
use crate::circuit::Lit;
use crate::ltl::Lasso;

pub struct Bounded<'a> {
    product: &'a Product,
    progress: Progress<'a, Search>,
    found: Option<Lasso>,
}

impl<'a> Bounded<'a> {
    pub fn new(product: &'a Product) -> Bounded<'a> {
        Bounded { product, progress: Progress::default(), found: None }
    }
}

impl<'a> Prover<'a> for Bounded<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let search = self.progress.on(query, lemmas, || Search::new(Cone::new(self.product, query, lemmas)));
        // A lasso can be made longer by going round once more, so lengths may be left out.
        while self.found.is_none() {
            self.found = search.lasso();
            search.length += 1 + search.length / 3;
        }
        Outcome::Run
    }

    fn run(&mut self) -> Lasso {
        self.found.take().expect("a run was found")
    }
}

struct Search {
    cone: Cone,
    unrolling: Unrolling,
    length: usize,
    /// For each latch, its value at the start of the loop.
    anchor: Vec<Lit>,
    /// For each step, whether the loop may start there.
    starts: Vec<Lit>,
}

impl Search {
    fn new(cone: Cone) -> Search {
        let mut unrolling = Unrolling::new(Start::Reset);
        let anchor = unrolling.sat.variables(cone.circuit.latches().count());
        Search { cone, unrolling, length: 2, anchor, starts: Vec::new() }
    }

    /// A new variable that implies that the state after `steps` steps is the anchor.
    fn at_anchor(&mut self, steps: usize) -> Lit {
        let chosen = self.unrolling.sat.gates.latch(false);
        for ((_, next, reset), anchor) in self.cone.circuit.latches().zip(&self.anchor) {
            let value = steps.checked_sub(1).map_or(Lit::constant(reset), |last| self.unrolling.at(last, next));
            self.unrolling.sat.require([!chosen, !value, *anchor]);
            self.unrolling.sat.require([!chosen, value, !*anchor]);
        }
        chosen
    }

    fn lasso(&mut self) -> Option<Lasso> {
        self.unrolling.extend_to(&self.cone, self.length);
        while self.starts.len() <= self.length {
            let start = self.at_anchor(self.starts.len());
            self.starts.push(start);
        }
        let is_fair = self.is_fair();
        if !self.unrolling.sat.solve(&[is_fair, self.starts[self.length]]) {
            return None;
        }
        let loop_start = self.starts.iter().position(|start| self.unrolling.sat.value(*start))?;
        let letters = (0..self.length).map(|step| self.unrolling.letter(&self.cone.circuit, step)).collect();
        Some(Lasso { letters, loop_start })
    }

    /// Whether the steps from the first chosen start on are some, and meet the query's conditions on a loop.
    fn is_fair(&mut self) -> Lit {
        let Query { finally, often, .. } = &self.cone.query;
        let (mut in_loop, mut kept, mut met) = (Lit::FALSE, Lit::TRUE, vec![Lit::FALSE; often.len()]);
        for step in 0..self.length {
            let now = |lits: &[Lit]| lits.iter().map(|lit| self.unrolling.at(step, *lit)).collect::<Vec<_>>();
            let (finally, often) = (now(finally), now(often));
            let gates = &mut self.unrolling.sat.gates;
            in_loop = gates.or(in_loop, self.starts[step]);
            let holds = gates.all(finally);
            let fails = gates.and(in_loop, !holds);
            kept = gates.and(kept, !fails);
            for (met, holds) in met.iter_mut().zip(often) {
                let meets = gates.and(in_loop, holds);
                *met = gates.or(*met, meets);
            }
        }
        self.unrolling.sat.gates.all(met.into_iter().chain([in_loop, kept]))
    }
}
