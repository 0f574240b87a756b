//! Symbolic simulation (Seger and Bryant's trajectory evaluation), for circuits that heed their inputs only at first.
//!
//! A timetable in which the first inputs are variables describes all runs at once, however long the circuit then takes
//! to send and compare them. One SAT question asks whether any of those runs is fair.

use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Prover};
use super::timetable::{Shape, Timetable};
use crate::circuit::{Circuit, Lit};
use crate::sat::Sat;

/// For how many steps the inputs are variables, in one attempt after another.
const SYMBOLIC_STEPS: [u32; 4] = [1, 4, 16, 64];
const LONGEST: u32 = 1 << 17;

pub struct Trajectory<'a> {
    product: &'a Product,
    attempts: [Attempt; SYMBOLIC_STEPS.len()],
    /// Whether the solver is at a question about a loop in which nothing that the query reads is unknown.
    is_exact: bool,
}

struct Attempt {
    timetable: Timetable,
    /// Over the timetable's terms, once that is complete.
    sat: Option<Sat>,
}

impl<'a> Trajectory<'a> {
    pub fn new(product: &'a Product) -> Trajectory<'a> {
        let attempt = |steps| Attempt { timetable: Timetable::with_symbolic_steps(steps), sat: None };
        Trajectory { product, attempts: SYMBOLIC_STEPS.map(attempt), is_exact: false }
    }
}

impl<'a> Prover<'a> for Trajectory<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        let circuit = &self.product.circuit;
        let Some(plain) = lemmas.timetable.complete(circuit, LONGEST) else { return Outcome::Pass };
        for (steps, Attempt { timetable, sat }) in SYMBOLIC_STEPS.into_iter().zip(&mut self.attempts) {
            // Terms that have not settled by then are likely to grow for ever.
            let Some(shape) = timetable.complete(circuit, 2 * (plain.length + steps) + 64) else { break };
            let sat = sat.get_or_insert_with(|| Sat::new(std::mem::take(&mut timetable.terms)));
            let conditions = conditions(timetable, shape, query, &mut sat.gates);
            self.is_exact = query.lits().all(|lit| timetable.value(lit, shape.stem).is_some());
            if conditions.contains(&Lit::FALSE) || !conditions.is_empty() && !sat.solve(&conditions) {
                return Outcome::NoRun;
            }
            self.is_exact = false;
        }
        Outcome::Pass
    }

    fn lead(&self) -> u64 {
        if self.is_exact { LEAD / 2 } else { 1 }
    }
}

/// What a fair run asks of the first inputs. An unknown value is taken to be as the query wants it.
pub fn conditions(timetable: &Timetable, shape: Shape, query: &Query, terms: &mut Circuit) -> Vec<Lit> {
    let values =
        |lit: &Lit, from: u32| timetable.pieces(*lit, from, shape.length).map(|(.., value)| value.unwrap_or(Lit::TRUE));
    let always = query.always.iter().flat_map(|lit| values(lit, 0));
    let finally = query.finally.iter().flat_map(|lit| values(lit, shape.stem));
    let often = query.often.iter().map(|lit| terms.any(values(lit, shape.stem)));
    let mut conditions: Vec<Lit> = always.chain(finally).chain(often).collect();
    crate::run::spend(conditions.len() as u64);
    conditions.retain(|lit| *lit != Lit::TRUE);
    conditions
}
