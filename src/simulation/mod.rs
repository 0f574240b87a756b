//! Finite runs of a design: making them, reading and writing them, and showing them.

mod csv;
mod text;
mod trace;
mod vcd;

pub use csv::text_cell;
pub use trace::Trace;
