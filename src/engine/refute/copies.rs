//! The game of k copies: the environment plays k traces at once, against one player who sees them all but must give a
//! process equal outputs in two copies until it has read a difference. Any solution would win it for that player.

use super::wording;
use crate::circuit::Circuit;
use crate::collections::{Map, Set};
use crate::engine::Refutation;
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::{Semantics, Spec};
use crate::{game, run, verify};

/// The semantics of the environment's strategy.
pub fn opposite(semantics: Semantics) -> Semantics {
    if semantics == Semantics::Moore { Semantics::Mealy } else { Semantics::Moore }
}

/// Traces only illustrate a proof, so they may not cost much.
const FUEL_FOR_TRACES: u64 = 1 << 24;

/// The game as one formula, over k copies of every signal.
pub struct Copies<'a> {
    spec: &'a Spec,
    guarantee: &'a Formula,
    /// Inputs that the environment gives the value of another.
    merged: &'a Map<Signal, Signal>,
    inputs: Vec<Signal>,
    /// Each process acts alike in two copies for as long as it has read the same.
    local: Formula,
    /// For each copy: the assumptions imply the guarantee.
    met: Vec<Formula>,
}

fn in_copy(spec: &Spec, signal: Signal, copy: usize) -> Signal {
    Signal(signal.0 + (copy * spec.signals.len()) as u32)
}

impl<'a> Copies<'a> {
    pub fn new(spec: &'a Spec, guarantee: &'a Formula, merged: &'a Map<Signal, Signal>, k: usize) -> Copies<'a> {
        let leader = |input: Signal| merged.get(&input).copied().map(Formula::atom);
        let specification = spec.assumption().implies(guarantee).substitute(leader);
        let mut relevant = relevant_signals(spec, &specification);
        // An input may drop out of the formula by merging, and the processes still read it.
        relevant.extend(merged.values());
        let atom = |signal: Signal, copy: usize| Formula::atom(in_copy(spec, signal, copy));
        let equal = |signals: &[Signal], i: usize, j: usize| {
            let signals = signals.iter().filter(|signal| relevant.contains(*signal));
            Formula::all(signals.map(|&signal| atom(signal, i).iff(&atom(signal, j))))
        };
        let pairs = (0..k).flat_map(|j| (0..j).flat_map(move |i| spec.processes.iter().map(move |it| (it, i, j))));
        let local = Formula::all(pairs.map(|(process, i, j)| {
            let (same_outputs, told_apart) = (equal(&process.writes, i, j), !equal(&process.reads, i, j));
            match spec.semantics {
                Semantics::Moore => told_apart.release(&same_outputs),
                Semantics::Mealy => same_outputs.weak_until(&told_apart),
            }
        }));
        let met = (0..k).map(|copy| specification.substitute(|signal| Some(atom(signal, copy)))).collect();
        let inputs = spec.inputs().into_iter().filter(|signal| relevant.contains(signal));
        let inputs = inputs.flat_map(|signal| (0..k).map(move |copy| in_copy(spec, signal, copy))).collect();
        Copies { spec, guarantee, merged, inputs, local, met }
    }

    fn play(&self, wants_strategy: bool) -> game::Outcome {
        let (goal, semantics) = (self.local.implies(&!Formula::all(self.met.clone())), opposite(self.spec.semantics));
        game::decide(&goal, &self.inputs, &Circuit::default(), semantics, [false, wants_strategy])
    }

    /// A refutation without traces, if the environment wins.
    pub fn refute(&self) -> Option<Refutation> {
        let reason = || wording::with_copies(self.spec, self.guarantee, self.met.len());
        self.play(false).won.then(|| Refutation { reason: reason(), traces: Vec::new(), environment: None })
    }

    /// A play of the environment's winning strategy, if one is cheap to find.
    pub fn traces(&self) -> Vec<Lasso> {
        let (k, met) = (self.met.len(), &self.met);
        let find = || {
            let strategy = self.play(true).strategy?;
            // A play shows the dilemma best if the processes meet the guarantees in all copies but one.
            let plays = (0..k).rev().map(|lost| Formula::all([&met[..lost], &met[lost + 1..]].concat()));
            let mut plays = plays.chain([Formula::constant(true)]).map(|play| play.and(&self.local));
            Some(plays.find_map(|play| verify::holds(&strategy, &[], &[!play]).err())?.lasso)
        };
        let Some(play) = (k > 1).then(|| run::with_fuel(FUEL_FOR_TRACES, find)).flatten().flatten() else {
            return Vec::new();
        };
        let trace = |copy: usize| {
            let leader = |signal: Signal| self.merged.get(&signal).copied().unwrap_or(signal);
            let signals = || (0..self.spec.signals.len() as u32).map(|it| in_copy(self.spec, leader(Signal(it)), copy));
            let letter = |step| signals().map(|signal| play.value(step, signal)).collect();
            Lasso { letters: (0..play.letters.len()).map(letter).collect(), loop_start: play.loop_start }
        };
        (0..k).map(trace).collect()
    }
}

/// The signals that `formula` mentions, and the wires that lead to their writers. The other inputs stay false.
fn relevant_signals(spec: &Spec, formula: &Formula) -> Set<Signal> {
    let (mut relevant, mut writers, mut todo) = (Set::default(), Set::default(), formula.signals());
    while let Some(signal) = todo.pop() {
        relevant.insert(signal);
        if let Some(writer) = spec.writer(signal).filter(|writer| writers.insert(*writer)) {
            todo.extend(spec.processes[writer].reads.iter().filter(|signal| spec.writer(**signal).is_some()));
        }
    }
    relevant
}
