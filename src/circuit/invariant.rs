//! The claim that a literal holds at every step: taking it apart, and proving it where that is easy.

use super::{Circuit, Copier, Lit, Node};
use crate::collections::Set;
use crate::run;

/// A conjunct over at most this many latches is taken for an error flag, with perhaps a flag for the first step.
const FLAG_LATCHES: usize = 3;
/// How many flags in a row are looked through.
const MOST_FLAGS: usize = 2;
/// So many steps of a ternary simulation are exact. Later states are merged, so that it ends.
const EXACT_STEPS: usize = 4;

impl Circuit {
    /// The literals whose conjunction is `lit`, found by looking into the gates that it `opens`.
    pub fn conjuncts(&self, lit: Lit, opens: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let (mut stack, mut conjuncts) = (vec![lit], Vec::new());
        while let Some(lit) = stack.pop() {
            run::spend(1);
            match self.node(lit) {
                Node::And(a, b) if !lit.is_negated() && opens(lit) => stack.extend([b, a]),
                _ => conjuncts.push(lit),
            }
        }
        conjuncts
    }

    /// Literals that all hold at every step of a run if and only if `safe` does.
    /// Conjunctions are split, and an error flag is replaced by what raises it.
    pub fn invariant_conjuncts(&mut self, safe: Lit) -> Vec<Lit> {
        let mut conjuncts = Vec::new();
        let mut seen = Set::from_iter([Lit::TRUE]);
        let mut stack = vec![(safe, 0)];
        while let Some((lit, flags)) = stack.pop() {
            match self.node(lit) {
                _ if !seen.insert(lit) => {}
                Node::And(a, b) if !lit.is_negated() => stack.extend([(b, flags), (a, flags)]),
                _ if flags < MOST_FLAGS && self.is_flag_that_starts_true(lit) => {
                    stack.push((self.one_step_on(&[lit])[0], flags + 1));
                }
                _ => conjuncts.push(lit),
            }
        }
        conjuncts
    }

    fn is_flag_that_starts_true(&self, lit: Lit) -> bool {
        let leaves = self.leaves([lit]);
        let mut at_reset = Copier::default();
        for leaf in &leaves {
            let Node::Latch { reset, .. } = self.node(*leaf) else { return false };
            at_reset.bind(*leaf, Lit::constant(reset));
        }
        leaves.len() <= FLAG_LATCHES && at_reset.copy(self, &mut Circuit::default(), lit) == Lit::TRUE
    }

    /// Whether a simulation with unknown inputs shows that `safe` holds at every step. False proves nothing.
    pub fn evidently_keeps(&self, safe: Lit) -> bool {
        let cone = self.cone([safe], |_| true);
        let mut values: Vec<Option<bool>> = vec![None; self.nodes().len()];
        let mut latches = Vec::new();
        values[0] = Some(false);
        for &lit in &cone {
            if let Node::Latch { next, reset } = self.node(lit) {
                values[lit.index()] = Some(reset);
                latches.push((lit, next));
            }
        }
        let of = |values: &[Option<bool>], lit: Lit| values[lit.index()].map(|value| value != lit.is_negated());
        let mut steps = 0;
        loop {
            run::spend(cone.len() as u64 / 4);
            for &lit in &cone {
                if let Node::And(a, b) = self.node(lit) {
                    let operands = [of(&values, a), of(&values, b)];
                    let is_false = operands.contains(&Some(false));
                    values[lit.index()] = if is_false { Some(false) } else { operands[0].and(operands[1]) };
                }
            }
            if of(&values, safe) != Some(true) {
                return false;
            }
            let following = |&(latch, next): &(Lit, Lit)| {
                of(&values, next).filter(|value| steps < EXACT_STEPS || values[latch.index()] == Some(*value))
            };
            let state: Vec<Option<bool>> = latches.iter().map(following).collect();
            let mut changed = false;
            for ((latch, _), value) in latches.iter().zip(state) {
                changed |= std::mem::replace(&mut values[latch.index()], value) != value;
            }
            if !changed {
                return true;
            }
            steps += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::{Simulation, random};
    use super::*;

    /// The traces, of 64 random ones, on which each list of literals holds throughout; the first for `extra` more steps.
    fn kept(circuit: &Circuit, lists: [&[Lit]; 2], extra: usize, rng: &mut Rng) -> [u64; 2] {
        let mut simulation = Simulation::new(circuit);
        let mut kept = [u64::MAX; 2];
        for step in 0..6 + extra {
            simulation.step(|_| rng.u64(..));
            for (list, kept) in lists.iter().zip(&mut kept).take(if step < 6 { 2 } else { 1 }) {
                list.iter().for_each(|lit| *kept &= simulation.value(*lit));
            }
        }
        kept
    }

    #[test]
    fn conjuncts_fail_when_the_invariant_does_or_just_before() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..2000 {
            let mut circuit = random::circuit(&mut rng, 2, 4, 12);
            let lits: Vec<Lit> = circuit.nodes().map(|(lit, _)| lit).collect();
            let safe = lits[rng.usize(..lits.len())].negated_if(rng.bool());
            let conjuncts = circuit.invariant_conjuncts(safe);
            let [whole, parts] = kept(&circuit, [&[safe], &conjuncts], 0, &mut rng);
            assert_eq!(parts & !whole, 0);
            let [whole, parts] = kept(&circuit, [&[safe], &conjuncts], MOST_FLAGS, &mut rng);
            assert_eq!(whole & !parts, 0);
        }
    }

    #[test]
    fn what_is_evident_holds_in_simulation() {
        let mut rng = Rng::with_seed(2);
        let mut evident = 0;
        for _ in 0..2000 {
            let circuit = random::circuit(&mut rng, 2, 4, 12);
            let lits: Vec<Lit> = circuit.nodes().map(|(lit, _)| lit).collect();
            let safe = lits[rng.usize(1..lits.len())].negated_if(rng.bool());
            if circuit.evidently_keeps(safe) {
                evident += 1;
                assert_eq!(kept(&circuit, [&[safe], &[]], 20, &mut rng)[0], u64::MAX);
            }
        }
        assert!(evident > 20);
    }
}
