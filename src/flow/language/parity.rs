//! Explicit deterministic parity automata, and making them small.

use super::{Language, explicit_states};
use crate::automata::Acceptance;
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, strongly_connected};
use crate::ltl::Signal;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Edge {
    pub label: Function,
    pub target: usize,
    pub priority: usize,
}

/// Complete, and starts in state 0. A run is accepted if the least priority that it takes infinitely often is even.
pub struct Parity {
    pub states: Vec<Vec<Edge>>,
    /// What the labels' variables stand for.
    pub signals: Map<Var, Signal>,
}

impl Parity {
    /// Priorities depend on the language alone where it is weak, so merging equal states then gives the minimum.
    pub(super) fn reduced(mut self) -> Parity {
        let edges = self.states.iter().enumerate().flat_map(|(from, edges)| (0..edges.len()).map(move |i| (from, i)));
        self.lower_priorities(&edges.collect::<Vec<_>>(), 0);
        let (component, colours) = self.colours();
        for (from, edges) in self.states.iter_mut().enumerate() {
            let leaving = edges.iter_mut().filter(|edge| component[edge.target] != component[from]);
            leaving.for_each(|edge| edge.priority = colours[edge.target] % 2);
        }
        self.merged()
    }

    /// Gives the cycles among `edges` the least priorities from `floor` up that keep their verdicts (Carton and Maceiras).
    fn lower_priorities(&mut self, edges: &[(usize, usize)], floor: usize) {
        let mut successors = vec![Vec::new(); self.states.len()];
        edges.iter().for_each(|&(from, i)| successors[from].push(self.states[from][i].target));
        let component = strongly_connected(&successors);
        let mut cycles = vec![Vec::new(); self.states.len()];
        for &(from, i) in edges {
            match &mut self.states[from][i] {
                edge if component[edge.target] == component[from] => cycles[component[from]].push((from, i)),
                edge => edge.priority = floor,
            }
        }
        for cycle in cycles {
            let priority = |&(from, i): &(usize, usize)| self.states[from][i].priority;
            let Some(least) = cycle.iter().map(priority).min() else { continue };
            let (lowest, rest): (Vec<_>, Vec<_>) = cycle.into_iter().partition(|edge| priority(edge) == least);
            let lowered = floor + (floor ^ least) % 2;
            lowest.into_iter().for_each(|(from, i)| self.states[from][i].priority = lowered);
            if !rest.is_empty() {
                self.lower_priorities(&rest, lowered);
            }
        }
    }

    /// Each state's component, and Löding's maximal colouring: colours never fall along a run, and on a cycle they have
    /// the parity of the component's least priority.
    fn colours(&self) -> (Vec<usize>, Vec<usize>) {
        let targets = |edges: &Vec<Edge>| edges.iter().map(|edge| edge.target).collect();
        let component = strongly_connected(&self.states.iter().map(targets).collect::<Vec<_>>());
        let mut members = vec![Vec::new(); self.states.len()];
        component.iter().enumerate().for_each(|(state, its)| members[*its].push(state));
        let top = 2 * self.states.len();
        let mut colours = vec![top; self.states.len()];
        for (index, states) in members.iter().enumerate() {
            let edges = states.iter().flat_map(|state| &self.states[*state]);
            let (inner, leaving): (Vec<&Edge>, Vec<&Edge>) = edges.partition(|edge| component[edge.target] == index);
            let most = leaving.iter().map(|edge| colours[edge.target]).fold(top, usize::min);
            let colour = inner.iter().map(|edge| edge.priority).min().map_or(most, |least| most - (most ^ least) % 2);
            states.iter().for_each(|state| colours[*state] = colour);
        }
        (component, colours)
    }

    /// Merges the states that give every word the same priorities, by Moore's refinement.
    fn merged(self) -> Parity {
        let (mut block, mut count) = (vec![0; self.states.len()], 1);
        loop {
            let signatures = self.states.iter().map(|edges| {
                let mut labels = std::collections::BTreeMap::<_, Vec<Function>>::new();
                edges
                    .iter()
                    .for_each(|e| labels.entry((block[e.target], e.priority)).or_default().push(e.label.clone()));
                let edge = |((target, priority), labels)| Edge { label: Function::any(labels), target, priority };
                labels.into_iter().map(edge).collect::<Vec<Edge>>()
            });
            let (mut states, mut numbers) = (Vec::new(), Map::default());
            let number = |signature| {
                *numbers.entry(signature).or_insert_with_key(|signature: &Vec<Edge>| {
                    states.push(signature.clone());
                    states.len() - 1
                })
            };
            block = signatures.map(number).collect();
            if std::mem::replace(&mut count, states.len()) == states.len() {
                return Parity { states, signals: self.signals };
            }
        }
    }

    /// Whether the priority is the same all over each component.
    fn is_weak(&self, component: &[usize], colours: &[usize]) -> bool {
        let fits =
            |from: usize, edge: &Edge| component[edge.target] != component[from] || edge.priority == colours[from] % 2;
        self.states.iter().enumerate().all(|(from, edges)| edges.iter().all(|edge| fits(from, edge)))
    }

    /// Whether `state` is a rejecting sink.
    pub fn rejects_all(&self, state: usize) -> bool {
        self.states[state].iter().all(|edge| edge.target == state && edge.priority % 2 == 1)
    }

    pub fn priorities(&self) -> usize {
        self.states.iter().flatten().map(|edge| edge.priority + 1).fold(1, usize::max)
    }

    pub(super) fn language(&self) -> Language {
        let mut circuit = Circuit::default();
        let inputs: Map<Var, Lit> = self.signals.iter().map(|(var, signal)| (*var, circuit.input(*signal))).collect();
        let mut guarded = |edge: &Edge| (circuit.gates_for(&edge.label, |var| inputs[&var]), edge.target);
        let edges: Vec<Vec<_>> = self.states.iter().map(|edges| edges.iter().map(&mut guarded).collect()).collect();
        let at = explicit_states(&mut circuit, &edges);
        let (component, colours) = self.colours();
        if self.is_weak(&component, &colours) {
            let accepting = circuit.any((0..at.len()).filter(|state| colours[*state] % 2 == 0).map(|state| at[state]));
            return Language::new(circuit, Acceptance::Settles(accepting));
        }
        let mut takes = |priority: usize| {
            let mut steps = Vec::new();
            for (from, its) in self.states.iter().enumerate() {
                let guards = its.iter().zip(&edges[from]).filter(|(edge, _)| edge.priority == priority);
                steps.extend(guards.map(|(_, (guard, _))| circuit.and(at[from], *guard)));
            }
            circuit.any(steps)
        };
        let last = self.priorities() - 1;
        let acceptance =
            (0..last).rev().fold(Acceptance::constant(last.is_multiple_of(2)), |rest, priority| match priority % 2 {
                0 => Acceptance::any([Acceptance::Inf(takes(priority)), rest]),
                _ => Acceptance::all([Acceptance::Fin(takes(priority)), rest]),
            });
        Language::new(circuit, acceptance)
    }
}
