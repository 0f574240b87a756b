//! The game of one process that was given as a parity automaton, solved and checked on the list of its states.

use super::{Answer, Design, Protocol, Refutation};
use crate::circuit::Circuit;
use crate::explicit::Solved;
use crate::run::{self, Failure};
use crate::spec::{Semantics, Spec};
use crate::verify;

/// As `--skip` and the log of attempts have it.
pub const NAME: &str = "explicit";

/// `None` leaves the game to the symbolic solver.
pub fn solve(spec: &Spec, circuits_wanted: bool) -> Option<Answer> {
    let automaton = spec.parity_automaton()?;
    let answer = || {
        let too_large = || Failure::RanOut("the players have too many moves to list".into());
        let solved = Solved::new(spec, automaton).ok_or_else(too_large)?;
        let wins = |guess: &Circuit| {
            run::phase("verify", || verify::on_every_run(spec, guess, solved.system_wins())) == Some(true)
        };
        let strategy =
            circuits_wanted.then(|| solved.guess_without_memory().filter(wins).unwrap_or_else(|| solved.strategy()));
        if !solved.system_wins() {
            return refuted(spec, strategy);
        }
        let design = Design { circuits: Vec::from_iter(strategy), protocol: Protocol::default() };
        if circuits_wanted { design.checked(spec) } else { Ok(Answer::Realizable(design)) }
    };
    run::attempt(NAME, "the game", answer).ok()
}

fn refuted(spec: &Spec, environment: Option<Circuit>) -> Result<Answer, Failure> {
    let defeats = |environment: &Circuit| {
        let in_turn = spec.semantics == Semantics::Moore || environment.is_moore();
        in_turn && run::phase("verify", || verify::on_every_run(spec, environment, false)) == Some(true)
    };
    if !environment.iter().all(defeats) {
        return Err(Failure::Lost("the model checker did not confirm the environment's strategy".into()));
    }
    let reason = "the environment has a strategy under which the automaton rejects every run".into();
    Ok(Answer::Unrealizable(Refutation { reason, traces: Vec::new(), environment, proof: None }))
}
