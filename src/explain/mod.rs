//! The paper's notions for one game, in the user's terms: as text, as JSON, as automata, and as checks on circuits.

mod allowance;
mod check;
mod classes;
mod explanation;
mod findings;
mod hoa;
mod process;
mod text;
mod trace;

pub use check::check_flow;
pub use explanation::Explanation;
pub use hoa::{Automaton, hoa};

/// The work allowed for one question where the user asked for just that, about a second's. One that needs more is reported as undecided.
const FUEL: u64 = 1 << 24;

fn decide<T>(question: impl FnOnce() -> T) -> Option<T> {
    crate::run::with_fuel(FUEL, question)
}

/// `wanted`, with underscores added until no signal has that name.
fn fresh_name(spec: &crate::spec::Spec, wanted: String) -> String {
    let is_taken = spec.signals.iter().any(|signal| signal.name == wanted);
    if is_taken { fresh_name(spec, wanted + "_") } else { wanted }
}
