//! Bounded synthesis: one SAT problem for the machines of all processes, at growing sizes.
//!
//! To show that a size is too small can take far longer than to solve the next one, so a few sizes are searched in
//! turns. Turns are measured in work, not time: the result is the same on every machine.

mod annotation;
mod attempt;
mod environment;
mod learn;
pub(super) mod machine;
mod problem;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use attempt::{Attempt, Progress};
use machine::Size;
use problem::Problem;

use super::{Answer, Design, Engine, Method, Protocol};
use crate::circuit::Circuit;
use crate::run::{self, Failure};
use crate::spec::Spec;

const STATES: [usize; 14] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48];
/// The states and windows of the second series, which suits streams.
#[rustfmt::skip]
const WINDOWED: [(usize, [usize; 2]); 18] = [
    (1, [1, 1]), (1, [2, 1]), (1, [3, 1]), (1, [1, 2]), (1, [2, 2]), (1, [4, 1]), (2, [1, 1]), (1, [3, 3]), (2, [2, 1]),
    (1, [6, 1]), (2, [2, 2]), (3, [1, 1]), (1, [12, 1]), (2, [3, 3]), (3, [2, 2]), (4, [2, 2]), (2, [6, 2]), (4, [4, 4]),
];
/// How many sizes of one series are searched in turns.
const SIZES_AT_ONCE: usize = 4;
/// The work that a size gets before the next one joins in.
const HEAD_START: u64 = 1 << 21;
/// The search never ends on an unrealizable game, so without a timeout it is stopped after this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// One machine for each process.
pub struct Machines;

impl Method for Machines {
    fn name(&self) -> &'static str {
        "bounded"
    }

    fn engine(&self) -> Engine {
        Engine::Bounded
    }

    /// What it finds at all, it mostly finds at once.
    fn share(&self, _spec: &Spec) -> u32 {
        1
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let has_deadline = run::Budget::current().has_deadline();
        let began = Instant::now();
        let go_on = || has_deadline || began.elapsed() < PATIENCE;
        let circuits = run::phase("bounded synthesis", || search(spec, go_on)).map_err(Failure::Lost)?;
        Ok(Answer::Realizable(Design { circuits, protocol: Protocol::default() }))
    }
}

/// Model-checked circuits, unless it is told not to `go_on`.
pub fn search(spec: &Spec, mut go_on: impl FnMut() -> bool) -> Result<Vec<Circuit>, String> {
    let problem = Problem::new(spec)?;
    let queue = |bounds: &[(usize, [usize; 2])], windowed: bool| {
        let mut sizes: Vec<_> =
            bounds.iter().map(|&(states, windows)| problem.sizes(Size { states, windows })).collect();
        sizes.retain(|sizes| sizes.iter().any(|size| size.windows != [0, 0]) == windowed);
        crate::collections::distinct(sizes).into_iter().map(|sizes| (sizes, None)).collect()
    };
    let mut series: [VecDeque<(Vec<Size>, Option<Attempt>)>; 2] =
        [queue(&STATES.map(|states| (states, [0, 0])), false), queue(&WINDOWED, true)];
    // The work that each series has had, and the most states that are known not to suffice.
    let (mut spent, mut too_few) = ([0, 0], 0);
    while go_on() && !series[0].is_empty() {
        let turn = usize::from(!series[1].is_empty() && spent[1] < spent[0]);
        let work = |attempt: &Option<Attempt>| attempt.as_ref().map_or(0, Attempt::work);
        let ranks = 0..series[turn].len().min(SIZES_AT_ONCE);
        let rank = ranks.min_by_key(|&rank| work(&series[turn][rank].1) + HEAD_START * rank as u64).unwrap_or(0);
        let (sizes, attempt) = &mut series[turn][rank];
        let before = work(attempt);
        let attempt = attempt.get_or_insert_with(|| Attempt::new(&problem, sizes));
        let progress = attempt.advance(&problem)?;
        spent[turn] += attempt.work() - before;
        match progress {
            Progress::Solved(circuits) => return Ok(circuits),
            Progress::Exhausted if turn == 0 => {
                too_few = sizes.first().map_or(0, |size| size.states);
                series[0].drain(..=rank);
            }
            Progress::Exhausted => _ = series[1].remove(rank),
            Progress::Open => {}
        }
    }
    Err(match too_few {
        0 => "no solution was found".into(),
        _ => format!("no solution was found, and none has at most {too_few} states in each process"),
    })
}
