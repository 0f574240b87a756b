//! Linear temporal logic: hash-consed formulas, their meaning on lassos, printing and rewriting.

mod formula;
mod lasso;
mod print;
#[cfg(test)]
pub mod random;
mod rewrite;
mod simplify;

pub use formula::{Formula, Op, Signal};
pub use lasso::Lasso;
