//! Choosing an engine, or running several side by side.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Answer, bounded, central, flow, hyper, refute};
use crate::run::{self, Budget, Exhausted};
use crate::spec::Spec;

/// The flow engine settles most games within this time, and has the machine to itself for it.
const HEAD_START: Duration = Duration::from_millis(250);
/// While the flow engine runs, another engine rests this many times as long as it has worked.
const REST: u32 = 7;
/// Bounded synthesis never ends on an unrealizable game, so without a timeout it is stopped after this long.
const PATIENCE: Duration = Duration::from_secs(120);
/// How often a resting engine looks at its budget.
const POLL: Duration = Duration::from_millis(20);

/// The method of synthesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Information flow, refutation and bounded synthesis side by side
    #[default]
    Auto,
    /// Information classes, contracts and one symbolic game per process
    Flow,
    /// Hyper implementations and their composition
    Hyper,
    /// SAT-based bounded synthesis of all processes at once
    Bounded,
    /// Proofs of unrealizability only
    Refute,
}

/// The answer, and the name of the engine that gave it.
pub fn solve(spec: &Spec, engine: Engine, circuits_wanted: bool) -> (Answer, &'static str) {
    match engine {
        Engine::Auto | Engine::Flow if spec.is_centralised() => (central::solve(spec, circuits_wanted), "flow"),
        Engine::Auto => side_by_side(spec),
        Engine::Flow => (flow::solve(spec), "flow"),
        Engine::Hyper => (hyper::solve(spec), "hyper"),
        Engine::Bounded => (bounded::solve(spec), "bounded"),
        Engine::Refute => (refute::solve(spec), "refute"),
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    FlowRuns,
    FlowGaveUp,
    Decided,
}

#[derive(Default)]
struct Race {
    stage: Mutex<Stage>,
    changed: Condvar,
}

impl Race {
    fn enter(&self, next: Stage) {
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        if *stage != Stage::Decided {
            *stage = next;
        }
        self.changed.notify_all();
    }

    /// Waits for `rest`, but no longer than the flow engine runs, and tells the stage then.
    fn wait(&self, mut rest: Duration) -> Stage {
        loop {
            run::check();
            let stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
            let waited = self.changed.wait_timeout_while(stage, rest.min(POLL), |stage| *stage == Stage::FlowRuns);
            let stage = *waited.unwrap_or_else(PoisonError::into_inner).0;
            rest = rest.saturating_sub(POLL);
            if stage != Stage::FlowRuns || rest.is_zero() {
                return stage;
            }
        }
    }

    fn lead(&self, engine: impl FnOnce() -> Answer) -> Answer {
        /// Frees the others even if the engine is stopped.
        struct Leader<'a>(&'a Race);
        impl Drop for Leader<'_> {
            fn drop(&mut self) {
                self.0.enter(Stage::FlowGaveUp);
            }
        }
        let _leader = Leader(self);
        self.announce(engine())
    }

    /// Runs an engine that asks between its turns whether to go on.
    fn follow(&self, engine: impl Fn(&mut dyn FnMut() -> bool) -> Answer) -> Answer {
        let (budget, mut worked) = (Budget::current(), Duration::ZERO);
        let mut start = |delay: Duration| {
            if self.wait(delay) == Stage::Decided {
                run::give_up(Exhausted::Cancelled);
            }
            let mut turn = Instant::now();
            engine(&mut || {
                worked += turn.elapsed();
                let stage = self.wait(turn.elapsed() * REST);
                turn = Instant::now();
                stage != Stage::Decided && (budget.has_deadline() || worked < PATIENCE)
            })
        };
        self.announce(match budget.run(|| start(HEAD_START)) {
            Ok(answer) => answer,
            // The memory may have been another engine's, which is then stopped as well.
            Err(Exhausted::Memory) => {
                std::thread::sleep(HEAD_START);
                start(Duration::MAX)
            }
            Err(reason) => run::give_up(reason),
        })
    }

    fn announce(&self, answer: Answer) -> Answer {
        if is_decisive(&answer) {
            self.enter(Stage::Decided);
        }
        answer
    }
}

fn is_decisive(answer: &Answer) -> bool {
    !matches!(answer, Answer::Unknown(_))
}

fn side_by_side(spec: &Spec) -> (Answer, &'static str) {
    let race = Race::default();
    let jobs: Vec<Box<dyn FnOnce() -> Answer + Send>> = vec![
        Box::new(|| race.lead(|| flow::solve(spec))),
        Box::new(|| race.follow(|go_on| refute::solve_while(spec, go_on))),
        Box::new(|| race.follow(|go_on| bounded::solve_while(spec, go_on))),
    ];
    let mut reasons = Vec::new();
    for (name, result) in ["flow", "refute", "bounded"].into_iter().zip(run::race(jobs, is_decisive)) {
        match result {
            Ok(Answer::Unknown(reason)) => reasons.push(format!("{name}: {reason}")),
            Ok(answer) => return (answer, name),
            Err(reason) => reasons.push(format!("{name}: {reason}")),
        }
    }
    (Answer::Unknown(reasons.join("; ")), "auto")
}
