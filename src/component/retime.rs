//! The same circuit, running some steps behind or ahead.

use crate::circuit::{Circuit, Copier, Lit, Simulation};
use crate::ltl::Signal;

/// Rests for `steps`, with all outputs false, and then runs. Its inputs must be false until then.
pub fn started_late(circuit: &Circuit, steps: u32) -> Circuit {
    let mut simulation = Simulation::new(circuit);
    let at_reset = simulation.state().to_vec();
    simulation.step(|_| 0);
    let mut late = circuit.clone();
    let since = |late: &mut Circuit| late.since_step(steps.into());
    // A circuit that false inputs leave at its reset waits by itself.
    if simulation.state() != at_reset {
        let has_begun = since(&mut late);
        for (latch, next, reset) in circuit.latches() {
            let next = late.ite(has_begun, next, Lit::constant(reset));
            late.set_next(latch, next);
        }
    }
    for (index, (_, lit)) in circuit.outputs.iter().enumerate().filter(|(_, (_, lit))| simulation.value(*lit) != 0) {
        let has_begun = since(&mut late);
        late.outputs[index].1 = late.and(*lit, has_begun);
    }
    late
}

/// A circuit after its first steps on false inputs.
pub struct Ahead {
    pub circuit: Circuit,
    /// Each output with its values in those steps.
    pub first_values: Vec<(Signal, Vec<bool>)>,
}

pub fn started_early(circuit: &Circuit, steps: u32) -> Ahead {
    let mut simulation = Simulation::new(circuit);
    let mut first_values: Vec<_> = circuit.outputs.iter().map(|(signal, _)| (*signal, Vec::new())).collect();
    for _ in 0..steps {
        simulation.step(|_| 0);
        for ((_, values), (_, lit)) in first_values.iter_mut().zip(&circuit.outputs) {
            values.push(simulation.value(*lit) != 0);
        }
    }
    let (mut early, mut copier) = (Circuit::default(), Copier::default());
    let latches: Vec<Lit> = simulation.state().iter().map(|value| early.latch(*value != 0)).collect();
    circuit.latches().zip(&latches).for_each(|((latch, ..), copy)| copier.bind(latch, *copy));
    for ((_, next, _), copy) in circuit.latches().zip(latches) {
        let next = copier.copy(circuit, &mut early, next);
        early.set_next(copy, next);
    }
    early.outputs = circuit.outputs.iter().map(|&(it, lit)| (it, copier.copy(circuit, &mut early, lit))).collect();
    Ahead { circuit: early, first_values }
}
