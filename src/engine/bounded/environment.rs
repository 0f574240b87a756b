//! The environments that candidates are tried against.
//!
//! A fixed input trace would teach little where an assumption ties inputs to outputs, as `G (got -> sent)` does: the
//! solver would change the output, and so void the assumption. A probe therefore bends its inputs to keep such ties.

use bitvec::vec::BitVec;
use fastrand::Rng;

use crate::circuit::{Circuit, Lit, Simulation};
use crate::engine::unroll::may_hold;
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::{Semantics, Spec};
use crate::verify;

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

/// A condition on one letter that an assumption wants at every step. Where it fails, flipping `input` meets it.
struct Tie {
    condition: Formula,
    input: Signal,
}

impl Tie {
    /// The tie that `formula` states, if flipping its input leaves the `earlier` ones alone.
    fn of(spec: &Spec, formula: &Formula, earlier: &[Tie]) -> Option<Tie> {
        let condition = formula.as_always().filter(|condition| condition.horizon() == Some(0))?.clone();
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            condition.signals().iter().partition(|it| spec.writer(**it).is_some());
        let fails = |input: Signal, value| !condition.substitute(|it| (it == input).then(|| Formula::constant(value)));
        let repairs = |input: &Signal| {
            earlier.iter().all(|tie| !tie.condition.signals().contains(input))
                && verify::satisfiable(&fails(*input, false).and(&fails(*input, true))).is_none()
        };
        let input = inputs.into_iter().filter(|_| !outputs.is_empty()).find(repairs)?;
        Some(Tie { condition, input })
    }
}

pub struct Environment {
    inputs: Vec<Signal>,
    signals: usize,
    ties: Vec<Tie>,
    specification: Formula,
    /// The assumptions that a probe does not settle alone. The others hold on any probe that has found a failure.
    open_assumptions: Formula,
    guarantee: Formula,
}

impl Environment {
    pub fn new(spec: &Spec) -> Environment {
        let (assumptions, mut ties) = (spec.assumption().conjuncts(), Vec::new());
        // A Mealy output may wait for the very input that would wait for it.
        if spec.semantics == Semantics::Moore {
            for formula in Formula::all(assumptions.clone()).subformulas() {
                ties.extend(Tie::of(spec, formula, &ties));
            }
        }
        let reacts = |signal: &Signal| spec.writer(*signal).is_some() || ties.iter().any(|tie| tie.input == *signal);
        Environment {
            inputs: spec.inputs(),
            signals: spec.signals.len(),
            specification: spec.assumption().implies(&spec.guarantee()),
            open_assumptions: Formula::all(assumptions.into_iter().filter(|it| it.signals().iter().any(reacts))),
            guarantee: spec.guarantee(),
            ties,
        }
    }

    /// What is left of the specification against a probe that has found a failure.
    pub fn obligation(&self, probe: &Probe) -> Formula {
        let kept: Vec<Formula> = probe.kept.iter_ones().map(|index| self.ties[index].condition.always()).collect();
        self.open_assumptions.replace(|f| kept.contains(f).then(|| Formula::constant(true))).implies(&self.guarantee)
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
        Probe { kept: self.kept_on(&trace), wishes: trace }
    }

    fn kept_on(&self, trace: &Lasso) -> BitVec {
        self.ties.iter().map(|tie| trace.satisfies(&tie.condition.always())).collect()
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
        let (steps, trace) = (letters.len(), Lasso { letters, loop_start });
        let failure =
            || Failure { probe: Probe { kept: self.kept_on(&trace), ..probe }, steps, period: steps - loop_start };
        (!trace.satisfies(&self.specification)).then(failure)
    }
}

/// Feeds a letter of constants to the system, and fills in its outputs.
fn run_step(simulation: &mut Simulation, system: &Circuit, letter: &mut [Lit]) {
    simulation.step(|signal| if letter[signal.index()] == Lit::TRUE { u64::MAX } else { 0 });
    system.outputs.iter().for_each(|&(signal, lit)| letter[signal.index()] = Lit::constant(simulation.value(lit) != 0));
}
