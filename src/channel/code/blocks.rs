//! One bit in every block of a few steps. A wire that nothing constrains has blocks of one step.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::{Code, Ports, Turn};
use crate::channel::Promise;
use crate::channel::tuning::{LONGEST_BLOCK, SHORT_BLOCK, WARM_UP};
use crate::circuit::{Circuit, Lit};
use crate::collections::distinct;
use crate::ltl::{Formula, Signal};

/// At `start` and every `period` steps on, the writer takes any bit, and has it on the wire `lead` steps later.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Blocks {
    pub start: u32,
    pub period: u32,
    pub lead: u32,
}

impl Blocks {
    /// The code of a wire that nothing constrains.
    pub fn plain(hop: u32) -> Blocks {
        Blocks { start: 0, period: 1, lead: hop }
    }

    pub(super) fn short(hop: u32) -> Vec<Arc<dyn Code>> {
        Blocks::variants(hop, 1..=SHORT_BLOCK)
    }

    pub(super) fn long(hop: u32) -> Vec<Arc<dyn Code>> {
        Blocks::variants(hop, SHORT_BLOCK + 1..=LONGEST_BLOCK)
    }

    fn variants(hop: u32, periods: RangeInclusive<u32>) -> Vec<Arc<dyn Code>> {
        let with_period = |period| {
            let timings = [(0, hop), (0, period), (0, period + 1), (WARM_UP, period)];
            timings.map(|(start, lead)| Blocks { start, period, lead })
        };
        distinct(periods.flat_map(with_period)).into_iter().map(|code| Arc::new(code) as _).collect()
    }

    /// In words, the steps `first`, `first + period`, and so on.
    pub fn every(first: u32, period: u32) -> String {
        match period {
            1 => "every step".to_owned(),
            _ => format!("steps {first}, {}, {}, ...", first + period, first + 2 * period),
        }
    }

    /// True `lag` steps after each block that belongs to `turn`, and perhaps before the first block.
    fn is_turn(self, circuit: &mut Circuit, turn: Turn, lag: u32) -> Lit {
        let round = u64::from(self.period) * turn.count as u64;
        let phase = circuit.counter(round - 1, true);
        let first = u64::from(self.start + lag) + turn.index as u64 * u64::from(self.period);
        circuit.equals(&phase, first % round)
    }
}

impl Code for Blocks {
    fn name(&self) -> &'static str {
        "blocks"
    }

    /// The wire changes again and again.
    fn precondition(&self, wire: Signal) -> Formula {
        Formula::all([true, false].map(|low| Formula::atom(wire).negated_if(low).eventually().always()))
    }

    fn guarantee(&self, ports: Ports) -> Formula {
        let [wire, data, beat] = [ports.wire, ports.data, ports.beat].map(Formula::atom);
        let quiet = |steps: Range<u32>| Formula::all(steps.map(|step| (!&beat).next(step)));
        let beats_again = beat.implies(&quiet(1..self.period).and(&beat.next(self.period))).always();
        let rhythm = Formula::all([quiet(0..self.start), beats_again, beat.next(self.start)]);
        rhythm.implies(&beat.implies(&data.iff(&wire.next(self.lead))).always())
    }

    fn blocks(&self) -> Option<Blocks> {
        Some(*self)
    }

    fn has_turn_for(&self, _: Promise, _: usize) -> bool {
        true
    }

    fn encode(&self, writer: &mut Circuit, facts: &[(Promise, Lit)]) -> Lit {
        let mut offers = Vec::new();
        for (index, (promise, value)) in facts.iter().enumerate() {
            let is_turn = self.is_turn(writer, Turn { index, count: facts.len() }, 0);
            let has_begun = writer.since_step(self.start.into());
            let slot = writer.and(is_turn, has_begun);
            let offered = promise.offer(writer, *value, slot);
            offers.push(writer.and(slot, offered));
        }
        writer.any(offers)
    }

    fn drive(&self, writer: &mut Circuit, data: Lit) -> Lit {
        writer.delayed(data, self.lead as usize)
    }

    fn decode(&self, reader: &mut Circuit, wire: Lit, promise: Promise, turn: Turn) -> Lit {
        let is_turn = self.is_turn(reader, turn, self.lead);
        // A plain wire is low until its first turn, so its readers need not wait.
        let is_silent = *self == Blocks::plain(self.lead.min(1)) && turn.count > 1;
        let has_begun = reader.since_step(if is_silent { 0 } else { (self.start + self.lead).into() });
        let line = reader.and(wire, has_begun);
        promise.accept(reader, line, is_turn)
    }

    fn timing(&self, turn: Turn) -> (String, Option<u32>) {
        let Blocks { start, period, lead } = *self;
        let round = period * turn.count as u32;
        let when = Blocks::every(start + lead + turn.index as u32 * period, round);
        (when, Some(lead + start.max(period - 1) + round - period))
    }
}
