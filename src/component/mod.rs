//! The game of one process, against the circuits that are already fixed.
//!
//! What a process learns of a signal is a *stream*: the signal's values, a fixed number of steps late. It reads the
//! signal, has it forwarded (`wiring`, `classes`, `summaries`), recomputes it from its causes (`copies`), or recovers it from its
//! effects (`inversion`). Information that is only late is no hidden information: with each signal shifted by its lag,
//! the game is one of perfect information (`shifted`). What stays hidden is taken at its worst (`games`),
//! and if that loses, a small game is played on what the process knows (`knowledge`). A team that must react
//! sooner than it can share its news agrees on `prescriptions`. Outputs that are `defined` outright need no game.

mod classes;
mod copies;
mod defined;
mod duties;
mod games;
mod ghosts;
mod hidden;
mod inversion;
mod knowledge;
mod learn;
mod prescriptions;
mod retime;
mod shifted;
mod summaries;
mod table;
#[cfg(test)]
mod tests;
mod wiring;

pub use defined::Definitions;
pub use duties::{Duties, Duty};
pub use games::Games;
pub use learn::Preference;
pub use shifted::Task;
pub use wiring::{Carried, Hop, Wiring};
