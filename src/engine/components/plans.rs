//! Who decides which outputs, and in which order.

use crate::collections::{connected, distinct};
use crate::component::{Duty, Games, Preference, Task, Wiring};
use crate::ltl::Signal;
use crate::run::Failure;

/// How often a process that has lost is moved ahead of the others.
const MOST_REORDERINGS: usize = 3;

fn lost(wiring: &Wiring, process: usize) -> Failure {
    let name = &wiring.spec.processes[process].name;
    Failure::Lost(format!("no strategy was found for {name} on what it can learn"))
}

fn outputs_of<'a>(duties: impl IntoIterator<Item = &'a &'a Duty>) -> Vec<Signal> {
    distinct(duties.into_iter().flat_map(|duty| duty.outputs.iter().copied()))
}

/// Those that a formula depends on, and that are not decided yet.
pub fn open_outputs(wiring: &Wiring, process: usize) -> Vec<Signal> {
    let writes = wiring.spec.processes[process].writes.iter().copied();
    writes.filter(|output| !wiring.duties.is_free(*output) && !wiring.is_decided(*output)).collect()
}

/// One process after the other, each a best response to those before it.
pub fn sequence<'a>(start: &Wiring<'a>, preference: Preference, games: &mut Games) -> Result<Wiring<'a>, Failure> {
    let mut order: Vec<usize> = (0..start.spec.processes.len()).collect();
    let mut losers = Vec::new();
    loop {
        let loser = match in_order(start.clone(), &order, preference, games) {
            Ok(wiring) => return Ok(wiring),
            Err(loser) => loser,
        };
        if order[0] == loser || losers.contains(&loser) || losers.len() == MOST_REORDERINGS {
            return Err(lost(start, losers.first().copied().unwrap_or(loser)));
        }
        losers.push(loser);
        order.sort_by_key(|process| *process != loser);
    }
}

/// A duty falls to the last of its writers, unless an earlier one can see to it alone. The error is the first loser.
fn in_order<'a>(
    mut wiring: Wiring<'a>,
    order: &[usize],
    preference: Preference,
    games: &mut Games,
) -> Result<Wiring<'a>, usize> {
    let (spec, all) = (wiring.spec, &wiring.duties.all);
    let mut pending: Vec<&Duty> = all.iter().collect();
    for &process in order {
        let own = &spec.processes[process];
        let is_open = |output: &Signal| !wiring.is_decided(*output) && !own.writes.contains(output);
        let is_last = |duty: &&Duty| !duty.outputs.iter().any(is_open);
        let sees_the_rest = |duty: &&Duty| {
            duty.table.is_none_or(|table| table == process)
                && duty.outputs.iter().filter(|it| is_open(it)).all(|output| own.reads.contains(output))
        };
        let (must, mut may): (Vec<&Duty>, Vec<&Duty>) =
            pending.iter().filter(|duty| duty.writers.contains(&process)).partition(|duty| is_last(duty));
        may.retain(sees_the_rest);
        let outputs = open_outputs(&wiring, process);
        if outputs.is_empty() {
            continue;
        }
        let contracts: Vec<&Duty> =
            all.iter().filter(|duty| duty.table.is_some_and(|table| table != process)).collect();
        let mut solved = |duties: &[&Duty]| {
            let is_others = |it: &&Duty| !duties.iter().any(|duty| std::ptr::eq(*duty, *it));
            let contracts = contracts.iter().copied().filter(is_others).collect();
            let task = Task { sites: vec![process], outputs: outputs.clone(), duties: duties.to_vec(), contracts };
            let mut next = wiring.clone();
            next.solve(&task, preference, games).then_some(next)
        };
        let (taken, next) = as_many_as_possible(must, &may, &mut solved).ok_or(process)?;
        pending.retain(|duty| !taken.iter().any(|done| std::ptr::eq(*done, *duty)));
        wiring = next;
        // An output that no duty has mentioned is false.
        for &output in outputs.iter().filter(|output| !wiring.is_decided(**output)).collect::<Vec<_>>() {
            wiring.decide(process, output, crate::circuit::Lit::FALSE);
        }
    }
    Ok(wiring)
}

/// Solves `must` with all of `may`, or else with those of its guarantees that can be added one by one.
fn as_many_as_possible<'a, T>(
    must: Vec<&'a Duty>,
    may: &[&'a Duty],
    solved: &mut impl FnMut(&[&Duty]) -> Option<T>,
) -> Option<(Vec<&'a Duty>, T)> {
    let mut with = |duties: Vec<&'a Duty>| solved(&duties).map(|solution| (duties, solution));
    if let Some(found) = with([&must, may].concat()) {
        return Some(found);
    }
    may.first()?;
    let mut best = with(must)?;
    let groups: Vec<&[&Duty]> = may.chunk_by(|a, b| a.guarantee == b.guarantee).collect();
    for group in groups.iter().filter(|_| groups.len() > 1) {
        best = with([&best.0, *group].concat()).unwrap_or(best);
    }
    Some(best)
}

/// Each duty has one owner, who may assume that the others keep theirs. Only the final check tells if that is circular.
pub fn assume_guarantee<'a>(
    start: &Wiring<'a>,
    preference: Preference,
    games: &mut Games,
) -> Result<Wiring<'a>, Failure> {
    let (mut wiring, all) = (start.clone(), &start.duties.all);
    if all.iter().all(|duty| duty.writers.len() <= 1) {
        return Err(no_joint_guarantee());
    }
    let owners: Vec<Option<usize>> = all.iter().map(|duty| duty.owner(start.spec)).collect();
    for process in 0..start.spec.processes.len() {
        let owned = |is_own: bool| {
            let duties = all.iter().zip(&owners).filter(|(_, owner)| (**owner == Some(process)) == is_own);
            duties.map(|(duty, _)| duty).collect()
        };
        let outputs = open_outputs(&wiring, process);
        let task = Task { sites: vec![process], outputs, duties: owned(true), contracts: owned(false) };
        if !task.outputs.is_empty() && !wiring.solve(&task, preference, games) {
            return Err(lost(start, process));
        }
    }
    Ok(wiring)
}

fn no_joint_guarantee() -> Failure {
    Failure::NotApplicable("no guarantee ties two processes together".into())
}

/// The duties that share outputs, directly or not, with the processes that write those.
pub fn teams<'a>(wiring: &Wiring<'a>) -> Vec<Task<'a>> {
    let all = &wiring.duties.all;
    let team = |group: Vec<usize>| {
        let duties: Vec<&Duty> = group.into_iter().map(|index| &all[index]).collect();
        let sites = distinct(duties.iter().flat_map(|duty| duty.writers.iter().copied()));
        Task { sites, outputs: outputs_of(&duties), duties, contracts: Vec::new() }
    };
    let groups = connected(all.iter().map(|duty| duty.outputs.iter().copied()));
    groups.into_iter().map(team).filter(|task| !task.sites.is_empty()).collect()
}

/// Each team plays as one process that knows what all members do, and each member runs that strategy.
pub fn common_view<'a>(start: &Wiring<'a>, preference: Preference, games: &mut Games) -> Result<Wiring<'a>, Failure> {
    let teams = teams(start);
    if teams.iter().all(|team| team.sites.len() == 1) {
        return Err(no_joint_guarantee());
    }
    each_in_lockstep(start.clone(), &teams, preference, games)
}

/// Like [`common_view`], on the conjunction or disjunction of the inputs that the members of a family read.
pub fn summaries<'a>(start: &Wiring<'a>, preference: Preference, games: &mut Games) -> Result<Wiring<'a>, Failure> {
    let (mut wiring, teams) = (start.clone(), teams(start));
    let mut has_summary = false;
    for team in &teams {
        has_summary |= wiring.summarise(team, preference == Preference::Conjunctions);
    }
    if !has_summary {
        return Err(Failure::NotApplicable("the wires can gather no family of inputs".into()));
    }
    each_in_lockstep(wiring, &teams, preference, games)
}

fn each_in_lockstep<'a>(
    mut wiring: Wiring<'a>,
    teams: &[Task],
    preference: Preference,
    games: &mut Games,
) -> Result<Wiring<'a>, Failure> {
    match teams.iter().find(|team| !wiring.solve(team, preference, games)) {
        Some(team) => Err(lost(&wiring, team.sites[0])),
        None => Ok(wiring),
    }
}
