//! The backward search for a fair run (Emerson and Lei).

use super::invariant::Confinement;
use super::model::Model;
use super::preimage::Preimage;
use super::product::Query;
use crate::bdd::{Function, Var};
use crate::circuit::Lit;
use crate::collections::Set;
use crate::run;
use crate::symbolic::Encoding;

/// The runs that a query asks for. In a list of rings, a state that no earlier ring has can step into the one before.
pub struct FairRuns {
    pub encoding: Encoding,
    /// The states that can stay fair for ever.
    pub fair: Function,
    /// The way from the initial state to one of them.
    pub stem: Vec<Function>,
    /// For each condition that must recur, the way to a step that meets it and ends in one of them.
    pub tours: Vec<(Lit, Vec<Function>)>,
}

/// It may be stopped at any time, and goes on from its last finished step.
pub struct Search {
    /// Over the steps that a run may take anywhere.
    stem: Preimage,
    /// Over the steps that it may take in its loop.
    cycle: Preimage,
    anchor: Option<Function>,
    often: Vec<Lit>,
    /// Holds every state of a fair loop, and shrinks.
    fair: Function,
    /// Where the fixpoint that is being computed stands.
    wave: Option<Wave>,
    /// Whether `fair` has lost states since its dead ends were last removed.
    has_dead_ends: bool,
    /// Whether the initial state is known to reach `fair` as it was before any fairness constraint applied.
    is_plausible: bool,
    /// The place in `often` of the last condition whose tour has removed states.
    last_useful: usize,
    /// How many tours in a row have left `fair` as it was.
    calm: usize,
    /// The latches that `cycle` keeps constant.
    frozen: Set<Var>,
    /// More are sought once `cycle` has taken this many steps for each of its latches.
    next_freeze: usize,
}

struct Wave {
    front: Function,
    passed: Function,
    /// Whether it began at the anchor, so that its front has one value of the clocks.
    is_anchored: bool,
    /// The work that one addition to `passed` may take.
    patience: u64,
}

impl Wave {
    fn new(model: &Model, front: Function, is_anchored: bool) -> Wave {
        Wave { passed: front.clone(), front, is_anchored, patience: model.tuning.union_fuel }
    }
}

impl Search {
    /// `own` are the query's conditions on every step that `confinement` lacks.
    pub fn new(model: &mut Model, query: &Query, own: &[Lit], confinement: &Confinement) -> Search {
        let (own, finally) = (model.conjunction(own), model.conjunction(&query.finally));
        Search {
            cycle: Preimage::new(confinement.cycle.meeting(own.clone()).meeting(finally)),
            stem: Preimage::new(confinement.stem.meeting(own)),
            anchor: confinement.anchor.clone(),
            often: query.often.clone(),
            fair: model.manager.constant(true),
            wave: None,
            has_dead_ends: true,
            is_plausible: false,
            last_useful: 0,
            calm: 0,
            frozen: Set::default(),
            next_freeze: model.tuning.steps_before_freezing,
        }
    }

    /// Whether the initial state reaches νZ. ⋀ μY. Z ∧ (pre(Z, often) ∨ pre(Y)).
    /// Most queries fail without their fairness constraints, so that is tried first.
    pub fn finds_run(&mut self, model: &mut Model) -> bool {
        self.remove_dead_ends(model);
        self.is_plausible = self.is_plausible || self.is_reachable(model, |_| ());
        while self.is_plausible && self.calm < self.often.len() && !self.fair.is_false() {
            if self.wave.is_none() && self.cycle.calls >= self.next_freeze * self.cycle.latches().len() {
                while self.freeze(model) {}
                self.next_freeze = 4 * self.next_freeze + 1;
            }
            let place = self.next_condition();
            let kept = self.tour(model, self.often[place], |_| ());
            self.has_dead_ends = kept != self.fair;
            if self.has_dead_ends {
                (self.fair, self.last_useful, self.calm) = (kept, place, 0);
            } else {
                self.calm += 1;
            }
            self.remove_dead_ends(model);
        }
        self.is_plausible && (self.often.is_empty() || self.is_reachable(model, |_| ()))
    }

    /// Each in turn, the nearest to the last useful one first. Along a ring or a chain, a member's fairness starts to
    /// matter once its neighbour's has, and going round the list the wrong way would take a round for each member.
    fn next_condition(&self) -> usize {
        let count = self.often.len();
        let distance = self.calm.div_ceil(2);
        let offset = if self.calm.is_multiple_of(2) { count - distance } else { distance };
        (self.last_useful + offset) % count
    }

    pub fn is_anchored(&self) -> bool {
        self.wave.as_ref().is_some_and(|wave| wave.is_anchored)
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
        FairRuns { encoding: model.exported_encoding(), fair: self.fair.export(), stem: export(stem), tours }
    }

    /// A latch that can only rise, or only fall, is constant in a loop (Claessen and Sörensson). Saying so turns the
    /// many rounds in which flags are set one by one into one. Returns whether there were new such latches.
    fn freeze(&mut self, model: &mut Model) -> bool {
        let mut latches = self.cycle.latches();
        latches.retain(|latch| {
            let never_leaves = |value| {
                let from = model.manager.literal(*latch, value);
                !self.cycle.apply(model, &!&from, &from).intersects(&self.fair)
            };
            !self.frozen.contains(latch) && [true, false].into_iter().any(never_leaves)
        });
        latches.sort_by_key(|latch| model.manager.level(*latch));
        let constant = |latch: &Var| model.manager.literal(*latch, false) ^ &model.next(*latch).function;
        let constant: Vec<Function> = latches.iter().map(constant).collect();
        self.cycle.confine(model.joined(&constant, &[]));
        self.frozen.extend(&latches);
        self.calm = if latches.is_empty() { self.calm } else { 0 };
        !latches.is_empty()
    }

    /// νZ. fair ∧ pre(Z)
    fn remove_dead_ends(&mut self, model: &mut Model) {
        while self.has_dead_ends {
            if let Some(anchor) = self.anchor.clone().filter(|_| self.cycle.is_wide(model, &self.fair)) {
                self.go_round(model, &anchor);
            } else {
                let kept = self.cycle.before(model, &self.fair) & &self.fair;
                self.has_dead_ends = kept != self.fair;
                self.fair = kept;
            }
        }
    }

    /// Goes back through one period of the clocks, one value at a time. That does the work of as many steps on all
    /// values at once, on sets that are smaller by the same factor.
    fn go_round(&mut self, model: &mut Model, anchor: &Function) {
        let start = &self.fair & anchor;
        let wave = self.wave.get_or_insert_with(|| Wave::new(model, start.clone(), true));
        let back = loop {
            let front = self.cycle.before(model, &wave.front) & &self.fair;
            if front.is_false() || front.intersects(anchor) {
                break front;
            }
            (wave.passed, wave.front) = (&wave.passed | &front, front);
        };
        let kept = if back.is_false() { back.clone() } else { anchor.ite(&back, &wave.passed) };
        (self.has_dead_ends, self.fair, self.wave) = (back != start && !kept.is_false(), kept, None);
    }

    /// μY. fair ∧ (pre(fair, condition) ∨ pre(Y))
    fn tour(&mut self, model: &mut Model, condition: Lit, mut on_ring: impl FnMut(&Function)) -> Function {
        let wave = self.wave.get_or_insert_with(|| {
            let condition = model.function(condition);
            let start = self.cycle.apply(model, &self.fair, &condition) & &self.fair;
            Wave::new(model, start, false)
        });
        loop {
            on_ring(&wave.passed);
            if wave.passed == self.fair {
                break;
            }
            let more = self.cycle.before(model, &wave.passed) & &self.fair | &wave.passed;
            if std::mem::replace(&mut wave.passed, more) == wave.passed {
                break;
            }
        }
        let kept = wave.passed.clone();
        self.wave = None;
        kept
    }

    /// Whether the initial state is in μY. fair ∨ pre(Y).
    fn is_reachable(&mut self, model: &mut Model, mut on_ring: impl FnMut(&Function)) -> bool {
        let wave = self.wave.get_or_insert_with(|| Wave::new(model, self.fair.clone(), false));
        let is_found = loop {
            if let Some(anchor) = &self.anchor
                && !wave.is_anchored
                && self.stem.is_wide(model, &wave.front)
            {
                *wave = Wave::new(model, &self.fair & anchor, true);
            }
            on_ring(&wave.front);
            if wave.front.eval(|var| model.reset(var)) {
                break true;
            }
            let before = self.stem.before(model, &wave.front);
            if before.is_subset_of(&wave.passed) {
                break false;
            }
            let front = before.simplify(&!&wave.passed);
            // The union of simple fronts can be exponential. Forgetting it only puts off the end.
            (wave.passed, wave.patience) = match run::with_fuel(wave.patience, || &wave.passed | &front) {
                Some(passed) => (passed, wave.patience),
                None => (front.clone(), 2 * wave.patience + 8 * front.export().size() as u64),
            };
            wave.front = front;
        };
        self.wave = None;
        is_found
    }
}
