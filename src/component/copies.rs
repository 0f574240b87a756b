//! Recomputing what others have decided, by running a copy of their circuits on its causes.

use super::retime::started_late;
use super::wiring::{Stream, Wiring};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::ltl::Signal;

impl Wiring<'_> {
    /// The fixed circuits of all but `process`, as far as they compute `wanted` from what `process` cannot.
    pub fn others(&self, process: usize, wanted: &[Signal]) -> Circuit {
        let others = self.circuits.iter().enumerate().filter(|(index, _)| *index != process).map(|(_, it)| it);
        let cut = |circuit: &Circuit| {
            let mut circuit = circuit.clone();
            circuit.outputs.retain(|(signal, _)| wanted.contains(signal) || !self.knows(process, *signal));
            circuit
        };
        let parts: Vec<Circuit> = others.chain([&self.duties.world]).map(cut).collect();
        let mut system = compose(&parts).unwrap_or_default();
        system.outputs.retain(|(signal, _)| wanted.contains(signal));
        system
    }

    /// What the decided ones among `signals` are computed from, as far back as the process needs to go.
    pub fn causes(&self, process: usize, signals: &[Signal]) -> Vec<Signal> {
        if !signals.iter().any(|signal| self.is_decided(*signal)) {
            return Vec::new();
        }
        let system = self.others(process, signals);
        system.signals_behind(system.outputs.iter().map(|(_, lit)| *lit))
    }

    /// The streams of those outputs of `system` whose causes the process knows.
    pub fn copy(&mut self, process: usize, mut system: Circuit) -> Vec<(Signal, Stream)> {
        let outputs = std::mem::take(&mut system.outputs);
        let is_known = |lit: Lit| system.signals_behind([lit]).iter().all(|cause| self.knows(process, *cause));
        system.outputs = outputs.into_iter().filter(|(_, lit)| is_known(*lit)).collect();
        let system = system.shrunk();
        let causes: Vec<Signal> = system.inputs().map(|(signal, _)| signal).collect();
        let lag = causes.iter().filter_map(|it| self.stream(process, *it)).map(|it| it.lag).max().unwrap_or(0);
        let outputs = self.embed(process, &started_late(&system, lag), |_| lag);
        outputs.into_iter().map(|(signal, lit)| (signal, earliest(&mut self.circuits[process], lit, lag))).collect()
    }

    /// Adds `circuit` to the process, with each of its inputs that many steps late.
    pub fn embed(&mut self, process: usize, circuit: &Circuit, lag: impl Fn(Signal) -> u32) -> Vec<(Signal, Lit)> {
        let late = |(signal, _): (Signal, Lit)| (signal, self.late(process, signal, lag(signal)));
        let inputs: crate::collections::Map<Signal, Lit> = circuit.inputs().map(late).collect();
        self.circuits[process].embed(circuit, |_, signal| inputs[&signal])
    }
}

/// A function of the latches is known a step before it shows.
fn earliest(circuit: &mut Circuit, mut lit: Lit, mut lag: u32) -> Stream {
    while lag > 0 && is_state(circuit, [lit]) {
        (lit, lag) = (circuit.one_step_on(&[lit])[0], lag - 1);
    }
    Stream { lit, lag }
}

pub fn is_state(circuit: &Circuit, lits: impl IntoIterator<Item = Lit>) -> bool {
    circuit.leaves(lits).iter().all(|leaf| !matches!(circuit.node(*leaf), Node::Input(_)))
}
