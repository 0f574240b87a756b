//! Minimising a circuit that has few states, which are then numbered in binary. Letters stay symbolic.

use std::collections::BTreeMap;

use super::{Gates, structural_order};
use crate::bdd::{Function, Manager, Var};
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::collections::Map;
use crate::run;

const MOST_STATES: usize = 256;
/// The variables for the bits of a state come before those of the inputs.
const STATE_BITS: usize = MOST_STATES.ilog2() as usize;
const SIFTING_WORK: u64 = 1 << 18;

#[derive(PartialEq, Eq, Hash)]
struct State {
    outputs: Vec<Function>,
    /// Each successor with the letters that lead to it, sorted.
    successors: Vec<(usize, Function)>,
}

/// A manager moves variables in pairs, so each leaf takes two.
fn var(leaf: usize) -> Var {
    Var::new(2 * leaf)
}

/// An equivalent circuit with as few latches as its behaviour allows; `None` if it has many states.
pub fn minimised(circuit: &Circuit) -> Option<Circuit> {
    let roots: Vec<Lit> = circuit.outputs.iter().map(|(_, lit)| *lit).collect();
    let mut inputs = structural_order(circuit, &roots, |_| true);
    inputs.retain(|leaf| matches!(circuit.node(*leaf), Node::Input(_)));
    let states = quotient(&explore(circuit, &inputs)?);

    let width = states.len().next_power_of_two().ilog2() as usize;
    let manager = Manager::new(2 * (STATE_BITS + inputs.len()));
    let row = |state: &State| {
        let next = |bit: usize| {
            let setting = state.successors.iter().filter(|(successor, _)| successor >> bit & 1 == 1);
            Function::any(setting.map(|(_, letters)| letters.clone()))
        };
        (0..width).map(next).chain(state.outputs.iter().cloned()).map(|function| manager.import(&function)).collect()
    };
    let functions = select(&manager, states.iter().map(row).collect());
    manager.reorder(SIFTING_WORK);

    let mut gates = Gates::new(Circuit::default());
    let mut leaves: Vec<Lit> = (0..STATE_BITS).map(|_| gates.circuit.latch(false)).collect();
    let mut copier = Copier::default();
    leaves.extend(inputs.iter().map(|input| copier.copy(circuit, &mut gates.circuit, *input)));
    let order = manager.order();
    let build =
        |function: &Function| gates.build(&function.export(), &|level| leaves[order[level.index()].index() / 2]);
    let (lits, mut result): (Vec<Lit>, _) = (functions.iter().map(build).collect(), gates.circuit);
    (0..width).for_each(|bit| result.set_next(leaves[bit], lits[bit]));
    result.outputs = circuit.outputs.iter().zip(&lits[width..]).map(|((signal, _), lit)| (*signal, *lit)).collect();
    Some(result.shrunk())
}

/// The reachable states, the initial one first.
fn explore(circuit: &Circuit, inputs: &[Lit]) -> Option<Vec<State>> {
    let latches: Vec<_> = circuit.latches().collect();
    let manager = Manager::fixed();
    let mut values = vec![Function::constant(false); circuit.nodes().len()];
    (STATE_BITS..).zip(inputs).for_each(|(leaf, input)| values[input.index()] = manager.literal(var(leaf), true));
    let of = |values: &[Function], lit: Lit| values[lit.index()].negated_if(lit.is_negated());
    let mut found: Vec<Vec<bool>> = vec![latches.iter().map(|latch| latch.2).collect()];
    let (mut numbers, mut states) = (Map::<_, usize>::from_iter([(found[0].clone(), 0)]), Vec::new());
    while let Some(bits) = found.get(states.len()) {
        run::spend(values.len() as u64 / 4);
        latches.iter().zip(bits).for_each(|(latch, bit)| values[latch.0.index()] = Function::constant(*bit));
        for (lit, node) in circuit.nodes() {
            if let Node::And(a, b) = node {
                values[lit.index()] = of(&values, a) & of(&values, b);
            }
        }
        let (mut letters, mut successors) = (Function::constant(true), Vec::new());
        while !letters.is_false() {
            let (mut alike, mut bits) = (letters.clone(), Vec::new());
            for next in latches.iter().map(|latch| of(&values, latch.1)) {
                let clear = alike.and_not(&next);
                bits.push(clear.is_false());
                alike = if clear.is_false() { alike } else { clear };
            }
            let number = *numbers.entry(bits).or_insert_with_key(|bits| {
                found.push(bits.clone());
                found.len() - 1
            });
            if number == MOST_STATES {
                return None;
            }
            letters = letters.and_not(&alike);
            successors.push((number, alike));
        }
        states.push(State { outputs: circuit.outputs.iter().map(|(_, lit)| of(&values, *lit)).collect(), successors });
    }
    Some(states)
}

/// Moore's partition refinement. The initial state stays first.
fn quotient(states: &[State]) -> Vec<State> {
    let (mut classes, mut count) = (vec![0; states.len()], 0);
    loop {
        let mut numbers: Map<State, usize> = Map::default();
        let refine = |state: &State| {
            run::spend(state.successors.len() as u64);
            let mut successors = BTreeMap::new();
            for (successor, letters) in &state.successors {
                let all = successors.entry(classes[*successor]).or_insert(Function::constant(false));
                *all = &*all | letters;
            }
            let (merged, fresh) =
                (State { outputs: state.outputs.clone(), successors: Vec::from_iter(successors) }, numbers.len());
            *numbers.entry(merged).or_insert(fresh)
        };
        classes = states.iter().map(refine).collect();
        if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
            let mut merged = Vec::from_iter(numbers);
            merged.sort_by_key(|(_, number)| *number);
            return merged.into_iter().map(|(state, _)| state).collect();
        }
    }
}

/// Functions that are those of row i when the state bits spell i. A number without a row acts like one that has one.
fn select(manager: &Manager, mut rows: Vec<Vec<Function>>) -> Vec<Function> {
    for bit in (0..STATE_BITS).map(|bit| manager.literal(var(bit), true)) {
        let merge = |pair: &[Vec<Function>]| {
            pair[0].iter().zip(&pair[pair.len() - 1]).map(|(low, high)| bit.ite(high, low)).collect()
        };
        rows = rows.chunks(2).map(merge).collect();
    }
    rows.remove(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Simulation, random};

    #[test]
    fn a_minimised_circuit_behaves_alike() {
        let (mut rng, mut saved) = (fastrand::Rng::with_seed(12), 0);
        for _ in 0..300 {
            let circuit = random::circuit(&mut rng, 2, 7, 12).shrunk();
            let minimal = minimised(&circuit).unwrap();
            saved += circuit.latches().count().checked_sub(minimal.latches().count()).unwrap();
            let mut runs = [&circuit, &minimal].map(Simulation::new);
            for _ in 0..16 {
                let letter = [rng.u64(..), rng.u64(..)];
                runs.iter_mut().for_each(|run| run.step(|signal| letter[signal.index()]));
                assert_eq!(runs[0].value(circuit.outputs[0].1), runs[1].value(minimal.outputs[0].1));
            }
        }
        assert!(saved > 50);
    }
}
