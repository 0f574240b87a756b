//! A table of nodes with complemented edges, and a cache of operations on them. Nothing in it is ever freed.

use std::ops::Not;

use bitvec::vec::BitVec;

use super::value::{Decision, Value};
use super::{Function, Var};
use crate::collections::Map;
use crate::run;

/// A function in one workspace: a node, and in the lowest bit whether it is complemented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u32);

impl Edge {
    pub const FALSE: Edge = Edge(0);
    pub const TRUE: Edge = Edge(1);

    pub fn is_const(self) -> bool {
        self.0 < 2
    }

    pub fn negated_if(self, negate: bool) -> Edge {
        Edge(self.0 ^ u32::from(negate))
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn regular(self) -> Edge {
        Edge(self.0 & !1)
    }
}

impl Not for Edge {
    type Output = Edge;

    fn not(self) -> Edge {
        Edge(self.0 ^ 1)
    }
}

/// `low` is never complemented, which makes edges canonical.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node {
    var: u32,
    low: Edge,
    high: Edge,
}

/// Variables to quantify, prepared for the workspace that made it.
pub struct Quantifier {
    tag: u32,
    members: BitVec,
}

/// Functions to put for variables, prepared for the workspace that made it.
pub struct Substitution {
    tag: u32,
    functions: Vec<Option<Edge>>,
}

/// The third word of a cache key is an edge for `ite`, and otherwise one of these or a later tag, counting down.
const AND: u32 = u32::MAX;
const DISJOINT: u32 = u32::MAX - 1;
const SIMPLIFY: u32 = u32::MAX - 2;
const TERMINAL_VAR: u32 = u32::MAX;
const MOST_CACHE_ENTRIES: usize = 1 << 22;
const STEPS_PER_BATCH: u64 = 1 << 10;

pub struct Workspace {
    nodes: Vec<Node>,
    /// Open addressing over node indices; 0 is an empty slot. The bits that an index never needs hold more of the hash,
    /// which spares most probes a look at the node.
    unique: Vec<u32>,
    /// Direct-mapped: three words of key, then the result.
    cache: Vec<[u32; 4]>,
    last_tag: u32,
    /// Cache misses in all.
    steps: u64,
    /// Cache misses since the cache last grew.
    misses: usize,
}

fn hash(a: u32, b: u32, c: u32) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_add(c.into()).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as usize
}

impl Workspace {
    pub fn with_capacity(nodes: usize) -> Workspace {
        let slots = (4 * nodes).next_power_of_two().max(64);
        let mut all = Vec::with_capacity(slots / 2);
        all.push(Node { var: TERMINAL_VAR, low: Edge::FALSE, high: Edge::FALSE });
        let cache = vec![[0; 4]; (slots / 2).min(MOST_CACHE_ENTRIES)];
        Workspace { nodes: all, unique: vec![0; slots], cache, last_tag: SIMPLIFY, steps: 0, misses: 0 }
    }

    /// The nodes held, garbage included.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// About `count` of the nodes from number `first` on, evenly spread.
    pub fn sample(&self, first: usize, count: usize) -> Vec<Edge> {
        let stride = (self.len() - first) / count.max(1) + 1;
        (first..self.len()).rev().step_by(stride).take(count).map(|index| Edge(2 * index as u32)).collect()
    }

    /// The steps that all operations so far have taken.
    pub(super) fn work(&self) -> u64 {
        self.steps
    }

    /// One more than the lowest level that has a node.
    pub(super) fn levels(&self) -> usize {
        self.nodes[1..].iter().map(|node| node.var as usize + 1).max().unwrap_or(0)
    }

    pub(super) fn load(&mut self, value: &Value) -> Edge {
        value.fold(|value| Edge::FALSE.negated_if(value), |var, low, high| self.node(var.0, *low, *high))
    }

    pub fn export(&self, edge: Edge) -> Function {
        if edge.is_const() { Function::constant(edge == Edge::TRUE) } else { self.value(edge).into() }
    }

    /// `edge` must not be constant.
    pub(super) fn value(&self, edge: Edge) -> Value {
        run::note_bdd_nodes(self.len());
        let mut decisions = Vec::new();
        self.list(edge, &mut decisions, &mut Map::default());
        Value::new(decisions)
    }

    /// Appends the decisions of `edge` that are not listed yet, and returns its number.
    fn list(&self, edge: Edge, decisions: &mut Vec<Decision>, numbers: &mut Map<Edge, u32>) -> u32 {
        let Some((var, low, high)) = self.split(edge) else { return edge.0 };
        if let Some(number) = numbers.get(&edge) {
            return *number;
        }
        run::spend(1);
        let high = self.list(high, decisions, numbers);
        let low = self.list(low, decisions, numbers);
        decisions.push(Decision { var, low, high });
        let number = decisions.len() as u32 + 1;
        numbers.insert(edge, number);
        number
    }

    pub fn var(&mut self, var: Var) -> Edge {
        self.node(var.0, Edge::FALSE, Edge::TRUE)
    }

    /// The top variable with the low and high branch; `None` for a constant.
    pub fn split(&self, edge: Edge) -> Option<(Var, Edge, Edge)> {
        let var = self.top(edge);
        let (low, high) = self.cofactors(edge, var);
        (!edge.is_const()).then_some((Var(var), low, high))
    }

    #[inline]
    fn top(&self, edge: Edge) -> u32 {
        self.nodes[(edge.0 >> 1) as usize].var
    }

    #[inline]
    fn cofactors(&self, edge: Edge, var: u32) -> (Edge, Edge) {
        let node = self.nodes[(edge.0 >> 1) as usize];
        if node.var != var {
            return (edge, edge);
        }
        (node.low.negated_if(edge.is_negated()), node.high.negated_if(edge.is_negated()))
    }

    /// `var` must lie above both branches.
    #[inline]
    pub(super) fn node(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let negate = low.is_negated();
        let node = Node { var, low: low.regular(), high: high.negated_if(negate) };
        let (mask, hash) = (self.unique.len() - 1, hash(node.low.0, node.high.0, var));
        let (mut slot, tag) = (hash & mask, (hash & !mask) as u32);
        while self.unique[slot] != 0 {
            let index = self.unique[slot] ^ tag;
            if index as usize <= mask && self.nodes[index as usize] == node {
                return Edge(index << 1).negated_if(negate);
            }
            slot = (slot + 1) & mask;
        }
        let index = self.nodes.len() as u32;
        self.unique[slot] = index | tag;
        self.nodes.push(node);
        if 2 * self.nodes.len() > mask {
            self.grow();
        }
        Edge(index << 1).negated_if(negate)
    }

    /// Like `node`, for a variable in any position.
    pub(super) fn branch(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        if var < self.top(low).min(self.top(high)) {
            return self.node(var, low, high);
        }
        let condition = self.node(var, Edge::FALSE, Edge::TRUE);
        self.ite(condition, high, low)
    }

    #[cold]
    fn grow(&mut self) {
        if self.nodes.len() >= 1 << 29 {
            run::give_up(run::Exhausted::Memory);
        }
        run::note_bdd_nodes(self.len());
        let mask = 2 * self.unique.len() - 1;
        self.unique = vec![0; mask + 1];
        for (index, node) in (0..).zip(&self.nodes).skip(1) {
            let hash = hash(node.low.0, node.high.0, node.var);
            let mut slot = hash & mask;
            while self.unique[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            self.unique[slot] = index | (hash & !mask) as u32;
        }
    }

    #[inline]
    fn recall(&self, key: [u32; 3]) -> Option<Edge> {
        let entry = &self.cache[hash(key[0], key[1], key[2]) & (self.cache.len() - 1)];
        (entry[..3] == key).then_some(Edge(entry[3]))
    }

    #[inline]
    fn remember(&mut self, key: [u32; 3], result: Edge) -> Edge {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_BATCH) {
            self.end_batch();
        }
        let slot = hash(key[0], key[1], key[2]) & (self.cache.len() - 1);
        self.cache[slot] = [key[0], key[1], key[2], result.0];
        result
    }

    /// The cache follows the work done, not the nodes made: an operation with a small result can still be long.
    #[cold]
    fn end_batch(&mut self) {
        self.misses += STEPS_PER_BATCH as usize;
        if self.misses > self.cache.len() && self.cache.len() < MOST_CACHE_ENTRIES.min(64 * self.unique.len()) {
            self.misses = 0;
            // An entry's slot in the doubled table is its old one or the twin of that, so two copies keep them all.
            self.cache.extend_from_within(..);
        }
        run::spend(STEPS_PER_BATCH);
    }

    pub fn and(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = (f.min(g), f.max(g));
        if f == Edge::FALSE || f == !g {
            return Edge::FALSE;
        }
        if f == Edge::TRUE || f == g {
            return g;
        }
        let key = [f.0, g.0, AND];
        self.recall(key).unwrap_or_else(|| {
            let var = self.top(f).min(self.top(g));
            let ((f0, f1), (g0, g1)) = (self.cofactors(f, var), self.cofactors(g, var));
            let (low, high) = (self.and(f0, g0), self.and(f1, g1));
            let result = self.node(var, low, high);
            self.remember(key, result)
        })
    }

    /// Whether f ∧ g is satisfiable. It builds no node, and stops at the first common member.
    pub(super) fn intersects(&mut self, f: Edge, g: Edge) -> bool {
        let (f, g) = (f.min(g), f.max(g));
        if f.is_const() || f.regular() == g.regular() {
            return f != Edge::FALSE && f != !g;
        }
        let key = [f.0, g.0, DISJOINT];
        if self.recall(key).is_some() {
            return false;
        }
        let var = self.top(f).min(self.top(g));
        let ((f0, f1), (g0, g1)) = (self.cofactors(f, var), self.cofactors(g, var));
        let found = self.intersects(f0, g0) || self.intersects(f1, g1);
        if !found {
            self.remember(key, Edge::FALSE);
        }
        found
    }

    pub fn or(&mut self, f: Edge, g: Edge) -> Edge {
        !self.and(!f, !g)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Edge {
        self.ite(f, !g, g)
    }

    pub fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Edge {
        let (f, g, h) = if f.is_negated() { (!f, h, g) } else { (f, g, h) };
        match (g, h) {
            _ if f == Edge::FALSE || g == h => return h,
            _ if g == Edge::TRUE || g == f => return self.or(f, h),
            _ if g == Edge::FALSE || g == !f => return self.and(!f, h),
            _ if h == Edge::FALSE || h == f => return self.and(f, g),
            _ if h == Edge::TRUE || h == !f => return self.or(!f, g),
            _ => {}
        }
        let negate = g.is_negated();
        let (g, h) = (g.regular(), h.negated_if(negate));
        let key = [f.0, g.0, h.0];
        let result = self.recall(key).unwrap_or_else(|| {
            let var = self.top(f).min(self.top(g)).min(self.top(h));
            let ((f0, f1), (g0, g1), (h0, h1)) =
                (self.cofactors(f, var), self.cofactors(g, var), self.cofactors(h, var));
            let (low, high) = (self.ite(f0, g0, h0), self.ite(f1, g1, h1));
            let result = self.node(var, low, high);
            self.remember(key, result)
        });
        result.negated_if(negate)
    }

    fn fresh_tag(&mut self) -> u32 {
        self.last_tag -= 1;
        self.last_tag
    }

    pub fn quantifier(&mut self, vars: &[Var]) -> Quantifier {
        let mut members = BitVec::repeat(false, vars.iter().max().map_or(0, |last| last.index() + 1));
        vars.iter().for_each(|var| members.set(var.index(), true));
        Quantifier { tag: self.fresh_tag(), members }
    }

    /// ∃vars. f ∧ g
    pub fn and_exists(&mut self, f: Edge, g: Edge, vars: &Quantifier) -> Edge {
        let (f, g) = (if f == g { Edge::TRUE } else { f.min(g) }, f.max(g));
        if f == Edge::FALSE || f == !g {
            return Edge::FALSE;
        }
        let var = self.top(f).min(self.top(g));
        if var as usize >= vars.members.len() {
            return self.and(f, g);
        }
        let key = [f.0, g.0, vars.tag];
        self.recall(key).unwrap_or_else(|| {
            let ((f0, f1), (g0, g1)) = (self.cofactors(f, var), self.cofactors(g, var));
            let (low, quantified) = (self.and_exists(f0, g0, vars), vars.members[var as usize]);
            let result = if quantified && low == Edge::TRUE {
                low
            } else {
                let high = self.and_exists(f1, g1, vars);
                if quantified { self.or(low, high) } else { self.node(var, low, high) }
            };
            self.remember(key, result)
        })
    }

    pub fn substitution(&mut self, pairs: impl IntoIterator<Item = (Var, Edge)>) -> Substitution {
        let mut functions = Vec::new();
        for (var, function) in pairs {
            functions.resize(functions.len().max(var.index() + 1), None);
            functions[var.index()] = Some(function);
        }
        Substitution { tag: self.fresh_tag(), functions }
    }

    /// Replaces all variables of the substitution at once.
    pub fn compose(&mut self, f: Edge, substitution: &Substitution) -> Edge {
        let var = self.top(f);
        let Some(&function) = substitution.functions.get(var as usize) else { return f };
        let key = [f.regular().0, 0, substitution.tag];
        let result = self.recall(key).unwrap_or_else(|| {
            let (f0, f1) = self.cofactors(f.regular(), var);
            let result = match function {
                Some(Edge::FALSE) => self.compose(f0, substitution),
                Some(Edge::TRUE) => self.compose(f1, substitution),
                _ => {
                    let (low, high) = (self.compose(f0, substitution), self.compose(f1, substitution));
                    match function {
                        Some(function) => self.ite(function, high, low),
                        None => self.branch(var, low, high),
                    }
                }
            };
            self.remember(key, result)
        });
        result.negated_if(f.is_negated())
    }

    /// A function that agrees with `f` on `care`, and has no variable that `f` lacks.
    pub fn simplify(&mut self, f: Edge, care: Edge) -> Edge {
        if f.is_const() || care.is_const() {
            return f;
        }
        if f.regular() == care.regular() {
            return Edge::FALSE.negated_if(f == care);
        }
        let key = [f.0, care.0, SIMPLIFY];
        self.recall(key).unwrap_or_else(|| {
            let var = self.top(f).min(self.top(care));
            let ((f0, f1), (c0, c1)) = (self.cofactors(f, var), self.cofactors(care, var));
            let result = if f0 == f1 {
                let either = self.or(c0, c1);
                self.simplify(f, either)
            } else if c0 == Edge::FALSE {
                self.simplify(f1, c1)
            } else if c1 == Edge::FALSE {
                self.simplify(f0, c0)
            } else {
                let (low, high) = (self.simplify(f0, c0), self.simplify(f1, c1));
                self.node(var, low, high)
            };
            self.remember(key, result)
        })
    }
}
