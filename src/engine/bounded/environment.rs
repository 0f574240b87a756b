//! The environments that candidates are tried against.
//!
//! A fixed input trace would teach little where an assumption ties inputs to outputs, as `G (got -> sent)` does: the
//! solver would change the output, and so void the assumption. A probe therefore bends its inputs to keep such ties.

use bitvec::vec::BitVec;
use fastrand::Rng;

use crate::circuit::{Circuit, Lit, Simulation};
use crate::engine::unroll::may_hold;
use crate::ltl::{Formula, Lasso, Op, Signal};
use crate::spec::{Semantics, Spec};

/// A memoryless environment along a lasso.
#[derive(Clone)]
pub struct Probe {
    /// The inputs, unless a tie says otherwise.
    pub wishes: Lasso,
    /// Which ties it keeps.
    kept: BitVec,
}

/// A probe on which a system violates the specification. After `steps` the system is as it was `period` steps before.
pub struct Failure {
    pub probe: Probe,
    pub steps: usize,
    pub period: usize,
}

/// A condition on one letter that an assumption wants at every step, and the input that is flipped to meet it.
struct Tie {
    condition: Formula,
    input: Signal,
}

pub struct Environment {
    inputs: Vec<Signal>,
    signals: usize,
    ties: Vec<Tie>,
    specification: Formula,
    /// The specification without the assumptions that a probe settles alone: those hold wherever it found a failure.
    pub obligation: Formula,
}

impl Environment {
    pub fn new(spec: &Spec) -> Environment {
        let assumptions = spec.assumption().conjuncts();
        let is_output = |signal: &Signal| spec.writer(*signal).is_some();
        let tie = |condition: Formula| {
            let (outputs, inputs): (Vec<_>, Vec<_>) = condition.signals().into_iter().partition(is_output);
            let input = *inputs.first().filter(|_| !outputs.is_empty() && condition.horizon() == Some(0))?;
            Some(Tie { condition, input })
        };
        let invariant = |f: &Formula| match f.op() {
            // A Mealy output may wait for the very input that would wait for it.
            Op::Release(never, body) if never.as_const() == Some(false) && spec.semantics == Semantics::Moore => {
                Some(body.clone())
            }
            _ => None,
        };
        let all = Formula::all(assumptions.iter().cloned());
        let ties: Vec<Tie> = all.subformulas().into_iter().filter_map(invariant).filter_map(tie).collect();
        let reacts = |signal: &Signal| is_output(signal) || ties.iter().any(|tie| tie.input == *signal);
        let open = assumptions.into_iter().filter(|assumption| assumption.signals().iter().any(reacts));
        Environment {
            inputs: spec.inputs(),
            signals: spec.signals.len(),
            specification: spec.assumption().implies(&spec.guarantee()),
            obligation: Formula::all(open).implies(&spec.guarantee()),
            ties,
        }
    }

    /// Whether a probe's value for `input` can depend on outputs.
    pub fn bends(&self, input: Signal) -> bool {
        self.ties.iter().any(|tie| tie.input == input)
    }

    /// The probe's letter at `step`, indexed by signal, with all outputs false.
    pub fn wished(&self, probe: &Probe, step: usize) -> Vec<Lit> {
        let mut letter = vec![Lit::FALSE; self.signals];
        self.inputs.iter().for_each(|&input| letter[input.index()] = Lit::constant(probe.wishes.value(step, input)));
        letter
    }

    /// Changes the inputs of `letter`, whose outputs are filled in, to keep the probe's ties.
    pub fn bend(&self, gates: &mut Circuit, probe: &Probe, letter: &mut Vec<Lit>) {
        for tie in probe.kept.iter_ones().map(|index| &self.ties[index]) {
            let met = may_hold(gates, &tie.condition, std::slice::from_ref(letter), Some(0));
            letter[tie.input.index()] = gates.xor(letter[tie.input.index()], !met);
        }
    }

    /// The probe that plays `trace` against the system that produced it.
    pub fn replaying(&self, trace: Lasso) -> Probe {
        Probe { kept: self.ties.iter().map(|tie| trace.satisfies(&tie.condition.always())).collect(), wishes: trace }
    }

    /// A probe of at most `length` letters.
    pub fn random(&self, rng: &mut Rng, length: usize) -> Probe {
        let (length, eighths) = (rng.usize(1..=length), [1, 4, 4, 7][rng.usize(..4)]);
        let letters = (0..length).map(|_| (0..self.signals).map(|_| rng.u8(..8) < eighths).collect()).collect();
        let kept = self.ties.iter().map(|_| rng.u8(..4) > 0).collect();
        Probe { wishes: Lasso { letters, loop_start: length - 1 - rng.usize(..length).min(rng.usize(..length)) }, kept }
    }

    /// The probe with one input flipped at one step.
    pub fn mutated(&self, rng: &mut Rng, mut probe: Probe) -> Probe {
        if let Some(input) = rng.choice(&self.inputs) {
            let step = rng.usize(..probe.wishes.letters.len());
            let (value, letter) = (probe.wishes.value(step, *input), &mut probe.wishes.letters[step]);
            letter.resize(self.signals, false);
            letter.set(input.index(), !value);
        }
        probe
    }

    /// Runs `system` against `probe` until both repeat.
    pub fn try_out(&self, system: &Circuit, probe: Probe) -> Option<Failure> {
        let (mut simulation, mut letters, mut visits) = (Simulation::new(system), Vec::new(), Vec::new());
        let loop_start = loop {
            let step = letters.len();
            if probe.wishes.position(step) == probe.wishes.loop_start {
                if let Some((earlier, _)) = visits.iter().find(|(_, state)| state == simulation.state()) {
                    break *earlier;
                }
                visits.push((step, simulation.state().to_vec()));
            }
            let mut letter = self.wished(&probe, step);
            if probe.kept.any() {
                run_step(&mut simulation.clone(), system, &mut letter);
                self.bend(&mut Circuit::default(), &probe, &mut letter);
            }
            run_step(&mut simulation, system, &mut letter);
            letters.push(letter.iter().map(|lit| *lit == Lit::TRUE).collect());
        };
        let steps = letters.len();
        let holds = Lasso { letters, loop_start }.satisfies(&self.specification);
        (!holds).then_some(Failure { probe, steps, period: steps - loop_start })
    }
}

/// Feeds a letter of constants to the system, and fills in its outputs.
fn run_step(simulation: &mut Simulation, system: &Circuit, letter: &mut [Lit]) {
    simulation.step(|signal| if letter[signal.index()] == Lit::TRUE { u64::MAX } else { 0 });
    system.outputs.iter().for_each(|&(signal, lit)| letter[signal.index()] = Lit::constant(simulation.value(lit) != 0));
}
