//! Filling a sketch by simulated annealing, with a growing weight on the guarantees that keep failing.

use fastrand::Rng;

use super::holes::{Filling, Holes};
use super::score::Scorer;
use super::search::{Filler, Proposal, Subject};
use super::trial::Test;

const MOVES_PER_SLICE: usize = 256;
/// In the units of a failure, of which one guarantee that fails every test has about 1.
const TEMPERATURE: f32 = 0.012;
const COST_PER_HOLE: f32 = 0.004;
/// After each slice, the weight of a guarantee that fails grows by this factor. The mean weight stays 1.
const GROWTH: f32 = 1.12;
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

impl Filler for Annealer {
    fn propose(&mut self) -> Proposal {
        self.advance().map_or(Proposal::NotYet, Proposal::Found)
    }

    fn require(&mut self, subject: &Subject, test: Test) {
        let mut scorer = match self.scorers.iter().position(|(game, _)| *game == subject.game) {
            Some(index) => self.scorers.remove(index).1,
            None => Scorer::new(subject.sketch(false), subject.trial(&Filling::default()).sample(&mut self.rng)),
        };
        scorer.add(test);
        self.weights.resize(self.weights.len().max(scorer.groups.len()), 1.0);
        self.scorers.truncate(GAMES_AT_ONCE - 1);
        self.scorers.insert(0, (subject.game, scorer));
    }
}

impl Annealer {
    pub fn new(holes: Holes, rng: Rng) -> Annealer {
        Annealer { holes, filling: Filling::default(), scorers: Vec::new(), weights: Vec::new(), rng }
    }

    /// A filling that passes all tests, if one slice of work finds one.
    fn advance(&mut self) -> Option<Filling> {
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
