//! A sketch in gates that suit a SAT solver: wide conjunctions and multiplexers.

use super::bench::Closed;
use crate::automata::Acceptance;
use crate::circuit::{Circuit, Lit, Node};
use crate::ltl::Signal;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    All(Vec<Lit>),
    Ite([Lit; 3]),
}

/// The part of a sketch that its guarantee depends on.
pub struct Netlist {
    pub nodes: usize,
    pub inputs: Vec<(Lit, Signal)>,
    pub latches: Vec<(Lit, Lit, bool)>,
    /// Each comes after its operands.
    pub gates: Vec<(Lit, Gate)>,
    pub guarantee: Acceptance,
}

impl Netlist {
    pub fn new(Closed { circuit, guarantee, .. }: Closed) -> Netlist {
        let (cone, mut roots) = (circuit.cone(guarantee.lits(), |_| true), guarantee.lits());
        let nodes = circuit.nodes().len();
        let mut netlist = Netlist { nodes, inputs: Vec::new(), latches: Vec::new(), gates: Vec::new(), guarantee };
        let (mut readers, mut is_needed) = (vec![0; nodes], vec![false; nodes]);
        for &lit in &cone {
            match circuit.node(lit) {
                Node::Input(signal) => netlist.inputs.push((lit, signal)),
                Node::Latch { next, reset } => netlist.latches.push((lit, next, reset)),
                Node::And(a, b) => [a, b].iter().for_each(|operand| readers[operand.index()] += 1),
                Node::False => {}
            }
        }
        roots.extend(netlist.latches.iter().map(|latch| latch.1));
        for root in roots {
            readers[root.index()] += 1;
            is_needed[root.index()] = true;
        }
        for &lit in cone.iter().rev().filter(|lit| matches!(circuit.node(**lit), Node::And(..))) {
            if is_needed[lit.index()] {
                let ite = as_ite(&circuit, lit);
                let operands = ite.map_or_else(|| factors(&circuit, lit, &readers), Vec::from);
                operands.iter().for_each(|operand| is_needed[operand.index()] = true);
                netlist.gates.push((lit, ite.map_or(Gate::All(operands), Gate::Ite)));
            }
        }
        netlist.gates.reverse();
        netlist
    }
}

fn as_ite(circuit: &Circuit, lit: Lit) -> Option<[Lit; 3]> {
    let negated_and = |lit: Lit| match circuit.node(lit) {
        Node::And(a, b) if lit.is_negated() => Some([[a, b], [b, a]]),
        _ => None,
    };
    let Node::And(left, right) = circuit.node(lit) else { return None };
    let (left, right) = (negated_and(left)?, negated_and(right)?);
    let mut pairs = left.into_iter().flat_map(|left| right.map(|right| (left, right)));
    pairs.find(|(left, right)| left[0] == !right[0]).map(|(left, right)| [left[0], !left[1], !right[1]])
}

/// The operands of the tree of conjunctions at `root` whose inner gates nothing else reads.
fn factors(circuit: &Circuit, root: Lit, readers: &[usize]) -> Vec<Lit> {
    let (mut factors, mut stack) = (Vec::new(), vec![root]);
    while let Some(lit) = stack.pop() {
        let is_inner = || !lit.is_negated() && readers[lit.index()] == 1 && as_ite(circuit, lit).is_none();
        match circuit.node(lit) {
            Node::And(a, b) if lit == root || is_inner() => stack.extend([a, b]),
            _ => factors.push(lit),
        }
    }
    factors
}
