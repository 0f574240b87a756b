//! Making a formula's game smaller before any automaton is built: fixing signals, and splitting it into independent games.

use super::context::given_its_invariants;
use crate::collections::{Map, connected};
use crate::ltl::{Formula, Op, Signal};

/// Fixes each signal that has one polarity to the value that its owner prefers, and returns those values too.
/// `is_own` tells whether the player owns a signal; `None` if it must be left alone.
pub fn without_unate_signals(
    formula: &Formula,
    is_own: impl Fn(Signal) -> Option<bool>,
) -> (Formula, Map<Signal, bool>) {
    let (mut rest, mut fixed) = (formula.simplified_with_weak_untils(), Map::default());
    let in_context = given_its_invariants(&rest);
    if in_context != rest {
        rest = in_context.simplified();
    }
    loop {
        let preferred = |(signal, helps)| Some((signal, helps == is_own(signal)?));
        let values: Map<Signal, bool> = unate_signals(&rest).into_iter().filter_map(preferred).collect();
        if values.is_empty() {
            return (rest, fixed);
        }
        rest = rest.substitute(|signal| values.get(&signal).copied().map(Formula::constant)).simplified();
        fixed.extend(values);
    }
}

/// The signals that occur with one polarity only, each with the value that helps the formula.
fn unate_signals(formula: &Formula) -> Vec<(Signal, bool)> {
    // For each subformula, whether it occurs negatively and whether positively.
    let mut polarities: Map<&Formula, [bool; 2]> = Map::from_iter([(formula, [false, true])]);
    let mut unate = Vec::new();
    for f in formula.subformulas().into_iter().rev() {
        let [negative, positive] = polarities[f];
        let passed = match f.op() {
            Op::Not(_) => [positive, negative],
            Op::Xor(..) => [true, true],
            _ => [negative, positive],
        };
        for operand in f.op().operands() {
            let known = polarities.entry(operand).or_default();
            *known = [known[0] || passed[0], known[1] || passed[1]];
        }
        if let (Op::Atom(signal), true) = (f.op(), negative != positive) {
            unate.push((*signal, positive));
        }
    }
    unate
}

/// Formulas whose conjunction is `f`, no two of which depend on the same output. `outputs` tells those behind a signal.
pub fn independent_parts(f: &Formula, outputs: &impl Fn(Signal) -> Vec<Signal>) -> Vec<Formula> {
    let behind = |f: &Formula| f.signals().into_iter().flat_map(outputs).collect::<Vec<_>>();
    match f.op() {
        Op::And(parts) => {
            let parts: Vec<Formula> = parts.iter().flat_map(|part| independent_parts(part, outputs)).collect();
            let groups = connected(parts.iter().map(behind));
            if groups.len() == 1 {
                return vec![f.clone()];
            }
            groups.into_iter().map(|group| Formula::all(group.into_iter().map(|i| parts[i].clone()))).collect()
        }
        Op::Next(steps, a) => independent_parts(a, outputs).iter().map(|part| part.next(*steps)).collect(),
        Op::Release(a, b) if behind(a).is_empty() => {
            independent_parts(b, outputs).iter().map(|part| a.release(part)).collect()
        }
        Op::Or(options) => match options.iter().cloned().partition::<Vec<_>, _>(|option| behind(option).is_empty()) {
            (premises, only) if only.len() == 1 => {
                let (premise, parts) = (Formula::any(premises), independent_parts(&only[0], outputs));
                parts.iter().map(|part| premise.or(part)).collect()
            }
            _ => vec![f.clone()],
        },
        _ => vec![f.clone()],
    }
}
