//! Which information must flow: the paper's sections 4, 5 and 7, each definition under its own name.

mod assumptions;
pub mod classes;
mod component;
mod distinguishability;
pub mod language;
mod local;
mod narrow;
mod pumping;
mod refined;
mod rows;
#[cfg(test)]
mod tests;
mod tuning;
mod uniformity;

pub use assumptions::{Confusions, in_time, information_flow_assumption, time_bounded_information_flow_assumption};
pub use component::{component_formula, component_specification, relativized_formula};
pub use distinguishability::{Relation, distinguishability, has_deadline, time_bounded_distinguishability};
pub use local::Local;
pub use narrow::Narrowed;
pub use refined::{is_separable, refined_classes};
pub use rows::{Class, has_endless_classes, information_classes};
pub use uniformity::{NoBound, uniform_distinguishability};
