//! Trying candidates on the bench, 64 runs at a time.

use fastrand::Rng;

use super::bench::{Bench, Closed};
use super::deadline::{Deadline, Run};
use crate::circuit::{Lit, Simulation};
use crate::collections::Map;
use crate::ltl::{Lasso, Signal};

/// The lengths of the random lassos' stems and loops. Short loops give short tests, so they come first.
const LASSOS: [(usize, usize); 8] = [(2, 1), (5, 1), (10, 1), (3, 2), (20, 1), (8, 3), (40, 1), (16, 5)];
const SAMPLED_LASSOS: [(usize, usize); 4] = [(2, 1), (5, 1), (8, 1), (3, 2)];
/// A run is followed for this many times the patience.
const ROUNDS: usize = 2;

/// Wishes and hurries on which a candidate is seen to fail at step `last`.
#[derive(Clone)]
pub struct Test {
    pub wishes: Lasso,
    pub deadline: Deadline,
    pub last: usize,
}

/// 64 lassos of one shape. A letter has a word for each signal.
struct Batch {
    letters: Vec<Vec<u64>>,
    start: usize,
}

impl Batch {
    fn random(bench: &Bench, rng: &mut Rng, (stem, period): (usize, usize)) -> Batch {
        // Some runs are sparse, some are dense, and in some each wish has a bias of its own.
        let (sparse, dense, mixed) = (0xffff_u64, 0xffff_u64 << 16, 0xffff_u64 << 32);
        let bias = |_| (sparse | (mixed & rng.u64(..)), dense | (mixed & rng.u64(..)));
        let biases: Vec<(u64, u64)> = (0..bench.signals).map(bias).collect();
        let mut word = |(sparse, dense): &(u64, u64)| {
            let (fewer, more) = (rng.u64(..) | rng.u64(..), rng.u64(..) | rng.u64(..));
            (rng.u64(..) & !(sparse & fewer)) | (dense & more)
        };
        let mut letters: Vec<Vec<u64>> = (0..stem + period).map(|_| biases.iter().map(&mut word).collect()).collect();
        bench.fairness.iter().for_each(|fairness| letters[stem + period - 1][fairness.hurry.index()] = u64::MAX);
        Batch { letters, start: stem }
    }

    fn of(bench: &Bench, lasso: &Lasso) -> Batch {
        let word = |step: usize, signal: u32| if lasso.value(step, Signal(signal)) { u64::MAX } else { 0 };
        let letter = |step: usize| (0..bench.signals).map(|signal| word(step, signal)).collect();
        Batch { letters: (0..lasso.letters.len()).map(letter).collect(), start: lasso.loop_start }
    }

    fn period(&self) -> usize {
        self.letters.len() - self.start
    }

    fn letter(&self, step: usize) -> &[u64] {
        &self.letters[if step < self.start { step } else { self.start + (step - self.start) % self.period() }]
    }

    fn lane(&self, lane: u32) -> Lasso {
        let letters = self.letters.iter().map(|letter| letter.iter().map(|word| word >> lane & 1 == 1).collect());
        Lasso { letters: letters.collect(), loop_start: self.start }
    }
}

/// The values that some literals had at each step.
struct Record(Map<Lit, Vec<u64>>);

impl Record {
    fn new(closed: &Closed, batch: &Batch, lits: Vec<Lit>, steps: usize) -> Record {
        let mut record: Map<Lit, Vec<u64>> = lits.into_iter().map(|lit| (lit.positive(), Vec::new())).collect();
        let mut simulation = Simulation::new(&closed.circuit);
        for step in 0..steps {
            simulation.step(|signal| batch.letter(step)[signal.index()]);
            record.iter_mut().for_each(|(lit, values)| values.push(simulation.value(*lit)));
        }
        Record(record)
    }
}

impl Run for Record {
    type Value = u64;

    fn at(&self, step: usize, lit: Lit) -> u64 {
        let value = self.0[&lit.positive()][step];
        if lit.is_negated() { !value } else { value }
    }

    fn all(&mut self, values: Vec<u64>) -> u64 {
        values.into_iter().fold(u64::MAX, |all, value| all & value)
    }
}

/// A candidate on the bench.
pub struct Trial<'a> {
    pub bench: &'a Bench,
    pub closed: Closed,
    /// The steps that a solution may need to answer, where the environment takes one step to.
    pub patience: usize,
}

impl Trial<'_> {
    /// The shortest failure on random lassos and on the `rare` ones.
    pub fn failure(&self, rng: &mut Rng, rare: &[Lasso]) -> Option<Test> {
        let random = LASSOS.map(|shape| Batch::random(self.bench, rng, shape));
        let mut best: Option<Test> = None;
        for batch in random.into_iter().chain(rare.iter().map(|lasso| Batch::of(self.bench, lasso))) {
            let limit = best.as_ref().map_or(usize::MAX, |test| test.last);
            best = self.first_failure(&batch, limit).or(best);
        }
        best
    }

    /// Random tests that keep the assumptions, for a start.
    pub fn sample(&self, rng: &mut Rng) -> Vec<Test> {
        let mut tests = Vec::new();
        for shape in SAMPLED_LASSOS {
            let batch = Batch::random(self.bench, rng, shape);
            let deadline = self.deadline(&batch);
            let last = deadline.due();
            let mut record = Record::new(&self.closed, &batch, self.closed.assumption.lits(), last + 1);
            let valid = !deadline.is_met(&mut record, &!&self.closed.assumption, last);
            let lanes = (0..64).step_by(4).filter(|lane| valid >> lane & 1 == 1);
            tests.extend(lanes.map(|lane| Test { wishes: batch.lane(lane), deadline, last }));
        }
        tests
    }

    fn deadline(&self, batch: &Batch) -> Deadline {
        let patience = (self.patience * (batch.period() + 2) / 3).max(batch.period());
        Deadline { start: batch.start, patience, calm: batch.period().max(patience / 4) }
    }

    /// The earliest failure before step `limit`, among the runs that keep the assumptions.
    fn first_failure(&self, batch: &Batch, limit: usize) -> Option<Test> {
        let (closed, deadline) = (&self.closed, self.deadline(batch));
        let end = deadline.start + ROUNDS * deadline.patience;
        let lits = [closed.assumption.lits(), closed.guarantee.lits()].concat();
        let mut record = Record::new(closed, batch, lits, end + 1);
        let valid = !deadline.is_met(&mut record, &!&closed.assumption, end);
        (0..limit.min(end + 1)).find_map(|last| {
            let failed = valid & !deadline.is_met(&mut record, &closed.guarantee, last);
            (failed != 0).then(|| Test { wishes: batch.lane(failed.trailing_zeros()), deadline, last })
        })
    }

    /// The test that repeats a counterexample of the model checker.
    pub fn replay(&self, trace: &Lasso) -> Option<Test> {
        let mut batch = Batch::of(self.bench, trace);
        for letter in &mut batch.letters {
            self.bench.wishes.iter().for_each(|(input, wish)| letter[wish.index()] = letter[input.index()]);
        }
        let unhurried = self.first_failure(&batch, usize::MAX)?;
        // A hurry at the steps that serve an assumption anyway leaves this run as it is, and makes others fair.
        let served: Vec<Lit> =
            self.bench.fairness.iter().filter_map(|fairness| self.closed.circuit.output(fairness.served)).collect();
        let (start, period) = (batch.start, batch.period());
        let record = Record::new(&self.closed, &batch, served.clone(), start + 2 * period);
        for (fairness, served) in self.bench.fairness.iter().zip(served) {
            for step in start..start + period {
                batch.letters[step][fairness.hurry.index()] = record.at(step + period, served);
            }
        }
        self.first_failure(&batch, usize::MAX).or(Some(unhurried))
    }
}
