//! Proofs that no solution exists.
//!
//! Each rule is a necessary condition with a parameter, a horizon or a number of copies, and each may be applied to a
//! part of the guarantees. Which will bite is not known, so all climb their parameters in turns, with growing fuel.

mod copies;
mod counting;
mod horizon;
mod network;
mod parts;
mod prefix;
#[cfg(test)]
mod tests;
mod wording;

use std::collections::VecDeque;

use copies::Copies;
use parts::{Parts, Side};
use prefix::Prefixes;

use super::{Answer, Engine, Method, Refutation};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::run::{self, Failure};
use crate::spec::Spec;

/// The fuel of one rule in the first round, and in the last.
const FIRST_FUEL: u64 = 1 << 18;
const LAST_FUEL: u64 = 1 << 28;
const MOST_COPIES: usize = 6;

/// A rule, with the part of the guarantees that it is applied to.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Counting(&'a Side),
    Copies(&'a Formula, &'a Map<Signal, Signal>),
    Horizon(&'a Formula),
}

impl Rule<'_> {
    fn parameters(self) -> VecDeque<usize> {
        match self {
            Rule::Counting(side) => prefix::lengths(&side.guarantee).into(),
            Rule::Copies(..) => (1..=MOST_COPIES).collect(),
            Rule::Horizon(slice) => {
                prefix::lengths(slice).into_iter().filter(|it| *it <= horizon::MOST_STEPS).collect()
            }
        }
    }

    /// Takes parameters off the queue up to one that refutes, which stays.
    fn climb(self, prefixes: &Prefixes, parameters: &mut VecDeque<usize>) -> Option<Refutation> {
        loop {
            let refutation = match (self, *parameters.front()?) {
                (Rule::Counting(side), steps) => counting::refute(prefixes, side, steps),
                (Rule::Copies(slice, merged), k) => Copies::new(prefixes.spec, slice, merged, k).refute(),
                (Rule::Horizon(slice), steps) => horizon::refute(prefixes, slice, steps),
            };
            if refutation.is_some() {
                return refutation;
            }
            parameters.pop_front();
        }
    }
}

/// The necessary conditions, in turns.
pub struct Rules;

impl Method for Rules {
    fn name(&self) -> &'static str {
        "refute"
    }

    fn engine(&self) -> Engine {
        Engine::Refute
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        if !spec.observer.outputs.is_empty() {
            return Err(Failure::NotApplicable("refutation needs formulas, and this game is an automaton".into()));
        }
        let none =
            || Failure::Lost("no proof of unrealizability by counting, over a finite horizon or with copies".into());
        run::phase("refutation", || search(spec)).map(Answer::Unrealizable).ok_or_else(none)
    }
}

fn search(spec: &Spec) -> Option<Refutation> {
    let (parts, prefixes) = (Parts::new(spec), Prefixes::new(spec));
    let (sides, slices) = (parts.receiving_sides(), parts.slices());
    let environments =
        |slice| parts.merged_inputs(slice).into_iter().chain([Map::default()]).map(move |it| (slice, it));
    let games: Vec<_> = slices.iter().flat_map(environments).collect();
    let kinds: [Vec<Rule>; 3] = [
        sides.iter().map(Rule::Counting).collect(),
        games.iter().map(|(slice, merged)| Rule::Copies(slice, merged)).collect(),
        slices.iter().map(Rule::Horizon).collect(),
    ];
    let mut kinds = kinds.map(|rules| rules.into_iter().map(|rule| (rule, rule.parameters())).collect::<Vec<_>>());
    for fuel in std::iter::successors(Some(FIRST_FUEL), |fuel| Some(fuel * 4)).take_while(|fuel| *fuel <= LAST_FUEL) {
        for rules in &mut kinds {
            rules.retain(|(_, parameters)| !parameters.is_empty());
            let share = fuel / rules.len().max(1) as u64;
            for (rule, parameters) in rules {
                if let Some(mut refutation) = run::with_fuel(share, || rule.climb(&prefixes, parameters)).flatten() {
                    if let Rule::Copies(slice, merged) = rule {
                        refutation.traces = Copies::new(spec, slice, merged, parameters[0]).traces();
                    }
                    return Some(refutation);
                }
            }
        }
    }
    None
}
