//! Relational products over a partitioned relation, with early quantification.

use crate::bdd::{Composition, Function, Manager, Var, Variables};
use crate::collections::{Map, Set};

/// Neighbouring parts are joined while the result has at most this many nodes, or is no larger than they are apart.
const CLUSTER_NODES: usize = 2_000;

/// Computes `∃quantified. set ∧ parts`, then renames, for many sets. Its cache lasts from one set to the next.
pub struct RelationalProduct {
    /// Each cluster, with the variables that no later one mentions.
    schedule: Vec<(Function, Variables)>,
    renaming: Composition,
    manager: Manager,
}

impl RelationalProduct {
    /// Sets may mention the `quantified` variables but not the `local` ones, which are quantified as soon as one
    /// cluster holds all their occurrences. `parts` that belong together should be neighbours.
    pub fn new(
        parts: Vec<Function>,
        quantified: &[Var],
        local: &[Var],
        renaming: Vec<(Var, Var)>,
    ) -> RelationalProduct {
        let mut clusters = clusters(parts, local);
        if clusters.is_empty() {
            clusters.push(Function::constant(true));
        }
        let mentions =
            clusters.iter().enumerate().flat_map(|(i, cluster)| cluster.support().into_iter().map(move |v| (v, i)));
        let last_use: Map<Var, usize> = mentions.collect();
        let mut schedule: Vec<_> = clusters.into_iter().map(|cluster| (cluster, Vec::new())).collect();
        for var in quantified.iter().chain(local) {
            schedule[last_use.get(var).copied().unwrap_or(0)].1.push(*var);
        }
        let manager = Manager::fixed();
        let load = |(cluster, vars): (Function, Vec<Var>)| (manager.import(&cluster), Variables::from_iter(vars));
        let schedule = schedule.into_iter().map(load).collect();
        let renaming = renaming.into_iter().map(|(from, to)| (from, manager.literal(to, true))).collect();
        RelationalProduct { schedule, renaming, manager }
    }

    pub fn apply(&mut self, set: &Function) -> Function {
        let start = self.manager.import(set);
        let product = self.schedule.iter().fold(start, |set, (cluster, vars)| set.and_exists(cluster, vars));
        product.compose(&self.renaming).export()
    }
}

/// Joins neighbours pairwise, round after round, so that a long list costs n log n.
pub fn clusters(mut parts: Vec<Function>, local: &[Var]) -> Vec<Function> {
    let local: Set<Var> = local.iter().copied().collect();
    // Whether a part has refused to join the next one.
    let mut refused = vec![false; parts.len()];
    loop {
        let supports: Vec<Vec<Var>> = parts.iter().map(Function::support).collect();
        let mut uses: Map<Var, usize> = Map::default();
        supports.iter().flatten().for_each(|var| *uses.entry(*var).or_default() += 1);
        for (part, support) in parts.iter_mut().zip(supports) {
            let own: Vec<Var> = support.into_iter().filter(|var| uses[var] == 1 && local.contains(var)).collect();
            if !own.is_empty() {
                *part = part.exists(&own);
            }
        }
        let before = parts.len();
        let mut rest = std::mem::take(&mut parts).into_iter().zip(std::mem::take(&mut refused)).peekable();
        while let Some((part, has_refused)) = rest.next() {
            let joined = rest.peek().filter(|_| !has_refused).map(|(next, _)| join(&part, next));
            let (part, has_refused) = match joined {
                Some(Some(joined)) => (joined, rest.next().is_some_and(|(_, refused)| refused)),
                Some(None) => (part, true),
                None => (part, has_refused),
            };
            parts.push(part);
            refused.push(has_refused);
        }
        if parts.len() == before {
            return parts;
        }
    }
}

fn join(a: &Function, b: &Function) -> Option<Function> {
    let limit = CLUSTER_NODES.max((a.size() + b.size()) * 9 / 8);
    crate::run::with_fuel(16 * limit as u64, || a & b).filter(|joined| joined.size() <= limit)
}
