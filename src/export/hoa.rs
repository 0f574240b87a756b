//! A state machine in HOA v1, as Spot writes Mealy machines.

use super::machine::{Machine, spell};
use super::names::quoted;
use crate::collections::Map;
use crate::ltl::Signal;
use crate::spec::Spec;

pub fn automaton(spec: &Spec, name: &str, machine: &Machine) -> String {
    let signals = [&machine.reads[..], &machine.writes].concat();
    let place: Map<Signal, usize> = signals.iter().copied().zip(0..).collect();
    let names: String = signals.iter().map(|signal| format!(" {}", quoted(spec.name(*signal)))).collect();
    let controllable: String = machine.writes.iter().map(|signal| format!(" {}", place[signal])).collect();
    let mut text = format!(
        "HOA: v1\nname: {}\nStates: {}\nStart: 0\nAP: {}{names}\nacc-name: all\nAcceptance: 0 t\n\
         properties: trans-labels explicit-labels state-acc deterministic\ncontrollable-AP:{controllable}\n--BODY--\n",
        quoted(name),
        machine.states.len(),
        signals.len(),
    );
    let literal = |signal, value| format!("{}{}", if value { "" } else { "!" }, place[&signal]);
    for (state, edges) in machine.states.iter().enumerate() {
        text += &format!("State: {state}\n");
        for edge in edges {
            let outputs = vec![machine.writes.iter().copied().zip(edge.outputs.iter().copied()).collect()];
            let (inputs, outputs) = (spell(&edge.guard, "t", literal), spell(&outputs, "t", literal));
            text += &format!("[({inputs}) & {outputs}] {}\n", edge.target);
        }
    }
    text + "--END--\n"
}
