//! One search among the machines of one shape: a filler proposes, and each run that fails becomes a test.

use fastrand::Rng;

use super::bench::Closed;
use super::holes::{Filling, Holes};
use super::instances::Instance;
use super::machine::{Form, Shape};
use super::trial::{Test, Trial};
use crate::circuit::Circuit;
use crate::{optimise, run, verify};

/// A larger game goes to the model checker without random runs, and a failure there ends the search.
const MOST_PROCESSES_ON_A_BENCH: usize = 16;
/// The search is hopeless on larger machines.
const MOST_TERMS: usize = 96;
const SWITCHES_PER_TERM: usize = 4;
/// This many of the smaller games are model-checked first, since their counterexamples are short.
const CHECKED_GAMES: usize = 2;

/// A way to find fillings that pass some tests.
pub trait Filler {
    /// Does one slice of work.
    fn propose(&mut self) -> Proposal;

    fn require(&mut self, subject: &Subject, test: Test);
}

pub enum Proposal {
    Found(Filling),
    NotYet,
    Never,
}

/// The machines of one shape in one of the games.
pub struct Subject<'a> {
    pub game: usize,
    instance: &'a Instance<'a>,
    shape: Shape,
    /// The steps that news may take at each process.
    pace: usize,
}

impl<'a> Subject<'a> {
    pub fn sketch(&self, for_sat: bool) -> Closed {
        let machines = self.instance.machines(self.shape, if for_sat { Form::ForSat } else { Form::ForSimulation });
        self.instance.bench().close(self.instance.spec, &machines)
    }

    pub fn trial(&self, filling: &Filling) -> Trial<'a> {
        let (bench, machines) = (self.instance.bench(), self.instance.machines(self.shape, Form::Filled(filling)));
        let patience = self.pace * (machines.len() + 1) + bench.horizon;
        Trial { bench, closed: bench.close(self.instance.spec, &machines), patience }
    }

    fn fits_a_bench(&self) -> bool {
        self.instance.spec.processes.len() <= MOST_PROCESSES_ON_A_BENCH
    }
}

pub enum Progress {
    /// The circuits have passed the model checker.
    Solved(Vec<Circuit>),
    /// No filling is left, or a candidate fails in a way that no test can repeat.
    Stuck,
    /// A candidate has passed all tests so far, and failed a new one.
    Refined,
    Open,
}

pub struct Search<'a> {
    subjects: Vec<Subject<'a>>,
    holes: Holes,
    filler: Box<dyn Filler>,
    rng: Rng,
}

impl<'a> Search<'a> {
    /// `None` if the games or the machines are too large for it.
    pub fn new(
        instances: &'a [Instance<'a>],
        shape: Shape,
        pace: usize,
        filler: impl FnOnce(&Holes) -> Box<dyn Filler>,
    ) -> Option<Search<'a>> {
        let subject = |(game, instance)| Subject { game, instance, shape, pace };
        let subjects: Vec<Subject> = instances.iter().enumerate().map(subject).collect();
        let holes = instances.last().filter(|_| subjects[0].fits_a_bench())?.holes(shape);
        let fits = (1..=MOST_TERMS).contains(&(holes.terms.len() + holes.switches.len().div_ceil(SWITCHES_PER_TERM)));
        fits.then(|| Search { subjects, filler: filler(&holes), holes, rng: Rng::with_seed(0) })
    }

    /// Does a slice of work, and examines the candidate if that gives one.
    pub fn advance(&mut self) -> Progress {
        match self.filler.propose() {
            Proposal::Found(filling) => self.examine(filling),
            Proposal::NotYet => Progress::Open,
            Proposal::Never => Progress::Stuck,
        }
    }

    fn examine(&mut self, filling: Filling) -> Progress {
        if let Some((game, test)) = self.failure(&filling) {
            self.filler.require(&self.subjects[game], test);
            return Progress::Refined;
        }
        let (filling, last) = (self.simplified(filling), self.subjects.len() - 1);
        for subject in (0..last.min(CHECKED_GAMES)).chain([last]).map(|game| &self.subjects[game]) {
            let Subject { game, instance, shape, .. } = *subject;
            let circuits = optimise::design(instance.spec, &instance.machines(shape, Form::Filled(&filling)));
            let check = || verify::check(instance.spec, &circuits);
            let found = match if game == last { run::with_priority(check) } else { check() } {
                Ok(()) if game == last => return Progress::Solved(circuits),
                Ok(()) => continue,
                Err(verify::Violation::Trace(found)) if subject.fits_a_bench() => found,
                Err(_) => break,
            };
            let Some(test) = subject.trial(&filling).replay(&found.lasso) else { break };
            instance.rare.borrow_mut().push(test.wishes.clone());
            self.filler.require(subject, test);
            return Progress::Refined;
        }
        Progress::Stuck
    }

    /// A failing run in the smallest game that has one.
    fn failure(&mut self, filling: &Filling) -> Option<(usize, Test)> {
        self.subjects.iter().take_while(|subject| subject.fits_a_bench()).find_map(|subject| {
            let test = subject.trial(filling).failure(&mut self.rng, &subject.instance.rare.borrow())?;
            Some((subject.game, test))
        })
    }

    /// Without the terms and factors that no run misses.
    fn simplified(&mut self, mut filling: Filling) -> Filling {
        for term in self.holes.terms.clone() {
            if filling.contains(term.present) {
                self.try_out(&mut filling, |filling| term.remove(filling));
            }
            for factor in if filling.contains(term.present) { term.factors(&filling) } else { Vec::new() } {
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
}
