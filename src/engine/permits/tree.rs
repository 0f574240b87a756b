//! A tree of processes with a free wire each way on every edge.

use std::collections::VecDeque;

use crate::component::Hop;
use crate::ltl::Signal;
use crate::spec::Spec;

/// The wires between a process and its parent.
#[derive(Clone, Copy)]
pub struct Edge {
    pub down: Hop,
    pub up: Hop,
}

pub struct Tree {
    pub root: usize,
    /// For each process. The root and those outside the tree have none.
    pub to_parent: Vec<Option<Edge>>,
    pub to_children: Vec<Vec<Edge>>,
}

impl Tree {
    /// The shortest ways from `root` to all `members`, if there are any.
    pub fn spanning(spec: &Spec, root: usize, members: &[usize], is_free: impl Fn(Signal) -> bool) -> Option<Tree> {
        let reached = breadth_first(&super::walk::onward_wires(spec, is_free), root);
        let count = spec.processes.len();
        let mut tree = Tree { root, to_parent: vec![None; count], to_children: vec![Vec::new(); count] };
        for &member in members {
            let mut process = member;
            while process != root && tree.to_parent[process].is_none() {
                let edge = reached[process]?;
                tree.to_parent[process] = Some(edge);
                process = edge.down.from;
                tree.to_children[process].push(edge);
            }
        }
        Some(tree)
    }

    /// The edges from a process to the root.
    pub fn way_up(&self, process: usize) -> impl Iterator<Item = Edge> {
        std::iter::successors(self.to_parent[process], |edge| self.to_parent[edge.down.from])
    }

    pub fn is_above(&self, upper: usize, lower: usize) -> bool {
        self.way_up(lower).any(|edge| edge.down.from == upper)
    }
}

/// For each process, the edge by which it is first reached. Siblings may share the wire down, but no wire leads both ways.
fn breadth_first(onward: &[Vec<Hop>], root: usize) -> Vec<Option<Edge>> {
    let mut reached: Vec<Option<Edge>> = vec![None; onward.len()];
    let mut queue = VecDeque::from([root]);
    while let Some(parent) = queue.pop_front() {
        let own_way_up = reached[parent].map(|edge| edge.up.wire);
        for &down in onward[parent].iter().filter(|down| Some(down.wire) != own_way_up && down.to != root) {
            if reached[down.to].is_none()
                && let Some(&up) = onward[down.to].iter().find(|up| up.to == parent)
            {
                reached[down.to] = Some(Edge { down, up });
                queue.push_back(down.to);
            }
        }
    }
    reached
}
