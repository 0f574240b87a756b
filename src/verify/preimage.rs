//! Going one step back. Only the latches that a set mentions take part, so a search never sees the rest of the circuit.

use std::rc::Rc;

use super::model::{Model, Part};
use crate::bdd::{Bdd, Edge, Quantifier, Substitution, Var, Workspace};
use crate::collections::{Map, Set};

/// The workspace is renewed once it has gained this many nodes, mostly garbage by then.
const WORKSPACE_NODES: usize = 1 << 20;

pub struct Preimage {
    conditions: Vec<Rc<Part>>,
    /// The state variables that sets have mentioned so far.
    latches: Set<Var>,
    /// The variables that the conditions of single calls have mentioned so far.
    others: Set<Var>,
    plan: Option<Plan>,
}

struct Plan {
    space: Workspace,
    next: Substitution,
    /// Each part, with the variables that are no state and that no later part mentions.
    schedule: Vec<(Edge, Quantifier)>,
    renew_at: usize,
}

impl Preimage {
    /// Allows only the steps that meet all `conditions`.
    pub fn new(conditions: Vec<Rc<Part>>) -> Preimage {
        Preimage { conditions, latches: Set::default(), others: Set::default(), plan: None }
    }

    /// The states with a step into `states` that also meets `condition`.
    pub fn apply(&mut self, model: &mut Model, states: &Bdd, condition: &Bdd) -> Bdd {
        let known = self.latches.len() + self.others.len();
        let plan = self.plan.take();
        self.latches.extend(states.support());
        self.others.extend(condition.support());
        let plan =
            plan.filter(|plan| known == self.latches.len() + self.others.len() && plan.space.len() < plan.renew_at);
        let plan = plan.unwrap_or_else(|| self.plan(model));
        let Plan { space, next, schedule, .. } = self.plan.insert(plan);
        let (states, condition) = (space.import(states), space.import(condition));
        let steps = space.compose(states, next);
        let steps = space.and(steps, condition);
        let before = schedule.iter().fold(steps, |edge, (part, vars)| space.and_exists(edge, *part, vars));
        space.export(before)
    }

    fn plan(&self, model: &mut Model) -> Plan {
        let mut space = Workspace::with_capacity(1 << 10);
        let next: Vec<(Var, Rc<Part>)> = self.latches.iter().map(|var| (*var, model.next(*var))).collect();
        let first: Vec<Var> = next.iter().flat_map(|(_, part)| &part.support).chain(&self.others).copied().collect();
        let mut parts = self.conditions.clone();
        parts.extend(model.definitions(self.conditions.iter().flat_map(|part| &part.support).chain(&first).copied()));
        let mut last_use: Map<Var, usize> = first.into_iter().map(|var| (var, 0)).collect();
        for (index, part) in parts.iter().enumerate() {
            last_use.extend(part.support.iter().map(|var| (*var, index)));
        }
        let mut schedule: Vec<(Edge, Vec<Var>)> =
            parts.iter().map(|part| (space.import(&part.bdd), Vec::new())).collect();
        schedule.resize(parts.len().max(1), (Edge::TRUE, Vec::new()));
        for (var, index) in last_use.into_iter().filter(|(var, _)| !model.is_state(*var)) {
            schedule[index].1.push(var);
        }
        let schedule = schedule.into_iter().map(|(part, vars)| (part, space.quantifier(&vars))).collect();
        let next: Vec<(Var, Edge)> = next.iter().map(|(var, part)| (*var, space.import(&part.bdd))).collect();
        Plan { next: space.substitution(next), schedule, renew_at: 2 * space.len() + WORKSPACE_NODES, space }
    }
}
