//! Binary decision diagrams. The only module that names biodivine-lib-bdd.
//!
//! A [`Bdd`] is a value of that library. What the library lacks or gets wrong (composition, renaming, restriction,
//! generalised cofactors, a cache that outlives one operation) runs in a [`Workspace`], on its public node access.
//! A [`Manager`] keeps a workspace for a long computation, collects its garbage and reorders its variables.
//! Every operation counts against the thread's budget, and can be stopped halfway.

mod inspect;
mod manager;
mod sift;
#[cfg(test)]
mod tests;
mod value;
mod workspace;

pub use manager::{Composition, Function, Manager, Seen, Variables};
pub use value::{Bdd, Var};
pub use workspace::{Edge, Quantifier, Substitution, Workspace};
