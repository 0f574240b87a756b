//! Whether a run can still go on to satisfy a formula, as a literal.

use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

/// False from the step on at which the signals so far violate `formula`. Eventualities count as met.
pub fn still_possible(gates: &mut Circuit, formula: &Formula) -> Lit {
    let parts = without_eventualities(&formula.simplified(), &mut Map::default()).conjuncts();
    let alive = has_not_failed(gates, &mut Translator::default(), &Formula::all(parts));
    gates.one_step_on(&[alive])[0]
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
            let holds = gates_of(gates, f, &mut |gates, signal, step| {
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

/// A formula with a bounded horizon, where `leaf` gives each signal at each step.
pub fn gates_of(gates: &mut Circuit, f: &Formula, leaf: &mut dyn FnMut(&mut Circuit, Signal, u32) -> Lit) -> Lit {
    type Leaf<'a> = &'a mut dyn FnMut(&mut Circuit, Signal, u32) -> Lit;
    fn walk(gates: &mut Circuit, f: &Formula, step: u32, leaf: Leaf, done: &mut Map<(Formula, u32), Lit>) -> Lit {
        if let Some(lit) = done.get(&(f.clone(), step)) {
            return *lit;
        }
        let ahead = if let Op::Next(ahead, _) = f.op() { *ahead } else { 0 };
        let parts: Vec<Lit> = f.op().operands().map(|part| walk(gates, part, step + ahead, leaf, done)).collect();
        let lit = match f.op() {
            Op::Const(value) => Lit::constant(*value),
            Op::Atom(signal) => leaf(gates, *signal, step),
            Op::Not(_) => !parts[0],
            Op::Next(..) => parts[0],
            Op::And(_) => gates.all(parts),
            Op::Or(_) => gates.any(parts),
            Op::Xor(..) => gates.xor(parts[0], parts[1]),
            Op::Until(..) | Op::Release(..) => unreachable!("the horizon is bounded"),
        };
        done.insert((f.clone(), step), lit);
        lit
    }
    walk(gates, f, 0, leaf, &mut Map::default())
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
