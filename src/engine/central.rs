//! The game of one process that sees every input. Given time, one of the two players gets a model-checked strategy.

use super::{Answer, Design, Protocol, Refutation};
use crate::circuit::{Circuit, Lit, compose};
use crate::ltl::Formula;
use crate::spec::{Semantics, Spec};
use crate::{game, run, verify};

pub fn solve(spec: &Spec, circuits_wanted: bool) -> Answer {
    let formula = spec.assumption().implies(&spec.guarantee());
    let outcome = game::decide(&formula, &spec.outputs(), &spec.observer, spec.semantics, [circuits_wanted; 2]);
    if outcome.won {
        let circuits = Vec::from_iter(outcome.strategy);
        return match circuits_wanted.then(|| verify::check(spec, &circuits)) {
            Some(Err(_)) => Answer::Unknown("the model checker rejected the strategy".into()),
            _ => Answer::Realizable(Design { circuits, protocol: Protocol::default() }),
        };
    }
    let environment = outcome.strategy.map(|strategy| writing_all_inputs(spec, strategy));
    if environment.as_ref().is_some_and(|environment| !defeats(spec, environment, &formula)) {
        return Answer::Unknown("the model checker rejected the environment's strategy".into());
    }
    let reason = "the environment has a strategy that keeps its assumptions and breaks a guarantee".into();
    Answer::Unrealizable(Refutation { reason, traces: Vec::new(), environment, proof: None })
}

/// An input that no formula mentions is false.
fn writing_all_inputs(spec: &Spec, mut strategy: Circuit) -> Circuit {
    let outputs = spec.inputs().into_iter().map(|input| (input, strategy.output(input).unwrap_or(Lit::FALSE)));
    strategy.outputs = outputs.collect();
    strategy
}

/// Whether `environment` moves in its turn and makes every run violate `formula`.
fn defeats(spec: &Spec, environment: &Circuit, formula: &Formula) -> bool {
    let in_turn = spec.semantics == Semantics::Moore || environment.is_moore();
    let violates = |system: Circuit| verify::holds(&system, &[], &[!formula]).is_ok();
    in_turn && run::phase("verify", || compose([environment, &spec.observer]).is_ok_and(violates))
}
