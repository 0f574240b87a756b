//! The synthesis problem, and one reader per file format.
//!
//! Every reader goes the same way: `source` decodes the file, `syntax` parses its expressions, `expand` spells out
//! parameters, terms and big operators, `past` rewrites past operators, and `draft` checks the architecture.

pub mod aiger;
mod automaton;
mod draft;
mod error;
mod expand;
mod formats;
mod limits;
mod past;
pub mod ports;
mod problem;
mod provenance;
mod read;
mod source;
mod syntax;
#[cfg(test)]
mod tests;

pub use automaton::{ParityAutomaton, Transition};
pub use error::{Error, ErrorKind};
pub use formats::formula::Partition;
pub use formats::game::included_files;
pub use formats::safety::is_safety_game;
pub use problem::{Guarantee, Process, Semantics, SignalInfo, SignalKind, Spec};
pub use provenance::{Origin, Provenance};
pub use read::{Format, parse, parse_toml, read, read_formula, read_text};
pub use source::decode;
