//! Solving a game by cases on its weak atoms, which change at most once, until only colours are left.

use super::arena::Arena;
use super::zielonka::{Solution, Solver, Wanted};
use super::{Tactic, condition};
use crate::automata::Acceptance;
use crate::bdd::Function;
use crate::circuit::{Lit, Node};
use crate::collections::{Set, distinct};
use crate::run;

/// A case split may double the work, so only this many are nested, and only among few atoms.
const MOST_SPLITS: usize = 3;
const FEW_WEAK_ATOMS: usize = 16;
/// The levels of the Zielonka tree that are tried first: enough for GR(1).
const FIRST_LEVELS: usize = 2;
/// The first tactic gives both sides equal turns, so the second spends this much work on the opponent alone.
const OPPONENTS_HEAD_START: u64 = 1 << 22;

/// Whether the player wins from the initial state, and the winner's solution. The winner is left as the arena's player.
/// `moves` tells whether moves are wanted if the opponent wins, and if the player does.
///
/// Most deep conditions are won for a shallow reason, so both sides try with more and more levels of the tree.
/// Only the states of `invariant`, which no step may leave, are looked at.
pub fn winner(
    arena: &mut Arena,
    goal: &Acceptance,
    invariant: &Function,
    moves: [bool; 2],
    tactic: Option<Tactic>,
) -> (bool, Option<Solution>) {
    let (goals, mut depths) = ([!goal, goal.clone()], [FIRST_LEVELS; 2]);
    let (mut side, mut known) = (true, None);
    let turns_begin = run::spent() + if tactic == Some(Tactic::Second) { OPPONENTS_HEAD_START } else { 0 };
    // Moves make an attempt several times as long, and the later attempts mostly fail. But they also guide the variable
    // order, and so make for smaller strategies. Only the tactics that race do without them.
    let is_in_a_race = matches!(tactic, Some(Tactic::Hasty | Tactic::Second));
    loop {
        let index = usize::from(side);
        let (goal, levels) = (&goals[index], depths[index]);
        let is_promising = !is_in_a_race || levels == FIRST_LEVELS || known == Some(side);
        let wanted = Wanted { moves: moves[index] && is_promising, everywhere: false, levels };
        let (solution, exact) = solve(arena, goal, invariant, wanted);
        if arena.holds_initially(&solution.region) {
            let again = || solve(arena, goal, invariant, Wanted { moves: true, ..wanted }).0;
            return (side, if wanted.moves { Some(solution) } else { moves[index].then(again) });
        }
        assert!(!exact || known != Some(side), "games are determined");
        known = known.or(exact.then_some(!side));
        depths[index] += levels / 2;
        let next = match known {
            Some(winner) if !moves[usize::from(winner)] => return (winner, None),
            Some(winner) => winner,
            None => !side && run::spent() >= turns_begin,
        };
        if next != side {
            arena.change_sides();
            side = next;
        }
    }
}

/// All states from which the player wins.
pub fn region(arena: &mut Arena, goal: &Acceptance) -> Function {
    let wanted = Wanted { moves: false, everywhere: true, levels: usize::MAX };
    solve(arena, goal, &Function::constant(true), wanted).0.region
}

fn solve(arena: &mut Arena, goal: &Acceptance, invariant: &Function, wanted: Wanted) -> (Solution, bool) {
    by_cases(arena, goal, [Function::constant(false), invariant.clone()], wanted, MOST_SPLITS)
}

/// Solves first the game after a weak atom has changed, and then the game before. Neither needs that atom's latches.
fn by_cases(
    arena: &mut Arena,
    goal: &Acceptance,
    steps: [Function; 2],
    wanted: Wanted,
    splits: usize,
) -> (Solution, bool) {
    let goal = condition::merged(&mut arena.circuit, goal);
    let weak = goal.atoms().into_iter().filter(|atom| !matches!(atom, Acceptance::Inf(_) | Acceptance::Fin(_)));
    let may_split = splits > 0 && distinct(weak.filter_map(Acceptance::lit)).len() <= FEW_WEAK_ATOMS;
    let cases =
        condition::pivot(&goal).map(|pivot| (pivot, [false, true].map(|it| condition::settled(&goal, pivot, it))));
    let Some((pivot, [before, after])) = cases.filter(|(_, [_, after])| may_split || after.as_const().is_some()) else {
        return by_colours(arena, &goal, steps, wanted);
    };
    let splits = splits - usize::from(after.as_const().is_none());
    let changed = arena.function(pivot);
    let later = steps.each_ref().map(|steps| steps.simplify(&changed));
    let (after, exact_after) = by_cases(arena, &after, later, Wanted { everywhere: true, ..wanted }, splits);
    let [won, live] = steps;
    let changes = arena.steps_into(&changed).simplify(&!&changed);
    let won = won | (&live & &changes & arena.steps_into(&after.region));
    let steps = [won, live & !changes].map(|steps| steps.simplify(&!&changed));
    let everywhere = wanted.everywhere || arena.holds_initially(&changed);
    let (before, exact) = by_cases(arena, &before, steps, Wanted { everywhere, ..wanted }, splits);
    let (region, moves) = (changed.ite(&after.region, &before.region), changed.ite(&after.moves, &before.moves));
    (Solution { region, moves }, exact && exact_after)
}

fn by_colours(arena: &mut Arena, goal: &Acceptance, [won, live]: [Function; 2], wanted: Wanted) -> (Solution, bool) {
    let goal = match goal.limit(&mut arena.circuit) {
        Some(limit) if limit.is_const() => Acceptance::constant(limit == Lit::TRUE),
        Some(limit) => weak(arena, limit),
        None => condition::coloured(&mut arena.circuit, goal),
    };
    Solver::new(arena, won, live).solve(&goal, wanted)
}

/// A Büchi condition for "`limit` settles on true". A latch that can only rise does so once at most, so that may count
/// as a visit. It spares the fixpoints a round for each rise that the opponent can put off.
fn weak(arena: &mut Arena, limit: Lit) -> Acceptance {
    let (read, own): (Set<Lit>, Set<_>) = (Set::from_iter(arena.circuit.leaves([limit])), arena.own.iter().collect());
    let mut rises = Vec::new();
    for latch in &arena.latches {
        let lit = arena.leaf(latch.var).positive();
        if let (true, Node::Latch { next, .. }) = (read.contains(&lit), arena.circuit.node(lit))
            && lit == arena.leaf(latch.var)
            && latch.next.support().iter().all(|var| !own.contains(var))
            && arena.manager.literal(latch.var, true).is_subset_of(&latch.next)
        {
            rises.push(arena.circuit.and(!lit, next));
        }
    }
    Acceptance::Inf(arena.circuit.any(rises.into_iter().chain([limit])))
}
