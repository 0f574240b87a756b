//! The first steps of a run as one combinational circuit, which tells when the processes have lost.

use std::cell::OnceCell;

use crate::automata::Translator;
use crate::circuit::{Circuit, Copier, Lit};
use crate::collections::{Map, Set};
use crate::engine::unroll::may_hold;
use crate::ltl::{Formula, Lasso, Op, Signal};
use crate::spec::Spec;
use crate::{game, run, verify};

/// How far past the furthest deadline prefixes go: a stream may take long to overflow its wires.
const OVERRUNS: [usize; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256];
const FUEL_FOR_A_CONTINUATION: u64 = 1 << 20;

/// A signal at a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot {
    pub step: usize,
    pub signal: Signal,
}

/// The numbers of steps worth trying, ascending: up to each deadline in `guarantee`, and some more.
pub fn lengths(guarantee: &Formula) -> Vec<usize> {
    let mut depths: Map<&Formula, usize> = Map::default();
    for f in guarantee.subformulas() {
        let own = if let Op::Next(steps, _) = f.op() { *steps as usize } else { 0 };
        depths.insert(f, own + f.op().operands().map(|operand| depths[operand]).max().unwrap_or(0));
    }
    let overruns = OVERRUNS.map(|more| depths[guarantee] + more);
    let mut lengths: Vec<usize> = depths.values().chain(&overruns).map(|last| last + 1).collect();
    lengths.sort_unstable();
    lengths.dedup();
    lengths
}

/// A prefix is lost if it is not `allowed` and the assumptions are `forceable` after it.
pub struct Prefix {
    pub gates: Circuit,
    /// The circuit's inputs, by step and signal.
    pub word: Vec<Vec<Lit>>,
    /// False only if every continuation violates the guarantee.
    pub allowed: Lit,
    /// True only if the environment can go on to meet all assumptions, whatever the processes do.
    pub forceable: Lit,
}

impl Prefix {
    /// The slot that an input of the circuit stands for.
    pub fn slot(&self, leaf: Lit) -> Slot {
        let (place, signals) = (leaf.index() - 1, self.word[0].len());
        Slot { step: place / signals, signal: Signal((place % signals) as u32) }
    }
}

pub struct Prefixes<'a> {
    pub spec: &'a Spec,
    /// The assumptions' monitors, and the states from which the environment can force them.
    forcing: OnceCell<(Circuit, Lit)>,
}

impl<'a> Prefixes<'a> {
    pub fn new(spec: &'a Spec) -> Prefixes<'a> {
        Prefixes { spec, forcing: OnceCell::new() }
    }

    pub fn unroll(&self, guarantee: &Formula, steps: usize) -> Prefix {
        let (mut gates, signals) = (Circuit::default(), self.spec.signals.len());
        let mut input = |place: usize| gates.input(Signal(place as u32));
        let word: Vec<Vec<Lit>> =
            (0..steps).map(|t| (t * signals..(t + 1) * signals).map(&mut input).collect()).collect();
        let allowed = may_hold(&mut gates, guarantee, &word, None);
        let forceable = self.forceable_after(&mut gates, &word);
        Prefix { gates, word, allowed, forceable }
    }

    fn forceable_after(&self, gates: &mut Circuit, word: &[Vec<Lit>]) -> Lit {
        if self.spec.assumptions.is_empty() {
            return Lit::TRUE;
        }
        let (monitors, winning) = self.forcing.get_or_init(|| {
            let mut monitors = Circuit::default();
            let goal = Translator::default().translate(&mut monitors, &self.spec.assumption());
            let semantics = super::copies::opposite(self.spec.semantics);
            let winning = game::winning_region(&mut monitors, &self.spec.inputs(), &goal, semantics);
            (monitors, winning)
        });
        let mut now = Copier::default();
        monitors.latches().for_each(|(latch, _, reset)| now.bind(latch, Lit::constant(reset)));
        for letter in word {
            run::spend(monitors.nodes().len() as u64);
            monitors.inputs().for_each(|(signal, lit)| now.bind(lit, letter[signal.index()]));
            let mut later = Copier::default();
            monitors.latches().for_each(|(latch, next, _)| later.bind(latch, now.copy(monitors, gates, next)));
            now = later;
        }
        now.copy(monitors, gates, *winning)
    }

    /// A trace whose inputs are true in the first `steps` just at the slots `high`, and go on as the assumptions want.
    pub fn trace(&self, high: &Set<Slot>, steps: usize) -> Lasso {
        let (spec, inputs) = (self.spec, self.spec.inputs());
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
