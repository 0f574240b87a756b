//! From the winner's moves on the graph to a Mealy machine.

use super::arena::Arena;
use super::graph::{Player, Vertex};
use crate::bdd::{Function, Var};
use crate::collections::{Map, Set};
use crate::spec::Transition;
use crate::symbolic::{Mealy, MealyState};

/// What a player does in one state: its outputs, and the letters of the opponent that then lead along each edge.
type Reaction = (Vec<Function>, Vec<Function>);

/// How often the search for a strategy without memory may narrow its choice.
const MOST_NARROWINGS: usize = 16;

/// The machine follows the automaton, through the states that the strategy can reach.
pub fn machine(arena: &Arena, winner: Player, moves: &[Vertex]) -> Mealy {
    let is_first = winner == arena.first;
    let own = &arena.signals[usize::from(!is_first)];
    let own_vars: Vec<Var> = own.iter().map(|(var, _)| *var).collect();
    let mut reactions: Map<Vec<(usize, bool)>, Reaction> = Map::default();
    let mut reached = vec![Arena::START];
    let mut numbers = Map::from_iter([(Arena::START, 0)]);
    let mut states = Vec::new();
    while let Some(&state) = reached.get(states.len()) {
        let edges = &arena.automaton.states[state];
        let good = if is_first { offered_edges(arena, state, moves) } else { chosen_edges(arena, state, moves) };
        let is_good =
            |edge: &Transition| arena.edges.get(&(edge.target, edge.priority)).is_some_and(|it| good.contains(it));
        let (outputs, guards) = reactions
            .entry(edges.iter().map(|edge| (edge.label, is_good(edge))).collect())
            .or_insert_with_key(|labels| react(arena, labels, &own_vars, is_first));
        let mut successors = Vec::new();
        for (edge, guard) in edges.iter().zip(guards).filter(|(_, guard)| !guard.is_false()) {
            let number = *numbers.entry(edge.target).or_insert_with(|| {
                reached.push(edge.target);
                reached.len() - 1
            });
            successors.push((number, guard.clone()));
        }
        states.push(MealyState { outputs: outputs.clone(), successors });
    }
    let inputs = arena.signals[usize::from(is_first)].clone();
    Mealy { inputs, outputs: own.iter().map(|(_, signal)| *signal).collect(), states }
}

/// One reaction for all states. Wherever it leaves the states that are won, it is narrowed to what stays there.
pub fn without_memory(arena: &Arena, winner: Player, is_won: impl Fn(usize) -> bool) -> Option<Mealy> {
    let is_first = winner == arena.first;
    let (own, outputs): (Vec<Var>, _) = arena.signals[usize::from(!is_first)].iter().copied().unzip();
    let mut allowed = Function::constant(true);
    for _ in 0..MOST_NARROWINGS {
        let choice = determinised(allowed.clone(), &own);
        let mut is_taken: Map<usize, bool> = Map::default();
        let mut open = vec![Arena::START];
        let mut reached = Set::from_iter([Arena::START]);
        let before = allowed.clone();
        while let Some(state) = open.pop() {
            let edges = &arena.automaton.states[state];
            for edge in edges {
                match *is_taken
                    .entry(edge.label)
                    .or_insert_with(|| !arena.labels[edge.label].compose(&choice).is_false())
                {
                    true if is_won(edge.target) => open.extend(reached.insert(edge.target).then_some(edge.target)),
                    true => {
                        allowed = allowed.and_not(&if is_first { &arena.possible } else { &arena.labels }[edge.label])
                    }
                    false => {}
                }
            }
        }
        if allowed == before {
            let functions = choice.into_iter().map(|(_, function)| function).collect();
            let state = MealyState { outputs: functions, successors: vec![(0, Function::constant(true))] };
            return Some(Mealy { inputs: arena.signals[usize::from(is_first)].clone(), outputs, states: vec![state] });
        }
        if !allowed.exists(&own).is_true() {
            break;
        }
    }
    None
}

fn offered_edges(arena: &Arena, state: Vertex, moves: &[Vertex]) -> Set<Vertex> {
    arena.offered(&moves[state]).iter().copied().collect()
}

/// The second player's answer to any offer is as good after every other, since the first could have made that one.
fn chosen_edges(arena: &Arena, state: Vertex, moves: &[Vertex]) -> Set<Vertex> {
    let answer = |offer: &Vertex| if arena.offered(offer).len() == 1 { *offer } else { moves[*offer] };
    arena.graph.successors[state].iter().map(answer).collect()
}

/// Keeps to the edges that are good. `labels` has each edge's label, and whether it is.
fn react(arena: &Arena, labels: &[(usize, bool)], own: &[Var], is_first: bool) -> Reaction {
    let any = |sets: &[Function], good: bool| {
        Function::any(labels.iter().filter(|(_, is_good)| *is_good == good).map(|(label, _)| sets[*label].clone()))
    };
    let allowed = if is_first { !any(&arena.possible, false) } else { any(&arena.labels, true) };
    let choice = determinised(allowed, own);
    let guards = labels.iter().map(|(label, _)| arena.labels[*label].compose(&choice)).collect();
    (choice.into_iter().map(|(_, function)| function).collect(), guards)
}

/// A function of the other variables for each of `own`, which together stay within `allowed`. False is preferred.
fn determinised(mut allowed: Function, own: &[Var]) -> Vec<(Var, Function)> {
    let choose = |(place, var): (usize, &Var)| {
        let [low, high] = [false, true].map(|value| allowed.restrict(&[(*var, value)]));
        let [may_be_low, may_be_high] = [&low, &high].map(|rest| rest.exists(&own[place + 1..]));
        let matters = &may_be_low ^ &may_be_high;
        let function = if matters.is_false() { matters } else { may_be_high.simplify(&matters) };
        allowed = function.ite(&high, &low);
        (*var, function)
    };
    own.iter().enumerate().map(choose).collect()
}
