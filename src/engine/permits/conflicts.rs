//! The guarantees as waves see them: each is a conflict between two processes, or the duty of one.

use crate::collections::distinct;
use crate::component::{Duties, Duty, Games};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// An invariant that holds at each step at which one of two processes rests.
pub struct Conflict {
    /// Each with what it does when it rests.
    pub sides: [(usize, Formula); 2],
}

impl Conflict {
    pub fn processes(&self) -> [usize; 2] {
        self.sides.each_ref().map(|(process, _)| *process)
    }
}

pub struct Conflicts {
    pub all: Vec<Conflict>,
    /// For each process, the other guarantees that it answers for.
    pub duties: Vec<Vec<Formula>>,
    /// For each process, the first condition in those that it cannot see.
    pub hidden: Vec<Option<Formula>>,
}

impl Conflicts {
    /// The ways to share out the guarantees. One on two processes that is no conflict falls to the first, or the second.
    pub fn variants(spec: &Spec, duties: &Duties) -> Vec<Conflicts> {
        let mut variants: Vec<Conflicts> = (0..2).filter_map(|choice| Conflicts::of(spec, duties, choice)).collect();
        variants.dedup_by(|a, b| a.duties == b.duties);
        variants.retain(|conflicts| !conflicts.all.is_empty());
        variants
    }

    fn of(spec: &Spec, duties: &Duties, choice: usize) -> Option<Conflicts> {
        let count = spec.processes.len();
        let mut conflicts = Conflicts { all: Vec::new(), duties: vec![Vec::new(); count], hidden: vec![None; count] };
        for duty in &duties.all {
            if let Some(conflict) = conflict(spec, duty) {
                conflicts.all.push(conflict);
                continue;
            }
            let process = match duty.writers[..] {
                [only] => only,
                [_, _] => duty.writers[choice],
                _ => return None,
            };
            let hidden = &mut conflicts.hidden[process];
            *hidden = hidden.take().or_else(|| hidden_condition(spec, process, &duty.formula));
            conflicts.duties[process].push(duty.formula.clone());
        }
        Some(conflicts)
    }

    /// The processes that are in a conflict, or miss a signal.
    pub fn parties(&self, spec: &Spec) -> Vec<usize> {
        let sides = self.all.iter().flat_map(Conflict::processes);
        let misses = |process: &usize| self.duties[*process].iter().any(|it| !is_seen(spec, *process, it));
        distinct(sides.chain((0..self.duties.len()).filter(misses)))
    }
}

pub fn is_seen(spec: &Spec, process: usize, formula: &Formula) -> bool {
    formula.signals().into_iter().all(|signal| spec.processes[process].sees(signal))
}

fn conflict(spec: &Spec, duty: &Duty) -> Option<Conflict> {
    let body = duty.formula.as_always().filter(|body| body.horizon().is_some())?;
    if matches!(duty.writers[..], [only] if is_seen(spec, only, body)) {
        return None;
    }
    let owner = |it: Signal| spec.writer(it).or_else(|| spec.processes.iter().position(|process| process.sees(it)));
    let [Some(one), Some(other)] = distinct(body.signals().into_iter().map(owner))[..] else { return None };
    let side = |process: usize| {
        let resting = Games::at_worst(body, &|signal| owner(signal) != Some(process));
        resting.as_const().is_none().then_some((process, resting))
    };
    Some(Conflict { sides: [side(one)?, side(other)?] })
}

/// A largest proposition in `formula` of which the process sees nothing.
fn hidden_condition(spec: &Spec, process: usize, formula: &Formula) -> Option<Formula> {
    let is_hidden = |signal: &Signal| !spec.processes[process].sees(*signal);
    let is_condition = |it: &&Formula| it.horizon() == Some(0) && it.as_const().is_none();
    let conditions = formula.subformulas().into_iter().rev().filter(is_condition);
    conditions.into_iter().find(|condition| condition.signals().iter().all(is_hidden)).cloned()
}
