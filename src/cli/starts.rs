//! Checking circuits whose latches may start either way.

use crate::circuit::{Circuit, Copier, Lit, Node, compose};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;
use crate::spec::aiger::Loaded;
use crate::verify;

/// If some choice of the open initial values violates a guarantee: the circuits with that choice, and what it is.
pub fn failing(spec: &Spec, designs: &[Loaded]) -> Option<(Vec<Circuit>, String)> {
    let open = || designs.iter().flat_map(|design| &design.uninitialised);
    open().next()?;
    // The environment chooses them, through signals past the game's.
    let choices = || (spec.signals.len() as u32..).map(Signal);
    let mut signals = choices();
    let circuits = started(designs, |circuit| circuit.input(signals.next().expect("the range has no end")));
    let system = compose(circuits.iter().chain([&spec.observer])).ok()?;
    let guarantees: Vec<Formula> = spec.guarantees.iter().map(|guarantee| guarantee.formula.clone()).collect();
    let lasso = verify::holds(&system, &spec.assumptions, &guarantees).err()?.lasso;

    let mut values = choices().map(|signal| lasso.value(0, signal));
    let high = open().zip(values.clone()).filter(|(_, value)| *value).map(|((_, latch), _)| latch.as_str());
    let note = format!(
        "some latches have no initial value; in the counterexample these start at 1: {}",
        Vec::from_iter(high).join(", ")
    );
    Some((started(designs, |_| Lit::constant(values.next() == Some(true))), note))
}

/// The circuits, in which each open latch has at step 0 the value of the next `start`.
fn started(designs: &[Loaded], mut start: impl FnMut(&mut Circuit) -> Lit) -> Vec<Circuit> {
    let one = |Loaded { circuit: source, uninitialised, .. }: &Loaded| {
        let (mut circuit, mut copier) = (Circuit::default(), Copier::default());
        let mut latches = Vec::new();
        for (open, _) in uninitialised {
            let first = circuit.at_step(0);
            let initial = start(&mut circuit);
            let latch = circuit.latch(false);
            copier.bind(*open, circuit.ite(first, initial, latch));
            latches.push((latch, source.node(*open)));
        }
        for (latch, node) in latches {
            let Node::Latch { next, .. } = node else { continue };
            let next = copier.copy(source, &mut circuit, next);
            circuit.set_next(latch, next);
        }
        let outputs = source.outputs.iter().map(|&(signal, lit)| (signal, copier.copy(source, &mut circuit, lit)));
        circuit.outputs = outputs.collect();
        circuit
    };
    designs.iter().map(one).collect()
}
