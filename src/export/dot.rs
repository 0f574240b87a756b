//! Pictures for Graphviz.

use super::architecture::Link;
use super::machine::Machine;
use super::names::quoted;
use crate::spec::Spec;

fn graph(name: &str, body: &str) -> String {
    format!(
        "digraph {} {{\n  rankdir=LR\n  \
         node [fontname=Helvetica, shape=box, style=\"rounded,filled\", fillcolor=\"#e8f0fb\", color=\"#2f5f9e\"]\n  \
         edge [fontname=Helvetica, fontsize=11, color=\"#55606e\"]\n{body}}}\n",
        quoted(name)
    )
}

/// Graphviz reads character entities even in plain labels.
fn label(text: &str) -> String {
    quoted(&text.replace('&', "&amp;")).replace('\n', "\\n")
}

pub fn state_diagram(spec: &Spec, name: &str, machine: &Machine) -> String {
    let (states, edges) = machine.diagram(spec);
    let mut body = "  start [shape=point]\n  start -> s0\n".to_owned();
    body.extend(states.iter().enumerate().map(|(state, text)| format!("  s{state} [label={}]\n", label(text))));
    body.extend(edges.iter().map(|(from, to, text)| format!("  s{from} -> s{to} [label={}]\n", label(text))));
    graph(name, &body)
}

pub fn architecture(spec: &Spec, links: &[Link]) -> String {
    let mut body = String::new();
    for (index, process) in spec.processes.iter().enumerate() {
        body += &format!("  p{index} [label={}, margin=0.2]\n", label(&process.name));
    }
    let port = |node: &str, text: &str| format!("  {node} [label={text}, shape=plaintext, style=solid]\n");
    for (index, link) in links.iter().enumerate() {
        let (text, end) = (label(&link.label.join("\n")), format!("e{index}"));
        body += &match (link.from, link.to) {
            (Some(from), Some(to)) => format!("  p{from} -> p{to} [label={text}, penwidth=2, color=\"#c2571a\"]\n"),
            (Some(from), None) => port(&end, &text) + &format!("  p{from} -> {end}\n"),
            (None, Some(to)) => port(&end, &text) + &format!("  {end} -> p{to}\n"),
            (None, None) => continue,
        };
    }
    graph("system", &body)
}
