//! AIGER, ASCII and binary.

mod read;
mod write;

pub use read::read;
pub use write::{Style, write};
