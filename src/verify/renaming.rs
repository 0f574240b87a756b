//! Queries that are the same up to renaming, such as those about the bits of a data path, are answered once.

use std::hash::BuildHasher;

use super::product::{Product, Query};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// A node's shape looks so many steps into the past.
const STEPS: usize = 3;
/// The most words in all the forms that are kept.
const ROOM: usize = 1 << 24;

/// A query and its cone, with the nodes numbered in the order of a search. Equal forms have the same fair runs, up to
/// the names of inputs. Shapes only guide the search, so a clash of hashes can cost time and no more.
#[derive(PartialEq, Eq, Hash)]
pub struct Form(Vec<u32>);

/// The forms of the queries that have no fair run.
pub struct Refuted<'a> {
    product: &'a Product,
    /// For each node, a hash of what lies behind it.
    shapes: Vec<u64>,
    /// How many queries have each shape.
    counts: Map<u64, usize>,
    forms: Set<Form>,
    words: usize,
}

fn hash(value: impl std::hash::Hash) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(value)
}

fn shape(shapes: &[u64], lit: Lit) -> u64 {
    hash((shapes[lit.index()], lit.is_negated()))
}

fn shapes(circuit: &Circuit) -> Vec<u64> {
    let mut shapes = vec![0; circuit.nodes().len()];
    for _ in 0..STEPS {
        run::spend(shapes.len() as u64);
        let before = shapes.clone();
        for (lit, node) in circuit.nodes() {
            shapes[lit.index()] = match node {
                Node::False => 1,
                Node::Input(_) => 2,
                Node::Latch { next, reset } => hash((3, shape(&before, next), reset)),
                Node::And(a, b) => {
                    let [a, b] = [a, b].map(|operand| shape(&shapes, operand));
                    hash((4, a.min(b), a.max(b)))
                }
            };
        }
    }
    shapes
}

impl<'a> Refuted<'a> {
    pub fn new(product: &'a Product, queries: &[&Query]) -> Refuted<'a> {
        let shapes = if queries.len() > 1 { shapes(&product.circuit) } else { Vec::new() };
        let mut refuted = Refuted { product, shapes, counts: Map::default(), forms: Set::default(), words: 0 };
        queries.iter().for_each(|query| *refuted.counts.entry(refuted.shape_of(query)).or_default() += 1);
        refuted
    }

    fn shape_of(&self, query: &Query) -> u64 {
        let known = query.lits().filter(|lit| lit.index() < self.shapes.len());
        known.map(|lit| shape(&self.shapes, lit)).fold(0, u64::wrapping_add)
    }

    /// `None` if no other query can have it.
    pub fn form(&self, query: &Query) -> Option<Form> {
        let is_worthwhile = self.counts[&self.shape_of(query)] > 1 && self.words < ROOM;
        is_worthwhile.then(|| Numbering::form(&self.product.circuit, &self.shapes, query, &self.product.own(query)))
    }

    pub fn contains(&self, form: &Form) -> bool {
        self.forms.contains(form)
    }

    pub fn insert(&mut self, form: Form) {
        self.words += form.0.len();
        self.forms.insert(form);
    }
}

struct Numbering<'a> {
    circuit: &'a Circuit,
    shapes: &'a [u64],
    numbers: Map<Lit, u32>,
    /// The nodes in the order of their numbers. The first `written` are in `words`.
    nodes: Vec<Lit>,
    written: usize,
    words: Vec<u32>,
}

impl Numbering<'_> {
    fn form(circuit: &Circuit, shapes: &[u64], query: &Query, own: &[Lit]) -> Form {
        let (numbers, nodes, words) = Default::default();
        let mut numbering = Numbering { circuit, shapes, numbers, nodes, written: 0, words };
        for lits in [&query.finally[..], own, &query.often, &query.always] {
            numbering.write_list(lits);
        }
        run::spend(2 * numbering.nodes.len() as u64);
        Form(numbering.words)
    }

    /// The literals that read known nodes go first, so an assumption about this query's bit has a place of its own.
    fn write_list(&mut self, lits: &[Lit]) {
        let mut lits = lits.to_vec();
        lits.sort_by_cached_key(|lit| (shape(self.shapes, *lit), self.known_near(*lit, 4)));
        self.words.push(lits.len() as u32);
        for lit in lits {
            self.write(lit);
            while let Some(&lit) = self.nodes.get(self.written) {
                self.written += 1;
                self.write_node(lit);
            }
        }
    }

    /// A hash of the numbers that the nodes at most `depth` behind `lit` have already; 0 for none.
    fn known_near(&self, lit: Lit, depth: usize) -> u64 {
        match (self.numbers.get(&lit.positive()), self.circuit.node(lit)) {
            (Some(number), _) => hash(number + 1),
            (None, Node::And(a, b)) if depth > 0 => {
                self.known_near(a, depth - 1).wrapping_add(self.known_near(b, depth - 1))
            }
            (None, Node::Latch { next, .. }) if depth > 0 => self.known_near(next, depth - 1),
            _ => 0,
        }
    }

    fn write(&mut self, lit: Lit) {
        let fresh = self.nodes.len() as u32;
        let number = *self.numbers.entry(lit.positive()).or_insert(fresh);
        self.nodes.extend((number == fresh).then_some(lit.positive()));
        self.words.push(2 * number + u32::from(lit.is_negated()));
    }

    fn write_node(&mut self, lit: Lit) {
        match self.circuit.node(lit) {
            Node::False => self.words.push(0),
            Node::Input(_) => self.words.push(1),
            Node::Latch { next, reset } => {
                self.words.push(2 + u32::from(reset));
                self.write(next);
            }
            Node::And(a, b) => {
                let rank = |lit: Lit| (shape(self.shapes, lit), self.numbers.get(&lit.positive()).copied());
                let operands = if rank(b) < rank(a) { [b, a] } else { [a, b] };
                self.words.push(4);
                operands.into_iter().for_each(|operand| self.write(operand));
            }
        }
    }
}
