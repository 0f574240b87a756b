//! Proving a query on its `slice`, and each distinct slice once.

use super::methods::{Method, Methods};
use super::portfolio;
use super::product::{Product, Query};
use super::prover::{LEAD, Lemmas, Outcome, Prover};
use super::slice::Slice;
use super::tuning::Tuning;
use crate::circuit::{Lit, Node};
use crate::collections::Map;
use crate::run;

/// The most steps in a timetable, nodes in a slice, and work for the proof of one.
const LONGEST: u32 = 1 << 20;
const LARGEST: usize = 1_000;
const FUEL: u64 = 1 << 21;
const METHODS: &[Method] = &[Method::Random, Method::BddSystem, Method::Ic3];

pub struct Slices<'a> {
    product: &'a Product,
    tuning: Tuning,
    /// By a slice's nodes and query: whether it has been shown to have no fair run.
    is_refuted: Map<(Vec<Node>, [Vec<Lit>; 3]), bool>,
    /// Whether the last query was refuted.
    is_successful: bool,
}

impl<'a> Slices<'a> {
    pub fn new(product: &'a Product, tuning: Tuning) -> Slices<'a> {
        let tuning = Tuning { methods: Methods::of(METHODS), ..tuning };
        Slices { product, tuning, is_refuted: Map::default(), is_successful: false }
    }

    fn refutes(&mut self, query: &Query, lemmas: &mut Lemmas) -> Option<bool> {
        let source = &self.product.circuit;
        let shape = lemmas.timetable.complete(source, LONGEST)?;
        let largest = LARGEST.min(source.nodes().len() / self.tuning.slice_gain);
        let Slice { circuit, query, last_tick } = Slice::new(source, &lemmas.timetable, shape, query, largest)?;
        if last_tick < self.tuning.slice_tick {
            return None;
        }
        let Query { always, finally, often } = query.clone();
        let key = (circuit.nodes().map(|(_, node)| node).collect(), [always, finally, often]);
        let has_no_run = || {
            let signals = circuit.nodes().len();
            portfolio::fair_run(&Product::new(circuit, vec![query], signals), self.tuning).is_none()
        };
        Some(*self.is_refuted.entry(key).or_insert_with(|| run::with_fuel(FUEL, has_no_run) == Some(true)))
    }
}

impl<'a> Prover<'a> for Slices<'a> {
    fn decide(&mut self, query: &'a Query, lemmas: &mut Lemmas) -> Outcome {
        self.is_successful = self.refutes(query, lemmas) == Some(true);
        if self.is_successful { Outcome::NoRun } else { Outcome::Pass }
    }

    fn lead(&self) -> u64 {
        if self.is_successful { LEAD } else { 1 }
    }
}
