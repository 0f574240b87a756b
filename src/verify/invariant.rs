//! The values that some latches can reach, by a forward search.

use std::rc::Rc;

use super::model::{Model, Part, Schedule};
use super::preimage::Steps;
use crate::bdd::{Composition, Function, Var};
use crate::circuit::Lit;
use crate::collections::{Set, distinct};

/// The steps that any run of a query may take, before and in its loop.
pub struct Confinement {
    pub stem: Steps,
    pub cycle: Steps,
    /// A value of the clocks that every loop passes.
    pub anchor: Option<Function>,
}

impl Confinement {
    pub fn to(steps: Steps) -> Confinement {
        Confinement { stem: steps.clone(), cycle: steps, anchor: None }
    }
}

/// It may be stopped at any time, and goes on from its last finished step.
pub struct Exploration {
    /// The conditions, and a part for each next value and named function that they need.
    parts: Vec<Rc<Part>>,
    state: Vec<Var>,
    image: Schedule,
    unprime: Composition,
    reached: Function,
    frontier: Function,
}

impl Exploration {
    /// Explores `latches` over the steps that meet `conditions`. Other latches may have any value at any step.
    pub fn new(model: &mut Model, latches: &[Lit], conditions: &[Rc<Part>]) -> Exploration {
        let mut state: Vec<Var> = latches.iter().map(|latch| model.encoding.var(*latch)).collect();
        let manager = model.manager.clone();
        state.iter().for_each(|var| _ = model.next(*var));
        state.sort_by_key(|var| manager.level(*var));
        let step = |var: &Var| Part::new(model.step(*var));
        let steps: Vec<Rc<Part>> = conditions.iter().cloned().chain(state.iter().map(step)).collect();
        let primed = state.iter().map(|var| var.offset(1));
        let mut parts = model.definitions(steps.iter().flat_map(|part| &part.support).copied().chain(primed.clone()));
        parts.reverse();
        parts.extend(steps);
        let kept: Set<Var> = state.iter().copied().chain(primed).collect();
        let local = distinct(parts.iter().flat_map(|part| &part.support).copied().filter(|var| !kept.contains(var)));
        let functions: Vec<Function> =
            parts.iter().map(|part| part.function.clone()).chain([manager.constant(true)]).collect();
        let initial = manager.all(state.iter().map(|var| manager.literal(*var, model.reset(*var))));
        Exploration {
            image: Schedule::new(&model.joined(&functions, &local), &state, |var| var.index().is_multiple_of(2)),
            unprime: state.iter().map(|var| (var.offset(1), manager.literal(*var, true))).collect(),
            reached: initial.clone(),
            frontier: initial,
            parts,
            state,
        }
    }

    fn successors(&self, states: &Function) -> Function {
        self.image.apply(states.clone()).compose(&self.unprime)
    }

    fn finish(&mut self) -> Rc<Part> {
        loop {
            let new = self.successors(&self.frontier) & !&self.reached;
            if new.is_false() {
                return Part::new(self.reached.clone());
            }
            (self.reached, self.frontier) = (&self.reached | &new, new);
        }
    }

    /// Confines the `shared` steps, which must be those that were explored, to the reachable states.
    pub fn of_system(&mut self, model: &Model, shared: &Steps) -> Confinement {
        let reached = self.finish();
        let steps = self.relation(model).unwrap_or_else(|| shared.meeting(vec![reached]));
        Confinement::to(Steps { targets: Some(self.reached.clone()), ..steps })
    }

    /// All steps from the reachable states as one relation, unless that is much larger than its parts. A strategy with
    /// few states has large functions only for the sake of states that it never reaches.
    fn relation(&self, model: &Model) -> Option<Steps> {
        let size = |function: &Function| function.export().size();
        let limit = model.tuning.small_relation + 2 * self.parts.iter().map(|part| size(&part.function)).sum::<usize>();
        let join = |all: Function, part: &Rc<Part>| Some(all & &part.function).filter(|all| size(all) <= limit);
        let whole = self.parts.iter().try_fold(self.reached.clone(), join)?;
        let named = self.parts.iter().flat_map(|part| &part.support).copied().filter(|var| !model.is_state(*var));
        let related = named.chain(self.state.iter().map(|var| var.offset(1))).collect();
        Some(Steps { parts: vec![Part::new(whole)], related: Rc::new(related), targets: None })
    }
}
