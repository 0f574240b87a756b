//! Choosing an engine, or running several side by side.

use super::{Answer, bounded, central, flow, hyper, refute};
use crate::run;
use crate::spec::Spec;

/// The method of synthesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Information flow, refutation and bounded synthesis side by side
    #[default]
    Auto,
    /// Information classes, contracts and one symbolic game per process
    Flow,
    /// Hyper implementations and their composition
    Hyper,
    /// SAT-based bounded synthesis of all processes at once
    Bounded,
    /// Proofs of unrealizability only
    Refute,
}

/// The answer, and the name of the engine that gave it.
pub fn solve(spec: &Spec, engine: Engine, circuits_wanted: bool) -> (Answer, &'static str) {
    match engine {
        Engine::Auto | Engine::Flow if spec.is_centralised() => (central::solve(spec, circuits_wanted), "flow"),
        Engine::Auto => side_by_side(spec, circuits_wanted),
        Engine::Flow => (flow::solve(spec, circuits_wanted), "flow"),
        Engine::Hyper => (hyper::solve(spec), "hyper"),
        Engine::Bounded => (bounded::solve(spec), "bounded"),
        Engine::Refute => (refute::solve(spec), "refute"),
    }
}

fn side_by_side(spec: &Spec, circuits_wanted: bool) -> (Answer, &'static str) {
    let jobs =
        [Engine::Flow, Engine::Refute, Engine::Bounded].map(|engine| move || solve(spec, engine, circuits_wanted));
    let mut reasons = Vec::new();
    for result in run::race(jobs.into(), |(answer, _)| !matches!(answer, Answer::Unknown(_))) {
        match result {
            Ok((Answer::Unknown(reason), name)) => reasons.push(format!("{name}: {reason}")),
            Ok(decided) => return decided,
            Err(reason) => reasons.push(reason.to_string()),
        }
    }
    (Answer::Unknown(reasons.join("; ")), "auto")
}
