//! Every reachable state of a small circuit with every letter, as the columns of a truth table.

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Set;
use crate::run;

const MOST_PATTERNS: usize = 1 << 12;

/// A bit for each pattern. The last word is filled up with repeats.
pub type Column = Vec<u64>;

/// The columns of the inputs and then of the latches; `None` if there are too many patterns.
pub fn reachable(circuit: &Circuit) -> Option<Vec<Column>> {
    let (inputs, latches): (Vec<_>, Vec<_>) = (circuit.inputs().collect(), circuit.latches().collect());
    let letters =
        Some(inputs.len()).filter(|inputs| *inputs <= MOST_PATTERNS.ilog2() as usize).map(|bits| 1 << bits)?;
    let mut states: Vec<Vec<bool>> = vec![latches.iter().map(|latch| latch.2).collect()];
    let mut seen = Set::from_iter(states.clone());
    let bit = |states: &[Vec<bool>], pattern: usize, leaf: usize| match leaf.checked_sub(inputs.len()) {
        None => (pattern % letters) >> leaf & 1 == 1,
        Some(latch) => states[pattern / letters][latch],
    };
    let word = |states: &[Vec<bool>], first: usize, leaf: usize| {
        let pattern = |lane: usize| (first + lane) % (states.len() * letters);
        (0..64).fold(0, |word, lane| word | u64::from(bit(states, pattern(lane), leaf)) << lane)
    };
    let leaves: Vec<Lit> = inputs.iter().map(|input| input.1).chain(latches.iter().map(|latch| latch.0)).collect();

    let (mut values, mut explored) = (vec![0; circuit.nodes().len()], 0);
    while explored < states.len() * letters {
        if states.len() * letters > MOST_PATTERNS {
            return None;
        }
        run::spend((values.len() + 16 * leaves.len()) as u64);
        let lanes = (states.len() * letters - explored).min(64);
        leaves.iter().enumerate().for_each(|(leaf, lit)| values[lit.index()] = word(&states, explored, leaf));
        let of = |values: &[u64], lit: Lit| if lit.is_negated() { !values[lit.index()] } else { values[lit.index()] };
        for (lit, node) in circuit.nodes() {
            if let Node::And(a, b) = node {
                values[lit.index()] = of(&values, a) & of(&values, b);
            }
        }
        for lane in 0..lanes {
            let successor: Vec<bool> = latches.iter().map(|latch| of(&values, latch.1) >> lane & 1 == 1).collect();
            if seen.insert(successor.clone()) {
                states.push(successor);
            }
        }
        explored += lanes;
    }
    let column = |leaf: usize| (0..explored).step_by(64).map(|first| word(&states, first, leaf)).collect();
    Some((0..leaves.len()).map(column).collect())
}
