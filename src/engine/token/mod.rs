//! Exclusion by a token: a process acts only while it holds it, and passes it on along a closed walk through the wires.
//!
//! A holder promises to let go, and may assume that the token comes again. That cuts one game over all parties into a
//! small one for each.

mod station;
mod walk;

use station::{Station, Stop};
use walk::closed_walk;

use super::{Answer, Design, Engine, Method, Protocol, Slot, WireUse};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, distinct};
use crate::component::{Duties, Duty, Games, Hop};
use crate::ltl::{Formula, Op, Signal};
use crate::optimise;
use crate::run::Failure;
use crate::spec::{Semantics, Spec};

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
        let not_applicable = |why: &str| Failure::NotApplicable(why.into());
        if spec.semantics == Semantics::Mealy {
            return Err(not_applicable("Mealy semantics allows no cycle for a token"));
        }
        let duties = Duties::new(spec);
        let joint: Vec<&Duty> = duties.all.iter().filter(|duty| duty.writers.len() > 1).collect();
        let rest = resting_values(&joint).ok_or_else(|| not_applicable("the joint guarantees are no exclusions"))?;
        let parties = distinct(joint.iter().flat_map(|duty| duty.writers.iter().copied()));
        let walk = closed_walk(spec, &parties, |wire| duties.is_free(wire))
            .ok_or_else(|| not_applicable("no closed walk over unused wires meets all parties"))?;

        let mut of_process = vec![Vec::new(); spec.processes.len()];
        duties.all.iter().for_each(|duty| duty.writers.iter().for_each(|writer| of_process[*writer].push(duty)));
        let mut strategies = Map::default();
        let mut circuits = Vec::new();
        for (process, own) in of_process.iter().enumerate() {
            let stop = parties.contains(&process).then(|| stop_on(&walk, process, spec)).flatten();
            let party = Party { spec, duties: &duties, rest: &rest, process, own, stop };
            circuits.push(party.circuit(&walk, &mut strategies)?);
        }
        Design { circuits: optimise::design(spec, &circuits), protocol: protocol(spec, &walk) }.checked(spec)
    }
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

/// For each canonical station that was played.
type Strategies = Map<Station, Result<Circuit, Failure>>;

impl Party<'_> {
    fn circuit(&self, walk: &[Hop], strategies: &mut Strategies) -> Result<Circuit, Failure> {
        let process = &self.spec.processes[self.process];
        if let Some(given) = &process.given {
            return Ok(given.clone());
        }
        // A guarantee that looks ahead may need a pause between two holders.
        let joint = self.own.iter().filter(|duty| duty.writers.len() > 1);
        let pause = joint.flat_map(|duty| duty.formula.subformulas()).filter_map(Formula::horizon).max().unwrap_or(0);
        let mut circuit = self.strategy(pause, strategies).or_else(|_| self.strategy(0, strategies))?;

        let mut written: Map<Signal, Lit> = circuit.outputs.iter().copied().collect();
        for (place, hop) in walk.iter().enumerate().filter(|(_, hop)| hop.from == self.process) {
            written.entry(hop.wire).or_insert_with(|| {
                let arrives = circuit.input(wire_before(walk, place));
                circuit.delayed(arrives, 1)
            });
        }
        circuit.outputs = process.writes.iter().map(|it| (*it, *written.get(it).unwrap_or(&Lit::FALSE))).collect();
        Ok(circuit)
    }

    fn strategy(&self, pause: u32, strategies: &mut Strategies) -> Result<Circuit, Failure> {
        let (station, names) = self.station(pause).canonical();
        let name = &self.spec.processes[self.process].name;
        match strategies.entry(station).or_insert_with_key(|station| station.strategy(self.spec, names.len())) {
            Ok(strategy) => Ok(strategy.renamed(|number| names[number.index()])),
            Err(Failure::Lost(why)) => Err(Failure::Lost(format!("{name} {why}"))),
            Err(other) => Err(Failure::RanOut(format!("{name} {other}"))),
        }
    }

    /// The party's duties while all others rest.
    fn station(&self, pause: u32) -> Station {
        let process = &self.spec.processes[self.process];
        let is_hidden = |signal: Signal| !process.reads.contains(&signal) && !process.writes.contains(&signal);
        let effects = self.own.iter().flat_map(|duty| &duty.effects).filter(|(_, cause)| *cause == self.process);
        let own = distinct(process.writes.iter().copied().chain(effects.map(|(signal, _)| *signal)));
        let is_own = |signal: &Signal| own.contains(signal);
        let others_rest = |duty: &&Duty| {
            let is_others = |signal: &Signal| duty.writers.len() > 1 && !is_own(signal);
            duty.formula.substitute(|it| self.rest.get(&it).filter(|_| is_others(&it)).map(|it| Formula::constant(*it)))
        };
        let guarantee = Games::at_worst(&Formula::all(self.own.iter().map(others_rest)), &is_hidden);
        let assumption = Formula::all(self.duties.assumptions_on(guarantee.signals(), |signal| !is_hidden(signal)));
        let assumption = (!Games::at_worst(&!assumption, &is_hidden)).negation_normal_form();
        let alone = Station { assumption, guarantee, writes: process.writes.clone(), stop: None };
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
