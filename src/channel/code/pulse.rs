//! Several flags, told by the time of one pulse.

use std::sync::Arc;

use super::{Code, Ports, Turn};
use crate::channel::Promise;
use crate::channel::tuning::MOST_FLAGS;
use crate::circuit::{Circuit, Lit};
use crate::ltl::Formula;

/// The wire is at this level once, one step after the writer is told to.
pub struct Pulse(bool);

impl Pulse {
    pub(super) fn both() -> Vec<Arc<dyn Code>> {
        vec![Arc::new(Pulse(true)), Arc::new(Pulse(false))]
    }
}

/// Counts through all words of `flags` bits twice. The first round gives the flags time to rise.
fn clock(circuit: &mut Circuit, flags: usize) -> Vec<Lit> {
    circuit.counter((2 << flags) - 1, false)
}

impl Code for Pulse {
    fn name(&self) -> &'static str {
        "pulse"
    }

    fn guarantee(&self, ports: Ports) -> Formula {
        let data = Formula::atom(ports.data);
        let shown = Formula::atom(ports.wire).negated_if(!self.0).next(1);
        let once = data.implies(&(!&data).always().next(1)).always().and(&data.eventually());
        once.implies(&data.iff(&shown).always())
    }

    fn has_turn_for(&self, promise: Promise, taken: usize) -> bool {
        promise == Promise::Rising && taken < MOST_FLAGS
    }

    fn encode(&self, writer: &mut Circuit, facts: &[(Promise, Lit)]) -> Lit {
        let word = facts.iter().map(|(_, flag)| *flag).chain([Lit::TRUE]);
        let digits = clock(writer, facts.len());
        let agree: Vec<Lit> = digits.into_iter().zip(word).map(|(digit, bit)| !writer.xor(digit, bit)).collect();
        let now = writer.all(agree);
        let is_over = writer.earlier(now);
        writer.and(now, !is_over)
    }

    fn drive(&self, writer: &mut Circuit, data: Lit) -> Lit {
        writer.delayed(data, 1).negated_if(!self.0)
    }

    fn decode(&self, reader: &mut Circuit, wire: Lit, _: Promise, turn: Turn) -> Lit {
        let digit = clock(reader, turn.count)[turn.index];
        let digit = reader.delayed(digit, 1);
        reader.and(wire.negated_if(!self.0), digit)
    }

    fn timing(&self, turn: Turn) -> (String, Option<u32>) {
        (format!("bit {} of the time of the one pulse", turn.index), None)
    }
}
