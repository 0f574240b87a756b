//! Distributed reactive synthesis, guided by information flow.
//!
//! A [`Game`] says which process sees which signals, and what each must guarantee in LTL. [`Game::solve`] works out
//! what each process has to learn, invents the protocol on the wires, and returns one model-checked circuit per
//! process, or proves that none exists. The method is that of *Information Flow Guided Synthesis* by Finkbeiner,
//! Metzger and Moses (CAV 2022).
//!
//! ```
//! use inflow::{Check, Game, Options, Verdict};
//!
//! let game = Game::from_toml(
//!     r#"
//!     inputs = ["in"]
//!     outputs = ["wire", "out"]
//!
//!     [process.sender]
//!     reads = ["in"]
//!     writes = ["wire"]
//!
//!     [process.receiver]
//!     reads = ["wire"]
//!     writes = ["out"]
//!     guarantees = ["in <-> F out"]
//!     "#,
//!     &[],
//! )?;
//! let solution = game.solve(&Options::default());
//! assert_eq!(solution.verdict, Verdict::Realizable);
//!
//! let files: Vec<&str> = solution.circuits.iter().map(|circuit| circuit.aiger.as_str()).collect();
//! assert_eq!(game.check(&files, &Options::default())?, Check::Correct);
//! # Ok::<(), inflow::Error>(())
//! ```
//!
//! Limits stop a computation by unwinding, so the crate needs `panic = "unwind"`, which is Cargo's default.

#![warn(missing_docs)]

// Each module imports only from those above it.
mod collections;

mod run;

mod bdd;

mod ltl;

mod circuit;

mod sat;

mod symbolic;

mod spec;

mod explicit;

mod automata;

mod game;

mod verify;

mod normal;

mod assumptions;

mod optimise;

mod component;

mod flow;

mod channel;

mod network;

mod engine;

mod diagnosis;

mod export;

mod simulation;

mod explain;

mod report;

mod profile;

mod api;

#[doc(hidden)]
pub mod cli;

#[cfg(feature = "python")]
mod python;

pub use api::*;
pub use engine::Engine;
pub use export::Format as ExportFormat;
pub use report::Verdict;
pub use spec::{Format as GameFormat, Semantics};
