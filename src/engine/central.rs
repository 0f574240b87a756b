//! The game of one process that sees every input. Given time, one of the two players gets a model-checked strategy.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::{Answer, Design, Protocol, Refutation};
use crate::circuit::{Circuit, compose};
use crate::game::{self, Request, Tactic};
use crate::ltl::Formula;
use crate::run::{self, Budget};
use crate::spec::{Semantics, Spec};
use crate::symbolic::Invariant;
use crate::verify::{self, Hints, Method};

/// The second tactic starts after this time.
const HEAD_START: Duration = Duration::from_millis(2);
/// It holds a process's circuit back for this long, so that most games get the same circuit in every run.
const HOLD_BACK: Duration = Duration::from_millis(50);
/// A strategy that was made from BDDs is mostly proved on BDDs, or by listing its states.
/// The second tactic tries all methods.
const FIRST_PROVERS: &[Method] = &[Method::Listing, Method::BddClocks, Method::BddSystem];
/// With more conjuncts than this, the check of an environment first tries a few of them, with this much work for each.
const MANY_CONJUNCTS: usize = 64;
const FEW_CONJUNCTS: usize = 6;
const FUEL_PER_CONJUNCT: u64 = 1 << 12;

/// If it `may_race`, a second tactic joins in on another core. The circuits of a long run then depend on timing.
pub fn solve(spec: &Spec, circuits_wanted: bool, may_race: bool) -> Answer {
    if !may_race || !run::may_share() {
        return play(spec, circuits_wanted, Tactic::First, &[]);
    }
    let budget = Budget::current().child();
    let (running, first_ends) = mpsc::channel::<()>();
    // It owns a copy of the game, so that the first tactic's answer need not wait for it to unwind.
    let (its_spec, its_budget) = (spec.clone(), budget.clone());
    let second = run::start(move || {
        let answer = its_budget.run(|| second_tactic(&its_spec, circuits_wanted, &first_ends)).ok().flatten();
        answer.inspect(|_| its_budget.cancel())
    });
    let first = budget.run(|| {
        let _running = running;
        play(spec, circuits_wanted, Tactic::Hasty, FIRST_PROVERS)
    });
    if first.is_ok() {
        budget.cancel();
    }
    let of_second = || second.ok()?.join().unwrap_or_else(|panic| resume_unwind(panic));
    first.unwrap_or_else(|why| of_second().unwrap_or_else(|| run::give_up(why)))
}

fn second_tactic(spec: &Spec, circuits_wanted: bool, first_ends: &Receiver<()>) -> Option<Answer> {
    let first_outlasts = |time: Duration| first_ends.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    let began = Instant::now();
    let answer = first_outlasts(HEAD_START).then(|| play(spec, circuits_wanted, Tactic::Second, &[]))?;
    if circuits_wanted && matches!(answer, Answer::Realizable(_)) {
        first_outlasts(HOLD_BACK.saturating_sub(began.elapsed()));
    }
    Some(answer)
}

/// The model check uses `provers`, or all of the checker's methods if there are none.
fn play(spec: &Spec, circuits_wanted: bool, tactic: Tactic, provers: &[Method]) -> Answer {
    // The second tactic has the other core, so a hasty check would only take turns with it there.
    let checks = |check: &dyn Fn() -> bool| if tactic == Tactic::Hasty { run::alone(check) } else { check() };
    let formula = spec.assumption().implies(&spec.guarantee());
    let wanted = [circuits_wanted; 2];
    let request = Request { semantics: spec.semantics, wanted, tactic: Some(tactic) };
    let (outcome, is_certified) = match Invariant::of(&formula, &spec.observer) {
        Some(invariant) => certified(spec, &invariant, tactic, wanted),
        None => (game::answer(&formula, &spec.outputs(), &spec.observer, request), false),
    };
    if outcome.won {
        let circuits = Vec::from_iter(outcome.strategy);
        let is_correct = || verify::check_by(provers, spec, &circuits, &Hints::default()).is_ok();
        if circuits_wanted && !is_certified && !checks(&is_correct) {
            return Answer::Unknown("the model checker rejected the strategy".into());
        }
        return Answer::Realizable(Design { circuits, protocol: Protocol::default() });
    }
    let environment = outcome.strategy.map(|strategy| strategy.writing(&spec.inputs()));
    let fails = |environment: &Circuit| !checks(&|| defeats(spec, environment, &formula, provers));
    if !is_certified && environment.as_ref().is_some_and(fails) {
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

/// Whether `environment` moves in its turn and makes every run violate `formula`.
fn defeats(spec: &Spec, environment: &Circuit, formula: &Formula, provers: &[Method]) -> bool {
    let violates = |system: Circuit| {
        violates_a_few(&system, formula) || verify::holds_by(provers, &system, &[], &[!formula]).is_ok()
    };
    moves_in_turn(spec, environment)
        && run::phase("verify", || compose([environment, &spec.observer]).is_ok_and(violates))
}

/// Whether every run of `system` violates one of a few conjuncts of a long `formula`. They are its invariants, and
/// one more for each run that meets those so far.
fn violates_a_few(system: &Circuit, formula: &Formula) -> bool {
    let conjuncts = formula.conjuncts();
    let is_invariant = |conjunct: &&Formula| conjunct.as_always().is_some_and(|body| body.horizon() == Some(0));
    let (mut few, others): (Vec<&Formula>, Vec<&Formula>) = conjuncts.iter().partition(is_invariant);
    let search = || {
        for _ in 0..FEW_CONJUNCTS {
            let Err(run) = verify::holds(system, &[], &[!Formula::all(few.iter().copied().cloned())]) else {
                return true;
            };
            few.extend(others.iter().find(|conjunct| !run.lasso.satisfies(conjunct)));
        }
        false
    };
    others.len() > MANY_CONJUNCTS && run::with_fuel(FUEL_PER_CONJUNCT * others.len() as u64, search) == Some(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::Signal;

    #[test]
    fn a_few_conjuncts_show_that_a_long_formula_fails_only_if_it_does() {
        let atom = |index: u32| Formula::atom(Signal(index));
        let both_recur = |index: u32| atom(0).and(&atom(index)).eventually().always();
        let many = Formula::all((1..100).map(both_recur));
        let exclusion = (!atom(0).and(&atom(1))).always();
        assert!(violates_a_few(&Circuit::default(), &many.and(&exclusion)));
        assert!(!violates_a_few(&Circuit::default(), &many));
    }
}
