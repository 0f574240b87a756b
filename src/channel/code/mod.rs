//! Codes: how facts take turns on one wire.
//!
//! If the writer's own guarantees constrain the wire, the code is one more guarantee for the writer's game.

mod blocks;
mod level;
mod pulse;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use self::blocks::Blocks;
use self::level::Level;
use self::pulse::Pulse;
use super::Promise;
use crate::circuit::{Circuit, Lit};
use crate::ltl::{Formula, Signal};

/// The codes to try for a constrained wire, the cheapest to find first. `hop` is 1 if outputs lag their inputs, else 0.
#[rustfmt::skip]
pub fn codes(hop: u32) -> Vec<Arc<dyn Code>> {
    [
        Blocks::short(hop),
        Level::both(),
        Blocks::long(hop),
        Pulse::both(),
    ]
    .concat()
}

/// The signals over which the writer's strategy is told what to send.
#[derive(Clone, Copy)]
pub struct Ports {
    pub wire: Signal,
    pub data: Signal,
    /// True when a block begins.
    pub beat: Signal,
}

/// The place of one fact among those that share a wire.
#[derive(Clone, Copy)]
pub struct Turn {
    pub index: usize,
    pub count: usize,
}

/// To add a code, implement this and name it in [`codes`].
pub trait Code: Send + Sync {
    /// As `--skip` and the log of attempts have it. The variants of one code share their name.
    fn name(&self) -> &'static str;

    /// A weaker guarantee that all variants share. One lost game then rules out all of them.
    fn precondition(&self, _wire: Signal) -> Formula {
        Formula::constant(true)
    }

    /// What the writer must guarantee, so that the decoder keeps the promises.
    fn guarantee(&self, ports: Ports) -> Formula;

    /// The steps at which the writer takes any bit, if there are such. Only then can facts have deadlines.
    fn blocks(&self) -> Option<Blocks> {
        None
    }

    /// Whether it can carry a fact with this promise, beside `taken` others.
    fn has_turn_for(&self, promise: Promise, taken: usize) -> bool;

    /// The data that the writer hands to its strategy, from the facts in the order of their turns.
    fn encode(&self, writer: &mut Circuit, facts: &[(Promise, Lit)]) -> Lit;

    /// The wire, if no strategy stands between it and the data.
    fn drive(&self, writer: &mut Circuit, data: Lit) -> Lit;

    /// The reader's copy of one fact.
    fn decode(&self, reader: &mut Circuit, wire: Lit, promise: Promise, turn: Turn) -> Lit;

    /// In words, when the fact is on the wire, and the most steps that it waits for that.
    fn timing(&self, turn: Turn) -> (String, Option<u32>);
}
