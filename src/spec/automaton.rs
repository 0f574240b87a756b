//! A guarantee that was given as a deterministic parity automaton, with its states listed.

use std::hash::BuildHasher;

use super::Spec;
use crate::bdd::{Function, Var};
use crate::ltl::Formula;

/// Deterministic and complete. It accepts a run if the highest priority that recurs is even.
#[derive(Debug)]
pub struct ParityAutomaton {
    /// The guarantee that says the same, and a hash of the observer whose signals it is about.
    meaning: (Formula, u64),
    /// The variable of each input and output, by the signal's index.
    pub vars: Vec<Var>,
    /// Sets of letters, each standing alone.
    pub labels: Vec<Function>,
    /// State 0 is initial. No state has two edges with the same target and priority.
    pub states: Vec<Vec<Transition>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    /// An index into [`ParityAutomaton::labels`].
    pub label: usize,
    pub target: usize,
    pub priority: usize,
}

fn meaning(spec: &Spec) -> (Formula, u64) {
    let nodes: Vec<_> = spec.observer.nodes().map(|(_, node)| node).collect();
    (spec.guarantee(), rustc_hash::FxBuildHasher.hash_one((nodes, &spec.observer.outputs)))
}

impl Spec {
    /// The automaton, if the game is still just that: a game that was derived from this one may have inherited it.
    pub fn parity_automaton(&self) -> Option<&ParityAutomaton> {
        let is_plain = || self.assumptions.is_empty() && self.is_centralised() && !self.has_given();
        let ports = || self.inputs().len() + self.outputs().len();
        self.automaton.as_deref().filter(|it| is_plain() && ports() == it.vars.len() && it.meaning == meaning(self))
    }
}

impl ParityAutomaton {
    /// It must say what the guarantee of `spec` does.
    pub fn new(spec: &Spec, vars: Vec<Var>, labels: Vec<Function>, states: Vec<Vec<Transition>>) -> ParityAutomaton {
        ParityAutomaton { meaning: meaning(spec), vars, labels, states }
    }

    pub fn edge_count(&self) -> usize {
        self.states.iter().map(Vec::len).sum()
    }
}
