//! The model checker for full LTL. It has its own tableau and shares no automata with the engines.
//!
//! Each way to violate a guarantee (`cases`) becomes a question about the fair runs of one circuit (`tableau`,
//! `product`). Several methods take turns at it (`portfolio`, `prover`), unless an answered question is the same up to
//! `renaming`. A run that is found is replayed as a lasso (`witness`).

mod bounded;
mod cases;
mod certificate;
mod cone;
mod equivalences;
mod fixpoints;
mod ic3;
mod induction;
mod invariant;
mod model;
mod parity;
mod portfolio;
mod ports;
mod preimage;
mod product;
mod prover;
mod random;
#[allow(dead_code, unused_imports)]
pub mod refutation;
mod renaming;
mod search;
mod tableau;
#[cfg(test)]
mod tests;
mod tuning;
mod unrolling;
mod witness;

pub use certificate::certifies;
pub use parity::on_every_run;
pub use ports::{Violation, check as check_ports};

use self::tuning::{TUNING, Tuning};
use crate::circuit::{Circuit, compose};
use crate::collections::Set;
use crate::ltl::{Formula, Lasso};
use crate::run;
use crate::spec::Spec;

/// A run of the system that meets all assumptions and violates a guarantee.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Has the system's outputs as well as its inputs.
    pub lasso: Lasso,
    /// The index of that guarantee.
    pub guarantee: usize,
}

/// Whether `circuits`, one for each process in their order, solve the game.
pub fn check(spec: &Spec, circuits: &[Circuit]) -> Result<(), Violation> {
    run::phase("verify", || {
        ports::check(spec, circuits)?;
        if let Some(result) = circuits.first().and_then(|only| parity::check(spec, only)) {
            return result.map_err(Violation::Trace);
        }
        let system = compose(circuits.iter().chain([&spec.observer])).map_err(|cycle| Violation::Loop(cycle.0))?;
        let guarantees: Vec<Formula> = spec.guarantees.iter().map(|guarantee| guarantee.formula.clone()).collect();
        holds(&system, &spec.assumptions, &guarantees).map_err(Violation::Trace)
    })
}

/// Whether every run of `system` that meets all assumptions meets all guarantees.
/// Signals that it does not write are free.
pub fn holds(system: &Circuit, assumptions: &[Formula], guarantees: &[Formula]) -> Result<(), Counterexample> {
    holds_with(TUNING, system, assumptions, guarantees)
}

fn holds_with(
    tuning: Tuning,
    system: &Circuit,
    assumptions: &[Formula],
    guarantees: &[Formula],
) -> Result<(), Counterexample> {
    let written: Set<_> = system.outputs.iter().map(|(signal, _)| *signal).collect();
    let assumption = Formula::all(assumptions.iter().cloned());
    let refute = |cases: &[Formula]| {
        let product = tableau::product(system, &assumption, cases);
        portfolio::fair_run(&product, tuning).map(|inputs| witness::replay(system, &inputs, product.signals))
    };
    let cases = cases::violations(guarantees, &written);
    // Joined cases share their search if the reactions share their causes, and multiply it otherwise.
    let joined = Some(cases::regrouped(&cases, &written)).filter(|joined| 2 * joined.len() <= cases.len());
    let at_once = joined.and_then(|joined| run::with_fuel(tuning.case_fuel * cases.len() as u64, || refute(&joined)));
    let Some(lasso) = at_once.unwrap_or_else(|| refute(&cases)) else { return Ok(()) };
    assert!(lasso.satisfies(&assumption), "a fair run of the tableau meets the assumptions");
    let violated = guarantees.iter().position(|guarantee| !lasso.satisfies(guarantee));
    Err(Counterexample { guarantee: violated.expect("a fair run of the tableau violates a guarantee"), lasso })
}

/// A trace that satisfies `formula`, if there is one.
pub fn satisfiable(formula: &Formula) -> Option<Lasso> {
    holds(&Circuit::default(), &[], &[!formula]).err().map(|counterexample| counterexample.lasso)
}

/// Whether `formula` is shown to have no model within `fuel` units of work.
pub fn is_refuted_within(fuel: u64, formula: &Formula) -> bool {
    run::with_fuel(fuel, || satisfiable(formula).is_none()) == Some(true)
}
