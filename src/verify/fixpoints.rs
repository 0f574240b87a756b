//! The method of BDDs: a backward `search`, confined by an `invariant` that a forward search has found.

use std::rc::Rc;

use super::invariant::{Confinement, Exploration};
use super::model::{Model, Part};
use super::preimage::Steps;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Prover};
use super::search::Search;
use super::tuning::Tuning;
use super::{orbit, witness};
use crate::circuit::Lit;
use crate::collections::Map;
use crate::ltl::Lasso;
use crate::run;

/// Clocks that take longer to explore are left unexplored.
const CLOCK_FUEL: u64 = 1 << 22;

/// The latches whose reachable values confine a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Those that no input influences. It suits wide designs with many local guarantees.
    Clocks,
    /// Those of the system and the assumptions too. It suits strategies that make sense only where they are reached.
    System,
}

pub struct Fixpoints<'a> {
    product: &'a Product,
    model: Model<'a>,
    scope: Scope,
    /// The latches that are explored, in ascending order.
    explored: Vec<Lit>,
    /// What has been explored, by its latches.
    confinements: Map<Vec<Lit>, Rc<Confinement>>,
    /// The exploration or search that the last turn ended in, with its latches or query.
    exploration: Option<(Vec<Lit>, Exploration)>,
    search: Option<(&'a Query, Search)>,
}

impl<'a> Prover<'a> for Fixpoints<'a> {
    fn decide(&mut self, query: &'a Query, _: &mut Lemmas) -> Outcome {
        self.search.take_if(|(its, _)| !std::ptr::eq(*its, query));
        if self.search.is_none() {
            let confinement = self.confinement(query);
            self.search = Some((query, Search::new(&mut self.model, query, &self.product.own(query), &confinement)));
        }
        if self.search.as_mut().is_some_and(|(_, search)| search.finds_run(&mut self.model)) {
            return Outcome::Run;
        }
        self.search = None;
        Outcome::NoRun
    }

    fn run(&mut self) -> Lasso {
        let (query, search) = self.search.take().expect("a run was found");
        witness::inputs(&self.product.circuit, query, &search.runs(&mut self.model))
    }

    fn lead(&self) -> u64 {
        if self.search.as_ref().is_some_and(|(_, search)| search.is_anchored()) { LEAD / 6 } else { 1 }
    }
}

impl<'a> Fixpoints<'a> {
    pub fn new(product: &'a Product, scope: Scope, tuning: Tuning) -> Fixpoints<'a> {
        let Product { circuit, shared, .. } = product;
        let model = Model::new(product, tuning);
        let mut explored = model.clocks.clone();
        if scope == Scope::Clocks {
            model.manager.expect_small_steps();
        } else {
            let roots =
                circuit.outputs.iter().map(|(_, lit)| *lit).chain(shared.iter().copied()).chain(product.delays());
            circuit.cone(roots, |_| true).into_iter().for_each(|lit| explored.set(lit.index(), true));
        }
        let is_explored = |latch: &Lit| explored[latch.index()] && model.encoding.get(*latch).is_some();
        let explored = circuit.latches().map(|(latch, ..)| latch).filter(is_explored).collect();
        let (confinements, exploration, search) = Default::default();
        Fixpoints { product, model, scope, explored, confinements, exploration, search }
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
        let shared = Steps { parts: model.conjunction(&self.product.shared), ..Steps::default() };
        let confinement = match self.scope {
            Scope::System => {
                self.exploration.take_if(|(its, _)| *its != latches);
                let start = || (latches.clone(), Exploration::new(model, &latches, &shared.parts));
                self.exploration.get_or_insert_with(start).1.of_system(model, &shared)
            }
            Scope::Clocks => run::with_fuel(CLOCK_FUEL, || orbit::confinement(model, &latches, &shared))
                .unwrap_or_else(|| Confinement::to(shared.meeting(vec![Part::new(model.manager.constant(true))]))),
        };
        self.exploration = None;
        self.confinements.entry(latches).or_insert(Rc::new(confinement)).clone()
    }
}
