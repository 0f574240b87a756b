//! Exclusion by a token: a process acts only while it holds it, and passes it on along a closed walk through the wires.
//!
//! A holder promises to let go, and may assume that the token comes again. In an *election* the first party to act
//! keeps it instead. The token is then a pulse that has ended, and a wire that stays high says that it is kept.

use super::resources::{Resource, is_joint};
use super::station::{Station, Stop, Strategies};
use super::walk::closed_walk;
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Set, distinct};
use crate::component::{Duties, Duty, Games, Hop};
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

fn search(spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
    let duties = Duties::new(spec);
    let mut first_failure = None;
    for resources in Resource::divisions(&duties) {
        match design(spec, &duties, &resources).and_then(|design| judge(&design)) {
            Ok(answer) => return Ok(answer),
            Err(failure) => _ = first_failure.get_or_insert(failure),
        }
    }
    Err(first_failure.unwrap_or_else(|| Failure::NotApplicable("the joint guarantees are no exclusions".into())))
}

fn design(spec: &Spec, duties: &Duties, resources: &[Resource]) -> Result<Design, Failure> {
    let mut circuits = vec![Circuit::default(); spec.processes.len()];
    let mut strategies = Strategies::default();
    let mut protocol = Protocol::default();
    for resource in resources {
        let parties = resource.parties();
        let taken: Set<Signal> = protocol.wires.iter().map(|used| used.wire).collect();
        let walk = closed_walk(spec, &parties, |wire| duties.is_free(wire) && !taken.contains(&wire))
            .ok_or_else(|| Failure::NotApplicable("no closed walk over unused wires meets all parties".into()))?;

        let mut of_process = vec![Vec::new(); spec.processes.len()];
        resource.duties.iter().for_each(|duty| duty.writers.iter().for_each(|writer| of_process[*writer].push(*duty)));
        for (process, own) in of_process.iter().enumerate().filter(|(it, _)| spec.processes[*it].given.is_none()) {
            let stop = parties.contains(&process).then(|| stop_on(&walk, process, spec, resource)).flatten();
            let party = Party { spec, duties, resource, process, own, stop };
            party.add_to(&mut circuits[process], &walk, &mut strategies)?;
        }
        // All that a party waits for follows from this in a few steps.
        protocol.claims.extend(walk.first().map(|hop| Formula::atom(hop.wire).eventually()));
        protocol.wires.extend(walk.iter().map(|hop| wire_use(spec, hop, resource)));
    }
    let circuits = circuits.into_iter().zip(&spec.processes).map(|(circuit, it)| circuit.writing(&it.writes));
    Ok(Design { circuits: optimise::design(spec, &Vec::from_iter(circuits)), protocol })
}

/// The token stays at its first visit, and passes straight through at the others.
fn stop_on(walk: &[Hop], process: usize, spec: &Spec, resource: &Resource) -> Option<Stop> {
    let place = walk.iter().position(|hop| hop.from == process)?;
    let [holds, is_kept] = [0, 1].map(|offset| Signal(spec.signals.len() as u32 + offset));
    let is_kept = resource.is_election.then_some(is_kept);
    Some(Stop { arrives: wire_before(walk, place), leaves: walk[place].wire, holds, is_kept, is_first: place == 0 })
}

fn wire_before(walk: &[Hop], place: usize) -> Signal {
    walk[(place + walk.len() - 1) % walk.len()].wire
}

struct Party<'a> {
    spec: &'a Spec,
    duties: &'a Duties,
    resource: &'a Resource<'a>,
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
        let strategy = self.with_line_code(strategy(pause).or_else(|_| strategy(0))?);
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

    /// In an election, puts the token and the news that it is kept on one wire.
    fn with_line_code(&self, strategy: Circuit) -> Circuit {
        let Some(Stop { arrives, leaves, is_kept: Some(is_kept), .. }) = self.stop else { return strategy };
        let mut circuit = Circuit::default();
        let now = circuit.input(arrives);
        let before = circuit.delayed(now, 1);
        let [ended, lasts] = [!now, now].map(|level| circuit.and(before, level));
        let connect = |circuit: &mut Circuit, signal: Signal| match signal {
            _ if signal == arrives => ended,
            _ if signal == is_kept => lasts,
            _ => circuit.input(signal),
        };
        circuit.outputs = circuit.embed(&strategy, connect);
        let news = [circuit.proposition(&self.acting()), circuit.delayed(lasts, 1)];
        let line = circuit.any(news.into_iter().chain([circuit.output(leaves).unwrap_or(Lit::FALSE)]));
        circuit.outputs.retain(|(signal, _)| *signal != leaves);
        circuit.outputs.push((leaves, line));
        compose([&circuit]).unwrap_or(strategy)
    }

    /// Its outputs, and the inputs that follow them.
    fn signals(&self) -> Vec<Signal> {
        let effects = self.own.iter().flat_map(|duty| &duty.effects).filter(|(_, cause)| *cause == self.process);
        distinct(self.spec.processes[self.process].writes.iter().copied().chain(effects.map(|(signal, _)| *signal)))
    }

    fn acting(&self) -> Formula {
        let acts = |signal: Signal| Some(Formula::atom(signal).negated_if(*self.resource.rest.get(&signal)?));
        Formula::any(self.signals().into_iter().filter_map(acts))
    }

    fn station(&self, pause: u32) -> Station {
        let own = self.signals();
        let guarantee = Formula::all(self.own.iter().map(|duty| self.own_part(duty, &own)));
        let writes = self.spec.processes[self.process].writes.clone();
        let alone = Station::of(self.spec, self.duties, self.process, &guarantee, writes);
        match self.stop {
            Some(stop) => alone.waiting(stop, &self.acting(), pause),
            None => alone,
        }
    }

    /// The duty while all others rest. In an election they do so until one of them keeps the token.
    fn own_part(&self, duty: &Duty, own: &[Signal]) -> Formula {
        let by_another = |stop: Stop| Some(Formula::atom(stop.is_kept?).and(&!Formula::atom(stop.holds)));
        let another_acts = self.stop.and_then(by_another).unwrap_or(Formula::constant(false));
        let of_others = |signal: Signal| {
            let rest = self.resource.rest.get(&signal).filter(|_| is_joint(duty) && !own.contains(&signal))?;
            Some(another_acts.negated_if(*rest))
        };
        let formula = duty.formula.substitute(of_others);
        if !self.resource.is_election {
            return formula;
        }
        // Each party answers for its own outputs, and until then for its own inputs. From then on, whatever the others'
        // inputs ask for is due, and whatever they permit is allowed.
        let process = &self.spec.processes[self.process];
        let is_hidden = |signal: Signal| signal.index() < self.spec.signals.len() && !process.sees(signal);
        let is_others_output = |signal: Signal| is_hidden(signal) && self.spec.writer(signal).is_some();
        let formula = Games::with_literals_as(&formula, &is_others_output, &Formula::constant(true));
        let is_liveness = formula.subformulas().iter().any(|part| matches!(part.op(), Op::Until(..)));
        Games::with_literals_as(&formula, &is_hidden, &another_acts.negated_if(is_liveness))
    }
}

fn wire_use(spec: &Spec, hop: &Hop, resource: &Resource) -> WireUse {
    let [from, to] = [hop.from, hop.to].map(|process| &spec.processes[process].name);
    let news = if resource.is_election { ", and for good once a process keeps it" } else { "" };
    let when = format!("one step each time that {from} lets it go{news}");
    WireUse { wire: hop.wire, slots: vec![Slot { carries: format!("the token, to {to}"), when, delay: None }] }
}
