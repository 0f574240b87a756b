//! Links in layers: the links that one would like, built from the wires that there are.
//!
//! A [`Link`] moves words from one process to another on stated [`Terms`], and an adapter makes one link of others
//! (`adapters`). Which inputs echo which outputs is found by running the assumptions (`bench`, `probe`), and which
//! adapters work over these by trying them (`hop`, `trial`). The [`Medium`] stacks them into streams, mirrors and
//! messages. All of this is evidence from random runs, and proves nothing: the model checker has the last word.

mod adapters;
mod bench;
mod hop;
mod idioms;
mod judge;
mod link;
mod medium;
mod monitor;
mod net;
mod probe;
#[cfg(test)]
mod tests;
mod trial;

pub use adapters::machines::{Machines, Rhythm, by_machines};
pub use adapters::mirrors::toggling;
pub use bench::{Bench, Ending, Waves};
pub use idioms::{busy_between, held_word, slot, toggled};
pub use judge::Judge;
pub use link::{Ends, Line, Link, Service, Terms};
pub use medium::Medium;
pub use monitor::{shield, still_possible};
pub use net::Net;
