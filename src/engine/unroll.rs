//! A formula on a finite word of literals, as gates.

use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op};
use crate::run;

/// A truth value that the unknown future may leave open.
#[derive(Clone, Copy)]
struct Bounds {
    must: Lit,
    may: Lit,
}

impl Bounds {
    const OPEN: Bounds = Bounds { must: Lit::FALSE, may: Lit::TRUE };

    fn exactly(lit: Lit) -> Bounds {
        Bounds { must: lit, may: lit }
    }

    fn negated_if(self, negate: bool) -> Bounds {
        if negate { Bounds { must: !self.may, may: !self.must } } else { self }
    }

    fn and(self, other: Bounds, gates: &mut Circuit) -> Bounds {
        Bounds { must: gates.and(self.must, other.must), may: gates.and(self.may, other.may) }
    }

    fn or(self, other: Bounds, gates: &mut Circuit) -> Bounds {
        Bounds { must: gates.or(self.must, other.must), may: gates.or(self.may, other.may) }
    }
}

/// Whether `formula` may hold on `word`, whose letters are indexed by signal.
///
/// With a `loop_start` the word is a lasso and the result is exact. Without, it is a prefix, and the result is false
/// only if every continuation violates the formula.
pub fn may_hold(gates: &mut Circuit, formula: &Formula, word: &[Vec<Lit>], loop_start: Option<usize>) -> Lit {
    let (steps, needed) = (word.len(), needed_steps(formula, word, loop_start));
    let mut rows: Map<&Formula, Vec<Bounds>> = Map::default();
    for f in formula.subformulas() {
        let Some(needed) = needed.get(f) else { continue };
        let at = |operand: &Formula, step: usize| match (rows.get(operand), position(step, steps, loop_start)) {
            (Some(row), Some(position)) => row[position],
            _ => Bounds::OPEN,
        };
        let mut later = loop_start.map_or(Bounds::OPEN, |_| Bounds::exactly(Lit::constant(is_release(f))));
        let mut row = vec![Bounds::OPEN; steps];
        // Once round the loop settles a fixpoint at its first position, and a full pass at the others.
        let first_pass = loop_start.filter(|_| matches!(f.op(), Op::Until(..) | Op::Release(..))).unwrap_or(steps);
        for t in (first_pass..steps).rev().chain((0..steps).rev()).filter(|t| needed[*t]) {
            run::spend(2 + f.op().operands().count() as u64);
            later = match f.op() {
                Op::Const(value) => Bounds::exactly(Lit::constant(*value)),
                Op::Atom(signal) => Bounds::exactly(word[t][signal.index()]),
                Op::Not(a) => at(a, t).negated_if(true),
                Op::And(parts) | Op::Or(parts) => {
                    let dual = matches!(f.op(), Op::Or(_));
                    let parts = parts.iter().map(|part| at(part, t).negated_if(dual));
                    let must = gates.all(parts.clone().map(|part| part.must));
                    Bounds { must, may: gates.all(parts.map(|part| part.may)) }.negated_if(dual)
                }
                Op::Xor(a, b) => {
                    let only_a = at(a, t).and(at(b, t).negated_if(true), gates);
                    only_a.or(at(b, t).and(at(a, t).negated_if(true), gates), gates)
                }
                Op::Next(ahead, a) => at(a, t + *ahead as usize),
                Op::Until(a, b) => at(a, t).and(later, gates).or(at(b, t), gates),
                Op::Release(a, b) => at(a, t).or(later, gates).and(at(b, t), gates),
            };
            row[t] = later;
        }
        rows.insert(f, row);
    }
    rows[formula][0].may
}

/// The letter of a word that stands for this step, if any.
fn position(step: usize, steps: usize, loop_start: Option<usize>) -> Option<usize> {
    if step < steps { Some(step) } else { loop_start.map(|start| start + (step - start) % (steps - start)) }
}

/// The steps at which each subformula matters. A long window behind a trigger that is known to be low does not.
fn needed_steps<'f>(formula: &'f Formula, word: &[Vec<Lit>], loop_start: Option<usize>) -> Map<&'f Formula, Vec<bool>> {
    let steps = word.len();
    let mut needed = Map::from_iter([(formula, (0..steps).map(|step| step == 0).collect::<Vec<bool>>())]);
    for f in formula.subformulas().into_iter().rev() {
        let Some(own) = needed.get_mut(f) else { continue };
        if matches!(f.op(), Op::Until(..) | Op::Release(..)) {
            let first = own.iter().position(|is_needed| *is_needed).unwrap_or(steps);
            own[first.min(loop_start.unwrap_or(steps))..].fill(true);
        }
        run::spend(1 + steps as u64 / 16);
        for step in (0..steps).filter(|step| own[*step]).collect::<Vec<_>>() {
            let ahead = if let Op::Next(ahead, _) = f.op() { *ahead as usize } else { 0 };
            let Some(then) = position(step + ahead, steps, loop_start) else { continue };
            let decisive = f.op().operands().find(|operand| decides(f, operand, &word[step]));
            for operand in f.op().operands().filter(|operand| decisive.is_none_or(|it| it == *operand)) {
                needed.entry(operand).or_insert_with(|| vec![false; steps])[then] = true;
            }
        }
    }
    needed
}

/// Whether `operand` is a literal that settles the conjunction or disjunction `f` on this letter.
fn decides(f: &Formula, operand: &Formula, letter: &[Lit]) -> bool {
    let value = |atom: &Formula| if let Op::Atom(signal) = atom.op() { Some(letter[signal.index()]) } else { None };
    let value = if let Op::Not(atom) = operand.op() { value(atom).map(|lit| !lit) } else { value(operand) };
    match f.op() {
        Op::And(_) => value == Some(Lit::FALSE),
        Op::Or(_) => value == Some(Lit::TRUE),
        _ => false,
    }
}

fn is_release(formula: &Formula) -> bool {
    matches!(formula.op(), Op::Release(..))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::{Signal, random};

    #[test]
    fn a_lasso_is_evaluated_exactly_and_a_good_prefix_is_never_rejected() {
        let (mut rng, mut rejected) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..3000 {
            let (formula, lasso) = (random::formula(&mut rng, 3, 4), random::lasso(&mut rng, 3));
            let letter = |step| (0..3).map(|signal| Lit::constant(lasso.value(step, Signal(signal)))).collect();
            let word: Vec<Vec<Lit>> = (0..12).map(letter).collect();
            let (gates, truth) = (&mut Circuit::default(), lasso.satisfies(&formula));
            let exact = may_hold(gates, &formula, &word[..lasso.letters.len()], Some(lasso.loop_start));
            assert_eq!(exact, Lit::constant(truth), "{formula:?}");
            if may_hold(gates, &formula, &word[..rng.usize(1..=12)], None) == Lit::FALSE {
                assert!(!truth, "{formula:?}");
                rejected += 1;
            }
        }
        assert!(rejected > 500);
    }
}
