//! The model checker for full LTL. It has its own tableau and shares no automata with the engines.
//!
//! Each way to violate a guarantee (`cases`) becomes a question about the fair runs of one circuit (`tableau`,
//! `product`). Several methods take turns at it (`portfolio`, `prover`), unless an answered question is the same up to
//! `renaming`. A run that is found is replayed as a lasso (`witness`).

mod alternatives;
mod bounded;
mod cases;
mod certificate;
mod cone;
mod constants;
mod control;
mod cycles;
mod equivalences;
mod fixpoints;
mod hints;
mod ic3;
mod induction;
mod invariant;
mod listing;
mod masked;
mod methods;
mod model;
mod orbit;
mod parity;
mod portfolio;
mod ports;
mod preimage;
mod product;
mod prover;
mod random;
pub mod refutation;
mod renaming;
mod search;
mod slice;
mod slices;
mod tableau;
#[cfg(test)]
mod tests;
mod timetable;
mod trajectory;
mod tuning;
mod unrolling;
mod wires;
mod witness;

pub use certificate::certifies;
pub use hints::Hints;
pub use methods::Method;
pub use parity::on_every_run;
pub use ports::{Violation, check as check_ports};

use self::methods::Methods;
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
    check_with(spec, circuits, &Hints::default())
}

/// [`check`], with hints that may make it faster.
pub fn check_with(spec: &Spec, circuits: &[Circuit], hints: &Hints) -> Result<(), Violation> {
    check_by(&[], spec, circuits, hints)
}

/// [`check_with`] by only these methods, or by all if none is named. It gives up if they cannot decide.
pub fn check_by(methods: &[Method], spec: &Spec, circuits: &[Circuit], hints: &Hints) -> Result<(), Violation> {
    let tuning = tuning_for(methods);
    run::phase("verify", || {
        ports::check(spec, circuits)?;
        if let Some(result) = circuits.first().and_then(|only| parity::check(spec, only)) {
            return result.map_err(Violation::Trace);
        }
        let system = compose(circuits.iter().chain([&spec.observer])).map_err(|cycle| Violation::Loop(cycle.0))?;
        let guarantees: Vec<Formula> = spec.guarantees.iter().map(|guarantee| guarantee.formula.clone()).collect();
        let verdict = match hints.watching(spec, &system) {
            Some(watched) => hints::holds(tuning, &watched, &spec.assumptions, &hints.claims, &guarantees),
            None => holds_with(tuning, &system, &spec.assumptions, &guarantees),
        };
        verdict.map_err(|mut found| {
            found.lasso.letters.iter_mut().for_each(|letter| letter.truncate(spec.signals.len()));
            Violation::Trace(found)
        })
    })
}

/// Whether every run of `system` that meets all assumptions meets all guarantees.
/// Signals that it does not write are free.
pub fn holds(system: &Circuit, assumptions: &[Formula], guarantees: &[Formula]) -> Result<(), Counterexample> {
    holds_with(TUNING, system, assumptions, guarantees)
}

/// [`holds`] by only these methods, or by all if none is named.
pub fn holds_by(
    methods: &[Method],
    system: &Circuit,
    assumptions: &[Formula],
    guarantees: &[Formula],
) -> Result<(), Counterexample> {
    holds_with(tuning_for(methods), system, assumptions, guarantees)
}

fn tuning_for(methods: &[Method]) -> Tuning {
    if methods.is_empty() { TUNING } else { Tuning { methods: Methods::of(methods), ..TUNING } }
}

fn holds_with(
    tuning: Tuning,
    system: &Circuit,
    assumptions: &[Formula],
    guarantees: &[Formula],
) -> Result<(), Counterexample> {
    let alternatives = alternatives::alternatives(&Formula::all(assumptions.iter().cloned()));
    alternatives.iter().try_for_each(|assumption| holds_under(tuning, system, assumption, guarantees))
}

fn holds_under(
    tuning: Tuning,
    system: &Circuit,
    assumption: &Formula,
    guarantees: &[Formula],
) -> Result<(), Counterexample> {
    let connected = wires::connected(system, assumption);
    let (wired, rest) = connected.as_ref().map_or((system, assumption), |(wired, rest)| (wired, rest));
    let noiseless = wires::connected(wired, &masked::without_noise(wired, rest, guarantees));
    let (wired, rest) = noiseless.as_ref().map_or((wired, rest), |(wired, rest)| (wired, rest));
    let written: Set<_> = wired.outputs.iter().map(|(signal, _)| *signal).collect();
    let refute = |cases: &[Formula]| {
        let product = tableau::product(wired, rest, cases);
        portfolio::fair_run(&product, tuning).map(|inputs| witness::replay(wired, &inputs, product.signals))
    };
    let cases = cases::violations(guarantees, &written);
    // Joined cases share their search if the reactions share their causes, and multiply it otherwise.
    let joined = Some(cases::regrouped(&cases, &written)).filter(|joined| 2 * joined.len() <= cases.len());
    let at_once = joined.and_then(|joined| run::with_fuel(tuning.case_fuel * cases.len() as u64, || refute(&joined)));
    let Some(lasso) = at_once.unwrap_or_else(|| refute(&cases)) else { return Ok(()) };
    assert!(lasso.satisfies(assumption), "a fair run of the tableau meets the assumptions");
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
