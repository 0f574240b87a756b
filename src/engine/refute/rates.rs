//! Counting for wide words and long streams: under a fixed load, the receivers' outputs reveal more bits of data than a
//! cut has slots. A SAT solver finds those bits, so their number does not matter as it does to a BDD.

use num_bigint::BigUint;

use super::network::Network;
use super::parts::{Parts, Side};
use super::prefix::{self, Game, Prefix, Slot};
use super::schedule::{Controls, Load, harmful_values};
use super::wording::Shortage;
use super::{Draft, Task};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set, distinct};
use crate::ltl::Signal;
use crate::sat::Sat;
use crate::spec::SignalKind;
use crate::verify::refutation::{Claim, Prefixes};

/// How far past the last deadline each length is tried. Longer prefixes are found by extrapolation.
const OVERRUN: usize = 4;
/// In place of a number of steps: as many as a growing backlog needs.
const UNTIL_OVERFLOW: usize = 0;
const MOST_STEPS: usize = 1 << 14;

pub fn tasks(games: &[Game]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    for game in games {
        for side in Parts::new(game.spec()).receiving_sides().into_iter().map(std::rc::Rc::new) {
            for (data, controls) in data_and_controls(game, &side) {
                let lengths = prefix::lengths(&side.guarantee, OVERRUN);
                let (longest, side) = (lengths[lengths.len() - 1], side.clone());
                let likely = prefix::deadlines(&side.guarantee).into_iter().rev().chain(lengths.into_iter().rev());
                let stream = Stream { game, side, data, controls };
                tasks.push(Task::new(distinct(likely).into_iter().chain([UNTIL_OVERFLOW]), move |steps| match steps {
                    UNTIL_OVERFLOW => stream.refute(stream.overflow(longest)?),
                    _ => stream.refute(steps),
                }));
            }
        }
    }
    tasks
}

/// Data are inputs that the receivers do not read, that no assumption restricts, and whose values both matter: all such,
/// those in buses, or those of one reader. The other inputs control when the data count.
fn data_and_controls(game: &Game, side: &Side) -> Vec<(Vec<Signal>, Controls)> {
    let spec = game.spec();
    let mut no_data: Set<Signal> = side.processes.iter().flat_map(|it| spec.processes[*it].reads.clone()).collect();
    no_data.extend(super::parts::signals_behind(spec, &spec.assumption()));
    no_data.extend(harmful_values(&side.guarantee).into_keys());
    let mut inputs = super::parts::signals_behind(spec, &spec.assumption().and(&side.guarantee));
    inputs.retain(|signal| spec.signals[signal.index()].kind == SignalKind::Input);
    let among = |wanted: &dyn Fn(&Signal) -> bool| -> Vec<Signal> {
        inputs.iter().copied().filter(|it| !no_data.contains(it) && side.concerns.contains(it) && wanted(it)).collect()
    };
    let mut choices = vec![among(&|_| true), among(&|input| spec.signals[input.index()].bus.is_some())];
    for reads in spec.processes.iter().map(|process| Set::from_iter(&process.reads)) {
        crate::run::spend(inputs.len() as u64);
        choices.push(among(&|input| reads.contains(input)));
    }
    let with_controls = |data: Vec<Signal>| {
        let is_data: Set<Signal> = data.iter().copied().collect();
        let others: Vec<Signal> = inputs.iter().copied().filter(|input| !is_data.contains(input)).collect();
        Controls::guesses(&side.guarantee, &others).into_iter().map(move |controls| (data.clone(), controls))
    };
    distinct(choices).into_iter().filter(|data| !data.is_empty()).flat_map(with_controls).collect()
}

struct Stream<'a> {
    game: &'a Game,
    side: std::rc::Rc<Side>,
    data: Vec<Signal>,
    controls: Controls,
}

/// A prefix in which the controls follow a schedule.
struct Loaded {
    prefix: Prefix,
    /// The controls' slots that are true.
    high: Set<Slot>,
    /// The data slots, and the receivers' output slots, that the guarantee looks at.
    bits: Vec<Slot>,
    targets: Vec<Slot>,
}

impl Stream<'_> {
    fn under(&self, load: Load, steps: usize, data: &[Signal]) -> Option<Loaded> {
        let (spec, high) = (self.game.spec(), self.controls.schedule(self.game, load, steps)?);
        let is_data: Set<&Signal> = data.iter().collect();
        let is_set =
            |signal: &Signal| spec.signals[signal.index()].kind == SignalKind::Input && !is_data.contains(signal);
        let value = |slot: Slot| is_set(&slot.signal).then(|| high.contains(&slot));
        let prefix = self.game.unroll(&self.side.guarantee, steps, value);
        let (bits, mut targets): (Vec<Slot>, Vec<Slot>) =
            prefix.slots_behind(prefix.allowed).into_iter().partition(|slot| is_data.contains(&slot.signal));
        targets.retain(|slot| spec.writer(slot.signal).is_some_and(|writer| self.side.processes.contains(&writer)));
        Some(Loaded { prefix, high, bits, targets })
    }

    /// A number of steps after which the bits outnumber the cut, if they gain on it.
    fn overflow(&self, deadline: usize) -> Option<usize> {
        let room = |steps: usize| {
            let Loaded { bits, targets, .. } = self.under(Load::Always, steps, &self.data)?;
            Some(Network::new(self.game.spec(), steps).cut(&bits, &targets, |_| 1).len() as i64 - bits.len() as i64)
        };
        let span = 2 * deadline + 16;
        let (early, late) = (room(span)?, room(2 * span)?);
        let spans = (late < early).then(|| (late.max(0) + 1) as f64 / (early - late) as f64)?;
        // The two lengths need not cut the stream at the same phase.
        Some(((3.0 + 1.25 * spans) * span as f64) as usize).filter(|steps| *steps <= MOST_STEPS)
    }

    fn refute(&self, steps: usize) -> Option<Draft> {
        let spec = self.game.spec();
        if 2 * steps * spec.signals.len() > Prefixes::MOST_SLOTS {
            return None;
        }
        let mut loaded = self.under(Load::Always, steps, &self.data).filter(|it| !it.bits.is_empty())?;
        let network = Network::new(spec, steps);
        let mut cut = network.cut(&loaded.bits, &loaded.targets, |_| 1);
        if cut.len() > loaded.bits.len() || !is_admissible(&loaded.prefix) {
            return None;
        }
        let revealed = revealed(&loaded);
        if revealed.len() < loaded.bits.len() {
            cut = network.cut(&revealed, &loaded.targets, |_| 1);
            loaded.bits = revealed;
        }
        match cut.len().cmp(&loaded.bits.len()) {
            std::cmp::Ordering::Less => Some(self.draft(steps, &loaded, None, cut)),
            std::cmp::Ordering::Equal if !cut.is_empty() => self.with_silence(steps, loaded, &network),
            _ => None,
        }
    }

    /// The data fill the cut, so no word is left for the case that nothing is sent.
    fn with_silence(&self, steps: usize, mut loaded: Loaded, network: &Network) -> Option<Draft> {
        let silent = self.under(Load::Never, steps, &[]).filter(|silent| is_admissible(&silent.prefix))?;
        let mut switches: Vec<Slot> = loaded.high.symmetric_difference(&silent.high).copied().collect();
        switches.sort_unstable();
        let spec = self.game.spec();
        let is_read =
            |slot: &Slot| self.side.processes.iter().any(|it| spec.processes[*it].reads.contains(&slot.signal));
        if switches.is_empty() || switches.iter().any(is_read) {
            return None;
        }
        loaded.targets = distinct(loaded.targets.iter().chain(&silent.targets).copied());
        let cut = network.cut(&[&switches[..], &loaded.bits].concat(), &loaded.targets, |_| 1);
        let (mut sat, mut shared) = (Sat::new(Circuit::default()), Shared::new(&loaded));
        let both = [&loaded, &silent].map(|run| shared.allowed(&mut sat, run).0);
        (cut.len() <= loaded.bits.len() && !sat.solve(&both)).then(|| self.draft(steps, &loaded, Some(&switches), cut))
    }

    /// The cases are all values of the bits; and silence, which differs from the load in the `switches`.
    fn draft(&self, steps: usize, loaded: &Loaded, switches: Option<&[Slot]>, cut: Vec<Slot>) -> Draft {
        let (game, Loaded { high, bits, targets, .. }) = (self.game, loaded);
        let (has_silence, switches) = (switches.is_some(), switches.unwrap_or_default());
        let mut environment = game.raising(steps, high.iter().filter(|it| !switches.contains(it)).map(|it| (0, *it)));
        if has_silence {
            let mut is = |slot: &Slot, value: bool| {
                environment.input(Prefixes::port(game.spec(), steps, 0, *slot)).negated_if(!value)
            };
            let as_loaded: Vec<Lit> = switches.iter().map(|slot| is(slot, high.contains(slot))).collect();
            let zeros: Vec<Lit> = bits.iter().map(|bit| is(bit, false)).collect();
            let is_silent = environment.all(as_loaded.iter().map(|lit| !*lit).chain(zeros));
            let is_loaded = environment.all(as_loaded);
            let is_case = environment.or(is_loaded, is_silent);
            environment.outputs.push((Prefixes::IS_CASE, is_case));
        }
        let varied = [switches, bits].concat();
        let cases = (BigUint::from(1_u8) << bits.len()) + u8::from(has_silence);
        let counts = Some((cases, BigUint::from(1_u8) << cut.len()));
        let shortage =
            Shortage { receivers: &self.side.processes, sources: &varied, targets, cut: cut.clone(), counts };
        let reason = shortage.describe(game.spec());
        let pair = cut.is_empty().then(|| [high.clone(), high.iter().chain(&bits[..1]).copied().collect()]);
        let traces = pair.iter().flatten().map(|high| game.trace(high, steps)).collect();
        Draft {
            reason,
            traces,
            ..game.draft(&self.side.guarantee, steps, environment, Claim::Counting { varied, cut })
        }
    }
}

/// Whether the environment can force its assumptions after this prefix, whatever the outputs have been.
pub fn is_admissible(prefix: &Prefix) -> bool {
    prefix.forceable == Lit::TRUE || !Sat::new(prefix.gates.clone()).solve(&[prefix.fits, !prefix.forceable])
}

/// Runs that share the receivers' outputs.
struct Shared {
    targets: Map<Slot, Option<Lit>>,
    bits: Set<Slot>,
}

impl Shared {
    fn new(loaded: &Loaded) -> Shared {
        let targets = loaded.targets.iter().map(|slot| (*slot, None)).collect();
        Shared { targets, bits: loaded.bits.iter().copied().collect() }
    }

    /// Whether one more run is allowed, and its bits.
    fn allowed(&mut self, sat: &mut Sat, run: &Loaded) -> (Lit, Map<Slot, Lit>) {
        let mut bits = Map::default();
        let allowed =
            run.prefix.copy(run.prefix.allowed, &mut sat.gates, |gates, slot| match self.targets.get_mut(&slot) {
                Some(shared) => *shared.get_or_insert_with(|| gates.latch(false)),
                None if self.bits.contains(&slot) => *bits.entry(slot).or_insert(gates.latch(false)),
                None => gates.latch(false),
            });
        (allowed, bits)
    }
}

/// Bits that the receivers' outputs determine if all other bits are false (Padoa's test of definability).
fn revealed(loaded: &Loaded) -> Vec<Slot> {
    let (mut sat, mut shared) = (Sat::new(Circuit::default()), Shared::new(loaded));
    let [(first_allowed, first), (second_allowed, second)] = [(); 2].map(|()| shared.allowed(&mut sat, loaded));
    sat.require([first_allowed]);
    sat.require([second_allowed]);
    let mut open: Vec<(Slot, Lit)> = loaded.bits.iter().map(|it| (*it, sat.gates.xor(first[it], second[it]))).collect();
    let any_differs = sat.gates.any(open.iter().map(|(_, differs)| *differs));
    while sat.solve(&[any_differs]) {
        let hidden: Vec<(Slot, Lit)> = open.extract_if(.., |(_, differs)| sat.value(*differs)).collect();
        for (bit, _) in hidden {
            sat.require([!first[&bit]]);
            sat.require([!second[&bit]]);
        }
    }
    open.into_iter().map(|(bit, _)| bit).collect()
}
