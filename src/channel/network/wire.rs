//! One wire's timetable, and the circuits at its ends.
//!
//! Timed facts get fixed slots after each tick of one clock. All other facts take turns in the steps that are left.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::channel::code::{Blocks, Turn};
use crate::channel::{Clock, Code, Fact, Promise};
use crate::circuit::{Circuit, Lit};
use crate::ltl::Signal;

/// A fact on a wire, for reports.
pub struct Carried {
    pub fact: Fact,
    pub promise: Promise,
    pub readers: Vec<usize>,
    pub when: String,
    /// The most steps from the moment that the writer knows the fact until it is on the wire.
    pub delay: Option<u64>,
}

/// A fact that its writer has ready to send.
pub struct Cargo {
    pub fact: Fact,
    pub promise: Promise,
    /// The fact in the writer's circuit. If it is timed, that is `ready` steps after the tick.
    pub value: Lit,
    pub ready: u32,
    pub readers: Vec<Reader>,
}

pub struct Reader {
    pub process: usize,
    /// Stands for the copy until the timetable is complete, unless that is read straight off the wire.
    pub copy: Signal,
    /// A stream that the reader knows, and takes out of what it hears.
    pub cancels: Option<Fact>,
}

pub struct Wire {
    pub writer: usize,
    pub code: Arc<dyn Code>,
    clock: Option<Clock>,
    /// By the steps from the tick until the fact is on the wire.
    pub timed: BTreeMap<u32, Cargo>,
    turns: Vec<Cargo>,
}

impl Wire {
    pub fn new(writer: usize, code: Arc<dyn Code>) -> Wire {
        Wire { writer, code, clock: None, timed: BTreeMap::new(), turns: Vec::new() }
    }

    /// The earliest step, or the next turn, at which `cargo` could go.
    pub fn room_for(&self, cargo: &Cargo, deadline: u32) -> Option<u32> {
        match cargo.promise {
            Promise::Timed { clock, .. } => self.free_step(clock, cargo.ready, deadline),
            promise => self.has_turn_for(promise).then_some(self.turns.len() as u32),
        }
    }

    fn free_step(&self, clock: Clock, ready: u32, deadline: u32) -> Option<u32> {
        let Blocks { start, period, lead } = self.code.blocks()?;
        let has_room = match clock {
            Clock::Once => true,
            Clock::Every(spacing) => self.timed.len() + usize::from(!self.turns.is_empty()) < spacing as usize,
            Clock::Guard { .. } => self.turns.is_empty(),
        };
        let fits_clock =
            self.clock.is_none_or(|own| own == clock) && (clock == Clock::Once || (start, period) == (0, 1));
        if !has_room || !fits_clock {
            return None;
        }
        // Slots of one tick stay clear of the next tick's.
        let is_apart = |a: &u32, b: u32| clock.spacing().is_some_and(|spacing| a.abs_diff(b) >= spacing);
        let ends = || self.timed.keys().next().into_iter().chain(self.timed.keys().next_back());
        let slots = (ready.max(start)..).filter(|step| (step - start) % period == 0).map(|step| step + lead);
        slots
            .take_while(|slot| *slot <= deadline)
            .find(|slot| !self.timed.contains_key(slot) && !ends().any(|end| is_apart(end, *slot)))
    }

    fn has_turn_for(&self, promise: Promise) -> bool {
        let has_steps_left = match self.clock {
            None | Some(Clock::Once) => true,
            Some(Clock::Every(period)) => self.timed.len() < period as usize,
            Some(Clock::Guard { .. }) => false,
        };
        has_steps_left && self.code.has_turn_for(promise, self.turns.len())
    }

    pub fn book(&mut self, place: u32, cargo: Cargo) {
        let Promise::Timed { clock, .. } = cargo.promise else { return self.turns.push(cargo) };
        self.clock = Some(clock);
        self.timed.insert(place, cargo);
    }

    pub fn cargo(&mut self, place: u32, promise: Promise) -> &mut Cargo {
        let cargo = if promise.is_timed() { self.timed.get_mut(&place) } else { self.turns.get_mut(place as usize) };
        cargo.expect("the place was booked")
    }

    /// The code of the steps that the timed facts leave to the others.
    fn code_for_turns(&self) -> Arc<dyn Code> {
        let slots = self.timed.keys().next().zip(self.timed.keys().next_back());
        let Some((Blocks { period, lead, .. }, (&lowest, &highest))) = self.code.blocks().zip(slots) else {
            return self.code.clone();
        };
        Arc::new(match self.clock {
            Some(Clock::Every(period)) => {
                let spare = (lowest..).find(|step| !self.timed.contains_key(step)).unwrap_or(lowest);
                Blocks { start: spare - lead, period, lead }
            }
            _ => Blocks { start: highest - lead + period, period, lead },
        })
    }

    /// The bit that the writer hands to the code at each step.
    pub fn encode(&self, writer: &mut Circuit) -> Lit {
        let timed = self.encode_timed(writer);
        let facts: Vec<(Promise, Lit)> = self.turns.iter().map(|cargo| (cargo.promise, cargo.value)).collect();
        let in_turn = self.code_for_turns().encode(writer, &facts);
        writer.or(in_turn, timed)
    }

    /// A shift register: each timed fact enters it as many stages from the end as it has to wait.
    fn encode_timed(&self, writer: &mut Circuit) -> Lit {
        let Some((blocks, clock)) = self.code.blocks().zip(self.clock) else { return Lit::FALSE };
        let mut stages: BTreeMap<u32, Vec<Lit>> = BTreeMap::new();
        for (step, cargo) in &self.timed {
            let tick = if clock == Clock::STREAM { Lit::TRUE } else { clock.after(writer, cargo.ready) };
            stages.entry(step - blocks.lead - cargo.ready).or_default().push(writer.and(tick, cargo.value));
        }
        let length = stages.keys().next_back().map_or(0, |last| last + 1);
        (0..length).rev().fold(Lit::FALSE, |later, stage| {
            let shifted = writer.delayed(later, 1);
            writer.any(stages.remove(&stage).into_iter().flatten().chain([shifted]))
        })
    }

    /// True when a block begins.
    pub fn beat(&self, writer: &mut Circuit) -> Lit {
        self.code.blocks().map_or(Lit::TRUE, |blocks| Clock::Every(blocks.period).after(writer, blocks.start))
    }

    /// Defines the readers' copies in their circuits.
    pub fn add_decoders(&self, wire: Signal, circuits: &mut [Circuit]) {
        for (step, cargo) in &self.timed {
            for reader in cargo.readers.iter().filter(|reader| reader.copy != wire) {
                let circuit = &mut circuits[reader.process];
                let known = reader.cancels.as_ref().map_or(Lit::FALSE, |fact| fact.computed_in(circuit));
                let line = circuit.input(wire);
                let known = circuit.delayed(known, *step as usize);
                let copy = circuit.xor(line, known);
                circuit.outputs.push((reader.copy, copy));
            }
        }
        let code = self.code_for_turns();
        for (turn, cargo) in self.turns() {
            for reader in &cargo.readers {
                let circuit = &mut circuits[reader.process];
                let line = circuit.input(wire);
                let copy = code.decode(circuit, line, cargo.promise, turn);
                circuit.outputs.push((reader.copy, copy));
            }
        }
    }

    fn turns(&self) -> impl Iterator<Item = (Turn, &Cargo)> {
        self.turns.iter().enumerate().map(|(index, cargo)| (Turn { index, count: self.turns.len() }, cargo))
    }

    pub fn timetable(&self) -> Vec<Carried> {
        let carried = |cargo: &Cargo, (when, delay): (String, Option<u32>)| {
            let readers = cargo.readers.iter().map(|reader| reader.process).collect();
            Carried { fact: cargo.fact.clone(), promise: cargo.promise, readers, when, delay: delay.map(u64::from) }
        };
        let when = |step: u32| match self.clock {
            Some(Clock::Every(period)) => Blocks::every(step, period),
            Some(Clock::Guard { .. }) => format!("step {step} of each frame"),
            _ => format!("step {step}"),
        };
        let code = self.code_for_turns();
        let timed = self.timed.iter().map(|(step, cargo)| carried(cargo, (when(*step), Some(step - cargo.ready))));
        timed.chain(self.turns().map(|(turn, cargo)| carried(cargo, code.timing(turn)))).collect()
    }
}
