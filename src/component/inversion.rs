//! Recovering what a fixed circuit reads from what it writes.
//!
//! The decoder runs a copy of the circuit. At each step it picks inputs that explain the outputs that it sees, and feeds
//! them to the copy. If the circuit loses nothing, these are the true ones.

use super::copies::is_state;
use super::retime::started_late;
use super::wiring::{Stream, Wiring};
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, distinct};
use crate::ltl::Signal;
use crate::run;
use crate::symbolic::{Encoding, Gates};

/// The most steps from an input of the circuit to its effect.
const MOST_LATENCY: u32 = 8;
const FUEL: u64 = 1 << 21;

impl Wiring<'_> {
    /// Gives the process streams for those of `wanted` that the outputs which it reads let it recover.
    pub fn invert(&mut self, process: usize, wanted: &[Signal]) {
        let mut system = self.others(process, &self.spec.processes[process].reads);
        let outputs = std::mem::take(&mut system.outputs);
        let tells = |lit: Lit| system.signals_behind([lit]).iter().any(|cause| wanted.contains(cause));
        system.outputs = outputs.into_iter().filter(|(_, lit)| tells(*lit)).collect();
        if system.outputs.is_empty() {
            return;
        }
        let effects: Vec<Signal> = system.outputs.iter().map(|(signal, _)| *signal).collect();
        let is_hidden = |signal: Signal| !self.knows(process, signal);
        let Some((decoder, latency)) = run::with_fuel(FUEL, || decoder(system.shrunk(), is_hidden)).flatten() else {
            return;
        };
        let is_timely = |signal: Signal| self.stream(process, signal).is_some_and(|stream| stream.lag <= latency);
        if decoder.inputs().all(|(signal, _)| is_timely(signal)) {
            let lag = |signal: Signal| if effects.contains(&signal) { 0 } else { latency };
            for (signal, lit) in self.embed(process, &decoder, lag) {
                self.add_stream(process, signal, Stream { lit, lag: latency });
            }
        }
    }
}

/// A circuit that writes the hidden inputs of `circuit` some steps late, and their number. It reads the outputs of
/// `circuit` as they come, and its other inputs as late.
pub fn decoder(mut circuit: Circuit, is_hidden: impl Fn(Signal) -> bool) -> Option<(Circuit, u32)> {
    let (effects, mut lits): (Vec<Signal>, Vec<Lit>) = std::mem::take(&mut circuit.outputs).into_iter().unzip();
    let mut latency = 0;
    while is_state(&circuit, lits.clone()) {
        (lits, latency) = (circuit.one_step_on(&lits), latency + 1);
        if latency > MOST_LATENCY {
            return None;
        }
    }
    let hidden: Vec<(Signal, Lit)> = circuit.inputs().filter(|(signal, _)| is_hidden(*signal)).collect();
    let mut equations = Vec::new();
    for (effect, lit) in effects.into_iter().zip(lits) {
        let seen = circuit.input(effect);
        equations.push(!circuit.xor(seen, lit));
    }
    let order = distinct(equations.iter().flat_map(|equation| circuit.leaves([*equation])));
    let (explains, encoding) = (circuit.all(equations), Encoding::new(order, 1));
    let unknowns: Vec<(Signal, Var)> =
        hidden.iter().map(|(it, lit)| Some((*it, encoding.get(*lit)?))).collect::<Option<_>>()?;
    let vars: Vec<Var> = unknowns.iter().map(|(_, var)| *var).collect();

    let relation: Function = encoding.function(&circuit, explains);
    let (mut gates, mut chosen) = (Gates::new(circuit), Map::<Var, Lit>::default());
    for (index, &(signal, var)) in unknowns.iter().enumerate() {
        let [low, high] = [false, true].map(|value| relation.restrict(&[(var, value)]).exists(&vars[index + 1..]));
        let leaf = |var: Var| chosen.get(&var).copied().unwrap_or_else(|| encoding.leaf(var));
        let lit = gates.build(&(!&low).simplify(&(&low | &high)), &leaf);
        gates.circuit.outputs.push((signal, lit));
        chosen.insert(var, lit);
    }
    let decoder = compose([&gates.circuit]).ok()?.shrunk();
    Some((waiting(&decoder, latency), latency))
}

/// Until the first effect shows, the outputs that the decoder sees mean nothing.
fn waiting(decoder: &Circuit, steps: u32) -> Circuit {
    let mut masked = Circuit::default();
    masked.outputs = masked.embed(&started_late(decoder, steps), |masked, signal| {
        let (lit, has_begun) = (masked.input(signal), masked.since_step(steps.into()));
        masked.and(lit, has_begun)
    });
    masked
}
