//! The synthesis problem, and one reader per file format.

mod problem;

pub use problem::{Guarantee, Process, Semantics, SignalInfo, SignalKind, Spec};
