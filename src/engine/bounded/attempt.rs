//! The search among the machines of one size: the solver proposes, and each failure becomes a constraint.

use fastrand::Rng;

use super::environment::{Environment, Failure, Probe};
use super::machine::{Configuration, Machine, Size};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::Set;
use crate::engine::sat::Sat;
use crate::engine::unroll::may_hold;
use crate::ltl::Signal;
use crate::spec::{Semantics, Spec};
use crate::verify;

/// A lookup costs clauses for every value of the bits of its key that the solver chooses.
const MOST_OPEN_BITS: usize = 8;
/// A window with more bits has too many values to learn one by one.
const MOST_WINDOW_BITS: usize = 12;
/// Probes are far cheaper than the model checker, and their failures are shorter.
const PROBES: usize = 192;
/// A run is encoded this much further than it failed, and may close at so many more places: else the solver just
/// puts the failure off by a step.
const SLACK: usize = 3;
/// In the units of [`Sat::work`].
const WORK_PER_PROBE: u64 = 1 << 10;
const WORK_PER_CHECK: u64 = 1 << 18;

/// What the attempts at all sizes share.
pub struct Problem<'a> {
    spec: &'a Spec,
    environment: Environment,
    /// For each process, what it reads, less the inputs that no formula mentions.
    reads: Vec<Vec<Signal>>,
    /// The processes, in Mealy semantics each after those whose wires it reads.
    order: Vec<usize>,
    /// What the model checker found and random probes did not.
    rare: Vec<Probe>,
    rng: Rng,
}

impl<'a> Problem<'a> {
    pub fn new(spec: &'a Spec) -> Result<Problem<'a>, String> {
        if !spec.observer.outputs.is_empty() {
            return Err("bounded synthesis needs formulas, and this game is an automaton".into());
        }
        let mentioned: Set<Signal> =
            spec.assumptions.iter().chain([&spec.guarantee()]).flat_map(|f| f.signals()).collect();
        let matters = |signal: &Signal| spec.writer(*signal).is_some() || mentioned.contains(signal);
        let reads = spec.processes.iter().map(|it| it.reads.iter().copied().filter(matters).collect()).collect();
        let (environment, order, rng) = (Environment::new(spec), writers_first(spec), Rng::with_seed(0));
        let problem = Problem { spec, environment, reads, order, rare: Vec::new(), rng };
        match (0..spec.processes.len()).find(|process| problem.open_bits(*process) > MOST_OPEN_BITS) {
            Some(process) => Err(format!("{} reads more than {MOST_OPEN_BITS} wires", spec.processes[process].name)),
            None => Ok(problem),
        }
    }

    fn open_bits(&self, process: usize) -> usize {
        let is_open = |signal: &&Signal| self.spec.writer(**signal).is_some() || self.environment.bends(**signal);
        self.reads[process].iter().filter(is_open).count()
    }

    /// Each process's size under `bound`, with a window that it can afford.
    pub fn sizes(&self, bound: Size) -> Vec<Size> {
        let size = |process: usize| {
            let letters = MOST_OPEN_BITS / self.open_bits(process).max(1);
            let letters = letters.min(MOST_WINDOW_BITS.checked_div(self.reads[process].len()).unwrap_or(0));
            let window = letters.saturating_sub(usize::from(self.spec.semantics == Semantics::Mealy));
            Size { window: window.min(bound.window), ..bound }
        };
        (0..self.reads.len()).map(size).collect()
    }

    fn probe(&mut self, number: usize) -> Probe {
        match self.rng.choice(&self.rare) {
            Some(rare) if number % 4 == 2 => rare.clone(),
            Some(rare) if number % 4 == 3 => self.environment.mutated(&mut self.rng, rare.clone()),
            _ => self.environment.random(&mut self.rng, 2 + number / 24),
        }
    }
}

fn writers_first(spec: &Spec) -> Vec<usize> {
    fn visit(spec: &Spec, process: usize, seen: &mut Set<usize>, order: &mut Vec<usize>) {
        if seen.insert(process) {
            let writers = spec.processes[process].reads.iter().filter_map(|signal| spec.writer(*signal));
            writers.for_each(|writer| visit(spec, writer, seen, order));
            order.push(process);
        }
    }
    let (mut seen, mut order) = (Set::default(), Vec::new());
    (0..spec.processes.len()).for_each(|process| visit(spec, process, &mut seen, &mut order));
    order
}

pub enum Progress {
    /// The circuits have passed the model checker.
    Solved(Vec<Circuit>),
    /// No machines of this size are a solution.
    Exhausted,
    Open,
}

pub struct Attempt {
    sat: Sat,
    machines: Vec<Machine>,
}

impl Attempt {
    pub fn new(problem: &Problem, sizes: &[Size]) -> Attempt {
        let processes = problem.spec.processes.iter().zip(&problem.reads).zip(sizes);
        let machines = processes.map(|((process, reads), size)| {
            Machine::new(reads.clone(), process.writes.clone(), *size, problem.spec.semantics)
        });
        Attempt { sat: Sat::new(Circuit::default()), machines: machines.collect() }
    }

    pub fn work(&self) -> u64 {
        self.sat.work
    }

    /// Does a slice of SAT solving, and examines the candidate if that gives one.
    pub fn advance(&mut self, problem: &mut Problem) -> Result<Progress, String> {
        match self.sat.advance(&[]) {
            None => return Ok(Progress::Open),
            Some(false) => return Ok(Progress::Exhausted),
            Some(true) => {}
        }
        let circuits: Vec<Circuit> = self.machines.iter().map(|machine| machine.circuit(&self.sat)).collect();
        let system = compose(&circuits).map_err(|_| "the wires form a cycle")?;
        let probed = (0..PROBES).find_map(|number| {
            self.sat.work += WORK_PER_PROBE;
            let probe = problem.probe(number);
            problem.environment.try_out(&system, probe)
        });
        let (spec, environment) = (problem.spec, &problem.environment);
        let failure = match probed {
            Some(failure) => failure,
            None => {
                self.sat.work += WORK_PER_CHECK;
                let Err(found) = verify::holds(&system.shrunk(), &spec.assumptions, &[spec.guarantee()]) else {
                    let circuits: Vec<Circuit> = circuits.iter().map(Circuit::shrunk).collect();
                    verify::check(spec, &circuits).map_err(|_| "the model checker rejected the machines")?;
                    return Ok(Progress::Solved(circuits));
                };
                let probe = environment.replaying(found.lasso);
                problem.rare.push(probe.clone());
                environment.try_out(&system, probe).ok_or("a counterexample could not be replayed")?
            }
        };
        self.exclude(problem, &failure);
        Ok(Progress::Open)
    }

    /// Requires that the run against the probe has no bad prefix, and meets the specification wherever it closes.
    fn exclude(&mut self, problem: &Problem, failure: &Failure) {
        let (sat, wishes) = (&mut self.sat, &failure.probe.wishes);
        let period = wishes.letters.len() - wishes.loop_start;
        let steps = failure.steps + SLACK / period * period;
        let (mut word, mut run) = (Vec::new(), vec![self.machines.iter().map(Machine::initial).collect::<Vec<_>>()]);
        for step in 0..steps {
            let mut letter = problem.environment.wished(&failure.probe, step);
            problem.order.iter().for_each(|&it| self.machines[it].write(sat, &run[step][it], &mut letter));
            problem.environment.bend(&mut sat.gates, &failure.probe, &mut letter);
            run.push(self.machines.iter_mut().zip(&run[step]).map(|(it, at)| it.step(sat, at, &letter)).collect());
            word.push(letter);
        }
        let obligation = &problem.environment.obligation;
        let not_yet_violated = may_hold(&mut sat.gates, obligation, &word, None);
        sat.require([not_yet_violated]);
        let literals = |step: usize| run[step].iter().flat_map(Configuration::literals);
        for start in (wishes.loop_start..steps).step_by(period).rev().take(SLACK + failure.period / period) {
            let differences = literals(start).zip(literals(steps)).map(|(then, now)| sat.gates.xor(then, now));
            let mut clause: Vec<Lit> = differences.collect();
            clause.push(may_hold(&mut sat.gates, obligation, &word, Some(start)));
            sat.require(clause);
        }
    }
}
