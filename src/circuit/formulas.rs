//! The Boolean operators of a formula, as gates.

use super::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

type Leaf<'a> = &'a mut dyn FnMut(&mut Circuit, &Formula, u32) -> Lit;

impl Circuit {
    /// `leaf` gives each atom, `U` and `R`, and is told the number of `X`s above it.
    pub fn formula(&mut self, formula: &Formula, mut leaf: impl FnMut(&mut Circuit, &Formula, u32) -> Lit) -> Lit {
        self.subformula(formula, 0, &mut leaf, &mut Map::default())
    }

    /// For a formula with a bounded horizon. `value` gives each signal at each step.
    pub fn bounded_formula(
        &mut self,
        formula: &Formula,
        mut value: impl FnMut(&mut Circuit, Signal, u32) -> Lit,
    ) -> Lit {
        self.formula(formula, |circuit, leaf, step| match leaf.op() {
            Op::Atom(signal) => value(circuit, *signal, step),
            _ => unreachable!("the horizon is bounded"),
        })
    }

    /// For a formula about one step, whose signals become inputs.
    pub fn proposition(&mut self, formula: &Formula) -> Lit {
        self.bounded_formula(formula, |circuit, signal, _| circuit.input(signal))
    }

    fn subformula(&mut self, f: &Formula, step: u32, leaf: Leaf, done: &mut Map<(Formula, u32), Lit>) -> Lit {
        if let Some(lit) = done.get(&(f.clone(), step)) {
            return *lit;
        }
        let lit = match f.op() {
            Op::Const(value) => Lit::constant(*value),
            Op::Atom(_) | Op::Until(..) | Op::Release(..) => leaf(self, f, step),
            Op::Next(steps, a) => self.subformula(a, step.saturating_add(*steps), leaf, done),
            op => {
                let lits: Vec<Lit> = op.operands().map(|operand| self.subformula(operand, step, leaf, done)).collect();
                match op {
                    Op::And(_) => self.all(lits),
                    Op::Or(_) => self.any(lits),
                    Op::Xor(..) => self.xor(lits[0], lits[1]),
                    _ => !lits[0],
                }
            }
        };
        done.insert((f.clone(), step), lit);
        lit
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::random;

    #[test]
    fn the_gates_compute_what_the_formula_means() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let (formula, lasso) = (random::formula(&mut rng, 3, 4), random::lasso(&mut rng, 3));
            let truth = |_: &mut Circuit, leaf: &Formula, step| Lit::constant(lasso.satisfies(&leaf.next(step)));
            assert_eq!(Circuit::default().formula(&formula, truth), Lit::constant(lasso.satisfies(&formula)));
        }
    }
}
