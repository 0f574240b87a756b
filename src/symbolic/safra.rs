//! One step of Safra's determinisation, with Piterman's priorities: the least that recurs must be even.

use crate::bdd::Function;

/// Each node's parent and states, oldest first. The root is its own parent.
pub type Tree = Vec<(usize, Function)>;

/// The priority of a step in which no node succeeds or dies.
const QUIET: usize = usize::MAX;

/// The next tree and the step's priority, given each node's `successors`. `tick` is the accepting states.
pub fn step(tree: &Tree, successors: Vec<Function>, tick: &Function) -> (Tree, usize) {
    let children: Tree = successors.iter().map(|set| set & tick).enumerate().collect();
    let mut nodes: Tree = tree.iter().map(|(parent, _)| *parent).zip(successors).chain(children).collect();
    // A state stays only with the oldest child that has it. `own` is what no child of a node has taken.
    let mut own: Vec<Function> = Vec::new();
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
