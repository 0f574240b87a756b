//! No one method suits every circuit, so they take turns, with more fuel in each round.

use std::rc::Rc;

use super::model::{Model, Part};
use super::search::Search;
use super::tableau::{Product, Query};
use super::witness;
use crate::bdd::{Bdd, Var};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Lasso;
use crate::run;
use crate::symbolic::{RelationalProduct, structural_order};

const FIRST_FUEL: u64 = 1 << 17;

/// The states that a backward search is confined to.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Scope {
    Everywhere,
    Reachable,
}

/// The first query that has a fair run, with the inputs of that run.
pub fn fair_run(product: &Product) -> Option<(usize, Lasso)> {
    let Product { circuit, queries, .. } = product;
    let roots: Vec<Lit> = queries.iter().flat_map(Query::lits).collect();
    let mut model = Model::new(circuit, structural_order(circuit, &roots, |_| true));
    let mut explorations = Map::default();
    let (mut scopes, mut fuel) = ([Scope::Everywhere, Scope::Reachable], FIRST_FUEL);
    for (index, query) in queries.iter().enumerate().filter(|(_, query)| query.lits().all(|lit| lit != Lit::FALSE)) {
        let runs = loop {
            let attempt = || {
                let invariant = (scopes[0] == Scope::Reachable).then(|| {
                    let cone = circuit.cone(query.lits(), |_| true);
                    let latches: Vec<Lit> =
                        cone.into_iter().filter(|lit| matches!(circuit.node(*lit), Node::Latch { .. })).collect();
                    let key = (latches, query.always.clone());
                    explorations
                        .entry(key)
                        .or_insert_with_key(|key| Exploration::new(&mut model, &key.0, &key.1))
                        .finish()
                });
                Search::new(&mut model, query, invariant).fair_runs()
            };
            if let Some(runs) = run::with_fuel(fuel, attempt) {
                break runs;
            }
            scopes.rotate_left(1);
            fuel += fuel / 2;
        };
        if let Some(runs) = runs {
            return Some((index, witness::inputs(&model, query, &runs)));
        }
    }
    None
}

/// A forward search, which goes on where it was stopped.
struct Exploration {
    image: RelationalProduct,
    reached: Bdd,
    frontier: Bdd,
}

impl Exploration {
    /// Explores the values of `latches` over steps that meet `conditions`. Other latches may have any value.
    fn new(model: &mut Model, latches: &[Lit], conditions: &[Lit]) -> Exploration {
        let mut state: Vec<Var> = latches.iter().map(|latch| model.encoding.var(*latch)).collect();
        state.sort_unstable();
        let mut parts: Vec<Bdd> = conditions.iter().map(|lit| model.function(*lit)).collect();
        parts.extend(state.iter().map(|var| Bdd::var(var.offset(1)).iff(&model.next(*var).bdd)));
        let definitions =
            model.definitions(parts.iter().flat_map(Bdd::support).chain(state.iter().map(|var| var.offset(1))));
        parts.splice(..0, definitions.iter().rev().map(|part| part.bdd.clone()));
        let kept: Set<Var> = state.iter().flat_map(|var| [*var, var.offset(1)]).collect();
        let local: Vec<Var> = parts.iter().flat_map(Bdd::support).filter(|var| !kept.contains(var)).collect();
        let image =
            RelationalProduct::new(parts, &state, &local, state.iter().map(|var| (var.offset(1), *var)).collect());
        let initial = Bdd::cube(state.iter().map(|var| (*var, model.is_initial_in(&Bdd::var(*var)))));
        Exploration { image, reached: initial.clone(), frontier: initial }
    }

    fn finish(&mut self) -> Rc<Part> {
        while !self.frontier.is_false() {
            let new = self.image.apply(&self.frontier).and_not(&self.reached);
            (self.reached, self.frontier) = (&self.reached | &new, new);
        }
        Part::new(self.reached.clone())
    }
}
