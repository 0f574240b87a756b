//! Bounded synthesis over sketches: one small machine for each role, found on small sizes of the game.
//!
//! The game is read again at small sizes (`ladder`), and its processes are cast in `roles`. Each role is a `machine`
//! with `holes`, which `anneal` fills so as to lower its `score` on some tests. A candidate then runs on a `bench`
//! (`trial`), and a run that fails becomes another test (`search`). The model check at the size that was asked for
//! stands in for a cutoff theorem.

mod anneal;
mod bench;
mod deadline;
mod holes;
mod instances;
mod ladder;
mod machine;
mod program;
mod roles;
mod score;
mod search;
#[cfg(test)]
mod tests;
mod trial;
mod wording;

use fastrand::Rng;
use instances::{Instance, instances};
use machine::Logic::{Cover, Table};
use machine::{Aid, Shape};
use roles::Sharing;
use search::{Progress, Search};

use super::{Answer, Design, Engine, Method};
use crate::circuit::Circuit;
use crate::run::{self, Failure};
use crate::spec::{Semantics, Spec};

/// Each round tries every shape once, for so many slices of annealing without a new candidate.
const ROUNDS: [usize; 16] = [10, 24, 48, 48, 96, 48, 96, 192, 96, 192, 384, 192, 384, 768, 384, 768];
/// A search that keeps finding candidates goes on for at most this many times as long.
const MOST_EXTENSIONS: usize = 4;
/// The steps that news may take at each process, round by round. Tight deadlines make for short tests.
const PACES: [usize; 3] = [3, 3, 5];

const MOORE: [Shape; 7] = [
    Shape { registers: 0, logic: Cover(2), aid: Aid::None },
    Shape { registers: 1, logic: Cover(2), aid: Aid::None },
    Shape { registers: 1, logic: Cover(2), aid: Aid::Counter },
    Shape { registers: 2, logic: Cover(2), aid: Aid::None },
    Shape { registers: 1, logic: Cover(2), aid: Aid::Place },
    Shape { registers: 1, logic: Cover(3), aid: Aid::None },
    Shape { registers: 0, logic: Table, aid: Aid::None },
];
const MEALY: [Shape; 5] = [
    Shape { registers: 0, logic: Table, aid: Aid::None },
    Shape { registers: 0, logic: Cover(2), aid: Aid::None },
    Shape { registers: 1, logic: Cover(2), aid: Aid::None },
    Shape { registers: 1, logic: Table, aid: Aid::None },
    Shape { registers: 2, logic: Cover(2), aid: Aid::Counter },
];

pub struct Sketches;

impl Method for Sketches {
    fn name(&self) -> &'static str {
        "sketches"
    }

    fn engine(&self) -> Engine {
        Engine::Bounded
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let smaller = ladder::smaller_games(spec);
        let sharings = [Sharing::FamiliesAndEnds, Sharing::Families, Sharing::None];
        let casts: Vec<Vec<Instance>> = sharings.iter().filter_map(|it| instances(spec, &smaller, *it)).collect();
        let shapes: &[Shape] = if spec.semantics == Semantics::Moore { &MOORE } else { &MEALY };
        let circuits = run::phase("bounded synthesis", || in_rounds(&casts, shapes))?;
        Ok(Answer::Realizable(Design { protocol: wording::protocol(spec, &circuits), circuits }))
    }
}

/// Annealing has good and bad starts, so many short searches do better than a long one.
fn in_rounds(casts: &[Vec<Instance>], shapes: &[Shape]) -> Result<Vec<Circuit>, Failure> {
    let mut failure = Failure::NotApplicable("the game has too many different processes or ports".into());
    let mut rng = Rng::with_seed(0);
    for (round, slices) in ROUNDS.into_iter().enumerate() {
        for (place, shape) in shapes.iter().enumerate().filter(|_| !casts.is_empty()) {
            let instances = &casts[(round + place / 2) % casts.len()];
            // The smallest size is the quickest to learn from, but it may be too special.
            let skipped = usize::from(instances.len() > 1 && (round + place) % 2 == 1);
            let Some(search) = Search::new(&instances[skipped..], *shape, PACES[round % PACES.len()], rng.fork())
            else {
                continue;
            };
            if let Some(circuits) = persist(search, slices) {
                return Ok(circuits);
            }
            failure = Failure::RanOut("no small machines were found that win the game".into());
        }
    }
    Err(failure)
}

fn persist(mut search: Search, slices: usize) -> Option<Vec<Circuit>> {
    let mut idle = 0;
    for _ in 0..slices * MOST_EXTENSIONS {
        match search.advance() {
            Progress::Solved(circuits) => return Some(circuits),
            Progress::Refined => idle = 0,
            Progress::Open if idle < slices => idle += 1,
            Progress::Open | Progress::Stuck => break,
        }
    }
    None
}
