//! No one method suits every circuit, so several take turns. Turns are counted in work, so the answer never varies.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::methods::Method;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Prover};
use super::renaming::{Form, Refuted};
use super::tuning::Tuning;
use crate::ltl::Lasso;
use crate::run::{self, Budget, Exhausted};

/// The inputs of a fair run, if some query has one.
///
/// If that takes long, a second core goes through the queries from the other end, with other shares. It can only end the
/// search early, by refuting all that is left. So a run is always the first core's, and the same on every machine.
pub fn fair_run(product: &Product, tuning: Tuning) -> Option<Lasso> {
    let closed = AtomicUsize::new(0);
    let mut first = Contest::new(product, tuning, 0, &closed);
    let alone_until = if run::may_share() { run::spent() + tuning.work_alone } else { u64::MAX };
    if let ControlFlow::Break(found) = first.take_turns(alone_until) {
        return found;
    }
    let both = Budget::current().child();
    let second = || {
        let ended = Contest::new(product, tuning, 1, &closed).take_turns(u64::MAX);
        if matches!(ended, ControlFlow::Break(None)) {
            both.cancel();
        }
    };
    let ended = std::thread::scope(|scope| {
        run::spawn(scope, both.clone(), second);
        let _ends_the_second = Cancelling(&both);
        both.run(|| first.take_turns(u64::MAX))
    });
    match ended {
        Ok(ended) => ended.break_value().flatten(),
        Err(_) if closed.load(Ordering::SeqCst) >= product.queries.len() => None,
        Err(reason) => run::give_up(reason),
    }
}

struct Cancelling<'a>(&'a Budget);

impl Drop for Cancelling<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The queries that have no answer yet.
struct Agenda<'a> {
    /// The next comes last.
    open: Vec<&'a Query>,
    /// How many have been refuted from either end, and how many there are.
    closed: &'a AtomicUsize,
    total: usize,
    refuted: Refuted<'a>,
    /// That of the next query, if it has been asked for.
    form: Option<Option<Form>>,
}

impl<'a> Agenda<'a> {
    fn is_done(&self) -> bool {
        self.closed.load(Ordering::SeqCst) >= self.total
    }

    /// The next open query that is not a refuted one with other names.
    fn next(&mut self) -> Option<&'a Query> {
        loop {
            let query = self.open.last().filter(|_| !self.is_done())?;
            let form = self.form.get_or_insert_with(|| self.refuted.form(query));
            if !form.as_ref().is_some_and(|form| self.refuted.contains(form)) {
                return Some(query);
            }
            self.form = None;
            self.close();
        }
    }

    fn close(&mut self) {
        if let Some(form) = self.form.take().flatten() {
            self.refuted.insert(form);
        }
        self.open.pop();
        self.closed.fetch_add(1, Ordering::SeqCst);
    }
}

struct Entrant<'a> {
    method: Method,
    share: u64,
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
        let lead = self.prover.as_ref().map_or(1, |prover| prover.lead());
        16 * self.spent / self.share / lead.max(1 + 2 * self.answered).min(LEAD)
    }
}

/// The methods on one core.
struct Contest<'a> {
    product: &'a Product,
    tuning: Tuning,
    agenda: Agenda<'a>,
    lemmas: Lemmas,
    entrants: Vec<Entrant<'a>>,
}

impl<'a> Contest<'a> {
    fn new(product: &'a Product, tuning: Tuning, core: usize, closed: &'a AtomicUsize) -> Contest<'a> {
        let mut open: Vec<&Query> = product.queries.iter().collect();
        if core == 0 {
            open.reverse();
        }
        let agenda = Agenda { refuted: Refuted::new(product, &open), total: open.len(), open, closed, form: None };
        let enter = |method: Method| {
            let share = method.shares(product)[core];
            let spent = method.entry_fee(product);
            (share > 0).then_some(Entrant { method, share, prover: None, spent, answered: 0, passed_at: 0 })
        };
        let entrants = tuning.methods.iter().filter_map(enter).collect();
        Contest { product, tuning, agenda, lemmas: Lemmas::default(), entrants }
    }

    /// The method with the least debt goes next, and each of its turns is longer than the last.
    /// It breaks off with the answer, unless this thread's work passes `until` first.
    fn take_turns(&mut self, until: u64) -> ControlFlow<Option<Lasso>> {
        let Contest { product, tuning, agenda, lemmas, entrants } = self;
        while !agenda.is_done() {
            if run::spent() > until {
                return ControlFlow::Continue(());
            }
            let willing = entrants.iter_mut().filter(|entrant| entrant.passed_at != agenda.open.len());
            let Some(entrant) = willing.min_by_key(|entrant| entrant.debt()) else { run::give_up(Exhausted::Fuel) };
            let fuel = 1 + tuning.first_turn * entrant.share / 16 + entrant.spent / 2;
            let spent_before = run::spent();
            let prover = entrant.prover.get_or_insert_with(|| entrant.method.prover(product, *tuning));
            entrant.answered = 0;
            let outcome = run::with_fuel(fuel, || {
                while let Some(query) = agenda.next() {
                    match prover.decide(query, lemmas) {
                        Outcome::NoRun => agenda.close(),
                        other => return other,
                    }
                    entrant.answered += 1;
                }
                Outcome::NoRun
            });
            entrant.spent += (run::spent() - spent_before).max(if outcome.is_some() { 1 } else { fuel });
            match outcome {
                Some(Outcome::Run) => return ControlFlow::Break(Some(prover.run())),
                Some(Outcome::Pass) => entrant.passed_at = agenda.open.len(),
                Some(Outcome::NoRun) | None => {}
            }
        }
        ControlFlow::Break(None)
    }
}
