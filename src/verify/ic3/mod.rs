//! IC3 (Bradley), on the safety property that k-liveness makes of a query.
//!
//! `rounds` builds that property, `search` blocks the states that lead to its violation, `frames` holds the lemmas, and
//! `step` asks the solver. The invariants that a proof finds serve all later queries.

mod frames;
mod rounds;
mod search;
mod step;

use bitvec::vec::BitVec;

use self::rounds::Rounds;
use self::search::Search;
use super::cone::Cone;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Progress, Prover};
use super::random::is_fair;
use crate::circuit::{Lit, Simulation};
use crate::collections::Map;
use crate::ltl::Lasso;

pub struct Ic3<'a> {
    product: &'a Product,
    progress: Progress<'a, Proof>,
    found: Option<Lasso>,
}

struct Proof {
    cone: Cone,
    /// The cone's query, with the shared conditions.
    whole: Query,
    rounds: Rounds,
    search: Search,
    /// The inputs on a way to the present number of rounds.
    way: Option<Vec<BitVec>>,
}

impl<'a> Ic3<'a> {
    pub fn new(product: &'a Product) -> Ic3<'a> {
        Ic3 { product, progress: Progress::default(), found: None }
    }
}

impl<'a> Prover<'a> for Ic3<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let proof = self.progress.on(query, lemmas, || Proof::new(Cone::new(self.product, query, lemmas)));
        loop {
            if proof.way.is_none() {
                proof.way = proof.search.way_to(proof.rounds.bad());
            }
            let Some(way) = &proof.way else {
                lemmas.clauses.extend(proof.invariants());
                return Outcome::NoRun;
            };
            self.found = proof.closed(way);
            if self.found.is_some() {
                return Outcome::Run;
            }
            proof.rounds.ask_for_more(proof.search.circuit());
            proof.way = None;
        }
    }

    fn run(&mut self) -> Lasso {
        self.found.take().expect("a run was found")
    }
}

impl Proof {
    fn new(cone: Cone) -> Proof {
        let mut circuit = cone.circuit.clone();
        let rounds = Rounds::new(&mut circuit, &cone.query);
        let search = Search::new(circuit, &cone);
        let whole = Query { always: [&cone.shared[..], &cone.query.always].concat(), ..cone.query.clone() };
        Proof { cone, whole, rounds, search, way: None }
    }

    /// Those that it has found about the product's own latches.
    fn invariants(&self) -> impl Iterator<Item = Vec<Lit>> {
        let opposite = |lit: &Lit| Some(self.cone.origins.get(&lit.positive())?.negated_if(!lit.is_negated()));
        self.search.unreachable().filter_map(move |cube| cube.iter().map(opposite).collect())
    }

    /// A fair lasso that begins like `way`: it has a loop already, or its last inputs can be repeated or left low.
    fn closed(&self, way: &[BitVec]) -> Option<Lasso> {
        let (mut simulation, mut visits) = (Simulation::new(&self.cone.circuit), Map::default());
        let mut lassos = Vec::new();
        for step in 0..=way.len() {
            let earlier = *visits.entry(simulation.state().to_vec()).or_insert(step);
            if earlier < step {
                lassos = vec![Lasso { letters: way[..step].to_vec(), loop_start: earlier }];
            }
            let is_high = |index: usize| way.get(step).and_then(|letter| letter.get(index)).is_some_and(|bit| *bit);
            simulation.step(|signal| if is_high(signal.index()) { u64::MAX } else { 0 });
        }
        lassos.push(Lasso { letters: [way, &[BitVec::new()]].concat(), loop_start: way.len() });
        lassos.extend([way.len() - 1, way.len() / 2].map(|loop_start| Lasso { letters: way.to_vec(), loop_start }));
        let laps = |lasso: &Lasso| (2 * way.len() + 16).div_ceil(lasso.letters.len() - lasso.loop_start);
        lassos.into_iter().find(|lasso| is_fair(&self.cone.circuit, &self.whole, lasso, laps(lasso)))
    }
}
