//! A small circuit as a minimal state machine.

use std::collections::{BTreeMap, BTreeSet};

use super::Module;
use crate::bdd::{Bdd, Var};
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;
use crate::symbolic::{Encoding, structural_order};

/// Reachable states and their edges are listed before they are merged. This bounds that work, for each edge allowed.
const FUEL_PER_EDGE: u64 = 20_000;
const MOST_FUEL: u64 = 30_000_000;

/// The most that a minimal machine may have.
#[derive(Clone, Copy)]
pub struct Size {
    pub states: usize,
    pub edges: usize,
}

impl Size {
    /// For a picture.
    pub const READABLE: Size = Size { states: 40, edges: 160 };
    /// For a file that another tool reads.
    pub const LISTABLE: Size = Size { states: 1024, edges: 16_384 };
}

/// Deterministic and complete. State 0 is initial.
pub struct Machine {
    pub reads: Vec<Signal>,
    pub writes: Vec<Signal>,
    pub states: Vec<Vec<Edge<Guard>>>,
}

/// A disjunction of conjunctions of inputs.
pub type Guard = Vec<Vec<(Signal, bool)>>;

pub struct Edge<G> {
    pub guard: G,
    /// One for each of [`Machine::writes`].
    pub outputs: Vec<bool>,
    pub target: usize,
}

impl Machine {
    /// The minimal machine, or why it is refused.
    pub fn of(module: &Module, most: Size) -> Result<Machine, String> {
        let circuit = &module.circuit;
        let roots: Vec<Lit> = circuit.outputs.iter().map(|(_, lit)| *lit).collect();
        let signals: Map<Lit, Signal> = circuit.inputs().map(|(signal, lit)| (lit, signal)).collect();
        let order = structural_order(circuit, &roots, |_| true);
        let inputs: Vec<Signal> = order.iter().filter_map(|leaf| signals.get(leaf).copied()).collect();
        let spelled = |edge: Edge<Bdd>| {
            let named =
                |cube: Vec<(Var, bool)>| cube.iter().map(|(var, value)| (inputs[var.index()], *value)).collect();
            let guard = prime_cover(&edge.guard).into_iter().map(named).collect();
            Edge { guard, outputs: edge.outputs, target: edge.target }
        };
        let states = run::with_fuel(MOST_FUEL.min(FUEL_PER_EDGE * most.edges as u64), || {
            let states = minimised(&explored(circuit, &inputs, 16 * most.edges)?);
            Some(states.into_iter().map(|edges| edges.into_iter().map(spelled).collect()).collect())
        });
        let limit = format!("the limit is {} states and {} edges", most.states, most.edges);
        let states: Vec<Vec<Edge<Guard>>> =
            states.flatten().ok_or_else(|| format!("the state machine is too large to list; {limit}"))?;
        let edges: usize = states.iter().flatten().map(|edge| edge.guard.len()).sum();
        if states.len() > most.states || edges > most.edges {
            return Err(format!("the state machine is too large: {} states and {edges} edges; {limit}", states.len()));
        }
        Ok(Machine { reads: module.reads(), writes: module.writes(), states })
    }

    /// Whether the state alone decides the outputs.
    fn is_moore(&self) -> bool {
        self.states.iter().flat_map(|edges| edges.windows(2)).all(|pair| pair[0].outputs == pair[1].outputs)
    }

    /// The text in each state, and each edge as source, target and text. A Moore machine has its outputs in the states.
    pub fn diagram(&self, spec: &Spec) -> (Vec<String>, Vec<(usize, usize, String)>) {
        let literal = |signal, value| format!("{}{}", if value { "" } else { "!" }, spec.name(signal));
        let outputs = |edge: &Edge<Guard>| {
            self.writes.iter().zip(&edge.outputs).map(|(it, value)| literal(*it, *value)).collect::<Vec<_>>().join(" ")
        };
        let is_moore = self.is_moore();
        let mut arrows = Vec::new();
        for (source, edges) in self.states.iter().enumerate() {
            for edge in edges {
                let guard = spell(&edge.guard, "true", literal);
                arrows.push((
                    source,
                    edge.target,
                    if is_moore { guard } else { format!("{guard} / {}", outputs(edge)) },
                ));
            }
        }
        let label = |(index, edges): (usize, &Vec<_>)| match is_moore {
            true => format!("s{index}: {}", outputs(&edges[0])),
            false => format!("s{index}"),
        };
        (self.states.iter().enumerate().map(label).collect(), arrows)
    }
}

/// The guard with `&` and `|`.
pub fn spell(guard: &Guard, truth: &str, literal: impl Fn(Signal, bool) -> String) -> String {
    let conjunction = |cube: &Vec<(Signal, bool)>| {
        let literals: Vec<_> = BTreeSet::from_iter(cube).iter().map(|(it, value)| literal(*it, *value)).collect();
        if literals.is_empty() { truth.to_owned() } else { literals.join(" & ") }
    };
    guard.iter().map(conjunction).collect::<Vec<_>>().join(" | ")
}

/// The reachable states, with guards in which variable `i` is `inputs[i]`. `None` past `room` edges.
fn explored(circuit: &Circuit, inputs: &[Signal], mut room: usize) -> Option<Vec<Vec<Edge<Bdd>>>> {
    let mut valuations = vec![circuit.latches().map(|(_, _, reset)| reset).collect::<Vec<_>>()];
    let mut numbers = Map::from_iter([(valuations[0].clone(), 0)]);
    let mut states = Vec::new();
    while let Some(valuation) = valuations.get(states.len()) {
        let mut cases = vec![(Bdd::constant(true), Vec::new())];
        for function in step_functions(circuit, inputs, valuation) {
            let split = |(guard, values): (Bdd, Vec<bool>)| {
                run::spend(values.len() as u64 / 8 + 1);
                [false, true].map(|value| (&guard & &function.negated_if(!value), [&values[..], &[value]].concat()))
            };
            cases = cases.into_iter().flat_map(split).filter(|(guard, _)| !guard.is_false()).collect();
            room.checked_sub(cases.len())?;
        }
        room = room.checked_sub(cases.len())?;
        let edge = |(guard, mut outputs): (Bdd, Vec<bool>)| {
            let next = outputs.split_off(circuit.outputs.len());
            let target = *numbers.entry(next).or_insert_with_key(|next| {
                valuations.push(next.clone());
                valuations.len() - 1
            });
            Edge { guard, outputs, target }
        };
        states.push(cases.into_iter().map(edge).collect());
    }
    Some(states)
}

/// The outputs and then the latches' next values in one state, as functions of the inputs.
fn step_functions(circuit: &Circuit, inputs: &[Signal], state: &[bool]) -> Vec<Bdd> {
    run::spend(circuit.nodes().len() as u64);
    let (mut step, mut copier) = (Circuit::default(), Copier::default());
    let encoding = Encoding::new(inputs.iter().map(|signal| step.input(*signal)).collect(), 1);
    circuit.latches().zip(state).for_each(|((latch, ..), value)| copier.bind(latch, Lit::constant(*value)));
    let roots = circuit.outputs.iter().map(|(_, lit)| *lit).chain(circuit.latches().map(|(_, next, _)| next));
    let roots: Vec<Lit> = roots.map(|root| copier.copy(circuit, &mut step, root)).collect();
    encoding.functions(&step, &roots)
}

/// Moore's refinement: states stay together while equal inputs give equal outputs and lead to equal classes.
fn minimised(states: &[Vec<Edge<Bdd>>]) -> Vec<Vec<Edge<Bdd>>> {
    let (mut classes, mut count) = (vec![0; states.len()], 1);
    loop {
        let (mut numbers, mut quotient) = (Map::default(), Vec::new());
        let mut refine = |edges: &Vec<Edge<Bdd>>| {
            let mut merged = BTreeMap::<_, Bdd>::new();
            for edge in edges {
                run::spend(16);
                let same_effect = merged.entry((edge.outputs.clone(), classes[edge.target]));
                same_effect.and_modify(|guard| *guard = &*guard | &edge.guard).or_insert_with(|| edge.guard.clone());
            }
            *numbers.entry(merged).or_insert_with_key(|merged| {
                let edges = merged.clone().into_iter();
                quotient.push(edges.map(|((outputs, target), guard)| Edge { guard, outputs, target }).collect());
                quotient.len() - 1
            })
        };
        classes = states.iter().map(&mut refine).collect();
        if std::mem::replace(&mut count, quotient.len()) == quotient.len() {
            return quotient;
        }
    }
}

/// Cubes whose union is `function`, from none of which a literal can be dropped.
fn prime_cover(function: &Bdd) -> Vec<Vec<(Var, bool)>> {
    let (mut rest, mut cover) = (function.clone(), Vec::new());
    while let Some(mut cube) = rest.pick() {
        for literal in cube.clone() {
            if Bdd::cube(cube.iter().copied().filter(|other| *other != literal)).is_subset_of(function) {
                cube.retain(|other| *other != literal);
            }
        }
        rest = rest.and_not(&Bdd::cube(cube.iter().copied()));
        cover.push(cube);
    }
    cover
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Simulation;

    const INPUTS: [Signal; 2] = [Signal(0), Signal(1)];

    fn random_module(random: &mut fastrand::Rng) -> Module {
        let mut circuit = Circuit::default();
        let latches: Vec<Lit> = (0..4).map(|_| circuit.latch(random.bool())).collect();
        let mut lits = [&latches[..], &INPUTS.map(|signal| circuit.input(signal))].concat();
        let mut pick = |lits: &[Lit]| lits[random.usize(..lits.len())].negated_if(random.bool());
        for _ in 0..8 {
            lits.push(circuit.ite(pick(&lits), pick(&lits), pick(&lits)));
        }
        latches.iter().for_each(|latch| circuit.set_next(*latch, pick(&lits)));
        circuit.outputs.push((Signal(2), pick(&lits)));
        Module::new("random", &circuit, &INPUTS, &[Signal(2)])
    }

    /// The output and the next state. Bit `i` of `letter` is signal `i`.
    fn step(machine: &Machine, state: usize, letter: u64) -> (bool, usize) {
        let holds = |cube: &Vec<(Signal, bool)>| cube.iter().all(|(it, value)| (letter >> it.0 & 1 == 1) == *value);
        let enabled: Vec<_> = machine.states[state].iter().filter(|edge| edge.guard.iter().any(holds)).collect();
        assert_eq!(enabled.len(), 1);
        (enabled[0].outputs[0], enabled[0].target)
    }

    fn are_distinguishable(machine: &Machine, first: usize, second: usize) -> bool {
        let (mut open, mut seen) = (vec![(first, second)], crate::collections::Set::default());
        while let Some((a, b)) = open.pop() {
            for (left, right) in (0..4).map(|letter| (step(machine, a, letter), step(machine, b, letter))) {
                if left.0 != right.0 {
                    return true;
                }
                open.extend(seen.insert((left.1, right.1)).then_some((left.1, right.1)));
            }
        }
        false
    }

    #[test]
    fn machines_run_as_their_circuits_do_and_are_minimal() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let module = random_module(&mut random);
            let machine = Machine::of(&module, Size::LISTABLE).unwrap();
            let (mut simulation, mut state) = (Simulation::new(&module.circuit), 0);
            for letter in (0..60).map(|_| random.u64(..4)) {
                simulation.step(|signal| letter >> signal.0);
                let (output, next) = step(&machine, state, letter);
                assert_eq!(output, simulation.value(module.circuit.outputs[0].1) & 1 == 1);
                state = next;
            }
            assert!((0..machine.states.len()).all(|a| (0..a).all(|b| are_distinguishable(&machine, a, b))));
        }
    }
}
