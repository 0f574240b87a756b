//! Writing AIGER, ASCII and binary.

mod competition;
mod write;

pub use competition::closed_game;
pub use write::{Style, write};
