//! The top few operators of a formula, with a signal for each subformula below them.
//!
//! An equivalence between windows holds whatever those signals stand for, and the members of a family share one window.

use std::collections::VecDeque;

use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};
use crate::normal::tuning::{DEPTH, MOST_STEPS};

/// Negates formulas in negation normal form, each once.
#[derive(Default)]
pub struct Negations(Map<Formula, Formula>);

impl Negations {
    pub fn of(&mut self, formula: &Formula) -> Formula {
        if let Some(negation) = self.0.get(formula) {
            return negation.clone();
        }
        let negation = match formula.op() {
            Op::Const(_) | Op::Atom(_) | Op::Not(_) => return !formula,
            Op::And(parts) => Formula::any(parts.iter().map(|part| self.of(part))),
            Op::Or(parts) => Formula::all(parts.iter().map(|part| self.of(part))),
            Op::Xor(a, b) => a.xor(&self.of(b)),
            Op::Next(steps, a) => self.of(a).next(*steps),
            Op::Until(a, b) => self.of(a).release(&self.of(b)),
            Op::Release(a, b) => self.of(a).until(&self.of(b)),
        };
        self.0.insert(formula.clone(), negation.clone());
        negation
    }
}

pub struct Window {
    /// Signal `i` stands for `leaves[i]`.
    pub formula: Formula,
    leaves: Vec<Formula>,
}

impl Window {
    /// The window with `room` for so many operands. `None` if nothing in it can be redundant, because no part occurs
    /// twice and no `U` or `R` is below another.
    pub fn of(root: &Formula, mut room: usize, negations: &mut Negations) -> Option<Window> {
        let mut seen = Set::default();
        let mut leaves = Vec::new();
        let mut names = Map::default();
        let mut is_suspect = false;
        let mut queue = VecDeque::from([(root, 0, false)]);
        while let Some((part, depth, is_below_temporal)) = queue.pop_front() {
            if !seen.insert(part.clone()) {
                is_suspect = true;
                continue;
            }
            let operands = part.op().operands().filter(|operand| operand.as_const().is_none());
            let width = part.op().operands().take(room + 1).count();
            let is_open = depth < DEPTH && width <= room && can_open(part);
            if part == root && !is_open {
                return None;
            }
            let negation = negations.of(part);
            seen.insert(negation.clone());
            if is_open {
                let is_temporal = matches!(part.op(), Op::Until(..) | Op::Release(..));
                is_suspect |= is_temporal && is_below_temporal;
                room -= width;
                queue.extend(operands.map(|operand| (operand, depth + 1, is_below_temporal || is_temporal)));
            } else {
                names.extend([(part.clone(), (leaves.len(), false)), (negation, (leaves.len(), true))]);
                leaves.push(part.clone());
            }
        }
        let named = |(leaf, negated): &(usize, bool)| Formula::atom(Signal(*leaf as u32)).negated_if(*negated);
        is_suspect.then(|| Window { formula: root.replace(|part| names.get(part).map(named)), leaves }.merged())
    }

    /// Operands of one `&&` or `||` that occur nowhere else become one leaf. Random lassos seldom satisfy a long `&&`.
    fn merged(self) -> Window {
        let signal = |part: &Formula| matches!(part.op(), Op::Atom(_) | Op::Not(_)).then(|| part.signals()[0]);
        let parts = self.formula.subformulas();
        let mut uses = vec![0; self.leaves.len()];
        let operands = parts.iter().filter(|part| signal(part).is_none()).flat_map(|part| part.op().operands());
        operands.filter_map(signal).for_each(|signal| uses[signal.index()] += 1);

        let mut leaves = self.leaves.clone();
        let mut merged: Map<&Formula, Formula> = Map::default();
        for part in parts {
            let mut result = part.map_operands(|operand| merged[operand].clone());
            if let Op::And(operands) | Op::Or(operands) = part.op() {
                let conjunction = matches!(part.op(), Op::And(_));
                let is_alone = |operand: &&Formula| signal(operand).is_some_and(|it| uses[it.index()] == 1);
                let alone: Vec<&Formula> = operands.iter().filter(is_alone).collect();
                if alone.len() > 1 {
                    let leaf = Formula::atom(Signal(leaves.len() as u32));
                    leaves.push(self.filled(&Formula::join(conjunction, alone.iter().copied().cloned())));
                    let replaced = |operand| if alone.contains(&operand) { &leaf } else { &merged[operand] };
                    result = Formula::join(conjunction, operands.iter().map(replaced).cloned());
                }
            }
            merged.insert(part, result);
        }
        let (formula, signals) = merged[&self.formula].canonical();
        Window { formula, leaves: signals.iter().map(|signal| leaves[signal.index()].clone()).collect() }
    }

    /// A formula over the window's signals, in the original terms.
    pub fn filled(&self, formula: &Formula) -> Formula {
        formula.substitute(|signal| Some(self.leaves[signal.index()].clone())).negation_normal_form()
    }
}

fn can_open(formula: &Formula) -> bool {
    match formula.op() {
        Op::Const(_) | Op::Atom(_) | Op::Not(_) => false,
        Op::Next(steps, _) => *steps <= MOST_STEPS,
        _ => true,
    }
}
