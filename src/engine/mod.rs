//! The engines, and the portfolio that runs them.

mod answer;
pub mod bounded;
pub mod central;
pub mod flow;
pub mod hyper;
pub mod portfolio;
pub mod refute;
mod sat;
#[cfg(test)]
mod tests;
mod unroll;

pub use answer::{Answer, Design, Flow, Protocol, Refutation, Slot, WireUse};
