//! The formulas of a game, cut into their smallest parts.

use super::{Definitions, ghosts};
use crate::circuit::{Circuit, compose};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// One conjunct of a guarantee.
pub struct Duty {
    pub formula: Formula,
    /// The index of that guarantee, and the process in whose table it stands.
    pub guarantee: usize,
    pub table: Option<usize>,
    /// The outputs of open processes that it depends on, directly, through given circuits or through `effects`.
    pub outputs: Vec<Signal>,
    pub writers: Vec<usize>,
    /// If it mentions no output: its inputs that assumptions tie to the outputs of one process, each with that process.
    pub effects: Vec<(Signal, usize)>,
}

impl Duty {
    /// Whether some process has a say in `signal`.
    pub fn answers_for(&self, signal: Signal) -> bool {
        self.outputs.contains(&signal) || self.effects.iter().any(|(effect, _)| *effect == signal)
    }

    /// The one process that should see to it: that of its table, or else the last of those that move last in it.
    pub fn owner(&self, spec: &Spec) -> Option<usize> {
        let body = self.formula.as_always().unwrap_or(&self.formula);
        let movers = latest_signals(body).into_iter().filter_map(|signal| spec.writer(signal));
        let mover = movers.filter(|mover| self.writers.contains(mover)).max();
        self.table.filter(|table| self.writers.contains(table)).or(mover).or(self.writers.iter().copied().max())
    }
}

/// The conjuncts, with `F G (a && b)` as `F G a` and `F G b`.
fn smallest_parts(formula: &Formula) -> Vec<Formula> {
    let apart = |part: &Formula| {
        let parts = part.as_eventually()?.as_always()?.junction_operands(true);
        Some(Formula::all(parts.iter().map(|it| it.always().eventually())))
    };
    formula.replace(apart).conjuncts()
}

/// Those at the last step of a formula with a bounded horizon, and all those of any other.
fn latest_signals(f: &Formula) -> Vec<Signal> {
    let mut stack = vec![f];
    let (mut seen, mut signals) = (Set::default(), Vec::new());
    while let Some(part) = stack.pop() {
        let furthest = part.op().operands().map(Formula::horizon).max().flatten();
        match part.horizon() {
            None | Some(0) => signals.extend(part.signals()),
            _ => stack.extend(part.op().operands().filter(|it| it.horizon() == furthest && seen.insert(*it))),
        }
    }
    signals
}

pub struct Duties {
    pub all: Vec<Duty>,
    /// Computes the signals that neither a process nor the environment is free to choose.
    pub world: Circuit,
    /// The outputs that are built as written. Like those of given circuits, they make no duties.
    pub definitions: Definitions,
    pub assumptions: Vec<Formula>,
    /// For each signal, the assumptions that mention it.
    mentions: Map<Signal, Vec<usize>>,
    /// The outputs that a formula or a given circuit depends on.
    bound: Set<Signal>,
}

impl Duties {
    pub fn new(spec: &Spec) -> Duties {
        Duties::beside(spec, Definitions::default())
    }

    /// The duties that are left once the defined outputs are built. `None` if there are no such outputs.
    pub fn beyond_definitions(spec: &Spec) -> Option<Duties> {
        let conjuncts: Vec<Formula> = spec.guarantees.iter().flat_map(|it| smallest_parts(&it.formula)).collect();
        let definitions = Definitions::of(spec, &conjuncts);
        (!definitions.rules.is_empty()).then(|| Duties::beside(spec, definitions))
    }

    fn beside(spec: &Spec, definitions: Definitions) -> Duties {
        let world = compose([&spec.observer, &ghosts::model(spec)]).unwrap_or_else(|_| spec.observer.clone());
        let given = spec.processes.iter().filter_map(|process| process.given.as_ref());
        let fixed = compose(given.chain([&world, &definitions.circuit])).unwrap_or_default();
        let causes: Map<Signal, Vec<Signal>> =
            fixed.outputs.iter().map(|&(signal, lit)| (signal, fixed.signals_behind([lit]))).collect();
        let outputs_behind = |formula: &Formula| {
            let sources = formula.signals().into_iter().flat_map(|it| causes.get(&it).cloned().unwrap_or(vec![it]));
            distinct(sources.filter(|signal| spec.writer(*signal).is_some()))
        };

        let (assumptions, mut mentions) = (spec.assumption().conjuncts(), Map::<Signal, Vec<usize>>::default());
        for (index, assumption) in assumptions.iter().enumerate() {
            assumption.signals().into_iter().for_each(|signal| mentions.entry(signal).or_default().push(index));
        }
        let writers_of = |outputs: &[Signal]| distinct(outputs.iter().filter_map(|output| spec.writer(*output)));
        let tied_to = |input: Signal| {
            distinct(mentions.get(&input).into_iter().flatten().flat_map(|index| outputs_behind(&assumptions[*index])))
        };

        let rules: Set<Formula> = definitions.rules.values().flatten().cloned().collect();
        let mut all = Vec::new();
        for (guarantee, written) in spec.guarantees.iter().enumerate() {
            for formula in smallest_parts(&written.formula).into_iter().filter(|part| !rules.contains(part)) {
                let (mut outputs, mut effects) = (outputs_behind(&formula), Vec::new());
                for input in if outputs.is_empty() { formula.signals() } else { Vec::new() } {
                    let tied = tied_to(input);
                    if let [process] = writers_of(&tied)[..] {
                        effects.push((input, process));
                    }
                    outputs = distinct([outputs, tied].concat());
                }
                let writers = writers_of(&outputs);
                all.push(Duty { formula, guarantee, table: written.process, outputs, writers, effects });
            }
        }
        let mut bound: Set<Signal> = all.iter().flat_map(|duty| duty.outputs.iter().copied()).collect();
        bound.extend(definitions.circuit.inputs().map(|(signal, _)| signal));
        bound.extend(assumptions.iter().flat_map(outputs_behind).chain(causes.keys().copied()));
        Duties { all, world, definitions, assumptions, mentions, bound }
    }

    /// Whether an output may carry anything at all.
    pub fn is_free(&self, output: Signal) -> bool {
        !self.bound.contains(&output)
    }

    /// The assumptions on `signals`, and on the `visible` signals that those mention in turn.
    pub fn assumptions_on(&self, mut signals: Vec<Signal>, visible: impl Fn(Signal) -> bool) -> Vec<Formula> {
        let (mut seen, mut found) = (Set::default(), Set::default());
        while let Some(signal) = signals.pop() {
            if visible(signal) && seen.insert(signal) {
                let new = self.mentions.get(&signal).into_iter().flatten().filter(|index| found.insert(**index));
                signals.extend(new.flat_map(|index| self.assumptions[*index].signals()));
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found.into_iter().map(|index| self.assumptions[index].clone()).collect()
    }
}
