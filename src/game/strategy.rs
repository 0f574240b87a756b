//! From the moves that win to one small circuit that makes them.
//!
//! The first circuit must be right on the whole winning region. Later ones must be right only on the states that the one
//! before can reach, and use that freedom to read fewer latches and inputs.

use super::arena::Arena;
use super::choices::{Choices, greedily};
use super::zielonka::Solution;
use crate::bdd::{Function, Var};
use crate::circuit::Circuit;
use crate::run;
use crate::symbolic::minimised;

/// The work that goes into making a strategy small.
#[derive(Clone, Copy)]
pub struct Effort {
    /// For dropping latches and inputs before the first circuit is built: some, and more for each node of the moves.
    first: u64,
    per_node: u64,
    /// How many rounds may follow.
    rounds: usize,
    /// For the searches of a round: some for a start, and more for each gate that a latch has beyond a few.
    round: u64,
    per_gate: u64,
    /// A round may take this many times as much to find the reachable states, and again for the rest.
    reaching: u64,
    minimising: u64,
    /// A round is the last if it leaves more than this many percent of the circuit.
    last_at: usize,
}

impl Effort {
    pub const THOROUGH: Effort = Effort {
        first: 1 << 19,
        per_node: 0,
        rounds: 3,
        round: 1 << 20,
        per_gate: 1 << 12,
        reaching: 1,
        minimising: 1 << 20,
        last_at: 100,
    };
    /// Little search. It does find the reachable states, since an unreduced circuit would take far longer to check.
    pub const QUICK: Effort = Effort {
        first: 1 << 14,
        per_node: 0,
        rounds: 3,
        round: 1 << 16,
        per_gate: 1 << 8,
        reaching: 16,
        minimising: 1 << 16,
        last_at: 70,
    };
    /// The first circuit, which is often checked sooner than it could be made smaller.
    pub const BARE: Effort = Effort { rounds: 0, minimising: 1 << 12, ..Effort::QUICK };
    /// For the games that the quick effort fails on: their first circuit has too many states.
    pub const EARLY: Effort = Effort { first: 1 << 20, per_node: 1 << 8, per_gate: 1 << 9, ..Effort::QUICK };
}

const MOST_FUEL: u64 = 1 << 22;
const MOST_REACHING_FUEL: u64 = 1 << 23;
const FEW_GATES_PER_LATCH: usize = 3;
const MANY_LATCHES: usize = 30;
/// Rounds on a circuit of this size cost next to nothing.
const SMALL_CIRCUIT: usize = 60;
/// Each latch beyond a few counts as this many further gates, since it makes the model check harder.
const LATCH_PENALTY: usize = 20;
const FEW_LATCHES: usize = 16;

/// A circuit that reads the opponent's inputs and writes the player's. In the states of `won`, any move will do.
pub fn circuit(arena: &Arena, solution: Solution, won: &Function, effort: Effort) -> Circuit {
    let Solution { region, moves } = solution;
    let mut region = region & !won;
    arena.manager.trust_order();
    let first = MOST_REACHING_FUEL.min(effort.first + effort.per_node * moves.size() as u64);
    let mut last = Choices::new(arena, &oblivious(arena, &moves, &region, first), &region, None);
    let mut best = last.circuit();
    // A wide circuit with few gates to a latch has little to lose, and the search for that would dwarf the game.
    let latches = best.latches().count();
    if latches > MANY_LATCHES && best.gate_count() <= FEW_GATES_PER_LATCH * latches {
        return best;
    }
    // The first round follows only the latches that the strategy reads, which is cheaper.
    let all: Vec<Var> = arena.latches.iter().map(|latch| latch.var).collect();
    for (round, observed) in [&last.latches_read(), &all, &all].into_iter().take(effort.rounds).enumerate() {
        let size = best.size();
        let excess = best.gate_count().saturating_sub(FEW_GATES_PER_LATCH * best.latches().count()) as u64;
        let fuel = MOST_FUEL.min(effort.round + effort.per_gate * excess);
        let reaching = MOST_REACHING_FUEL.min(effort.reaching * fuel);
        let improve = || {
            let reached =
                run::with_fuel(reaching, || arena.reachable(&(&last.steps & arena.steps_into(&!won)), observed))?
                    & &region;
            let moves = moves.simplify(&reached) & arena.steps_into(&(&reached | won));
            let choices = Choices::new(arena, &oblivious(arena, &moves, &reached, fuel / 2), &reached, Some(fuel / 2));
            Some((choices.circuit(), choices, reached))
        };
        match (size > 0).then(|| run::with_fuel(2 * reaching, improve)).flatten().flatten() {
            Some(better) if better.0.size() < size => (best, last, region) = better,
            Some(_) if round == 0 => {}
            _ => break,
        }
        if 100 * best.size() > effort.last_at * size && size > SMALL_CIRCUIT {
            break;
        }
    }
    let cost =
        |circuit: &Circuit| circuit.size() + LATCH_PENALTY * circuit.latches().count().saturating_sub(FEW_LATCHES);
    let minimal = (best.latches().count() > 1).then(|| run::with_fuel(effort.minimising, || minimised(&best)));
    minimal.flatten().flatten().filter(|minimal| cost(minimal) < cost(&best)).unwrap_or(best)
}

/// A part of `moves` that leaves a move in each of `states`, and lacks the latches and inputs that `fuel` can get rid of.
fn oblivious(arena: &Arena, moves: &Function, states: &Function, fuel: u64) -> Function {
    let mut vars: Vec<Var> = arena.latches.iter().rev().map(|latch| latch.var).collect();
    vars.extend(&arena.other);
    let mut moves = moves.clone();
    run::with_fuel(fuel, || {
        let mut forbidden = states & !&moves;
        greedily(&vars, &mut |vars| {
            let wider = forbidden.exists(vars);
            let is_complete = wider == forbidden || arena.has_move(&!&wider).is_true();
            if is_complete {
                (moves, forbidden) = (!&wider, wider);
            }
            is_complete
        });
    });
    moves
}
