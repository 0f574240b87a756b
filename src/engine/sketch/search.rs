//! One search among the machines of one shape: the annealer proposes, and each run that fails becomes a test.

use fastrand::Rng;

use super::anneal::Annealer;
use super::holes::{Filling, Holes};
use super::instances::Instance;
use super::machine::Shape;
use super::score::Scorer;
use super::trial::{Test, Trial};
use crate::circuit::Circuit;
use crate::{optimise, run, verify};

/// A larger game goes to the model checker without random runs, and a failure there ends the search.
const MOST_PROCESSES_ON_A_BENCH: usize = 16;
/// Annealing is hopeless on larger machines.
const MOST_TERMS: usize = 96;
const SWITCHES_PER_TERM: usize = 4;
/// This many of the smaller games are model-checked first, since their counterexamples are short.
const CHECKED_GAMES: usize = 2;

pub enum Progress {
    /// The circuits have passed the model checker.
    Solved(Vec<Circuit>),
    /// A candidate fails in a way that no test can repeat.
    Stuck,
    /// A candidate has passed all tests so far, and failed a new one.
    Refined,
    Open,
}

pub struct Search<'a> {
    instances: &'a [Instance<'a>],
    shape: Shape,
    /// The steps that news may take at each process.
    pace: usize,
    holes: Holes,
    annealer: Annealer,
    rng: Rng,
}

impl<'a> Search<'a> {
    /// `None` if the games or the machines are too large for it.
    pub fn new(instances: &'a [Instance<'a>], shape: Shape, pace: usize, mut rng: Rng) -> Option<Search<'a>> {
        let holes = instances.last().filter(|_| fits_a_bench(&instances[0]))?.holes(shape);
        let fits = (1..=MOST_TERMS).contains(&(holes.terms.len() + holes.switches.len() / SWITCHES_PER_TERM));
        fits.then(|| Search { instances, shape, pace, annealer: Annealer::new(holes.clone(), rng.fork()), holes, rng })
    }

    /// Does a slice of annealing, and examines the candidate if that gives one.
    pub fn advance(&mut self) -> Progress {
        self.annealer.advance().map_or(Progress::Open, |filling| self.examine(filling))
    }

    fn examine(&mut self, filling: Filling) -> Progress {
        if let Some((index, test)) = self.failure(&filling) {
            return self.add(index, test);
        }
        let (filling, last) = (self.simplified(filling), self.instances.len() - 1);
        for index in (0..last.min(CHECKED_GAMES)).chain([last]) {
            let instance = &self.instances[index];
            let circuits = optimise::design(instance.spec, &instance.machines(self.shape, Some(&filling)));
            let check = || verify::check(instance.spec, &circuits);
            let found = match if index == last { run::with_priority(check) } else { check() } {
                Ok(()) if index == last => return Progress::Solved(circuits),
                Ok(()) => continue,
                Err(verify::Violation::Trace(found)) if fits_a_bench(instance) => found,
                Err(_) => break,
            };
            let Some(test) = self.trial(index, &filling).replay(&found.lasso) else { break };
            instance.rare.borrow_mut().push(test.wishes.clone());
            return self.add(index, test);
        }
        Progress::Stuck
    }

    fn trial(&self, index: usize, filling: &Filling) -> Trial<'a> {
        let instance = &self.instances[index];
        let (bench, machines) = (instance.bench(), instance.machines(self.shape, Some(filling)));
        let patience = self.pace * (machines.len() + 1) + bench.horizon;
        Trial { bench, closed: bench.close(instance.spec, &machines), patience }
    }

    /// A failing run in the smallest game that has one.
    fn failure(&mut self, filling: &Filling) -> Option<(usize, Test)> {
        let instances = self.instances;
        (0..instances.len()).take_while(|index| fits_a_bench(&instances[*index])).find_map(|index| {
            let test = self.trial(index, filling).failure(&mut self.rng, &instances[index].rare.borrow())?;
            Some((index, test))
        })
    }

    /// Without the terms and factors that no run misses.
    fn simplified(&mut self, mut filling: Filling) -> Filling {
        for term in self.holes.terms.clone() {
            if filling.contains(term.present) {
                self.try_out(&mut filling, |filling| term.remove(filling));
            }
            for factor in term.factors(&filling) {
                self.try_out(&mut filling, |filling| filling.set(factor, false));
            }
        }
        filling
    }

    fn try_out(&mut self, filling: &mut Filling, change: impl FnOnce(&mut Filling)) {
        let mut changed = filling.clone();
        change(&mut changed);
        if self.failure(&changed).is_none() {
            *filling = changed;
        }
    }

    fn add(&mut self, index: usize, test: Test) -> Progress {
        let instance = &self.instances[index];
        let sample = self.trial(index, &Filling::default()).sample(&mut self.rng);
        let sketch = || instance.bench().close(instance.spec, &instance.machines(self.shape, None));
        self.annealer.scorer(index, || Scorer::new(sketch(), sample)).add(test);
        Progress::Refined
    }
}

fn fits_a_bench(instance: &Instance) -> bool {
    instance.spec.processes.len() <= MOST_PROCESSES_ON_A_BENCH
}
