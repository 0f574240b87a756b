//! The values of a formula at every step of many random lassos at once.

use std::array::from_fn;
use std::ops::Not;

use fastrand::Rng;

use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};

const STEPS: usize = 10;
/// The loop has four steps, so lassos with a period of one or two are among the random ones.
const LOOP_START: usize = 6;

/// For each step, one bit for each lasso.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row([u128; STEPS]);

impl Row {
    fn constant(value: bool) -> Row {
        Row([if value { u128::MAX } else { 0 }; STEPS])
    }

    /// On half of the lassos the signal seldom leaves one value. Otherwise `G` would nearly never hold.
    fn random(signal: Signal) -> Row {
        let mut rng = Rng::with_seed(signal.0.into());
        let usual = rng.u128(..);
        let is_restless = rng.u128(..);
        Row(from_fn(|_| {
            let seldom = rng.u128(..) & rng.u128(..) & rng.u128(..);
            usual ^ (rng.u128(..) & (is_restless | seldom))
        }))
    }

    pub fn and(self, other: Row) -> Row {
        Row(from_fn(|step| self.0[step] & other.0[step]))
    }

    pub fn or(self, other: Row) -> Row {
        !(!self).and(!other)
    }

    pub fn xor(self, other: Row) -> Row {
        Row(from_fn(|step| self.0[step] ^ other.0[step]))
    }

    pub fn implies(self, other: Row) -> bool {
        self.and(other) == self
    }

    fn next(self) -> Row {
        Row(from_fn(|step| self.0[if step + 1 == STEPS { LOOP_START } else { step + 1 }]))
    }

    /// Once round the loop settles its first step, and a full pass the others.
    pub fn until(self, goal: Row) -> Row {
        let mut row = goal;
        let mut later = 0;
        for step in (LOOP_START..STEPS).rev().chain((0..STEPS).rev()) {
            later = goal.0[step] | (self.0[step] & later);
            row.0[step] = later;
        }
        row
    }

    pub fn weak_until(self, goal: Row) -> Row {
        !(!goal).until(!self.or(goal))
    }
}

impl Not for Row {
    type Output = Row;

    fn not(self) -> Row {
        Row(self.0.map(|bits| !bits))
    }
}

/// The rows found so far.
#[derive(Default)]
pub struct Rows(Map<Formula, Row>);

impl Rows {
    pub fn of(&mut self, formula: &Formula) -> Row {
        if let Some(row) = self.0.get(formula) {
            return *row;
        }
        let row = match formula.op() {
            Op::Const(value) => Row::constant(*value),
            Op::Atom(signal) => Row::random(*signal),
            Op::Not(a) => !self.of(a),
            Op::And(parts) => parts.iter().fold(Row::constant(true), |row, part| row.and(self.of(part))),
            Op::Or(parts) => parts.iter().fold(Row::constant(false), |row, part| row.or(self.of(part))),
            Op::Xor(a, b) => self.of(a).xor(self.of(b)),
            Op::Next(steps, a) => (0..*steps).fold(self.of(a), |row, _| row.next()),
            Op::Until(a, b) => self.of(a).until(self.of(b)),
            Op::Release(a, b) => !(!self.of(a)).until(!self.of(b)),
        };
        self.0.insert(formula.clone(), row);
        row
    }
}
