//! An assumption `G (rx <-> tx)` is a wire. Built as one, it leaves the same runs, and no method has to keep to it.

use crate::circuit::{Circuit, compose};
use crate::collections::Set;
use crate::ltl::{Formula, Op, Signal};

/// `system`, writing also the inputs that `assumption` defines, and what is left of that.
/// `None` if there are none, or if one would depend on itself within a step.
pub fn connected(system: &Circuit, assumption: &Formula) -> Option<(Circuit, Formula)> {
    let mut written: Set<Signal> = system.outputs.iter().map(|(signal, _)| *signal).collect();
    let mut wires = Circuit::default();
    let mut is_built = |rule: &Formula| {
        let Some((signal, value)) = definition(rule, &written) else { return false };
        let value = wires.proposition(&value);
        wires.outputs.push((signal, value));
        written.insert(signal)
    };
    let mut rest = |part: &Formula| match part.as_always() {
        Some(kept) => {
            Formula::all(kept.junction_operands(true).iter().filter(|rule| !is_built(rule)).cloned()).always()
        }
        None => part.clone(),
    };
    let rest = Formula::all(assumption.junction_operands(true).iter().map(&mut rest));
    if wires.outputs.is_empty() { None } else { Some((compose([system, &wires]).ok()?, rest)) }
}

/// An input, and the formula about one step that `rule` says it equals.
fn definition(rule: &Formula, written: &Set<Signal>) -> Option<(Signal, Formula)> {
    let (inner, is_equal) = unsigned(rule);
    let (Op::Xor(a, b), Some(0)) = (inner.op(), rule.horizon()) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(side, value)| {
        let (side, is_negated) = unsigned(side);
        let Op::Atom(signal) = side.op() else { return None };
        let is_free = !written.contains(signal) && !value.signals().contains(signal);
        is_free.then(|| (*signal, value.negated_if(is_equal == is_negated)))
    })
}

pub fn unsigned(f: &Formula) -> (&Formula, bool) {
    if let Op::Not(inner) = f.op() { (inner, true) } else { (f, false) }
}
