//! Links that are described inside the guarantees, as in `G (rx <-> tx) -> ...`.

use crate::collections::Set;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{Guarantee, Spec};

/// The game in which all such premises are assumed, if it has any. Its lanes are those of the real game at their best.
pub fn assumed(spec: &Spec) -> Option<Spec> {
    let guarantee = spec.guarantee().simplified();
    let faults = guarantee.subformulas().into_iter().filter(|f| is_fault(spec, f));
    let wires: Set<Signal> = faults.flat_map(Formula::signals).filter(|it| spec.writer(*it).is_some()).collect();
    let mut premises = Vec::new();
    let mut conclusion = |guarantee: &Guarantee| {
        Guarantee::new(without_premises(&wires, &guarantee.formula.simplified(), &mut premises), guarantee.process)
    };
    let guarantees = spec.guarantees.iter().map(&mut conclusion).collect();
    let assumptions = [&spec.assumptions[..], &premises].concat();
    let ideal = Spec { guarantees, assumptions, ..spec.clone() };
    // An output that the conclusions speak of too is a port, and what looked like a premise was an eventuality.
    let ports: Set<Signal> = ideal.guarantee().signals().into_iter().filter(|it| spec.writer(*it).is_some()).collect();
    let signals = Formula::all(premises).signals();
    let has_conclusions = ideal.guarantee().as_const().is_none();
    (has_conclusions && !signals.is_empty() && !signals.iter().any(|signal| ports.contains(signal))).then_some(ideal)
}

/// `f` is in negation normal form, where a premise `G p` is an option `F !p`.
fn without_premises(wires: &Set<Signal>, f: &Formula, premises: &mut Vec<Formula>) -> Formula {
    match f.op() {
        Op::Or(options) => {
            let is_excuse = |option: &&Formula| option.signals().iter().any(|signal| wires.contains(signal));
            let (excuses, rest): (Vec<&Formula>, Vec<&Formula>) = options.iter().partition(is_excuse);
            premises.extend(excuses.into_iter().map(|excuse| !excuse));
            Formula::any(rest.into_iter().cloned())
        }
        Op::And(_) => f.map_operands(|part| without_premises(wires, part, premises)),
        _ => f.as_always().map_or(f.clone(), |body| without_premises(wires, body, premises).always()),
    }
}

/// Whether `f` is an eventuality that relates an output to an input of another process.
fn is_fault(spec: &Spec, f: &Formula) -> bool {
    let signals = f.as_eventually().filter(|goal| goal.horizon().is_some()).map(Formula::signals).unwrap_or_default();
    let is_read_elsewhere = |writer: usize| {
        let others = spec.processes.iter().enumerate().filter(|(process, _)| *process != writer);
        others.flat_map(|(_, it)| &it.reads).any(|read| spec.writer(*read).is_none() && signals.contains(read))
    };
    signals.iter().filter_map(|signal| spec.writer(*signal)).any(is_read_elsewhere)
}
