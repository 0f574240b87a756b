//! The graph itself, with structural hashing.

use std::ops::Not;

use bitvec::vec::BitVec;

use crate::collections::{Map, Set, fold_balanced};
use crate::ltl::Signal;
use crate::run;

/// As in AIGER: twice a node's index, plus one if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn constant(value: bool) -> Lit {
        Lit(value.into())
    }

    pub(super) fn of_node(index: usize) -> Lit {
        Lit(2 * index as u32)
    }

    /// The index of its node.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_const(self) -> bool {
        self.0 < 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Lit {
        Lit(self.0 & !1)
    }

    pub fn negated_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    False,
    Input(Signal),
    Latch {
        next: Lit,
        reset: bool,
    },
    /// Both operands are earlier nodes.
    And(Lit, Lit),
}

/// A sequential circuit whose ports are signals.
#[derive(Clone, Debug)]
pub struct Circuit {
    nodes: Vec<Node>,
    shared: Map<Node, Lit>,
    /// The latches that the idioms have built, by what they were built from.
    pub(super) idioms: Map<super::idioms::Idiom, Lit>,
    pub outputs: Vec<(Signal, Lit)>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit { nodes: vec![Node::False], shared: Map::default(), idioms: Map::default(), outputs: Vec::new() }
    }
}

impl Circuit {
    pub fn node(&self, lit: Lit) -> Node {
        self.nodes[lit.index()]
    }

    /// Every node with its positive literal, each gate after its operands.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (Lit, Node)> + ExactSizeIterator {
        self.nodes.iter().enumerate().map(|(index, node)| (Lit::of_node(index), *node))
    }

    pub fn inputs(&self) -> impl Iterator<Item = (Signal, Lit)> {
        self.nodes().filter_map(|(lit, node)| if let Node::Input(signal) = node { Some((signal, lit)) } else { None })
    }

    /// Each latch with its next-state function and reset value.
    pub fn latches(&self) -> impl Iterator<Item = (Lit, Lit, bool)> {
        self.nodes().filter_map(
            |(lit, node)| if let Node::Latch { next, reset } = node { Some((lit, next, reset)) } else { None },
        )
    }

    pub fn gate_count(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node, Node::And(..))).count()
    }

    /// Latches plus gates.
    pub fn size(&self) -> usize {
        self.gate_count() + self.latches().count()
    }

    pub fn output(&self, signal: Signal) -> Option<Lit> {
        self.outputs.iter().find(|(its, _)| *its == signal).map(|(_, lit)| *lit)
    }

    fn push(&mut self, node: Node) -> Lit {
        run::spend(2);
        self.nodes.push(node);
        Lit::of_node(self.nodes.len() - 1)
    }

    fn share(&mut self, node: Node) -> Lit {
        self.shared.get(&node).copied().unwrap_or_else(|| {
            let lit = self.push(node);
            self.shared.insert(node, lit);
            lit
        })
    }

    /// The input for `signal`, added if it is new.
    pub fn input(&mut self, signal: Signal) -> Lit {
        self.share(Node::Input(signal))
    }

    /// A new latch. It keeps its value until [`Circuit::set_next`] says otherwise.
    pub fn latch(&mut self, reset: bool) -> Lit {
        self.push(Node::Latch { next: Lit::of_node(self.nodes.len()), reset })
    }

    pub fn set_next(&mut self, latch: Lit, function: Lit) {
        let Node::Latch { next, .. } = &mut self.nodes[latch.index()] else { panic!("{latch:?} is no latch") };
        *next = function.negated_if(latch.is_negated());
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::FALSE, _) => Lit::FALSE,
            (Lit::TRUE, other) => other,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            (low, high) => self.share(Node::And(low, high)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (x, y) = (a.min(b).positive(), a.max(b).positive());
        self.ite(x, !y, y).negated_if(a.is_negated() != b.is_negated())
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            _ => {
                let (high, low) = (self.and(condition, then), self.and(!condition, otherwise));
                self.or(high, low)
            }
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        fold_balanced(parts, |a, b| self.and(a, b)).unwrap_or(Lit::TRUE)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(parts.into_iter().map(Lit::not))
    }

    /// The nodes that `roots` depend on, as positive literals in ascending order, without the constant.
    /// The search goes on past a latch only if `through` holds for it.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>, through: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let (mut stack, mut found): (Vec<Lit>, _) = (roots.into_iter().collect(), Vec::new());
        // A bit for each node would make a small cone cost as much as the circuit is large.
        let (mut few, mut many) = (Set::default(), BitVec::<usize>::new());
        while let Some(lit) = stack.pop() {
            if many.is_empty() && found.len() >= self.nodes.len() / 1024 {
                many.resize(self.nodes.len(), false);
                found.iter().for_each(|lit: &Lit| many.set(lit.index(), true));
            }
            let is_new = if many.is_empty() { few.insert(lit.index()) } else { !many.replace(lit.index(), true) };
            if lit.is_const() || !is_new {
                continue;
            }
            run::spend(1);
            found.push(lit.positive());
            match self.node(lit) {
                Node::And(a, b) => stack.extend([a, b]),
                Node::Latch { next, .. } if through(lit.positive()) => stack.push(next),
                _ => {}
            }
        }
        if !many.is_empty() {
            return many.iter_ones().filter(|index| *index > 0).map(Lit::of_node).collect();
        }
        found.sort_unstable();
        found
    }

    /// The inputs and latches that `roots` read within one step.
    pub fn leaves(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let mut cone = self.cone(roots, |_| false);
        cone.retain(|lit| !matches!(self.node(*lit), Node::And(..)));
        cone
    }

    /// The signals that `roots` depend on, now or through latches.
    pub fn signals_behind(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Signal> {
        let signal = |lit: Lit| if let Node::Input(signal) = self.node(lit) { Some(signal) } else { None };
        self.cone(roots, |_| true).into_iter().filter_map(signal).collect()
    }

    /// Whether no output reads an input of the same step.
    pub fn is_moore(&self) -> bool {
        let leaves = self.leaves(self.outputs.iter().map(|(_, lit)| *lit));
        leaves.iter().all(|leaf| !matches!(self.node(*leaf), Node::Input(_)))
    }
}
