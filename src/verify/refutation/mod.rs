//! The checker of refutations. It believes nothing that a rule says, and imports nothing from the engines.
//!
//! A [`Proof`] makes the game easier in steps (`reduce`), and then shows that the easier game is lost: by an environment
//! that plays several runs for ever (`copies`), or by the first steps of a few runs (`runs`, with the claims `lost`,
//! `counting` and `pigeonhole`), after which the environment can still meet its assumptions (`keeper`). The first is
//! left to the model checker, and the second to a SAT solver.

mod copies;
mod counting;
mod keeper;
mod lost;
mod pigeonhole;
mod proof;
mod reduce;
mod runs;

pub use proof::{Argument, Claim, KeeperPorts, Literal, Prefixes, Proof, Reduction, Slot, Source, Strategy};

use self::runs::Questions;
use crate::circuit::{Circuit, Lit};
use crate::ltl::Formula;
use crate::run;
use crate::sat::Sat;
use crate::spec::Spec;

/// Why an object is no proof, in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw(pub String);

fn ensure(condition: bool, otherwise: &str) -> Result<(), Flaw> {
    if condition { Ok(()) } else { Err(Flaw(otherwise.to_owned())) }
}

/// Whether `proof` shows that the game has no solution.
pub fn check(spec: &Spec, proof: &Proof) -> Result<(), Flaw> {
    run::phase("verify", || {
        let easier = reduced(spec, proof)?;
        match &proof.argument {
            Argument::Copies(strategy) => copies::check(&easier, strategy),
            Argument::Prefixes(prefixes) => {
                let Questions { gates, cases } = questions(&easier, prefixes)?;
                let mut sat = Sat::new(gates);
                cases.iter().try_for_each(|(flaw, conditions)| ensure(!sat.solve(conditions), flaw))?;
                keeper::check(&easier, prefixes.keeper.as_ref())
            }
        }
    })
}

/// What is left to a solver, for those who would rather ask their own.
pub enum Obligation {
    /// Every run of the strategy meets this formula, which is over the signals of all copies.
    Holds(Formula),
    /// No values of the circuit's leaves make this literal true.
    Unsatisfiable(Circuit, Lit),
}

pub fn obligation(spec: &Spec, proof: &Proof) -> Result<Obligation, Flaw> {
    let easier = reduced(spec, proof)?;
    Ok(match &proof.argument {
        Argument::Copies(strategy) => {
            let (local, met) = copies::formulas(&easier, strategy)?;
            Obligation::Holds(local.implies(&!met))
        }
        Argument::Prefixes(prefixes) => {
            let Questions { mut gates, cases } = questions(&easier, prefixes)?;
            let cases: Vec<Lit> = cases.into_iter().map(|(_, conditions)| gates.all(conditions)).collect();
            let any = gates.any(cases);
            Obligation::Unsatisfiable(gates, any)
        }
    })
}

fn reduced(spec: &Spec, proof: &Proof) -> Result<Spec, Flaw> {
    proof.reductions.iter().try_fold(spec.clone(), |game, reduction| reduction.apply(&game))
}

fn questions(spec: &Spec, prefixes: &Prefixes) -> Result<Questions, Flaw> {
    let runs = runs::Builder::new(spec, prefixes)?;
    match &prefixes.claim {
        Claim::Lost { runs: count } => lost::questions(runs, *count),
        Claim::Counting { varied, cut } => counting::questions(runs, varied, cut),
        Claim::Pigeonhole { demands, resources } => pigeonhole::questions(runs, demands, resources),
    }
}

/// The circuits that are no part of any solution's choice: the given processes and the observer.
fn fixed_circuits(spec: &Spec) -> impl Iterator<Item = &Circuit> {
    spec.processes.iter().filter_map(|process| process.given.as_ref()).chain([&spec.observer])
}
