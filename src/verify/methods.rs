//! No one method suits every circuit, so two take turns. They differ in the invariant that confines their search.
//!
//! One knows only the clocks, and touches no latch that the query does not lead to: it suits wide designs with many
//! local guarantees. The other explores the whole system first: it suits strategies that make sense only where reached.

use std::rc::Rc;

use bitvec::vec::BitVec;

use super::invariant::Exploration;
use super::model::{Model, Part};
use super::search::Search;
use super::tableau::{Product, Query};
use super::witness;
use crate::circuit::{Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Lasso;
use crate::run;
use crate::symbolic::clocks;

/// The fuel for a method's first turn.
const FIRST_TURN: u64 = 1 << 16;
/// A method that answered a query in its last turn may use this many times the fuel of the other.
const LEAD: u64 = 8;
/// Clocks that take longer to explore are left unexplored.
const CLOCK_FUEL: u64 = 1 << 22;

/// The first query that has a fair run, with the inputs of that run.
pub fn fair_run(product: &Product) -> Option<(usize, Lasso)> {
    let is_open = |index: &usize| product.queries[*index].lits().all(|lit| lit != Lit::FALSE);
    let mut open: Vec<usize> = (0..product.queries.len()).rev().filter(is_open).collect();
    let (mut methods, mut spent, mut has_answered) = ([None, None], [0; 2], [false; 2]);
    while !open.is_empty() {
        let share = |method: usize| spent[method] / if has_answered[method] { LEAD } else { 1 };
        let (turn, before) = (usize::from(share(1) < share(0)), open.len());
        let method = methods[turn].get_or_insert_with(|| Method::new(product, turn == 1));
        let fuel = FIRST_TURN + spent[turn] / 2;
        let found = run::with_fuel(fuel, || {
            while let Some(&index) = open.last() {
                if let Some(search) = method.answer(index) {
                    return Some((index, search));
                }
                open.pop();
            }
            None
        });
        if let Some((index, search)) = found.flatten() {
            let runs = search.runs(&mut method.model);
            return Some((index, witness::inputs(&product.circuit, &product.queries[index], &runs)));
        }
        (spent[turn], has_answered[turn]) = (spent[turn] + fuel, open.len() < before);
    }
    None
}

struct Method<'a> {
    product: &'a Product,
    model: Model<'a>,
    explores_system: bool,
    /// The nodes whose latches are explored.
    explored: BitVec,
    /// The conditions on steps that all queries have, and their parts once built.
    shared: Vec<Lit>,
    shared_parts: Option<Vec<Rc<Part>>>,
    explorations: Map<Vec<Lit>, Exploration>,
    /// By their latches.
    invariants: Map<Vec<Lit>, Rc<Part>>,
    /// The search that the last turn ended in, and its query.
    search: Option<(usize, Search)>,
}

impl<'a> Method<'a> {
    fn new(product: &'a Product, explores_system: bool) -> Method<'a> {
        let Product { circuit, queries, .. } = product;
        let mut shared = queries[0].always.clone();
        for query in queries {
            let its: Set<&Lit> = query.always.iter().collect();
            shared.retain(|lit| its.contains(lit));
        }
        let mut explored = clocks(circuit, |_| true);
        if explores_system {
            let roots = circuit.outputs.iter().map(|(_, lit)| *lit).chain(shared.iter().copied());
            circuit.cone(roots, |_| true).into_iter().for_each(|lit| explored.set(lit.index(), true));
        }
        let (shared_parts, explorations, invariants, search) = Default::default();
        let model = Model::new(product);
        Method { product, model, explores_system, explored, shared, shared_parts, explorations, invariants, search }
    }

    /// The finished search if the query has a fair run.
    fn answer(&mut self, index: usize) -> Option<Search> {
        if self.search.take_if(|(its, _)| *its != index).is_some() || self.search.is_none() {
            let query = &self.product.queries[index];
            let shared = self.shared_parts.get_or_insert_with(|| self.model.conjunction(&self.shared)).clone();
            let own: Vec<Lit> = query.always.iter().copied().filter(|lit| !self.shared.contains(lit)).collect();
            let always = [vec![self.invariant(query, &shared)], self.model.conjunction(&own), shared].concat();
            self.search = Some((index, Search::new(&mut self.model, query, always)));
        }
        let is_found = self.search.as_mut()?.1.finds_run(&mut self.model);
        self.search.take().filter(|_| is_found).map(|(_, search)| search)
    }

    /// The reachable values of the explored latches in the query's cone of influence.
    fn invariant(&mut self, query: &Query, shared: &[Rc<Part>]) -> Rc<Part> {
        let circuit = &self.product.circuit;
        let mut latches = circuit.cone(query.lits(), |_| true);
        latches.retain(|lit| self.explored[lit.index()] && matches!(circuit.node(*lit), Node::Latch { .. }));
        if let Some(invariant) = self.invariants.get(&latches) {
            return invariant.clone();
        }
        let conditions = if self.explores_system { shared } else { &[] };
        let exploration = self.explorations.entry(latches.clone());
        let exploration = exploration.or_insert_with(|| Exploration::new(&mut self.model, &latches, conditions));
        let fuel = if self.explores_system { u64::MAX } else { CLOCK_FUEL };
        let invariant = run::with_fuel(fuel, || exploration.finish());
        let invariant = invariant.unwrap_or_else(|| Part::new(self.model.manager.constant(true)));
        self.explorations.clear();
        self.invariants.entry(latches).or_insert(invariant).clone()
    }
}
