//! Rudell's sifting: each variable is moved through the order by swapping neighbours, and left where it did best.
//! Variables `2 i` and `2 i + 1` move together, so that renaming one to the other stays cheap.

use super::{Edge, Var, Workspace};
use crate::collections::Map;
use crate::run;

/// A variable stops moving one way once the diagram has grown by one part in this many.
const GROWTH: usize = 6;

#[derive(Clone, Copy)]
struct Node {
    var: usize,
    /// Twice a node's index, plus one if complemented. The low one never is.
    branches: [u32; 2],
    references: u32,
}

/// Some functions of a workspace, with counted references so that the size is known after every swap.
pub(super) struct Diagram {
    nodes: Vec<Node>,
    free: Vec<u32>,
    roots: Vec<u32>,
    order: Vec<Var>,
    /// The nodes of each variable, by their branches. Filled only for sifting.
    tables: Vec<Map<[u32; 2], u32>>,
    work: u64,
}

impl Diagram {
    /// `order` names the variable at each level of `space`.
    pub fn new(space: &Workspace, roots: &[Edge], order: &[Var]) -> Diagram {
        let nodes = vec![Node { var: usize::MAX, branches: [0; 2], references: 1 }];
        let mut diagram =
            Diagram { nodes, free: Vec::new(), roots: Vec::new(), order: order.to_vec(), tables: Vec::new(), work: 0 };
        let mut copies = vec![0; space.len()];
        diagram.roots = roots.iter().map(|root| diagram.copy(space, *root, &mut copies)).collect();
        diagram
    }

    fn copy(&mut self, space: &Workspace, edge: Edge, copies: &mut [u32]) -> u32 {
        if let Some((level, low, high)) = space.split(edge.regular()).filter(|_| copies[edge.index()] == 0) {
            let branches = [low, high].map(|branch| self.copy(space, branch, copies));
            copies[edge.index()] = self.nodes.len() as u32;
            self.nodes.push(Node { var: self.order[level.index()].index(), branches, references: 0 });
        }
        self.retain(copies[edge.index()] << 1 | u32::from(edge.is_negated()))
    }

    /// A new workspace, the roots in it, and the variable at each of its levels.
    pub fn finish(self) -> (Workspace, Vec<Edge>, Vec<Var>) {
        fn build(diagram: &Diagram, link: u32, levels: &[u32], space: &mut Workspace, done: &mut [Edge]) -> Edge {
            let index = link as usize >> 1;
            if index != 0 && done[index] == Edge::FALSE {
                let node = diagram.nodes[index];
                let [low, high] = node.branches.map(|branch| build(diagram, branch, levels, space, done));
                done[index] = space.node(levels[node.var], low, high);
            }
            done[index].negated_if(link & 1 == 1)
        }
        let mut levels = vec![0; self.order.len()];
        (0..).zip(&self.order).for_each(|(level, var)| levels[var.index()] = level);
        let (mut space, mut done) =
            (Workspace::with_capacity(self.len().max(1 << 12)), vec![Edge::FALSE; self.nodes.len()]);
        let roots = self.roots.iter().map(|root| build(&self, *root, &levels, &mut space, &mut done)).collect();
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

    fn release(&mut self, link: u32) {
        let node = &mut self.nodes[link as usize >> 1];
        node.references -= 1;
        if node.references == 0 {
            let Node { var, branches, .. } = *node;
            self.tables[var].remove(&branches);
            self.free.push(link >> 1);
            branches.into_iter().for_each(|branch| self.release(branch));
        }
    }

    /// A new reference to the function with these branches.
    fn node(&mut self, var: usize, low: u32, high: u32) -> u32 {
        if low == high {
            return self.retain(low);
        }
        let branches = [low & !1, high ^ (low & 1)];
        let index = *self.tables[var].entry(branches).or_insert_with(|| {
            let node = Node { var, branches, references: 0 };
            branches.iter().for_each(|branch| self.nodes[*branch as usize >> 1].references += 1);
            let index = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(node);
                self.nodes.len() as u32 - 1
            });
            self.nodes[index as usize] = node;
            index
        });
        self.retain(index << 1 | low & 1)
    }

    /// Exchanges the variables at `level` and the one below. Every node keeps its index and its meaning.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level].index(), self.order[level + 1].index());
        self.order.swap(level, level + 1);
        if self.tables[lower].is_empty() {
            return;
        }
        let (nodes, visited) = (&self.nodes, self.tables[upper].len());
        let reads_lower = |branches: &[u32; 2]| branches.iter().any(|link| nodes[*link as usize >> 1].var == lower);
        let moved: Vec<_> = self.tables[upper].extract_if(|branches, _| reads_lower(branches)).collect();
        self.work += (1 + visited / 8 + 2 * moved.len()) as u64;
        for (old, index) in moved {
            let [low, high] = old.map(|link| match self.nodes[link as usize >> 1] {
                node if node.var == lower => node.branches.map(|branch| branch ^ (link & 1)),
                _ => [link; 2],
            });
            let branches = [self.node(upper, low[0], high[0]), self.node(upper, low[1], high[1])];
            let node = &mut self.nodes[index as usize];
            (node.var, node.branches) = (lower, branches);
            self.tables[lower].insert(branches, index);
            old.into_iter().for_each(|link| self.release(link));
        }
    }

    fn swap_pairs(&mut self, place: usize) {
        [1, 2, 0, 1].into_iter().for_each(|offset| self.swap(2 * place + offset));
    }

    fn nodes_of_pair(&self, var: Var) -> usize {
        self.tables[var.index()].len() + self.tables[var.index() ^ 1].len()
    }

    /// Sifts the pairs with most nodes first, until `work` is spent. An unused pair follows the one above it.
    /// It takes no fuel: a caller that works in slices would lose the search, and start it again in each.
    pub fn sift(&mut self, work: u64) {
        self.tables = vec![Map::default(); self.order.len()];
        for (index, node) in (0..).zip(&self.nodes).skip(1) {
            self.tables[node.var].insert(node.branches, index);
        }
        let whole = std::mem::take(&mut self.order);
        let blocks: Vec<&[Var]> =
            whole.chunk_by(|_, next| next.index() % 2 == 1 || self.nodes_of_pair(*next) == 0).collect();
        self.order = blocks.iter().flat_map(|block| [block[0], block[1]]).collect();
        loop {
            let (before, mut queue) = (self.len(), Vec::from_iter(self.order.iter().copied().step_by(2)));
            queue.sort_by_key(|var| std::cmp::Reverse(self.nodes_of_pair(*var)));
            for var in queue {
                if self.work < work {
                    run::check();
                    self.place(var);
                }
            }
            if self.len() > before * 3 / 4 {
                break;
            }
        }
        let blocks: Map<Var, &[Var]> = blocks.into_iter().map(|block| (block[0], block)).collect();
        self.order = self.order.iter().step_by(2).flat_map(|var| blocks[var]).copied().collect();
    }

    fn place(&mut self, var: Var) {
        let start = self.order.iter().position(|other| *other == var).expect("the variable is in the order") / 2;
        let (mut level, mut best, last) = (start, (self.len(), start), self.order.len() / 2 - 1);
        let mut advance = |this: &mut Diagram, target: usize| {
            let next = if target < level { level - 1 } else { level + usize::from(target > level) };
            (next != level).then(|| this.swap_pairs(std::mem::replace(&mut level, next).min(next))).map(|()| next)
        };
        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            while advance(self, start).is_some() {}
            let mut least = self.len();
            while self.len() <= least + least / GROWTH
                && let Some(reached) = advance(self, end)
            {
                least = least.min(self.len());
                if self.len() < best.0 {
                    best = (self.len(), reached);
                }
            }
        }
        while advance(self, best.1).is_some() {}
    }
}
