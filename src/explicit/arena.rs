//! A parity automaton split into turns.
//!
//! In a step, the *first* player sets its signals without seeing the other's: the environment under Mealy semantics,
//! and the system under Moore. That leaves the *second* player an *offer*: the set of edges that it can still take.
//! So a step passes three vertices: the state, the offer, and the edge, which has the priority.

use super::graph::{Graph, Player, Vertex};
use crate::bdd::{Function, Manager, Var, Variables};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::run;
use crate::spec::{ParityAutomaton, Semantics, Spec};

pub struct Arena<'a> {
    pub automaton: &'a ParityAutomaton,
    /// Its first vertices are the automaton's states.
    pub graph: Graph,
    pub first: Player,
    /// The signals of the first and of the second player, in the order of their variables.
    pub signals: [Vec<(Var, Signal)>; 2],
    /// The automaton's labels, in one manager.
    pub labels: Vec<Function>,
    /// For each label, the first player's letters with which the second can meet it.
    pub possible: Vec<Function>,
    /// The vertex of each edge, by its target and priority.
    pub edges: Map<(usize, usize), Vertex>,
}

impl<'a> Arena<'a> {
    pub const START: Vertex = 0;

    pub fn new(spec: &Spec, automaton: &'a ParityAutomaton) -> Arena<'a> {
        let (first, signals) = match spec.semantics {
            Semantics::Mealy => (Player::Odd, [spec.inputs(), spec.outputs()]),
            Semantics::Moore => (Player::Even, [spec.outputs(), spec.inputs()]),
        };
        let signals = signals.map(|signals| {
            let mut pairs: Vec<_> =
                signals.into_iter().map(|signal| (automaton.vars[signal.index()], signal)).collect();
            pairs.sort_unstable();
            pairs
        });
        let manager = Manager::fixed();
        let labels: Vec<Function> = automaton.labels.iter().map(|label| manager.import(label)).collect();
        let second: Variables = signals[1].iter().map(|(var, _)| *var).collect();
        let possible = labels.iter().map(|label| label.exists(&second)).collect();
        let mut arena =
            Arena { automaton, graph: Graph::default(), first, signals, labels, possible, edges: Map::default() };
        arena.add_vertices();
        arena
    }

    fn add_vertices(&mut self) {
        let Arena { automaton, graph, first, possible, edges: edge_vertices, .. } = self;
        automaton.states.iter().for_each(|_| _ = graph.add(*first, 0, Vec::new()));
        let mut offers_by_labels: Map<Vec<usize>, Vec<Vec<usize>>> = Map::default();
        let mut offer_vertices: Map<Vec<Vertex>, Vertex> = Map::default();
        for (state, edges) in automaton.states.iter().enumerate() {
            let offers =
                offers_by_labels.entry(edges.iter().map(|edge| edge.label).collect()).or_insert_with_key(|labels| {
                    least_offers(&labels.iter().map(|label| &possible[*label]).collect::<Vec<_>>())
                });
            for offer in offers {
                run::spend(offer.len() as u64);
                let edge_vertex = |place: &usize| {
                    let edge = &edges[*place];
                    let add = || graph.add(!*first, edge.priority, vec![edge.target]);
                    *edge_vertices.entry((edge.target, edge.priority)).or_insert_with(add)
                };
                let vertex = match offer.iter().map(edge_vertex).collect::<Vec<_>>() {
                    only if only.len() == 1 => only[0],
                    several => {
                        *offer_vertices.entry(several).or_insert_with_key(|all| graph.add(!*first, 0, all.clone()))
                    }
                };
                graph.successors[state].push(vertex);
            }
        }
    }

    /// The edge vertices that a successor of a state stands for. An offer of one edge is that edge's vertex.
    pub fn offered<'v>(&'v self, offer: &'v Vertex) -> &'v [Vertex] {
        match &self.graph.successors[*offer][..] {
            [_] => std::slice::from_ref(offer),
            several => several,
        }
    }
}

/// The offers that hold no other, as places in `possible`. The first player never needs to make a larger one.
fn least_offers(possible: &[&Function]) -> Vec<Vec<usize>> {
    let mut offers = Vec::new();
    let mut unexplained = Function::constant(true);
    while !unexplained.is_false() {
        let mut letters = unexplained.clone();
        let mut offer = Vec::new();
        for (place, allowing) in possible.iter().enumerate() {
            run::spend(1);
            match letters.and_not(allowing) {
                none if none.is_false() => offer.push(place),
                denying => letters = denying,
            }
        }
        unexplained = unexplained.and_not(&Function::all(offer.iter().map(|place| possible[*place].clone())));
        offers.push(offer);
    }
    offers
}
