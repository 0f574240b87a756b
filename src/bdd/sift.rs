//! Rudell's sifting: each variable is moved through the order by swapping neighbours, and left where it did best.
//! Variables `2 i` and `2 i + 1` move together, so that renaming one to the other stays cheap.

use super::{Edge, Var, Workspace};
use crate::collections::Map;
use crate::run;

/// A variable stops moving one way once the diagram has grown by one part in this many.
const GROWTH: usize = 6;
/// With more nodes than this, one variable takes so long that a cancellation cannot wait for it.
const SLOW_TO_SIFT: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Node {
    var: u32,
    /// Twice a node's index, plus one if complemented. The low one never is.
    branches: [u32; 2],
    references: u32,
}

/// Some functions of a workspace, with counted references so that the size is known after every swap.
#[derive(Default)]
pub(super) struct Diagram {
    nodes: Vec<Node>,
    free: Vec<u32>,
    roots: Vec<u32>,
    order: Vec<Var>,
    /// The nodes of each variable. Filled only for sifting.
    layers: Vec<Vec<u32>>,
    /// Room for one swap: the nodes that change, and an open-addressed table from branches to a node's index.
    moved: Vec<u32>,
    table: Vec<([u32; 2], u32)>,
    work: u64,
}

impl Diagram {
    /// `order` names the variable at each level of `space`.
    pub fn new(space: &Workspace, roots: &[Edge], order: &[Var]) -> Diagram {
        let nodes = vec![Node { var: u32::MAX, branches: [0; 2], references: 1 }];
        let mut diagram = Diagram { nodes, order: order.to_vec(), ..Diagram::default() };
        let mut copies = vec![0; space.len()];
        diagram.roots = roots.iter().map(|root| diagram.copy(space, *root, &mut copies)).collect();
        diagram
    }

    fn copy(&mut self, space: &Workspace, edge: Edge, copies: &mut [u32]) -> u32 {
        if let Some((level, low, high)) = space.split(edge.regular()).filter(|_| copies[edge.index()] == 0) {
            let branches = [low, high].map(|branch| self.copy(space, branch, copies));
            copies[edge.index()] = self.nodes.len() as u32;
            self.nodes.push(Node { var: self.order[level.index()].index() as u32, branches, references: 0 });
        }
        self.retain(copies[edge.index()] << 1 | u32::from(edge.is_negated()))
    }

    /// A new workspace, the first `count` roots in it, and the variable at each of its levels.
    pub fn finish(self, count: usize) -> (Workspace, Vec<Edge>, Vec<Var>) {
        fn build(diagram: &Diagram, link: u32, levels: &[u32], space: &mut Workspace, done: &mut [Edge]) -> Edge {
            let index = link as usize >> 1;
            if index != 0 && done[index] == Edge::FALSE {
                let node = diagram.nodes[index];
                let [low, high] = node.branches.map(|branch| build(diagram, branch, levels, space, done));
                done[index] = space.node(levels[node.var as usize], low, high);
            }
            done[index].negated_if(link & 1 == 1)
        }
        let mut levels = vec![0; self.order.len()];
        (0..).zip(&self.order).for_each(|(level, var)| levels[var.index()] = level);
        let (mut space, mut done) =
            (Workspace::with_capacity(self.len().max(1 << 12)), vec![Edge::FALSE; self.nodes.len()]);
        let roots =
            self.roots[..count].iter().map(|root| build(&self, *root, &levels, &mut space, &mut done)).collect();
        (space, roots, self.order)
    }

    pub fn len(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    pub fn put_on_top(&mut self, vars: &[Var]) {
        self.order.splice(..0, vars.iter().copied());
    }

    fn retain(&mut self, link: u32) -> u32 {
        self.nodes[link as usize >> 1].references += 1;
        link
    }

    /// The slot of `table` that has the node with these branches, or else the empty one where it belongs.
    fn slot(&self, branches: [u32; 2]) -> usize {
        let key = u64::from(branches[0]) << 32 | u64::from(branches[1]);
        let mask = self.table.len() - 1;
        let mut slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & mask;
        while self.table[slot].1 != 0 && self.table[slot].0 != branches {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// A new reference to the function with these branches. `table` must have the nodes of `var`.
    fn node(&mut self, var: u32, low: u32, high: u32) -> u32 {
        if low == high {
            return self.retain(low);
        }
        let branches = [low & !1, high ^ (low & 1)];
        let slot = self.slot(branches);
        if self.table[slot].1 == 0 {
            self.retain(low);
            self.retain(high);
            let node = Node { var, branches, references: 0 };
            let index = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(node);
                self.nodes.len() as u32 - 1
            });
            self.nodes[index as usize] = node;
            self.layers[var as usize].push(index);
            self.table[slot] = (branches, index);
        }
        self.retain(self.table[slot].1 << 1 | low & 1)
    }

    /// Exchanges the variables at `level` and the one below. Every node keeps its index and its meaning.
    fn swap(&mut self, level: usize) {
        let upper = self.order[level].index();
        let lower = self.order[level + 1].index();
        self.order.swap(level, level + 1);
        if self.layers[upper].is_empty() || self.layers[lower].is_empty() {
            return;
        }
        let mut moved = std::mem::take(&mut self.moved);
        let nodes = &self.nodes;
        let is_lower = |link: u32| nodes[link as usize >> 1].var == lower as u32;
        self.work += 1 + self.layers[upper].len() as u64 / 8;
        self.layers[upper].retain(|&index| {
            let [low, high] = nodes[index as usize].branches;
            let reads_lower = is_lower(low) | is_lower(high);
            if reads_lower {
                moved.push(index);
            }
            !reads_lower
        });
        if !moved.is_empty() {
            self.work += moved.len() as u64;
            self.lift(&moved, upper as u32, lower as u32);
            self.sweep(lower);
            self.layers[lower].append(&mut moved);
        }
        self.moved = moved;
    }

    /// Makes the `moved` nodes of `upper` decide on `lower` first. Only nodes of `upper` can turn out to exist already,
    /// so a table of those, made for this one swap, is all the hashing that sifting needs.
    fn lift(&mut self, moved: &[u32], upper: u32, lower: u32) {
        let most = self.layers[upper as usize].len() + 2 * moved.len();
        self.table.clear();
        self.table.resize((most + most / 2 + 1).next_power_of_two(), ([0; 2], 0));
        for place in 0..self.layers[upper as usize].len() {
            let index = self.layers[upper as usize][place];
            let branches = self.nodes[index as usize].branches;
            let slot = self.slot(branches);
            self.table[slot] = (branches, index);
        }
        for &index in moved {
            let [low, high] = self.nodes[index as usize].branches;
            let low = self.open(low, lower);
            let high = self.open(high, lower);
            let branches = [self.node(upper, low[0], high[0]), self.node(upper, low[1], high[1])];
            let node = &mut self.nodes[index as usize];
            node.var = lower;
            node.branches = branches;
        }
    }

    /// Gives up a reference, and returns its cofactors for `var`.
    fn open(&mut self, link: u32, var: u32) -> [u32; 2] {
        let node = &mut self.nodes[link as usize >> 1];
        node.references -= 1;
        if node.var == var { [node.branches[0] ^ (link & 1), node.branches[1] ^ (link & 1)] } else { [link; 2] }
    }

    /// Frees the nodes of `var` that a swap has left without references. Their branches have found new readers.
    fn sweep(&mut self, var: usize) {
        let Diagram { nodes, layers, free, .. } = self;
        layers[var].retain(|&index| {
            let Node { branches, references, .. } = nodes[index as usize];
            if references == 0 {
                nodes[branches[0] as usize >> 1].references -= 1;
                nodes[branches[1] as usize >> 1].references -= 1;
                free.push(index);
            }
            references != 0
        });
    }

    fn swap_pairs(&mut self, place: usize) {
        [1, 2, 0, 1].into_iter().for_each(|offset| self.swap(2 * place + offset));
    }

    fn nodes_of_pair(&self, var: Var) -> usize {
        self.layers[var.index()].len() + self.layers[var.index() ^ 1].len()
    }

    /// Sifts the pairs with most nodes first, until `work` is spent. An unused pair follows the one above it.
    /// Returns the work done.
    /// It takes no fuel: a caller that works in slices would lose the search, and start it again in each.
    pub fn sift(&mut self, work: u64) -> u64 {
        self.layers = vec![Vec::new(); self.order.len()];
        for (index, node) in (0..).zip(&self.nodes).skip(1) {
            self.layers[node.var as usize].push(index);
        }
        let whole = std::mem::take(&mut self.order);
        let blocks: Vec<&[Var]> =
            whole.chunk_by(|_, next| next.index() % 2 == 1 || self.nodes_of_pair(*next) == 0).collect();
        self.order = blocks.iter().flat_map(|block| [block[0], block[1]]).collect();
        let mut saved = Diagram::default();
        loop {
            let (before, mut queue) = (self.len(), Vec::from_iter(self.order.iter().copied().step_by(2)));
            queue.sort_by_key(|var| std::cmp::Reverse(self.nodes_of_pair(*var)));
            for var in queue {
                if self.work < work {
                    run::check();
                    self.place(var, &mut saved);
                }
            }
            if self.len() >= before - before / 8 {
                break;
            }
        }
        let blocks: Map<Var, &[Var]> = blocks.into_iter().map(|block| (block[0], block)).collect();
        self.order = self.order.iter().step_by(2).flat_map(|var| blocks[var]).copied().collect();
        self.work
    }

    /// Takes the nodes and the order of `other`. That is far cheaper than swapping back.
    fn copy_from(&mut self, other: &Diagram) {
        self.nodes.clone_from(&other.nodes);
        self.free.clone_from(&other.free);
        self.order.clone_from(&other.order);
        self.layers.clone_from(&other.layers);
        self.work += (self.nodes.len() / 64 + self.layers.len() / 8) as u64;
    }

    /// Moves the pair at place `from` one place towards `to`, and returns its new place.
    fn advance(&mut self, from: usize, to: usize) -> usize {
        if self.len() > SLOW_TO_SIFT {
            run::check();
        }
        let next = if to < from { from - 1 } else { from + 1 };
        self.swap_pairs(from.min(next));
        next
    }

    /// Tries the pair of `var` further up and further down, and leaves it where the diagram is smallest.
    fn place(&mut self, var: Var, saved: &mut Diagram) {
        let start = self.order.iter().position(|other| *other == var).expect("the variable is in the order") / 2;
        let mut best = (self.len(), start);
        let mut place = start;
        saved.copy_from(self);
        for end in [self.order.len() / 2 - 1, 0] {
            if place != start {
                self.copy_from(saved);
                place = start;
            }
            let mut least = self.len();
            while place != end && self.len() <= least + least / GROWTH {
                place = self.advance(place, end);
                least = least.min(self.len());
                if self.len() < best.0 {
                    best = (self.len(), place);
                }
            }
        }
        if best.1.abs_diff(start) < best.1.abs_diff(place) {
            self.copy_from(saved);
            place = start;
        }
        while place != best.1 {
            place = self.advance(place, best.1);
        }
    }
}
