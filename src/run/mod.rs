//! What every layer shares during one run: its budget, its threads, and the record of its phases and attempts.

mod attempts;
mod budget;
pub mod memory;
mod pacing;
mod phases;
mod threads;

pub use attempts::{Attempt, Failure, attempt, within};
pub use budget::{Budget, Exhausted, check, give_up, spend, spent, with_fuel, with_priority, with_top_priority};
pub use phases::{Recorder, Span, note_bdd_nodes, phase};
pub use threads::{alone, may_share, on_deep_stack, parallel_map, race, spawn, start};
