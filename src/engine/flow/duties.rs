//! Who answers for each conjunct of the guarantees.

use super::lasting::Lasting;
use crate::channel::Ports;
use crate::collections::{Map, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::Spec;

/// Signals past the declared ones, which a process's own circuit defines for its strategies.
#[derive(Clone, Copy)]
pub struct Internal<'a>(pub &'a Spec);

impl Internal<'_> {
    fn signal(self, block: usize, index: usize) -> Signal {
        Signal((block * self.0.signals.len() + index) as u32)
    }

    pub fn ports(self, wire: Signal) -> Ports {
        Ports { wire, data: self.signal(1, wire.index()), beat: self.signal(2, wire.index()) }
    }

    /// The turn of the party whose first output this is.
    pub fn turn(self, output: Signal) -> Signal {
        self.signal(3, output.index())
    }

    pub fn first_unused(self) -> u32 {
        self.signal(4, 0).0
    }
}

/// A conjunct, and the processes that answer for it. Several run one strategy in lockstep, on equal copies.
#[derive(Clone)]
pub struct Duty {
    pub team: Vec<usize>,
    /// The process in whose table it was written.
    pub table: Option<usize>,
    pub formula: Formula,
}

impl Duty {
    pub fn is_joint(&self) -> bool {
        self.team.len() > 1
    }

    /// Leaves the conjunct to one process, for which the others' outputs are inputs to follow.
    pub fn left_to_one(&self) -> Duty {
        let follower = self.table.filter(|own| self.team.contains(own)).or(self.team.last().copied());
        Duty { team: follower.into_iter().collect(), ..self.clone() }
    }
}

/// Each conjunct goes to the writers of its outputs. One over inputs alone is left to the final check.
pub fn duties(spec: &Spec) -> Vec<Duty> {
    let lasting = Lasting::under(&spec.assumption());
    let mut duties = Vec::new();
    for guarantee in &spec.guarantees {
        for formula in conjuncts(spec, &lasting.as_events(&guarantee.formula)) {
            let team = distinct(formula.signals().into_iter().filter_map(|signal| spec.writer(signal)));
            duties.extend((!team.is_empty()).then_some(Duty { team, table: guarantee.process, formula }));
        }
    }
    duties
}

/// Splits only for the sake of outputs: a condition on the inputs stays in one piece, so that it can travel as one.
fn conjuncts(spec: &Spec, formula: &Formula) -> Vec<Formula> {
    let mut acts: Map<&Formula, bool> = Map::default();
    for f in formula.subformulas() {
        let is_output = matches!(f.op(), Op::Atom(signal) if spec.writer(*signal).is_some());
        acts.insert(f, is_output || f.op().operands().any(|operand| acts[operand]));
    }
    let (first, mut conditions) = (spec.signals.len(), Vec::new());
    let is_condition = |f: &Formula| !acts[f] && f.as_const().is_none() && !matches!(f.op(), Op::Atom(_) | Op::Not(_));
    let abstracted = formula.replace(|f| {
        conditions.extend(is_condition(f).then(|| f.clone()));
        is_condition(f).then(|| Formula::atom(Signal((first + conditions.len() - 1) as u32)))
    });
    let condition = |signal: Signal| Some(conditions[signal.index().checked_sub(first)?].clone());
    abstracted.conjuncts().iter().map(|conjunct| conjunct.substitute(condition)).collect()
}
