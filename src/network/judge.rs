//! Formulas on the finite runs of the bench.

use std::rc::Rc;

use super::{Ending, Waves};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};
use crate::run;

/// By step, the runs in which something may hold.
type Row = Rc<Vec<u64>>;

/// What lies beyond the end of a run counts in the formula's favour. But in a run that has [`Ending::Settled`], an
/// eventuality from the first half must have been met.
pub struct Judge<'a> {
    waves: &'a Waves,
    /// Eventualities from before this step are due.
    due: usize,
    /// The signals whose values are being tried out, and the formulas that mention one.
    tried: Map<Signal, Vec<u64>>,
    unsettled: &'a Set<Formula>,
    /// By formula, and whether it is negated.
    rows: Map<(Formula, bool), Row>,
    passing: Map<(Formula, bool), Row>,
}

impl<'a> Judge<'a> {
    /// `unsettled` has every subformula that mentions a signal for which [`Judge::suppose`] will be called.
    pub fn new(waves: &'a Waves, ending: Ending, unsettled: &'a Set<Formula>) -> Judge<'a> {
        let due = if ending == Ending::Settled { waves.steps / 2 } else { 0 };
        Judge { waves, due, tried: Map::default(), unsettled, rows: Map::default(), passing: Map::default() }
    }

    pub fn suppose(&mut self, signal: Signal, values: Vec<u64>) {
        self.tried.insert(signal, values);
    }

    /// Whether no valid run seems to violate `formula`.
    pub fn accepts(&mut self, formula: &Formula) -> bool {
        self.passing.clear();
        self.waves.valid & !self.row(formula, false)[0] == 0
    }

    fn row(&mut self, f: &Formula, negated: bool) -> Row {
        let key = (f.clone(), negated);
        if let Some(row) = self.rows.get(&key).or_else(|| self.passing.get(&key)) {
            return row.clone();
        }
        let row = Rc::new(self.compute(f, negated));
        run::spend(4 + (row.len() * (1 + f.op().operands().count())) as u64 / 32);
        if self.unsettled.contains(f) { &mut self.passing } else { &mut self.rows }.insert(key, row.clone());
        row
    }

    fn compute(&mut self, f: &Formula, negated: bool) -> Vec<u64> {
        let steps = self.waves.steps;
        let everywhere = |value: bool| vec![if value { u64::MAX } else { 0 }; steps];
        match f.op() {
            Op::Const(value) => everywhere(*value != negated),
            Op::Atom(signal) => {
                let values = self.tried.get(signal).unwrap_or_else(|| &self.waves.values[signal]);
                values.iter().map(|value| if negated { !value } else { *value }).collect()
            }
            Op::Not(a) => self.row(a, !negated).to_vec(),
            Op::And(parts) | Op::Or(parts) => {
                let needs_all = matches!(f.op(), Op::And(_)) != negated;
                let mut row = everywhere(needs_all);
                for part in parts {
                    for (all, one) in row.iter_mut().zip(self.row(part, negated).iter()) {
                        *all = if needs_all { *all & one } else { *all | one };
                    }
                }
                row
            }
            Op::Xor(a, b) => {
                let [a, not_a] = [false, true].map(|negated| self.row(a, negated));
                let [b, not_b] = [negated, !negated].map(|negated| self.row(b, negated));
                (0..steps).map(|t| a[t] & not_b[t] | not_a[t] & b[t]).collect()
            }
            Op::Next(ahead, a) => {
                let mut row = self.row(a, negated)[steps.min(*ahead as usize)..].to_vec();
                row.resize(steps, u64::MAX);
                row
            }
            Op::Until(a, b) | Op::Release(a, b) => {
                let [a, b] = [a, b].map(|operand| self.row(operand, negated));
                if matches!(f.op(), Op::Until(..)) != negated { self.until(&a, &b) } else { release(&a, &b) }
            }
        }
    }

    fn until(&self, hold: &[u64], goal: &[u64]) -> Vec<u64> {
        let mut row = vec![0; goal.len()];
        let mut met = 0;
        let mut possible = u64::MAX;
        for t in (0..goal.len()).rev() {
            met = goal[t] | hold[t] & met;
            possible = goal[t] | hold[t] & possible;
            row[t] = if t < self.due { met } else { possible };
        }
        row
    }
}

fn release(end: &[u64], kept: &[u64]) -> Vec<u64> {
    let mut row = vec![0; kept.len()];
    let mut later = u64::MAX;
    for t in (0..kept.len()).rev() {
        later = kept[t] & (end[t] | later);
        row[t] = later;
    }
    row
}
