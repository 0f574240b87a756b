//! Which bits one process sends, so that another can work out some functions.

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, distinct};
use crate::ltl::Signal;

/// Either the inputs of `functions` that only the writer `has`, or the largest parts that it can work out by itself,
/// whichever are fewer.
pub fn cut(
    gates: &Circuit,
    functions: &[Lit],
    has: impl Fn(Signal) -> bool,
    is_news: impl Fn(Signal) -> bool,
) -> Vec<Lit> {
    #[derive(Clone, Copy, Default)]
    struct Marks {
        is_at_writer: bool,
        is_news: bool,
    }
    let mut marks: Map<Lit, Marks> = Map::from_iter([(Lit::FALSE, Marks::default())]);
    let mut raw = Vec::new();
    let mut parts = Vec::new();
    for lit in gates.cone(functions.iter().copied(), |_| false) {
        let mark = match gates.node(lit) {
            Node::And(a, b) => {
                let operands = [a, b].map(Lit::positive);
                let is_at_writer = operands.iter().all(|operand| marks[operand].is_at_writer);
                parts.extend(operands.iter().filter(|_| !is_at_writer));
                Marks { is_at_writer, is_news: operands.iter().any(|operand| marks[operand].is_news) }
            }
            Node::Input(signal) => {
                raw.extend((has(signal) && is_news(signal)).then_some((signal, lit)));
                Marks { is_at_writer: has(signal), is_news: is_news(signal) }
            }
            _ => Marks::default(),
        };
        marks.insert(lit, mark);
    }
    parts.extend(functions.iter().map(|function| function.positive()));
    parts.retain(|part| marks[part].is_at_writer && marks[part].is_news);
    let parts = distinct(parts);
    raw.sort_unstable();
    if parts.len() < raw.len() { parts } else { raw.into_iter().map(|(_, lit)| lit).collect() }
}
