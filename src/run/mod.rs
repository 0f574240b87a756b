//! What every layer shares during one run: its budget, its threads and the record of its phases.

mod budget;
pub mod memory;
mod phases;
mod threads;

pub use budget::{Budget, Exhausted, check, give_up, spend, with_fuel};
pub use phases::{Recorder, Span, note_bdd_nodes, phase};
pub use threads::{cores, deep_thread, parallel_map, race, spawn};
