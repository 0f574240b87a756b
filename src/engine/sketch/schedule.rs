//! Which shapes are searched, and for how long.

use fastrand::Rng;

use super::anneal::Annealer;
use super::clauses::Solver;
use super::instances::Instance;
use super::machine::Logic::{Cover, Table};
use super::machine::{Aid, Logic, Shape};
use super::search::{Progress, Search};
use crate::circuit::Circuit;
use crate::run::{self, Failure};
use crate::spec::Semantics;

/// For each round of annealing, the slices that a search gets to find its next candidate. There are good and bad
/// starts, so many short searches do better than a long one.
const ROUNDS: [usize; 16] = [16, 48, 48, 96, 48, 96, 192, 48, 96, 192, 384, 96, 192, 384, 768, 384];
/// A search that keeps finding candidates goes on for at most this many times as long.
const MOST_EXTENSIONS: usize = 4;
/// The steps that news may take at each process, round by round. Tight deadlines make for short tests.
const PACES: [usize; 3] = [3, 3, 4];
/// The work that one SAT search gets before the next joins in, and that all get together.
const HEAD_START: u64 = 1 << 21;
const MOST_WORK: u64 = 1 << 29;

const fn shape(registers: usize, logic: Logic, aid: Aid) -> Shape {
    Shape { registers, logic, aid }
}

const MOORE_BY_SAT: [Shape; 6] = [
    shape(0, Cover(1), Aid::None),
    shape(1, Cover(1), Aid::None),
    shape(0, Cover(1), Aid::Place),
    shape(0, Cover(2), Aid::None),
    shape(0, Cover(2), Aid::Place),
    shape(2, Cover(1), Aid::None),
];
const MEALY_BY_SAT: [Shape; 4] = [
    shape(0, Table, Aid::None),
    shape(0, Cover(2), Aid::None),
    shape(1, Cover(2), Aid::None),
    shape(1, Table, Aid::None),
];
pub const MOORE_BY_ANNEALING: [Shape; 7] = [
    shape(0, Cover(2), Aid::None),
    shape(1, Cover(2), Aid::None),
    shape(1, Cover(2), Aid::Counter),
    shape(1, Cover(2), Aid::Place),
    shape(1, Cover(2), Aid::None),
    shape(1, Cover(2), Aid::Counter),
    shape(2, Cover(3), Aid::None),
];
const MEALY_BY_ANNEALING: [Shape; 4] = [
    shape(0, Cover(3), Aid::None),
    shape(1, Cover(2), Aid::None),
    shape(1, Cover(2), Aid::Counter),
    shape(2, Cover(3), Aid::None),
];

/// The games for one way of sharing roles.
pub type Cast<'a> = Vec<Instance<'a>>;

fn suits(shape: Shape, cast: &Cast) -> bool {
    shape.aid != Aid::Place || cast[0].has_family()
}

fn failure(has_searched: bool) -> Failure {
    match has_searched {
        true => Failure::RanOut("no small machines were found that win the game".into()),
        false => Failure::NotApplicable("the game has too many different processes or ports".into()),
    }
}

/// To rule a shape out can take far longer than to solve the next one, so several are searched in turns.
pub fn by_sat(casts: &[Cast], semantics: Semantics) -> Result<Vec<Circuit>, Failure> {
    let shapes: &[Shape] = if semantics == Semantics::Moore { &MOORE_BY_SAT } else { &MEALY_BY_SAT };
    let pairs = shapes.iter().flat_map(|shape| casts.iter().map(move |cast| (*shape, cast)));
    let pairs = pairs.filter(|(shape, cast)| suits(*shape, cast));
    let searches = pairs.filter_map(|(shape, cast)| Search::new(cast, shape, PACES[0], |_| Box::new(Solver::new())));
    let mut open: Vec<(Search, u64)> = searches.map(|search| (search, 0)).collect();
    let (failure, began) = (failure(!open.is_empty()), run::spent());
    while run::spent() - began < MOST_WORK {
        let Some(rank) = (0..open.len()).min_by_key(|rank| open[*rank].1 + HEAD_START * *rank as u64) else { break };
        let before = run::spent();
        match open[rank].0.advance() {
            Progress::Solved(circuits) => return Ok(circuits),
            Progress::Stuck => _ = open.remove(rank),
            Progress::Refined | Progress::Open => open[rank].1 += run::spent() - before,
        }
    }
    Err(failure)
}

pub fn by_annealing<const SEED: u64>(casts: &[Cast], semantics: Semantics) -> Result<Vec<Circuit>, Failure> {
    let shapes: &[Shape] = if semantics == Semantics::Moore { &MOORE_BY_ANNEALING } else { &MEALY_BY_ANNEALING };
    let (mut rng, mut has_searched) = (Rng::with_seed(SEED), false);
    for (round, slices) in ROUNDS.into_iter().enumerate().filter(|_| !casts.is_empty()) {
        for (place, &shape) in shapes.iter().enumerate() {
            let cast = &casts[(round + place / 2) % casts.len()];
            // The smallest size is the quickest to learn from, but it may be too special.
            let games = &cast[usize::from(cast.len() > 1 && (round + place) % 2 == 1)..];
            let search = annealing(games, shape, PACES[round % PACES.len()], rng.fork()).filter(|_| suits(shape, cast));
            has_searched |= search.is_some();
            if let Some(circuits) = search.and_then(|search| persist(search, slices)) {
                return Ok(circuits);
            }
        }
    }
    Err(failure(has_searched))
}

/// One short search with each of the simplest shapes.
pub fn at_a_glance(cast: &Cast) -> Option<Vec<Circuit>> {
    let mut rng = Rng::with_seed(0);
    let simplest = MOORE_BY_ANNEALING[..2].iter();
    simplest.filter_map(|shape| annealing(cast, *shape, PACES[0], rng.fork())).find_map(|it| persist(it, ROUNDS[1]))
}

fn annealing<'a>(games: &'a [Instance<'a>], shape: Shape, pace: usize, rng: Rng) -> Option<Search<'a>> {
    Search::new(games, shape, pace, |holes| Box::new(Annealer::new(holes.clone(), rng)))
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
