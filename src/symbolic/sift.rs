//! A better variable order for BDDs that have grown: Rudell's sifting, on a copy of them.

use super::Encoding;
use crate::bdd::{Bdd, Var};
use crate::circuit::Lit;
use crate::collections::Map;
use crate::run;

/// A leaf stops moving in one direction once the nodes have grown by one part in this many.
const TOLERANCE: usize = 6;

/// An order of the encoding's leaves in which `samples` are smaller, and their number of nodes in it.
///
/// Each leaf in turn, with all its copies, goes where the nodes are fewest, until about `effort` units of work are
/// spent. A leaf that no sample mentions stays behind its predecessor.
pub fn sifted(encoding: &Encoding, samples: &[Bdd], effort: u64) -> (Vec<Lit>, usize) {
    let mut support: Vec<Var> = samples.iter().flat_map(Bdd::support).collect();
    support.sort_unstable();
    support.dedup();
    let mut table = Table::new(&support, samples);
    let mut vars = 0..support.len() as u32;
    let mut blocks: Vec<(Lit, Vec<u32>)> = support
        .chunk_by(|a, b| encoding.leaf(*a) == encoding.leaf(*b))
        .map(|copies| (encoding.leaf(copies[0]), vars.by_ref().take(copies.len()).collect()))
        .collect();
    let mut turns = blocks.clone();
    turns.sort_by_key(|(_, vars)| {
        std::cmp::Reverse(vars.iter().map(|var| table.levels[*var as usize].len()).sum::<usize>())
    });
    for (leaf, _) in turns {
        if table.work < effort {
            let place = blocks.iter().position(|block| block.0 == leaf).expect("blocks only move");
            table.sift(&mut blocks, place);
        }
    }
    // The constant stands for the top of the order.
    let mut runs: Map<Lit, Vec<Lit>> = blocks.iter().map(|block| (block.0, Vec::new())).collect();
    let mut head = Lit::FALSE;
    for leaf in encoding.order() {
        head = if runs.contains_key(leaf) { *leaf } else { head };
        runs.entry(head).or_default().push(*leaf);
    }
    let heads = [Lit::FALSE].into_iter().chain(blocks.iter().map(|block| block.0));
    (heads.filter_map(|head| runs.remove(&head)).flatten().collect(), table.size())
}

/// Twice a node's index, plus one if complemented. Node 0 is false.
type Link = u32;

#[derive(Clone, Copy)]
struct Node {
    var: u32,
    /// The low one is never complemented.
    branches: [Link; 2],
    references: u32,
}

/// Reference-counted nodes, with one unique table for each variable.
struct Table {
    nodes: Vec<Node>,
    free: Vec<u32>,
    levels: Vec<Map<[Link; 2], u32>>,
    work: u64,
}

impl Table {
    fn new(support: &[Var], samples: &[Bdd]) -> Table {
        let terminal = Node { var: u32::MAX, branches: [0; 2], references: 1 };
        let mut table =
            Table { nodes: vec![terminal], free: Vec::new(), levels: vec![Map::default(); support.len()], work: 0 };
        for sample in samples {
            let mut inner = Vec::new();
            sample.fold(Link::from, |var, low, high| {
                inner.push(table.link(support.partition_point(|other| *other < var) as u32, [*low, *high]));
                inner[inner.len() - 1]
            });
            // Only the root, which comes last, keeps its reference.
            inner.pop();
            inner.into_iter().for_each(|link| table.release(link));
        }
        table
    }

    fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// A new reference to the function with these branches.
    fn link(&mut self, var: u32, [low, high]: [Link; 2]) -> Link {
        let (complement, branches) = (low & 1, [low & !1, high ^ (low & 1)]);
        let index = if low == high {
            low >> 1
        } else {
            *self.levels[var as usize].entry(branches).or_insert_with(|| {
                branches.iter().for_each(|branch| self.nodes[(branch >> 1) as usize].references += 1);
                let (node, index) = (Node { var, branches, references: 0 }, self.free.pop());
                match index {
                    Some(index) => self.nodes[index as usize] = node,
                    None => self.nodes.push(node),
                }
                index.unwrap_or(self.nodes.len() as u32 - 1)
            })
        };
        self.nodes[index as usize].references += 1;
        index << 1 | complement
    }

    fn release(&mut self, link: Link) {
        let node = &mut self.nodes[(link >> 1) as usize];
        node.references -= 1;
        if let Node { var, branches, references: 0 } = *node {
            self.levels[var as usize].remove(&branches);
            self.free.push(link >> 1);
            branches.into_iter().for_each(|branch| self.release(branch));
        }
    }

    /// Exchanges two neighbouring variables. Every node keeps its function, so nothing above them changes.
    fn swap(&mut self, upper: u32, lower: u32) {
        let (nodes, level) = (&self.nodes, &mut self.levels[upper as usize]);
        if level.capacity() > 8 * level.len() + 64 {
            level.shrink_to_fit();
        }
        let passed = level.len();
        let tests_lower = |branches: &[Link; 2]| branches.iter().any(|link| nodes[(link >> 1) as usize].var == lower);
        let moving: Vec<([Link; 2], u32)> = level.extract_if(|branches, _| tests_lower(branches)).collect();
        let work = (1 + passed / 4 + 2 * moving.len()) as u64;
        self.work += work;
        run::spend(work);
        for (old, index) in moving {
            let [low, high] = old.map(|link| match self.nodes[(link >> 1) as usize] {
                Node { var, branches, .. } if var == lower => branches.map(|branch| branch ^ (link & 1)),
                _ => [link; 2],
            });
            let branches = [self.link(upper, [low[0], high[0]]), self.link(upper, [low[1], high[1]])];
            self.nodes[index as usize] = Node { var: lower, branches, ..self.nodes[index as usize] };
            self.levels[lower as usize].insert(branches, index);
            old.into_iter().for_each(|link| self.release(link));
        }
    }

    /// Moves the block at `place` one place towards `goal`.
    fn shift(&mut self, blocks: &mut [(Lit, Vec<u32>)], place: &mut usize, goal: usize) {
        let next = if goal > *place { *place + 1 } else { *place - 1 };
        let above = next.min(*place);
        for upper in blocks[above].1.iter().rev() {
            blocks[above + 1].1.iter().for_each(|lower| self.swap(*upper, *lower));
        }
        blocks.swap(above, above + 1);
        *place = next;
    }

    fn sift(&mut self, blocks: &mut [(Lit, Vec<u32>)], mut place: usize) {
        let (start, last) = (place, blocks.len() - 1);
        let (mut best, mut fewest) = (place, self.size());
        for end in if 2 * place < last { [0, last] } else { [last, 0] } {
            while place != end
                && (self.size() <= fewest + fewest / TOLERANCE || end.abs_diff(place) > end.abs_diff(start))
            {
                self.shift(blocks, &mut place, end);
                if self.size() < fewest {
                    (best, fewest) = (place, self.size());
                }
            }
        }
        while place != best {
            self.shift(blocks, &mut place, best);
        }
    }
}
