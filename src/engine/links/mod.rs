//! Designs from logical links: streams, mirrors and messages over whatever joins the processes.
//!
//! The guarantees say which values an output must reflect (`demand`), and so which bits must cross (`cut`). A scheme
//! sends these over links of the [`crate::network::Medium`], and drafts a few ways to drive each output: `copies`,
//! `transaction` with its `ports`, `buffer`, or `local`. The bench chooses among them (`fit`), and the model checker
//! has the last word (`search`).

mod buffer;
mod copies;
mod cut;
mod defined;
mod demand;
mod draft;
mod fit;
mod local;
mod logic;
mod ports;
mod search;
mod setting;
#[cfg(test)]
mod tests;
mod transaction;

use super::{Answer, Engine, Method};
use crate::run::Failure;
use crate::spec::{Semantics, Spec};

/// Stacks adapters on the wires, and puts ports at their ends.
pub struct Links;

impl Method for Links {
    fn name(&self) -> &'static str {
        "links"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn parts(&self) -> Vec<&'static str> {
        search::SCHEMES.iter().map(|scheme| scheme.name).collect()
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        if !spec.observer.outputs.is_empty() {
            return Err(Failure::NotApplicable("the game is not given by formulas".into()));
        }
        // Handshakes need registered outputs, which Mealy semantics allows too.
        match spec.semantics {
            Semantics::Moore => search::solve(spec, true),
            Semantics::Mealy => search::solve(spec, false).or_else(|_| search::solve(spec, true)),
        }
    }
}
