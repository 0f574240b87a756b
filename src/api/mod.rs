//! The library's interface. Every public item here is a promise to keep in later releases.

mod builder;
mod circuit;
mod design;
mod diagnosis;
mod error;
mod explanation;
mod game;
mod options;
mod proof;
mod solution;
mod trace;

pub use builder::{GameBuilder, Process};
pub use circuit::{Circuit, Simulator};
pub use design::{Check, Design, ExportedFile, write_files};
pub use diagnosis::{Citation, Core, WayOut};
pub use error::{Error, ErrorKind, Place};
pub use explanation::{Explanation, Relation};
pub use game::Game;
pub use options::{Cancellation, Options, Progress, methods};
pub use solution::{Attempt, Ending, Flow, Slot, Solution};
pub use trace::Trace;
