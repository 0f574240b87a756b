//! And-inverter graphs with latches: building, shrinking, composing and simulating them.

mod compose;
mod formulas;
mod graph;
mod idioms;
mod invariant;
#[cfg(test)]
pub mod random;
mod shrink;
mod simulate;
#[cfg(test)]
mod tests;

pub use compose::{CombinationalLoop, Copier, compose};
pub use graph::{Circuit, Lit, Node};
pub use simulate::Simulation;
