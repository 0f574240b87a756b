//! One receiver's game, and the order in which contracts are tried for it.

use super::plan::{Copies, Plan};
use super::{cut, events, flags, timed};
use crate::collections::distinct;
use crate::flow::classes::{Grouping, Sight, View};
use crate::ltl::Formula;
use crate::run;
use crate::spec::Semantics;

/// The work allowed for an attempt that only improves on a plan: a second or two.
const FUEL: u64 = 1 << 25;

/// Over signals `0, 1, ..`, so that the games of a family's members are equal.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Task {
    pub guarantee: Formula,
    pub assumptions: Vec<Formula>,
    pub view: View,
    pub semantics: Semantics,
}

/// How hard a plan with deadlines tries to spare the wires.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effort {
    /// The class bits of each step.
    Plain,
    /// The fewest bits that any method finds.
    Thrifty,
    /// Flags, or notices that may wait for a slot as long as the deadline allows.
    Patient,
}

impl Task {
    /// Relies on as few of the assumptions as it can.
    pub fn plan(&self, effort: Effort) -> Option<Plan> {
        let visible = self.assumptions.iter().filter(|assumption| !self.view.sight_of(assumption).is_hidden());
        let premises =
            [Formula::constant(true), Formula::all(visible.cloned()), Formula::all(self.assumptions.clone())];
        distinct(premises).iter().find_map(|premise| self.plan_for(&premise.implies(&self.guarantee), effort))
    }

    fn plan_for(&self, goal: &Formula, effort: Effort) -> Option<Plan> {
        let Task { view, semantics, .. } = self;
        if !view.sight_of(goal).is_hidden() {
            return Copies::new(view).plan(goal, *semantics, Vec::new());
        }
        let untimed = |fuel: u64| {
            let by_flags = || run::with_fuel(fuel, || flags::plan(goal, view, *semantics)).flatten();
            by_flags().or_else(|| events::plan(goal, view, *semantics))
        };
        let by_step = || {
            [Grouping::ByStep, Grouping::Raw]
                .into_iter()
                .find_map(|grouping| timed::plan(goal, &[], view, *semantics, grouping))
        };
        let plain = if self.keeps_time(goal) { by_step()? } else { untimed(64 * FUEL).or_else(by_step)? };
        if !plain.is_timed() {
            return Some(plain);
        }
        let thrifty =
            |grouping| run::with_fuel(FUEL, || timed::plan(goal, &self.assumptions, view, *semantics, grouping));
        let others = match effort {
            Effort::Plain => Vec::new(),
            Effort::Thrifty => {
                let by_cut = run::with_fuel(FUEL, || cut::plan(goal, view, *semantics));
                vec![thrifty(Grouping::ByStep), thrifty(Grouping::Dense), thrifty(Grouping::Merged), by_cut]
            }
            Effort::Patient => {
                vec![Some(untimed(FUEL)), run::with_fuel(FUEL, || events::plan_with_deadline(goal, view, *semantics))]
            }
        };
        [plain].into_iter().chain(others.into_iter().flatten().flatten()).min_by_key(Plan::load)
    }

    /// Whether a conjunct or an invariant ties hidden signals to the receiver's within so many steps.
    fn keeps_time(&self, goal: &Formula) -> bool {
        let sights = self.view.sights_of(goal);
        let mut parts =
            goal.subformulas().into_iter().filter_map(Formula::as_always).chain(goal.junction_operands(true));
        parts.any(|part| sights[part] == Sight::Mixed && part.horizon().is_some_and(|steps| steps > 0))
    }
}
