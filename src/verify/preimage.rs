//! Going one step back. Only the latches that a set mentions take part, so a search never sees the rest of the circuit.

use std::rc::Rc;

use super::model::{Model, Part, Schedule};
use crate::bdd::{Composition, Function, Seen, Var};
use crate::collections::{Map, Set};

/// A set of steps: the conjunction of `parts`, of which there is at least one.
#[derive(Clone, Default)]
pub struct Steps {
    pub parts: Vec<Rc<Part>>,
    /// The next values and named functions that the parts already tie to what they stand for.
    pub related: Rc<Set<Var>>,
}

impl Steps {
    /// Those that also meet `conditions`, which are joined first.
    pub fn meeting(&self, conditions: Vec<Rc<Part>>) -> Steps {
        Steps { parts: [&conditions[..], &self.parts].concat(), related: self.related.clone() }
    }
}

pub struct Preimage {
    steps: Steps,
    latches: Mentioned,
    others: Mentioned,
    /// The timed latches and their relation.
    timed: (Vec<Var>, Vec<Rc<Part>>),
    plan: Option<(Composition, Schedule)>,
}

/// The variables of a series of functions.
#[derive(Default)]
struct Mentioned {
    vars: Set<Var>,
    seen: Seen,
}

impl Mentioned {
    fn grows_by(&mut self, function: &Function) -> bool {
        let known = self.vars.len();
        self.vars.extend(function.unseen_support(&mut self.seen));
        self.vars.len() > known
    }
}

impl Preimage {
    pub fn new(steps: Steps) -> Preimage {
        Preimage {
            steps,
            latches: Mentioned::default(),
            others: Mentioned::default(),
            timed: Default::default(),
            plan: None,
        }
    }

    /// From now on, allows only the steps that also meet `conditions`.
    pub fn confine(&mut self, conditions: Vec<Rc<Part>>) {
        self.steps = self.steps.meeting(conditions);
        self.plan = None;
    }

    /// The latches that sets have mentioned so far.
    pub fn latches(&self) -> Vec<Var> {
        self.latches.vars.iter().copied().collect()
    }

    /// Whether the sets so far, with `states`, mention many latches besides the clocks.
    pub fn is_wide(&mut self, model: &Model, states: &Function) -> bool {
        if self.latches.grows_by(states) {
            self.plan = None;
        }
        self.latches.vars.iter().filter(|var| !model.is_clock(**var)).nth(model.tuning.narrow).is_some()
    }

    /// The states with a step into `states`.
    pub fn before(&mut self, model: &mut Model, states: &Function) -> Function {
        self.apply(model, states, &model.manager.constant(true))
    }

    /// The states with a step into `states` that also meets `condition`.
    pub fn apply(&mut self, model: &mut Model, states: &Function, condition: &Function) -> Function {
        let is_outdated = self.latches.grows_by(states) | self.others.grows_by(condition);
        let plan = self.plan.take().filter(|_| !is_outdated).unwrap_or_else(|| self.plan(model));
        let (next, schedule) = self.plan.insert(plan);
        schedule.apply(states.compose(next) & condition)
    }

    fn plan(&mut self, model: &mut Model) -> (Composition, Schedule) {
        let (related, alone): (Vec<Var>, Vec<Var>) =
            self.latches.vars.iter().partition(|var| self.steps.related.contains(&var.offset(1)));
        let mut next: Map<Var, Rc<Part>> = alone.into_iter().map(|var| (var, model.next(var))).collect();
        let clock_bits = |latch: &Var| next[latch].support.iter().filter(|var| model.is_clock(**var)).count();
        let mut timed: Vec<Var> = next
            .keys()
            .copied()
            .filter(|var| !model.is_clock(*var) && clock_bits(var) >= model.tuning.clock_bits)
            .collect();
        if timed.len() > model.tuning.few_timed.max(self.timed.0.len()) {
            timed.sort_by_key(|var| model.manager.level(*var));
            let steps: Vec<Function> = timed.iter().map(|var| model.step(*var)).collect();
            self.timed = (timed, model.joined(&steps, &[]));
        }
        next.extend(
            self.timed
                .0
                .iter()
                .chain(&related)
                .map(|var| (*var, Part::new(model.manager.literal(var.offset(1), true)))),
        );
        let first: Vec<Var> =
            next.iter().flat_map(|(_, part)| &part.support).chain(&self.others.vars).copied().collect();
        let mut parts = [&self.timed.1[..], &self.steps.parts].concat();
        let mentioned = parts.iter().flat_map(|part| &part.support).chain(&first).copied();
        parts.extend(model.definitions(mentioned.filter(|var| !self.steps.related.contains(var))));
        let next = next.iter().map(|(var, part)| (*var, part.function.clone())).collect();
        (next, Schedule::new(&parts, &first, |var| !model.is_state(var)))
    }
}
