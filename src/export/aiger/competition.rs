//! The solution of a safety game as the synthesis competition wants it.

use std::fmt::Write;

use flussab_aiger::aig::SymbolTarget;

use crate::circuit::{Circuit, Lit, Node};
use crate::spec::{Spec, aiger::File};

/// The game's circuit, in which `controller` drives the controllable inputs. The game's own lines keep their numbers,
/// and the controller's latches and gates follow them.
pub fn closed_game(spec: &Spec, file: &File, controller: &Circuit) -> String {
    let game = &file.written;
    let mut variables = game.max_var_index;
    let mut codes: Vec<usize> = Vec::new();
    for (_, node) in controller.nodes() {
        codes.push(match node {
            Node::False => 0,
            Node::Input(signal) => game.inputs[signal.index()] as usize,
            Node::Latch { .. } | Node::And(..) => {
                variables += 1;
                2 * variables
            }
        });
    }
    let code = |lit: Lit| codes[lit.index()] ^ usize::from(lit.is_negated());
    let start = |reset: bool| if reset { " 1" } else { "" };

    let free = spec.inputs();
    let inputs: Vec<String> = free.iter().map(|input| game.inputs[input.index()].to_string()).collect();
    let mut latches = Vec::new();
    for latch in &game.latches {
        latches.push(format!("{} {}{}", latch.state, latch.next_state, start(latch.initialization == Some(true))));
    }
    for (latch, next, reset) in controller.latches() {
        latches.push(format!("{} {}{}", code(latch), code(next), start(reset)));
    }
    let outputs: Vec<String> = game.outputs.iter().map(u32::to_string).collect();
    let mut gates = Vec::new();
    for gate in &game.and_gates {
        gates.push(format!("{} {} {}", gate.output, gate.inputs[0], gate.inputs[1]));
    }
    for (gate, node) in controller.nodes() {
        if let Node::And(a, b) = node {
            gates.push(format!("{} {} {}", code(gate), code(a), code(b)));
        }
    }
    for (signal, lit) in &controller.outputs {
        gates.push(format!("{} {} 1", game.inputs[signal.index()], code(*lit)));
    }

    let mut text = format!("aag {variables} {} {} {} {}\n", inputs.len(), latches.len(), outputs.len(), gates.len());
    for line in [inputs, latches, outputs, gates].concat() {
        _ = writeln!(text, "{line}");
    }
    for (index, input) in free.iter().enumerate() {
        _ = writeln!(text, "i{index} {}", spec.name(*input));
    }
    for symbol in &game.symbols {
        _ = match symbol.target {
            SymbolTarget::Latch(index) => writeln!(text, "l{index} {}", symbol.name),
            SymbolTarget::Output(_) => writeln!(text, "o0 {}", symbol.name),
            _ => Ok(()),
        };
    }
    text
}
