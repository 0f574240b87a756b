//! The engines, and the portfolio that runs them.

mod answer;
pub mod bounded;
pub mod central;
mod components;
pub mod flow;
pub mod hyper;
mod links;
mod method;
mod parity;
mod permits;
pub mod portfolio;
pub mod refute;
mod sketch;
#[cfg(test)]
mod tests;
mod unroll;

pub use answer::{Answer, Design, Flow, Protocol, Refutation, Slot, WireUse};
use method::{Designer, Judge};
pub use method::{Engine, Method};
pub use portfolio::protocol;
