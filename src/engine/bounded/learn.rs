//! A small function that agrees with a partial truth table.

use bitvec::vec::BitVec;

use crate::circuit::{Circuit, Lit};
use crate::run;

/// A decision tree over `leaves` that gives each sample its value. Samples must not contradict each other.
pub fn decision_tree(circuit: &mut Circuit, leaves: &[Lit], samples: &[(&BitVec, bool)]) -> Lit {
    let ones = samples.iter().filter(|(_, value)| *value).count();
    if ones == 0 || ones == samples.len() {
        return Lit::constant(ones > 0);
    }
    run::spend((leaves.len() * samples.len()) as u64);
    // Gini's impurity after a split, in fixed point; `None` if the leaf does not split the samples.
    let impurity = |leaf: usize| {
        let mut counts = [[0u64; 2]; 2];
        samples.iter().for_each(|(bits, value)| counts[usize::from(bits[leaf])][usize::from(*value)] += 1);
        counts.iter().map(|[no, yes]| ((no * yes) << 16).checked_div(no + yes)).sum::<Option<u64>>()
    };
    let best = (0..leaves.len()).filter_map(|leaf| Some((impurity(leaf)?, leaf))).min();
    let (_, leaf) = best.expect("samples with different values differ in some leaf");
    let (high, low): (Vec<_>, Vec<_>) = samples.iter().partition(|(bits, _)| bits[leaf]);
    let (high, low) = (decision_tree(circuit, leaves, &high), decision_tree(circuit, leaves, &low));
    circuit.ite(leaves[leaf], high, low)
}
