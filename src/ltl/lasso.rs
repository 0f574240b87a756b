//! Ultimately periodic traces, and the value of a formula on one, straight from the semantics.

use bitvec::vec::BitVec;

use super::{Formula, Op, Signal};
use crate::collections::Map;

/// After its last letter the trace goes on at `loop_start`. Bit `i` of a letter is signal `i`; missing bits are false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    pub letters: Vec<BitVec>,
    pub loop_start: usize,
}

impl Lasso {
    /// The index of the letter at `step` of the infinite trace.
    pub fn position(&self, step: usize) -> usize {
        let period = self.letters.len() - self.loop_start;
        if step < self.letters.len() { step } else { self.loop_start + (step - self.loop_start) % period }
    }

    pub fn value(&self, step: usize, signal: Signal) -> bool {
        self.letters[self.position(step)].get(signal.index()).is_some_and(|bit| *bit)
    }

    pub fn satisfies(&self, formula: &Formula) -> bool {
        let steps = 0..self.letters.len();
        let mut rows: Map<&Formula, BitVec> = Map::default();
        for f in formula.subformulas() {
            let at = |operand: &Formula, step: usize| rows[operand][self.position(step)];
            let row = match f.op() {
                Op::Const(value) => BitVec::repeat(*value, steps.len()),
                Op::Atom(signal) => steps.clone().map(|t| self.value(t, *signal)).collect(),
                Op::Not(a) => !rows[a].clone(),
                Op::And(parts) => steps.clone().map(|t| parts.iter().all(|part| at(part, t))).collect(),
                Op::Or(parts) => steps.clone().map(|t| parts.iter().any(|part| at(part, t))).collect(),
                Op::Xor(a, b) => rows[a].clone() ^ &rows[b],
                Op::Next(ahead, a) => steps.clone().map(|t| at(a, t + *ahead as usize)).collect(),
                Op::Until(a, b) => self.backwards(false, |t, later| at(b, t) || (at(a, t) && later)),
                Op::Release(a, b) => self.backwards(true, |t, later| at(b, t) && (at(a, t) || later)),
            };
            rows.insert(f, row);
        }
        rows[formula][0]
    }

    /// The fixpoint of `step` from `later`: once round the loop settles its first position, and a full pass the rest.
    fn backwards(&self, mut later: bool, step: impl Fn(usize, bool) -> bool) -> BitVec {
        let length = self.letters.len();
        let mut row = BitVec::repeat(false, length);
        for t in (self.loop_start..length).rev().chain((0..length).rev()) {
            later = step(t, later);
            row.set(t, later);
        }
        row
    }
}
