//! The top few operators of a formula, with a signal for each subformula below them.
//!
//! An equivalence between windows holds whatever those signals stand for, and the members of a family share one window.

use std::collections::VecDeque;

use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};

/// The laws that relate the temporal operators are no deeper than this.
const DEPTH: usize = 4;
/// A longer `X[k] a` stays below the window: the lassos are too short to tell it from its neighbours.
const MOST_STEPS: u32 = 2;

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
        is_suspect.then(|| Window { formula: root.replace(|part| names.get(part).map(named)), leaves })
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
