//! No one method suits every circuit, so several take turns. Turns are counted in work, so the answer never varies.

use super::bounded::Bounded;
use super::fixpoints::{Fixpoints, Scope};
use super::ic3::Ic3;
use super::induction::Induction;
use super::product::{Product, Query};
use super::prover::{Lemmas, Outcome, Prover};
use super::random::Random;
use super::renaming::{Form, Refuted};
use super::tuning::Tuning;
use crate::ltl::Lasso;
use crate::run;

/// A method that is making progress may use up to this many times its share.
const LEAD: u64 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Random,
    Fixpoints(Scope),
    Induction,
    Ic3,
    Bounded,
}

impl Method {
    /// In the order of their first turns.
    pub const ALL: &[Method] = &[
        Method::Random,
        Method::Fixpoints(Scope::Clocks),
        Method::Fixpoints(Scope::System),
        Method::Ic3,
        Method::Induction,
        Method::Bounded,
    ];

    /// Its share of the work, in sixteenths of a turn.
    fn share(self) -> u64 {
        match self {
            Method::Random => 2,
            Method::Fixpoints(_) => 16,
            Method::Induction => 6,
            Method::Ic3 => 24,
            Method::Bounded => 4,
        }
    }

    fn prover<'a>(self, product: &'a Product, tuning: Tuning) -> Box<dyn Prover<'a> + 'a> {
        match self {
            Method::Random => Box::new(Random::new(product)),
            Method::Fixpoints(scope) => Box::new(Fixpoints::new(product, scope, tuning)),
            Method::Induction => Box::new(Induction::new(product)),
            Method::Ic3 => Box::new(Ic3::new(product)),
            Method::Bounded => Box::new(Bounded::new(product)),
        }
    }
}

/// The inputs of a fair run, if some query has one.
pub fn fair_run(product: &Product, tuning: Tuning) -> Option<Lasso> {
    let queries: Vec<&Query> = product.queries.iter().collect();
    let shares: Vec<&[&Query]> =
        queries.chunks(queries.len().div_ceil(run::cores()).max(tuning.queries_per_core)).collect();
    run::parallel_map(&shares, |share| take_turns(product, share, tuning)).into_iter().flatten().next()
}

/// The queries that have no answer yet.
struct Agenda<'a> {
    open: &'a [&'a Query],
    refuted: Refuted<'a>,
    /// That of the first open query, if it has been asked for.
    form: Option<Option<Form>>,
}

impl<'a> Agenda<'a> {
    /// The first open query that is not a refuted one with other names.
    fn first(&mut self) -> Option<&'a Query> {
        loop {
            let query = self.open.first()?;
            let form = self.form.get_or_insert_with(|| self.refuted.form(query));
            if !form.as_ref().is_some_and(|form| self.refuted.contains(form)) {
                return Some(query);
            }
            (self.open, self.form) = (&self.open[1..], None);
        }
    }

    fn close_first(&mut self) {
        if let Some(form) = self.form.take().flatten() {
            self.refuted.insert(form);
        }
        self.open = &self.open[1..];
    }
}

struct Entrant<'a> {
    method: Method,
    /// It is built at its first turn, which most small problems never reach.
    prover: Option<Box<dyn Prover<'a> + 'a>>,
    spent: u64,
    /// How many queries it answered in its last turn.
    answered: u64,
    /// How many queries were open when it last passed.
    passed_at: usize,
}

impl Entrant<'_> {
    /// Its work so far by its share, discounted if it is making progress.
    fn debt(&self) -> u64 {
        let is_confident = self.prover.as_ref().is_some_and(|prover| prover.is_confident());
        16 * self.spent / self.method.share() / if is_confident { LEAD / 4 } else { LEAD.min(1 + self.answered) }
    }
}

/// The method with the least debt goes next, and each of its turns is longer than the last.
fn take_turns<'a>(product: &'a Product, open: &'a [&'a Query], tuning: Tuning) -> Option<Lasso> {
    let mut agenda = Agenda { open, refuted: Refuted::new(product, open), form: None };
    let mut lemmas = Lemmas::default();
    let enter = |method: &Method| Entrant { method: *method, prover: None, spent: 0, answered: 0, passed_at: 0 };
    let mut entrants: Vec<Entrant<'_>> = tuning.methods.iter().map(enter).collect();
    while !agenda.open.is_empty() {
        let willing = entrants.iter_mut().filter(|entrant| entrant.passed_at != agenda.open.len());
        let Some(entrant) = willing.min_by_key(|entrant| entrant.debt()) else { run::give_up(run::Exhausted::Fuel) };
        let fuel = 1 + tuning.first_turn * entrant.method.share() / 16 + entrant.spent / 2;
        let prover = entrant.prover.get_or_insert_with(|| entrant.method.prover(product, tuning));
        let spent_before = run::spent();
        entrant.answered = 0;
        let outcome = run::with_fuel(fuel, || {
            while let Some(query) = agenda.first() {
                match prover.decide(query, &mut lemmas) {
                    Outcome::NoRun => agenda.close_first(),
                    other => return other,
                }
                entrant.answered += 1;
            }
            Outcome::NoRun
        });
        entrant.spent += if outcome.is_some() { run::spent() - spent_before } else { fuel };
        match outcome {
            Some(Outcome::Run) => return Some(prover.run()),
            Some(Outcome::Pass) => entrant.passed_at = agenda.open.len(),
            Some(Outcome::NoRun) | None => {}
        }
    }
    None
}
