//! Which single changes remove the obstacle: each changed game is solved for a moment.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::changes::{self, Change};
use super::{Clock, briefly, hollow, solve_briefly};
use crate::engine::{Answer, Engine};
use crate::spec::Spec;
use crate::verify::refutation::Proof;

/// A changed game counts as no longer refuted if the rules fail in this many times the time that the verdict took.
const PATIENCE: u32 = 3;
const LEAST_PATIENCE: Duration = Duration::from_millis(30);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WayOut {
    /// `deadline`, `fairness`, `wire` or `read`.
    pub kind: String,
    /// In the user's terms.
    pub change: String,
    /// Whether the changed game has a solution. Otherwise it was only not refuted, in the time that there was.
    pub solved: bool,
}

impl std::fmt::Display for WayOut {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let result = if self.solved { "that game is solved" } else { "that game is no longer refuted, but not solved" };
        write!(f, "{} ({result})", self.change)
    }
}

/// At most one of each kind, and first those that solve the game. The kinds take turns.
pub fn find(spec: &Spec, core: &[usize], proof: Option<&Proof>, taken: Duration, clock: Clock) -> Vec<WayOut> {
    let kinds = briefly(clock.share(1), || changes::by_kind(spec, core, proof));
    let mut changes: Vec<(usize, &str, Change)> = Vec::new();
    for (kind, its) in kinds.into_iter().flatten() {
        changes.extend(its.into_iter().enumerate().map(|(turn, change)| (turn, kind, change)));
    }
    changes.sort_by_key(|(turn, ..)| *turn);
    let (mut found, count): (Vec<WayOut>, _) = (Vec::new(), changes.len());
    for (place, (_, kind, Change { description, game })) in changes.into_iter().enumerate() {
        if found.iter().any(|way| way.kind == kind && way.solved) || clock.has_run_out() {
            continue;
        }
        let Some(solved) = is_solved(&game, LEAST_PATIENCE.max(PATIENCE * taken), clock, count - place) else {
            continue;
        };
        if solved || found.iter().all(|way| way.kind != kind) {
            found.retain(|way| way.kind != kind);
            found.push(WayOut { kind: kind.to_owned(), change: description, solved });
        }
    }
    found.sort_by_key(|way| !way.solved);
    found
}

/// `None` if the game is refuted, is won only by breaking an assumption, or there is no time to tell.
fn is_solved(game: &Spec, patience: Duration, clock: Clock, games: usize) -> Option<bool> {
    let is_refutable_in_time = !game.is_centralised() && patience < clock.share(1);
    // In the race the rules would wait for the methods of synthesis, and most changes do not help.
    if is_refutable_in_time && matches!(solve_briefly(game, Engine::Refute, false, patience), Answer::Unrealizable(_)) {
        return None;
    }
    match solve_briefly(game, Engine::Auto, hollow::is_possible(game), clock.share(games)) {
        Answer::Realizable(design) => {
            let is_vacuous = || hollow::is_vacuous(game) || hollow::warning(game, &design.circuits).is_some();
            (briefly(clock.share(1), is_vacuous) == Some(false)).then_some(true)
        }
        Answer::Unrealizable(_) => None,
        Answer::Unknown(_) => is_refutable_in_time.then_some(false),
    }
}
