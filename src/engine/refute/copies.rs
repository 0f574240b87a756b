//! The game of k copies: the environment plays k traces at once, against one player who sees them all but must give a
//! process equal outputs in two copies until it has read a difference. Any solution would win it for that player.

use super::wording;
use crate::circuit::Circuit;
use crate::collections::Set;
use crate::engine::Refutation;
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::{Semantics, Spec};
use crate::{game, verify};

/// The semantics of the environment's strategy.
pub fn opposite(semantics: Semantics) -> Semantics {
    if semantics == Semantics::Moore { Semantics::Mealy } else { Semantics::Moore }
}

pub fn refute(spec: &Spec, guarantee: &Formula, k: usize) -> Option<Refutation> {
    let specification = spec.assumption().implies(guarantee);
    let relevant = relevant_signals(spec, &specification);
    let copy = |signal: Signal, copy: usize| Signal(signal.0 + (copy * spec.signals.len()) as u32);
    let equal = |signals: &[Signal], i: usize, j: usize| {
        let signals = signals.iter().filter(|signal| relevant.contains(*signal));
        Formula::all(signals.map(|&signal| Formula::atom(copy(signal, i)).iff(&Formula::atom(copy(signal, j)))))
    };
    let pairs =
        (0..k).flat_map(|j| (0..j).flat_map(move |i| spec.processes.iter().map(move |process| (process, i, j))));
    let local = Formula::all(pairs.map(|(process, i, j)| {
        let (same_outputs, told_apart) = (equal(&process.writes, i, j), !equal(&process.reads, i, j));
        match spec.semantics {
            Semantics::Moore => told_apart.release(&same_outputs),
            Semantics::Mealy => same_outputs.weak_until(&told_apart),
        }
    }));
    let met: Vec<Formula> = (0..k).map(|j| specification.substitute(|it| Some(Formula::atom(copy(it, j))))).collect();
    let goal = local.implies(&!Formula::all(met.clone()));
    let inputs = spec.inputs().into_iter().filter(|signal| relevant.contains(signal));
    let inputs: Vec<Signal> = inputs.flat_map(|signal| (0..k).map(move |j| copy(signal, j))).collect();

    let strategy = game::synthesize(&goal, &inputs, &Circuit::default(), opposite(spec.semantics))?;
    verify::holds(&strategy, &[], &[goal]).ok()?;

    // A play shows the dilemma best if the processes meet the guarantees in all copies but one.
    let plays = (0..k).rev().map(|lost| Formula::all([&met[..lost], &met[lost + 1..]].concat()).and(&local));
    let play = plays.chain([local.clone()]).find_map(|play| verify::holds(&strategy, &[], &[!play]).err());
    let trace = |play: &Lasso, j: usize| {
        let signals = || (0..spec.signals.len() as u32).map(Signal);
        let letter = |step| signals().map(|signal| play.value(step, copy(signal, j))).collect();
        Lasso { letters: (0..play.letters.len()).map(letter).collect(), loop_start: play.loop_start }
    };
    let traces = play.filter(|_| k > 1).iter().flat_map(|play| (0..k).map(|j| trace(&play.lasso, j))).collect();
    Some(Refutation { reason: wording::with_copies(spec, guarantee, k), traces, environment: None })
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
