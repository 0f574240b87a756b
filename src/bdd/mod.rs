//! Binary decision diagrams. The only module that names biodivine-lib-bdd.
//!
//! There is one type, [`Function`]. A function either *stands alone*, with its variables in the order of their indices,
//! or lives in a [`Manager`], which shares nodes and a cache between operations, collects garbage and may reorder.
//! The two mix freely: a result lives in the manager of an operand, if any has one.
//!
//! The library stores the functions that stand alone and computes their binary connectives, as far as its 65,533
//! variables reach. Everything else runs in this module's own `Workspace`.
//! Every operation counts against the thread's budget, and can be stopped halfway.

mod cover;
mod function;
mod inspect;
mod lists;
mod manager;
mod order;
mod review;
mod sift;
#[cfg(test)]
mod tests;
mod value;
mod workspace;

pub use function::Function;
pub use inspect::Seen;
pub use lists::{Composition, Variables};
pub use manager::Manager;
pub use order::Var;
use workspace::{Edge, Workspace};
