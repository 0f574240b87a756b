//! A won receiver's game: the strategy, and what it relies on.

use num_bigint::BigUint;

use crate::channel::{Clock, Contract, Fact, Need};
use crate::circuit::Circuit;
use crate::collections::{Map, Set};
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
        self.needs.iter().any(|need| need.contract.is_timed())
    }

    pub(super) fn load(&self) -> u64 {
        self.needs.iter().map(|need| need.contract.load()).sum()
    }

    /// The same plan on timed contracts alone, so that several processes that run it get equal copies at every step.
    pub fn in_lockstep(&self, period: u32, latency: u32) -> Plan {
        let clock = Clock::Every(period);
        let contracts: Map<Signal, Contract> = self.needs.iter().map(|need| (need.copy, need.contract)).collect();
        let mut strategy = Circuit::default();
        strategy.outputs = strategy.embed(&self.strategy, |circuit, signal| {
            let line = circuit.input(signal);
            contracts.get(&signal).filter(|contract| !contract.is_timed()).map_or(line, |contract| {
                let slot = clock.after(circuit, latency);
                contract.accept(circuit, line, slot)
            })
        });
        let sampled = |need: &Need| {
            let fact = Fact::built(need.fact.meaning().cloned(), |circuit| {
                let (value, slot) = (need.fact.computed_in(circuit), clock.after(circuit, 0));
                need.contract.offer(circuit, value, slot)
            });
            Need { copy: need.copy, fact, contract: Contract::Timed { clock, offset: 0, latency } }
        };
        let needs = self.needs.iter().map(|need| if need.contract.is_timed() { need.clone() } else { sampled(need) });
        Plan { strategy, needs: needs.collect(), classes: self.classes.clone() }
    }
}

/// Hands out copies while a guarantee is rewritten into one with no hidden signal.
pub struct Copies<'a> {
    view: &'a View,
    needs: Vec<Need>,
    known: Map<(Fact, Contract), Signal>,
}

impl Copies<'_> {
    pub fn new(view: &View) -> Copies<'_> {
        Copies { view, needs: Vec::new(), known: Map::default() }
    }

    pub fn of(&mut self, fact: Fact, contract: Contract) -> Formula {
        Formula::atom(*self.known.entry((fact.clone(), contract)).or_insert_with(|| {
            let copy = self.view.copy(self.needs.len());
            self.needs.push(Need { copy, fact, contract });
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
