//! What a token is for: the duties that it serves, and the values at which the parties rest without it.

use crate::collections::{Map, connected, distinct};
use crate::component::{Duties, Duty};
use crate::ltl::{Op, Signal};

/// So many guarantees are tried as the exclusion that an election is about.
const MOST_ELECTIONS: usize = 2;

pub struct Resource<'a> {
    pub duties: Vec<&'a Duty>,
    /// For each signal that needs the token, its value without it.
    pub rest: Map<Signal, bool>,
    /// Whether the first party to act keeps the token for good, and tells the others. Otherwise each lets it go again.
    pub is_election: bool,
}

impl<'a> Resource<'a> {
    /// The ways to divide the duties among tokens: one for all, one for each group, or one that elects a party.
    pub fn divisions(duties: &'a Duties) -> Vec<Vec<Resource<'a>>> {
        let all: Vec<&Duty> = duties.all.iter().collect();
        let groups = Some(groups(duties)).filter(|groups| groups.len() > 1);
        let shared = [vec![all.clone()]].into_iter().chain(groups);
        let shared = shared.filter_map(|groups| groups.into_iter().map(Resource::shared).collect());
        shared.chain(Resource::elections(&all).into_iter().map(|election| vec![election])).collect()
    }

    fn shared(duties: Vec<&'a Duty>) -> Option<Resource<'a>> {
        Some(Resource { rest: resting_values(&duties)?, duties, is_election: false })
    }

    fn elections(duties: &[&'a Duty]) -> Vec<Resource<'a>> {
        let guarantees = duties.chunk_by(|a, b| a.guarantee == b.guarantee);
        let exclusions = guarantees.filter(|duties| duties.iter().all(|duty| duty.formula.as_always().is_some()));
        let parties = parties(duties).len();
        let rests = exclusions.filter_map(resting_values).filter(|rest| rest.len() >= parties);
        rests.take(MOST_ELECTIONS).map(|rest| Resource { duties: duties.to_vec(), rest, is_election: true }).collect()
    }

    pub fn parties(&self) -> Vec<usize> {
        parties(&self.duties)
    }
}

pub fn is_joint(duty: &Duty) -> bool {
    duty.writers.len() > 1
}

fn parties(duties: &[&Duty]) -> Vec<usize> {
    distinct(duties.iter().filter(|duty| is_joint(duty)).flat_map(|duty| duty.writers.iter().copied()))
}

/// The groups of duties that share no output. Those that need no token join the first that does.
fn groups(duties: &Duties) -> Vec<Vec<&Duty>> {
    let groups = connected(duties.all.iter().map(|duty| duty.outputs.iter().copied()));
    let groups = groups.into_iter().map(|group| Vec::from_iter(group.into_iter().map(|index| &duties.all[index])));
    let (mut shared, local): (Vec<_>, Vec<_>) = groups.partition(|group| group.iter().any(|duty| is_joint(duty)));
    shared.iter_mut().take(1).for_each(|first| first.extend(local.iter().flatten()));
    shared
}

/// For each output of the joint duties, the value that can only help them. `None` if one has no such value.
fn resting_values(duties: &[&Duty]) -> Option<Map<Signal, bool>> {
    let mut rest = Map::default();
    for duty in duties.iter().filter(|duty| is_joint(duty)) {
        let mut stack = vec![duty.formula.clone()];
        while let Some(formula) = stack.pop() {
            let (atom, value) = if let Op::Not(atom) = formula.op() { (atom, false) } else { (&formula, true) };
            match atom.op() {
                Op::Atom(signal) if duty.answers_for(*signal) => {
                    (*rest.entry(*signal).or_insert(value) == value).then_some(())?
                }
                Op::Xor(..) if atom.signals().iter().any(|signal| duty.answers_for(*signal)) => return None,
                op => stack.extend(op.operands().cloned()),
            }
        }
    }
    (!rest.is_empty()).then_some(rest)
}
