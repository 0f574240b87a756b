//! One game for each process or team, on the streams that the wires can bring it (see [`crate::component`]).

mod hubs;
mod plans;

use super::method::has_large_family;
use super::{Answer, Design, Designer, Engine, Flow, Judge, Method, Protocol, Slot, WireUse};
use crate::collections::distinct;
use crate::component::Preference::{Causes, Conjunctions, Disjunctions, Effects};
use crate::component::{Carried, Duties, Games, Preference, Wiring};
use crate::optimise;
use crate::run::{self, Failure};
use crate::spec::Spec;

/// Each process looks at the circuits of all others.
const MOST_PROCESSES: usize = 128;
/// The work for one game in each round. A plan is tried again only if one of its games ran out.
const FUEL: [u64; 4] = [1 << 21, 1 << 23, 1 << 25, 1 << 28];

/// Who decides which outputs, and in which order.
struct Plan {
    name: &'static str,
    build: for<'a> fn(&Wiring<'a>, Preference, &mut Games) -> Result<Wiring<'a>, Failure>,
    /// It is tried with each.
    preferences: &'static [Preference],
}

const PLANS: &[Plan] = &[
    Plan { name: "assume-guarantee", build: plans::assume_guarantee, preferences: &[Causes] },
    Plan { name: "sequence", build: plans::sequence, preferences: &[Causes, Effects] },
    Plan { name: "common-view", build: plans::common_view, preferences: &[Causes] },
    Plan { name: "hub", build: hubs::hub, preferences: &[Causes] },
    Plan { name: "shields", build: hubs::shields, preferences: &[Causes] },
    Plan { name: "summaries", build: plans::summaries, preferences: &[Conjunctions, Disjunctions] },
];

pub struct Components;

impl Method for Components {
    fn name(&self) -> &'static str {
        "components"
    }

    fn engine(&self) -> Engine {
        Engine::Flow
    }

    fn parts(&self) -> Vec<&'static str> {
        PLANS.iter().map(|plan| plan.name).collect()
    }

    fn share(&self, spec: &Spec) -> u32 {
        if has_large_family(spec) { 6 } else { 12 }
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        self.design_and_check(spec)
    }
}

impl Designer for Components {
    fn design(&self, spec: &Spec, judge: Judge) -> Result<Answer, Failure> {
        if spec.processes.len() > MOST_PROCESSES {
            return Err(Failure::NotApplicable(format!("the game has more than {MOST_PROCESSES} processes")));
        }
        // A game may need a defined output under its own control, so the plans are also tried with nothing built.
        let duties: Vec<Duties> = Duties::beyond_definitions(spec).into_iter().chain([Duties::new(spec)]).collect();
        let starts: Vec<Wiring> = duties.iter().map(|duties| Wiring::new(spec, duties)).collect();
        let mut open = Vec::from_iter(starts.iter().flat_map(|start| PLANS.iter().map(move |plan| (start, plan))));
        let mut failures = Vec::new();
        let mut games = Games::new(spec.semantics, 0);
        for fuel in FUEL {
            games.refuel(fuel);
            for (start, plan) in std::mem::take(&mut open) {
                match run::attempt(plan.name, "the game", || follow(plan, start, &mut games, judge)) {
                    Ok(answer) => return Ok(answer),
                    Err(Failure::RanOut(_)) => open.push((start, plan)),
                    Err(failure) => failures.push(failure),
                }
            }
        }
        let lost = failures.into_iter().min_by_key(|failure| !matches!(failure, Failure::Lost(_)));
        Err(lost.unwrap_or_else(too_large))
    }
}

fn too_large() -> Failure {
    Failure::RanOut("the game of a process is too large".into())
}

fn follow(plan: &Plan, start: &Wiring, games: &mut Games, judge: Judge) -> Result<Answer, Failure> {
    games.ran_out = false;
    let mut attempt = |preference: Preference| {
        let wiring = (plan.build)(start, preference, games)?;
        judge(&Design { circuits: optimise::design(start.spec, &wiring.finish()), protocol: protocol(&wiring.carried) })
    };
    let mut result = attempt(plan.preferences[0]);
    for preference in &plan.preferences[1..] {
        result = result.or_else(|first| attempt(*preference).map_err(|_| first));
    }
    result.map_err(|failure| if games.ran_out { too_large() } else { failure })
}

fn protocol(carried: &[Carried]) -> Protocol {
    let flow = |(from, to): (usize, usize)| {
        let between = carried.iter().filter(|it| (it.hop.from, it.hop.to) == (from, to));
        Flow { from, to, about: distinct(between.flat_map(|it| it.about.iter().copied())), classes: None }
    };
    let wire = |it: &Carried| {
        let slot = Slot { carries: it.what.clone(), when: "every step".into(), delay: Some(it.lag.into()) };
        WireUse { wire: it.hop.wire, slots: vec![slot] }
    };
    let pairs = distinct(carried.iter().map(|it| (it.hop.from, it.hop.to)));
    Protocol {
        flows: pairs.into_iter().map(flow).collect(),
        wires: carried.iter().map(wire).collect(),
        claims: Vec::new(),
    }
}
