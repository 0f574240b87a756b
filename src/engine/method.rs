//! What a method of synthesis or refutation is.

use super::{Answer, Design};
use crate::run::{self, Failure};
use crate::spec::Spec;
use crate::verify::{self, Hints};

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

impl Engine {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Flow => "flow",
            Engine::Hyper => "hyper",
            Engine::Bounded => "bounded",
            Engine::Refute => "refute",
        }
    }
}

/// One way to answer a game. To add one, implement this and name it in `portfolio::METHODS`.
pub trait Method: Sync {
    /// As `--skip` and the log of attempts have it.
    fn name(&self) -> &'static str;

    /// The engine that it belongs to.
    fn engine(&self) -> Engine;

    /// The names under which its own steps appear in the log, and can be skipped.
    fn parts(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Its share of the time while methods run side by side.
    fn share(&self, _spec: &Spec) -> u32 {
        4
    }

    /// A verdict that has passed its check. The method must come to an end, and give the same answer in every run.
    fn solve(&self, spec: &Spec) -> Result<Answer, Failure>;
}

/// Checks a design and gives the verdict, or rejects it.
pub type Judge<'a> = &'a dyn Fn(&Design) -> Result<Answer, Failure>;

/// A method whose designs another one can build on, since it leaves their check to its caller.
pub trait Designer: Method {
    /// Proposes one design after the other, until `judge` takes one.
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure>;

    /// With the model check as the judge.
    fn design_and_check(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design(spec, &|design| design.clone().checked(spec))
    }
}

/// Whether some role has three members. Methods for roles then have the better odds, and otherwise those for games.
pub fn has_large_family(spec: &Spec) -> bool {
    spec.processes.chunk_by(|a, b| a.role == b.role).any(|family| family.len() >= 3)
}

impl Design {
    /// The final model check: the one way from circuits to a verdict.
    pub fn checked(self, spec: &Spec) -> Result<Answer, Failure> {
        let hints = Hints { claims: self.protocol.claims.clone(), ..Hints::default() };
        // Most designs pass, and a long proof should have a core however many searches run beside it.
        match run::with_top_priority(|| verify::check_with(spec, &self.circuits, &hints)) {
            Ok(()) => Ok(Answer::Realizable(self)),
            Err(_) => Err(Failure::Lost("the circuits that were found fail the model check".into())),
        }
    }
}
