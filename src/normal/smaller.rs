//! The search for a smaller formula with the same meaning: at most one operator over the formula's own parts.
//!
//! Logic synthesis calls this resubstitution.

use super::rows::{Row, Rows};
use crate::collections::distinct;
use crate::ltl::{Formula, Lasso, Op};
use crate::normal::tuning::{MOST_CANDIDATES, MOST_PROOFS, PROOF_FUEL, TEMPORAL_COST};
use crate::{run, verify};

type Part = (Formula, Row);

/// `formula` and the result are in negation normal form. Each proof that fails is counted in `misses`.
pub fn smaller(formula: &Formula, rows: &mut Rows, misses: &mut usize) -> Option<Formula> {
    let parts: Vec<Part> = parts(formula).into_iter().map(|part| (part.clone(), rows.of(&part))).collect();
    let target = rows.of(formula);
    let direct = combinations(&parts, target);
    let negated = combinations(&parts, !target).into_iter().map(|it| !it);
    let mut candidates = distinct(direct.into_iter().chain(negated).map(|it| it.negation_normal_form()));
    let limit = cost(formula);
    candidates.retain(|candidate| cost(candidate) < limit);
    candidates.sort_by_cached_key(cost);
    first_equivalent(formula, candidates, misses)
}

/// The constants, the proper subformulas, what is left of each `&&` and `||` without one of those, and all negations.
fn parts(formula: &Formula) -> Vec<Formula> {
    let all = formula.subformulas();
    let mut parts = vec![Formula::constant(true)];
    parts.extend(all.iter().copied().filter(|part| *part != formula).cloned());
    for junction in &all {
        let (Op::And(operands) | Op::Or(operands)) = junction.op() else { continue };
        let conjunction = matches!(junction.op(), Op::And(_));
        for other in &all {
            let taken = other.junction_operands(conjunction);
            if taken.iter().all(|operand| operands.contains(operand)) {
                parts.push(Formula::join(conjunction, operands.iter().filter(|it| !taken.contains(it)).cloned()));
            }
        }
    }
    distinct(parts.into_iter().flat_map(|part| [(!&part).negation_normal_form(), part]))
}

/// The parts that have the `target` row, alone or two under one of `&&`, `^`, `U` and `W`.
fn combinations(parts: &[Part], target: Row) -> Vec<Formula> {
    let mut found: Vec<Formula> = parts.iter().filter(|(_, row)| *row == target).map(|(it, _)| it.clone()).collect();
    // An operator over a part that has the row already would only add to the look-alikes.
    let parts: Vec<&Part> = parts.iter().filter(|(_, row)| *row != target && *row != !target).collect();
    for (place, (right, right_row)) in parts.iter().enumerate() {
        run::spend(4 * parts.len() as u64);
        if found.len() > MOST_CANDIDATES {
            break;
        }
        for (left, left_row) in &parts[..place] {
            found.extend((left_row.and(*right_row) == target).then(|| left.and(right)));
            found.extend((left_row.xor(*right_row) == target).then(|| left.xor(right)));
        }
        if right_row.implies(target) {
            for (left, left_row) in &parts {
                found.extend((left_row.until(*right_row) == target).then(|| left.until(right)));
                found.extend((left_row.weak_until(*right_row) == target).then(|| left.weak_until(right)));
            }
        }
    }
    found
}

fn cost(formula: &Formula) -> usize {
    let own = |part: &Formula| match part.op() {
        Op::Const(_) | Op::Not(_) => 0,
        Op::Until(left, _) | Op::Release(left, _) => TEMPORAL_COST + usize::from(left.as_const().is_none()),
        op => 1 + op.operands().count(),
    };
    formula.subformulas().into_iter().map(own).sum()
}

/// A trace that refutes one candidate usually refutes most of the others.
fn first_equivalent(formula: &Formula, candidates: Vec<Formula>, misses: &mut usize) -> Option<Formula> {
    let mut traces: Vec<Lasso> = Vec::new();
    for candidate in candidates {
        let difference = formula.xor(&candidate);
        if traces.iter().any(|trace| trace.satisfies(&difference)) {
            continue;
        }
        let answer = run::with_fuel(PROOF_FUEL, || verify::satisfiable(&difference));
        *misses += usize::from(answer != Some(None));
        match answer? {
            None => return Some(candidate),
            Some(_) if traces.len() + 1 == MOST_PROOFS => return None,
            Some(trace) => traces.push(trace),
        }
    }
    None
}
