//! Exclusion by a token: a process acts only while it holds it, and passes it on along a closed walk through the wires.
//!
//! A holder promises to let go, and may assume that the token comes again. That cuts one game over all parties into a
//! small one for each.

mod walk;

use walk::{Hop, closed_walk};

use super::{Answer, Design, Engine, Method, Protocol, Slot, WireUse};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, distinct};
use crate::component::{Duties, Duty, Games};
use crate::ltl::{Formula, Op, Signal};
use crate::optimise;
use crate::run::Failure;
use crate::spec::{Semantics, Spec};

/// The work for the game of one process.
const FUEL: u64 = 1 << 26;

pub struct Token;

impl Method for Token {
    fn name(&self) -> &'static str {
        "token"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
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
        let mut games = Games::new(spec.semantics, FUEL);
        let mut circuits = Vec::new();
        for (process, own) in of_process.iter().enumerate() {
            let stop = parties.contains(&process).then(|| Stop::on(&walk, process)).flatten();
            let party = Party { spec, duties: &duties, rest: &rest, process, own, stop };
            circuits.push(party.circuit(&walk, &mut games).ok_or_else(|| party.failure(&games))?);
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
                Op::Atom(signal) if duty.outputs.contains(signal) => {
                    (*rest.entry(*signal).or_insert(value) == value).then_some(())?
                }
                Op::Xor(..) if atom.signals().iter().any(|signal| duty.outputs.contains(signal)) => return None,
                op => stack.extend(op.operands().cloned()),
            }
        }
    }
    (!rest.is_empty()).then_some(rest)
}

/// Where the token stays with a party. On its other visits it passes straight through.
#[derive(Clone, Copy)]
struct Stop {
    arrives: Signal,
    leaves: Signal,
    is_first: bool,
}

impl Stop {
    fn on(walk: &[Hop], process: usize) -> Option<Stop> {
        let place = walk.iter().position(|hop| hop.from == process)?;
        Some(Stop { arrives: wire_before(walk, place), leaves: walk[place].wire, is_first: place == 0 })
    }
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
    fn circuit(&self, walk: &[Hop], games: &mut Games) -> Option<Circuit> {
        let process = &self.spec.processes[self.process];
        if let Some(given) = &process.given {
            return Some(given.clone());
        }
        // A guarantee that looks ahead may need a pause between two holders.
        let joint = self.own.iter().filter(|duty| duty.writers.len() > 1);
        let pause = joint.flat_map(|duty| duty.formula.subformulas()).filter_map(Formula::horizon).max().unwrap_or(0);
        let controlled: Vec<Signal> = process.writes.iter().copied().chain([self.holds()]).collect();
        let play = |pause: u32| games.strategy(&self.game(pause), &controlled, &Circuit::default());
        let mut circuit = distinct([pause, 0]).into_iter().find_map(play)?;

        let mut written: Map<Signal, Lit> = circuit.outputs.iter().copied().collect();
        for (place, hop) in walk.iter().enumerate().filter(|(_, hop)| hop.from == self.process) {
            written.entry(hop.wire).or_insert_with(|| {
                let arrives = circuit.input(wire_before(walk, place));
                circuit.delayed(arrives, 1)
            });
        }
        circuit.outputs = process.writes.iter().map(|it| (*it, *written.get(it).unwrap_or(&Lit::FALSE))).collect();
        Some(circuit)
    }

    /// An output of the game alone, true while the party has the token.
    fn holds(&self) -> Signal {
        Signal(self.spec.signals.len() as u32)
    }

    fn game(&self, pause: u32) -> Formula {
        let process = &self.spec.processes[self.process];
        let is_visible = |signal: Signal| process.reads.contains(&signal) || process.writes.contains(&signal);
        let others_rest = |duty: &&Duty| {
            let is_others = |signal: &Signal| duty.writers.len() > 1 && !process.writes.contains(signal);
            duty.formula.substitute(|it| self.rest.get(&it).filter(|_| is_others(&it)).map(|it| Formula::constant(*it)))
        };
        let guarantee = Formula::all(self.own.iter().map(others_rest));
        let assumption = Formula::all(self.duties.assumptions_on(guarantee.signals(), is_visible));
        let assumption = !Games::at_worst(&!assumption, &|signal| !is_visible(signal));
        let guarantee = Games::at_worst(&guarantee, &|signal| !is_visible(signal));
        let Some(stop) = self.stop else { return assumption.implies(&guarantee) };

        let [holds, arrives, leaves] = [self.holds(), stop.arrives, stop.leaves].map(Formula::atom);
        let acting = process.writes.iter().filter_map(|it| Some(Formula::atom(*it).negated_if(*self.rest.get(it)?)));
        let stays = Formula::all((0..pause).map(|steps| (!&leaves).next(steps)));
        let keeps_count = holds.next(1).iff(&holds.and(&!&leaves).or(&arrives)).always();
        let bookkeeping = holds.negated_if(!stop.is_first).and(&keeps_count);
        let waits = leaves.implies(&holds).and(&Formula::any(acting).implies(&holds.and(&stays))).always();
        let lets_go = leaves.eventually().always();
        let comes_again = (!arrives.and(&holds)).always().and(&holds.eventually().always());
        // The bookkeeping is unconditional, or a party could win by denying that it has the token.
        bookkeeping.and(&assumption.and(&comes_again).implies(&Formula::all([guarantee, waits, lets_go])))
    }

    fn failure(&self, games: &Games) -> Failure {
        let name = &self.spec.processes[self.process].name;
        match games.ran_out {
            true => Failure::RanOut(format!("the game of {name} is too large")),
            false => Failure::Lost(format!("{name} cannot keep its guarantees if it must wait for a token")),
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
