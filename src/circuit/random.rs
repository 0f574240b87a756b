//! Seeded circuits for property tests.

use fastrand::Rng;

use super::{Circuit, Lit};
use crate::ltl::Signal;

/// Reads the signals `0..inputs` and writes the next one. Its first nodes are the latches and inputs.
pub fn circuit(rng: &mut Rng, inputs: u32, latches: usize, gates: usize) -> Circuit {
    let mut circuit = Circuit::default();
    let latches: Vec<Lit> = (0..latches).map(|_| circuit.latch(rng.bool())).collect();
    let mut lits = latches.clone();
    lits.extend((0..inputs).map(|signal| circuit.input(Signal(signal))));
    let mut pick = |lits: &[Lit]| lits[rng.usize(..lits.len())].negated_if(rng.bool());
    for _ in 0..gates {
        lits.push(circuit.and(pick(&lits), pick(&lits)));
    }
    latches.iter().for_each(|latch| circuit.set_next(*latch, pick(&lits)));
    circuit.outputs.push((Signal(inputs), pick(&lits)));
    circuit
}
