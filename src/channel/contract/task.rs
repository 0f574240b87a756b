//! One receiver's game, and the order in which contracts are tried for it.

use super::plan::{Copies, Plan};
use super::{CONTRACTS, Contract, Purpose};
use crate::channel::tuning::{DOUBTFUL_FUEL, IMPROVING_FUEL, MOST_FUEL, SEEING_FUEL, SHORTCUT_FUEL};
use crate::circuit::Circuit;
use crate::flow::classes::{Sight, View};
use crate::flow::{self, Local};
use crate::game;
use crate::ltl::Formula;
use crate::run::{self, Failure};
use crate::spec::Semantics;

/// Over signals `0, 1, ..`, so that the games of a family's members are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Task {
    /// The assumptions under which the guarantee must hold.
    pub premise: Formula,
    pub guarantee: Formula,
    /// These only tell what need not be sent.
    pub assumptions: Vec<Formula>,
    pub view: View,
    pub semantics: Semantics,
}

/// How hard a plan with deadlines tries to spare the wires.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effort {
    /// The first contract that wins.
    Plain,
    /// The fewest bits that any timed contract needs.
    Thrifty,
    /// Facts that may wait for a turn.
    Patient,
}

/// Why a task has no plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// The receiver loses even if it sees every signal.
    WhateverItSees,
    UnderEveryContract,
    /// Some contract was stopped.
    RanOut,
}

impl Task {
    pub fn goal(&self) -> Formula {
        self.premise.implies(&self.guarantee)
    }

    /// `subject` names the game in the log of attempts.
    pub fn plan(&self, effort: Effort, subject: &str) -> Result<Plan, Loss> {
        let purposes: &[Purpose] = match effort {
            Effort::Plain => return self.first_plan(subject),
            Effort::Thrifty => &[Purpose::Thrifty],
            Effort::Patient if self.has_deadline() == Some(true) => &[Purpose::Patient],
            Effort::Patient => &[Purpose::Untimed, Purpose::Patient],
        };
        let contracts = CONTRACTS.iter().filter(|contract| purposes.contains(&contract.purpose()));
        let plans = contracts.filter_map(|contract| self.under(*contract, IMPROVING_FUEL, subject).ok());
        plans.min_by_key(Plan::load).ok_or(Loss::UnderEveryContract)
    }

    fn first_plan(&self, subject: &str) -> Result<Plan, Loss> {
        let goal = self.goal();
        if !self.view.sight_of(&goal).is_hidden() {
            return Copies::new(&self.view).plan(&goal, self.semantics, Vec::new()).ok_or(Loss::WhateverItSees);
        }
        // Where nothing suggests a deadline, playing the untimed games is cheaper than asking.
        let untimed_fuel = match self.counts_steps(&goal).then(|| self.has_deadline()) {
            None => Some(MOST_FUEL),
            Some(Some(false)) => Some(DOUBTFUL_FUEL),
            Some(Some(true) | None) => None,
        };
        let fuel = |contract: &dyn Contract| match contract.purpose() {
            Purpose::Untimed => untimed_fuel,
            Purpose::Timed => Some(MOST_FUEL),
            Purpose::Thrifty | Purpose::Patient => None,
        };
        let mut loss = Loss::UnderEveryContract;
        let mut may_be_hopeless = true;
        for (contract, fuel) in CONTRACTS.iter().filter_map(|contract| Some((*contract, fuel(*contract)?))) {
            match self.under(contract, fuel, subject) {
                Ok(plan) => return Ok(plan),
                Err(Failure::RanOut(_)) => loss = Loss::RanOut,
                Err(Failure::Lost(_)) if std::mem::take(&mut may_be_hopeless) && self.is_hopeless(&goal) => {
                    return Err(Loss::WhateverItSees);
                }
                Err(_) => {}
            }
        }
        Err(loss)
    }

    fn under(&self, contract: &dyn Contract, fuel: u64, subject: &str) -> Result<Plan, Failure> {
        let play = || contract.plan(self);
        // Counting work keeps a job on one thread, which the first timed contracts cannot afford.
        let is_counted = fuel < MOST_FUEL || contract.purpose() == Purpose::Untimed;
        run::attempt(contract.name(), subject, || if is_counted { run::within(fuel, play) } else { play() })
    }

    fn is_hopeless(&self, goal: &Formula) -> bool {
        let outputs = self.view.controlled();
        let play = || game::decide(goal, &outputs, &Circuit::default(), self.semantics, [false; 2]).won;
        run::with_fuel(SEEING_FUEL, play) == Some(false)
    }

    /// `None` if Λ does not tell quickly.
    fn has_deadline(&self) -> Option<bool> {
        run::with_fuel(SHORTCUT_FUEL, || {
            flow::has_deadline(&Local::of_view(&self.premise, &self.guarantee, &self.view))
        })
    }

    /// Whether a conjunct or an invariant ties hidden signals to the receiver's within so many steps.
    fn counts_steps(&self, goal: &Formula) -> bool {
        let sights = self.view.sights_of(goal);
        let invariants = goal.subformulas().into_iter().filter_map(Formula::as_always);
        let mut parts = invariants.chain(goal.junction_operands(true));
        parts.any(|part| sights[part] == Sight::Mixed && part.horizon().is_some_and(|steps| steps > 0))
    }
}
