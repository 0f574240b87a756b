//! Games of perfect information on circuits, and their strategies as circuits.

mod arena;
mod cases;
mod choices;
mod condition;
mod context;
mod forward;
mod invariants;
pub mod safety;
mod split;
mod strategy;
mod synthesize;
#[cfg(test)]
mod tests;
mod zielonka;

pub use synthesize::{Outcome, Request, answer, decide, solve, synthesize, winning_region};

/// Ways to solve a game that suit different games, so that they can run side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    /// Best on most games. It looks at all states, and spends little on making a strategy small.
    First,
    /// Like the first, but it spends nothing on the opponent's strategy, and so relies on the second where that is large.
    Hasty,
    /// It first finds the reachable states or, in a safety game, quantifies in stages. It works longer on a strategy.
    Second,
}
