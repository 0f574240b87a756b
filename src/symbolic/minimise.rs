//! Mealy machines with listed states and symbolic letters: from a circuit, minimised, and back to a circuit.

use std::collections::BTreeMap;

use super::{Gates, structural_order};
use crate::bdd::{Function, Manager, Var};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set, distinct};
use crate::ltl::Signal;
use crate::run;

/// Past this many states, a circuit is not minimised, and a machine gets no search for a good order or cover.
const FEW_STATES: usize = 256;
const SIFTING_WORK: u64 = 1 << 18;

/// Deterministic and complete.
pub struct Mealy {
    /// What each variable stands for, in the order of the variables.
    pub inputs: Vec<(Var, Signal)>,
    pub outputs: Vec<Signal>,
    /// The first is the initial one.
    pub states: Vec<MealyState>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MealyState {
    /// One for each of [`Mealy::outputs`].
    pub outputs: Vec<Function>,
    /// Each successor with the letters that lead to it.
    pub successors: Vec<(usize, Function)>,
}

/// An equivalent circuit with as few latches as its behaviour allows; `None` if it has many states.
pub fn minimised(circuit: &Circuit) -> Option<Circuit> {
    Some(Mealy::of(circuit, FEW_STATES)?.minimal().circuit())
}

impl MealyState {
    /// The state with each successor replaced by its class, sorted.
    fn towards(&self, classes: &[usize]) -> MealyState {
        run::spend(self.successors.len() as u64);
        let mut successors = BTreeMap::new();
        for (successor, letters) in &self.successors {
            let all = successors.entry(classes[*successor]).or_insert(Function::constant(false));
            *all = &*all | letters;
        }
        MealyState { outputs: self.outputs.clone(), successors: Vec::from_iter(successors) }
    }
}

impl Mealy {
    /// The reachable states of `circuit`; `None` if there are more than `most`.
    pub fn of(circuit: &Circuit, most: usize) -> Option<Mealy> {
        let roots: Vec<Lit> = circuit.outputs.iter().map(|(_, lit)| *lit).collect();
        let manager = Manager::fixed();
        let mut values = vec![Function::constant(false); circuit.nodes().len()];
        let mut inputs = Vec::new();
        for leaf in structural_order(circuit, &roots, |_| true) {
            if let Node::Input(signal) = circuit.node(leaf) {
                let var = Var::new(inputs.len());
                values[leaf.index()] = manager.literal(var, true);
                inputs.push((var, signal));
            }
        }
        let of = |values: &[Function], lit: Lit| values[lit.index()].negated_if(lit.is_negated());
        let latches: Vec<_> = circuit.latches().collect();
        let mut found: Vec<Vec<bool>> = vec![latches.iter().map(|latch| latch.2).collect()];
        let mut numbers = Map::from_iter([(found[0].clone(), 0)]);
        let mut states = Vec::new();
        while let Some(bits) = found.get(states.len()) {
            run::spend(values.len() as u64 / 4);
            latches.iter().zip(bits).for_each(|(latch, bit)| values[latch.0.index()] = Function::constant(*bit));
            for (lit, node) in circuit.nodes() {
                if let Node::And(a, b) = node {
                    values[lit.index()] = of(&values, a) & of(&values, b);
                }
            }
            let next: Vec<Function> = latches.iter().map(|latch| of(&values, latch.1)).collect();
            let mut successors = Vec::new();
            for (bits, letters) in Function::constant(true).cases(&next) {
                let number = *numbers.entry(bits).or_insert_with_key(|bits| {
                    found.push(bits.clone());
                    found.len() - 1
                });
                if number == most {
                    return None;
                }
                successors.push((number, letters));
            }
            states.push(MealyState { outputs: roots.iter().map(|root| of(&values, *root)).collect(), successors });
        }
        Some(Mealy { inputs, outputs: circuit.outputs.iter().map(|(signal, _)| *signal).collect(), states })
    }

    /// Merges the states that behave alike. Classes are numbered in the order of their first members.
    pub fn minimal(self) -> Mealy {
        let mut classes = self.classes();
        let mut numbers = Map::default();
        let mut firsts = Vec::new();
        for (state, class) in classes.iter_mut().enumerate() {
            *class = *numbers.entry(*class).or_insert_with(|| {
                firsts.push(state);
                firsts.len() - 1
            });
        }
        Mealy { states: firsts.iter().map(|state| self.states[*state].towards(&classes)).collect(), ..self }
    }

    /// Partition refinement. A state is looked at again only when a successor has changed its class, and the largest
    /// part of a class keeps its number, so that a long chain of states costs n log n.
    fn classes(&self) -> Vec<usize> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for (source, state) in self.states.iter().enumerate() {
            state.successors.iter().for_each(|(target, _)| predecessors[*target].push(source));
        }
        let mut partition = Partition::whole(self.states.len());
        let mut doubtful: Vec<usize> = (0..self.states.len()).collect();
        while !doubtful.is_empty() {
            let mut parts: BTreeMap<usize, Vec<Vec<usize>>> = BTreeMap::new();
            let mut places = Map::default();
            for state in doubtful {
                let class = partition.classes[state];
                let parts = parts.entry(class).or_default();
                let place =
                    *places.entry((class, self.states[state].towards(&partition.classes))).or_insert(parts.len());
                parts.resize(parts.len().max(place + 1), Vec::new());
                parts[place].push(state);
            }
            let moved = parts.into_iter().flat_map(|(class, parts)| partition.split(class, parts));
            doubtful = distinct(moved.flat_map(|state| predecessors[state].iter().copied()));
        }
        partition.classes
    }

    /// Numbers the states in binary.
    pub fn circuit(&self) -> Circuit {
        let width = self.states.len().next_power_of_two().ilog2() as usize;
        // The bits of the state come first. A manager moves variables in pairs, so each leaf takes two.
        let var = |leaf: usize| Var::new(2 * leaf);
        let manager = Manager::new(2 * (width + self.inputs.len()));
        let places: Map<Var, Var> = (width..).zip(&self.inputs).map(|(leaf, (input, _))| (*input, var(leaf))).collect();
        let row = |state: &MealyState| {
            let next = |bit: usize| {
                let setting = state.successors.iter().filter(|(successor, _)| successor >> bit & 1 == 1);
                Function::any(setting.map(|(_, letters)| letters.clone()))
            };
            let functions = (0..width).map(next).chain(state.outputs.iter().cloned());
            functions.map(|function| manager.import(&function.rename(|input| places[&input]))).collect()
        };
        let rows = self.states.iter().map(row).collect();
        let functions = select((0..width).map(|bit| manager.literal(var(bit), true)), rows);
        let is_small = self.states.len() <= FEW_STATES;
        if is_small {
            manager.reorder(SIFTING_WORK);
        }

        let mut gates = Gates::new(Circuit::default());
        let mut leaves: Vec<Lit> = (0..width).map(|_| gates.circuit.latch(false)).collect();
        leaves.extend(self.inputs.iter().map(|(_, signal)| gates.circuit.input(*signal)));
        let leaf = |var: Var| leaves[var.index() / 2];
        let build =
            |function| if is_small { gates.build(function, &leaf) } else { gates.circuit.gates_for(function, leaf) };
        let lits: Vec<Lit> = functions.iter().map(build).collect();
        let mut circuit = gates.circuit;
        (0..width).for_each(|bit| circuit.set_next(leaves[bit], lits[bit]));
        circuit.outputs = self.outputs.iter().copied().zip(lits[width..].iter().copied()).collect();
        circuit.shrunk()
    }
}

struct Partition {
    classes: Vec<usize>,
    sizes: Vec<usize>,
    /// The members of each class, and some that have left it.
    members: Vec<Vec<usize>>,
}

impl Partition {
    fn whole(count: usize) -> Partition {
        Partition { classes: vec![0; count], sizes: vec![count], members: vec![(0..count).collect()] }
    }

    /// Divides `class` into `parts` and the rest. Returns the states that have a new class.
    fn split(&mut self, class: usize, mut parts: Vec<Vec<usize>>) -> Vec<usize> {
        let rest = self.sizes[class] - parts.iter().map(Vec::len).sum::<usize>();
        parts.sort_by_key(Vec::len);
        if let Some(largest) = parts.pop_if(|largest| largest.len() > rest) {
            let listed: Set<usize> = parts.iter().flatten().chain(&largest).copied().collect();
            let mut others = std::mem::replace(&mut self.members[class], largest);
            others.retain(|state| self.classes[*state] == class && !listed.contains(state));
            parts.extend(Some(others).filter(|others| !others.is_empty()));
        }
        let moved = parts.concat();
        self.sizes[class] -= moved.len();
        for part in parts {
            part.iter().for_each(|state| self.classes[*state] = self.sizes.len());
            self.sizes.push(part.len());
            self.members.push(part);
        }
        moved
    }
}

/// Functions that are those of row i when `bits` spell i. A number without a row acts like one that has one.
fn select(bits: impl Iterator<Item = Function>, mut rows: Vec<Vec<Function>>) -> Vec<Function> {
    for bit in bits {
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
