//! From a game to an easier one. Signals keep their numbers.

use super::{Flaw, Reduction, Source, ensure};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::{Guarantee, Process, Semantics, SignalKind, Spec};
use crate::verify;

impl Reduction {
    /// The easier game, unless the step is not a sound one for this game.
    pub fn apply(&self, spec: &Spec) -> Result<Spec, Flaw> {
        let easier = match self {
            Reduction::Keep(formulas) => return keep(spec, formulas),
            Reduction::Tie(ties) => tie(spec, ties)?,
            Reduction::Merge(names) => merge(spec, names)?,
        };
        ensure(spec.semantics == Semantics::Moore || is_acyclic(&easier), "a reduction closes a cycle within a step")?;
        Ok(without_own_reads(easier))
    }
}

fn keep(spec: &Spec, formulas: &[Formula]) -> Result<Spec, Flaw> {
    let guarantees: Vec<Formula> = spec.guarantees.iter().map(|guarantee| guarantee.formula.clone()).collect();
    let evident: Set<Formula> = spec.guarantee().conjuncts().into_iter().chain(guarantees.clone()).collect();
    let others: Vec<Formula> = formulas.iter().filter(|formula| !evident.contains(*formula)).cloned().collect();
    for formula in others {
        // Any of the guarantees will do as premises, and those about other signals would only slow the check down.
        let signals = Set::from_iter(formula.signals());
        let mut related: Vec<Formula> = spec.guarantee().conjuncts();
        related.retain(|part| part.signals().iter().all(|signal| signals.contains(signal)));
        let follows = |premises: &[Formula]| verify::holds(&spec.observer, premises, std::slice::from_ref(&formula));
        let is_implied = follows(&related).is_ok() || follows(&guarantees).is_ok();
        ensure(is_implied, "the proof uses a formula that does not follow from this game's guarantees")?;
    }
    let guarantees = formulas.iter().map(|formula| Guarantee::new(formula.clone(), None)).collect();
    Ok(Spec { guarantees, ..spec.clone() })
}

/// Whoever read a tied input reads its source, and can compute the input from that.
fn tie(spec: &Spec, ties: &[(Signal, Source)]) -> Result<Spec, Flaw> {
    let sources: Map<Signal, Source> = ties.iter().copied().collect();
    let kind = |signal: Signal| spec.signals.get(signal.index()).map(|info| info.kind);
    for (input, source) in ties {
        ensure(kind(*input) == Some(SignalKind::Input), "only inputs can be tied")?;
        let is_free =
            |signal| kind(signal).is_some_and(|it| it != SignalKind::Observed) && !sources.contains_key(&signal);
        ensure(source.signal.is_none_or(is_free), "an input is tied to a signal that is not free")?;
    }
    let formula = |formula: &Formula| formula.substitute(|signal| sources.get(&signal).map(|source| source.formula()));
    let source =
        |signal: Signal| sources.get(&signal).copied().unwrap_or(Source { signal: Some(signal), negated: false });
    let circuit = |original: &Circuit| {
        let mut tied = Circuit::default();
        tied.outputs = tied.embed(original, |tied, signal| {
            let Source { signal, negated } = source(signal);
            signal.map_or(Lit::FALSE, |signal| tied.input(signal)).negated_if(negated)
        });
        tied
    };
    let process = |process: &Process| Process {
        reads: distinct(process.reads.iter().filter_map(|signal| source(*signal).signal)),
        given: process.given.as_ref().map(circuit),
        ..process.clone()
    };
    Ok(Spec {
        processes: spec.processes.iter().map(process).collect(),
        assumptions: spec.assumptions.iter().map(formula).collect(),
        guarantees: spec
            .guarantees
            .iter()
            .map(|it| Guarantee { formula: formula(&it.formula), ..it.clone() })
            .collect(),
        observer: circuit(&spec.observer),
        ..spec.clone()
    })
}

fn merge(spec: &Spec, names: &[String]) -> Result<Spec, Flaw> {
    let (members, mut processes): (Vec<Process>, Vec<Process>) =
        spec.processes.iter().cloned().partition(|process| names.contains(&process.name));
    ensure(!names.is_empty() && members.len() == names.len(), "the game lacks a process that is to be merged")?;
    processes.push(Process {
        name: names[0].clone(),
        reads: distinct(members.iter().flat_map(|member| member.reads.iter().copied())),
        writes: members.iter().flat_map(|member| member.writes.iter().copied()).collect(),
        given: None,
        ..members[0].clone()
    });
    let mut merged = Spec { processes, ..spec.clone() };
    for (index, process) in merged.processes.iter().enumerate() {
        process.writes.iter().for_each(|signal| merged.signals[signal.index()].kind = SignalKind::Output(index));
    }
    merged.guarantees.iter_mut().for_each(|guarantee| guarantee.process = None);
    // The members' wires to each other formed no cycle before, and are now inside one circuit.
    Ok(without_own_reads(merged))
}

fn without_own_reads(mut spec: Spec) -> Spec {
    for (index, process) in spec.processes.iter_mut().enumerate() {
        process.reads.retain(|signal| spec.signals[signal.index()].kind != SignalKind::Output(index));
    }
    spec
}

/// Whether the processes have an order in which each reads only those before it.
fn is_acyclic(spec: &Spec) -> bool {
    let writers = |process: &Process| process.reads.iter().filter_map(|signal| spec.writer(*signal)).collect();
    has_no_cycle(&spec.processes.iter().map(writers).collect::<Vec<_>>())
}

/// Kahn's algorithm: nodes to which no edge leads are taken away, until none is left.
pub(super) fn has_no_cycle(successors: &[Vec<usize>]) -> bool {
    let mut entering = vec![0_usize; successors.len()];
    successors.iter().flatten().for_each(|node| entering[*node] += 1);
    let mut free: Vec<usize> = (0..successors.len()).filter(|node| entering[*node] == 0).collect();
    while let Some(node) = free.pop() {
        for &next in &successors[node] {
            entering[next] -= 1;
            free.extend((entering[next] == 0).then_some(next));
        }
    }
    entering.iter().all(|count| *count == 0)
}
