//! k-induction (Sheeran, Singh and Stålmarck), after merging the latches that are always equal.
//!
//! It shows that the query's `finally` conditions cannot hold for k steps in a row, or cannot begin to hold. Where the
//! timetable has a short loop, the steps start from there: all counters are then constants, and one unrolling covers
//! each of their values.

use super::cone::Cone;
use super::equivalences::Candidates;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Progress, Prover};
use super::timetable::Shape;
use super::unrolling::{Start, Unrolling};
use crate::circuit::Lit;
use crate::collections::Map;

/// Deeper inductions hardly ever succeed before IC3 does.
const DEEPEST: usize = 400;
/// The depth to which the timetable is not used.
const SHALLOW: usize = 2;
/// The most steps in a timetable that is unrolled.
const LONGEST: u32 = 1_000;

/// Ever dearer ways to prove latches equal, each with the depth of k-induction at which it is tried. A copy of a counter
/// that runs d steps late takes d + 1 steps.
const MERGINGS: [(usize, Merging); 5] = [
    (0, Merging::Steps(1)),
    (SHALLOW + 1, Merging::Steps(2)),
    (7, Merging::Timetable),
    (11, Merging::Steps(5)),
    (26, Merging::Steps(16)),
];
/// With more latches than this, a merging over many steps costs more than all others together.
const MOST_LATCHES_FOR_DEEP_MERGING: usize = 512;
/// The most nodes in all steps of a timetable, for that merging.
const LARGEST: usize = 1 << 22;
/// Where so many latches and most of all seem to be copies of others, no other method has much hope.
const MANY_COPIES: usize = 1_000;

/// For how many steps the latches are assumed to be equal.
#[derive(Clone, Copy)]
enum Merging {
    Steps(usize),
    Timetable,
}

pub struct Induction<'a> {
    product: &'a Product,
    /// How many ways of merging are done, and what is left in the next.
    mergings: usize,
    candidates: Candidates,
    /// The most latches that a merging has proved to be copies.
    merged: usize,
    progress: Progress<'a, Search>,
}

impl<'a> Induction<'a> {
    pub fn new(product: &'a Product) -> Induction<'a> {
        Induction { product, mergings: 0, candidates: Candidates::new(), merged: 0, progress: Progress::default() }
    }

    fn merge(&mut self, merging: Merging, lemmas: &mut Lemmas) {
        let circuit = &self.product.circuit;
        let equal = if let Merging::Steps(steps) = merging {
            let is_affordable = steps <= SHALLOW || circuit.latches().count() <= MOST_LATCHES_FOR_DEEP_MERGING;
            if is_affordable { self.candidates.proved(self.product, steps, None) } else { Map::default() }
        } else {
            let longest = LONGEST.min((LARGEST / circuit.nodes().len()) as u32);
            let shape = lemmas.timetable.complete(circuit, longest).filter(|shape| shape.length > shape.stem + 1);
            let proved = |shape: Shape| {
                self.candidates.proved(self.product, shape.length as usize, Some((&lemmas.timetable, shape)))
            };
            shape.map(proved).unwrap_or_default()
        };
        if equal.len() > lemmas.equal.len() {
            (self.merged, lemmas.equal) = (equal.len(), equal);
        }
        (self.mergings, self.candidates) = (self.mergings + 1, Candidates::new());
    }
}

impl<'a> Prover<'a> for Induction<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let mut depth = 0;
        loop {
            if let Some((_, merging)) = MERGINGS.get(self.mergings).filter(|(due, _)| depth >= *due) {
                self.merge(*merging, lemmas);
            }
            let search = self.progress.on(query, lemmas, || Search::new(Cone::new(self.product, query, lemmas)));
            if search.depth > DEEPEST {
                return Outcome::Pass;
            }
            if std::mem::replace(&mut depth, search.depth) != search.depth {
                continue;
            }
            if search.depth > SHALLOW && search.shape.is_none() {
                search.follow_timetable(self.product, lemmas);
            }
            if search.cannot_last() || search.cannot_begin() && search.pauses() {
                return Outcome::NoRun;
            }
            (search.depth, search.phase) = (search.depth + 1 + search.depth / 2, 0);
        }
    }

    fn lead(&self) -> u64 {
        let copies = self.merged.max(self.candidates.copies());
        if copies > MANY_COPIES && 2 * copies > self.product.circuit.latches().count() { LEAD / 4 } else { 1 }
    }
}

struct Search {
    cone: Cone,
    /// The conjunction of the `finally` conditions.
    holds: Lit,
    depth: usize,
    /// Every run is in a state that `step` may start from at its stem, and after each loop. `None` for any state.
    shape: Option<Shape>,
    step: Unrolling,
    /// For so many steps of the loop, `cannot_begin` has been shown.
    phase: usize,
    base: Option<Unrolling>,
}

impl Search {
    fn new(mut cone: Cone) -> Search {
        let holds = cone.circuit.all(cone.query.finally.clone());
        let step = Unrolling::new(Start::Knowing(Map::default()));
        Search { cone, holds, depth: 1, shape: None, step, phase: 0, base: None }
    }

    fn follow_timetable(&mut self, product: &Product, lemmas: &mut Lemmas) {
        if let Some(shape) = lemmas.timetable.complete(&product.circuit, LONGEST) {
            let known = |(latch, origin): (&Lit, &Lit)| Some((*latch, lemmas.timetable.value(*origin, shape.stem)?));
            self.step = Unrolling::new(Start::Knowing(self.cone.origins.iter().filter_map(known).collect()));
            (self.shape, self.phase) = (Some(shape), 0);
        }
    }

    fn cannot_last(&mut self) -> bool {
        self.step.extend_to(&self.cone, self.depth);
        let throughout: Vec<Lit> = (0..self.depth).map(|step| self.step.at(step, self.holds)).collect();
        !self.step.sat.solve(&throughout)
    }

    /// Whether, after the stem, `depth` steps without the conditions are always followed by another.
    fn cannot_begin(&mut self) -> bool {
        let period = self.shape.map_or(1, |shape| shape.length - shape.stem) as usize;
        while self.phase < period {
            let last = self.phase + self.depth;
            self.step.extend_to(&self.cone, last + 1);
            let only_last = |step| self.step.at(step, self.holds).negated_if(step < last);
            let only_last: Vec<Lit> = (self.phase..=last).rev().map(only_last).collect();
            if self.step.sat.solve(&only_last) {
                return false;
            }
            self.phase += 1;
        }
        true
    }

    /// Whether every run has `depth` steps without the conditions, a little after the stem.
    fn pauses(&mut self) -> bool {
        let first = self.shape.map_or(0, |shape| shape.stem as usize) + self.depth / 4;
        let base = self.base.get_or_insert_with(|| Unrolling::new(Start::Reset));
        base.extend_to(&self.cone, first + self.depth);
        let any: Vec<Lit> = (first..first + self.depth).map(|step| base.at(step, self.holds)).collect();
        let any = base.sat.gates.any(any);
        !base.sat.solve(&[any])
    }
}
