//! No one method suits every circuit, so several take turns. They differ in the invariant that confines their search.

use std::rc::Rc;

use super::invariant::{Confinement, Exploration};
use super::model::{Model, Part};
use super::preimage::Steps;
use super::product::{Product, Query};
use super::search::Search;
use super::tuning::{Scope, Tuning};
use super::witness;
use crate::circuit::Lit;
use crate::collections::{Map, Set};
use crate::ltl::Lasso;
use crate::run;

/// A method that is making progress may use up to this many times the fuel of another.
const LEAD: u64 = 24;
/// Clocks that take longer to explore are left unexplored.
const CLOCK_FUEL: u64 = 1 << 22;

/// The inputs of a fair run for the first query that has one.
pub fn fair_run(product: &Product, tuning: Tuning) -> Option<Lasso> {
    let queries = &product.queries;
    let shares: Vec<&[Query]> =
        queries.chunks(queries.len().div_ceil(run::cores()).max(tuning.queries_per_core)).collect();
    run::parallel_map(&shares, |share| take_turns(product, share, tuning)).into_iter().flatten().next()
}

/// The method that has had the least fuel goes next, and each turn is longer than the last.
fn take_turns<'a>(product: &'a Product, mut open: &'a [Query], tuning: Tuning) -> Option<Lasso> {
    let mut methods: Vec<Option<Method>> = tuning.scopes.iter().map(|_| None).collect();
    while !open.is_empty() {
        let turn =
            (0..methods.len()).min_by_key(|turn| methods[*turn].as_ref().map(Method::debt)).expect("there is a scope");
        let method = methods[turn].get_or_insert_with(|| Method::new(product, tuning.scopes[turn], tuning));
        let fuel = tuning.first_turn + method.spent / 2;
        (method.spent, method.answered) = (method.spent + fuel, 0);
        let found = run::with_fuel(fuel, || {
            while let [query, rest @ ..] = open {
                if let Some(search) = method.answer(query) {
                    return Some(search);
                }
                (open, method.answered) = (rest, method.answered + 1);
            }
            None
        });
        if let Some(search) = found.flatten() {
            let runs = search.runs(&mut method.model);
            return Some(witness::inputs(&product.circuit, &open[0], &runs));
        }
    }
    None
}

struct Method<'a> {
    product: &'a Product,
    model: Model<'a>,
    scope: Scope,
    spent: u64,
    /// How many queries it answered in its last turn.
    answered: u64,
    /// The latches that are explored, in ascending order.
    explored: Vec<Lit>,
    /// The conditions on steps that all queries have.
    shared: Vec<Lit>,
    /// What has been explored, by its latches.
    confinements: Map<Vec<Lit>, Rc<Confinement>>,
    /// The exploration or search that the last turn ended in, with its latches or query.
    exploration: Option<(Vec<Lit>, Exploration)>,
    search: Option<(&'a Query, Search)>,
}

impl<'a> Method<'a> {
    fn new(product: &'a Product, scope: Scope, tuning: Tuning) -> Method<'a> {
        let Product { circuit, queries, .. } = product;
        let mut shared = queries[0].always.clone();
        for query in queries {
            let its: Set<&Lit> = query.always.iter().collect();
            shared.retain(|lit| its.contains(lit));
        }
        let model = Model::new(product, tuning);
        let mut explored = model.clocks.clone();
        if scope == Scope::Clocks {
            model.manager.expect_small_steps();
        } else {
            let roots =
                circuit.outputs.iter().map(|(_, lit)| *lit).chain(shared.iter().copied()).chain(product.delays());
            circuit.cone(roots, |_| true).into_iter().for_each(|lit| explored.set(lit.index(), true));
        }
        let explored = circuit.latches().map(|(latch, ..)| latch).filter(|latch| explored[latch.index()]).collect();
        let (confinements, exploration, search) = Default::default();
        Method { product, model, scope, spent: 0, answered: 0, explored, shared, confinements, exploration, search }
    }

    /// Its fuel so far, discounted if it has just answered queries or is going round the clocks.
    fn debt(&self) -> u64 {
        let is_in_step = self.search.as_ref().is_some_and(|(_, search)| search.is_anchored());
        self.spent / if is_in_step { LEAD } else { LEAD.min(1 + self.answered) }
    }

    /// The finished search if the query has a fair run.
    fn answer(&mut self, query: &'a Query) -> Option<Search> {
        if self.search.as_ref().is_none_or(|(its, _)| !std::ptr::eq(*its, query)) {
            self.search = None;
            let own: Vec<Lit> = query.always.iter().copied().filter(|lit| !self.shared.contains(lit)).collect();
            let confinement = self.confinement(query);
            self.search = Some((query, Search::new(&mut self.model, query, &own, &confinement)));
        }
        let is_found = self.search.as_mut()?.1.finds_run(&mut self.model);
        self.search.take().filter(|_| is_found).map(|(_, search)| search)
    }

    /// The steps that meet the shared conditions, from reachable values of the explored latches that the query reads.
    fn confinement(&mut self, query: &Query) -> Rc<Confinement> {
        let (circuit, model) = (&self.product.circuit, &mut self.model);
        let mut latches = circuit.cone(query.lits(), |_| true);
        latches.retain(|lit| self.explored.binary_search(lit).is_ok());
        // One exploration of everything is cheaper than many of most of it.
        if self.scope == Scope::System && 2 * latches.len() > self.explored.len() {
            latches.clone_from(&self.explored);
        }
        if let Some(confinement) = self.confinements.get(&latches) {
            return confinement.clone();
        }
        let shared = Steps { parts: model.conjunction(&self.shared), ..Steps::default() };
        let conditions = if self.scope == Scope::System { &shared.parts[..] } else { &[] };
        self.exploration.take_if(|(its, _)| *its != latches);
        let start = || (latches.clone(), Exploration::new(model, &latches, conditions));
        let (_, exploration) = self.exploration.get_or_insert_with(start);
        let confinement = match self.scope {
            Scope::System => exploration.of_system(model, &shared),
            Scope::Clocks => run::with_fuel(CLOCK_FUEL, || exploration.of_clocks(model, &shared))
                .unwrap_or_else(|| Confinement::to(shared.meeting(vec![Part::new(model.manager.constant(true))]))),
        };
        self.exploration = None;
        self.confinements.entry(latches).or_insert(Rc::new(confinement)).clone()
    }
}
