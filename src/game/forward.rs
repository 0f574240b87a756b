//! Following plays forwards.

use super::arena::Arena;
use crate::bdd::{Composition, Function, Var, Variables};
use crate::collections::Map;

/// A cluster of the transition relation takes no further part once it has this many nodes.
const LARGE_PART: usize = 400;

/// Clusters of a relation, each with the variables that no later one mentions.
type Schedule = Vec<(Function, Variables)>;

impl Arena {
    /// The values that the open `latches` have after one of `steps`.
    pub fn successors(&self, steps: &Function, latches: &[Var]) -> Function {
        let renaming: Vec<_> = latches.iter().map(|var| (var.offset(1), self.manager.literal(*var, true))).collect();
        image(&self.schedule(steps, latches), Function::constant(true)).compose(&renaming)
    }

    /// The values that `latches` can have if every step is one of `steps`. The other latches are left free.
    pub fn reachable(&self, steps: &Function, latches: &[Var]) -> Function {
        let schedule = self.schedule(steps, latches);
        let renaming: Composition =
            latches.iter().map(|var| (var.offset(1), self.manager.literal(*var, true))).collect();
        let mut reached = self.initial(latches);
        let mut frontier = reached.clone();
        loop {
            let successors = image(&schedule, frontier).compose(&renaming);
            if successors.is_subset_of(&reached) {
                return reached;
            }
            frontier = successors.simplify(&!&reached);
            reached = reached | successors;
        }
    }

    /// The relation between `steps` and the next values of `latches`.
    fn schedule(&self, steps: &Function, latches: &[Var]) -> Schedule {
        let mut nexts = self.nexts_on(latches, steps);
        nexts.sort_by_key(|(var, _)| std::cmp::Reverse(self.manager.level(*var)));
        let parts = nexts.iter().map(|(var, next)| self.manager.literal(var.offset(1), true).iff(next));
        let mut clusters = vec![Function::constant(true)];
        for part in parts {
            let last = clusters.len() - 1;
            let joined = (clusters[last].size() < LARGE_PART).then(|| &clusters[last] & &part);
            match joined {
                Some(joined) => clusters[last] = joined,
                None => clusters.push(part),
            }
        }
        clusters.insert(0, steps.clone());
        let mut last_use: Map<Var, usize> = latches.iter().map(|var| (*var, 0)).collect();
        for (index, cluster) in clusters.iter().enumerate() {
            last_use.extend(cluster.support().into_iter().map(|var| (var, index)));
        }
        latches.iter().for_each(|var| _ = last_use.remove(&var.offset(1)));
        let mut done = vec![Vec::new(); clusters.len()];
        last_use.into_iter().for_each(|(var, index)| done[index].push(var));
        clusters.into_iter().zip(done.into_iter().map(Variables::from_iter)).collect()
    }
}

fn image(schedule: &Schedule, states: Function) -> Function {
    schedule.iter().fold(states, |set, (cluster, vars)| set.and_exists(cluster, vars))
}
