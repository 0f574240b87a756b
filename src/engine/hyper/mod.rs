//! The paper's section 6: a hyper implementation for each of two processes, their composition, and local strategies.

mod correctness;
mod knowledge;
mod pairs;
mod synthesis;

use correctness::{Party, local_correctness};
use synthesis::{MOST_STATES, hyper_implementation};

use super::{Answer, Design, Engine, Method, Protocol};
use crate::circuit::{Circuit, compose};
use crate::flow::{distinguishability, time_bounded_distinguishability, uniform_distinguishability};
use crate::run::{self, Failure};
use crate::spec::Spec;

/// The work allowed for each of the automata that the method needs, and for each hyper implementation.
const AUTOMATA_FUEL: u64 = 1 << 29;
const SEARCH_FUEL: u64 = 1 << 31;
/// The same for the whole method, whose subset constructions have no limit of their own.
const TOTAL_FUEL: u64 = 1 << 34;

/// The paper's construction, step by step. It is too slow to join `auto`.
pub struct HyperImplementations;

impl Method for HyperImplementations {
    fn name(&self) -> &'static str {
        "hyper"
    }

    fn engine(&self) -> Engine {
        Engine::Hyper
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let circuits = run::within(TOTAL_FUEL, || {
            run::phase("hyper implementations", || local_strategies(spec)).map_err(Failure::Lost)
        })?;
        Design { circuits, protocol: Protocol::default() }.checked(spec)
    }
}

fn local_strategies(spec: &Spec) -> Result<Vec<Circuit>, String> {
    if spec.processes.len() != 2 {
        return Err(format!("hyper implementations are for two processes, and this game has {}", spec.processes.len()));
    }
    let too_large = || "the automata for Λ are too large for hyper implementations".to_owned();
    let party = |process| run::with_fuel(AUTOMATA_FUEL, || party(spec, process)).ok_or_else(too_large)?;
    let (p, q) = (party(0)?, party(1)?);
    let implementation = |own: &Party, other: &Party| {
        let task = run::with_fuel(AUTOMATA_FUEL, || local_correctness(own, other)).ok_or_else(too_large)?;
        run::with_fuel(SEARCH_FUEL, || hyper_implementation(&task)).flatten().ok_or_else(|| why_none(own, other))
    };
    let composition = composition(&implementation(&p, &q)?, &implementation(&q, &p)?);
    let strategy = |party: &Party| {
        let strategy = knowledge::local_strategy(&composition, &party.reads, &party.writes).map(|it| it.circuit());
        strategy.ok_or_else(|| format!("the outputs of {} differ within one of its knowledge sets", party.name))
    };
    Ok(vec![strategy(&p)?, strategy(&q)?])
}

/// Definition 9. Each hyper implementation reads all inputs, and the time bound that the other writes.
fn composition(p: &Circuit, q: &Circuit) -> Circuit {
    compose([p, q]).expect("Moore machines form no loop")
}

/// The process as the paper has it, or why the paper's method does not cover it.
fn party(spec: &Spec, process: usize) -> Result<Party, String> {
    let party = Party::new(spec, process);
    let (name, local) = (&party.name, &party.local);
    let foreign = local.environment().into_iter().chain(local.others.clone()).find(|it| spec.writer(*it).is_some());
    if let Some(signal) = foreign {
        let signal = spec.name(signal);
        return Err(format!("hyper implementations need local specifications, and that of {name} mentions {signal}"));
    }
    let must_learn = |relation: crate::flow::Relation| {
        relation.pair(&local.alike_but_for(&local.unseen), &local.environment()).is_some()
    };
    if must_learn(distinguishability(local)) && !must_learn(time_bounded_distinguishability(local)) {
        return Err(format!(
            "{name} must tell traces apart that are in Δ but not in Λ, and hyper implementations pass on only what Λ asks for"
        ));
    }
    Ok(party)
}

fn why_none(own: &Party, other: &Party) -> String {
    let is_uniform = |party: &Party| run::with_fuel(AUTOMATA_FUEL, || uniform_distinguishability(&party.local).is_ok());
    let cause = match [other, own].into_iter().find(|party| is_uniform(party) == Some(false)) {
        Some(party) => {
            format!("the Λ of {} is not uniform, so its time-bounded assumption may ask too much", party.name)
        }
        None => "the method assumes that information arrives in finite time, but not by when".to_owned(),
    };
    format!("no hyper implementation of {} with at most {MOST_STATES} states was found; {cause}", own.name)
}
