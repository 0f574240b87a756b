//! One flag, told by a level that the wire takes whenever it can.

use std::sync::Arc;

use super::{Code, Ports, Turn};
use crate::channel::Promise;
use crate::circuit::{Circuit, Lit};
use crate::ltl::Formula;

/// From step 1 on, the wire is at this level only if the flag is up, and then it is at some step.
pub struct Level(pub bool);

impl Level {
    pub(super) fn both() -> Vec<Arc<dyn Code>> {
        vec![Arc::new(Level(true)), Arc::new(Level(false))]
    }
}

impl Code for Level {
    fn name(&self) -> &'static str {
        "level"
    }

    fn guarantee(&self, ports: Ports) -> Formula {
        let data = Formula::atom(ports.data);
        let shown = Formula::atom(ports.wire).negated_if(!self.0).next(1);
        (!&shown).weak_until(&data).and(&data.eventually().implies(&shown.eventually()))
    }

    fn has_turn_for(&self, promise: Promise, taken: usize) -> bool {
        promise == Promise::Rising && taken == 0
    }

    fn encode(&self, writer: &mut Circuit, facts: &[(Promise, Lit)]) -> Lit {
        writer.any(facts.iter().map(|(_, flag)| *flag))
    }

    fn drive(&self, writer: &mut Circuit, data: Lit) -> Lit {
        writer.delayed(data, 1).negated_if(!self.0)
    }

    fn decode(&self, reader: &mut Circuit, wire: Lit, _: Promise, _: Turn) -> Lit {
        let has_begun = reader.since_step(1);
        reader.and(wire.negated_if(!self.0), has_begun)
    }

    fn timing(&self, _: Turn) -> (String, Option<u32>) {
        (format!("as soon as the wire may be {}", if self.0 { "high" } else { "low" }), None)
    }
}
