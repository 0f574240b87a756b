//! Finite runs of a design: making them, reading and writing them, and showing them.

mod bench;
mod csv;
mod duel;
mod text;
mod trace;
mod vcd;

pub use csv::text_cell;
pub use duel::mirrored;
pub use trace::Trace;
