//! Plans in which one process decides for the others.

use super::plans::{open_outputs, teams};
use crate::collections::{Set, distinct};
use crate::component::{Carried, Duty, Games, Preference, Task, Wiring};
use crate::ltl::{Formula, Op, Signal};
use crate::network::shield;
use crate::run::Failure;
use crate::spec::Semantics;

/// How many processes are tried as the hub.
const MOST_HUBS: usize = 2;

/// The hub hears what a team needs, and tells the writers their outputs in advance.
pub fn hub<'a>(start: &Wiring<'a>, preference: Preference, games: &mut Games) -> Result<Wiring<'a>, Failure> {
    let mut teams = teams(start);
    let mut with_hub = |hub: usize| {
        let mut wiring = start.clone();
        for team in &mut teams {
            let members = std::mem::replace(&mut team.sites, vec![hub]);
            let mut next = wiring.clone();
            let is_solved = next.solve(team, preference, games);
            team.sites = members;
            // What the hub cannot do, a team may do by itself.
            if is_solved {
                wiring = next;
            } else if team.sites == [hub] || !wiring.solve(team, preference, games) {
                return None;
            }
        }
        Some(wiring)
    };
    candidates(start).into_iter().find_map(&mut with_hub).ok_or_else(none_in_time)
}

/// The others must react sooner than the hub can. Each obeys unless its own guarantees forbid that, and the hub plays
/// against these shields.
pub fn shields<'a>(start: &Wiring<'a>, preference: Preference, games: &mut Games) -> Result<Wiring<'a>, Failure> {
    let mut result = Err(Failure::NotApplicable("no process has a wire for each output of the others".into()));
    for hub in candidates(start) {
        let mut wiring = start.clone();
        let Some(commands) = add_shields(&mut wiring, hub) else { continue };
        let rules = start.duties.all.iter().filter(|duty| rule_of(start, duty).is_some());
        let causes = rules.flat_map(|duty| duty.formula.signals()).filter(|it| start.spec.writer(*it).is_none());
        wiring.learn(hub, &distinct(causes), preference);
        let is_left = |duty: &&Duty| !duty.writers.is_empty() && rule_of(start, duty).is_none_or(|it| it == hub);
        let duties = start.duties.all.iter().filter(is_left).collect();
        let outputs = [open_outputs(start, hub), commands].concat();
        if wiring.solve(&Task { sites: vec![hub], outputs, duties, contracts: Vec::new() }, preference, games) {
            return Ok(wiring);
        }
        result = Err(none_in_time());
    }
    result
}

/// Those with the most wires.
fn candidates(wiring: &Wiring) -> Vec<usize> {
    let processes = &wiring.spec.processes;
    let mut hubs: Vec<usize> = (0..processes.len()).filter(|index| processes[*index].given.is_none()).collect();
    let wires = |index: &usize| processes[*index].reads.iter().filter(|it| wiring.spec.writer(**it).is_some()).count();
    hubs.sort_by_key(|index| std::cmp::Reverse(wires(index)));
    hubs.truncate(MOST_HUBS);
    hubs
}

fn none_in_time() -> Failure {
    Failure::Lost("no process can decide for the others in time".into())
}

/// The process for which this is a *rule*: a safety duty on nothing but its own signals.
fn rule_of(wiring: &Wiring, duty: &Duty) -> Option<usize> {
    let [process] = duty.writers[..] else { return None };
    let is_safety = !duty.formula.subformulas().iter().any(|part| matches!(part.op(), Op::Until(..)));
    let is_own = |signal: Signal| wiring.spec.processes[process].sees(signal);
    (is_safety && duty.formula.signals().into_iter().all(is_own)).then_some(process)
}

/// Decides the outputs of all but the hub, and returns the wires of their commands.
/// `None` if a wire is missing, or nobody has a rule.
fn add_shields(wiring: &mut Wiring, hub: usize) -> Option<Vec<Signal>> {
    let (spec, duties) = (wiring.spec, wiring.duties);
    let (mut commands, mut has_rules) = (Vec::new(), false);
    for member in (0..spec.processes.len()).filter(|member| *member != hub) {
        let rules = duties.all.iter().filter(|duty| rule_of(wiring, duty) == Some(member));
        let rules = Formula::all(rules.map(|duty| duty.formula.clone()));
        has_rules |= rules.as_const().is_none();
        for output in open_outputs(wiring, member) {
            let [hop] = wiring.way(|process| process == hub, member, &Set::default())?[..] else { return None };
            let circuit = &mut wiring.circuits[member];
            let command = circuit.input(hop.wire);
            let command = circuit.delayed(command, usize::from(spec.semantics == Semantics::Moore));
            let value = shield(circuit, &rules, output, command);
            wiring.decide(member, output, value);
            wiring.reserve(hop.wire);
            let what = format!("the coming value of {}, as far as its guarantees allow", spec.name(output));
            wiring.carried.push(Carried { hop, what, about: vec![output], lag: 0 });
            commands.push(hop.wire);
        }
    }
    has_rules.then_some(commands)
}
