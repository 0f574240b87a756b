//! Whether a run can still go on to satisfy a formula, as a literal.

use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op};

/// False from the step on at which the signals so far violate `formula`. Eventualities count as met.
pub fn still_possible(gates: &mut Circuit, formula: &Formula) -> Lit {
    let mut translator = Translator::default();
    let parts = without_eventualities(&formula.simplified(), &mut Map::default()).conjuncts();
    let conditions: Vec<Acceptance> = parts.iter().map(|part| translator.translate(gates, part)).collect();
    let states: Vec<Lit> = conditions.iter().map(|condition| not_failed(gates, condition)).collect();
    let alive = gates.all(states);
    gates.one_step_on(&[alive])[0]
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

fn not_failed(gates: &mut Circuit, condition: &Acceptance) -> Lit {
    match condition {
        Acceptance::Stays(lit) => *lit,
        Acceptance::And(parts) | Acceptance::Or(parts) => {
            let parts: Vec<Lit> = parts.iter().map(|part| not_failed(gates, part)).collect();
            if matches!(condition, Acceptance::And(_)) { gates.all(parts) } else { gates.any(parts) }
        }
        _ => Lit::TRUE,
    }
}
