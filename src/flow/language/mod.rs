//! ω-regular sets of tuples of traces, closed under the Boolean operations and under hiding signals.
//!
//! A [`Language`] is latches with an acceptance condition over them, so products, copies and emptiness are symbolic.
//! Only the complement of a language with hidden signals builds explicit states, by Safra's construction.

mod algebra;
mod buchi;
mod parity;
mod records;
mod safra;
#[cfg(test)]
pub mod tests;
mod track;
mod word;

pub use algebra::Language;
pub use parity::Parity;
pub use safra::partition;
pub use track::{CHOICE, MARK, Track};
pub use word::{Word, driver, explicit_states, prefix, suffix};
