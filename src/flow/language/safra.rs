//! Safra's determinization, with Piterman's priorities. A tree's nodes hold BDDs, and letters are taken in sets.

use super::Track;
use super::buchi::Buchi;
use super::parity::{Edge, Parity};
use crate::bdd::{Function, Var};
use crate::collections::{Map, Set};
use crate::run;
use crate::symbolic::Machine;
use crate::symbolic::safra::{Tree, step};

/// What the many operations on small BDDs cost for one set of letters, beyond the nodes that they count themselves.
pub const CASE_WORK: u64 = 256;

pub fn determinize(buchi: &Buchi) -> Parity {
    let is_hidden = |var: &Var| Track::of(buchi.signals[var]) >= Track::HIDDEN;
    let (hidden, letters): (Vec<Var>, Vec<Var>) = buchi.machine.inputs.iter().copied().partition(is_hidden);
    let machine = Machine { latches: buchi.machine.latches.clone(), inputs: hidden };
    let (states, mut image) = (machine.state_vars(), machine.image(&Function::constant(true)));
    // For a set of states: the letters that act alike on it, with its successors.
    let mut moves: Map<Function, Vec<(Function, Function)>> = Map::default();
    let mut trees: Vec<Tree> = vec![vec![(0, machine.initial())]];
    let (mut numbers, mut table) = (Map::from_iter([(trees[0].clone(), 0)]), Vec::new());
    while let Some(tree) = trees.get(table.len()).cloned() {
        let mut cases = vec![(Function::constant(true), Vec::new())];
        for (_, set) in &tree {
            let successors = || partition(&(image.apply(set) & &buchi.live), &letters, &states);
            cases = refine(&cases, moves.entry(set.clone()).or_insert_with(successors));
        }
        let edge = |(label, successors): (Function, Vec<Function>)| {
            run::spend(CASE_WORK * tree.len() as u64);
            let (next, priority) =
                if buchi.settles { breakpoint(&successors, &buchi.tick) } else { step(&tree, successors, &buchi.tick) };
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

/// Splits the valuations of `letters` by the set of `states` that `relation` gives them.
pub fn partition(relation: &Function, letters: &[Var], states: &[Var]) -> Vec<(Function, Function)> {
    let (mut cases, mut rest) = (Vec::new(), Function::constant(true));
    while let Some(path) = rest.pick() {
        run::spend(CASE_WORK);
        let high: Set<Var> = path.into_iter().filter(|(_, value)| *value).map(|(var, _)| var).collect();
        let set = relation.restrict(&letters.iter().map(|var| (*var, high.contains(var))).collect::<Vec<_>>());
        let label = relation.iff(&set).forall(states);
        rest = rest.and_not(&label);
        cases.push((label, set));
    }
    cases
}

/// The common refinement of two partitions.
fn refine(first: &[(Function, Vec<Function>)], second: &[(Function, Function)]) -> Vec<(Function, Vec<Function>)> {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (&a.0 & &b.0, &a.1, &b.1)));
    let possible = pairs.filter(|(label, ..)| !label.is_false());
    possible.map(|(label, sets, set)| (label, sets.iter().chain([set]).cloned().collect())).collect()
}

/// Where ticks settle, a root and one child will do (Miyano and Hayashi): the child follows runs for as long as they tick.
fn breakpoint(successors: &[Function], tick: &Function) -> (Tree, usize) {
    let all = &successors[0];
    match successors.get(1).map(|followed| followed & tick).filter(|followed| !followed.is_false()) {
        Some(followed) => (vec![(0, all.clone()), (0, followed)], 2),
        None => (vec![(0, all.clone()), (0, all & tick)], 1),
    }
}
