//! Writing AIGER, with a full symbol table.

use crate::circuit::{Lit, Node};
use crate::export::Module;
use crate::spec::Spec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Ascii,
    Binary,
}

pub fn write(spec: &Spec, module: &Module, style: Style, comment: &str) -> Vec<u8> {
    let (circuit, ascii) = (&module.circuit, style == Style::Ascii);
    let code = |lit: Lit| 2 * lit.index() + usize::from(lit.is_negated());
    let (reads, writes, latches) = (module.reads(), module.writes(), circuit.latches().count());
    let counts = [circuit.nodes().len() - 1, reads.len(), latches, writes.len(), circuit.gate_count()];

    let mut text = format!("{} {}\n", if ascii { "aag" } else { "aig" }, counts.map(|n| n.to_string()).join(" "));
    text.extend(circuit.inputs().filter(|_| ascii).map(|(_, lit)| format!("{}\n", code(lit))));
    for (latch, next, reset) in circuit.latches() {
        // Zero is the default reset value. Leaving it out keeps the file readable for tools older than AIGER 1.9.
        let own = if ascii { format!("{} ", code(latch)) } else { String::new() };
        text += &format!("{own}{}{}\n", code(next), if reset { " 1" } else { "" });
    }
    text.extend(circuit.outputs.iter().map(|(_, lit)| format!("{}\n", code(*lit))));

    let mut bytes = text.into_bytes();
    for (gate, node) in circuit.nodes() {
        let Node::And(a, b) = node else { continue };
        let (gate, high, low) = (code(gate), code(a.max(b)), code(a.min(b)));
        match style {
            Style::Ascii => bytes.extend(format!("{gate} {high} {low}\n").bytes()),
            Style::Binary => [gate - high, high - low].into_iter().for_each(|delta| push_varint(&mut bytes, delta)),
        }
    }

    let names = |signals: &[_]| signals.iter().map(|signal| spec.name(*signal).to_owned()).collect::<Vec<_>>();
    // Some readers keep all symbols in one table, so the latches' names must differ from those of the ports.
    let mut prefix = "state".to_owned();
    while reads.iter().chain(&writes).any(|signal| spec.name(*signal).starts_with(&prefix)) {
        prefix.insert(0, '_');
    }
    let states = (0..latches).map(|index| format!("{prefix}_{index}")).collect();
    for (kind, symbols) in [('i', names(&reads)), ('l', states), ('o', names(&writes))] {
        for (index, name) in symbols.iter().enumerate() {
            bytes.extend(format!("{kind}{index} {name}\n").bytes());
        }
    }
    if !comment.is_empty() {
        bytes.extend(format!("c\n{comment}\n").bytes());
    }
    bytes
}

fn push_varint(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
