//! Reading AIGER, ASCII and binary, as Inflow and other tools write it.

mod file;
mod process;

pub use file::File;
pub use process::{Loaded, Reader};
