//! Smaller circuits that behave alike, by resubstitution with unreachable states as don't-cares.

mod patterns;
mod resubstitution;

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;

/// The work for one circuit, and for all of a design: a few hundredths of a second.
const FUEL_PER_CIRCUIT: u64 = 1 << 20;
const FUEL_PER_DESIGN: u64 = 1 << 22;
/// Larger circuits would use up their fuel in the first pass.
const MOST_NODES: usize = 600;
/// With more, there are hardly ever few enough states.
const MOST_LATCHES: usize = 128;

/// The circuits of the processes made small, except those that the user has given.
pub fn design(spec: &Spec, circuits: &[Circuit]) -> Vec<Circuit> {
    let mut circuits = each(circuits);
    spec.put_given(&mut circuits);
    circuits
}

/// Each circuit made small. Those that differ only in their signals are worked on once.
pub fn each(circuits: &[Circuit]) -> Vec<Circuit> {
    let mut done: Map<(Vec<Node>, Vec<Lit>), Circuit> = Map::default();
    let began = run::spent();
    let mut optimise = |circuit: &Circuit| {
        let circuit = circuit.shrunk();
        if circuit.size() <= 1 || circuit.nodes().len() > MOST_NODES || circuit.latches().count() > MOST_LATCHES {
            return circuit;
        }
        let outputs = circuit.outputs.iter().map(|(signal, _)| *signal);
        let signals: Vec<Signal> = circuit.inputs().map(|(signal, _)| signal).chain(outputs).collect();
        let numbers: Map<Signal, Signal> = signals.iter().copied().zip((0..).map(Signal)).collect();
        let plain = circuit.renamed(|signal| numbers[&signal]);
        let key = (plain.nodes().map(|(_, node)| node).collect(), plain.outputs.iter().map(|(_, lit)| *lit).collect());
        let has_fuel = run::spent() - began < FUEL_PER_DESIGN;
        let small = done.entry(key).or_insert_with(|| if has_fuel { optimised(plain) } else { plain });
        small.renamed(|number| signals[number.index()])
    };
    circuits.iter().map(&mut optimise).collect()
}

fn optimised(circuit: Circuit) -> Circuit {
    let Some(mut network) = run::with_fuel(FUEL_PER_CIRCUIT, || resubstitution::Network::new(&circuit)).flatten()
    else {
        return circuit;
    };
    run::with_fuel(FUEL_PER_CIRCUIT, || network.improve());
    network.circuit().shrunk()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Simulation, random};

    #[test]
    fn an_optimised_circuit_behaves_alike_and_stays_moore() {
        let (mut rng, mut before, mut after) = (fastrand::Rng::with_seed(5), 0, 0);
        for _ in 0..200 {
            let circuit = random::circuit(&mut rng, 3, 4, 24).shrunk();
            let small = each(std::slice::from_ref(&circuit)).remove(0);
            assert!(small.size() <= circuit.size());
            assert!(small.is_moore() || !circuit.is_moore());
            (before, after) = (before + circuit.size(), after + small.size());
            let mut runs = [&circuit, &small].map(Simulation::new);
            for _ in 0..24 {
                let letter = [rng.u64(..), rng.u64(..), rng.u64(..)];
                runs.iter_mut().for_each(|run| run.step(|signal| letter[signal.index()]));
                for (original, optimised) in circuit.outputs.iter().zip(&small.outputs) {
                    assert_eq!(runs[0].value(original.1), runs[1].value(optimised.1));
                }
            }
        }
        assert!(after * 4 < before * 3, "{before} to {after}");
    }
}
