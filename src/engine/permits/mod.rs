//! Exclusion by permits: a process *acts* only while it has one, and otherwise *rests*.
//!
//! A permit is a `token` on a closed `walk`, or a phase of the handshakes that run as `waves` through a `tree`. Either
//! way the wires keep a contract, which cuts one game over all parties into a small one for each (`station`).

mod conflicts;
mod fairness;
mod handshake;
mod resources;
mod station;
mod token;
mod tree;
mod walk;
mod waves;

pub use token::Token;
pub use waves::Waves;

use super::Answer;
use crate::run::Failure;
use crate::spec::{Semantics, Spec};

/// Runs `search` on the game, and then with the fairness premises of its guarantees assumed.
fn design_by(spec: &Spec, search: impl Fn(&Spec) -> Result<Answer, Failure>) -> Result<Answer, Failure> {
    if spec.semantics == Semantics::Mealy {
        return Err(Failure::NotApplicable("Mealy semantics allows no cycle for a permit".into()));
    }
    search(spec).or_else(|failure| search(&fairness::assumed(spec).ok_or(failure)?))
}
