//! Deterministic symbolic automata for LTL: monitors as latches in a circuit, and an acceptance condition over them.
//!
//! A formula is rewritten into a Boolean combination of leaves that have deterministic Büchi or co-Büchi automata
//! (`normal`). A leaf whose operand has a bounded horizon is read through delay lines (`delays`). Any other gets a
//! nondeterministic `tableau`, and a latch for each state of that (`subsets`).

mod acceptance;
mod buchi;
mod delays;
mod normal;
mod subsets;
mod tableau;
#[cfg(test)]
mod tests;
mod translate;

pub use acceptance::Acceptance;
pub use buchi::Buchi;
pub use normal::is_safety;
pub use translate::Translator;
