//! Explicit control and symbolic data, for links and buffers that move words about and compute only parities.
//!
//! In a state, each latch is a constant or a sum of variables modulo 2: all that is known of data is its linear equations
//! (`sums`). A step is taken apart into cases until that is true of the next state too (`step`). So only
//! control multiplies the states of the `graph`, and a word of 32 bits needs no more than one bit does.

mod graph;
mod step;
mod sums;
mod term;

use self::graph::Graph;
use super::cone::Extract;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Progress, Prover};
use crate::circuit::{Lit, Node};
use crate::collections::Map;

/// The most cases in the graph for one query.
const MOST_CASES: usize = 1 << 16;
/// From so many queries on, one graph for all is tried once that of one has served.
const MANY_QUERIES: usize = 4;

pub struct Control<'a> {
    product: &'a Product,
    alone: Progress<'a, Graph>,
    /// For each query in it, its place.
    together: Option<(Graph, Map<*const Query, usize>)>,
}

impl<'a> Control<'a> {
    pub fn new(product: &'a Product) -> Control<'a> {
        Control { product, alone: Progress::default(), together: None }
    }

    /// Guesses would multiply the states, so the queries that have their own stay out.
    fn graph_for_all(&self, most_cases: usize) -> (Graph, Map<*const Query, usize>) {
        let Product { circuit, queries, shared, signals, .. } = self.product;
        let is_guess = |lit: &Lit| matches!(circuit.node(*lit), Node::Input(signal) if signal.index() >= *signals);
        let has_no_guess = |query: &&Query| !circuit.leaves(self.product.own(query)).iter().any(is_guess);
        let queries: Vec<&Query> = queries.iter().filter(has_no_guess).collect();
        let places = queries.iter().map(|query| std::ptr::from_ref(*query)).zip(0..).collect();
        (graph(self.product, shared, &queries, most_cases), places)
    }
}

/// The graph of the runs that meet `conditions`. A query's other `always` conditions get a latch.
fn graph(product: &Product, conditions: &[Lit], queries: &[&Query], most_cases: usize) -> Graph {
    let roots = queries.iter().flat_map(|query| query.lits()).chain(conditions.iter().copied());
    let extract = Extract::new(&product.circuit, roots, &Map::default());
    let mut circuit = extract.circuit.clone();
    let copies = |lits: &[Lit]| lits.iter().map(|lit| extract.of(*lit)).collect::<Vec<_>>();
    let mut goal = |query: &&Query| {
        let own = if conditions.len() == query.always.len() { Vec::new() } else { product.own(query) };
        let allowed = circuit.all(copies(&own));
        let is_spoilt = circuit.so_far(!allowed);
        (circuit.all(copies(&query.finally).into_iter().chain([!is_spoilt])), copies(&query.often))
    };
    let goals = queries.iter().map(&mut goal).collect();
    Graph::new(circuit, copies(conditions), goals, most_cases)
}

impl<'a> Prover<'a> for Control<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        if let Some((graph, places)) = &mut self.together
            && let Some(place) = places.get(&std::ptr::from_ref(query))
            && graph.refutes(*place)
        {
            return Outcome::NoRun;
        }
        let alone = self.alone.on(query, lemmas, || graph(self.product, &query.always, &[query], MOST_CASES));
        if !alone.refutes(0) {
            return Outcome::Pass;
        }
        let most_cases = 8 * alone.cases() + 256;
        if self.together.is_none() && self.product.queries.len() >= MANY_QUERIES {
            self.together = Some(self.graph_for_all(most_cases));
        }
        Outcome::NoRun
    }

    fn lead(&self) -> u64 {
        if self.together.as_ref().is_some_and(|(graph, _)| graph.is_growing()) { LEAD } else { 1 }
    }
}
