//! Going one step back. Only the latches that a set mentions take part, so a search never sees the rest of the circuit.

use std::rc::Rc;

use super::model::{Model, Part, Schedule};
use crate::bdd::{Composition, Function, Seen, Var};
use crate::collections::Set;

pub struct Preimage {
    conditions: Vec<Rc<Part>>,
    latches: Mentioned,
    others: Mentioned,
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
    /// Allows only the steps that meet all `conditions`, of which there is at least one.
    pub fn new(conditions: Vec<Rc<Part>>) -> Preimage {
        Preimage { conditions, latches: Mentioned::default(), others: Mentioned::default(), plan: None }
    }

    /// The states with a step into `states` that also meets `condition`.
    pub fn apply(&mut self, model: &mut Model, states: &Function, condition: &Function) -> Function {
        let is_outdated = self.latches.grows_by(states) | self.others.grows_by(condition);
        let plan = self.plan.take().filter(|_| !is_outdated).unwrap_or_else(|| self.plan(model));
        let (next, schedule) = self.plan.insert(plan);
        schedule.apply(states.compose(next) & condition)
    }

    fn plan(&self, model: &mut Model) -> (Composition, Schedule) {
        let next: Vec<(Var, Rc<Part>)> = self.latches.vars.iter().map(|var| (*var, model.next(*var))).collect();
        let first: Vec<Var> =
            next.iter().flat_map(|(_, part)| &part.support).chain(&self.others.vars).copied().collect();
        let mut parts = self.conditions.clone();
        parts.extend(model.definitions(self.conditions.iter().flat_map(|part| &part.support).chain(&first).copied()));
        let next = next.iter().map(|(var, part)| (*var, part.function.clone())).collect();
        (next, Schedule::new(&parts, &first, |var| !model.is_state(var)))
    }
}
