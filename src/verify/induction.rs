//! k-induction (Sheeran, Singh and Stålmarck), after merging the latches that are always equal.
//!
//! It shows that the query's `finally` conditions cannot hold for k steps in a row, or cannot begin to hold.

use super::cone::Cone;
use super::equivalences::Candidates;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Progress, Prover};
use super::unrolling::{Start, Unrolling};
use crate::circuit::Lit;

/// Deeper inductions hardly ever succeed before IC3 does.
const DEEPEST: usize = 160;

pub struct Induction<'a> {
    product: &'a Product,
    /// `None` once they are proved.
    candidates: Option<Candidates>,
    progress: Progress<'a, Search>,
}

impl<'a> Induction<'a> {
    pub fn new(product: &'a Product) -> Induction<'a> {
        Induction { product, candidates: Some(Candidates::default()), progress: Progress::default() }
    }
}

impl<'a> Prover<'a> for Induction<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        if let Some(candidates) = &mut self.candidates {
            lemmas.equal = candidates.proved(&self.product.circuit);
            self.candidates = None;
        }
        let search = self.progress.on(query, lemmas, || Search::new(Cone::new(self.product, query, lemmas)));
        while search.depth <= DEEPEST {
            if search.cannot_last() || search.cannot_begin() {
                return Outcome::NoRun;
            }
            search.depth += 1 + search.depth / 2;
        }
        Outcome::Pass
    }
}

struct Search {
    cone: Cone,
    /// The conjunction of the `finally` conditions.
    holds: Lit,
    depth: usize,
    step: Unrolling,
    /// Whether some run is known to reach a step where they hold.
    can_begin: bool,
}

impl Search {
    fn new(mut cone: Cone) -> Search {
        let holds = cone.circuit.all(cone.query.finally.clone());
        Search { cone, holds, depth: 1, step: Unrolling::new(Start::Anywhere), can_begin: false }
    }

    fn cannot_last(&mut self) -> bool {
        self.step.extend_to(&self.cone, self.depth);
        let throughout: Vec<Lit> = (0..self.depth).map(|step| self.step.at(step, self.holds)).collect();
        !self.step.sat.solve(&throughout)
    }

    fn cannot_begin(&mut self) -> bool {
        if self.can_begin {
            return false;
        }
        self.step.extend_to(&self.cone, self.depth + 1);
        let only_last = |step| self.step.at(step, self.holds).negated_if(step < self.depth);
        let only_last: Vec<Lit> = (0..=self.depth).map(only_last).collect();
        if self.step.sat.solve(&only_last) {
            return false;
        }
        let mut base = Unrolling::new(Start::Reset);
        base.extend_to(&self.cone, self.depth);
        let early: Vec<Lit> = (0..self.depth).map(|step| base.at(step, self.holds)).collect();
        let early = base.sat.gates.any(early);
        self.can_begin = base.sat.solve(&[early]);
        !self.can_begin
    }
}
