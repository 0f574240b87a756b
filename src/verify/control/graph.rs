//! The states that a circuit may reach, one for each way in which latches are constant, and its fair cycles.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::step::{Case, Result, Step};
use super::sums::Sum;
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::run;
use crate::verify::cycles::has_fair_cycle;

/// With more cases of one step than this, it is data that is being taken apart.
const WIDEST: usize = 600;
/// The most values of latches in all states.
const ROOM: usize = 1 << 24;

/// A literal that must hold at every step of a loop, and some that must each hold at one.
pub type Goal = (Lit, Vec<Lit>);

struct State {
    sums: Vec<Sum>,
    edges: Vec<Edge>,
    is_queued: bool,
}

struct Edge {
    to: usize,
    /// Which of the watched literals may hold on it.
    allows: BitVec,
}

/// Each run of the circuit has a path here. It may be stopped at any time, and goes on with its last case.
pub struct Graph {
    step: Step,
    /// The goals, by places in `watched`.
    goals: Vec<(usize, Vec<usize>)>,
    watched: Vec<Lit>,
    states: Vec<State>,
    /// By the values of the constant latches.
    places: Map<Vec<Option<bool>>, usize>,
    queue: VecDeque<usize>,
    /// The state whose step is being taken, the cases of that still to take, and how many have been.
    current: usize,
    pending: Vec<Case>,
    width: usize,
    cases: usize,
    most_cases: usize,
}

impl Graph {
    pub fn new(circuit: Circuit, conditions: Vec<Lit>, goals: Vec<Goal>, most_cases: usize) -> Graph {
        let (mut watched, mut watch_places) = (Vec::new(), Map::default());
        let mut watch = |lit: Lit| {
            *watch_places.entry(lit).or_insert_with(|| {
                watched.push(lit);
                watched.len() - 1
            })
        };
        let goals = goals.into_iter().map(|(kept, met)| (watch(kept), met.into_iter().map(&mut watch).collect()));
        let goals = goals.collect();
        let (states, places, queue, pending, current, width, cases) = Default::default();
        let step = Step::new(circuit, conditions);
        let mut graph =
            Graph { step, goals, watched, states, places, queue, current, pending, width, cases, most_cases };
        graph.reach(graph.step.initial());
        graph
    }

    pub fn is_growing(&self) -> bool {
        !(self.is_too_large() || self.pending.is_empty() && self.queue.is_empty())
    }

    fn is_too_large(&self) -> bool {
        self.cases > self.most_cases || self.width > WIDEST || self.states.len() * self.states[0].sums.len() > ROOM
    }

    pub fn cases(&self) -> usize {
        self.cases
    }

    /// Whether the graph is small enough to finish, and has no cycle for this goal.
    pub fn refutes(&mut self, goal: usize) -> bool {
        self.finish() && !self.has_cycle(&self.goals[goal])
    }

    fn finish(&mut self) -> bool {
        loop {
            if self.is_too_large() {
                return false;
            }
            if let Some(case) = self.pending.last() {
                let result = self.step.take(case);
                self.pending.pop();
                (self.cases, self.width) = (self.cases + 1, self.width + 1);
                match result {
                    Result::Cases(cases) => self.pending.extend(cases),
                    Result::Next(sums) => {
                        let allows = self.watched.iter().map(|lit| self.step.allows(*lit)).collect();
                        let to = self.reach(sums);
                        self.states[self.current].edges.push(Edge { to, allows });
                    }
                }
            } else if let Some(place) = self.queue.pop_front() {
                let state = &mut self.states[place];
                (state.is_queued, state.edges) = (false, Vec::new());
                self.pending.push(self.step.from(&state.sums));
                (self.current, self.width) = (place, 0);
            } else {
                return true;
            }
        }
    }

    /// The state with the same constants. It keeps only the equations that `sums` has too.
    fn reach(&mut self, sums: Vec<Sum>) -> usize {
        let constants = sums.iter().map(|sum| sum.is_const().then_some(sum.is_negated())).collect();
        let place = *self.places.entry(constants).or_insert(self.states.len());
        self.step.sums.work += sums.iter().filter(|sum| !sum.is_const()).count() as u64 * 3;
        if place == self.states.len() {
            self.states.push(State { sums: self.step.sums.common(&sums, &sums), edges: Vec::new(), is_queued: true });
            self.queue.push_back(place);
            return place;
        }
        let state = &mut self.states[place];
        let weaker = self.step.sums.common(&state.sums, &sums);
        if weaker != state.sums {
            state.sums = weaker;
            self.queue.extend((!std::mem::replace(&mut state.is_queued, true)).then_some(place));
        }
        place
    }

    fn has_cycle(&self, (kept, met): &(usize, Vec<usize>)) -> bool {
        run::spend(self.cases as u64 / 8);
        let mut edges = Vec::new();
        for (from, state) in self.states.iter().enumerate() {
            let staying = state.edges.iter().filter(|edge| edge.allows[*kept]);
            edges.extend(staying.map(|edge| (from, edge.to, &edge.allows)));
        }
        has_fair_cycle(self.states.len(), &edges, met, |allows, lit| allows[*lit])
    }
}
