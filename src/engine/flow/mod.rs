//! Synthesis guided by information flow.
//!
//! The guarantees are shared out among the processes (`duties`) and cut into independent games (`component`). Each is
//! solved against contracts (`planner`), the network delivers what they need (`assemble`), and the model checker has
//! the last word. Every choice on the way is a heuristic, so a failure only leads to the next attempt (`search`).

mod assemble;
mod component;
mod duties;
mod links;
mod planner;
mod protocol;
mod search;
#[cfg(test)]
mod tests;
mod turns;

use super::{Answer, Design, Engine, Method, Protocol};
use crate::run::Failure;
use crate::spec::Spec;
use crate::verify;

/// Each process plays against contracts on the class bits that it needs, and the network delivers them.
pub struct Contracts;

impl Method for Contracts {
    fn name(&self) -> &'static str {
        "contracts"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let check = |design: &Design| {
            verify::check(spec, &design.circuits)
                .map_err(|_| "the circuits that were found fail the model check".to_string())
        };
        search::first_design(spec, check).map(Answer::Realizable).map_err(Failure::Lost)
    }
}

/// The protocol of the first design that fits the wires. It has not been model-checked.
pub fn protocol(spec: &Spec) -> Option<Protocol> {
    search::first_design(spec, |_| Ok(())).ok().map(|design| design.protocol)
}
