//! The search among the machines of one size.

use fastrand::Rng;

use super::annotation;
use super::environment::{Failure, Probe};
use super::machine::{Configuration, Machine, Size};
use super::problem::Problem;
use crate::circuit::{Circuit, Lit, compose};
use crate::engine::unroll::may_hold;
use crate::sat::Sat;
use crate::verify;

/// Probes are far cheaper than the model checker, and their failures are shorter.
const PROBES: usize = 192;
/// The shortest of this many failures is excluded.
const FAILURES: usize = 8;
/// A run may close at this many more places than it did: else the solver just shortens its loop.
const MORE_LOOPS: usize = 3;
/// In the units of [`Sat::work`].
const WORK_PER_PROBE: u64 = 1 << 9;
const WORK_PER_CHECK: u64 = 1 << 16;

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
    /// What the model checker found and random probes did not.
    rare: Vec<Probe>,
    rng: Rng,
}

impl Attempt {
    /// Where the classic encoding is affordable, the first model is a solution. Elsewhere the solver proposes
    /// machines, and each run on which they fail becomes a constraint.
    pub fn new(problem: &Problem, sizes: &[Size]) -> Attempt {
        let (mut machines, states) = (problem.machines(sizes), sizes.first().map_or(1, |size| size.states));
        let is_plain = sizes.iter().all(|size| size.windows == [0, 0]);
        let automaton =
            problem.automaton.as_ref().filter(|it| is_plain && annotation::is_affordable(problem, it, states));
        let mut sat = if automaton.is_some() { Sat::with_preprocessing() } else { Sat::new(Circuit::default()) };
        if let Some(automaton) = automaton {
            annotation::encode(problem, automaton, &mut machines, states, &mut sat);
        }
        Attempt { sat, machines, rare: Vec::new(), rng: Rng::with_seed(0) }
    }

    pub fn work(&self) -> u64 {
        self.sat.work
    }

    /// Does a slice of SAT solving, and examines the candidate if that gives one.
    pub fn advance(&mut self, problem: &Problem) -> Result<Progress, String> {
        match self.sat.advance(&[]) {
            None => return Ok(Progress::Open),
            Some(false) => return Ok(Progress::Exhausted),
            Some(true) => {}
        }
        let (spec, environment) = (problem.spec, &problem.environment);
        let circuits: Vec<Circuit> = self.machines.iter().map(|machine| machine.circuit(&self.sat)).collect();
        let system = compose(&circuits).map_err(|_| "the wires form a cycle")?;
        let failures = (0..PROBES).filter_map(|number| {
            self.sat.work += WORK_PER_PROBE;
            let probe = match self.rng.choice(&self.rare) {
                Some(rare) if number % 2 == 1 => environment.mutated(&mut self.rng, rare.clone()),
                _ => environment.random(&mut self.rng, 2 + number / 24),
            };
            environment.try_out(&system, probe)
        });
        let failure = match failures.take(FAILURES).min_by_key(|failure| failure.steps) {
            Some(failure) => failure,
            None => {
                self.sat.work += WORK_PER_CHECK;
                let circuits: Vec<Circuit> = circuits.iter().map(Circuit::shrunk).collect();
                let probe = match verify::check(spec, &circuits) {
                    Ok(()) => return Ok(Progress::Solved(circuits)),
                    Err(verify::Violation::Trace(found)) => environment.replaying(found.lasso),
                    Err(violation) => return Err(violation.describe(spec)),
                };
                self.rare.push(probe.clone());
                environment.try_out(&system, probe).ok_or("a counterexample could not be replayed")?
            }
        };
        self.exclude(problem, &failure);
        Ok(Progress::Open)
    }

    /// Requires that the run against the probe has no bad prefix, and meets the specification wherever it closes.
    fn exclude(&mut self, problem: &Problem, Failure { probe, steps, period }: &Failure) {
        let (sat, wishes) = (&mut self.sat, &probe.wishes);
        let (mut word, mut run) = (Vec::new(), vec![self.machines.iter().map(Machine::initial).collect::<Vec<_>>()]);
        for step in 0..*steps {
            let mut letter = problem.environment.wished(probe, step);
            problem.order.iter().for_each(|&it| self.machines[it].write(sat, &run[step][it], &mut letter));
            problem.environment.bend(&mut sat.gates, probe, &mut letter);
            run.push(self.machines.iter_mut().zip(&run[step]).map(|(it, at)| it.step(sat, at, &letter)).collect());
            word.push(letter);
        }
        let obligation = &problem.environment.obligation(probe);
        let not_yet_violated = may_hold(&mut sat.gates, obligation, &word, None);
        sat.require([not_yet_violated]);
        let literals = |step: usize| run[step].iter().flat_map(Configuration::literals);
        let round = wishes.letters.len() - wishes.loop_start;
        for start in (wishes.loop_start..*steps).step_by(round).rev().take(period / round + MORE_LOOPS) {
            let differences = literals(start).zip(literals(*steps)).map(|(then, now)| sat.gates.xor(then, now));
            let mut clause: Vec<Lit> = differences.collect();
            clause.push(may_hold(&mut sat.gates, obligation, &word, Some(start)));
            sat.require(clause);
        }
    }
}
