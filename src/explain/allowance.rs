//! How much work each question may take. One that needs more is reported as undecided.

use std::cell::Cell;

use crate::run;

/// Enough for each question of this kind on the paper's games, and a tenth of a second on others.
const COUNTING_FUEL: u64 = 1 << 21;
const UNIFORMITY_FUEL: u64 = 1 << 21;
const EXAMPLE_FUEL: u64 = 1 << 21;
/// Without a formula, a class is still shown by an example.
const WORDING_FUEL: u64 = 1 << 19;
/// An undecided question leaves this fraction of its allowance to the next of its kind, which is likely to be as hard.
const DECLINE: u64 = 4;
/// Easy questions are still answered after any number of hard ones.
const LEAST_FUEL: u64 = 1 << 17;

/// The work for one question of some kind.
pub struct Allowance {
    fuel: Cell<u64>,
    least: u64,
}

impl Allowance {
    pub fn decide<T>(&self, question: impl FnOnce() -> T) -> Option<T> {
        let answer = run::with_fuel(self.fuel.get(), question);
        if answer.is_none() {
            self.fuel.set((self.fuel.get() / DECLINE).max(self.least));
        }
        answer
    }
}

pub struct Allowances {
    /// For the computation of classes that `solve` does too.
    pub refining: Allowance,
    /// For counting classes in any other way.
    pub counting: Allowance,
    pub uniformity: Allowance,
    /// For pairs of traces.
    pub examples: Allowance,
    /// For formulas that name classes.
    pub wording: Allowance,
    /// For any question about a specification that has been narrowed to a few inputs.
    pub narrowed: Allowance,
}

impl Allowances {
    /// In proportion to the work that it took to find the protocol, or with `thorough`, about a second for each question.
    pub fn new(protocol_work: u64, thorough: bool) -> Allowances {
        let allowance = |fuel: u64| match thorough {
            true => Allowance { fuel: Cell::new(fuel.max(super::FUEL)), least: super::FUEL },
            false => Allowance { fuel: Cell::new(fuel), least: LEAST_FUEL },
        };
        Allowances {
            refining: allowance(COUNTING_FUEL + 2 * protocol_work),
            counting: allowance(COUNTING_FUEL),
            uniformity: allowance(UNIFORMITY_FUEL + protocol_work),
            examples: allowance(EXAMPLE_FUEL + protocol_work / 2),
            wording: allowance(WORDING_FUEL + protocol_work / 2),
            narrowed: allowance(EXAMPLE_FUEL + protocol_work / 2),
        }
    }
}
