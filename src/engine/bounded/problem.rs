//! What the attempts at all sizes share.

use super::environment::Environment;
use super::machine::{MOST_OPEN_BITS, Machine, Size};
use crate::automata::Buchi;
use crate::collections::Set;
use crate::ltl::Signal;
use crate::run;
use crate::spec::{Semantics, Spec};

/// A window with more bits has too many values to learn one by one.
const MOST_WINDOW_BITS: usize = 12;
/// The automaton is of use only where the input letters can be spelled out.
const MOST_INPUTS: usize = 16;
const FUEL_FOR_THE_AUTOMATON: u64 = 1 << 21;

pub struct Problem<'a> {
    pub spec: &'a Spec,
    pub environment: Environment,
    /// Accepts the runs that violate the specification. `None` if it is too large.
    pub automaton: Option<Buchi>,
    /// The inputs that a formula mentions. A solution need not read the others.
    pub inputs: Vec<Signal>,
    /// The processes, in Mealy semantics each after those whose wires it reads.
    pub order: Vec<usize>,
    reads: Vec<Vec<Signal>>,
    guaranteed: Set<Signal>,
}

impl<'a> Problem<'a> {
    pub fn new(spec: &'a Spec) -> Result<Problem<'a>, String> {
        if !spec.observer.outputs.is_empty() {
            return Err("bounded synthesis needs formulas, and this game is an automaton".into());
        }
        let violation = spec.assumption().and(&!spec.guarantee());
        let mentioned = Set::from_iter([spec.assumption().signals(), spec.guarantee().signals()].concat());
        let matters = |signal: &Signal| spec.writer(*signal).is_some() || mentioned.contains(signal);
        let inputs: Vec<Signal> = spec.inputs().into_iter().filter(matters).collect();
        let automaton = || run::with_fuel(FUEL_FOR_THE_AUTOMATON, || Buchi::new(&violation.simplified()));
        Ok(Problem {
            spec,
            environment: Environment::new(spec),
            automaton: (inputs.len() <= MOST_INPUTS).then(automaton).flatten(),
            inputs,
            order: writers_first(spec),
            reads: spec.processes.iter().map(|it| it.reads.iter().copied().filter(matters).collect()).collect(),
            guaranteed: spec.guarantee().signals().into_iter().collect(),
        })
    }

    /// How many of the signals that `process` reads can depend on outputs.
    pub fn open_bits(&self, process: usize) -> usize {
        let is_open = |signal: &&Signal| self.spec.writer(**signal).is_some() || self.environment.bends(**signal);
        self.reads[process].iter().filter(is_open).count()
    }

    /// Each process's size under `bound`, with windows that it can afford and has a use for.
    pub fn sizes(&self, bound: Size) -> Vec<Size> {
        let size = |process: usize| {
            let letters = MOST_OPEN_BITS / self.open_bits(process).max(1);
            let letters = letters.min(MOST_WINDOW_BITS.checked_div(self.reads[process].len()).unwrap_or(0));
            let most = letters.saturating_sub(usize::from(self.spec.semantics == Semantics::Mealy));
            let window =
                |kind: usize| if self.writes(process)[kind].is_empty() { 0 } else { most.min(bound.windows[kind]) };
            Size { windows: [0, 1].map(window), ..bound }
        };
        (0..self.reads.len()).map(size).collect()
    }

    /// The outputs that a guarantee mentions, and the others.
    fn writes(&self, process: usize) -> [Vec<Signal>; 2] {
        let writes = self.spec.processes[process].writes.iter().copied();
        <[_; 2]>::from(writes.partition(|signal| self.guaranteed.contains(signal)))
    }

    pub fn machines(&self, sizes: &[Size]) -> Vec<Machine> {
        let machine = |it: usize| Machine::new(self.reads[it].clone(), self.writes(it), sizes[it], self.spec.semantics);
        (0..sizes.len()).map(machine).collect()
    }
}

fn writers_first(spec: &Spec) -> Vec<usize> {
    fn visit(spec: &Spec, process: usize, seen: &mut Set<usize>, order: &mut Vec<usize>) {
        if seen.insert(process) {
            let writers = spec.processes[process].reads.iter().filter_map(|signal| spec.writer(*signal));
            writers.for_each(|writer| visit(spec, writer, seen, order));
            order.push(process);
        }
    }
    let (mut seen, mut order) = (Set::default(), Vec::new());
    (0..spec.processes.len()).for_each(|process| visit(spec, process, &mut seen, &mut order));
    order
}
