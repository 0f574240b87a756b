//! What a process does not see, spelled out: the fixed circuits, times the automaton of violations.

use bitvec::vec::BitVec;

use crate::automata::Buchi;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, distinct};
use crate::ltl::{Formula, Signal};
use crate::run;

/// Every letter is tried in every state.
const MOST_SIGNALS: usize = 11;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    State((usize, usize)),
    /// The formula is violated, whatever follows.
    Violated,
    /// The automaton has no edge.
    Dead,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Move {
    /// Bit i of each is the value of signal i in its list.
    pub output: usize,
    pub observation: usize,
    pub target: Target,
    pub is_accepting: bool,
    /// Whether the edge lies on no accepting cycle, so that the count starts afresh.
    pub is_transient: bool,
}

pub struct Hidden {
    circuit: Circuit,
    automaton: Buchi,
    /// The controlled ones first.
    inputs: Vec<Signal>,
    controlled: usize,
    observed: Vec<Lit>,
    /// For each edge of the automaton.
    guards: Vec<Lit>,
    states: Vec<BitVec>,
    numbers: Map<BitVec, usize>,
    moves: Map<(usize, usize), Vec<Move>>,
}

impl Hidden {
    /// `None` if there are too many signals.
    pub fn new(formula: &Formula, system: &Circuit, controlled: &[Signal], observed: &[Signal]) -> Option<Hidden> {
        let mut circuit = system.clone();
        let signals = [observed, &formula.signals()].concat();
        let value = |signal: &Signal| (*signal, system.output(*signal).unwrap_or_else(|| circuit.input(*signal)));
        let values: Map<Signal, Lit> = signals.iter().map(value).collect();
        let inputs = distinct(controlled.iter().copied().chain(circuit.inputs().map(|(signal, _)| signal)));
        if inputs.len().max(observed.len()) > MOST_SIGNALS {
            return None;
        }
        let automaton = Buchi::new(&(!formula).simplified());
        let guards = automaton.edges.iter().map(|edge| &edge.guard);
        let guards = guards.map(|guard| circuit.bounded_formula(guard, |_, signal, _| values[&signal])).collect();
        let reset: BitVec = circuit.latches().map(|(_, _, reset)| reset).collect();
        Some(Hidden {
            observed: observed.iter().map(|signal| values[signal]).collect(),
            controlled: controlled.len(),
            numbers: Map::from_iter([(reset.clone(), 0)]),
            states: vec![reset],
            moves: Map::default(),
            circuit,
            automaton,
            inputs,
            guards,
        })
    }

    pub fn outputs(&self) -> usize {
        1 << self.controlled
    }

    pub fn moves(&mut self, state: (usize, usize)) -> &[Move] {
        if !self.moves.contains_key(&state) {
            let firsts = (0..1 << self.inputs.len()).step_by(64);
            let moves = distinct(firsts.flat_map(|first| self.moves_on(state, first)).collect::<Vec<_>>());
            self.moves.insert(state, moves);
        }
        &self.moves[&state]
    }

    /// For the 64 letters from `first` on.
    fn moves_on(&mut self, (state, from): (usize, usize), first: usize) -> Vec<Move> {
        let values = self.values(state, first);
        let edges: Vec<_> = self.automaton.edges.iter().zip(&self.guards).filter(|(it, _)| it.from == from).collect();
        let nexts: Vec<Lit> = self.circuit.latches().map(|(_, next, _)| next).collect();
        let mut moves = Vec::new();
        for letter in first..(first + 64).min(1 << self.inputs.len()) {
            run::spend(4 + (edges.len() + nexts.len()) as u64 / 4);
            let holds = |lit: &Lit| (values[lit.index()] >> (letter - first) & 1 == 1) != lit.is_negated();
            let next = *self.numbers.entry(nexts.iter().map(holds).collect()).or_insert_with_key(|bits| {
                self.states.push(bits.clone());
                self.states.len() - 1
            });
            let observation = self.observed.iter().rev().fold(0, |bits, lit| bits << 1 | usize::from(holds(lit)));
            let output = letter % (1 << self.controlled);
            let idle = Move { output, observation, target: Target::Dead, is_accepting: false, is_transient: true };
            moves.push(idle);
            for (edge, _) in edges.iter().filter(|(_, guard)| holds(guard)) {
                let cycle = self.automaton.cycles[edge.from];
                let is_transient = cycle.is_none() || edge.to.is_none_or(|to| self.automaton.cycles[to] != cycle);
                let target = edge.to.map_or(Target::Violated, |to| Target::State((next, to)));
                moves.push(Move { target, is_accepting: edge.accepting && !is_transient, is_transient, ..idle });
            }
        }
        moves
    }

    fn values(&self, state: usize, first: usize) -> Vec<u64> {
        let (mut values, mut latches) = (Vec::<u64>::new(), self.states[state].iter());
        for (_, node) in self.circuit.nodes() {
            let of = |lit: Lit| values[lit.index()] ^ u64::from(lit.is_negated()).wrapping_neg();
            values.push(match node {
                Node::False => 0,
                Node::Latch { .. } => u64::from(latches.next().is_some_and(|bit| *bit)).wrapping_neg(),
                Node::And(a, b) => of(a) & of(b),
                Node::Input(signal) => {
                    let bit = self.inputs.iter().position(|input| *input == signal).unwrap_or_default();
                    (0..64).fold(0, |word, lane| word | ((first + lane) as u64 >> bit & 1) << lane)
                }
            });
        }
        values
    }
}
