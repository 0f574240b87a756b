//! Circuits as BDDs: a variable order, the translation both ways, images and fixpoints.

mod certificate;
mod encoding;
mod fixpoint;
mod functions;
mod gates;
mod machine;
mod minimise;
mod order;
mod product;
pub mod safra;
mod sources;
#[cfg(test)]
mod tests;

pub use certificate::{Certificate, Claim, Invariant};
pub use encoding::Encoding;
pub use fixpoint::{greatest, least};
pub use functions::step_functions;
pub use gates::Gates;
pub use machine::{Latch, Machine};
pub use minimise::{Mealy, MealyState, minimised};
pub use order::{clocks, independent, order_with_gates, structural_order};
pub use product::{RelationalProduct, clusters};
pub use sources::beside_sources;
