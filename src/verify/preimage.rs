//! Going one step back. Only the latches that a set mentions take part, so a search never sees the rest of the circuit.

use std::rc::Rc;

use super::model::{Model, Part, Schedule};
use crate::bdd::{Composition, Function, Seen, Var};
use crate::collections::Set;
use crate::run;

/// So few parts are not worth joining.
const FEW_PARTS: usize = 4;
/// The most nodes in one relation of timed latches.
const LARGEST_RELATION: usize = 1 << 20;

/// A set of steps: the conjunction of `parts`, of which there is at least one.
#[derive(Clone, Default)]
pub struct Steps {
    pub parts: Vec<Rc<Part>>,
    /// The next values and named functions that the parts already tie to what they stand for.
    pub related: Rc<Set<Var>>,
    /// Every step ends in one of these states, so what a set says of other states does not matter.
    pub targets: Option<Function>,
}

impl Steps {
    /// Those that also meet `conditions`, which are joined first.
    pub fn meeting(&self, conditions: Vec<Rc<Part>>) -> Steps {
        Steps { parts: [&conditions[..], &self.parts].concat(), ..self.clone() }
    }
}

pub struct Preimage {
    steps: Steps,
    latches: Mentioned,
    others: Mentioned,
    /// The latches that `steps` relates to their next values because they read the clocks.
    timed: Set<Var>,
    plan: Option<Plan>,
    /// How many preimages have been computed.
    pub calls: usize,
}

struct Plan {
    next: Composition,
    schedule: Schedule,
    uses: usize,
}

/// The variables of a series of functions.
#[derive(Default)]
struct Mentioned {
    vars: Set<Var>,
    seen: Seen,
}

impl Mentioned {
    fn grows_by(&mut self, function: &Function) -> bool {
        let known = self.vars.len();
        self.vars.extend(function.unseen_support(&mut self.seen));
        self.vars.len() > known
    }
}

impl Preimage {
    pub fn new(steps: Steps) -> Preimage {
        Preimage {
            steps,
            latches: Mentioned::default(),
            others: Mentioned::default(),
            timed: Default::default(),
            plan: None,
            calls: 0,
        }
    }

    /// From now on, allows only the steps that also meet `conditions`.
    pub fn confine(&mut self, conditions: Vec<Rc<Part>>) {
        self.steps = self.steps.meeting(conditions);
        self.plan = None;
    }

    /// The latches that sets have mentioned so far.
    pub fn latches(&self) -> Vec<Var> {
        self.latches.vars.iter().copied().collect()
    }

    /// Whether the sets so far, with `states`, mention many latches besides the clocks.
    pub fn is_wide(&mut self, model: &Model, states: &Function) -> bool {
        if self.latches.grows_by(states) {
            self.plan = None;
        }
        self.latches.vars.iter().filter(|var| !model.is_clock(**var)).nth(model.tuning.narrow).is_some()
    }

    /// The states with a step into `states`.
    pub fn before(&mut self, model: &mut Model, states: &Function) -> Function {
        self.apply(model, states, &model.manager.constant(true))
    }

    /// The states with a step into `states` that also meets `condition`.
    pub fn apply(&mut self, model: &mut Model, states: &Function, condition: &Function) -> Function {
        let states = self.steps.targets.as_ref().map_or_else(|| states.clone(), |targets| states.simplify(targets));
        if self.latches.grows_by(&states) | self.others.grows_by(condition) {
            self.plan = None;
        }
        // Joining small parts pays only for a plan that lasts.
        let is_lasting = self.plan.as_ref().is_some_and(|plan| plan.uses == model.tuning.lasting_plan);
        let plan = self.plan.take().filter(|_| !is_lasting).unwrap_or_else(|| self.plan(model, is_lasting));
        let Plan { next, schedule, uses } = self.plan.insert(plan);
        (*uses, self.calls) = (*uses + 1, self.calls + 1);
        schedule.apply(states.compose(next) & condition)
    }

    fn plan(&mut self, model: &mut Model, is_lasting: bool) -> Plan {
        self.relate_timed(model);
        let next = |var: &Var| match self.steps.related.contains(&var.offset(1)) || self.timed.contains(var) {
            true => (*var, Part::new(model.manager.literal(var.offset(1), true))),
            false => (*var, model.next(*var)),
        };
        let next: Vec<(Var, Rc<Part>)> = self.latches.vars.iter().map(next).collect();
        let first: Vec<Var> =
            next.iter().flat_map(|(_, part)| &part.support).chain(&self.others.vars).copied().collect();
        let mut parts = self.steps.parts.clone();
        let mentioned = parts.iter().flat_map(|part| &part.support).chain(&first).copied();
        parts.extend(model.definitions(mentioned.filter(|var| !self.steps.related.contains(var))));
        if is_lasting && parts.len() > FEW_PARTS {
            parts = model.joined(&parts.iter().map(|part| part.function.clone()).collect::<Vec<_>>(), &[]);
        }
        Plan {
            next: next.iter().map(|(var, part)| (*var, part.function.clone())).collect(),
            schedule: Schedule::new(&parts, &first, |var| !model.is_state(var)),
            uses: if is_lasting { model.tuning.lasting_plan } else { 0 },
        }
    }

    /// Adds the relation of the timed latches that have none yet, unless they are few.
    fn relate_timed(&mut self, model: &mut Model) {
        let mut timed = self.latches();
        timed.retain(|var| !self.timed.contains(var) && !self.steps.related.contains(&var.offset(1)));
        timed.retain(|var| {
            let clock_bits = model.next(*var).support.iter().filter(|var| model.is_clock(**var)).count();
            !model.is_clock(*var) && clock_bits >= model.tuning.clock_bits
        });
        if timed.len() > model.tuning.few_timed {
            timed.sort_by_key(|var| model.manager.level(*var));
            let steps: Vec<Function> = timed.iter().map(|var| model.step(*var)).collect();
            // With a slot for each latch the whole relation is quadratic, and a step reads only one slot's share of it.
            let square = timed.len().pow(2).min(LARGEST_RELATION / 4);
            let whole = run::with_fuel(32 * square as u64, || model.manager.all(steps.iter().cloned()));
            let whole = whole.filter(|whole| whole.export().size() <= 4 * square);
            self.confine(whole.map_or_else(|| model.joined(&steps, &[]), |whole| vec![Part::new(whole)]));
            self.timed.extend(timed);
        }
    }
}
