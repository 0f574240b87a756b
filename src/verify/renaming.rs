//! Queries that are the same up to renaming are answered once: those about the bits of a data path, or the members of
//! a ring.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use super::product::{Product, Query};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// A node's shape looks so many steps into the past.
const STEPS: usize = 3;
/// Operands of one shape are told apart by the numbered nodes at most this far behind them.
const NEAR: usize = 3;
/// After so many arbitrary choices, operands that look alike are numbered all at once.
const CHOICES: usize = 40;
/// A few choices show whether one decides many. If a list is still this long, the rest of them would not get through it.
const FEW_CHOICES: usize = 3;
const LONG_TIE: usize = 4 * CHOICES;
/// The most words in all the forms that are kept.
const ROOM: usize = 1 << 24;
/// Once so many forms of one shape have been new, and few have recurred, no more are made.
const PATIENCE: usize = 6;

/// A query and its cone, with the nodes numbered by a search and each tree of gates as one conjunction. Equal forms
/// have the same fair runs, up to the names of inputs. Hashes only guide the search, so a clash costs time and no more.
#[derive(PartialEq, Eq, Hash)]
pub struct Form(Vec<u32>);

/// The forms of the queries that have no fair run.
pub struct Refuted<'a> {
    product: &'a Product,
    /// For each node, a hash of what lies behind it.
    shapes: Vec<u64>,
    /// By the shape of a query.
    tallies: Map<u64, Tally>,
    forms: Set<Form>,
    words: usize,
    /// The thread's work when this began, and how much has gone into forms that were new.
    began: u64,
    wasted: u64,
}

#[derive(Default)]
struct Tally {
    queries: usize,
    new: usize,
    recurred: usize,
}

fn hash(value: impl std::hash::Hash) -> u64 {
    // Hashes are added up, so they must not be linear.
    let hash = rustc_hash::FxBuildHasher.hash_one(value);
    (hash ^ hash >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(27)
}

fn is_conjunction(circuit: &Circuit, lit: Lit) -> bool {
    !lit.is_negated() && matches!(circuit.node(lit), Node::And(..))
}

fn shape(shapes: &[u64], lit: Lit) -> u64 {
    hash((shapes[lit.index()], lit.is_negated()))
}

/// That of a conjunction is a sum, so it does not depend on the grouping.
fn shapes(circuit: &Circuit) -> Vec<u64> {
    let mut shapes = vec![0; circuit.nodes().len()];
    for _ in 0..STEPS {
        run::spend(shapes.len() as u64);
        let before = shapes.clone();
        for (lit, node) in circuit.nodes() {
            let part = |lit: Lit| if is_conjunction(circuit, lit) { shapes[lit.index()] } else { shape(&shapes, lit) };
            shapes[lit.index()] = match node {
                Node::False => 1,
                Node::Input(_) => 2,
                Node::Latch { next, reset } => hash((shape(&before, next), reset)),
                Node::And(a, b) => part(a).wrapping_add(part(b)),
            };
        }
    }
    shapes
}

impl<'a> Refuted<'a> {
    pub fn new(product: &'a Product, queries: &[&Query]) -> Refuted<'a> {
        let shapes = if queries.len() > 1 { shapes(&product.circuit) } else { Vec::new() };
        let (tallies, forms, words, wasted) = Default::default();
        let mut refuted = Refuted { product, shapes, tallies, forms, words, began: run::spent(), wasted };
        queries.iter().for_each(|query| refuted.tally(query).queries += 1);
        refuted
    }

    fn tally(&mut self, query: &Query) -> &mut Tally {
        let known = query.lits().filter(|lit| lit.index() < self.shapes.len());
        self.tallies.entry(known.map(|lit| shape(&self.shapes, lit)).fold(0, u64::wrapping_add)).or_default()
    }

    /// `None` if no other query is likely to have it.
    pub fn form(&mut self, query: &Query) -> Option<Form> {
        let Tally { queries, new, recurred } = *self.tally(query);
        // Where a proof costs less than a form, new forms get only a small part of the work.
        let before = run::spent();
        let is_dear = recurred == 0 && 8 * self.wasted > before - self.began;
        if queries == 1 || is_dear || new > PATIENCE + recurred || self.words > ROOM {
            return None;
        }
        let lists = [query.finally.clone(), self.product.own(query), query.often.clone(), query.always.clone()];
        let fuel = 100 * self.shapes.len() as u64;
        let form = run::with_fuel(fuel, || Numbering::form(&self.product.circuit, &self.shapes, lists));
        let has_recurred = form.as_ref().is_some_and(|form| self.contains(form));
        self.wasted += if has_recurred { 0 } else { run::spent() - before };
        let tally = self.tally(query);
        *if has_recurred { &mut tally.recurred } else { &mut tally.new } += 1;
        form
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
    /// The nodes in the order of their numbers, each with its operands.
    nodes: Vec<(Lit, Vec<Lit>)>,
    /// Lists of operands that have no numbers yet, and those of them that could not be told apart.
    fresh: VecDeque<Vec<Lit>>,
    tied: Vec<Vec<Lit>>,
}

impl Numbering<'_> {
    fn form(circuit: &Circuit, shapes: &[u64], lists: [Vec<Lit>; 4]) -> Form {
        let (numbers, nodes, tied) = Default::default();
        let mut numbering = Numbering { circuit, shapes, numbers, nodes, fresh: lists.clone().into(), tied };
        numbering.number_all();
        let mut words = Vec::new();
        let mut write = |kind: u32, lits: &[Lit]| {
            let start = words.len() + 2;
            words.extend([kind, lits.len() as u32]);
            words.extend(lits.iter().map(|lit| 2 * numbering.numbers[&lit.positive()] + u32::from(lit.is_negated())));
            words[start..].sort_unstable();
        };
        lists.iter().for_each(|list| write(0, list));
        for (lit, operands) in &numbering.nodes {
            let kind = match circuit.node(*lit) {
                Node::False => 1,
                Node::Input(_) => 2,
                Node::Latch { reset, .. } => 3 + u32::from(reset),
                Node::And(..) => 5,
            };
            write(kind, operands);
        }
        Form(words)
    }

    /// Choices are put off for as long as structure decides anything, since that may decide them too.
    fn number_all(&mut self) {
        let mut choices = 0;
        loop {
            let known = self.nodes.len();
            while let Some(lits) = self.fresh.pop_front() {
                self.number_distinct(lits);
            }
            if self.tied.is_empty() {
                return;
            }
            self.fresh.extend(self.tied.drain(..));
            if self.nodes.len() == known {
                choices += 1;
                let is_hopeless = choices > FEW_CHOICES && self.fresh.iter().any(|tied| tied.len() > LONG_TIE);
                let chosen = if choices > CHOICES || is_hopeless { self.fresh.iter().flatten().count() } else { 1 };
                let chosen: Vec<Lit> = self.fresh.iter().flatten().take(chosen).copied().collect();
                chosen.into_iter().for_each(|lit| self.number(lit));
            }
        }
    }

    fn number_distinct(&mut self, mut lits: Vec<Lit>) {
        lits.retain(|lit| !self.numbers.contains_key(&lit.positive()));
        lits.sort_by_key(|lit| shape(self.shapes, *lit));
        run::spend(2 + lits.len() as u64);
        let (shapes, mut tied) = (self.shapes, Vec::new());
        for alike in lits.chunk_by(|a, b| shape(shapes, *a) == shape(shapes, *b)) {
            let context = |lit: &Lit| if alike.len() > 1 { self.known_near(*lit, NEAR) } else { 0 };
            let mut keyed: Vec<(u64, Lit)> = alike.iter().map(|lit| (context(lit), *lit)).collect();
            keyed.sort_unstable();
            for group in keyed.chunk_by(|a, b| a.0 == b.0) {
                if let [(_, only)] = group { self.number(*only) } else { tied.extend(group.iter().map(|it| it.1)) }
            }
        }
        self.tied.extend((!tied.is_empty()).then_some(tied));
    }

    /// A hash of the numbers that the nodes behind `lit` have already; 0 for none.
    fn known_near(&self, lit: Lit, depth: usize) -> u64 {
        run::spend(1);
        if let Some(number) = self.numbers.get(&lit.positive()) {
            return hash((number + 1, lit.is_negated()));
        }
        let operands = if depth > 0 { self.operands(lit) } else { Vec::new() };
        operands.into_iter().map(|operand| self.known_near(operand, depth - 1)).fold(0, u64::wrapping_add)
    }

    fn number(&mut self, lit: Lit) {
        if !self.numbers.contains_key(&lit.positive()) {
            let operands = self.operands(lit);
            self.numbers.insert(lit.positive(), self.nodes.len() as u32);
            self.nodes.push((lit.positive(), operands.clone()));
            self.fresh.push_back(operands);
        }
    }

    /// A latch's next value, or all the conjuncts of a gate.
    fn operands(&self, lit: Lit) -> Vec<Lit> {
        let mut conjuncts = match self.circuit.node(lit) {
            Node::False | Node::Input(_) => return Vec::new(),
            Node::Latch { next, .. } => return vec![next],
            Node::And(..) => self.circuit.conjuncts(lit.positive(), |_| true),
        };
        conjuncts.sort_unstable();
        conjuncts.dedup();
        conjuncts
    }
}
