//! The ways in: a game on a circuit, and the game of a formula.

use super::arena::Arena;
use super::{split, strategy, zielonka};
use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::spec::Semantics;

/// Who wins a game.
pub struct Outcome {
    pub won: bool,
    /// The winner's strategy, if it was asked for. The opponent's is Moore if the player's is Mealy, and the reverse.
    pub strategy: Option<Circuit>,
}

/// A strategy that writes `controlled`, reads the other inputs of `arena`, and makes every run meet `goal`.
pub fn solve(arena: &Circuit, controlled: &[Signal], goal: &Acceptance, semantics: Semantics) -> Option<Circuit> {
    solve_in_order(arena, &[], controlled, goal, semantics)
}

/// Like [`solve`], for a caller that knows a good variable order.
pub fn solve_in_order(
    arena: &Circuit,
    order: &[Lit],
    controlled: &[Signal],
    goal: &Acceptance,
    semantics: Semantics,
) -> Option<Circuit> {
    let strategy = play(arena.clone(), order, controlled, goal, semantics, [false, true]).strategy?;
    Some(writing(&[strategy], controlled, &Map::default()))
}

/// Adds gates to `arena` that tell, for any state that it can reach, whether the player wins from there.
pub fn winning_region(arena: &mut Circuit, controlled: &[Signal], goal: &Acceptance, semantics: Semantics) -> Lit {
    let mut game = Arena::new(arena.clone(), &goal.lits(), &[], controlled, semantics);
    let region = zielonka::region(&mut game, goal).export();
    let order = game.manager.order();
    arena.gates_for(&region, |level| game.leaf(order[level.index()]))
}

/// A strategy that writes `controlled` and makes every run meet `formula`. The outputs of `plant` define further signals.
pub fn synthesize(formula: &Formula, controlled: &[Signal], plant: &Circuit, semantics: Semantics) -> Option<Circuit> {
    decide(formula, controlled, plant, semantics, [false, true]).strategy
}

/// Like [`synthesize`]. `wanted` tells whether a strategy is wanted if the opponent wins, and if the player does.
pub fn decide(
    formula: &Formula,
    controlled: &[Signal],
    plant: &Circuit,
    semantics: Semantics,
    wanted: [bool; 2],
) -> Outcome {
    let own: Set<Signal> = controlled.iter().copied().collect();
    let behind: Map<Signal, Vec<Signal>> = (formula.signals().into_iter())
        .filter_map(|signal| Some((signal, plant.signals_behind([plant.output(signal)?]))))
        .collect();
    let entangled: Set<Signal> = behind.iter().flat_map(|(signal, its)| its.iter().chain([signal])).copied().collect();
    let (mut rest, mut fixed) = (formula.simplified(), Map::default());
    loop {
        let unate = split::unate_signals(&rest).into_iter().filter(|(signal, _)| !entangled.contains(signal));
        let values: Map<Signal, bool> = unate.map(|(signal, helps)| (signal, helps == own.contains(&signal))).collect();
        if values.is_empty() {
            break;
        }
        rest = rest.substitute(|signal| values.get(&signal).copied().map(Formula::constant)).simplified();
        fixed.extend(values);
    }
    let sources = |signal: Signal| behind.get(&signal).cloned().unwrap_or_else(|| vec![signal]);
    let outputs = |signal: Signal| sources(signal).into_iter().filter(|source| own.contains(source)).collect();
    let parts: Vec<(Part, Option<Vec<Signal>>)> = (split::independent_parts(&rest, &outputs).into_iter())
        .map(|part| {
            if part.signals().iter().any(|signal| behind.contains_key(signal)) {
                return (Part { formula: part, controlled: controlled.to_vec(), has_plant: true }, None);
            }
            let (formula, names) = part.canonical();
            let controlled =
                (0..).zip(&names).filter(|(_, name)| own.contains(*name)).map(|(i, _)| Signal(i)).collect();
            (Part { formula, controlled, has_plant: false }, Some(names))
        })
        .collect();

    let games = distinct(parts.iter().map(|(part, _)| part));
    let outcomes = run::parallel_map(&games, |part| part.play(plant, semantics, wanted));
    let outcomes: Map<&Part, Outcome> = games.into_iter().zip(outcomes).collect();
    let strategy = |(part, names): &(Part, Option<Vec<Signal>>)| {
        let rename = |signal: Signal| names.as_ref().map_or(signal, |names| names[signal.index()]);
        Some(outcomes[part].strategy.as_ref()?.renamed(rename))
    };
    if let Some(lost) = parts.iter().find(|(part, _)| !outcomes[part].won) {
        let others = distinct(formula.signals().into_iter().flat_map(sources).filter(|signal| !own.contains(signal)));
        return Outcome { won: false, strategy: strategy(lost).map(|strategy| writing(&[strategy], &others, &fixed)) };
    }
    let strategies: Option<Vec<Circuit>> = parts.iter().map(strategy).collect();
    Outcome { won: true, strategy: strategies.map(|strategies| writing(&strategies, controlled, &fixed)) }
}

/// One of several independent games. Without a plant it is over canonical signals, so that isomorphic games are equal.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    formula: Formula,
    controlled: Vec<Signal>,
    has_plant: bool,
}

impl Part {
    fn play(&self, plant: &Circuit, semantics: Semantics, wanted: [bool; 2]) -> Outcome {
        let mut circuit = if self.has_plant { plant.clone() } else { Circuit::default() };
        let mut translator = Translator::coarse(circuit.outputs.clone());
        let goal = run::phase("automata", || translator.translate(&mut circuit, &self.formula));
        play(circuit, &[], &self.controlled, &goal, semantics, wanted)
    }
}

fn play(
    circuit: Circuit,
    order: &[Lit],
    controlled: &[Signal],
    goal: &Acceptance,
    semantics: Semantics,
    wanted: [bool; 2],
) -> Outcome {
    let mut arena = run::phase("arena", || Arena::new(circuit, &goal.lits(), order, controlled, semantics));
    let mut solution = run::phase("game", || zielonka::solve(&mut arena, goal, wanted[1]));
    let won = arena.holds_initially(&solution.region);
    if !won && wanted[0] {
        arena.change_sides();
        solution = run::phase("game", || zielonka::solve(&mut arena, &!goal, true));
    }
    let extract = || run::phase("strategy", || strategy::circuit(&arena, solution));
    Outcome { won, strategy: wanted[usize::from(won)].then(extract) }
}

/// The `strategies` side by side, writing exactly `signals`. One that none of them writes is `fixed`, or else false.
fn writing(strategies: &[Circuit], signals: &[Signal], fixed: &Map<Signal, bool>) -> Circuit {
    let mut circuit = compose(strategies).expect("independent strategies do not read each other");
    let written: Map<Signal, Lit> = circuit.outputs.iter().copied().collect();
    let value =
        |signal: &Signal| written.get(signal).copied().unwrap_or(Lit::constant(fixed.get(signal) == Some(&true)));
    circuit.outputs = signals.iter().map(|signal| (*signal, value(signal))).collect();
    circuit
}
