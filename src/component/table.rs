//! A strategy as a table of transitions, and its circuit.

use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::spec::Semantics;
use crate::symbolic::Gates;

/// Bit i of an observation or an output is the value of signal i in its list.
#[derive(Clone, Copy)]
pub struct Row {
    pub observation: usize,
    pub output: usize,
    pub next: usize,
}

/// The rows of each state, the initial one first. An observation without a row cannot occur.
pub struct Table(Vec<Vec<Row>>);

impl Table {
    pub fn reachable(states: Vec<Vec<Row>>) -> Table {
        let (mut order, mut numbers, mut table) = (vec![0], Map::from_iter([(0, 0)]), Vec::new());
        while let Some(&state) = order.get(table.len()) {
            let renumbered = |row: &Row| {
                let next = *numbers.entry(row.next).or_insert_with(|| {
                    order.push(row.next);
                    order.len() - 1
                });
                Row { next, ..*row }
            };
            table.push(states[state].iter().map(renumbered).collect());
        }
        Table(table)
    }

    pub fn circuit(&self, observed: &[Signal], controlled: &[Signal], semantics: Semantics) -> Circuit {
        let width = self.0.len().next_power_of_two().ilog2() as usize;
        let mut gates = Gates::new(Circuit::default());
        let mut leaves: Vec<Lit> = (0..width).map(|_| gates.circuit.latch(false)).collect();
        leaves.extend(observed.iter().map(|signal| gates.circuit.input(*signal)));
        let mut build = |variables: usize, holds: &dyn Fn(&Row) -> bool| {
            let [on, off] = [true, false].map(|value| {
                let rows = self.0.iter().enumerate().flat_map(|(state, rows)| rows.iter().map(move |row| (state, row)));
                let points =
                    rows.filter(|(_, row)| holds(row) == value).map(|(state, row)| row.observation << width | state);
                Function::any(
                    points.map(|it| Function::cube((0..variables).map(|bit| (Var::new(bit), it >> bit & 1 == 1)))),
                )
            });
            gates.build(&on.simplify(&(&on | &off)), &|var| leaves[var.index()])
        };
        let seen = if semantics == Semantics::Moore { width } else { leaves.len() };
        let outputs: Vec<Lit> =
            (0..controlled.len()).map(|bit| build(seen, &|row| row.output >> bit & 1 == 1)).collect();
        let nexts: Vec<Lit> = (0..width).map(|bit| build(leaves.len(), &|row| row.next >> bit & 1 == 1)).collect();
        let mut circuit = gates.circuit;
        leaves.iter().zip(nexts).for_each(|(latch, next)| circuit.set_next(*latch, next));
        circuit.outputs = controlled.iter().copied().zip(outputs).collect();
        circuit
    }
}
