//! Hollow wins: circuits that escape their guarantees by making an assumption false.
//!
//! They lead a run to a point after which no inputs can meet the assumptions any more, although other outputs would
//! have let them, and they violate a guarantee on that run.

use std::time::Duration;

use super::{Cited, briefly};
use crate::assumptions::Monitors;
use crate::automata::is_safety;
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::distinct;
use crate::engine::{Answer, Design, Engine, portfolio};
use crate::ltl::{Formula, Lasso, Signal};
use crate::run::{self, Budget};
use crate::spec::{SignalKind, Spec};
use crate::verify;

/// All this only serves a warning or a preference, so it gets little. Fuel keeps the circuits the same in every run.
const FUEL_TO_DETECT: u64 = 1 << 21;
/// Such a game is solved much sooner, and the warning should not take longer than that.
const FUEL_FOR_ONE_PROCESS: u64 = 1 << 19;
const FUEL_TO_IMPROVE: u64 = 1 << 22;
/// The methods of a race run on threads of their own, which fuel does not reach.
const TIME_FOR_A_RACE: Duration = Duration::from_millis(500);

fn within<T>(fuel: u64, job: impl FnOnce() -> T) -> Option<T> {
    Budget::current().aside(Duration::MAX).run(|| run::with_fuel(fuel, job)).ok().flatten()
}

fn mentions_outputs(spec: &Spec, formula: &Formula) -> bool {
    formula.signals().iter().any(|signal| spec.signals[signal.index()].kind != SignalKind::Input)
}

/// Whether the processes have any say in the assumptions.
pub fn is_possible(spec: &Spec) -> bool {
    spec.assumptions.iter().any(|assumption| mentions_outputs(spec, assumption))
}

/// Whether the assumptions are found to be unsatisfiable, which makes every circuit correct.
pub fn is_vacuous(spec: &Spec) -> bool {
    let assumption = spec.assumption();
    let constant = |value: bool| {
        let letter = spec.signals.iter().map(|info| value && info.kind == SignalKind::Input).collect();
        Lasso { letters: vec![letter], loop_start: 0 }
    };
    let has_easy_model = [false, true].into_iter().any(|value| constant(value).satisfies(&assumption));
    !has_easy_model && matches!(within(FUEL_TO_DETECT / 2, || verify::satisfiable(&assumption)), Some(None))
}

/// What to tell the user, if the win of these circuits is found to be hollow.
pub fn warning(spec: &Spec, circuits: &[Circuit]) -> Option<String> {
    if !is_possible(spec) || circuits.is_empty() {
        return None;
    }
    let fuel = if spec.is_centralised() { FUEL_FOR_ONE_PROCESS } else { FUEL_TO_DETECT };
    let run = within(fuel, || hollow_run(spec, circuits))??;
    let broken = spec.assumptions.iter().position(|assumption| !run.satisfies(assumption))?;
    Some(format!(
        "the circuits win by making an assumption false: they can bring about that no inputs meet all assumptions, and \
         then violate a guarantee. On one such run this assumption fails: {}",
        Cited::assumption(spec, broken)
    ))
}

fn hollow_run(spec: &Spec, circuits: &[Circuit]) -> Option<Lasso> {
    let is_blocked = Formula::atom(Signal(spec.signals.len() as u32));
    let marking = |monitors: &mut Monitors, possible: Lit, left: Lit| {
        let mut circuit = std::mem::take(&mut monitors.circuit);
        let blocked = circuit.and(possible, !left);
        circuit.outputs.push((Signal(spec.signals.len() as u32), blocked));
        circuit
    };
    let mut monitors = Monitors::new(spec, &spec.assumption());
    let (satisfiable, forceable) = (monitors.satisfiable(), monitors.forceable(spec));
    if satisfiable == forceable {
        return None;
    }
    let system = compose(circuits).ok()?;
    let (mut with_system, [is_satisfiable]) = monitors.behind(&system, [satisfiable]);

    // Mostly no circuits can get in the environment's way, and that is seen without a look at these.
    verify::holds(&marking(&mut monitors, satisfiable, forceable), &[], &[(!&is_blocked).always()]).err()?;
    let is_left = with_system.satisfiable();
    let marked = compose([&marking(&mut with_system, is_satisfiable, is_left), &spec.observer]).ok()?;
    let guarantees: Vec<Formula> = spec.guarantees.iter().map(|guarantee| guarantee.formula.clone()).collect();
    Some(verify::holds(&marked, &[is_blocked.eventually()], &guarantees).err()?.lasso)
}

/// Circuits whose win is not hollow, if there are some that do without the assumptions which the processes can break:
/// without the liveness assumptions, or without all that mention outputs.
pub fn honest_design(spec: &Spec, engine: Engine) -> Option<Design> {
    let parts = spec.assumption().conjuncts();
    let only = |wanted: &dyn Fn(&Formula) -> bool| parts.iter().filter(|it| wanted(it)).cloned().collect::<Vec<_>>();
    let weaker = distinct([only(&|part| is_safety(&part.simplified())), only(&|part| !mentions_outputs(spec, part))]);
    weaker.into_iter().filter(|assumptions| assumptions.len() < parts.len()).find_map(|assumptions| {
        let game = Spec { assumptions, ..spec.clone() };
        let solve = || within(FUEL_TO_IMPROVE, || portfolio::solve(&game, engine, true).0);
        let is_race = engine == Engine::Auto && !game.is_centralised();
        let Answer::Realizable(design) = (if is_race { briefly(TIME_FOR_A_RACE, solve)? } else { solve() })? else {
            return None;
        };
        let is_correct = within(FUEL_TO_IMPROVE, || verify::check(spec, &design.circuits))?.is_ok();
        (is_correct && warning(spec, &design.circuits).is_none()).then_some(design)
    })
}
