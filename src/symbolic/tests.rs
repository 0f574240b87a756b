//! BDDs of circuits against simulation, and orders against the sizes that they are meant to give.

use fastrand::Rng;

use super::*;
use crate::circuit::{Circuit, Lit, Node, random};
use crate::collections::Set;
use crate::ltl::Signal;

/// A random circuit with all its nodes, and an encoding of its three inputs and four latches in a random order.
fn random_encoded(rng: &mut Rng) -> (Circuit, Vec<Lit>, Encoding) {
    let circuit = random::circuit(rng, 3, 4, 30);
    let lits: Vec<Lit> = circuit.nodes().map(|(lit, _)| lit).collect();
    let mut order = circuit.leaves(lits.clone());
    rng.shuffle(&mut order);
    (circuit, lits, Encoding::new(order, 2))
}

/// The value of `lit` when the leaf with node index `i` has bit `i` of `leaves`.
fn value(circuit: &Circuit, lit: Lit, leaves: usize) -> bool {
    lit.is_negated()
        != match circuit.node(lit) {
            Node::False => false,
            Node::And(a, b) => value(circuit, a, leaves) && value(circuit, b, leaves),
            _ => leaves >> lit.index() & 1 == 1,
        }
}

#[test]
fn functions_and_gates_agree_with_the_circuit() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..50 {
        let (mut circuit, lits, encoding) = random_encoded(&mut rng);
        for (lit, function) in lits.iter().zip(encoding.functions(&circuit, &lits)) {
            let (rebuilt, leaves) = (encoding.gates(&mut circuit, &function), rng.usize(..256));
            assert_eq!(
                function.eval(|var| leaves >> encoding.leaf(var).index() & 1 == 1),
                value(&circuit, *lit, leaves)
            );
            assert_eq!(value(&circuit, rebuilt, leaves), value(&circuit, *lit, leaves));
        }
    }
}

#[test]
fn reachable_states_are_those_of_an_explicit_search() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let (circuit, lits, encoding) = random_encoded(&mut rng);
        let allowed = !lits[rng.usize(..lits.len())];
        let state = |bit: &dyn Fn(Lit, bool) -> bool| -> usize {
            circuit.latches().map(|(latch, next, reset)| usize::from(bit(next, reset)) << latch.index()).sum()
        };
        let (mask, mut stack, mut reached) = (state(&|_, _| true), vec![state(&|_, reset| reset)], Set::default());
        while let Some(from) = stack.pop() {
            if reached.insert(from) {
                let steps = (0..256).filter(|leaves| leaves & mask == from && value(&circuit, allowed, *leaves));
                stack.extend(steps.map(|leaves| state(&|next, _| value(&circuit, next, leaves))));
            }
        }
        let symbolic = Machine::new(&circuit, &encoding).reachable(&encoding.function(&circuit, allowed));
        for leaves in 0..256 {
            let member = symbolic.eval(|var| leaves >> encoding.leaf(var).index() & 1 == 1);
            assert_eq!(member, reached.contains(&(leaves & mask)));
        }
    }
}

/// Whether two buses agree, with all of one declared before the other.
fn comparator(width: u32) -> (Circuit, Vec<Lit>, Lit) {
    let mut circuit = Circuit::default();
    let inputs: Vec<Lit> = (0..2 * width).map(|signal| circuit.input(Signal(signal))).collect();
    let (left, right) = inputs.split_at(width as usize);
    let equal: Vec<Lit> = left.iter().zip(right).map(|(a, b)| !circuit.xor(*a, *b)).collect();
    let root = circuit.all(equal);
    (circuit, inputs, root)
}

#[test]
fn the_structural_order_keeps_a_signal_with_its_monitors() {
    let (mut circuit, inputs, equal) = comparator(40);
    let monitors: Vec<Lit> = inputs.iter().map(|input| circuit.earlier(*input)).collect();
    let roots = [equal, circuit.all(monitors)];
    let encoding = Encoding::new(structural_order(&circuit, &roots, |_| true), 2);
    let machine = Machine::new(&circuit, &encoding);
    assert!(machine.reachable(&encoding.function(&circuit, equal)).size() <= 3 * 40 + 2);
}
