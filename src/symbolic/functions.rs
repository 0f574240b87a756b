//! What gates compute within one step, as functions in a manager.

use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;

/// The functions of `roots`, given that of each input and latch. A gate's is dropped once its last reader is built.
pub fn step_functions(circuit: &Circuit, roots: &[Lit], mut leaf: impl FnMut(Lit) -> Function) -> Vec<Function> {
    let cone = circuit.cone(roots.iter().copied(), |_| false);
    let mut readers: Map<Lit, usize> = Map::default();
    let operands = cone.iter().flat_map(|lit| match circuit.node(*lit) {
        Node::And(a, b) => [a, b],
        _ => [Lit::FALSE; 2],
    });
    for lit in operands.chain(roots.iter().copied()) {
        *readers.entry(lit.positive()).or_default() += 1;
    }
    let mut done: Map<Lit, Function> = Map::from_iter([(Lit::FALSE, Function::constant(false))]);
    let mut read = |done: &mut Map<Lit, Function>, lit: Lit| {
        let function = done[&lit.positive()].negated_if(lit.is_negated());
        if *readers.entry(lit.positive()).and_modify(|count| *count -= 1).or_default() == 0 {
            done.remove(&lit.positive());
        }
        function
    };
    for lit in cone {
        let function = match circuit.node(lit) {
            Node::And(a, b) => read(&mut done, a) & read(&mut done, b),
            _ => leaf(lit),
        };
        done.insert(lit, function);
    }
    roots.iter().map(|root| read(&mut done, *root)).collect()
}
