//! Exclusion by a token: a process acts only while it holds it, and passes it on along a closed walk through the wires.
//!
//! A holder promises to let go, and may assume that the token comes again.

use super::completed;
use super::station::{Station, Stop, Strategies};
use super::walk::closed_walk;
use crate::circuit::Circuit;
use crate::collections::{Map, Set, connected, distinct};
use crate::component::{Duties, Duty, Hop};
use crate::engine::{Answer, Design, Designer, Engine, Judge, Method, Protocol, Slot, WireUse};
use crate::ltl::{Formula, Op, Signal};
use crate::optimise;
use crate::run::Failure;
use crate::spec::Spec;

pub struct Token;

impl Method for Token {
    fn name(&self) -> &'static str {
        "token"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    /// Where it applies at all, it seldom fails.
    fn share(&self, _spec: &Spec) -> u32 {
        24
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design_and_check(spec)
    }
}

impl Designer for Token {
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
        super::design_by(spec, |spec| search(spec, judge))
    }
}

/// One token for all, and then one for each resource.
fn search(spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
    let duties = Duties::new(spec);
    let with = |resources: &[Vec<&Duty>]| design(spec, &duties, resources).and_then(|design| judge(&design));
    with(&[duties.all.iter().collect()]).or_else(|failure| match resources(&duties) {
        several if several.len() > 1 => with(&several).map_err(|_| failure),
        _ => Err(failure),
    })
}

/// The groups of duties that share no output. Those that need no token join the first that does.
fn resources(duties: &Duties) -> Vec<Vec<&Duty>> {
    let groups = connected(duties.all.iter().map(|duty| duty.outputs.iter().copied()));
    let groups = groups.into_iter().map(|group| Vec::from_iter(group.into_iter().map(|index| &duties.all[index])));
    let (mut shared, local): (Vec<_>, Vec<_>) = groups.partition(|group| group.iter().any(|duty| is_joint(duty)));
    shared.iter_mut().take(1).for_each(|first| first.extend(local.iter().flatten()));
    shared
}

fn is_joint(duty: &Duty) -> bool {
    duty.writers.len() > 1
}

fn design(spec: &Spec, duties: &Duties, resources: &[Vec<&Duty>]) -> Result<Design, Failure> {
    let not_applicable = |why: &str| Failure::NotApplicable(why.into());
    let mut circuits = vec![Circuit::default(); spec.processes.len()];
    let mut strategies = Strategies::default();
    let mut hops: Vec<Hop> = Vec::new();
    for resource in resources {
        let joint: Vec<&Duty> = resource.iter().copied().filter(|duty| is_joint(duty)).collect();
        let rest = resting_values(&joint).ok_or_else(|| not_applicable("the joint guarantees are no exclusions"))?;
        let parties = distinct(joint.iter().flat_map(|duty| duty.writers.iter().copied()));
        let taken: Set<Signal> = hops.iter().map(|hop| hop.wire).collect();
        let walk = closed_walk(spec, &parties, |wire| duties.is_free(wire) && !taken.contains(&wire))
            .ok_or_else(|| not_applicable("no closed walk over unused wires meets all parties"))?;

        let mut of_process = vec![Vec::new(); spec.processes.len()];
        resource.iter().for_each(|duty| duty.writers.iter().for_each(|writer| of_process[*writer].push(*duty)));
        for (process, own) in of_process.iter().enumerate().filter(|(it, _)| spec.processes[*it].given.is_none()) {
            let stop = parties.contains(&process).then(|| stop_on(&walk, process, spec)).flatten();
            let party = Party { spec, duties, rest: &rest, process, own, stop };
            party.add_to(&mut circuits[process], &walk, &mut strategies)?;
        }
        hops.extend(walk);
    }
    let circuits: Vec<Circuit> = spec.processes.iter().zip(circuits).map(|(it, own)| completed(it, own)).collect();
    Ok(Design { circuits: optimise::design(spec, &circuits), protocol: protocol(spec, &hops) })
}

/// For each output of the joint duties, the value that can only help them. `None` if one has no such value.
fn resting_values(joint: &[&Duty]) -> Option<Map<Signal, bool>> {
    let mut rest = Map::default();
    for duty in joint {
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

/// The token stays at its first visit, and passes straight through at the others.
fn stop_on(walk: &[Hop], process: usize, spec: &Spec) -> Option<Stop> {
    let (place, holds) = (walk.iter().position(|hop| hop.from == process)?, Signal(spec.signals.len() as u32));
    Some(Stop { arrives: wire_before(walk, place), leaves: walk[place].wire, holds, is_first: place == 0 })
}

fn wire_before(walk: &[Hop], place: usize) -> Signal {
    walk[(place + walk.len() - 1) % walk.len()].wire
}

struct Party<'a> {
    spec: &'a Spec,
    duties: &'a Duties,
    rest: &'a Map<Signal, bool>,
    process: usize,
    own: &'a [&'a Duty],
    stop: Option<Stop>,
}

impl Party<'_> {
    fn add_to(&self, circuit: &mut Circuit, walk: &[Hop], strategies: &mut Strategies) -> Result<(), Failure> {
        // A guarantee that looks ahead may need a pause between two holders.
        let joint = self.own.iter().filter(|duty| is_joint(duty));
        let pause = joint.flat_map(|duty| duty.formula.subformulas()).filter_map(Formula::horizon).max().unwrap_or(0);
        let mut strategy = |pause: u32| strategies.of(self.spec, self.process, &self.station(pause));
        let strategy = strategy(pause).or_else(|_| strategy(0))?;
        let written = circuit.embed(&strategy, |circuit, signal| circuit.input(signal));
        circuit.outputs.extend(written);

        let passes_through = |hop: &Hop| hop.from == self.process && strategy.output(hop.wire).is_none();
        for (place, hop) in walk.iter().enumerate().filter(|(_, hop)| passes_through(hop)) {
            let arrives = circuit.input(wire_before(walk, place));
            let leaves = circuit.delayed(arrives, 1);
            circuit.outputs.push((hop.wire, leaves));
        }
        Ok(())
    }

    /// The party's duties while all others rest.
    fn station(&self, pause: u32) -> Station {
        let writes = &self.spec.processes[self.process].writes;
        let effects = self.own.iter().flat_map(|duty| &duty.effects).filter(|(_, cause)| *cause == self.process);
        let own = distinct(writes.iter().copied().chain(effects.map(|(signal, _)| *signal)));
        let others_rest = |duty: &&Duty| {
            let is_others = |signal: &Signal| is_joint(duty) && !own.contains(signal);
            duty.formula.substitute(|it| self.rest.get(&it).filter(|_| is_others(&it)).map(|it| Formula::constant(*it)))
        };
        let guarantee = Formula::all(self.own.iter().map(others_rest));
        let alone = Station::of(self.spec, self.duties, self.process, &guarantee, writes.clone());
        let acting = own.iter().filter_map(|it| Some(Formula::atom(*it).negated_if(*self.rest.get(it)?)));
        match self.stop {
            Some(stop) => alone.waiting(stop, &Formula::any(acting), pause),
            None => alone,
        }
    }
}

fn protocol(spec: &Spec, walk: &[Hop]) -> Protocol {
    let wire = |hop: &Hop| {
        let [from, to] = [hop.from, hop.to].map(|process| &spec.processes[process].name);
        let when = format!("one step each time that {from} lets it go");
        WireUse { wire: hop.wire, slots: vec![Slot { carries: format!("the token, to {to}"), when, delay: None }] }
    };
    Protocol { flows: Vec::new(), wires: walk.iter().map(wire).collect() }
}
