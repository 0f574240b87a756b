//! The game of one process that sees every input. Given time, one of the two players gets a model-checked strategy.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::{Answer, Design, Protocol, Refutation};
use crate::circuit::{Circuit, Lit, compose};
use crate::game::{self, Request, Tactic};
use crate::ltl::Formula;
use crate::run::{self, Budget};
use crate::spec::{Semantics, Spec};
use crate::symbolic::Invariant;
use crate::verify;

/// Most games are settled within this time, and so get the same circuits in every run.
const HEAD_START: Duration = Duration::from_millis(200);

/// If it `may_race`, a second tactic joins in on another core. The circuits of a long run then depend on timing.
pub fn solve(spec: &Spec, circuits_wanted: bool, may_race: bool) -> Answer {
    let play = |tactic: Tactic| play(spec, circuits_wanted, tactic);
    if !may_race || run::cores() == 1 {
        return play(Tactic::First);
    }
    let budget = Budget::current().child();
    let finish = |tactic: Tactic| {
        let answer = play(tactic);
        budget.cancel();
        answer
    };
    std::thread::scope(|scope| {
        let (running, first_ends) = mpsc::channel::<()>();
        let second = run::spawn(scope, budget.clone(), move || {
            (first_ends.recv_timeout(HEAD_START) == Err(RecvTimeoutError::Timeout)).then(|| finish(Tactic::Second))
        });
        let first = budget.run(|| finish(Tactic::First));
        drop(running);
        let second = second.join().ok().flatten();
        first.unwrap_or_else(|why| second.unwrap_or_else(|| run::give_up(why)))
    })
}

fn play(spec: &Spec, circuits_wanted: bool, tactic: Tactic) -> Answer {
    let formula = spec.assumption().implies(&spec.guarantee());
    let wanted = [circuits_wanted; 2];
    let request = Request { semantics: spec.semantics, wanted, tactic: Some(tactic) };
    let (outcome, is_certified) = match Invariant::of(&formula, &spec.observer) {
        Some(invariant) => certified(spec, &invariant, tactic, wanted),
        None => (game::answer(&formula, &spec.outputs(), &spec.observer, request), false),
    };
    if outcome.won {
        let circuits = Vec::from_iter(outcome.strategy);
        return match (circuits_wanted && !is_certified).then(|| verify::check(spec, &circuits)) {
            Some(Err(_)) => Answer::Unknown("the model checker rejected the strategy".into()),
            _ => Answer::Realizable(Design { circuits, protocol: Protocol::default() }),
        };
    }
    let environment = outcome.strategy.map(|strategy| writing_all_inputs(spec, strategy));
    if !is_certified && environment.as_ref().is_some_and(|environment| !defeats(spec, environment, &formula)) {
        return Answer::Unknown("the model checker rejected the environment's strategy".into());
    }
    let reason = "the environment has a strategy that keeps its assumptions and breaks a guarantee".into();
    Answer::Unrealizable(Refutation { reason, traces: Vec::new(), environment, proof: None })
}

/// The outcome of a safety game, and whether its strategy has passed the check against its certificate.
fn certified(spec: &Spec, game: &Invariant, tactic: Tactic, wanted: [bool; 2]) -> (game::Outcome, bool) {
    let (outcome, certificate) =
        game::safety::decide(game, [&spec.inputs(), &spec.outputs()], spec.semantics, tactic, wanted);
    let passes = |strategy: &Circuit| {
        let has_its_ports = match outcome.won {
            true => verify::check_ports(spec, std::slice::from_ref(strategy)).is_ok(),
            false => moves_in_turn(spec, strategy),
        };
        has_its_ports && verify::certifies(game, strategy, &certificate, outcome.won)
    };
    let is_certified = run::phase("verify", || outcome.strategy.as_ref().is_some_and(passes));
    (outcome, is_certified)
}

fn moves_in_turn(spec: &Spec, environment: &Circuit) -> bool {
    spec.semantics == Semantics::Moore || environment.is_moore()
}

/// An input that no formula mentions is false.
fn writing_all_inputs(spec: &Spec, mut strategy: Circuit) -> Circuit {
    let outputs = spec.inputs().into_iter().map(|input| (input, strategy.output(input).unwrap_or(Lit::FALSE)));
    strategy.outputs = outputs.collect();
    strategy
}

/// Whether `environment` moves in its turn and makes every run violate `formula`.
fn defeats(spec: &Spec, environment: &Circuit, formula: &Formula) -> bool {
    let violates = |system: Circuit| verify::holds(&system, &[], &[!formula]).is_ok();
    moves_in_turn(spec, environment)
        && run::phase("verify", || compose([environment, &spec.observer]).is_ok_and(violates))
}
