//! Filling a sketch by simulated annealing, with a growing weight on the guarantees that keep failing.

use fastrand::Rng;

use super::holes::{Filling, Holes};
use super::score::Scorer;

const MOVES_PER_SLICE: usize = 256;
/// In the units of a failure, of which one guarantee that fails every test has about 1.
const TEMPERATURE: f32 = 0.025;
const COST_PER_HOLE: f32 = 0.004;
/// After each slice, the weight of a guarantee that fails grows by this factor. The mean weight stays 1.
const GROWTH: f32 = 1.08;
const LEAST_WEIGHT: f32 = 0.2;
/// The chance that a move has one more change.
const ANOTHER_CHANGE: f32 = 0.35;
/// Tests of one size alone would invite machines that count on that size.
const GAMES_AT_ONCE: usize = 2;

pub struct Annealer {
    holes: Holes,
    filling: Filling,
    /// For the games that a candidate has failed most lately, each with its index.
    scorers: Vec<(usize, Scorer)>,
    weights: Vec<f32>,
    rng: Rng,
}

impl Annealer {
    pub fn new(holes: Holes, rng: Rng) -> Annealer {
        Annealer { holes, filling: Filling::default(), scorers: Vec::new(), weights: Vec::new(), rng }
    }

    /// The scorer of a game, which counts from now on.
    pub fn scorer(&mut self, game: usize, new: impl FnOnce() -> Scorer) -> &mut Scorer {
        let known = self.scorers.iter().position(|(its, _)| *its == game);
        let scorer = known.map_or_else(|| (game, new()), |index| self.scorers.remove(index));
        self.scorers.truncate(GAMES_AT_ONCE - 1);
        self.weights.resize(self.weights.len().max(scorer.1.guarantees), 1.0);
        self.scorers.insert(0, scorer);
        &mut self.scorers[0].1
    }

    /// A filling that passes all tests, if one slice of work finds one.
    pub fn advance(&mut self) -> Option<Filling> {
        self.reweigh();
        let mut cost = self.accept_within(f32::INFINITY)?;
        for _ in 0..MOVES_PER_SLICE {
            if self.scorers.iter().all(|(_, scorer)| scorer.failures().iter().all(|failure| *failure == 0.0)) {
                return Some(self.filling.clone());
            }
            let before = self.filling.clone();
            self.holes.mutate(&mut self.filling, &mut self.rng);
            while self.rng.f32() < ANOTHER_CHANGE {
                self.holes.mutate(&mut self.filling, &mut self.rng);
            }
            // Metropolis's rule, with the dice thrown first, so that most bad moves are dropped after a few steps.
            let limit = cost - TEMPERATURE * self.rng.f32().ln();
            match self.accept_within(limit) {
                Some(lower) => cost = lower,
                None => self.filling = before,
            }
        }
        None
    }

    /// The cost of the filling, unless that is above `limit`.
    fn accept_within(&mut self, limit: f32) -> Option<f32> {
        let (mut cost, games) = (COST_PER_HOLE * self.filling.count() as f32, self.scorers.len() as f32);
        for (_, scorer) in &mut self.scorers {
            cost += scorer.cost(&self.filling, &self.weights, (limit - cost) * games)? / games;
        }
        (cost <= limit).then(|| {
            self.scorers.iter_mut().for_each(|(_, scorer)| scorer.accept());
            cost
        })
    }

    fn reweigh(&mut self) {
        for (index, weight) in self.weights.iter_mut().enumerate() {
            let fails = |(_, scorer): &(usize, Scorer)| scorer.failures().get(index).is_some_and(|it| *it > 0.0);
            if self.scorers.iter().any(fails) {
                *weight *= GROWTH;
            }
        }
        let mean = self.weights.iter().sum::<f32>() / self.weights.len() as f32;
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / mean).max(LEAST_WEIGHT));
    }
}
