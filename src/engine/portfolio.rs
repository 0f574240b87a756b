//! The list of methods, and how an engine runs its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::{
    Answer, Design, Engine, Method, Protocol, bounded, central, components, flow, hyper, links, parity, permits,
    refute, sketch,
};
use crate::collections::distinct;
use crate::normal::Normal;
use crate::run::{self, Exhausted, Failure};
use crate::spec::Spec;

/// A named engine tries its methods in this order. Under `auto` they run side by side, and the first has a head start.
#[rustfmt::skip]
const METHODS: &[&dyn Method] = &[
    &flow::Contracts,
    &links::Links,
    &permits::Token,
    &permits::Waves,
    &components::Components,
    &links::IdealWires(&[&permits::Token, &permits::Waves, &flow::Contracts, &components::Components]),
    &refute::Rules,
    &bounded::Machines,
    &sketch::BY_SAT,
    &sketch::BY_ANNEALING,
    &sketch::BY_MORE_ANNEALING,
    &hyper::HyperImplementations,
];

/// The work that a search gets in the first round, about a quarter of a second, and how that grows.
const FIRST_TURN: u64 = 1 << 22;
const TURN_GROWTH: u64 = 4;

/// The first method settles most games within this time, and large ones within so much more for each process and
/// each further signal. On those the other methods hardly ever win, and would take most of the time and memory.
const HEAD_START: Duration = Duration::from_millis(40);
const HEAD_START_PER_SIGNAL: Duration = Duration::from_millis(3);
const HEAD_START_PER_PROCESS: Duration = Duration::from_millis(2);
const FEW_SIGNALS: usize = 256;

/// All that `--skip` takes.
pub fn method_names() -> Vec<&'static str> {
    distinct(METHODS.iter().flat_map(|method| [vec![method.name()], method.parts()].concat()).chain([parity::NAME]))
}

/// The answer, and the name of the engine that gave it.
pub fn solve(spec: &Spec, engine: Engine, circuits_wanted: bool) -> (Answer, &'static str) {
    if spec.is_centralised() && matches!(engine, Engine::Auto | Engine::Flow) {
        let symbolic = || central::solve(spec, circuits_wanted, engine == Engine::Auto);
        let answer = parity::solve(spec, circuits_wanted).unwrap_or_else(symbolic);
        return (answer, Engine::Flow.name());
    }
    let belongs = |method: &&dyn Method| match engine {
        Engine::Auto => method.engine() != Engine::Hyper,
        _ => method.engine() == engine,
    };
    let methods: Vec<&dyn Method> = METHODS.iter().copied().filter(belongs).collect();
    let game = Normal::of(spec);
    let results = match engine {
        Engine::Auto => side_by_side(&game, &methods),
        Engine::Bounded => in_turns(&game, &methods),
        _ => in_order(&game, &methods),
    };
    let mut failures = Vec::new();
    for (method, result) in methods.iter().zip(results) {
        match result {
            Ok(answer) => return (answer, method.engine().name()),
            Err(failure) => failures.push(failure),
        }
    }
    (Answer::Unknown(most_telling(&failures)), engine.name())
}

/// What `explain` says of the wires: the plan of the contracts, or else the links over the cables.
pub fn protocol(spec: &Spec) -> Option<Protocol> {
    flow::protocol(spec).or_else(|| links::protocol(spec))
}

/// A refutation is stored and checked against the game as it was written, so only synthesis gets the normal form.
fn attempt(game: &Normal, method: &dyn Method) -> Result<Answer, Failure> {
    run::attempt(method.name(), "the game", || {
        match method.solve(if method.engine() == Engine::Refute { game.written } else { &game.spec })? {
            Answer::Realizable(mut design) => {
                // A method may have made up circuits of its own for the processes that are given.
                if game.written.has_given() && game.written.put_given(&mut design.circuits) {
                    return Design { protocol: Protocol::default(), ..design }.checked(game.written);
                }
                if game.is_rewritten { design.checked(game.written) } else { Ok(Answer::Realizable(design)) }
            }
            answer => Ok(answer),
        }
    })
}

fn in_order(game: &Normal, methods: &[&dyn Method]) -> Vec<Result<Answer, Failure>> {
    let mut results = Vec::new();
    for method in methods {
        results.push(attempt(game, *method));
        if results.last().is_some_and(Result::is_ok) {
            break;
        }
    }
    results
}

/// For searches that may never end. Each starts afresh in every round, with more fuel, so timing has no say.
fn in_turns(game: &Normal, methods: &[&dyn Method]) -> Vec<Result<Answer, Failure>> {
    let mut results: Vec<Option<Result<Answer, Failure>>> = methods.iter().map(|_| None).collect();
    let mut fuel = FIRST_TURN;
    while results.iter().any(Option::is_none) && !results.iter().flatten().any(Result::is_ok) {
        for (method, result) in methods.iter().zip(&mut results).filter(|(_, result)| result.is_none()) {
            *result = run::with_fuel(fuel, || attempt(game, *method));
            if matches!(result, Some(Ok(_))) {
                break;
            }
        }
        fuel = fuel.saturating_mul(TURN_GROWTH).min(u64::MAX / 2);
    }
    results.into_iter().map(|it| it.unwrap_or_else(|| Err(Failure::RanOut(Exhausted::Fuel.to_string())))).collect()
}

fn side_by_side(game: &Normal, methods: &[&dyn Method]) -> Vec<Result<Answer, Failure>> {
    let jobs = methods.iter().map(|method| (method.share(&game.spec), || contained(game, *method))).collect();
    let mut results = run::race(jobs, head_start(&game.spec), Result::is_ok);
    // The memory may have been another method's, so each of those that ran out of it gets a turn alone.
    for (index, method) in methods.iter().enumerate().skip(1) {
        let is_decided = results.iter().any(|result| matches!(result, Ok(Ok(_))));
        if !is_decided && matches!(results[index], Err(Exhausted::Memory)) {
            results[index] = run::Budget::current().run(|| attempt(game, *method));
        }
    }
    results.into_iter().map(|result| result.unwrap_or_else(|why| Err(Failure::RanOut(why.to_string())))).collect()
}

/// A fault in one method must not cost another's answer. The panic's message is on standard error all the same.
fn contained(game: &Normal, method: &dyn Method) -> Result<Answer, Failure> {
    match catch_unwind(AssertUnwindSafe(|| run::Budget::current().run(|| attempt(game, method)))) {
        Ok(result) => result.unwrap_or_else(|why| run::give_up(why)),
        Err(_) => Err(Failure::RanOut(format!("an internal error in {}", method.name()))),
    }
}

fn head_start(spec: &Spec) -> Duration {
    let for_signals = HEAD_START_PER_SIGNAL * spec.signals.len().saturating_sub(FEW_SIGNALS) as u32;
    let wanted = HEAD_START + for_signals + HEAD_START_PER_PROCESS * spec.processes.len() as u32;
    run::Budget::current().time_left().map_or(wanted, |left| wanted.min(left / 2))
}

/// A limit that was passed, and the first loss: methods are listed with the most informative first.
fn most_telling(failures: &[Failure]) -> String {
    let ran_out = failures.iter().find(|failure| matches!(failure, Failure::RanOut(_)));
    let lost = failures.iter().find(|failure| matches!(failure, Failure::Lost(_)));
    match (ran_out, lost) {
        (Some(ran_out), Some(lost)) => format!("{ran_out}; {lost}"),
        _ => ran_out.or(lost).or(failures.first()).map(Failure::to_string).unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::bundled;

    struct Faulty;

    impl Method for Faulty {
        fn name(&self) -> &'static str {
            "faulty"
        }

        fn engine(&self) -> Engine {
            Engine::Flow
        }

        fn solve(&self, _spec: &Spec) -> Result<Answer, Failure> {
            panic!("a planted fault")
        }
    }

    #[test]
    fn a_fault_in_one_method_costs_no_answer_of_another() {
        let spec = bundled("paper/bit-transmission", &[]);
        let results = side_by_side(&Normal::of(&spec), &[&Faulty, &flow::Contracts]);
        assert!(matches!(&results[..], [Err(why), Ok(Answer::Realizable(_))] if why.reason().ends_with("in faulty")));
    }

    #[test]
    fn methods_that_were_stopped_tell_why() {
        let (spec, budget) = (bundled("joint/two-generals", &[]), run::Budget::new(None, None));
        let game = Normal::of(&spec);
        budget.cancel();
        let results = budget.run(|| side_by_side(&game, METHODS)).expect("each method is stopped on its own");
        let failures: Vec<Failure> = results.into_iter().filter_map(Result::err).collect();
        assert_eq!((failures.len(), most_telling(&failures).as_str()), (METHODS.len(), "cancelled"));
    }
}
