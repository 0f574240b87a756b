//! Bounded synthesis over sketches: one small machine for each role, found on small sizes of the game.
//!
//! The game is read again at small sizes (`ladder`), and its processes are cast in `roles`. Each role is a `machine`
//! with `holes`. A SAT solver (`clauses`) or an annealer (`anneal`) fills them so that some tests pass. The candidate
//! then runs on a `bench` (`trial`), and a run that fails becomes another test (`search`). The model check at the size
//! that was asked for stands in for a cutoff theorem.

mod anneal;
mod bench;
mod clauses;
mod deadline;
mod holes;
mod instances;
mod ladder;
mod machine;
mod netlist;
mod program;
mod roles;
mod schedule;
mod score;
mod search;
#[cfg(test)]
mod tests;
mod trial;
mod wording;

use instances::instances;
use roles::Sharing;
use schedule::Cast;

use super::method::has_large_family;
use super::{Answer, Design, Engine, Method};
use crate::circuit::Circuit;
use crate::run::{self, Failure};
use crate::spec::{Semantics, Spec};

/// The work for a search that only seeks a smaller circuit: a few tenths of a second.
const GLANCE: u64 = 1 << 22;

/// Sketches with one way to fill them.
pub struct Sketches {
    name: &'static str,
    /// Without a large family, and with one.
    shares: [u32; 2],
    search: fn(&[Cast], Semantics) -> Result<Vec<Circuit>, Failure>,
}

/// Finds many and rich functions, if partial solutions pay.
pub const BY_ANNEALING: Sketches =
    Sketches { name: "annealed-sketches", shares: [5, 24], search: schedule::by_annealing::<0> };
/// The same from other starts. Its searches are independent, so they can use what others leave of a second core.
pub const BY_MORE_ANNEALING: Sketches =
    Sketches { shares: [1, 5], search: schedule::by_annealing::<1>, ..BY_ANNEALING };
/// Finds a few simple functions, even if they are of no use until all are right.
pub const BY_SAT: Sketches = Sketches { name: "solved-sketches", shares: [1, 2], search: schedule::by_sat };

impl Method for Sketches {
    fn name(&self) -> &'static str {
        self.name
    }

    fn engine(&self) -> Engine {
        Engine::Bounded
    }

    fn share(&self, spec: &Spec) -> u32 {
        self.shares[usize::from(has_large_family(spec))]
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let smaller = ladder::smaller_games(spec);
        let cast = |sharing: Sharing| instances(spec, &smaller, sharing);
        let mut casts: Vec<Cast> = [Sharing::FamiliesAndEnds, Sharing::Families].into_iter().filter_map(cast).collect();
        // A machine for each process is worth a try only at the smallest sizes.
        if casts.is_empty() || smaller.is_empty() {
            casts.extend(cast(Sharing::None));
        }
        let circuits = run::phase("bounded synthesis", || (self.search)(&casts, spec.semantics))?;
        Ok(Answer::Realizable(Design { protocol: wording::protocol(spec, &circuits), circuits }))
    }
}

/// A very small, model-checked strategy for a game of one process, if a short search finds one.
pub fn small_strategy(spec: &Spec) -> Option<Circuit> {
    let cast = instances(spec, &[], Sharing::None)?;
    run::with_fuel(GLANCE, || schedule::at_a_glance(&cast))??.pop()
}
