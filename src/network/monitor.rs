//! Whether a run can still go on to satisfy a formula, as a literal.

use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

/// False from the step on at which the signals so far violate `formula`. Eventualities count as met.
pub fn still_possible(gates: &mut Circuit, formula: &Formula) -> Lit {
    let parts = without_eventualities(&formula.simplified(), &mut Map::default()).conjuncts();
    let alive = has_not_failed(gates, &mut Translator::default(), &Formula::all(parts));
    gates.one_step_on(&[alive])[0]
}

/// A value for `output`: the `wanted` one, unless that is sure to violate `rules` in this step.
pub fn shield(gates: &mut Circuit, rules: &Formula, output: Signal, wanted: Lit) -> Lit {
    let alive = still_possible(gates, rules);
    let [not_low, not_high] = [false, true].map(|level| surely_fails(gates, alive, output, level));
    let allowed = gates.and(wanted, !not_high);
    gates.or(allowed, not_low)
}

/// A function of the latches alone: `alive` is false if `output` has this level, whatever the other signals are.
fn surely_fails(gates: &mut Circuit, alive: Lit, output: Signal, level: bool) -> Lit {
    let mut surely = Map::from_iter([(Lit::TRUE, Lit::TRUE), (Lit::FALSE, Lit::FALSE)]);
    for lit in gates.cone([alive], |_| false) {
        let [holds, fails] = match gates.node(lit) {
            Node::And(a, b) => [gates.and(surely[&a], surely[&b]), gates.or(surely[&!a], surely[&!b])],
            Node::Input(signal) if signal == output => [level, !level].map(Lit::constant),
            Node::Input(_) => [Lit::FALSE; 2],
            _ => [lit, !lit],
        };
        surely.extend([(lit, holds), (!lit, fails)]);
    }
    surely[&!alive]
}

/// A function of the latches, for a safety formula in negation normal form.
fn has_not_failed(gates: &mut Circuit, translator: &mut Translator, f: &Formula) -> Lit {
    match (f.op(), f.horizon()) {
        (Op::And(parts) | Op::Or(parts), _) => {
            let parts: Vec<Lit> = parts.iter().map(|part| has_not_failed(gates, translator, part)).collect();
            if matches!(f.op(), Op::And(_)) { gates.all(parts) } else { gates.any(parts) }
        }
        // The translator may give such a formula a monitor that only ever tells of its success.
        (_, Some(last)) => {
            let holds = gates.bounded_formula(f, |gates, signal, step| {
                let now = gates.input(signal);
                gates.delayed(now, (last - step) as usize)
            });
            let [is_due, is_over] = [last, last + 1].map(|step| gates.delayed(Lit::TRUE, step as usize));
            let fails = gates.all([is_due, !is_over, !holds]);
            !gates.earlier(fails)
        }
        _ => {
            let condition = translator.translate(gates, f);
            safety_part(gates, &condition)
        }
    }
}

/// Each `U` of a formula in negation normal form becomes `W`.
fn without_eventualities(f: &Formula, done: &mut Map<Formula, Formula>) -> Formula {
    if f.horizon().is_some() {
        return f.clone();
    }
    if let Some(known) = done.get(f) {
        return known.clone();
    }
    let result = match f.op() {
        Op::Xor(..) | Op::Not(_) => Formula::constant(true),
        Op::Until(hold, goal) => without_eventualities(hold, done).weak_until(&without_eventualities(goal, done)),
        _ => f.map_operands(|operand| without_eventualities(operand, done)),
    };
    done.insert(f.clone(), result.clone());
    result
}

fn safety_part(gates: &mut Circuit, condition: &Acceptance) -> Lit {
    match condition {
        Acceptance::Stays(lit) => *lit,
        Acceptance::And(parts) | Acceptance::Or(parts) => {
            let parts: Vec<Lit> = parts.iter().map(|part| safety_part(gates, part)).collect();
            if matches!(condition, Acceptance::And(_)) { gates.all(parts) } else { gates.any(parts) }
        }
        _ => Lit::TRUE,
    }
}
