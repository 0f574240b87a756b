//! A small circuit as a minimal state machine.

use std::collections::BTreeSet;

use super::Module;
use crate::bdd::{Function, Var};
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;
use crate::symbolic::{Mealy, MealyState};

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
    pub states: Vec<Vec<Edge>>,
}

/// A disjunction of conjunctions of inputs.
pub type Guard = Vec<Vec<(Signal, bool)>>;

pub struct Edge {
    pub guard: Guard,
    /// One for each of [`Machine::writes`].
    pub outputs: Vec<bool>,
    pub target: usize,
}

impl Machine {
    /// The minimal machine, or why it is refused.
    pub fn of(module: &Module, most: Size) -> Result<Machine, String> {
        let list = || {
            let machine = Mealy::of(&module.circuit, 16 * most.states)?.minimal();
            Some(machine.states.iter().map(|state| edges(state, &machine.inputs)).collect())
        };
        let states = run::with_fuel(MOST_FUEL.min(FUEL_PER_EDGE * most.edges as u64), list);
        let limit = format!("the limit is {} states and {} edges", most.states, most.edges);
        let states: Vec<Vec<Edge>> =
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
        let outputs = |edge: &Edge| {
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

/// One edge for each successor and each valuation of the outputs, sorted by those.
fn edges(state: &MealyState, inputs: &[(Var, Signal)]) -> Vec<Edge> {
    let named = |cube: Vec<(Var, bool)>| cube.iter().map(|(var, value)| (inputs[var.index()].1, *value)).collect();
    let mut edges = Vec::new();
    for (target, letters) in &state.successors {
        for (outputs, guard) in letters.cases(&state.outputs) {
            run::spend(256 + outputs.len() as u64);
            edges.push(Edge { guard: prime_cover(&guard).into_iter().map(named).collect(), outputs, target: *target });
        }
    }
    edges.sort_by(|a, b| (&a.outputs, a.target).cmp(&(&b.outputs, b.target)));
    edges
}

/// Cubes whose union is `function`, from none of which a literal can be dropped.
pub fn prime_cover(function: &Function) -> Vec<Vec<(Var, bool)>> {
    let (mut rest, mut cover) = (function.clone(), Vec::new());
    while let Some(mut cube) = rest.pick() {
        for literal in cube.clone() {
            if Function::cube(cube.iter().copied().filter(|other| *other != literal)).is_subset_of(function) {
                cube.retain(|other| *other != literal);
            }
        }
        rest = rest.and_not(&Function::cube(cube.iter().copied()));
        cover.push(cube);
    }
    cover
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Circuit, Lit, Simulation};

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
