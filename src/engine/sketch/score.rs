//! How badly a filling does on the tests of one game.

use super::bench::Closed;
use super::holes::{FIRST_HOLE, Filling};
use super::program::{Code, Program};
use super::trial::Test;
use crate::automata::Acceptance;
use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;
use crate::run;

/// The inputs that tell each test's deadline.
const AWAITING: Signal = Signal(FIRST_HOLE - 1);
const CALM: Signal = Signal(FIRST_HOLE - 2);
const DUE: Signal = Signal(FIRST_HOLE - 3);
const LANES: usize = 64;
/// Failures are counted at every so many steps, so that an early one costs more.
const STRIDE: usize = 4;
/// Each failed guarantee costs this much besides its share of the tests.
const COST_OF_ANY_FAILURE: f32 = 0.03;

/// A filling's code, and for each guarantee how badly it fails: from 0 to about 1.
#[derive(Clone, Default)]
struct Score {
    code: Code,
    failures: Vec<f32>,
}

pub struct Scorer {
    /// Has two outputs for each guarantee: that it was broken, and that it has missed its deadline.
    program: Program,
    /// The number of guarantees in each group.
    pub groups: Vec<usize>,
    tests: Vec<Test>,
    /// How many tests were added. Each replaces an old one.
    added: usize,
    letters: Vec<Vec<u64>>,
    accepted: Score,
    tried: Score,
}

impl Scorer {
    pub fn new(Closed { mut circuit, guarantees, .. }: Closed, tests: Vec<Test>) -> Scorer {
        let due = circuit.input(DUE);
        let mut outputs = Vec::new();
        for guarantee in guarantees.iter().flatten() {
            let [safe, live] = [Lit::FALSE, due].map(|due| is_met(&mut circuit, guarantee, due));
            let late = circuit.and(safe, !live);
            outputs.extend([!safe, circuit.so_far(late)]);
        }
        let (program, (letters, accepted, tried)) = (Program::new(&circuit, &outputs), Default::default());
        Scorer { program, groups: guarantees.iter().map(Vec::len).collect(), tests, added: 0, letters, accepted, tried }
    }

    pub fn add(&mut self, test: Test) {
        // The stride is odd, so that each lane has its turn, and no kind of test is crowded out first.
        match self.tests.len() < LANES {
            true => self.tests.push(test),
            false => self.tests[self.added * 19 % LANES] = test,
        }
        self.added += 1;
        self.accepted = Score::default();
        let word = |step: usize, signal: Signal| {
            let tests = self.tests.iter().cycle().take(LANES);
            tests.fold(0, |word, test| word << 1 | u64::from(input(test, step, signal)))
        };
        let letter = |step: usize| self.program.inputs.iter().map(|(_, signal)| word(step, *signal)).collect();
        self.letters = (0..=self.tests.iter().map(|test| test.last).max().unwrap_or(0)).map(letter).collect();
    }

    /// For each guarantee, how badly the accepted filling fails it.
    pub fn failures(&self) -> &[f32] {
        &self.accepted.failures
    }

    /// Makes the filling that was tried last the one to compare with.
    pub fn accept(&mut self) {
        std::mem::swap(&mut self.accepted, &mut self.tried);
    }

    /// The weighted failures; `None` as soon as they pass `limit`.
    pub fn cost(&mut self, filling: &Filling, weights: &[f32], limit: f32) -> Option<f32> {
        self.program.compile(filling, &mut self.tried.code);
        run::spend(self.tried.code.size() as u64 / 2);
        if self.tried.code == self.accepted.code {
            self.tried.failures.clone_from(&self.accepted.failures);
            return Some(weighted(&self.tried.failures, weights));
        }
        let Score { code, failures } = &mut self.tried;
        let last = self.letters.len() - 1;
        let counts = (last / STRIDE + 1) as f32;
        let mut broken_before = vec![0.0; self.groups.len()];
        failures.resize(self.groups.len(), 0.0);
        self.program.reset(code);
        for (step, letter) in self.letters.iter().enumerate() {
            self.program.step(code, letter);
            if step % STRIDE != STRIDE - 1 && step != last {
                continue;
            }
            run::spend(code.size() as u64 / 8);
            let mut first = 0;
            for (index, before) in broken_before.iter_mut().enumerate() {
                let members = first..first + self.groups[index];
                first = members.end;
                let [broken, late] =
                    [0, 1].map(|kind| share(members.clone().map(|it| self.program.output(code, 2 * it + kind))));
                // What has failed stays failed, so this is a lower bound, and exact at the last step.
                let failure = (*before + broken * (counts - (step / STRIDE) as f32)) / counts + late;
                failures[index] = if failure > 0.0 { failure + COST_OF_ANY_FAILURE } else { 0.0 };
                *before += broken;
            }
            if weighted(failures, weights) > limit {
                return None;
            }
        }
        Some(weighted(failures, weights))
    }
}

/// Halfway between the share of the tests that any member of a group fails, and that of the average member.
fn share(members: impl ExactSizeIterator<Item = u64>) -> f32 {
    let (count, mut any, mut sum) = (members.len() as f32, 0, 0);
    for failed in members.filter(|failed| *failed != 0) {
        any |= failed;
        sum += failed.count_ones();
    }
    (any.count_ones() as f32 + sum as f32 / count) / (2 * LANES) as f32
}

fn weighted(failures: &[f32], weights: &[f32]) -> f32 {
    failures.iter().zip(weights).map(|(failure, weight)| failure * weight).sum()
}

fn input(test: &Test, step: usize, signal: Signal) -> bool {
    match signal {
        AWAITING => step + test.deadline.patience > test.last,
        CALM => step + test.deadline.calm > test.last,
        DUE => step == test.last && step >= test.deadline.due(),
        _ => test.wishes.value(step, signal),
    }
}

/// [`super::deadline::Deadline::is_met`] as a circuit.
fn is_met(circuit: &mut Circuit, condition: &Acceptance, due: Lit) -> Lit {
    let mut seen = |lit: Lit, window: Signal| {
        let window = circuit.input(window);
        let now = circuit.and(lit, window);
        circuit.so_far(now)
    };
    let in_the_end = match condition {
        Acceptance::And(parts) | Acceptance::Or(parts) => {
            let parts: Vec<Lit> = parts.iter().map(|part| is_met(circuit, part, due)).collect();
            return if matches!(condition, Acceptance::And(_)) { circuit.all(parts) } else { circuit.any(parts) };
        }
        Acceptance::Stays(lit) => return *lit,
        Acceptance::Reaches(lit) => *lit,
        Acceptance::Settles(lit) => !seen(!*lit, CALM),
        Acceptance::Fin(lit) => !seen(*lit, CALM),
        Acceptance::Inf(lit) => seen(*lit, AWAITING),
    };
    circuit.or(!due, in_the_end)
}
