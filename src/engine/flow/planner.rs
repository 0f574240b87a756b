//! Solving components: each distinct game once, independent games in parallel.

use std::sync::Arc;

use super::component::{Component, Naming, Pooling, Premise};
use crate::channel::{Effort, Loss, Plan, Task, Topology};
use crate::collections::{Map, connected, distinct};
use crate::engine::flow::tuning::FIRST_BATCH;
use crate::ltl::{Formula, Signal};
use crate::run;

pub struct Solved {
    pub component: Component,
    pub plan: Arc<Plan>,
    pub naming: Naming,
    premise: Premise,
}

/// A component without a plan.
pub struct Unsolved(pub Component, pub Loss);

type Outcome = Result<Arc<Plan>, Loss>;

pub struct Planner {
    assumptions: Vec<Formula>,
    /// Assumptions that share signals, directly or through others.
    groups: Vec<Vec<usize>>,
    group_of: Map<Signal, usize>,
    outcomes: Map<(Task, Effort), Outcome>,
}

/// What the games of one attempt have in common.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub topology: &'a Topology<'a>,
    pub pooling: Pooling,
}

impl Planner {
    pub fn new(assumptions: &[Formula]) -> Planner {
        let signals: Vec<Vec<Signal>> = assumptions.iter().map(Formula::signals).collect();
        let groups = connected(&signals);
        let mut group_of = Map::default();
        for (group, members) in groups.iter().enumerate() {
            group_of.extend(members.iter().flat_map(|member| &signals[*member]).map(|signal| (*signal, group)));
        }
        Planner { assumptions: assumptions.to_vec(), groups, group_of, outcomes: Map::default() }
    }

    /// The first plan that is found for each component.
    pub fn solve(&mut self, components: &[Component], setting: Setting) -> Result<Vec<Solved>, Unsolved> {
        let mut order = Vec::from_iter(0..components.len());
        order.sort_by_cached_key(|index| components[*index].guarantee.subformulas().len());
        let mut solved = Vec::new();
        while solved.len() < order.len() {
            let batch = &order[solved.len()..order.len().min(2 * solved.len() + FIRST_BATCH)];
            solved.extend(self.solve_batch(components, batch.to_vec(), setting)?);
        }
        solved.sort_by_key(|(index, _)| *index);
        Ok(solved.into_iter().map(|(_, solved)| solved).collect())
    }

    /// Each relies on as few assumptions as it can: the games are then smaller, and more of them are alike.
    fn solve_batch(
        &mut self,
        components: &[Component],
        mut open: Vec<usize>,
        setting: Setting,
    ) -> Result<Vec<(usize, Solved)>, Unsolved> {
        let mut solved = Vec::new();
        for premise in [Premise::None, Premise::Visible, Premise::All] {
            let games: Vec<_> = open.iter().map(|index| (&components[*index], premise)).collect();
            let outcomes = self.plan_all(&games, setting, Effort::Plain);
            for (index, (outcome, naming)) in std::mem::take(&mut open).into_iter().zip(outcomes) {
                let component = components[index].clone();
                match outcome {
                    Ok(plan) => solved.push((index, Solved { component, plan, naming, premise })),
                    Err(loss) if premise == Premise::All => return Err(Unsolved(component, loss)),
                    Err(_) => open.push(index),
                }
            }
        }
        Ok(solved)
    }

    /// Replaces each timed plan by one that takes less of the wires, where `effort` finds one.
    pub fn improve(&mut self, solved: &mut [Solved], setting: Setting, effort: Effort) {
        let timed: Vec<&mut Solved> = solved.iter_mut().filter(|solved| solved.plan.is_timed()).collect();
        let games: Vec<_> = timed.iter().map(|solved| (&solved.component, solved.premise)).collect();
        let outcomes = self.plan_all(&games, setting, effort);
        for (solved, (outcome, naming)) in timed.into_iter().zip(outcomes) {
            if let Some(plan) = outcome.ok().filter(|plan| plan.load() < solved.plan.load()) {
                solved.plan = plan;
                solved.naming = naming;
            }
        }
    }

    fn plan_all(
        &mut self,
        games: &[(&Component, Premise)],
        setting: Setting,
        effort: Effort,
    ) -> Vec<(Outcome, Naming)> {
        let tasks = run::parallel_map(games, |(component, premise)| self.task(component, *premise, setting, effort));
        let mut first_user = Map::default();
        for ((task, _), (component, _)) in tasks.iter().zip(games) {
            first_user.entry(task).or_insert(*component);
        }
        let mut new = distinct(tasks.iter().map(|(task, _)| task));
        new.retain(|task| !self.outcomes.contains_key(&((*task).clone(), effort)));
        let outcomes = run::parallel_map(&new, |task| {
            let subject = first_user[*task].title(setting.topology.spec);
            let subject = if task.premise.as_const().is_some() { subject } else { subject + " under assumptions" };
            task.plan(effort, &subject).map(Arc::new)
        });
        self.outcomes.extend(new.into_iter().map(|task| (task.clone(), effort)).zip(outcomes));
        drop(first_user);
        tasks.into_iter().map(|(task, naming)| (self.outcomes[&(task, effort)].clone(), naming)).collect()
    }

    fn task(&self, component: &Component, premise: Premise, setting: Setting, effort: Effort) -> (Task, Naming) {
        let Setting { topology, pooling } = setting;
        let assumptions = match (premise, effort) {
            (Premise::None, Effort::Plain) => Vec::new(),
            _ => self.relevant(component),
        };
        let (task, naming) = component.task(&assumptions, premise, topology, pooling);
        match effort {
            Effort::Plain if task.premise.as_const().is_some() && !assumptions.is_empty() => {
                component.task(&[], Premise::None, topology, pooling)
            }
            Effort::Plain => (Task { assumptions: Vec::new(), ..task }, naming),
            _ => (task, naming),
        }
    }

    fn relevant(&self, component: &Component) -> Vec<Formula> {
        let groups = distinct(component.guarantee.signals().iter().filter_map(|signal| self.group_of.get(signal)));
        let members = groups.into_iter().flat_map(|group| &self.groups[*group]);
        members.map(|index| self.assumptions[*index].clone()).collect()
    }
}
