//! The engines, and the portfolio that runs them.

mod answer;
pub mod bounded;
pub mod central;
pub mod flow;
pub mod hyper;
mod method;
mod parity;
pub mod portfolio;
pub mod refute;
#[cfg(test)]
mod tests;
mod unroll;

pub use answer::{Answer, Design, Flow, Protocol, Refutation, Slot, WireUse};
pub use method::{Engine, Method};
