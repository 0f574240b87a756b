//! Games of perfect information on circuits, and their strategies as circuits.

mod arena;
mod cases;
mod condition;
mod split;
mod strategy;
mod synthesize;
#[cfg(test)]
mod tests;
mod zielonka;

pub use synthesize::{Outcome, decide, solve, synthesize, winning_region};
