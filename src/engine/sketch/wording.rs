//! What the wires of a small machine carry, in words.

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set, shortened};
use crate::engine::{Protocol, Slot, WireUse};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// A wire with a longer equation is described by what it depends on.
const MOST_GATES: usize = 8;

/// Covers the outputs that another process reads.
pub fn protocol(spec: &Spec, circuits: &[Circuit]) -> Protocol {
    let read: Set<Signal> = spec.processes.iter().flat_map(|process| &process.reads).copied().collect();
    let mut wires = Vec::new();
    for circuit in circuits {
        for &(wire, lit) in circuit.outputs.iter().filter(|(wire, lit)| read.contains(wire) && !lit.is_const()) {
            let slot = Slot { carries: carries(spec, circuit, lit), when: "every step".into(), delay: None };
            wires.push(WireUse { wire, slots: vec![slot] });
        }
    }
    Protocol { wires, ..Protocol::default() }
}

fn carries(spec: &Spec, circuit: &Circuit, lit: Lit) -> String {
    let (function, when) = match circuit.node(lit) {
        Node::Latch { next, .. } => (next.negated_if(lit.is_negated()), " held a step before"),
        _ => (lit, " holds"),
    };
    let others = circuit.outputs.iter().filter(|(_, output)| *output != function);
    let names = others.flat_map(|&(signal, lit)| [(lit, Formula::atom(signal)), (!lit, !Formula::atom(signal))]);
    let is_short = circuit.cone([function], |_| false).len() <= 2 * MOST_GATES;
    if let Some(equation) = is_short.then(|| equation(circuit, function, &names.collect())).flatten() {
        return format!("whether {}{when}", spec.show(&equation.negation_normal_form()));
    }
    let causes: Vec<String> = circuit.signals_behind([lit]).iter().map(|it| spec.name(*it).to_owned()).collect();
    match causes.is_empty() {
        true => "a fixed pattern".into(),
        false => format!("a bit of its writer's state, which follows {}", shortened(causes, 4).join(", ")),
    }
}

/// `None` if it depends on a latch that no output shows.
fn equation(circuit: &Circuit, lit: Lit, names: &Map<Lit, Formula>) -> Option<Formula> {
    let positive = match circuit.node(lit) {
        _ if names.contains_key(&lit) => return Some(names[&lit].clone()),
        Node::False => Formula::constant(false),
        Node::Input(signal) => Formula::atom(signal),
        Node::And(a, b) => equation(circuit, a, names)?.and(&equation(circuit, b, names)?),
        Node::Latch { .. } => return None,
    };
    Some(positive.negated_if(lit.is_negated()))
}
