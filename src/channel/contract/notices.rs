//! Events, and classes that can be revoked: the guarantee is restated over notices, which may come at any delay.

use super::plan::{Copies, Plan, least_slack};
use super::{Contract, Purpose, Task, lost};
use crate::automata::{Acceptance, Translator};
use crate::channel::tuning::{LEAF_FUEL, POLARITIES};
use crate::channel::{Fact, Promise};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::flow::classes::{Sight, View, past_value};
use crate::ltl::{Formula, Op, Signal};
use crate::run::Failure;
use crate::{run, verify};

pub struct Notices;

impl Contract for Notices {
    fn name(&self) -> &'static str {
        "notices"
    }

    fn purpose(&self) -> Purpose {
        Purpose::Untimed
    }

    fn plan(&self, task: &Task) -> Result<Plan, Failure> {
        restated_plan(task, None).ok_or_else(lost)
    }
}

/// Where a leaf minds delays, it supposes the longest bound on them that still wins. The final check tests that bound.
pub struct TimelyNotices;

impl Contract for TimelyNotices {
    fn name(&self) -> &'static str {
        "timely-notices"
    }

    fn purpose(&self) -> Purpose {
        Purpose::Patient
    }

    fn plan(&self, task: &Task) -> Result<Plan, Failure> {
        let longest = task.goal().subformulas().into_iter().filter_map(Formula::horizon).max().unwrap_or(0);
        let most =
            longest.checked_sub(2).ok_or_else(|| Failure::NotApplicable("no deadline leaves time to wait".into()))?;
        least_slack(most, |slack| restated_plan(task, Some(most + 1 - slack))).ok_or_else(lost)
    }
}

fn restated_plan(task: &Task, within: Option<u32>) -> Option<Plan> {
    let goal = task.goal().replace_leaves(Formula::next).negation_normal_form();
    let sights = task.view.sights_of(&goal);
    let private = goal.private_subformulas();
    for apart in [false, true] {
        let mut restater = Restater {
            view: &task.view,
            within,
            sights: &sights,
            private: &private,
            apart,
            has_choice: false,
            copies: Copies::new(&task.view),
            promises: Vec::new(),
            proved: Map::default(),
            done: Map::default(),
        };
        let restated = run::phase("classes", || restater.restate(&goal, false))?;
        let goal = Formula::all(restater.promises).implies(&restated);
        let plan = restater.copies.plan(&goal, task.semantics, Vec::new());
        if plan.is_some() || !restater.has_choice {
            return plan;
        }
    }
    None
}

struct Restater<'a> {
    view: &'a View,
    within: Option<u32>,
    sights: &'a Map<Formula, Sight>,
    private: &'a Set<Formula>,
    /// Whether the event `a || b` is told by the notices of `a` and of `b`. That takes more slots, but ties it to them.
    apart: bool,
    has_choice: bool,
    copies: Copies<'a>,
    /// What the contracts say of the copies alone.
    promises: Vec<Formula>,
    proved: Map<Formula, bool>,
    done: Map<(Formula, bool), Formula>,
}

impl Restater<'_> {
    /// A formula over copies that implies `f`, or if `exact` is equivalent to it.
    fn restate(&mut self, f: &Formula, exact: bool) -> Option<Formula> {
        if let Some(restated) = self.done.get(&(f.clone(), exact)) {
            return Some(restated.clone());
        }
        let restated = match (f.op(), self.sights[f]) {
            (_, sight) if !sight.is_hidden() => f.clone(),
            (_, Sight::Source(_)) if f.horizon().is_some() => self.first_value(f),
            (Op::And(parts) | Op::Or(parts), _) => {
                let join = |parts: Vec<Formula>| Formula::join(matches!(f.op(), Op::And(_)), parts);
                let (mut restated, mut alone) = (Vec::new(), std::collections::BTreeMap::<usize, Vec<Formula>>::new());
                for part in parts {
                    match self.sights[part] {
                        Sight::Source(source) if self.private.contains(part) => {
                            alone.entry(source).or_default().push(part.clone())
                        }
                        _ => restated.push(self.restate(part, exact)?),
                    }
                }
                restated.extend(alone.into_values().map(|group| self.verdict(&join(group))));
                join(restated)
            }
            (Op::Xor(a, b), _) => self.restate(a, true)?.xor(&self.restate(b, true)?),
            (_, Sight::Source(_)) => self.over_notices(f, true).unwrap_or_else(|| self.verdict(f)),
            _ => self.over_notices(f, exact).or_else(|| self.over_timely_notices(f).filter(|_| !exact))?,
        };
        self.done.insert((f.clone(), exact), restated.clone());
        Some(restated)
    }

    /// A formula with a horizon is decided either way, so each way has a flag.
    fn first_value(&mut self, f: &Formula) -> Formula {
        let [holds, fails] = [f.clone(), !f].map(|outcome| {
            let fact = Fact::built(Some(outcome.clone()), |circuit| {
                let (due, value) = (circuit.at_step(f.horizon().unwrap_or(0).into()), past_value(circuit, &outcome));
                let seen = circuit.and(due, value);
                circuit.earlier(seen)
            });
            self.copies.of(fact, Promise::Rising).eventually()
        });
        self.promises.push(holds.xor(&fails));
        holds
    }

    /// The source runs the automaton of a formula over its own signals, and reports on its acceptance condition.
    fn verdict(&mut self, f: &Formula) -> Formula {
        if f.horizon().is_some() {
            return self.first_value(f);
        }
        let mut circuit = Circuit::default();
        let acceptance = Translator::default().translate(&mut circuit, f);
        self.report(&mut circuit, &acceptance, Some(f))
    }

    fn report(&mut self, circuit: &mut Circuit, acceptance: &Acceptance, meaning: Option<&Formula>) -> Formula {
        let (atoms, limit) = (acceptance.atoms(), acceptance.limit(circuit));
        let mut copy =
            |lit: Lit, meaning: Option<Formula>, promise| self.copies.of(Fact::new(circuit, lit, meaning), promise);
        match (limit, acceptance) {
            (Some(lit), _) if lit.is_const() => Formula::constant(lit == Lit::TRUE),
            (Some(lit), _) if atoms.iter().all(|atom| matches!(atom, Acceptance::Reaches(_))) => {
                copy(lit, meaning.cloned(), Promise::Rising).eventually()
            }
            (Some(lit), _) if atoms.iter().all(|atom| matches!(atom, Acceptance::Stays(_))) => {
                !copy(!lit, meaning.map(|f| !f), Promise::Rising).eventually()
            }
            (Some(lit), _) => {
                let copy = copy(lit, meaning.cloned(), Promise::Settling);
                self.promises.push(copy.always().eventually().or(&(!&copy).always().eventually()));
                copy.always().eventually()
            }
            (None, Acceptance::And(parts) | Acceptance::Or(parts)) => {
                let reports: Vec<Formula> = parts.iter().map(|part| self.report(circuit, part, None)).collect();
                Formula::join(matches!(acceptance, Acceptance::And(_)), reports)
            }
            (None, marks) => {
                let notices = copy(marks.lits()[0], None, Promise::Notice);
                notices.eventually().always().negated_if(matches!(marks, Acceptance::Fin(_)))
            }
        }
    }

    /// `leaf` with a new signal for each hidden condition in it, and those conditions. Each fails on all-false inputs.
    fn conditions(&self, leaf: &Formula) -> (Formula, Vec<Formula>) {
        let mut conditions: Vec<Formula> = Vec::new();
        let key = |f: &Formula| {
            Some(self.sights[f]).filter(|sight| matches!(sight, Sight::Source(_)) && f.horizon().is_some())
        };
        let abstracted = leaf.replace_groups(key, |condition, _| {
            let negated = condition.substitute(|_| Some(Formula::constant(false))).as_const() == Some(true);
            let condition = condition.negated_if(negated).negation_normal_form();
            let index = conditions.iter().position(|known| *known == condition).unwrap_or(conditions.len());
            conditions.extend((index == conditions.len()).then_some(condition));
            Formula::atom(self.view.copy(index)).negated_if(negated)
        });
        (abstracted, conditions)
    }

    fn notice(&mut self, event: &Formula) -> Formula {
        if let Op::Or(options) = event.negation_normal_form().op() {
            self.has_choice = true;
            if self.apart {
                return Formula::any(options.iter().map(|option| self.notice(option)).collect::<Vec<_>>());
            }
        }
        let fact = Fact::built(Some(event.clone()), |circuit| past_value(circuit, event));
        self.copies.of(fact, Promise::Notice)
    }

    /// Puts notices for the hidden conditions, if the model checker finds that the contract makes that sound.
    fn over_notices(&mut self, leaf: &Formula, exact: bool) -> Option<Formula> {
        if leaf.as_always().is_some_and(|body| body.horizon().is_some() && self.sights[body] == Sight::Mixed) {
            return None;
        }
        let ((abstracted, conditions), view) = (self.conditions(leaf), self.view);
        let index = |signal: Signal| signal.index().checked_sub(view.0.len());
        let negated = |mix: usize, index: usize| mix >> index.min(2) & 1 == 1;
        let notice = |index: usize| Formula::atom(view.copy(conditions.len() + index));
        let mix = (0..POLARITIES.min(1 << conditions.len().min(8))).find(|&mix| {
            let kept = (0..conditions.len())
                .map(|i| Promise::notices_follow(&Formula::atom(view.copy(i)).negated_if(negated(mix, i)), &notice(i)));
            let restated = abstracted.substitute(|signal| index(signal).map(|i| notice(i).negated_if(negated(mix, i))));
            let wrong = if exact { restated.xor(&abstracted) } else { restated.and(&!&abstracted) };
            let is_impossible = |query: &Formula| verify::is_refuted_within(LEAF_FUEL, query);
            *self.proved.entry(Formula::all(kept).and(&wrong).canonical().0).or_insert_with_key(is_impossible)
        })?;
        let copy = |i: usize| self.notice(&conditions[i].negated_if(negated(mix, i))).negated_if(negated(mix, i));
        let copies: Vec<Formula> = (0..conditions.len()).map(copy).collect();
        Some(abstracted.substitute(|signal| index(signal).map(|i| copies[i].clone())))
    }

    /// A condition surely holds at a step if no notice of its failure comes within the bound.
    fn over_timely_notices(&mut self, leaf: &Formula) -> Option<Formula> {
        let (within, (abstracted, conditions), view) = (self.within?, self.conditions(leaf), self.view);
        let condition = |f: &Formula| {
            if let Op::Atom(signal) = f.op() { conditions.get(signal.index().checked_sub(view.0.len())?) } else { None }
        };
        let mut monotone = true;
        let restated = abstracted.negation_normal_form().replace(|f| {
            monotone &=
                !matches!(f.op(), Op::Xor(..)) || f.signals().iter().all(|signal| signal.index() < view.0.len());
            let failure = condition(f).map(|holds| !holds).or_else(|| condition(&!f).cloned())?;
            let notice = self.notice(&failure);
            Some(Formula::all((0..=within).map(|step| (!&notice).next(step))))
        });
        monotone.then_some(restated)
    }
}
