//! Determinising a Büchi automaton whose states are listed.

use super::hoa::{Edge, State};
use crate::bdd::{Function, Var};
use crate::circuit::Lit;
use crate::collections::{Map, distinct};
use crate::run;
use crate::spec::error::Result;
use crate::spec::limits;
use crate::symbolic::safra::{self, Tree};

/// The states of an equivalent parity automaton, and how many priorities it has. Each edge is in the one set that is its
/// priority, and the highest that recurs must be even. `gate` builds the gate for a set of letters.
pub fn determinised(
    states: &[State],
    accepts: impl Fn(&Edge) -> bool,
    mut gate: impl FnMut(&Function) -> Lit,
) -> Result<(Vec<State>, usize)> {
    // A tree's nodes hold pairs: a state, and whether the edge into it accepted. That is the lowest bit of a pair's number.
    let width = (2 * states.len()).next_power_of_two().ilog2() as usize;
    let pair = |number: usize| Function::cube((0..width).map(|bit| (Var::new(bit), number >> bit & 1 == 1)));
    let accepted = Function::var(Var::new(0));
    let holds =
        |set: &Function, state: usize| (2 * state..2 * state + 2).any(|it| set.eval(|var| it >> var.index() & 1 == 1));

    let mut trees: Vec<Tree> = vec![vec![(0, pair(0))]];
    let mut numbers = Map::from_iter([(trees[0].clone(), 0)]);
    let mut table: Vec<Vec<(Function, usize, usize)>> = Vec::new();
    while let Some(tree) = trees.get(table.len()).cloned() {
        limits::DETERMINISED.check(trees.len())?;
        let present = (0..states.len()).filter(|state| holds(&tree[0].1, *state));
        let edges: Vec<(usize, &Edge)> =
            present.flat_map(|state| states[state].edges.iter().map(move |it| (state, it))).collect();
        let labels: Vec<Function> = edges.iter().map(|(_, edge)| edge.letters.1.clone()).collect();
        let mut row = Vec::new();
        for (is_taken, letters) in Function::constant(true).cases(&labels) {
            run::spend((tree.len() * edges.len()) as u64);
            let successors = |(_, set): &(usize, Function)| {
                let taken =
                    edges.iter().zip(&is_taken).filter(|((state, _), is_taken)| **is_taken && holds(set, *state));
                Function::any(taken.map(|((_, edge), _)| pair(2 * edge.target + usize::from(accepts(edge)))))
            };
            let (next, priority) = safra::step(&tree, tree.iter().map(successors).collect(), &accepted);
            if !next.is_empty() {
                let target = *numbers.entry(next).or_insert_with_key(|next| {
                    trees.push(next.clone());
                    trees.len() - 1
                });
                row.push((letters, target, priority));
            }
        }
        table.push(row);
    }

    let priorities = highest_first(table.iter().flatten().map(|(.., priority)| *priority));
    let mut state = |row: Vec<(Function, usize, usize)>| {
        let is_complete = Function::any(row.iter().map(|(letters, ..)| letters.clone())).is_true();
        let edge = |(letters, target, priority)| Edge {
            letters: (gate(&letters), letters),
            target,
            sets: vec![priorities[&priority]],
        };
        State { edges: row.into_iter().map(edge).collect(), is_complete }
    };
    Ok((table.into_iter().map(&mut state).collect(), priorities.values().max().map_or(0, |most| most + 1)))
}

/// Renumbers priorities of which the least decides, so that the highest does. Each keeps its parity.
fn highest_first(priorities: impl Iterator<Item = usize>) -> Map<usize, usize> {
    let mut priorities = distinct(priorities);
    priorities.sort_unstable();
    let mut new = 0;
    let renumbered = |old: usize| {
        new += (new ^ old) & 1;
        (old, new)
    };
    priorities.into_iter().rev().map(renumbered).collect()
}
