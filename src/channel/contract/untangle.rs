//! The parts of a strategy that depend on one source alone, though their gates read more.

use crate::channel::tuning::{UNTANGLING_FUEL, UNTANGLING_STEPS};
use crate::circuit::{Circuit, Copier, Lit, Simulation};
use crate::collections::distinct;
use crate::flow::classes::{Sight, View};
use crate::ltl::Formula;
use crate::{run, verify};

/// The same behaviour. Each node that needs only one source's signals now reads only those.
pub fn untangled(strategy: &Circuit, view: &View) -> Circuit {
    let mut both = strategy.clone();
    let mut pairs = shadows(strategy, view, &mut both);
    keep_alike(&both, &mut pairs);
    if pairs.is_empty() || !are_equal(both.clone(), view, &pairs) {
        return strategy.clone();
    }
    let mut result = Circuit::default();
    let mut copier = Copier::default();
    for (node, shadow) in pairs {
        let shadow = copier.copy(&both, &mut result, shadow);
        copier.bind(node, shadow);
    }
    result.outputs = both.outputs.iter().map(|&(signal, lit)| (signal, copier.copy(&both, &mut result, lit))).collect();
    result.shrunk()
}

/// Each mixed node with its shadow for each source: a copy in `both` to which all other inputs are false.
fn shadows(strategy: &Circuit, view: &View, both: &mut Circuit) -> Vec<(Lit, Lit)> {
    let sights = view.sights_in(strategy);
    let mixed: Vec<Lit> =
        strategy.nodes().map(|(lit, _)| lit).filter(|lit| sights[lit.index()] == Sight::Mixed).collect();
    let mut pairs = Vec::new();
    for source in distinct(strategy.inputs().map(|(signal, _)| view.sight(signal)).filter(|sight| sight.is_hidden())) {
        let mut copier = Copier::default();
        for (signal, input) in strategy.inputs() {
            copier.bind(input, if view.sight(signal) == source { input } else { Lit::FALSE });
        }
        pairs.extend(mixed.iter().map(|node| (*node, copier.copy(strategy, both, *node))));
    }
    pairs
}

/// Drops the pairs that differ on random runs.
fn keep_alike(circuit: &Circuit, pairs: &mut Vec<(Lit, Lit)>) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut simulation = Simulation::new(circuit);
    for _ in 0..UNTANGLING_STEPS {
        simulation.step(|_| rng.u64(..));
        pairs.retain(|(node, shadow)| simulation.value(*node) == simulation.value(*shadow));
    }
}

fn are_equal(mut circuit: Circuit, view: &View, pairs: &[(Lit, Lit)]) -> bool {
    let differences: Vec<Lit> = pairs.iter().map(|(node, shadow)| circuit.xor(*node, *shadow)).collect();
    let differ = view.copy(0);
    circuit.outputs = vec![(differ, circuit.any(differences))];
    let never = (!Formula::atom(differ)).always();
    run::with_fuel(UNTANGLING_FUEL, || verify::holds(&circuit, &[], &[never]).is_ok()) == Some(true)
}
