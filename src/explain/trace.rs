//! A lasso by the names of its true signals.

use std::fmt;

use serde::Serialize;

use crate::ltl::{Lasso, Signal};
use crate::spec::Spec;
use crate::spec::ports::listed;

#[derive(Clone, Serialize)]
pub struct Trace {
    prefix: Vec<Vec<String>>,
    cycle: Vec<Vec<String>>,
    /// Such as `{in} {}x3 then {start} forever`.
    #[serde(skip)]
    text: String,
}

impl Trace {
    /// Bit `i` of the lasso's letters stands for `signals[i]`.
    pub fn new(spec: &Spec, lasso: &Lasso, signals: &[Signal]) -> Trace {
        let letters = lasso.letters.iter().map(|letter| letter.iter_ones().map(|bit| signals[bit]).collect());
        let letters: Vec<Vec<Signal>> = letters.collect();
        let (prefix, cycle) = letters.split_at(lasso.loop_start);
        let names = |letters: &[Vec<Signal>]| {
            letters.iter().map(|letter| letter.iter().map(|signal| spec.name(*signal).to_owned()).collect()).collect()
        };
        let words = |letters: &[Vec<Signal>]| {
            let run = |run: &[Vec<Signal>]| match (listed(spec, &run[0]), run.len()) {
                (letter, 1) => format!("{{{letter}}}"),
                (letter, times) => format!("{{{letter}}}x{times}"),
            };
            letters.chunk_by(|a, b| a == b).map(run).collect::<Vec<_>>().join(" ")
        };
        let start = if prefix.is_empty() { String::new() } else { words(prefix) + " then " };
        let end = if cycle.len() == 1 { "forever" } else { "again and again" };
        Trace { prefix: names(prefix), cycle: names(cycle), text: format!("{start}{} {end}", words(cycle)) }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
