//! A parity automaton for a language without hidden signals, by latest appearance records (Gurevich and Harrington).

use super::parity::{Edge, Parity};
use super::{Language, buchi, partition};
use crate::automata::Acceptance::{self, Fin, Inf};
use crate::bdd::{Function, Var};
use crate::circuit::Lit;
use crate::collections::{Map, distinct};
use crate::symbolic::{Encoding, Machine};

pub fn with_records(language: &Language) -> Parity {
    // Each literal of an `Inf` or a `Fin` is a colour. A latch of its own shows whether the last step had it.
    let (mut circuit, acceptance) = (language.circuit.clone(), &language.acceptance);
    let colours =
        distinct(acceptance.atoms().into_iter().filter(|it| matches!(it, Inf(_) | Fin(_))).filter_map(Acceptance::lit));
    let shown: Vec<Lit> = colours.iter().map(|_| circuit.latch(false)).collect();
    shown.iter().zip(&colours).for_each(|(latch, colour)| circuit.set_next(*latch, *colour));
    let lits = acceptance.lits();
    let encoding = Encoding::new(buchi::order(language, &circuit, &[&lits[..], &shown].concat()), 2);
    let values: Map<Lit, Function> = lits.iter().copied().zip(encoding.functions(&circuit, &lits)).collect();
    let shown: Vec<Var> = shown.into_iter().map(|latch| encoding.var(latch)).collect();
    let mut machine = Machine::new(&circuit, &encoding);
    let letters = std::mem::take(&mut machine.inputs);
    let (states, mut image) = (machine.state_vars(), machine.image(&Function::constant(true)));

    // A record lists the colours, the latest first.
    let mut nodes = vec![(machine.initial().exists(&shown), (0..colours.len()).collect::<Vec<_>>())];
    let (mut numbers, mut moves, mut table) = (Map::from_iter([(nodes[0].clone(), 0)]), Map::default(), Vec::new());
    while let Some((state, record)) = nodes.get(table.len()).cloned() {
        let edge = |(label, next): &(Function, Function)| {
            crate::run::spend(super::safra::CASE_WORK);
            let is_seen = |colour: &usize| next.intersects(&Function::var(shown[*colour]));
            let depth = record.iter().rposition(is_seen).map_or(0, |place| place + 1);
            let recurs = |lit: &Lit| record[..depth].iter().any(|colour| colours[*colour] == *lit);
            let verdict = acceptance.map_atoms(&mut |atom| match atom {
                Inf(lit) | Fin(lit) => Acceptance::constant(recurs(lit) == matches!(atom, Inf(_))),
                _ => Acceptance::constant(atom.lit().is_some_and(|lit| next.intersects(&values[&lit]))),
            });
            let (seen, rest): (Vec<usize>, Vec<usize>) = record.iter().copied().partition(is_seen);
            let target = *numbers.entry((next.exists(&shown), [seen, rest].concat())).or_insert_with_key(|node| {
                nodes.push(node.clone());
                nodes.len() - 1
            });
            let priority = 2 * (colours.len() - depth) + usize::from(verdict.as_const() != Some(true));
            Edge { label: label.clone(), target, priority }
        };
        let cases = moves.entry(state).or_insert_with_key(|state| partition(&image.apply(state), &letters, &states));
        table.push(cases.iter().map(edge).collect());
    }
    let signals = circuit.inputs().filter_map(|(signal, lit)| Some((encoding.get(lit)?, signal))).collect();
    Parity { states: table, signals }
}
