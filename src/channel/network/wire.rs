//! One wire's timetable, and the circuits at its ends.
//!
//! Timed facts get fixed slots after each tick of one clock. All other facts take turns in the steps that are left.

use std::collections::BTreeMap;

use crate::channel::{Clock, Code, Contract, Fact};
use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;

/// A pulse's time takes 2^flags steps to tell.
const PULSE_FLAGS: usize = 12;

/// A fact on a wire, for reports.
pub struct Carried {
    pub fact: Fact,
    pub contract: Contract,
    pub readers: Vec<usize>,
    pub when: String,
    /// The most steps from the moment that the writer knows the fact until it is on the wire.
    pub delay: Option<u64>,
}

pub struct Slot {
    pub fact: Fact,
    pub contract: Contract,
    /// The fact in the writer's circuit. If it is timed, that is `ready` steps after the tick.
    pub value: Lit,
    pub ready: u32,
    pub readers: Vec<Reader>,
}

pub struct Reader {
    pub process: usize,
    pub heard: Signal,
    /// Stands for the copy until the timetable is complete, unless that is read straight off the wire.
    pub copy: Signal,
    /// A stream that the reader knows, and takes out of what it hears.
    pub cancels: Option<Fact>,
}

pub struct Wire {
    pub writer: usize,
    code: Code,
    clock: Option<Clock>,
    /// By the steps from the tick until the fact is on the wire.
    pub timed: BTreeMap<u32, Slot>,
    turns: Vec<Slot>,
}

/// The writer takes a bit at `first` and every `period` steps on, and has it on the wire `lead` steps later.
#[derive(Clone, Copy)]
struct Rhythm {
    first: u32,
    period: u32,
    lead: u32,
}

impl Wire {
    pub fn new(writer: usize, code: Code) -> Wire {
        Wire { writer, code, clock: None, timed: BTreeMap::new(), turns: Vec::new() }
    }

    /// The earliest step, or the next turn, at which `slot` could go.
    pub fn room_for(&self, slot: &Slot, deadline: u32) -> Option<u32> {
        match slot.contract {
            Contract::Timed { clock, .. } => self.free_step(clock, slot.ready, deadline),
            contract => self.has_turn_for(contract).then_some(self.turns.len() as u32),
        }
    }

    fn free_step(&self, clock: Clock, ready: u32, deadline: u32) -> Option<u32> {
        let Code::Blocks { start, period, lead } = self.code else { return None };
        let room = match clock {
            Clock::Once => true,
            Clock::Every(spacing) => self.timed.len() + usize::from(!self.turns.is_empty()) < spacing as usize,
            Clock::Guard { .. } => self.turns.is_empty(),
        };
        if !room || self.clock.is_some_and(|own| own != clock) || (clock != Clock::Once && (start, period) != (0, 1)) {
            return None;
        }
        // Slots of one tick stay clear of the next tick's.
        let apart = |a: &u32, b: u32| clock.spacing().is_some_and(|spacing| a.abs_diff(b) >= spacing);
        let ends = || self.timed.keys().next().into_iter().chain(self.timed.keys().next_back());
        let slots = (ready.max(start)..).filter(|step| (step - start) % period == 0).map(|step| step + lead);
        slots
            .take_while(|slot| *slot <= deadline)
            .find(|slot| !self.timed.contains_key(slot) && !ends().any(|end| apart(end, *slot)))
    }

    pub fn book(&mut self, place: u32, slot: Slot) {
        let Contract::Timed { clock, .. } = slot.contract else { return self.turns.push(slot) };
        self.clock = Some(clock);
        self.timed.insert(place, slot);
    }

    pub fn slot(&mut self, place: u32, contract: Contract) -> &mut Slot {
        let slot = if contract.is_timed() { self.timed.get_mut(&place) } else { self.turns.get_mut(place as usize) };
        slot.expect("the place was booked")
    }

    /// The steps from the writer's taking a bit until it is on the wire.
    pub fn lead(&self) -> u32 {
        self.rhythm().lead
    }

    pub fn is_active_low(&self) -> bool {
        self.code == Code::Level { level: false }
    }

    fn has_turn_for(&self, contract: Contract) -> bool {
        match (self.code, self.clock) {
            (Code::Level { .. }, _) => contract == Contract::Rising && self.turns.is_empty(),
            (Code::Pulse { .. }, _) => contract == Contract::Rising && self.turns.len() < PULSE_FLAGS,
            (_, Some(Clock::Every(period))) => self.timed.len() < period as usize,
            (_, clock) => matches!(clock, None | Some(Clock::Once)),
        }
    }

    /// The steps that the timed facts leave to the others.
    fn rhythm(&self) -> Rhythm {
        let Code::Blocks { start, period, lead } = self.code else { return Rhythm { first: 0, period: 1, lead: 1 } };
        let (lowest, highest) = (self.timed.keys().next(), self.timed.keys().next_back());
        match (self.clock, lowest, highest) {
            (Some(Clock::Every(period)), Some(&lowest), _) => {
                let spare = (lowest..).find(|step| !self.timed.contains_key(step)).unwrap_or(lowest);
                Rhythm { first: spare - lead, period, lead }
            }
            (.., Some(highest)) => Rhythm { first: highest - lead + period, period, lead },
            _ => Rhythm { first: start, period, lead },
        }
    }

    /// True when it is the turn of fact `index`, `lag` steps after the writer took it, and whether turns have begun.
    fn turn(&self, circuit: &mut Circuit, index: usize, lag: u32) -> (Lit, Lit) {
        let Rhythm { first, period, .. } = self.rhythm();
        let (round, step) = (u64::from(period) * self.turns.len() as u64, u64::from(first + lag));
        let phase = circuit.counter(round - 1, true);
        // A plain wire is low until its first turn, so its readers need not wait.
        let silent = self.timed.is_empty() && self.code == Code::plain(lag.min(1)) && self.turns.len() > 1;
        (
            circuit.equals(&phase, (step + index as u64 * u64::from(period)) % round),
            circuit.since_step(if silent { 0 } else { step }),
        )
    }

    /// The bit that the writer hands to the code at each step, and when the code's blocks begin.
    pub fn encode(&self, circuit: &mut Circuit) -> (Lit, Lit) {
        let Code::Blocks { start, period, lead } = self.code else {
            let flags: Vec<Lit> = self.turns.iter().map(|slot| slot.value).collect();
            let is_pulse = matches!(self.code, Code::Pulse { .. });
            return (if is_pulse { pulse(circuit, &flags) } else { circuit.any(flags) }, Lit::TRUE);
        };
        // A shift register: each timed fact enters it as many stages from the end as it has to wait.
        let mut stages: BTreeMap<u32, Vec<Lit>> = BTreeMap::new();
        for (step, slot) in &self.timed {
            let tick = self
                .clock
                .filter(|clock| *clock != Clock::STREAM)
                .map_or(Lit::TRUE, |clock| clock.after(circuit, slot.ready));
            stages.entry(step - lead - slot.ready).or_default().push(circuit.and(tick, slot.value));
        }
        let timed = (0..stages.keys().next_back().map_or(0, |last| last + 1)).rev().fold(Lit::FALSE, |later, stage| {
            let shifted = circuit.delayed(later, 1);
            circuit.any(stages.remove(&stage).into_iter().flatten().chain([shifted]))
        });
        let offer = |(index, slot): (usize, &Slot)| {
            let (turn, begun) = self.turn(circuit, index, 0);
            let turn = circuit.and(turn, begun);
            let offered = slot.contract.offer(circuit, slot.value, turn);
            circuit.and(turn, offered)
        };
        let offers: Vec<Lit> = self.turns.iter().enumerate().map(offer).chain([timed]).collect();
        (circuit.any(offers), Clock::Every(period).after(circuit, start))
    }

    /// Defines the readers' copies in their circuits.
    pub fn add_decoders(&self, circuits: &mut [Circuit]) {
        for (step, slot) in &self.timed {
            for reader in slot.readers.iter().filter(|reader| reader.copy != reader.heard) {
                let circuit = &mut circuits[reader.process];
                let known = reader.cancels.as_ref().map_or(Lit::FALSE, |fact| fact.computed_in(circuit));
                let (line, known) = (circuit.input(reader.heard), circuit.delayed(known, *step as usize));
                let copy = circuit.xor(line, known);
                circuit.outputs.push((reader.copy, copy));
            }
        }
        for (index, slot) in self.turns.iter().enumerate() {
            for reader in &slot.readers {
                let copy = self.decode(&mut circuits[reader.process], index, reader.heard);
                circuits[reader.process].outputs.push((reader.copy, copy));
            }
        }
    }

    /// The copy of the fact that has turn `index`.
    fn decode(&self, circuit: &mut Circuit, index: usize, heard: Signal) -> Lit {
        let line = circuit.input(heard);
        match self.code {
            Code::Blocks { lead, .. } => {
                let (turn, begun) = self.turn(circuit, index, lead);
                let line = circuit.and(line, begun);
                self.turns[index].contract.accept(circuit, line, turn)
            }
            Code::Level { level } => {
                let begun = circuit.since_step(1);
                circuit.and(line.negated_if(!level), begun)
            }
            Code::Pulse { level } => {
                let digit = pulse_clock(circuit, self.turns.len())[index];
                let digit = circuit.delayed(digit, 1);
                circuit.and(line.negated_if(!level), digit)
            }
        }
    }

    pub fn timetable(&self) -> Vec<Carried> {
        let carried = |slot: &Slot, when: String, delay: Option<u32>| {
            let readers = slot.readers.iter().map(|reader| reader.process).collect();
            Carried { fact: slot.fact.clone(), contract: slot.contract, readers, when, delay: delay.map(u64::from) }
        };
        let every = |first: u32, period: u32| match period {
            1 => "every step".to_string(),
            _ => format!("steps {first}, {}, {}, ...", first + period, first + 2 * period),
        };
        let timed = self.timed.iter().map(|(step, slot)| {
            let when = match self.clock {
                Some(Clock::Every(period)) => every(*step, period),
                Some(Clock::Guard { .. }) => format!("step {step} of each frame"),
                _ => format!("step {step}"),
            };
            carried(slot, when, Some(step - slot.ready))
        });
        let Rhythm { first, period, lead } = self.rhythm();
        let round = period * self.turns.len() as u32;
        let turns = self.turns.iter().zip(0..).map(|(slot, index)| match self.code {
            Code::Blocks { .. } => carried(
                slot,
                every(first + lead + index * period, round),
                Some(lead + first.max(period - 1) + round - period),
            ),
            Code::Level { level } => {
                carried(slot, format!("as soon as the wire may be {}", if level { "high" } else { "low" }), None)
            }
            Code::Pulse { .. } => carried(slot, format!("bit {index} of the time of the one pulse"), None),
        });
        timed.chain(turns).collect()
    }
}

/// Counts through all words of `flags` bits twice. The first round gives the flags time to rise.
fn pulse_clock(circuit: &mut Circuit, flags: usize) -> Vec<Lit> {
    circuit.counter((2 << flags) - 1, false)
}

fn pulse(circuit: &mut Circuit, flags: &[Lit]) -> Lit {
    let clock = pulse_clock(circuit, flags.len());
    let agree: Vec<Lit> =
        clock.iter().zip(flags.iter().chain([&Lit::TRUE])).map(|(digit, flag)| !circuit.xor(*digit, *flag)).collect();
    let now = circuit.all(agree);
    let over = circuit.earlier(now);
    circuit.and(now, !over)
}
