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
    let steps = word.len();
    let mut rows: Map<&Formula, Vec<Bounds>> = Map::default();
    for f in formula.subformulas() {
        let at = |operand: &Formula, step: usize| match loop_start {
            _ if step < steps => rows[operand][step],
            Some(start) => rows[operand][start + (step - start) % (steps - start)],
            None => Bounds::OPEN,
        };
        let mut later = loop_start.map_or(Bounds::OPEN, |_| Bounds::exactly(Lit::constant(is_release(f))));
        let mut row = vec![Bounds::OPEN; steps];
        // Once round the loop settles a fixpoint at its first position, and a full pass at the others.
        let first_pass = loop_start.filter(|_| matches!(f.op(), Op::Until(..) | Op::Release(..))).unwrap_or(steps);
        for t in (first_pass..steps).rev().chain((0..steps).rev()) {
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
