//! AIGER, ASCII and binary.

mod read;
mod write;

pub use read::Reader;
pub use write::{Style, write};
