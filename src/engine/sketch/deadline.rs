//! Judging a finite run: liveness with a deadline.
//!
//! To ask for a lasso would let the solver escape into ever longer loops. A deadline may rule out slow solutions, but
//! it leaves no such way out.

use std::ops::Range;

use crate::automata::Acceptance;
use crate::circuit::Lit;

/// The values of a run: bits of 64 simulations, or literals of the solver.
pub trait Run {
    type Value: Copy + std::ops::Not<Output = Self::Value>;

    fn at(&self, step: usize, lit: Lit) -> Self::Value;

    fn all(&mut self, values: Vec<Self::Value>) -> Self::Value;
}

#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    /// The step from which the wishes repeat.
    pub start: usize,
    /// What must happen in the end happens within this many steps, and what must recur recurs within them.
    pub patience: usize,
    /// What must stop has stopped for this many steps by then.
    pub calm: usize,
}

impl Deadline {
    pub fn due(&self) -> usize {
        self.start + self.patience
    }

    /// Whether the steps up to and including `last` are in keeping with `condition`.
    pub fn is_met<R: Run>(&self, run: &mut R, condition: &Acceptance, last: usize) -> R::Value {
        let recent = |steps: usize| last + 1 - steps..last + 1;
        match condition {
            Acceptance::And(parts) => {
                let parts = parts.iter().map(|part| self.is_met(run, part, last)).collect();
                run.all(parts)
            }
            Acceptance::Or(parts) => {
                let failures = parts.iter().map(|part| !self.is_met(run, part, last)).collect();
                !run.all(failures)
            }
            Acceptance::Stays(lit) => run.at(last, *lit),
            _ if last < self.due() => run.all(Vec::new()),
            Acceptance::Reaches(lit) => run.at(last, *lit),
            Acceptance::Settles(lit) => throughout(run, *lit, recent(self.calm)),
            Acceptance::Fin(lit) => throughout(run, !*lit, recent(self.calm)),
            Acceptance::Inf(lit) => !throughout(run, !*lit, recent(self.patience)),
        }
    }
}

fn throughout<R: Run>(run: &mut R, lit: Lit, steps: Range<usize>) -> R::Value {
    let values = steps.map(|step| run.at(step, lit)).collect();
    run.all(values)
}
