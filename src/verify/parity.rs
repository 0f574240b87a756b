//! Checks a circuit against a parity automaton whose states are listed. It shares no code with the explicit solver.
//!
//! The product of the two is listed state by state, with the letters of a step as a BDD. The circuit is right if no
//! cycle of the product has a highest priority of the wrong parity.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::{Counterexample, witness};
use crate::bdd::{Composition, Function, Manager};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, distinct, strongly_connected};
use crate::ltl::Lasso;
use crate::run;
use crate::spec::{ParityAutomaton, Spec};

/// The work allowed for each edge of the automaton and node of the circuit, and in any case. A circuit that remembers
/// much more than the automaton does is better left to the symbolic checker.
const FUEL_PER_PART: u64 = 1 << 12;
const LEAST_FUEL: u64 = 1 << 23;

/// An edge of the product.
struct Step {
    from: usize,
    to: usize,
    priority: usize,
    /// Over the signals that the circuit does not write.
    letters: Function,
}

/// The check of a process's circuit, whose ports are in order. `None` unless the game is a parity automaton and the
/// product small enough to list.
pub fn check(spec: &Spec, circuit: &Circuit) -> Option<Result<(), Counterexample>> {
    let replayed = |inputs: Lasso| {
        let system = compose([circuit, &spec.observer]).expect("the circuit does not read the observer");
        let lasso = witness::replay(&system, &inputs, spec.signals.len());
        assert!(!lasso.satisfies(&spec.guarantee()), "the automaton says what the guarantee does");
        Counterexample { lasso, guarantee: 0 }
    };
    Some(decides(spec.parity_automaton()?, circuit, true)?.map_err(replayed))
}

/// Whether the guarantee has this `value` on every run of `circuit`; `None` as for [`check`], or if it reads what it writes.
pub fn on_every_run(spec: &Spec, circuit: &Circuit, value: bool) -> Option<bool> {
    let automaton = spec.parity_automaton()?;
    let ports = || circuit.inputs().chain(circuit.outputs.iter().copied()).map(|(signal, _)| signal);
    let fits =
        ports().all(|signal| signal.index() < automaton.vars.len()) && distinct(ports()).len() == ports().count();
    Some(fits.then(|| decides(automaton, circuit, value))??.is_ok())
}

/// Whether `automaton` accepts every run of `circuit`, or with `accepted` false, rejects every one. If not, the free
/// signals of a run that shows it.
fn decides(automaton: &ParityAutomaton, circuit: &Circuit, accepted: bool) -> Option<Result<(), Lasso>> {
    let fuel = LEAST_FUEL + FUEL_PER_PART * (automaton.edge_count() + circuit.nodes().len()) as u64;
    let steps = run::with_fuel(fuel, || product(automaton, circuit))?;
    let arcs = steps.iter().enumerate().map(|(step, it)| Arc { from: it.from, to: it.to, priority: it.priority, step });
    let above_all = steps.iter().map(|step| step.priority + 1).max().unwrap_or(0);
    let is_wrong = |priority: usize| priority < above_all && priority.is_multiple_of(2) != accepted;
    Some(match wrong_cycle(arcs.collect(), 0, above_all, &is_wrong) {
        None => Ok(()),
        Some(step) => Err(lasso(automaton, &steps, &steps[step])),
    })
}

/// The steps that can be reached from state 0, sorted by their source.
fn product(automaton: &ParityAutomaton, circuit: &Circuit) -> Vec<Step> {
    let manager = Manager::fixed();
    let labels: Vec<Function> = automaton.labels.iter().map(|label| manager.import(label)).collect();
    let latches: Vec<_> = circuit.latches().collect();
    let mut values = Values { circuit, known: vec![None; circuit.nodes().len()], gates: Vec::new() };
    values.known[0] = Some(Function::constant(false));
    for (signal, lit) in circuit.inputs() {
        values.known[lit.index()] = Some(manager.literal(automaton.vars[signal.index()], true));
    }
    let mut reached: Vec<(usize, Vec<bool>)> = vec![(0, latches.iter().map(|latch| latch.2).collect())];
    let mut numbers = Map::from_iter([(reached[0].clone(), 0)]);
    let mut steps = Vec::new();
    let mut from = 0;
    while let Some((state, bits)) = reached.get(from).cloned() {
        values.enter(latches.iter().map(|latch| latch.0).zip(bits));
        let written = circuit.outputs.iter().map(|(signal, lit)| (automaton.vars[signal.index()], values.of(*lit)));
        let written: Composition = written.collect();
        let next: Vec<Function> = latches.iter().map(|latch| values.of(latch.1)).collect();
        for edge in &automaton.states[state] {
            for (bits, letters) in labels[edge.label].compose(&written).cases(&next) {
                run::spend(16 + bits.len() as u64);
                let to = *numbers.entry((edge.target, bits)).or_insert_with_key(|pair| {
                    reached.push(pair.clone());
                    reached.len() - 1
                });
                steps.push(Step { from, to, priority: edge.priority, letters });
            }
        }
        from += 1;
    }
    steps
}

/// The gates of a circuit in one state, as functions of its inputs.
struct Values<'a> {
    circuit: &'a Circuit,
    known: Vec<Option<Function>>,
    /// The gates that are known.
    gates: Vec<Lit>,
}

impl Values<'_> {
    fn enter(&mut self, state: impl Iterator<Item = (Lit, bool)>) {
        self.gates.drain(..).for_each(|gate| self.known[gate.index()] = None);
        state.for_each(|(latch, value)| self.known[latch.index()] = Some(Function::constant(value)));
    }

    fn get(&self, lit: Lit) -> Option<Function> {
        Some(self.known[lit.index()].as_ref()?.negated_if(lit.is_negated()))
    }

    /// A gate with one false operand never asks for the other, so a look-up table costs only its depth.
    fn of(&mut self, root: Lit) -> Function {
        let mut wanted = vec![root];
        while let Some(&lit) = wanted.last() {
            let (Node::And(a, b), None) = (self.circuit.node(lit), &self.known[lit.index()]) else {
                wanted.pop();
                continue;
            };
            run::spend(1);
            let value = match (self.get(a), self.get(b)) {
                (Some(a), Some(b)) => a & b,
                (Some(one), None) | (None, Some(one)) if one.is_false() => one,
                (first, _) => {
                    wanted.push(if first.is_none() { a } else { b });
                    continue;
                }
            };
            self.known[lit.index()] = Some(value);
            self.gates.push(lit);
        }
        self.get(root).expect("the root was wanted")
    }
}

/// A step, between vertices that may each stand for a strongly connected set of states.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    priority: usize,
    step: usize,
}

/// A step with a wrong priority that lies on a cycle with no higher one (King, Kupferman and Vardi, in time m log d).
///
/// Let priorities in from 0 upwards. Each of `arcs` first lies on a cycle when one of `low..=high` is let in.
fn wrong_cycle(mut arcs: Vec<Arc>, low: usize, high: usize, is_wrong: &impl Fn(usize) -> bool) -> Option<usize> {
    if low == high || arcs.is_empty() {
        return arcs.iter().find(|arc| arc.priority == low && is_wrong(low)).map(|arc| arc.step);
    }
    run::spend(8 * arcs.len() as u64);
    let mut numbers = Map::default();
    for end in arcs.iter_mut().flat_map(|arc| [&mut arc.from, &mut arc.to]) {
        let fresh = numbers.len();
        *end = *numbers.entry(*end).or_insert(fresh);
    }
    let middle = low.midpoint(high);
    let mut successors = vec![Vec::new(); numbers.len()];
    arcs.iter().filter(|arc| arc.priority <= middle).for_each(|arc| successors[arc.from].push(arc.to));
    let components = strongly_connected(&successors);
    let (early, late): (Vec<Arc>, Vec<Arc>) =
        arcs.into_iter().partition(|arc| arc.priority <= middle && components[arc.from] == components[arc.to]);
    let contracted = late.into_iter().map(|arc| Arc { from: components[arc.from], to: components[arc.to], ..arc });
    wrong_cycle(early, low, middle, is_wrong).or_else(|| wrong_cycle(contracted.collect(), middle + 1, high, is_wrong))
}

/// A way to `worst`, and a cycle through it with no higher priority.
fn lasso(automaton: &ParityAutomaton, steps: &[Step], worst: &Step) -> Lasso {
    let stem = path(steps, 0, worst.from, usize::MAX);
    let back = path(steps, worst.to, worst.from, worst.priority);
    let letter = |step: &Step| {
        let chosen = step.letters.pick().expect("a step has a letter");
        automaton.vars.iter().map(|var| chosen.binary_search(&(*var, true)).is_ok()).collect::<BitVec>()
    };
    Lasso { loop_start: stem.len(), letters: stem.into_iter().chain([worst]).chain(back).map(letter).collect() }
}

/// A shortest path with no priority above `most`. There must be one.
fn path(steps: &[Step], from: usize, to: usize, most: usize) -> Vec<&Step> {
    let mut entered_by: Map<usize, &Step> = Map::default();
    let mut queue = VecDeque::from([from]);
    while let Some(state) = queue.pop_front() {
        let leaving =
            steps[steps.partition_point(|step| step.from < state)..].iter().take_while(|step| step.from == state);
        for step in leaving.filter(|step| step.priority <= most && step.to != from) {
            entered_by.entry(step.to).or_insert_with(|| {
                queue.push_back(step.to);
                step
            });
        }
    }
    let last = entered_by.get(&to).copied();
    let mut path: Vec<&Step> = std::iter::successors(last, |step| entered_by.get(&step.from).copied()).collect();
    path.reverse();
    path
}
