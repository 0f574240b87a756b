//! Safra's determinization, with Piterman's priorities. A tree's nodes hold BDDs, and letters are taken in sets.

use super::Track;
use super::buchi::Buchi;
use super::parity::{Edge, Parity};
use crate::bdd::{Bdd, Var};
use crate::collections::Map;
use crate::run;
use crate::symbolic::Machine;

/// Each node's parent and states, oldest first. The root is its own parent.
type Tree = Vec<(usize, Bdd)>;

/// The priority of a step in which no node succeeds or dies.
const QUIET: usize = usize::MAX;

pub fn determinize(buchi: &Buchi) -> Parity {
    let is_hidden = |var: &Var| Track::of(buchi.signals[var]) >= Track::HIDDEN;
    let (hidden, letters): (Vec<Var>, Vec<Var>) = buchi.machine.inputs.iter().copied().partition(is_hidden);
    let machine = Machine { latches: buchi.machine.latches.clone(), inputs: hidden };
    let (states, mut images) =
        (machine.state_vars(), [Bdd::constant(true), buchi.tick.clone()].map(|s| machine.image(&s)));
    // For a set of states: the letters that act alike on it, with all its successors and those behind a tick.
    let mut moves: Map<Bdd, Vec<(Bdd, Vec<Bdd>)>> = Map::default();
    let mut trees: Vec<Tree> = vec![vec![(0, machine.initial())]];
    let (mut numbers, mut table) = (Map::from_iter([(trees[0].clone(), 0)]), Vec::new());
    while let Some(tree) = trees.get(table.len()).cloned() {
        let mut cases = vec![(Bdd::constant(true), Vec::new())];
        for (_, set) in &tree {
            let successors = || partition(&images.each_mut().map(|it| it.apply(set) & &buchi.live), &letters, &states);
            cases = refine(&cases, moves.entry(set.clone()).or_insert_with(successors));
        }
        let edge = |(label, successors): (Bdd, Vec<Bdd>)| {
            let (next, priority) = step(&tree, &successors);
            let target = *numbers.entry(next).or_insert_with_key(|next| {
                trees.push(next.clone());
                trees.len() - 1
            });
            Edge { label, target, priority }
        };
        table.push(cases.into_iter().map(edge).collect());
    }
    Parity { states: table, signals: letters.iter().map(|var| (*var, buchi.signals[var])).collect() }
}

/// Splits the valuations of `letters` by the sets of `states` that the `relations` give them.
pub fn partition(relations: &[Bdd], letters: &[Var], states: &[Var]) -> Vec<(Bdd, Vec<Bdd>)> {
    let (mut cases, mut rest) = (Vec::new(), Bdd::constant(true));
    while let Some(path) = rest.pick() {
        let letter: Vec<(Var, bool)> = letters.iter().map(|var| (*var, path.contains(&(*var, true)))).collect();
        let sets: Vec<Bdd> = relations.iter().map(|relation| relation.restrict(&letter)).collect();
        let label = Bdd::all(relations.iter().zip(&sets).map(|(relation, set)| relation.iff(set).forall(states)));
        rest = rest.and_not(&label);
        cases.push((label, sets));
    }
    cases
}

/// The common refinement of two partitions.
fn refine(first: &[(Bdd, Vec<Bdd>)], second: &[(Bdd, Vec<Bdd>)]) -> Vec<(Bdd, Vec<Bdd>)> {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (&a.0 & &b.0, a, b)));
    pairs.filter(|(label, ..)| !label.is_false()).map(|(label, a, b)| (label, [&a.1[..], &b.1].concat())).collect()
}

/// The next tree and the step's priority. `successors` has two sets for each node: all, and those behind a tick.
fn step(tree: &Tree, successors: &[Bdd]) -> (Tree, usize) {
    run::spend(200 * tree.len() as u64);
    let moved = tree.iter().enumerate().map(|(node, (parent, _))| (*parent, successors[2 * node].clone()));
    let mut nodes: Tree = moved.chain((0..tree.len()).map(|node| (node, successors[2 * node + 1].clone()))).collect();
    // A state stays only with the oldest child that has it. `own` is what no child of a node has taken.
    let mut own: Vec<Bdd> = Vec::new();
    for (node, (parent, set)) in nodes.iter_mut().enumerate() {
        if node > 0 {
            *set = &*set & &own[*parent];
            own[*parent] = own[*parent].and_not(set);
        }
        own.push(set.clone());
    }
    // A node whose children hold all its states has succeeded, and they go.
    let (mut next, mut places, mut priority) = (Tree::new(), Vec::new(), QUIET);
    for (node, (parent, set)) in nodes.into_iter().enumerate() {
        let parent = if node == 0 { Some(0) } else { places[parent] };
        let kept = parent.filter(|_| !set.is_false());
        let succeeded = own[node].is_false();
        places.push(kept.filter(|_| !succeeded).map(|_| next.len()));
        match kept {
            Some(_) if succeeded => priority = priority.min(2 * node + 2),
            None if node < tree.len() => priority = priority.min(2 * node + 1),
            _ => {}
        }
        next.extend(kept.map(|parent| (parent, set)));
    }
    (next, priority)
}
