//! Signals over time.

use bitvec::vec::BitVec;

use crate::circuit::{Circuit, Simulation};
use crate::ltl::{Lasso, Signal};
use crate::spec::Spec;

pub struct Trace {
    /// The signals that have values.
    pub signals: Vec<Signal>,
    /// For each step, bit `i` is signal `i`.
    pub letters: Vec<BitVec>,
    /// The step at which it goes on after its last, if it stands for an infinite trace.
    pub loop_start: Option<usize>,
}

impl Trace {
    pub fn of_lasso(lasso: &Lasso, signals: Vec<Signal>) -> Trace {
        Trace { signals, letters: lasso.letters.clone(), loop_start: Some(lasso.loop_start) }
    }

    /// Each input is true at each step with probability `density`.
    pub fn random(spec: &Spec, steps: usize, seed: u64, density: f64) -> Trace {
        let (mut random, signals) = (fastrand::Rng::with_seed(seed), spec.inputs());
        let letter = |_| {
            let mut letter = BitVec::repeat(false, spec.signals.len());
            signals.iter().for_each(|signal| letter.set(signal.index(), random.f64() < density));
            letter
        };
        Trace { letters: (0..steps).map(letter).collect(), signals, loop_start: None }
    }

    pub fn value(&self, step: usize, signal: Signal) -> bool {
        self.letters[step].get(signal.index()).is_some_and(|bit| *bit)
    }

    /// One signal's value at every step.
    pub fn row(&self, signal: Signal) -> Vec<bool> {
        (0..self.letters.len()).map(|step| self.value(step, signal)).collect()
    }

    /// The infinite trace. Without a loop, the last step repeats.
    pub fn lasso(&self) -> Lasso {
        Lasso { letters: self.letters.clone(), loop_start: self.loop_start.unwrap_or(self.letters.len() - 1) }
    }

    /// The first `steps` steps of `system` on these inputs.
    pub fn through(&self, spec: &Spec, system: &Circuit, steps: usize) -> Trace {
        let (inputs, mut simulation) = (self.lasso(), Simulation::new(system));
        let letter = |step: usize| {
            simulation.step(|signal| inputs.value(step, signal).into());
            let mut letter = inputs.letters[inputs.position(step)].clone();
            letter.resize(spec.signals.len(), false);
            system.outputs.iter().for_each(|&(signal, lit)| letter.set(signal.index(), simulation.value(lit) & 1 == 1));
            letter
        };
        Trace {
            signals: [spec.inputs(), spec.outputs()].concat(),
            letters: (0..steps).map(letter).collect(),
            loop_start: None,
        }
    }
}
