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
mod wording;

use std::collections::VecDeque;

use parts::Parts;
use prefix::Prefixes;

use super::{Answer, Refutation};
use crate::run;
use crate::spec::Spec;

/// The fuel of one rule in the first round, and in the last.
const FIRST_FUEL: u64 = 1 << 18;
const LAST_FUEL: u64 = 1 << 28;
const MOST_COPIES: usize = 6;

/// One rule on one part of the guarantees, and the parameters that it has not got through yet.
struct Ladder<'a> {
    rungs: VecDeque<usize>,
    rule: Box<dyn Fn(usize) -> Option<Refutation> + 'a>,
}

impl<'a> Ladder<'a> {
    fn new(rungs: impl IntoIterator<Item = usize>, rule: impl Fn(usize) -> Option<Refutation> + 'a) -> Ladder<'a> {
        Ladder { rungs: rungs.into_iter().collect(), rule: Box::new(rule) }
    }

    fn climb(&mut self) -> Option<Refutation> {
        while let Some(&rung) = self.rungs.front() {
            if let Some(refutation) = (self.rule)(rung) {
                return Some(refutation);
            }
            self.rungs.pop_front();
        }
        None
    }
}

pub fn solve(spec: &Spec) -> Answer {
    solve_while(spec, || true)
}

/// Asks `go_on` between two turns.
pub(super) fn solve_while(spec: &Spec, go_on: impl FnMut() -> bool) -> Answer {
    if !spec.observer.outputs.is_empty() {
        return Answer::Unknown("refutation needs formulas, and this game is an automaton".into());
    }
    match run::phase("refutation", || search(spec, LAST_FUEL, go_on)) {
        Some(refutation) => Answer::Unrealizable(refutation),
        None => Answer::Unknown("no proof of unrealizability by counting, over a finite horizon or with copies".into()),
    }
}

fn search(spec: &Spec, last_fuel: u64, mut go_on: impl FnMut() -> bool) -> Option<Refutation> {
    let (parts, prefixes) = (&Parts::new(spec), &Prefixes::new(spec));
    let (sides, slices) = (parts.receiving_sides(), parts.slices());
    let counting = sides.iter().map(|side| {
        Ladder::new(prefix::lengths(&side.guarantee), move |steps| counting::refute(prefixes, side, steps))
    });
    let horizon = slices.iter().map(|slice| {
        let lengths = prefix::lengths(slice).into_iter().take_while(|steps| *steps <= horizon::MOST_STEPS);
        Ladder::new(lengths, move |steps| horizon::refute(prefixes, slice, steps))
    });
    let copies = slices.iter().map(|slice| Ladder::new(1..=MOST_COPIES, move |k| copies::refute(spec, slice, k)));
    let mut rules: [Vec<Ladder>; 3] = [counting.collect(), copies.collect(), horizon.collect()];
    for fuel in std::iter::successors(Some(FIRST_FUEL), |fuel| Some(fuel * 4)).take_while(|fuel| *fuel <= last_fuel) {
        for ladders in &mut rules {
            ladders.retain(|ladder| !ladder.rungs.is_empty());
            let share = fuel / ladders.len().max(1) as u64;
            for ladder in ladders {
                if !go_on() {
                    return None;
                }
                if let Some(Some(refutation)) = run::with_fuel(share, || ladder.climb()) {
                    return Some(refutation);
                }
            }
        }
    }
    None
}
