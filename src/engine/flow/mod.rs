//! Synthesis guided by information flow.
//!
//! The guarantees are shared out among the processes (`duties`) and cut into independent games (`component`). Each is
//! solved against contracts (`planner`), the network delivers what they need (`assemble`), and the model checker has
//! the last word. Every choice on the way is a heuristic, so a failure only leads to the next attempt (`search`),
//! and the most telling one is reported (`setback`).

mod assemble;
mod component;
mod duties;
mod lasting;
mod planner;
mod protocol;
mod search;
mod setback;
#[cfg(test)]
mod tests;
mod tuning;
mod turns;

use super::{Answer, Designer, Engine, Judge, Method, Protocol};
use crate::channel;
use crate::collections::distinct;
use crate::run::Failure;
use crate::spec::Spec;

/// Each process plays against contracts on the class bits that it needs, and the network delivers them.
pub struct Contracts;

impl Method for Contracts {
    fn name(&self) -> &'static str {
        "contracts"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn parts(&self) -> Vec<&'static str> {
        let sharings = [search::TURNS, search::FOLLOWING, search::LOCKSTEP];
        let codes = channel::codes(1);
        distinct(sharings.into_iter().chain(channel::contract_names()).chain(codes.iter().map(|code| code.name())))
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design_and_check(spec)
    }
}

impl Designer for Contracts {
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
        search::first_design(spec, judge)
    }
}

/// The protocol of the first design that fits the wires. It has not been model-checked.
pub fn protocol(spec: &Spec) -> Option<Protocol> {
    search::first_design(spec, &|design| Ok(design.protocol.clone())).ok()
}
