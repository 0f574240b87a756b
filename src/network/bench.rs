//! A test bench: 64 random runs at once of a system against an environment that keeps to the assumptions.
//!
//! Each input has a *wish*, a random waveform. Inputs are set one after the other, and one follows its wish unless
//! that is sure to violate the assumptions, whatever the rest do. So a cable is faithful only where it has to be.

use std::cmp::Reverse;

use fastrand::Rng;

use super::still_possible;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Lasso, Op, Signal};
use crate::run;
use crate::spec::Spec;

/// The runs in which every wish is drawn anew at each step.
const RESTLESS_RUNS: u64 = 0xffff;
/// The runs in which all wishes stay for long, and then change together.
const CALM_RUNS: u64 = 0xfff << 52;
/// How often a step is drawn before the runs that are still at a dead end are given up.
const DRAWS: usize = 5;
/// After so many of them, the inputs are set in any order.
const ORDERLY_DRAWS: usize = 3;
/// A state that the assumptions promise to stay in, as in `F G p`, begins after this many steps at the latest.
const LATEST_START: u32 = 7;
/// So many runs follow counterexamples.
const MOST_LESSONS: usize = 8;

/// How a run ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// At any point.
    Cut,
    /// With a second half in which only fairness moves the inputs, so that all that is due can happen.
    Settled,
}

/// Bit `k` of every value belongs to run `k`.
pub struct Waves {
    /// By signal and step.
    pub values: Map<Signal, Vec<u64>>,
    pub steps: usize,
    /// The runs that have kept to the assumptions.
    pub valid: u64,
}

pub struct Bench {
    /// Its one output says that the assumptions can still be met.
    monitor: Circuit,
    inputs: Vec<Signal>,
    declared: usize,
    /// The inputs that some eventuality of the assumptions waits for. Where progress counts, they never rest.
    fair: Set<Signal>,
    /// In how many conjuncts of the assumptions each signal is.
    weights: Map<Signal, usize>,
    /// Runs on which earlier designs failed.
    lessons: Vec<Lasso>,
}

impl Bench {
    pub fn new(spec: &Spec) -> Bench {
        let assumption = starting_soon(&spec.assumption().simplified());
        let mut monitor = Circuit::default();
        let alive = still_possible(&mut monitor, &assumption);
        monitor.outputs = vec![(Signal(0), alive)];
        let awaited = |f: &Formula| if let Op::Until(_, goal) = f.op() { goal.signals() } else { Vec::new() };
        let fair = assumption.subformulas().into_iter().flat_map(awaited).collect();
        let mut weights = Map::default();
        assumption.conjuncts().iter().flat_map(Formula::signals).for_each(|it| *weights.entry(it).or_default() += 1);
        Bench { monitor, inputs: spec.inputs(), declared: spec.signals.len(), fair, weights, lessons: Vec::new() }
    }

    /// From now on, one run wishes for the inputs of `lasso`.
    pub fn learn(&mut self, lasso: Lasso) {
        self.lessons.insert(0, lasso);
        self.lessons.truncate(MOST_LESSONS);
    }

    /// The inputs and outputs of `system`. Inputs that the game does not declare are uniformly random.
    pub fn run(&self, system: &Circuit, steps: usize, ending: Ending, seed: u64) -> Waves {
        let mut circuit = system.clone();
        let written: Map<Signal, Lit> = system.outputs.iter().copied().collect();
        let connect = |circuit: &mut Circuit, it| written.get(&it).copied().unwrap_or_else(|| circuit.input(it));
        let alive = circuit.embed(&self.monitor, connect)[0].1;
        self.inputs.iter().for_each(|input| _ = circuit.input(*input));

        let mut rng = Rng::with_seed(seed);
        let mut wishes: Vec<Wish> = circuit.inputs().map(|(signal, _)| self.wish(signal, ending, &mut rng)).collect();
        let shown: Vec<(Signal, Lit)> = circuit.inputs().chain(system.outputs.iter().copied()).collect();
        let mut rows = vec![Vec::with_capacity(steps); shown.len()];
        let mut machine = Machine::new(&circuit, alive, &self.weights);
        let mut valid = u64::MAX;
        for step in 0..steps {
            let is_resting = ending == Ending::Settled && 2 * step >= steps;
            let upheaval = CALM_RUNS & rarely(&mut rng, 5);
            let wished: Vec<u64> = wishes.iter_mut().map(|wish| wish.next(&mut rng, upheaval, is_resting)).collect();
            let wished: Vec<u64> = wishes.iter().zip(wished).map(|(it, bits)| self.taught(it, step, bits)).collect();
            valid &= machine.step(&wished, valid, step == 0, &mut rng);
            rows.iter_mut().zip(&shown).for_each(|(row, (_, lit))| row.push(machine.value(*lit)));
        }
        Waves { values: shown.iter().map(|(signal, _)| *signal).zip(rows).collect(), steps, valid }
    }

    fn wish(&self, signal: Signal, ending: Ending, rng: &mut Rng) -> Wish {
        let never_rests = signal.index() >= self.declared || (ending == Ending::Settled && self.fair.contains(&signal));
        let restless = RESTLESS_RUNS | (rng.u64(..) & !CALM_RUNS);
        Wish { signal, never_rests, restless, lively: rng.u64(..) & !CALM_RUNS, value: rng.u64(..) }
    }

    fn taught(&self, wish: &Wish, step: usize, wished: u64) -> u64 {
        if wish.signal.index() >= self.declared {
            return wished;
        }
        let lessons = self.lessons.iter().enumerate();
        lessons.fold(wished, |bits, (run, lasso)| bits & !(1 << run) | u64::from(lasso.value(step, wish.signal)) << run)
    }
}

/// Gives a deadline to each eventuality at top level whose goal is a lasting state, which chance would never keep to.
fn starting_soon(f: &Formula) -> Formula {
    match f.op() {
        Op::And(_) | Op::Or(_) | Op::Next(..) => f.map_operands(starting_soon),
        Op::Until(hold, goal) if goal.horizon().is_none() => {
            let at = |step: u32| Formula::all((0..step).map(|before| hold.next(before))).and(&goal.next(step));
            Formula::any((0..=LATEST_START).map(at))
        }
        _ => f.clone(),
    }
}

/// Each bit is set with a chance of 1 in 2 to the power of `halvings`.
fn rarely(rng: &mut Rng, halvings: usize) -> u64 {
    (0..halvings).fold(u64::MAX, |bits, _| bits & rng.u64(..))
}

/// An input's random waveform: restless in some runs, lively in others, and slow or calm in the rest.
struct Wish {
    signal: Signal,
    never_rests: bool,
    restless: u64,
    lively: u64,
    value: u64,
}

impl Wish {
    fn next(&mut self, rng: &mut Rng, upheaval: u64, is_resting: bool) -> u64 {
        if self.never_rests {
            return rng.u64(..);
        }
        if !is_resting {
            let now_and_then = rarely(rng, 2);
            let seldom = now_and_then & rarely(rng, 3) & !CALM_RUNS;
            self.value ^= rng.u64(..) & (self.restless | self.lively & now_and_then | seldom | upheaval);
        }
        self.value
    }
}

#[derive(Clone, Copy)]
struct Gate {
    output: Lit,
    operands: [Lit; 2],
}

/// A circuit in three-valued logic.
struct Machine {
    /// By node: the runs in which it is surely true, and surely false.
    known: Vec<[u64; 2]>,
    gates: Vec<Gate>,
    latches: Vec<(Lit, Lit)>,
    state: Vec<u64>,
    inputs: Vec<Lit>,
    alive: Lit,
    /// The gates that `alive` depends on within a step.
    checking: Vec<Gate>,
    constrained: Vec<Constrained>,
}

/// An input that `alive` depends on.
struct Constrained {
    /// In `inputs`.
    place: usize,
    node: usize,
    weight: usize,
    /// Those of `checking` that depend on it.
    gates: Vec<Gate>,
}

impl Constrained {
    /// In those of `runs` in which it is not yet set, the input follows `wish` unless that makes `alive` false.
    fn set(&self, known: &mut [[u64; 2]], alive: Lit, runs: u64, wish: u64) {
        let [high, low] = known[self.node];
        let unset = runs & !(high | low);
        known[self.node] = [high | unset & wish, low | unset & !wish];
        evaluate(known, &self.gates);
        let refused = unset & surely(known, !alive);
        if refused != 0 {
            known[self.node].iter_mut().for_each(|runs| *runs ^= refused);
            evaluate(known, &self.gates);
        }
    }

    fn set_if_forced(&self, known: &mut [[u64; 2]], alive: Lit) {
        let [high, low] = known[self.node];
        let unset = !(high | low);
        let [never_high, never_low] = [[high | unset, low], [high, low | unset]].map(|supposed| {
            known[self.node] = supposed;
            evaluate(known, &self.gates);
            unset & surely(known, !alive)
        });
        known[self.node] = [high | never_low & !never_high, low | never_high];
        evaluate(known, &self.gates);
    }
}

impl Machine {
    fn new(circuit: &Circuit, alive: Lit, weights: &Map<Signal, usize>) -> Machine {
        let gate = |output: Lit| match circuit.node(output) {
            Node::And(a, b) => Some(Gate { output, operands: [a, b] }),
            _ => None,
        };
        let cone = circuit.cone([alive], |_| false);
        let checking: Vec<Gate> = cone.iter().copied().filter_map(gate).collect();
        let (signals, inputs): (Vec<Signal>, Vec<Lit>) = circuit.inputs().unzip();
        let mut reached_from = vec![usize::MAX; circuit.nodes().len()];
        let mut fan_out = |place: usize| {
            run::spend(checking.len() as u64 / 8);
            reached_from[inputs[place].index()] = place;
            let mut reached = Vec::new();
            for gate in &checking {
                if gate.operands.iter().any(|operand| reached_from[operand.index()] == place) {
                    reached_from[gate.output.index()] = place;
                    reached.push(*gate);
                }
            }
            Constrained {
                place,
                node: inputs[place].index(),
                weight: weights.get(&signals[place]).copied().unwrap_or(usize::MAX),
                gates: reached,
            }
        };
        let constrained = (0..inputs.len()).filter(|it| cone.binary_search(&inputs[*it]).is_ok()).map(&mut fan_out);
        Machine {
            known: vec![[0, u64::MAX]; circuit.nodes().len()],
            gates: circuit.nodes().filter_map(|(lit, _)| gate(lit)).collect(),
            latches: circuit.latches().map(|(latch, next, _)| (latch, next)).collect(),
            state: circuit.latches().map(|(.., reset)| if reset { u64::MAX } else { 0 }).collect(),
            constrained: constrained.collect(),
            inputs,
            alive,
            checking,
        }
    }

    fn value(&self, lit: Lit) -> u64 {
        surely(&self.known, lit)
    }

    /// Returns the runs that meet the assumptions so far.
    fn step(&mut self, wished: &[u64], valid: u64, is_first: bool, rng: &mut Rng) -> u64 {
        for ((latch, _), value) in self.latches.iter().zip(&self.state) {
            self.known[latch.index()] = [*value, !value];
        }
        for (input, value) in self.inputs.iter().zip(wished) {
            self.known[input.index()] = [*value, !value];
        }
        let mut open = u64::MAX;
        for draw in 0..DRAWS {
            self.draw(wished, open, draw, is_first, rng);
            open = valid & !self.value(self.alive);
            if open == 0 {
                break;
            }
        }
        evaluate(&mut self.known, &self.gates);
        self.state = self.latches.iter().map(|(_, next)| self.value(*next)).collect();
        self.value(self.alive)
    }

    /// Sets the constrained inputs in the runs that are `open`.
    fn draw(&mut self, wished: &[u64], open: u64, attempt: usize, is_first: bool, rng: &mut Rng) {
        let Machine { known, constrained, checking, alive, .. } = self;
        for input in constrained.iter() {
            known[input.node].iter_mut().for_each(|runs| *runs &= !open);
        }
        evaluate(known, checking);
        // A dead end mostly comes from an input that had no choice, and was set too late.
        constrained.iter().filter(|_| attempt > 0).for_each(|input| input.set_if_forced(known, *alive));
        rng.shuffle(constrained);
        if attempt < ORDERLY_DRAWS {
            // A flag comes before the bits that it vouches for. Were it last, they would force it down.
            constrained.sort_by_key(|input| Reverse(input.weight));
        }
        // Faults that last are chosen at the first step. Setting a few runs at a time gives each its own order.
        let passes = if is_first { &[4, 2, 0][..] } else { &[0] };
        for peers in constrained.chunk_by(|a, b| a.weight == b.weight) {
            for (halvings, input) in passes.iter().flat_map(|halvings| peers.iter().map(move |it| (*halvings, it))) {
                let wish = if attempt > 1 { rng.u64(..) } else { wished[input.place] };
                input.set(known, *alive, rarely(rng, halvings), wish);
            }
        }
    }
}

fn surely(known: &[[u64; 2]], lit: Lit) -> u64 {
    known[lit.index()][usize::from(lit.is_negated())]
}

fn evaluate(known: &mut [[u64; 2]], gates: &[Gate]) {
    run::spend(gates.len() as u64 / 8 + 1);
    for &Gate { output, operands: [a, b] } in gates {
        known[output.index()] = [surely(known, a) & surely(known, b), surely(known, !a) | surely(known, !b)];
    }
}
