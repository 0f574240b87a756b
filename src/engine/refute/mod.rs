//! Proofs that no solution exists.
//!
//! Each rule is a necessary condition with a parameter, a horizon or a number of copies, and is applied to games that
//! are easier than the user's. Which will bite is not known, so all climb their parameters in turns, with growing fuel.
//! What a rule finds is only a draft, until `verify::refutation` has accepted it.

mod bundles;
mod copies;
mod counting;
mod easier;
mod horizon;
mod keeper;
mod links;
mod network;
mod parts;
mod pigeonhole;
mod prefix;
mod rates;
mod schedule;
#[cfg(test)]
mod tests;
mod wording;

use std::collections::VecDeque;

use easier::Easier;
use prefix::Game;

use super::{Answer, Engine, Method, Refutation};
use crate::ltl::Lasso;
use crate::normal::Normal;
use crate::run::{self, Failure};
use crate::spec::Spec;
use crate::verify::refutation::{self, Argument, Proof};

/// The fuel of one rule in the first round, and in the last.
const FIRST_FUEL: u64 = 1 << 17;
const LAST_FUEL: u64 = 1 << 29;
/// A draft is nearly always a proof, so its check gets this many times the fuel of a round, and at least that much.
const CHECK_FACTOR: u64 = 16;
const LEAST_CHECK_FUEL: u64 = 1 << 25;

/// A necessary condition. To add one, write its `tasks` and name it in [`RULES`].
struct Rule {
    name: &'static str,
    /// Its applications to the game as it is, which comes first, and to those with links for wires.
    tasks: for<'a> fn(&'a [Game]) -> Vec<Task<'a>>,
}

const RULES: [Rule; 6] = [
    Rule { name: "counting", tasks: counting::tasks },
    Rule { name: "rates", tasks: rates::tasks },
    Rule { name: "pigeonhole", tasks: pigeonhole::tasks },
    Rule { name: "steady-copies", tasks: copies::steady_tasks },
    Rule { name: "copies", tasks: copies::tasks },
    Rule { name: "horizon", tasks: horizon::tasks },
];

/// One rule on one easier game.
struct Task<'a> {
    /// Those that are still to be tried, the cheapest first.
    parameters: VecDeque<usize>,
    refute: Box<dyn Fn(usize) -> Option<Draft> + 'a>,
}

impl<'a> Task<'a> {
    fn new(parameters: impl IntoIterator<Item = usize>, refute: impl Fn(usize) -> Option<Draft> + 'a) -> Task<'a> {
        Task { parameters: parameters.into_iter().collect(), refute: Box::new(refute) }
    }

    /// Takes parameters off the queue up to one that refutes. If the fuel runs out, the one at hand stays.
    fn climb(&mut self) -> Option<Draft> {
        loop {
            let draft = (self.refute)(*self.parameters.front()?);
            self.parameters.pop_front();
            if draft.is_some() {
                return draft;
            }
        }
    }
}

/// A refutation that has not been checked.
struct Draft {
    easier: Easier,
    /// Builds the argument, with the fuel of the check. Its keeper is left out.
    argument: Box<dyn Fn() -> Argument>,
    reason: String,
    traces: Vec<Lasso>,
}

impl Draft {
    fn proof(&self) -> Proof {
        let mut argument = (self.argument)();
        if let Argument::Prefixes(prefixes) = &mut argument {
            prefixes.keeper = keeper::circuit(&self.easier.spec);
        }
        Proof { reductions: self.easier.reductions.clone(), argument }
    }

    /// The one way from a rule to a verdict.
    fn checked(&self, spec: &Spec) -> Result<Refutation, Failure> {
        let proof = self.proof();
        let rejected = |flaw: refutation::Flaw| Failure::Lost(format!("the checker rejects the proof: {}", flaw.0));
        refutation::check(spec, &proof).map_err(rejected)?;
        let mut traces = self.traces.clone();
        if let (Argument::Copies(strategy), true) = (&proof.argument, traces.is_empty()) {
            traces = copies::traces(&self.easier.spec, strategy);
        }
        Ok(Refutation {
            reason: format!("{}{}", self.reason, wording::reductions(spec, &proof.reductions)),
            traces: traces.into_iter().map(|trace| self.easier.with_tied_inputs(trace)).collect(),
            environment: None,
            proof: Some(Box::new(proof)),
        })
    }
}

/// The necessary conditions, in turns.
pub struct Rules;

impl Method for Rules {
    fn name(&self) -> &'static str {
        "refute"
    }

    fn engine(&self) -> Engine {
        Engine::Refute
    }

    fn parts(&self) -> Vec<&'static str> {
        RULES.iter().map(|rule| rule.name).collect()
    }

    /// It has no rival on the games that it answers.
    fn share(&self, _spec: &Spec) -> u32 {
        6
    }

    fn solve(&self, spec: &Spec) -> Result<Answer, Failure> {
        let check = |draft: &Draft| run::with_priority(|| draft.checked(spec));
        // The rules get the normal form, and the checker the game as it was written.
        let normal = Normal::of(spec);
        let game = if normal.is_rewritten { &normal.spec } else { spec };
        run::phase("refutation", || search(game, &RULES, check)).map(Answer::Unrealizable)
    }
}

/// The first draft that `check` accepts.
fn search<T>(spec: &Spec, rules: &[Rule], check: impl Fn(&Draft) -> Result<T, Failure>) -> Result<T, Failure> {
    let games: Vec<Game> = Easier::of(spec).with_links_as_wires().into_iter().map(Game::new).collect();
    let mut tasks: Vec<Option<Vec<Task>>> = rules.iter().map(|_| None).collect();
    let mut unchecked: Vec<Draft> = Vec::new();
    let attempt_check =
        |draft: &Draft, fuel: u64| run::attempt("refute", "a proof", || run::within(fuel, || check(draft)));
    let rounds = std::iter::successors(Some(FIRST_FUEL), |fuel| Some(fuel * 4)).take_while(|fuel| *fuel <= LAST_FUEL);
    for (round, fuel) in (1..).zip(rounds) {
        let mut drafts = std::mem::take(&mut unchecked);
        for (rule, tasks) in rules.iter().zip(&mut tasks) {
            if tasks.as_ref().is_none_or(|tasks| !tasks.is_empty()) {
                let turn = || take_turn(rule, &games, tasks, fuel);
                drafts.splice(..0, run::attempt(rule.name, format!("the game, in round {round}"), turn).ok());
            }
            for draft in drafts.drain(..) {
                match attempt_check(&draft, LEAST_CHECK_FUEL.max(CHECK_FACTOR * fuel)) {
                    Ok(result) => return Ok(result),
                    Err(Failure::RanOut(_)) => unchecked.push(draft),
                    Err(_) => {}
                }
            }
        }
    }
    let none = Failure::Lost("no proof of unrealizability by counting, over a finite horizon or with copies".into());
    unchecked.iter().find_map(|draft| check(draft).ok()).ok_or(none)
}

/// Shares `fuel` among the tasks of one rule, which are made in the first turn that can afford it.
fn take_turn<'a>(
    rule: &Rule,
    games: &'a [Game],
    tasks: &mut Option<Vec<Task<'a>>>,
    fuel: u64,
) -> Result<Draft, Failure> {
    let tasks = match tasks {
        Some(tasks) => tasks,
        None => tasks.insert(run::within(fuel, || Ok((rule.tasks)(games)))?),
    };
    let share = fuel / tasks.len().max(1) as u64;
    let draft = tasks.iter_mut().find_map(|task| run::with_fuel(share, || task.climb()).flatten());
    tasks.retain(|task| !task.parameters.is_empty());
    draft.ok_or_else(|| match tasks.len() {
        0 => Failure::Lost("it refutes no part of the game".into()),
        open => Failure::RanOut(format!("{} left open", crate::collections::counted(open, "part", "parts"))),
    })
}
