//! Finkbeiner and Schewe's encoding: an annotation of the product of all machines with the automaton of violations.
//!
//! It marks the reachable nodes, and no accepting edge between them may lie on a cycle. Their counters are replaced by
//! the transitive closure, in which the solver sees a cycle by propagation alone.

use super::machine::{Configuration, MOST_OPEN_BITS, Machine};
use super::problem::Problem;
use crate::automata::Buchi;
use crate::circuit::Lit;
use crate::collections::Map;
use crate::engine::unroll::may_hold;
use crate::sat::Sat;

/// About how many clauses the encoding may have.
const MOST_CLAUSES: usize = 1 << 21;

/// Whether the product is small enough to spell out, with `states` in each process.
pub fn is_affordable(problem: &Problem, automaton: &Buchi, states: usize) -> bool {
    let wires = (0..problem.order.len()).map(|process| problem.open_bits(process)).max().unwrap_or(0);
    let letters = 2f64.powi(problem.inputs.len() as i32);
    let product = (states as f64).powi(problem.order.len() as i32);
    let per_letter = product * automaton.edges.len() as f64 + 2f64.powi(wires as i32) * states as f64;
    let closure: usize = automaton.edges.iter().map(|edge| automaton.cycle_through(edge).len()).sum();
    let clauses = product * letters * per_letter + product.powi(3) * closure as f64;
    wires <= MOST_OPEN_BITS && clauses <= MOST_CLAUSES as f64
}

/// Requires that no run of the `machines`, which have `states` states each and no window, is accepted.
pub fn encode(problem: &Problem, automaton: &Buchi, machines: &mut [Machine], states: usize, sat: &mut Sat) {
    machines.iter_mut().for_each(|machine| machine.number_breadth_first(sat));
    let product = states.pow(machines.len() as u32);
    let local = |global: usize, process: usize| global / states.pow(process as u32) % states;
    let reached: Vec<Vec<Lit>> = automaton.cycles.iter().map(|_| sat.variables(product)).collect();
    sat.require([reached[0][0]]);
    let mut paths = Paths::default();
    for from in 0..product {
        let at: Vec<_> = (0..machines.len()).map(|it| Configuration::in_state(local(from, it), states)).collect();
        // What taking an edge into a state of the product implies.
        let mut consequences: Map<(usize, usize), Lit> = Map::default();
        for inputs in 0..1usize << problem.inputs.len() {
            let mut letter = vec![Lit::FALSE; problem.spec.signals.len()];
            for (bit, input) in problem.inputs.iter().enumerate() {
                letter[input.index()] = Lit::constant(inputs >> bit & 1 == 1);
            }
            problem.order.iter().for_each(|&it| machines[it].write(sat, &at[it], &mut letter));
            let next: Vec<_> =
                machines.iter_mut().zip(&at).map(|(machine, at)| machine.step(sat, at, &letter)).collect();
            for (index, edge) in automaton.edges.iter().enumerate() {
                let guard = may_hold(&mut sat.gates, &edge.guard, std::slice::from_ref(&letter), Some(0));
                let taken = sat.gates.and(reached[edge.from][from], guard);
                let Some(target) = edge.to.filter(|_| taken != Lit::FALSE) else {
                    sat.require([!taken]);
                    continue;
                };
                for (to, &arrives) in reached[target].iter().enumerate() {
                    let consequence = *consequences.entry((index, to)).or_insert_with(|| {
                        let cycle = automaton.cycle_through(edge);
                        if cycle.is_empty() {
                            return arrives;
                        }
                        let nodes = cycle.iter().flat_map(|&state| (0..product).map(move |global| (state, global)));
                        let link = paths.link(sat, nodes, (edge.from, from), (target, to), edge.accepting);
                        sat.require([!link, arrives]);
                        link
                    });
                    let elsewhere = next.iter().enumerate().map(|(process, it)| !it.state[local(to, process)]);
                    sat.require(elsewhere.chain([!taken, consequence]));
                }
            }
        }
    }
}

/// A state of the automaton and one of the machines' product.
type Node = (usize, usize);

/// For two nodes, a variable that holds if links lead from the one to the other.
#[derive(Default)]
struct Paths(Map<(Node, Node), Lit>);

impl Paths {
    fn between(&mut self, sat: &mut Sat, from: Node, to: Node) -> Lit {
        *self.0.entry((from, to)).or_insert_with(|| if from == to { Lit::TRUE } else { sat.variables(1)[0] })
    }

    /// A new variable that links two of the `nodes`.
    fn link(&mut self, sat: &mut Sat, nodes: impl Iterator<Item = Node>, from: Node, to: Node, accepting: bool) -> Lit {
        let link = sat.variables(1)[0];
        for start in nodes {
            let clause = [!link, !self.between(sat, start, from), self.between(sat, start, to)];
            sat.require(clause);
        }
        if accepting {
            let back = self.between(sat, to, from);
            sat.require([!link, !back]);
        }
        link
    }
}
