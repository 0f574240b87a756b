//! Past operators. While a formula is read, each past subformula is a signal of its own. The finished formula is then
//! rewritten to speak of the future only, so that no engine, checker or export needs to know of the past.

mod clauses;
mod observe;
mod rewrite;

use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};

/// The signals that stand for past subformulas start here, far past the declared ones.
const FIRST: u32 = 1 << 30;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Operation {
    /// The formula held this many steps ago, and there was such a step.
    Ago(u32, Formula),
    /// The second held at some step, and the first at each step since.
    Since(Formula, Formula),
}

/// The past subformulas of a specification. Each comes after those within it.
#[derive(Default)]
pub struct Past {
    operations: Vec<Operation>,
    signals: Map<Operation, Signal>,
}

impl Past {
    fn stand_in(&mut self, operation: Operation) -> Formula {
        let fresh = Signal(FIRST + self.operations.len() as u32);
        let signal = *self.signals.entry(operation.clone()).or_insert(fresh);
        self.operations.extend((signal == fresh).then_some(operation));
        Formula::atom(signal)
    }

    fn operation(&self, signal: Signal) -> Option<&Operation> {
        self.operations.get(signal.0.checked_sub(FIRST)? as usize)
    }

    pub fn stands_for(&self, signal: Signal) -> bool {
        self.operation(signal).is_some()
    }

    pub fn is_in(&self, formula: &Formula) -> bool {
        !self.operations.is_empty() && formula.signals().into_iter().any(|signal| self.stands_for(signal))
    }

    /// The number of its subformulas, with those within past operators.
    fn size(&self, formula: &Formula) -> usize {
        let (mut seen, mut todo) = (Set::default(), vec![formula]);
        while let Some(f) = todo.pop() {
            if seen.insert(f) {
                todo.extend(self.operands(f));
            }
        }
        seen.len()
    }

    /// Those of its operator, or of the past operator that it stands for.
    fn operands<'a>(&'a self, formula: &'a Formula) -> Vec<&'a Formula> {
        let Op::Atom(signal) = formula.op() else { return formula.op().operands().collect() };
        match self.operation(*signal) {
            Some(Operation::Ago(_, a)) => vec![a],
            Some(Operation::Since(a, b)) => vec![a, b],
            None => Vec::new(),
        }
    }

    /// `Y`, `steps` times.
    pub fn ago(&mut self, steps: u32, formula: &Formula) -> Formula {
        match self.as_ago(formula) {
            _ if steps == 0 || formula.as_const() == Some(false) => formula.clone(),
            Some((more, inner)) => self.stand_in(Operation::Ago(steps + more, inner)),
            None => self.stand_in(Operation::Ago(steps, formula.clone())),
        }
    }

    /// The steps and the operand, if `formula` is `Y` some number of times.
    pub fn as_ago(&self, formula: &Formula) -> Option<(u32, Formula)> {
        let Op::Atom(signal) = formula.op() else { return None };
        let Operation::Ago(steps, inner) = self.operation(*signal)? else { return None };
        Some((*steps, inner.clone()))
    }

    pub fn since(&mut self, kept: &Formula, start: &Formula) -> Formula {
        if start.as_const().is_some() || kept.as_const() == Some(false) {
            return start.clone();
        }
        self.stand_in(Operation::Since(kept.clone(), start.clone()))
    }

    /// Changes the operands of every past subformula.
    pub fn change_operands(&mut self, change: impl Fn(&Formula) -> Formula) {
        for operation in &mut self.operations {
            *operation = match operation {
                Operation::Ago(steps, formula) => Operation::Ago(*steps, change(formula)),
                Operation::Since(kept, start) => Operation::Since(change(kept), change(start)),
            };
        }
        self.signals = self.operations.iter().cloned().zip((FIRST..).map(Signal)).collect();
    }
}
