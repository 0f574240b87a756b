//! The one run of some clocks, which are latches that no input influences.

use bitvec::vec::BitVec;

use super::invariant::Confinement;
use super::model::{Model, Part};
use super::preimage::Steps;
use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::run;

/// Confines the `shared` steps to the values that the `clocks` take.
pub fn confinement(model: &Model, clocks: &[Lit], shared: &Steps) -> Confinement {
    let mut clocks = clocks.to_vec();
    clocks.sort_by_cached_key(|clock| model.manager.level(model.encoding.var(*clock)));
    let literals: Vec<Function> =
        clocks.iter().map(|clock| model.manager.literal(model.encoding.var(*clock), true)).collect();
    let (values, loop_start) = orbit(model.circuit, &clocks);
    let set = |values: &[BitVec]| set_of(values.iter().collect(), &literals, 0);
    let recurring = &values[loop_start..];
    Confinement {
        stem: shared.meeting(vec![Part::new(set(&values))]),
        cycle: shared.meeting(vec![Part::new(set(recurring))]),
        anchor: (recurring.len() > model.tuning.short_period).then(|| set(&values[values.len() - 1..])),
    }
}

/// The values of the `clocks` at each step until the run repeats, and the step that it goes back to.
fn orbit(circuit: &Circuit, clocks: &[Lit]) -> (Vec<BitVec>, usize) {
    let cone = circuit.cone(clocks.iter().copied(), |_| true);
    let as_latch = |lit: &Lit| match circuit.node(*lit) {
        Node::Latch { next, reset } => Some((*lit, next, reset)),
        _ => None,
    };
    let latches: Vec<(Lit, Lit, bool)> = cone.iter().filter_map(as_latch).collect();
    let mut nodes: BitVec = BitVec::repeat(false, cone.last().map_or(0, |last| last.index()) + 1);
    let value = |nodes: &BitVec, lit: Lit| nodes[lit.index()] != lit.is_negated();
    let mut state: BitVec = latches.iter().map(|(.., reset)| *reset).collect();
    let (mut values, mut steps) = (Vec::new(), Map::<BitVec, usize>::default());
    while !steps.contains_key(&state) {
        run::spend(8 + cone.len() as u64 / 4);
        latches.iter().zip(&state).for_each(|((latch, ..), bit)| nodes.set(latch.index(), *bit));
        for gate in &cone {
            if let Node::And(a, b) = circuit.node(*gate) {
                let both = value(&nodes, a) && value(&nodes, b);
                nodes.set(gate.index(), both);
            }
        }
        steps.insert(state, values.len());
        values.push(clocks.iter().map(|clock| value(&nodes, *clock)).collect());
        state = latches.iter().map(|(_, next, _)| value(&nodes, *next)).collect();
    }
    (values, steps[&state])
}

/// The set of `values`, on their bits from `first` on.
fn set_of(values: Vec<&BitVec>, literals: &[Function], first: usize) -> Function {
    if values.is_empty() || first == literals.len() {
        return Function::constant(!values.is_empty());
    }
    run::spend(4 + values.len() as u64 / 4);
    let (high, low) = values.into_iter().partition(|value| value[first]);
    let [high, low] = [high, low].map(|values| set_of(values, literals, first + 1));
    literals[first].ite(&high, &low)
}
