//! The first steps of a run as one combinational circuit, which tells when the processes have lost.

use std::cell::OnceCell;

use super::Draft;
use super::easier::Easier;
use super::keeper::Forcing;
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::collections::{Map, Set};
use crate::engine::unroll::may_hold;
use crate::ltl::{Formula, Lasso, Op, Signal};
use crate::spec::Spec;
pub use crate::verify::refutation::Slot;
use crate::verify::refutation::{Argument, Claim, Prefixes};
use crate::{run, verify};

/// How far past the furthest deadline prefixes go: a stream may take long to overflow its wires.
const OVERRUNS: [usize; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256];
const FUEL_FOR_A_CONTINUATION: u64 = 1 << 20;

/// The numbers of steps worth trying, ascending: up to each deadline in `guarantee`, and up to `overrun` more.
pub fn lengths(guarantee: &Formula, overrun: usize) -> Vec<usize> {
    let depths = depths(guarantee);
    let overruns = OVERRUNS.iter().filter(|more| **more <= overrun).map(|more| depths[guarantee] + more);
    lengths_up_to(depths.values().copied().chain(overruns))
}

/// Those of the [`lengths`] at which a whole window ends, such as that of `F[1:8] done`.
pub fn deadlines(guarantee: &Formula) -> Vec<usize> {
    let windows = depths(guarantee).into_iter().filter(|(f, _)| !matches!(f.op(), Op::Next(..)));
    lengths_up_to(windows.map(|(_, depth)| depth))
}

/// How far each subformula looks ahead with `X`.
fn depths(formula: &Formula) -> Map<&Formula, usize> {
    let mut depths: Map<&Formula, usize> = Map::default();
    for f in formula.subformulas() {
        let own = if let Op::Next(steps, _) = f.op() { *steps as usize } else { 0 };
        depths.insert(f, own + f.op().operands().map(|operand| depths[operand]).max().unwrap_or(0));
    }
    depths
}

fn lengths_up_to(last_steps: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut lengths: Vec<usize> = last_steps.map(|last| last + 1).collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// A prefix is lost if it `fits`, is not `allowed`, and the assumptions are `forceable` after it.
pub struct Prefix {
    pub gates: Circuit,
    /// By step and signal. The circuit's inputs are the slots that have not been given a value.
    pub word: Vec<Vec<Lit>>,
    /// The given processes act as their circuits do.
    pub fits: Lit,
    /// False only if the prefix does not fit, or every continuation violates the guarantee.
    pub allowed: Lit,
    /// True only if the environment can go on to meet all assumptions, whatever the processes do.
    pub forceable: Lit,
}

impl Prefix {
    /// The slot that an input of the circuit stands for.
    pub fn slot(&self, leaf: Lit) -> Slot {
        let Node::Input(port) = self.gates.node(leaf) else { panic!("a prefix has no latches") };
        let signals = self.word[0].len();
        Slot { step: port.index() / signals, signal: Signal((port.index() % signals) as u32) }
    }

    /// The slots that `root` depends on.
    pub fn slots_behind(&self, root: Lit) -> Vec<Slot> {
        self.gates.leaves([root]).into_iter().map(|leaf| self.slot(leaf)).collect()
    }

    /// Copies `root` into other `gates`, where the slots have these values.
    pub fn copy(&self, root: Lit, gates: &mut Circuit, mut value: impl FnMut(&mut Circuit, Slot) -> Lit) -> Lit {
        let mut copier = Copier::default();
        run::spend(self.gates.nodes().len() as u64);
        self.gates.leaves([root]).into_iter().for_each(|leaf| copier.bind(leaf, value(gates, self.slot(leaf))));
        copier.copy(&self.gates, gates, root)
    }
}

/// An easier game, with what the rules about its prefixes share.
pub struct Game {
    pub easier: Easier,
    forcing: OnceCell<Forcing>,
}

impl Game {
    pub fn new(easier: Easier) -> Game {
        Game { easier, forcing: OnceCell::new() }
    }

    pub fn spec(&self) -> &Spec {
        &self.easier.spec
    }

    pub fn forcing(&self) -> &Forcing {
        self.forcing.get_or_init(|| Forcing::new(self.spec()))
    }

    /// The first `steps`, in which some input slots have a `value`.
    pub fn unroll(&self, guarantee: &Formula, steps: usize, value: impl Fn(Slot) -> Option<bool>) -> Prefix {
        let (spec, mut gates) = (self.spec(), Circuit::default());
        let mut word: Vec<Vec<Lit>> = Vec::new();
        for step in 0..steps {
            run::spend(2 * spec.signals.len() as u64 + 1);
            let slots = (0..spec.signals.len() as u32).map(|signal| Slot { step, signal: Signal(signal) });
            let lit =
                |slot| value(slot).map_or_else(|| gates.input(Prefixes::port(spec, steps, 0, slot)), Lit::constant);
            word.push(slots.map(lit).collect());
        }
        for (slot, lit) in outputs_on(&spec.observer, &mut gates, &word) {
            word[slot.step][slot.signal.index()] = lit;
        }
        let mut fits = Lit::TRUE;
        for given in spec.processes.iter().filter_map(|process| process.given.as_ref()) {
            for (slot, lit) in outputs_on(given, &mut gates, &word) {
                let differs = gates.xor(lit, word[slot.step][slot.signal.index()]);
                fits = gates.and(fits, !differs);
            }
        }
        let may_hold = may_hold(&mut gates, guarantee, &word, None);
        let (circuit, ready) = (&self.forcing().monitors.circuit, self.forcing().ready);
        let forceable = run_on(circuit, &mut gates, &word, |_, _, _| ()).copy(circuit, &mut gates, ready);
        Prefix { allowed: gates.and(may_hold, fits), gates, word, fits, forceable }
    }

    /// A draft in which `environment` sets the inputs of the first `steps`.
    pub fn draft(&self, guarantee: &Formula, steps: usize, environment: Circuit, claim: Claim) -> Draft {
        let argument = Argument::Prefixes(Prefixes { steps, environment, keeper: None, claim });
        let argument = Box::new(move || argument.clone());
        Draft { easier: self.easier.keeping(guarantee), argument, reason: String::new(), traces: Vec::new() }
    }

    /// The environment that makes just these slots true, each in its run.
    pub fn raising(&self, steps: usize, high: impl IntoIterator<Item = (usize, Slot)>) -> Circuit {
        let mut environment = Circuit::default();
        let port = |(run, slot)| (Prefixes::port(self.spec(), steps, run, slot), Lit::TRUE);
        environment.outputs = high.into_iter().map(port).collect();
        environment.outputs.sort_unstable();
        environment
    }

    /// A trace whose inputs are true in the first `steps` just at the slots `high`, and go on as the assumptions want.
    pub fn trace(&self, high: &Set<Slot>, steps: usize) -> Lasso {
        let (spec, inputs) = (self.spec(), self.spec().inputs());
        let is_high = |step: usize, signal: Signal| high.contains(&Slot { step, signal });
        let continued = || {
            let literal = |step, input: &Signal| Formula::atom(*input).negated_if(!is_high(step, *input));
            let letter = |step| Formula::all(inputs.iter().map(|input| literal(step, input))).next(step as u32);
            verify::satisfiable(&Formula::all((0..steps).map(letter)).and(&spec.assumption()))
        };
        let letter = |step| (0..spec.signals.len() as u32).map(|signal| is_high(step, Signal(signal))).collect();
        let plain = Lasso { letters: (0..=steps).map(letter).collect(), loop_start: steps };
        match plain.satisfies(&spec.assumption()) {
            true => plain,
            false => run::with_fuel(FUEL_FOR_A_CONTINUATION, continued).flatten().unwrap_or(plain),
        }
    }
}

/// Runs `circuit` on `word`, and lets `visit` copy from it at each step. What is returned copies from its last state.
fn run_on(
    circuit: &Circuit,
    gates: &mut Circuit,
    word: &[Vec<Lit>],
    mut visit: impl FnMut(usize, &mut Copier, &mut Circuit),
) -> Copier {
    let mut now = Copier::default();
    circuit.latches().for_each(|(latch, _, reset)| now.bind(latch, Lit::constant(reset)));
    for (step, letter) in word.iter().enumerate() {
        run::spend(circuit.nodes().len() as u64);
        circuit.inputs().for_each(|(signal, lit)| now.bind(lit, letter[signal.index()]));
        visit(step, &mut now, gates);
        let mut later = Copier::default();
        circuit.latches().for_each(|(latch, next, _)| later.bind(latch, now.copy(circuit, gates, next)));
        now = later;
    }
    now
}

/// What `circuit` writes when it reads `word`.
fn outputs_on(circuit: &Circuit, gates: &mut Circuit, word: &[Vec<Lit>]) -> Vec<(Slot, Lit)> {
    let mut written = Vec::new();
    run_on(circuit, gates, word, |step, now, gates| {
        let output = |&(signal, lit): &(Signal, Lit)| (Slot { step, signal }, now.copy(circuit, gates, lit));
        written.extend(circuit.outputs.iter().map(output));
    });
    written
}
