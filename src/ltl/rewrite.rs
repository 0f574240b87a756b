//! Rewriting that every layer needs: substitution, negation normal form and splitting into conjuncts.

use super::{Formula, Op, Signal};
use crate::collections::{Map, Set, distinct};
use crate::run;

impl Formula {
    /// Replaces each outermost subformula for which `replacement` gives one.
    pub fn replace(&self, mut replacement: impl FnMut(&Formula) -> Option<Formula>) -> Formula {
        type Replacement<'a> = &'a mut dyn FnMut(&Formula) -> Option<Formula>;
        fn walk(f: &Formula, replacement: Replacement<'_>, done: &mut Map<Formula, Formula>) -> Formula {
            if let Some(result) = done.get(f) {
                return result.clone();
            }
            run::spend(8);
            let result = replacement(f).unwrap_or_else(|| f.map_operands(|operand| walk(operand, replacement, done)));
            done.insert(f.clone(), result.clone());
            result
        }
        walk(self, &mut replacement, &mut Map::default())
    }

    /// Replaces each signal for which `meaning` gives a formula.
    pub fn substitute(&self, mut meaning: impl FnMut(Signal) -> Option<Formula>) -> Formula {
        self.replace(|f| if let Op::Atom(signal) = f.op() { meaning(*signal) } else { None })
    }

    /// Pushes negations down to the atoms. An `Xor` stays, and passes a negation to its right operand.
    pub fn negation_normal_form(&self) -> Formula {
        fn walk(f: &Formula, negate: bool, done: &mut Map<(Formula, bool), Formula>) -> Formula {
            if let Some(result) = done.get(&(f.clone(), negate)) {
                return result.clone();
            }
            run::spend(8);
            let result = match (f.op(), negate) {
                (Op::Const(_) | Op::Atom(_), _) => f.negated_if(negate),
                (Op::Not(a), _) => walk(a, !negate, done),
                (Op::Xor(a, b), _) => walk(a, false, done).xor(&walk(b, negate, done)),
                (Op::And(parts), true) => Formula::any(parts.iter().map(|part| walk(part, true, done))),
                (Op::Or(parts), true) => Formula::all(parts.iter().map(|part| walk(part, true, done))),
                (Op::Until(a, b), true) => walk(a, true, done).release(&walk(b, true, done)),
                (Op::Release(a, b), true) => walk(a, true, done).until(&walk(b, true, done)),
                _ => f.map_operands(|operand| walk(operand, negate, done)),
            };
            done.insert((f.clone(), negate), result.clone());
            result
        }
        walk(self, false, &mut Map::default())
    }

    /// Formulas in negation normal form whose conjunction is this one. It splits under `G`, `X` and the right of `R`,
    /// and under a disjunction at its one operand that splits furthest, so the total size stays quadratic.
    pub fn conjuncts(&self) -> Vec<Formula> {
        fn split(f: &Formula, done: &mut Map<Formula, Vec<Formula>>) -> Vec<Formula> {
            if let Some(parts) = done.get(f) {
                return parts.clone();
            }
            let parts = match f.op() {
                Op::Const(true) => Vec::new(),
                Op::And(parts) => distinct(parts.iter().flat_map(|part| split(part, done))),
                Op::Next(steps, a) => split(a, done).iter().map(|part| part.next(*steps)).collect(),
                Op::Release(a, b) => split(b, done).iter().map(|part| a.release(part)).collect(),
                Op::Or(options) => {
                    let splits = options.iter().map(|option| split(option, done)).enumerate();
                    let (chosen, parts) = splits.max_by_key(|(_, parts)| parts.len()).unwrap_or_default();
                    let with = |part: &Formula| {
                        Formula::any(
                            options.iter().enumerate().map(|(i, o)| if i == chosen { part } else { o }).cloned(),
                        )
                    };
                    parts.iter().map(with).collect()
                }
                _ => vec![f.clone()],
            };
            run::spend(8 * parts.len() as u64);
            done.insert(f.clone(), parts.clone());
            parts
        }
        split(&self.negation_normal_form(), &mut Map::default())
    }

    /// The signals that occur outside any `X`, and those that occur under one.
    pub fn signals_now_and_later(&self) -> [Set<Signal>; 2] {
        let [mut now, mut later] = [Set::default(), Set::default()];
        self.replace(|f| {
            match f.op() {
                Op::Atom(signal) => now.extend([*signal]),
                Op::Next(_, operand) => later.extend(operand.signals()),
                _ => return None,
            }
            Some(f.clone())
        });
        [now, later]
    }

    /// The formula over signals `0, 1, ..` in order of first occurrence, and the signals that these stand for.
    /// Formulas that differ only in their signals' names get the same form.
    pub fn canonical(&self) -> (Formula, Vec<Signal>) {
        let signals = self.signals();
        let number: Map<Signal, u32> = signals.iter().copied().zip(0..).collect();
        (self.substitute(|signal| Some(Formula::atom(Signal(number[&signal])))), signals)
    }
}

#[cfg(test)]
mod tests {
    use super::super::random;
    use super::*;

    #[test]
    fn normal_form_and_conjuncts_keep_the_meaning() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (f, lasso) = (random::formula(&mut rng, 3, 4), random::lasso(&mut rng, 3));
            assert_eq!(lasso.satisfies(&f.negation_normal_form()), lasso.satisfies(&f), "{f:?}");
            assert_eq!(lasso.satisfies(&Formula::all(f.conjuncts())), lasso.satisfies(&f), "{f:?}");
        }
    }
}
