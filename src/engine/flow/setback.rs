//! Why an attempt failed, in the user's names and with what they might try.

use super::planner::Unsolved;
use crate::channel::{Blocked, Fact, Loss, Topology};
use crate::ltl::Signal;
use crate::run::Failure;
use crate::spec::ports::listed;

/// How far an attempt came. The furthest says the most about the game.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// The attempt was left out, or would have repeated another.
    Start,
    /// Circuits were made, but are wrong. That says more about the engine than about the game.
    Check,
    Games,
    Wires,
}

#[derive(Clone)]
pub struct Setback {
    stage: Stage,
    pub failure: Failure,
}

impl Setback {
    pub fn not_tried(failure: Failure) -> Setback {
        Setback { stage: Stage::Start, failure }
    }

    pub fn rejected(failure: Failure) -> Setback {
        Setback { stage: Stage::Check, failure }
    }

    pub fn unsolved(topology: &Topology, Unsolved(component, loss): Unsolved) -> Setback {
        let spec = topology.spec;
        let process = component.team[0];
        let name = &spec.processes[process].name;
        let outputs = listed(spec, &component.outputs);
        let mut signals = component.guarantee.signals();
        signals.retain(|signal| signal.index() < spec.signals.len());
        let is_foreign = |signal: &&Signal| spec.writer(**signal).is_some_and(|it| !component.team.contains(&it));
        let foreign: Vec<Signal> = signals.iter().filter(is_foreign).copied().collect();
        signals.retain(|signal| !topology.knows(process, *signal));
        let failure = match loss {
            Loss::WhateverItSees if foreign.is_empty() => Failure::Lost(format!(
                "{name} loses its game for {outputs} even if it sees every signal; an assumption may be missing"
            )),
            Loss::WhateverItSees => Failure::Lost(format!(
                "{name} loses its game for {outputs} unless it can rely on how {} is written; \
                 try giving one of the processes as a circuit",
                listed(spec, &foreign)
            )),
            Loss::UnderEveryContract if signals.is_empty() => {
                Failure::Lost(format!("{name} loses its game for {outputs} under every contract that was tried"))
            }
            Loss::UnderEveryContract => Failure::Lost(format!(
                "{name} loses its game for {outputs} under every contract that was tried; \
                 try a later deadline, or let it read {}",
                listed(spec, &signals)
            )),
            Loss::RanOut => Failure::RanOut(format!("{} is too large; try smaller parameters", component.title(spec))),
        };
        Setback { stage: Stage::Games, failure }
    }

    /// `fact` cannot reach `process`.
    pub fn blocked(topology: &Topology, blocked: Blocked, process: usize, fact: &Fact) -> Setback {
        let spec = topology.spec;
        let name = &spec.processes[process].name;
        let mut signals = fact.signals();
        signals.retain(|signal| signal.index() < spec.signals.len());
        let about = listed(spec, &signals);
        signals.retain(|signal| topology.route(process, *signal).is_none());
        let reason = match blocked {
            Blocked::NoRoom if !signals.is_empty() => format!(
                "{name} must learn of {}, and no reliable wire leads to it from a process that knows that; try adding one",
                listed(spec, &signals)
            ),
            Blocked::NoRoom => format!(
                "found no room on the wires for what {name} must learn of {about}; try more wires, or a later deadline"
            ),
            Blocked::NoCode(wire) | Blocked::WrongCode(wire) => format!(
                "found no code for {} that carries what {name} must learn of {about}; \
                 try a wire that no guarantee mentions",
                spec.name(wire)
            ),
        };
        Setback { stage: Stage::Wires, failure: Failure::Lost(reason) }
    }
}

/// The first success, or the first of the setbacks that came furthest.
pub fn first_success<T>(attempts: impl IntoIterator<Item = Result<T, Setback>>) -> Result<T, Setback> {
    let mut telling: Option<Setback> = None;
    for attempt in attempts {
        match attempt {
            Ok(success) => return Ok(success),
            Err(setback) if telling.as_ref().is_none_or(|it| it.stage < setback.stage) => telling = Some(setback),
            Err(_) => {}
        }
    }
    Err(telling.unwrap_or_else(|| Setback::not_tried(Failure::NotApplicable("there is nothing to try".into()))))
}
