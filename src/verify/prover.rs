//! What a method of the checker is, and what the methods tell each other.

use super::product::Query;
use super::timetable::Timetable;
use crate::circuit::Lit;
use crate::collections::Map;
use crate::ltl::Lasso;

/// A method that is making progress may use up to this many times its share.
pub const LEAD: u64 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The query has no fair run.
    NoRun,
    /// This query or another has one, and [`Prover::run`] gives it.
    Run,
    /// More work would not help this method with this query.
    Pass,
}

/// One way to answer the queries of a product. To add one, implement this and name it in `methods::Method`.
pub trait Prover<'a> {
    /// Works on `query` until it has an outcome. It is stopped when its turn ends, at any call of `run::spend`, and is
    /// later called again with this query or the next.
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome;

    /// The inputs of the fair run that was just found.
    fn run(&mut self) -> Lasso {
        unreachable!("this method finds no runs")
    }

    /// How many times its share it asks for, up to [`LEAD`], because it expects to finish.
    fn lead(&self) -> u64 {
        1
    }
}

/// What has been proved of every run of the product that meets its shared conditions.
#[derive(Default)]
pub struct Lemmas {
    /// For some latches, an earlier latch or a constant that they always equal.
    pub equal: Map<Lit, Lit>,
    /// Clauses over latches that always hold.
    pub clauses: Vec<Vec<Lit>>,
    pub timetable: Timetable,
}

/// A method's work on one query, kept from turn to turn.
pub struct Progress<'a, T>(Option<(&'a Query, usize, T)>);

impl<T> Default for Progress<'_, T> {
    fn default() -> Self {
        Progress(None)
    }
}

impl<'a, T> Progress<'a, T> {
    /// The work so far, or else what `start` gives if the query has changed or more latches have been merged.
    pub fn on(&mut self, query: &'a Query, lemmas: &Lemmas, start: impl FnOnce() -> T) -> &mut T {
        self.0.take_if(|(its, merged, _)| !std::ptr::eq(*its, query) || *merged != lemmas.equal.len());
        &mut self.0.get_or_insert_with(|| (query, lemmas.equal.len(), start())).2
    }
}
