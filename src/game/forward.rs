//! Following plays forwards.

use super::arena::{Arena, Latch};
use crate::bdd::{Composition, Function, Manager, Var, Variables};
use crate::collections::{Map, Set};
use crate::symbolic::RelationalProduct;

/// A cluster of the transition relation takes no further part once it has this many nodes.
const LARGE_PART: usize = 400;

impl Arena {
    /// The values that the open `latches` have after one of `steps`.
    pub fn successors(&self, steps: &Function, latches: &[Var]) -> Function {
        let nexts = self.nexts_on(latches, steps);
        let relation = nexts.iter().map(|(var, next)| (var.offset(1), next)).collect();
        self.manager.import(&self.image(relation, latches, &steps.support()).apply(&steps.export()))
    }

    /// The states that any play reaches before it leaves `open`. This search may change the order.
    pub fn reachable_within(&self, open: &Function) -> Function {
        let literal = |var: Var| self.manager.literal(var, true);
        let schedule = self.schedule();
        let renaming: Composition =
            self.latches.iter().map(|latch| (latch.var.offset(1), literal(latch.var))).collect();
        let mut reached = self.initial() & open;
        let mut frontier = reached.clone();
        loop {
            let image = schedule.iter().fold(frontier, |set, (cluster, vars)| set.and_exists(cluster, vars));
            let successors = image.compose(&renaming) & open;
            if successors.is_subset_of(&reached) {
                return reached;
            }
            frontier = successors.simplify(&!&reached);
            reached = reached | successors;
        }
    }

    /// The transition relation in clusters, each with the variables that no later one mentions.
    fn schedule(&self) -> Vec<(Function, Variables)> {
        let step = |latch: &Latch| self.manager.literal(latch.var.offset(1), true).iff(&latch.next);
        let mut parts: Vec<Function> = self.latches.iter().map(step).collect();
        // The large parts tend to be the constraints, which prune most and read most.
        parts.sort_by_cached_key(|part| std::cmp::Reverse(part.size() / LARGE_PART));
        let mut clusters = vec![Function::constant(true)];
        for part in parts {
            let last = clusters.len() - 1;
            let joined = (clusters[last].size() < LARGE_PART).then(|| &clusters[last] & &part);
            match joined {
                Some(joined) => clusters[last] = joined,
                None => clusters.push(part),
            }
        }
        let mut last_use: Map<Var, usize> = self.latches.iter().map(|latch| (latch.var, 0)).collect();
        for (index, cluster) in clusters.iter().enumerate() {
            last_use.extend(cluster.support().into_iter().map(|var| (var, index)));
        }
        self.latches.iter().for_each(|latch| _ = last_use.remove(&latch.var.offset(1)));
        let done = |index: usize| last_use.iter().filter(|(_, at)| **at == index).map(|(var, _)| *var).collect();
        clusters.into_iter().enumerate().map(|(index, cluster)| (cluster, done(index))).collect()
    }

    /// The reachable states when each variable in `choices` is set by its function. Only the latches behind `observed`
    /// are followed, and the others left free.
    pub fn reachable(&self, choices: &[(Var, Function)], mut observed: Vec<Var>) -> Function {
        let chosen: Map<Var, &Function> = choices.iter().map(|(var, function)| (*var, function)).collect();
        let (mut seen, mut latches, mut relation) = (Set::default(), Vec::new(), Vec::new());
        while let Some(var) = observed.pop() {
            let latch = self.latch(var);
            let (defined, function) = match (latch, chosen.get(&var)) {
                _ if !seen.insert(var) => continue,
                (Some(latch), _) => (var.offset(1), &latch.next),
                (_, Some(function)) => (var, *function),
                (None, None) => continue,
            };
            latches.extend(latch.map(|latch| latch.var));
            relation.push((defined, function));
            observed.extend(function.support());
        }
        let mut image = self.image(relation, &latches, &latches);
        let fixed = Manager::fixed();
        let initial = Function::cube(latches.iter().map(|var| (self.manager.level(*var), self.reset(*var))));
        let mut reached = fixed.import(&initial);
        let mut frontier = reached.clone();
        loop {
            let successors = fixed.import(&image.apply(&frontier));
            if successors.is_subset_of(&reached) {
                return self.manager.import(&reached);
            }
            frontier = successors.simplify(&!&reached);
            reached = reached | successors;
        }
    }

    /// Maps a set over the variables `read` to the next values of `latches`.
    /// Each variable of `relation` equals its function. Sets are exported, so the order must stay as it is.
    fn image(&self, mut relation: Vec<(Var, &Function)>, latches: &[Var], read: &[Var]) -> RelationalProduct {
        let level = |var: &Var| self.manager.level(*var);
        relation.sort_by_key(|(var, _)| level(var));
        let kept: Set<Var> = latches.iter().map(|var| var.offset(1)).collect();
        let read: Set<Var> = read.iter().copied().collect();
        let mentioned = relation.iter().flat_map(|(var, function)| function.support().into_iter().chain([*var]));
        let local: Set<Var> = mentioned.filter(|var| !kept.contains(var) && !read.contains(var)).collect();
        let part = |(var, function): (Var, &Function)| Function::var(level(&var)).iff(&function.export());
        RelationalProduct::new(
            relation.into_iter().map(part).filter(|part| !part.is_true()).collect(),
            &read.difference(&kept).map(level).collect::<Vec<_>>(),
            &local.iter().map(level).collect::<Vec<_>>(),
            latches.iter().map(|var| (level(&var.offset(1)), level(var))).collect(),
        )
    }
}
