//! Games whose states are listed: parity automata, as the competition's parity track has them.
//!
//! The automaton is split into a `graph` on which the players take turns (`arena`), which `tangles` solves.
//! The winner's moves become a Mealy machine (`strategy`). Letters stay symbolic throughout.

mod arena;
mod graph;
mod strategy;
mod tangles;
#[cfg(test)]
mod tests;

use self::arena::Arena;
use self::graph::Player;
use crate::circuit::Circuit;
use crate::run;
use crate::spec::{ParityAutomaton, Spec};

/// The work allowed for splitting, for each edge of the automaton and in any case. A state can offer the first player
/// exponentially many choices, and such a game is better left to the symbolic solver.
const FUEL_PER_EDGE: u64 = 1 << 12;
const LEAST_FUEL: u64 = 1 << 24;

/// The solved game of one process whose only guarantee is a parity automaton.
pub struct Solved<'a> {
    arena: Arena<'a>,
    solution: tangles::Solution,
    winner: Player,
}

impl<'a> Solved<'a> {
    /// `None` if the game is too large to list.
    pub fn new(spec: &Spec, automaton: &'a ParityAutomaton) -> Option<Solved<'a>> {
        let fuel = LEAST_FUEL + FUEL_PER_EDGE * automaton.edge_count() as u64;
        let arena = run::phase("arena", || run::with_fuel(fuel, || Arena::new(spec, automaton)))?;
        let solution = run::phase("solve", || tangles::solve(&arena.graph, Arena::START));
        let winner = solution.winners[Arena::START].expect("the solver goes on until the start is decided");
        Some(Solved { arena, solution, winner })
    }

    pub fn system_wins(&self) -> bool {
        self.winner == Player::Even
    }

    /// The winner's strategy. It writes all of the winner's signals.
    pub fn strategy(&self) -> Circuit {
        run::phase("strategy", || strategy::machine(&self.arena, self.winner, &self.solution.moves).minimal().circuit())
    }

    /// A circuit with no latch that never leaves the winner's region. It may fail to make progress, so it is a guess.
    pub fn guess_without_memory(&self) -> Option<Circuit> {
        let is_won = |state: usize| self.solution.winners[state] == Some(self.winner);
        run::phase("strategy", || Some(strategy::without_memory(&self.arena, self.winner, is_won)?.circuit()))
    }
}
