//! Which inputs echo which outputs. All outputs are driven at random, and the bench shows what the assumptions
//! make of them, in whatever words they are written.

use std::collections::BTreeMap;

use super::{Bench, Ending, Net, Waves};
use crate::circuit::Lit;
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// One run of one signal, with step `t` in bit `t`.
type Run = u128;
const STEPS: usize = Run::BITS as usize;
const SEEDS: u64 = 2;
/// No echo is looked for after more steps than this.
const LONGEST_DELAY: usize = 40;
/// Unrelated signals have a `likeness` near 1, with a standard deviation of an eighth.
const ALIKE: f64 = 1.9;
/// A flag that is up in fewer steps than this may be right by chance.
const FEWEST_FLAGGED: u32 = 100;
/// So few drivers of a bus show through each other's noise. Each further one takes runs of its own, up to the most.
const FEW_DRIVERS: usize = 3;
const MOST_DRIVERS: usize = 64;

/// A signal with a polarity, some steps ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flag {
    pub signal: Signal,
    pub negated: bool,
    pub age: usize,
}

/// One bit's way from an output of one process to a signal that another reads.
#[derive(Clone, Debug)]
pub struct Lane {
    pub from: Signal,
    pub to: Signal,
    /// The levels of `from` and `to` that stand for zero: those that a broken or silent lane shows.
    pub idle: [bool; 2],
    /// The least and the most steps from one to the other.
    pub delay: usize,
    pub longest_delay: usize,
    /// Whenever this holds at the reader, the lane was right.
    pub flag: Option<Flag>,
    /// When `to` was not what `from` had been, run by run. Empty for a wire.
    pub errors: Vec<Run>,
}

impl Lane {
    pub fn wire(wire: Signal, idle: bool) -> Lane {
        Lane { from: wire, to: wire, idle: [idle; 2], delay: 0, longest_delay: 0, flag: None, errors: Vec::new() }
    }

    pub fn errs_with(&self, other: &Lane) -> bool {
        self.errors.iter().zip(&other.errors).any(|(one, other)| one & other != 0)
    }

    pub fn errs(&self) -> bool {
        self.errs_with(self)
    }
}

/// The lanes that the assumptions describe, by writer and reader.
pub fn lanes(spec: &Spec, bench: &Bench) -> BTreeMap<(usize, usize), Vec<Lane>> {
    let assumption = spec.assumption();
    let mut mentioned = assumption.signals();
    mentioned.sort_unstable();
    let (outputs, inputs): (Vec<Signal>, Vec<Signal>) = mentioned.iter().partition(|it| spec.writer(**it).is_some());
    let mut found = BTreeMap::new();
    if outputs.is_empty() {
        return found;
    }
    let horizon = assumption.subformulas().into_iter().filter_map(Formula::horizon).max().unwrap_or(0);
    let record = |held: Held| Record::new(spec, bench, &mentioned, LONGEST_DELAY.min(horizon as usize), held);
    let all_at_random = record(&|_| None);
    let rivals = rivals(spec);
    for writer in 0..spec.processes.len() {
        let written: Vec<Signal> = outputs.iter().copied().filter(|it| spec.writer(*it) == Some(writer)).collect();
        let mut cables = all_at_random.cables(spec, writer, &written, &inputs);
        // Many drivers drown each other, so all but two are held at one level.
        for level in [false, true] {
            if let Some(rival) = rivals.get(&writer).filter(|_| cables.is_empty()) {
                let two_at_random = record(&|process| (process != writer && process != *rival).then_some(level));
                cables = two_at_random.cables(spec, writer, &written, &inputs);
            }
        }
        found.extend(cables.into_iter().map(|(reader, lanes)| ((writer, reader), lanes)));
    }
    found
}

/// For each process that is one of many in an assumption, as the drivers of a bus are: another of those.
fn rivals(spec: &Spec) -> Map<usize, usize> {
    let mut rivals = Map::default();
    for conjunct in spec.assumption().conjuncts() {
        let writers = distinct(conjunct.signals().into_iter().filter_map(|signal| spec.writer(signal)));
        if (FEW_DRIVERS + 1..=MOST_DRIVERS).contains(&writers.len()) {
            rivals.extend(writers.iter().copied().zip(writers.iter().copied().cycle().skip(1)));
        }
    }
    rivals
}

/// The level of all outputs of a process, unless they are random.
type Held<'a> = &'a dyn Fn(usize) -> Option<bool>;

struct Record {
    runs: Map<Signal, Vec<Run>>,
    horizon: usize,
}

impl Record {
    fn new(spec: &Spec, bench: &Bench, signals: &[Signal], horizon: usize, held: Held) -> Record {
        let mut net = Net::new(spec, true);
        for output in spec.outputs() {
            let noise = net.fresh();
            let noise = net.gates.input(noise);
            match spec.writer(output).and_then(held) {
                Some(level) => net.drive(output, Lit::FALSE, level),
                None => net.drive(output, noise, false),
            }
        }
        let system = net.system(spec).expect("all outputs are registered");
        let waves: Vec<Waves> = (0..SEEDS).map(|seed| bench.run(&system, STEPS, Ending::Cut, seed)).collect();
        let runs = |signal: Signal| waves.iter().flat_map(|waves| by_run(waves, signal)).collect();
        Record { runs: signals.iter().map(|signal| (*signal, runs(*signal))).collect(), horizon }
    }

    /// For each other process, the lanes from the `written` signals to those of `inputs` that it reads.
    fn cables(&self, spec: &Spec, writer: usize, written: &[Signal], inputs: &[Signal]) -> Vec<(usize, Vec<Lane>)> {
        let cable = |reader: usize| {
            let read = Vec::from_iter(inputs.iter().copied().filter(|it| spec.processes[reader].reads.contains(it)));
            let lanes = self.pairs(written, &read).into_iter().map(|(from, to)| self.lane(from, to, &read));
            (reader, Vec::from_iter(lanes))
        };
        let readers = (0..spec.processes.len()).filter(|reader| *reader != writer && !written.is_empty());
        readers.map(cable).filter(|(_, lanes)| !lanes.is_empty()).collect()
    }

    /// For each run, how much more often `to` agrees with `from` of `delay` steps ago than it differs.
    fn agreements(&self, from: Signal, to: Signal, delay: usize) -> impl Iterator<Item = i64> {
        let agreement = move |(from, to): (&Run, &Run)| {
            (STEPS - delay) as i64 - 2 * i64::from(((from << delay ^ to) >> delay).count_ones())
        };
        self.runs[&from].iter().zip(&self.runs[&to]).map(agreement)
    }

    /// Squared run by run, so that a lane shows even if its polarity or delay differs from one run to the next.
    fn likeness(&self, from: Signal, to: Signal, delay: usize) -> f64 {
        crate::run::spend(16);
        let squares: i64 = self.agreements(from, to, delay).map(|agreement| agreement * agreement).sum();
        squares as f64 / ((STEPS - delay) * self.runs[&from].len().max(1)) as f64
    }

    /// A matching of outputs and inputs that prefers the most alike.
    fn pairs(&self, outputs: &[Signal], inputs: &[Signal]) -> Vec<(Signal, Signal)> {
        let best = |from, to| (0..=self.horizon).map(|delay| self.likeness(from, to, delay)).fold(0.0, f64::max);
        let all = outputs.iter().flat_map(|from| inputs.iter().map(|to| (best(*from, *to), *from, *to)));
        let mut alike: Vec<_> = all.filter(|(likeness, ..)| *likeness > ALIKE).collect();
        alike.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut used = Set::default();
        let mut pairs = Vec::new();
        for (_, from, to) in alike {
            if !used.contains(&from) && !used.contains(&to) {
                used.extend([from, to]);
                pairs.push((from, to));
            }
        }
        pairs.sort_unstable();
        pairs
    }

    fn lane(&self, from: Signal, to: Signal, flags: &[Signal]) -> Lane {
        let delays: Vec<usize> = (0..=self.horizon).filter(|delay| self.likeness(from, to, *delay) > ALIKE).collect();
        let delay = delays[0];
        let is_inverted = self.agreements(from, to, delay).sum::<i64>() < 0;
        let error = |(from, to): (&Run, &Run)| (from << delay ^ to ^ all_if(is_inverted)) >> delay << delay;
        let errors: Vec<Run> = self.runs[&from].iter().zip(&self.runs[&to]).map(error).collect();
        let idle = self.idle_level(to, &errors, delay).unwrap_or(is_inverted);
        Lane {
            from,
            to,
            idle: [idle != is_inverted, idle],
            delay,
            // The longest delays are seldom drawn, so the assumptions' own horizon is the better bound.
            longest_delay: if delays.len() > 1 { self.horizon } else { delay },
            flag: self.flag(&errors, flags),
            errors,
        }
    }

    /// The level that `to` has before anything can have arrived, or else nearly whenever it is wrong.
    fn idle_level(&self, to: Signal, errors: &[Run], delay: usize) -> Option<bool> {
        let level_at = |steps: &dyn Fn(usize) -> Run| {
            let count = |level| -> u32 {
                self.runs[&to]
                    .iter()
                    .enumerate()
                    .map(|(run, to)| (steps(run) & (to ^ !all_if(level))).count_ones())
                    .sum()
            };
            [false, true].into_iter().find(|level| count(*level) > 16 * count(!level))
        };
        level_at(&|_| Run::from(delay > 0)).or_else(|| level_at(&|run| errors[run]))
    }

    /// Of the signals that vouch for a lane, the one that does so most often.
    fn flag(&self, errors: &[Run], signals: &[Signal]) -> Option<Flag> {
        if errors.iter().all(|errors| *errors == 0) {
            return None;
        }
        let vouched = |flag: &Flag| {
            let raised = self.runs[&flag.signal].iter().map(|run| (run ^ all_if(flag.negated)) << flag.age);
            let steps = raised.zip(errors).map(|(raised, errors)| (raised & errors == 0).then(|| raised.count_ones()));
            steps.sum::<Option<u32>>().filter(|steps| *steps >= FEWEST_FLAGGED)
        };
        let polarities = signals.iter().flat_map(|signal| [false, true].map(|negated| (*signal, negated)));
        let flags =
            polarities.flat_map(|(signal, negated)| (0..=self.horizon).map(move |age| Flag { signal, negated, age }));
        flags.filter_map(|flag| Some((vouched(&flag)?, flag))).max_by_key(|(steps, _)| *steps).map(|(_, flag)| flag)
    }
}

fn all_if(value: bool) -> Run {
    if value { Run::MAX } else { 0 }
}

fn by_run(waves: &Waves, signal: Signal) -> Vec<Run> {
    let values = &waves.values[&signal];
    let run = |run: u32| values.iter().rev().fold(0, |bits: Run, value| bits << 1 | Run::from(value >> run & 1));
    (0..u64::BITS).filter(|run| waves.valid >> run & 1 == 1).map(run).collect()
}
