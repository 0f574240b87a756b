//! Solving components: each distinct game once, independent games in parallel.

use std::sync::Arc;

use super::component::{Component, Naming, Pooling};
use crate::channel::{Effort, Plan, Task, Topology};
use crate::collections::{Map, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::run;

pub struct Solved {
    pub component: Component,
    pub plan: Arc<Plan>,
    pub naming: Naming,
}

pub struct Planner {
    assumptions: Vec<Formula>,
    /// Assumptions that share signals, directly or through others.
    groups: Vec<Vec<usize>>,
    group_of: Map<Signal, usize>,
    plans: Map<(Task, Effort), Option<Arc<Plan>>>,
}

impl Planner {
    pub fn new(assumptions: &[Formula]) -> Planner {
        let signals: Vec<Vec<Signal>> = assumptions.iter().map(Formula::signals).collect();
        let (groups, mut group_of) = (connected(&signals), Map::default());
        for (group, members) in groups.iter().enumerate() {
            group_of.extend(members.iter().flat_map(|member| &signals[*member]).map(|signal| (*signal, group)));
        }
        Planner { assumptions: assumptions.to_vec(), groups, group_of, plans: Map::default() }
    }

    /// A plan for every component, or one that has none.
    pub fn solve(
        &mut self,
        components: Vec<Component>,
        topology: &Topology,
        pooling: Pooling,
        effort: Effort,
    ) -> Result<Vec<Solved>, Component> {
        // Without assumptions the games are smaller, and more of them are alike.
        let tasks = run::parallel_map(&components, |component| component.task(&[], topology, pooling));
        let mut results = self.plan_all(tasks, Effort::Plain);
        let wants_more =
            |plan: &Option<Arc<Plan>>| plan.as_ref().is_none_or(|plan| plan.is_timed() && effort != Effort::Plain);
        let with_assumptions = |index: &usize| {
            Some((*index, self.relevant(&components[*index])))
                .filter(|(_, assumed)| !assumed.is_empty() || results[*index].0.is_some())
        };
        let again: Vec<_> = (0..components.len())
            .filter(|index| wants_more(&results[*index].0))
            .filter_map(|index| with_assumptions(&index))
            .collect();
        let tasks = run::parallel_map(&again, |(index, assumed)| components[*index].task(assumed, topology, pooling));
        for ((index, _), result) in again.iter().zip(self.plan_all(tasks, effort)) {
            results[*index] = result;
        }
        let solved = |(component, (plan, naming)): (Component, (Option<Arc<Plan>>, Naming))| match plan {
            Some(plan) => Ok(Solved { component, plan, naming }),
            None => Err(component),
        };
        components.into_iter().zip(results).map(solved).collect()
    }

    fn relevant(&self, component: &Component) -> Vec<Formula> {
        let groups = distinct(component.guarantee.signals().iter().filter_map(|signal| self.group_of.get(signal)));
        groups
            .into_iter()
            .flat_map(|group| &self.groups[*group])
            .map(|index| self.assumptions[*index].clone())
            .collect()
    }

    fn plan_all(&mut self, tasks: Vec<(Task, Naming)>, effort: Effort) -> Vec<(Option<Arc<Plan>>, Naming)> {
        let keyed: Vec<_> = tasks.into_iter().map(|(task, naming)| ((task, effort), naming)).collect();
        let new = distinct(keyed.iter().map(|(key, _)| key).filter(|key| !self.plans.contains_key(*key)));
        let plans = run::parallel_map(&new, |(task, effort)| task.plan(*effort).map(Arc::new));
        self.plans.extend(new.into_iter().cloned().zip(plans));
        keyed.into_iter().map(|(key, naming)| (self.plans[&key].clone(), naming)).collect()
    }
}
