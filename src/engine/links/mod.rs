//! Designs from logical links: streams, mirrors and messages over whatever joins the processes.
//!
//! The guarantees say which values an output must reflect (`demand`, `relations`), and so which bits must cross (`cut`). A scheme
//! sends these over links of the [`crate::network::Medium`], and drafts a few ways to drive each output: `copies`,
//! `alarms`, `events`, `transaction` with its `layout` and `ports`, `merge`, `buffer`, or `local`. The bench chooses among them
//! (`fit`), and the model checker has the last word (`search`). Where no adapter suits a cable, one is sought for its
//! `slices` (`invent`). Other methods use the streams as `ideal` wires.

mod alarms;
mod buffer;
mod copies;
mod cut;
mod demand;
mod draft;
mod events;
mod fit;
mod ideal;
mod invent;
mod layout;
mod local;
mod merge;
mod ports;
mod premises;
mod relations;
mod search;
mod setting;
mod slices;
#[cfg(test)]
mod tests;
mod traffic;
mod transaction;

pub use ideal::IdealWires;

use super::{Answer, Engine, Method, Protocol};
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
        search::SCHEMES.iter().map(|scheme| scheme.name).chain([invent::NAME]).collect()
    }

    fn share(&self, _spec: &Spec) -> u32 {
        6
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        // Handshakes need registered outputs, which Mealy semantics allows too.
        let solve = |ideal: &Spec| match spec.semantics {
            Semantics::Moore => search::solve(spec, ideal, true),
            Semantics::Mealy => search::solve(spec, ideal, false).or_else(|_| search::solve(spec, ideal, true)),
        };
        match premises::assumed(spec) {
            Some(ideal) => solve(&ideal).or_else(|_| solve(spec)),
            None => solve(spec),
        }
    }
}

/// That of a design for a game whose assumptions describe cables.
pub fn protocol(spec: &Spec) -> Option<Protocol> {
    match slices::has_cable(spec).then(|| Links.solve(spec))? {
        Ok(Answer::Realizable(design)) => Some(design.protocol),
        _ => None,
    }
}
