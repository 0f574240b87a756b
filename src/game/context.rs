//! Simplifying a formula by its own invariants: beside `G p`, a proposition that contradicts `p` is false.

use crate::bdd::{Function, Manager, Var};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::run;

/// The work allowed for each subformula.
const FUEL_PER_SUBFORMULA: u64 = 256;

/// An equivalent of `formula`, which must be in negation normal form.
pub fn given_its_invariants(formula: &Formula) -> Formula {
    let fuel = FUEL_PER_SUBFORMULA * formula.subformulas().len() as u64;
    let nothing = [true; 2].map(Function::constant);
    run::with_fuel(fuel, || Simplifier::default().top(formula, &nothing)).unwrap_or_else(|| formula.clone())
}

/// What holds at every step, and at every step but the first.
type Facts = [Function; 2];

#[derive(Default)]
struct Simplifier {
    manager: Manager,
    functions: Map<Formula, Function>,
    vars: Map<Signal, Var>,
}

/// The operands of the body of `G` or, unless `conjunction`, of `F`.
fn body(f: &Formula, conjunction: bool) -> &[Formula] {
    let body = if conjunction { f.as_always() } else { f.as_eventually() };
    body.map_or(&[], |body| body.junction_operands(conjunction))
}

/// For `p` or `X p`: the number of steps, and the proposition `p`.
fn as_fact(f: &Formula) -> Option<(usize, &Formula)> {
    let (steps, proposition) = if let Op::Next(1, later) = f.op() { (1, later) } else { (0, f) };
    (proposition.horizon() == Some(0)).then_some((steps, proposition))
}

impl Simplifier {
    /// For a formula that speaks of step 0. In a disjunction, `F p` lets the other options suppose `G !p`.
    fn top(&mut self, f: &Formula, outer: &Facts) -> Formula {
        let (Op::And(parts) | Op::Or(parts), None) = (f.op(), f.horizon()) else {
            return self.below(f, 0, outer, &mut Map::default());
        };
        run::spend(parts.len() as u64);
        let conjunction = matches!(f.op(), Op::And(_));
        let mut facts = outer.clone();
        for (steps, proposition) in parts.iter().flat_map(|part| body(part, conjunction)).filter_map(as_fact) {
            let fact = self.function(proposition).negated_if(!conjunction);
            facts[steps..].iter_mut().for_each(|known| *known = &*known & &fact);
        }
        let mut done = Map::default();
        let mut simplified = Vec::new();
        for part in parts {
            let operands = body(part, conjunction);
            if operands.is_empty() {
                simplified.push(self.top(part, &facts));
                continue;
            }
            let unless_fact = |operand: &Formula| match as_fact(operand) {
                Some(_) => operand.clone(),
                None => self.below(operand, 0, &facts, &mut done),
            };
            let body = Formula::join(conjunction, operands.iter().map(unless_fact));
            simplified.push(if conjunction { body.always() } else { body.eventually() });
        }
        Formula::join(conjunction, simplified)
    }

    /// For a formula that speaks of step `from` or later ones.
    fn below(&mut self, f: &Formula, from: usize, facts: &Facts, done: &mut Map<(Formula, usize), Formula>) -> Formula {
        if facts[1].is_true() {
            return f.clone();
        }
        if let Some(known) = done.get(&(f.clone(), from)) {
            return known.clone();
        }
        run::spend(8);
        let result = if f.horizon() == Some(0) {
            let function = self.function(f);
            let settled = [false, true].into_iter().find(|value| !facts[from].intersects(&function.negated_if(*value)));
            settled.map_or_else(|| f.clone(), Formula::constant)
        } else {
            let from = from.max(usize::from(matches!(f.op(), Op::Next(..))));
            f.map_operands(|operand| self.below(operand, from, facts, done))
        };
        done.insert((f.clone(), from), result.clone());
        result
    }

    fn function(&mut self, proposition: &Formula) -> Function {
        if let Some(known) = self.functions.get(proposition) {
            return known.clone();
        }
        let operands: Vec<Function> = proposition.op().operands().map(|operand| self.function(operand)).collect();
        run::spend(4 * operands.len() as u64);
        let function = match proposition.op() {
            Op::Const(value) => Function::constant(*value),
            Op::Atom(signal) => {
                let fresh = Var::new(self.vars.len());
                self.manager.literal(*self.vars.entry(*signal).or_insert(fresh), true)
            }
            Op::Not(_) => !&operands[0],
            Op::And(_) => Function::all(operands),
            Op::Or(_) => Function::any(operands),
            Op::Xor(..) => &operands[0] ^ &operands[1],
            Op::Next(..) | Op::Until(..) | Op::Release(..) => unreachable!("the horizon is 0"),
        };
        self.functions.insert(proposition.clone(), function.clone());
        function
    }
}
