//! Whether Λ is uniform (Definition 5, Theorem 5).
//!
//! Fix a trace and outputs that satisfy φ with it. If the traces in its row of Λ fail with these outputs at ever later
//! steps, then by König's lemma they have a limit that never fails, and that limit is outside the row. The converse is
//! plain. So Λ is uniform exactly if each row contains its limits.

use super::language::{Language, MARK, Track};
use super::pumping::Family;
use super::{Local, Relation, time_bounded_distinguishability};
use crate::flow::tuning::FUEL_PER_SIGNAL;
use crate::ltl::{Formula, Lasso, Signal};
use crate::run;

/// Shows that Λ is not uniform.
#[derive(Clone)]
pub struct NoBound {
    pub trace: Lasso,
    /// Satisfy φ with `trace`, and have no bad prefix with `limit`.
    pub outputs: Lasso,
    /// For each n, a trace that starts with the first n steps of this one is in Λ with `trace`.
    pub limit: Lasso,
}

/// `Ok` if Λ is uniform. Two symbolic tests, which settle most large games, run before the decision procedure.
pub fn uniform_distinguishability(local: &Local) -> Result<(), NoBound> {
    let environment = local.environment();
    let fuel = FUEL_PER_SIGNAL * (environment.len() + local.outputs.len()).max(32) as u64;
    if run::with_fuel(fuel, || local.language().ever_breakable(&environment).is_empty()) == Some(true) {
        return Ok(());
    }
    let lambda = time_bounded_distinguishability(local);
    let Some(pair) = lambda.pair(&Language::all(), &environment) else { return Ok(()) };
    let pumped = Family::around(&pair).into_iter().find_map(|family| {
        let limit = family.limit();
        family.is_in_row(limit, &lambda, &environment).then(|| no_bound(&lambda, limit, limit))?
    });
    pumped.or_else(|| missing_limit(&lambda, &environment)).map_or(Ok(()), Err)
}

/// The decision procedure.
pub(super) fn missing_limit(lambda: &Relation, environment: &[Signal]) -> Option<NoBound> {
    let pairs = lambda.pairs();
    let word = limits(&pairs, environment).and(&!pairs).example()?;
    no_bound(lambda, &word.lasso(Track::LEFT, environment), &word.lasso(Track::RIGHT, environment))
}

fn no_bound(lambda: &Relation, trace: &Lasso, limit: &Lasso) -> Option<NoBound> {
    Some(NoBound { outputs: lambda.common_output(trace, limit)?, trace: trace.clone(), limit: limit.clone() })
}

/// Closes each row of `pairs` under limits: (x, y) such that ∀n. ∃z. (x, z) ∈ pairs, and z agrees with y for n steps.
pub(super) fn limits(pairs: &Language, environment: &[Signal]) -> Language {
    let (mark, agree) = (Formula::atom(MARK), Track::RIGHT.agrees(Track::THIRD, environment));
    let near = pairs.moved(environment, Track::RIGHT, Track::THIRD).with(&agree.weak_until(&mark));
    near.exists(&Track::THIRD.signals(environment)).reduced().or(&Language::of(&(!mark).always())).forall(&[MARK])
}
