//! The backward search for a fair run (Emerson and Lei).

use super::model::Model;
use super::preimage::{Preimage, Steps};
use super::tableau::Query;
use crate::bdd::{Bdd, Function, Var};
use crate::circuit::Lit;
use crate::collections::Set;
use crate::symbolic::Encoding;

/// The runs that a query asks for, as rings: the states within 0, 1, 2, .. steps of a target.
pub struct FairRuns {
    pub encoding: Encoding,
    /// Leads from the initial state to the states that can stay fair for ever.
    pub stem: Vec<Bdd>,
    /// For each condition that must recur, the way to a step that meets it and ends in such a state.
    pub tours: Vec<(Lit, Vec<Bdd>)>,
}

/// It may be stopped at any time, and goes on from its last finished step.
pub struct Search {
    /// Over the steps that a run may take anywhere.
    stem: Preimage,
    /// Over the steps that it may take in its loop.
    cycle: Preimage,
    often: Vec<Lit>,
    /// Holds every state of a fair loop, and shrinks.
    fair: Function,
    /// The least fixpoint that is being computed.
    reached: Function,
    /// Whether `fair` has lost states since its dead ends were last removed.
    has_dead_ends: bool,
    /// Whether the initial state is known to reach `fair` as it was before any fairness constraint applied.
    is_plausible: bool,
    tours: usize,
    /// How many tours in a row have left `fair` as it was.
    calm: usize,
    /// The latches that `cycle` keeps constant.
    frozen: Set<Var>,
}

impl Search {
    /// `always` stands for the query's conditions of that name, and may add an invariant of its runs.
    pub fn new(model: &mut Model, query: &Query, always: Steps) -> Search {
        let finally = always.meeting(model.conjunction(&query.finally));
        Search {
            stem: Preimage::new(always),
            cycle: Preimage::new(finally),
            often: query.often.clone(),
            fair: model.manager.constant(true),
            reached: model.manager.constant(false),
            has_dead_ends: true,
            is_plausible: false,
            tours: 0,
            calm: 0,
            frozen: Set::default(),
        }
    }

    /// Whether the initial state reaches νZ. ⋀ μY. Z ∧ (pre(Z, often) ∨ pre(Y)).
    /// Most queries fail without their fairness constraints, so that is tried first.
    pub fn finds_run(&mut self, model: &mut Model) -> bool {
        self.remove_dead_ends(model);
        self.is_plausible = self.is_plausible || self.is_reachable(model, |_| ());
        while self.is_plausible && self.calm < self.often.len() && !self.fair.is_false() {
            let (round, place) = (self.tours / self.often.len(), self.tours % self.often.len());
            let slow_round = if self.often.len() < model.tuning.long_round { model.tuning.quick_rounds } else { 0 };
            if (round, place) == (slow_round, 0) && self.reached.is_false() {
                while self.freeze(model) {}
            }
            let kept = self.tour(model, self.often[place], |_| ());
            self.has_dead_ends = kept != self.fair;
            (self.fair, self.tours, self.calm) =
                (kept, self.tours + 1, if self.has_dead_ends { 0 } else { self.calm + 1 });
            self.remove_dead_ends(model);
        }
        self.is_plausible && self.is_reachable(model, |_| ())
    }

    /// The runs that [`Search::finds_run`] has found.
    pub fn runs(mut self, model: &mut Model) -> FairRuns {
        let (mut stem, mut tours) = (Vec::new(), Vec::new());
        self.is_reachable(model, |ring| stem.push(ring.clone()));
        for condition in if self.often.is_empty() { vec![Lit::TRUE] } else { self.often.clone() } {
            let mut rings = Vec::new();
            self.tour(model, condition, |ring| rings.push(ring.clone()));
            tours.push((condition, rings));
        }
        let export = |rings: Vec<Function>| rings.iter().map(Function::export).collect();
        let tours = tours.into_iter().map(|(condition, rings)| (condition, export(rings))).collect();
        FairRuns { encoding: model.exported_encoding(), stem: export(stem), tours }
    }

    /// A latch that can only rise, or only fall, is constant in a loop (Claessen and Sörensson). Saying so turns the
    /// many rounds in which flags are set one by one into one. Returns whether there were new such latches.
    fn freeze(&mut self, model: &mut Model) -> bool {
        let mut latches = self.cycle.latches();
        latches.retain(|latch| !self.frozen.contains(latch));
        latches.retain(|latch| {
            [true, false].into_iter().any(|value| {
                let from = model.manager.literal(*latch, value);
                !self.cycle.apply(model, &!&from, &from).intersects(&self.fair)
            })
        });
        latches.sort_by_key(|latch| model.manager.level(*latch));
        let constant = |latch: &Var| model.manager.literal(*latch, false) ^ &model.next(*latch).function;
        let constant: Vec<Function> = latches.iter().map(constant).collect();
        self.cycle.confine(model.joined(&constant, &[]));
        self.frozen.extend(&latches);
        self.calm = 0;
        !latches.is_empty()
    }

    /// νZ. fair ∧ pre(Z)
    fn remove_dead_ends(&mut self, model: &mut Model) {
        while self.has_dead_ends {
            let kept = self.cycle.apply(model, &self.fair, &model.manager.constant(true)) & &self.fair;
            self.has_dead_ends = kept != self.fair;
            self.fair = kept;
        }
    }

    /// μY. fair ∧ (pre(fair, condition) ∨ pre(Y))
    fn tour(&mut self, model: &mut Model, condition: Lit, mut on_ring: impl FnMut(&Function)) -> Function {
        let (condition, any) = (model.function(condition), model.manager.constant(true));
        self.reached = self.cycle.apply(model, &self.fair, &condition) & &self.fair | &self.reached;
        loop {
            on_ring(&self.reached);
            let more = if self.reached == self.fair { !&any } else { self.cycle.apply(model, &self.reached, &any) };
            if !self.grows_by(more & &self.fair) {
                return std::mem::replace(&mut self.reached, !any);
            }
        }
    }

    /// Whether the initial state is in μY. fair ∨ pre(Y).
    fn is_reachable(&mut self, model: &mut Model, mut on_ring: impl FnMut(&Function)) -> bool {
        let any = model.manager.constant(true);
        self.reached = &self.reached | &self.fair;
        loop {
            on_ring(&self.reached);
            let is_found = self.reached.eval(|var| model.reset(var));
            let more = if is_found { !&any } else { self.stem.apply(model, &self.reached, &any) };
            if !self.grows_by(more) {
                self.reached = !any;
                return is_found;
            }
        }
    }

    fn grows_by(&mut self, states: Function) -> bool {
        let more = states | &self.reached;
        std::mem::replace(&mut self.reached, more) != self.reached
    }
}
