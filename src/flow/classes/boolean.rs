//! The Boolean structure of formulas, above their temporal operators: as gates, from BDDs, and cut into groups.

use std::hash::Hash;

use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op};

/// The value that a formula with a horizon had that many steps ago, which is known by now. False before that.
pub fn past_value(circuit: &mut Circuit, formula: &Formula) -> Lit {
    let horizon = formula.horizon().expect("the formula has a horizon");
    let value = circuit.formula(formula, |circuit, atom, offset| {
        let input = circuit.input(atom.signals()[0]);
        circuit.delayed(input, (horizon - offset) as usize)
    });
    let known = circuit.since_step(horizon.into());
    circuit.and(known, value)
}

pub fn formula_of(function: &Function, meaning: impl Fn(Var) -> Formula) -> Formula {
    function.fold(Formula::constant, |var, low, high| {
        let test = meaning(var);
        match (low.as_const(), high.as_const()) {
            (_, Some(true)) => test.or(low),
            (Some(true), _) => test.implies(high),
            _ => test.and(high).or(&(!test).and(low)),
        }
    })
}

impl Formula {
    /// Replaces each outermost subformula that has a key. Operands of one `&&` or `||` with the same key go together.
    pub fn replace_groups<K: Eq + Hash>(
        &self,
        key: impl Fn(&Formula) -> Option<K>,
        mut replacement: impl FnMut(&Formula, K) -> Formula,
    ) -> Formula {
        let mut done: Map<Formula, Formula> = Map::default();
        let mut stack = vec![self];
        while let Some(&f) = stack.last() {
            let pending: Vec<&Formula> =
                f.op().operands().filter(|it| key(it).is_none() && !done.contains_key(*it)).collect();
            let result = match (key(f), f.op()) {
                _ if done.contains_key(f) => done[f].clone(),
                (Some(key), _) => replacement(f, key),
                _ if !pending.is_empty() => {
                    stack.extend(pending.into_iter().rev());
                    continue;
                }
                (None, Op::And(parts) | Op::Or(parts)) => {
                    let join = |parts: Vec<Formula>| {
                        if let Op::And(_) = f.op() { Formula::all(parts) } else { Formula::any(parts) }
                    };
                    let mut groups: Map<K, Vec<Formula>> = Map::default();
                    parts.iter().for_each(|part| {
                        key(part).into_iter().for_each(|key| groups.entry(key).or_default().push(part.clone()))
                    });
                    let replaced = parts.iter().filter_map(|part| match key(part) {
                        Some(key) => groups.remove(&key).map(|group| replacement(&join(group), key)),
                        None => Some(done[part].clone()),
                    });
                    join(replaced.collect())
                }
                _ => f.map_operands(|it| key(it).map_or_else(|| done[it].clone(), |key| replacement(it, key))),
            };
            crate::run::spend(8);
            done.insert(f.clone(), result);
            stack.pop();
        }
        done[self].clone()
    }

    /// The subformulas that share nothing with the rest. Moving them about cannot spoil a variable order.
    pub fn private_subformulas(&self) -> Set<Formula> {
        let (all, mut parents) = (self.subformulas(), Map::<&Formula, usize>::default());
        all.iter().flat_map(|f| f.op().operands()).for_each(|operand| *parents.entry(operand).or_default() += 1);
        let mut private = Set::default();
        for f in all {
            let alone = parents.get(f).is_none_or(|count| *count == 1);
            if f.as_const().is_some() || alone && f.op().operands().all(|operand| private.contains(operand)) {
                private.insert(f.clone());
            }
        }
        private
    }

    /// Replaces each atom, `U` and `R` that is below Boolean operators and `X` alone. `leaf` is told of the `X`s.
    pub fn replace_leaves(&self, mut leaf: impl FnMut(&Formula, u32) -> Formula) -> Formula {
        type Leaf<'a> = &'a mut dyn FnMut(&Formula, u32) -> Formula;
        fn walk(f: &Formula, offset: u32, leaf: Leaf<'_>) -> Formula {
            f.replace(|f| match f.op() {
                Op::Atom(_) | Op::Until(..) | Op::Release(..) => Some(leaf(f, offset)),
                Op::Next(steps, a) => Some(walk(a, offset.saturating_add(*steps), leaf)),
                _ => None,
            })
        }
        walk(self, 0, &mut leaf)
    }
}
