//! A won receiver's game: the strategy, and what it relies on.

use num_bigint::BigUint;

use crate::channel::{Clock, Fact, Need, Promise};
use crate::circuit::Circuit;
use crate::collections::{Map, Set, distinct};
use crate::flow::classes::View;
use crate::game;
use crate::ltl::{Formula, Signal};
use crate::spec::Semantics;

/// Each source with a number of classes, or `None` if it has news for ever. Entries for one source multiply.
pub type Classes = Vec<(usize, Option<BigUint>)>;

pub struct Plan {
    /// Reads the visible signals and the copies.
    pub strategy: Circuit,
    pub needs: Vec<Need>,
    /// Empty if the needs say it all.
    pub classes: Classes,
}

impl Plan {
    /// Drops the needs that the strategy does not read.
    pub(super) fn new(strategy: Circuit, mut needs: Vec<Need>, classes: Classes) -> Plan {
        let read: Set<Signal> =
            strategy.signals_behind(strategy.outputs.iter().map(|(_, lit)| *lit)).into_iter().collect();
        needs.retain(|need| read.contains(&need.copy));
        Plan { strategy, needs, classes }
    }

    pub fn is_timed(&self) -> bool {
        self.needs.iter().any(|need| need.promise.is_timed())
    }

    pub fn load(&self) -> u64 {
        // Equal facts travel once.
        let facts = distinct(self.needs.iter().map(|need| (&need.fact, need.promise)));
        facts.into_iter().map(|(_, promise)| promise.load()).sum()
    }

    /// The same plan on timed contracts alone, so that several processes that run it get equal copies at every step.
    pub fn in_lockstep(&self, period: u32, latency: u32) -> Plan {
        let clock = Clock::Every(period);
        let promises: Map<Signal, Promise> = self.needs.iter().map(|need| (need.copy, need.promise)).collect();
        let mut strategy = Circuit::default();
        strategy.outputs = strategy.embed(&self.strategy, |circuit, signal| {
            let line = circuit.input(signal);
            promises.get(&signal).filter(|promise| !promise.is_timed()).map_or(line, |promise| {
                let slot = clock.after(circuit, latency);
                promise.accept(circuit, line, slot)
            })
        });
        let sampled = |need: &Need| {
            let fact = Fact::built(need.fact.meaning().cloned(), |circuit| {
                let (value, slot) = (need.fact.computed_in(circuit), clock.after(circuit, 0));
                need.promise.offer(circuit, value, slot)
            });
            Need { copy: need.copy, fact, promise: Promise::Timed { clock, offset: 0, latency } }
        };
        let needs = self.needs.iter().map(|need| if need.promise.is_timed() { need.clone() } else { sampled(need) });
        Plan { strategy, needs: needs.collect(), classes: self.classes.clone() }
    }
}

/// Hands out copies while a guarantee is rewritten into one with no hidden signal.
pub struct Copies<'a> {
    view: &'a View,
    needs: Vec<Need>,
    known: Map<(Fact, Promise), Signal>,
}

impl Copies<'_> {
    pub fn new(view: &View) -> Copies<'_> {
        Copies { view, needs: Vec::new(), known: Map::default() }
    }

    pub fn of(&mut self, fact: Fact, promise: Promise) -> Formula {
        Formula::atom(*self.known.entry((fact.clone(), promise)).or_insert_with(|| {
            let copy = self.view.copy(self.needs.len());
            self.needs.push(Need { copy, fact, promise });
            copy
        }))
    }

    /// Solves the rewritten guarantee, as a game of perfect information.
    pub fn plan(self, guarantee: &Formula, semantics: Semantics, classes: Classes) -> Option<Plan> {
        let strategy = game::synthesize(guarantee, &self.view.controlled(), &Circuit::default(), semantics)?;
        Some(Plan::new(strategy, self.needs, classes))
    }
}

/// The plan for the least slack up to `most` that has one. More slack must never hurt.
pub fn least_slack(most: u32, plan: impl Fn(u32) -> Option<Plan>) -> Option<Plan> {
    plan(0).or_else(|| {
        let (mut lost, mut won, mut best) = (0, most, (most > 0).then(|| plan(most))??);
        while won - lost > 1 {
            let middle = lost + (won - lost) / 2;
            match plan(middle) {
                Some(found) => (won, best) = (middle, found),
                None => lost = middle,
            }
        }
        Some(best)
    })
}
