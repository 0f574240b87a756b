//! Bounded synthesis for requirements on pairs of runs. Each pair on which a candidate fails becomes a constraint.

use super::correctness::{Requirement, Task};
use super::knowledge::local_strategy;
use super::pairs::accepted_pair;
use crate::circuit::{Circuit, Lit, Simulation};
use crate::collections::Set;
use crate::engine::bounded::machine::{Configuration, Machine, Size};
use crate::engine::unroll::may_hold;
use crate::flow::language::{Parity, Track, Word};
use crate::ltl::{Formula, Signal};
use crate::sat::Sat;
use crate::spec::Semantics;

pub const MOST_STATES: usize = 8;
const TRACKS: [Track; 2] = [Track::LEFT, Track::RIGHT];
/// A failure is encoded for this many more rounds of its loop, or else the solver just puts it off by one.
const SLACK: usize = 2;

/// A smallest Moore machine for `task`; `None` if none has at most [`MOST_STATES`] states.
pub fn hyper_implementation(task: &Task) -> Option<Circuit> {
    let violation = |it: &Requirement| (it.premise.with(&!&it.obligation).automaton(), it.obligation.clone());
    let mut violations: Vec<(Parity, Formula)> = task.requirements.iter().map(violation).collect();
    let mut failures: Vec<Failure> = Vec::new();
    (1..=MOST_STATES).find_map(|states| {
        let mut search = Search::new(task, states);
        failures.iter().for_each(|failure| search.exclude(failure));
        while search.sat.solve(&[]) {
            let candidate = search.machine.circuit(&search.sat);
            let table = local_strategy(&candidate, &task.reads, &task.writes)?;
            let failure = |(index, (violation, obligation)): (usize, &(Parity, Formula))| {
                let inputs = accepted_pair(violation, &table)?;
                Some((
                    index,
                    Failure { steps: steps_until_repeat(&candidate, &inputs), inputs, obligation: obligation.clone() },
                ))
            };
            let Some((index, failure)) = violations.iter().enumerate().find_map(failure) else {
                return Some(candidate);
            };
            // The requirements take turns, so that the search learns of all of them early.
            violations.rotate_left(index + 1);
            search.exclude(&failure);
            failures.push(failure);
        }
        None
    })
}

/// Inputs for two runs, on which a candidate broke the obligation and came back to its states after `steps`.
struct Failure {
    inputs: Word,
    steps: usize,
    obligation: Formula,
}

fn steps_until_repeat(candidate: &Circuit, inputs: &Word) -> usize {
    let (mut simulation, mut visited, mut step) = (Simulation::new(candidate), Set::default(), 0);
    while inputs.position(step) != inputs.loop_start || visited.insert(simulation.state().to_vec()) {
        let value = |track: Track, signal| u64::from(inputs.value(step, track.signal(signal)));
        simulation.step(|signal| value(Track::LEFT, signal) | value(Track::RIGHT, signal) << 1);
        step += 1;
    }
    step
}

struct Search<'a> {
    task: &'a Task,
    sat: Sat,
    machine: Machine,
}

impl Search<'_> {
    fn new(task: &Task, states: usize) -> Search<'_> {
        let machine = Machine::new(
            task.reads.clone(),
            [task.writes.clone(), Vec::new()],
            Size { states, windows: [0, 0] },
            Semantics::Moore,
        );
        Search { task, sat: Sat::new(Circuit::default()), machine }
    }

    /// Requires that the unknown machine's two runs have no bad prefix, and meet the obligation wherever they close.
    fn exclude(&mut self, Failure { inputs, steps, obligation }: &Failure) {
        let Search { task, sat, machine } = self;
        let width =
            task.reads.iter().chain(&task.wires).chain(&task.writes).map(|signal| signal.0 + 1).max().unwrap_or(0);
        let period = inputs.letters.len() - inputs.loop_start;
        let steps = steps + SLACK * period;
        let (mut word, mut runs) = (Vec::new(), vec![TRACKS.map(|_| machine.initial())]);
        for step in 0..steps {
            // One letter holds the left run's signals, then the right one's.
            let mut both = Vec::new();
            runs.push([0, 1].map(|side| {
                let value = |signal| Lit::constant(inputs.value(step, TRACKS[side].signal(signal)));
                let mut letter: Vec<Lit> = (0..width).map(Signal).map(value).collect();
                machine.write(sat, &runs[step][side], &mut letter);
                both.extend(&letter);
                machine.step(sat, &runs[step][side], &letter)
            }));
            word.push(both);
        }
        let on_right = |signal| Formula::atom(Signal(width + Track::LEFT.signal(signal).0));
        let obligation = obligation.substitute(|signal| (Track::of(signal) == Track::RIGHT).then(|| on_right(signal)));
        let not_yet_violated = may_hold(&mut sat.gates, &obligation, &word, None);
        sat.require([not_yet_violated]);
        let literals = |step: usize| runs[step].iter().flat_map(Configuration::literals);
        for start in (inputs.loop_start..steps).step_by(period) {
            let differences = literals(start).zip(literals(steps)).map(|(then, now)| sat.gates.xor(then, now));
            let mut clause: Vec<Lit> = differences.collect();
            clause.push(may_hold(&mut sat.gates, &obligation, &word, Some(start)));
            sat.require(clause);
        }
    }
}
