//! The backward search for a fair run (Emerson and Lei).

use std::rc::Rc;

use super::model::{Model, Part};
use super::preimage::Preimage;
use super::tableau::Query;
use crate::bdd::Bdd;
use crate::circuit::Lit;
use crate::symbolic::clusters;

pub struct Search<'m, 'a> {
    pub model: &'m mut Model<'a>,
    query: &'m Query,
    /// Over the steps that a run may take anywhere.
    stem: Preimage,
    /// Over the steps that it may take in its loop.
    cycle: Preimage,
}

/// Sets of states by their distance from a target, nearest first.
pub type Rings = Vec<Bdd>;

/// The runs that a query asks for.
pub struct FairRuns {
    /// Leads from the initial state, which is in the last ring, to states that can stay fair for ever.
    pub stem: Rings,
    /// For each condition that must recur, the way to a step that meets it and ends in such a state.
    pub tours: Vec<(Lit, Rings)>,
}

impl<'m, 'a> Search<'m, 'a> {
    /// `invariant` must hold in every state that a run of the query can reach.
    pub fn new(model: &'m mut Model<'a>, query: &'m Query, invariant: Option<Rc<Part>>) -> Search<'m, 'a> {
        let mut parts = |lits: &[Lit]| -> Vec<Rc<Part>> {
            clusters(lits.iter().map(|lit| model.function(*lit)).collect(), &[]).into_iter().map(Part::new).collect()
        };
        let always: Vec<Rc<Part>> = invariant.into_iter().chain(parts(&query.always)).collect();
        let finally = parts(&query.finally).into_iter().chain(always.iter().cloned()).collect();
        Search { model, query, stem: Preimage::new(always), cycle: Preimage::new(finally) }
    }

    /// Most queries fail without their fairness constraints, so those come last.
    pub fn fair_runs(&mut self) -> Option<FairRuns> {
        let mut fair = self.endless(Bdd::constant(true));
        self.way_to(&fair)?;
        let often = if self.query.often.is_empty() { &[Lit::TRUE] } else { &self.query.often[..] };
        // νZ. ⋀ μY. Z ∧ (pre(Z, often) ∨ pre(Y)). It ends once every constraint in turn has left Z as it was.
        let mut unchanged = 0;
        for &condition in often.iter().cycle() {
            let kept = self.tour(&fair, condition, |_| ());
            unchanged = if kept == fair { unchanged + 1 } else { 0 };
            match unchanged {
                0 => fair = self.endless(kept),
                _ if unchanged == often.len() => break,
                _ => {}
            }
        }
        let stem = self.way_to(&fair)?;
        let tours = often.iter().map(|&condition| {
            let mut rings = Vec::new();
            self.tour(&fair, condition, |ring| rings.push(ring.clone()));
            (condition, rings)
        });
        Some(FairRuns { stem, tours: tours.collect() })
    }

    /// νZ. states ∧ pre(Z)
    fn endless(&mut self, mut states: Bdd) -> Bdd {
        let (within, mut stable) = (states.clone(), false);
        while !stable && !states.is_false() {
            let kept = self.cycle.apply(self.model, &states, &within);
            stable = kept == states;
            states = kept;
        }
        states
    }

    /// The states from which a path within `fair` takes a step that meets `condition`.
    fn tour(&mut self, fair: &Bdd, condition: Lit, mut on_ring: impl FnMut(&Bdd)) -> Bdd {
        let condition = self.model.function(condition);
        let mut reached = self.cycle.apply(self.model, fair, &(condition & fair));
        let mut ring = reached.clone();
        while !ring.is_false() {
            on_ring(&ring);
            if reached == *fair {
                break;
            }
            ring = self.cycle.apply(self.model, &ring, fair).and_not(&reached);
            reached = reached | &ring;
        }
        reached
    }

    /// `None` if the initial state cannot reach `target`.
    fn way_to(&mut self, target: &Bdd) -> Option<Rings> {
        let (mut rings, mut reached) = (Vec::new(), target.clone());
        let mut ring = target.clone();
        while !ring.is_false() {
            rings.push(ring.clone());
            if self.model.is_initial_in(&ring) {
                return Some(rings);
            }
            let before = self.stem.apply(self.model, &ring, &Bdd::constant(true));
            let new = before.and_not(&reached);
            reached = reached | &new;
            ring = if new.is_false() || new.size() < before.size() { new } else { before };
        }
        None
    }
}
