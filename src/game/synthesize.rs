//! The ways in: a game on a circuit, and the game of a formula.

use super::arena::Arena;
use super::strategy::{self, Effort};
use super::{Tactic, cases, condition, invariants, split};
use crate::automata::{Acceptance, Translator};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Signal};
use crate::run::{self, Budget};
use crate::spec::Semantics;

/// The checker lists the states of a strategy that reads no more signals than this, so its size hardly matters.
const FEW_INPUTS: usize = 6;

/// Who wins a game.
pub struct Outcome {
    pub won: bool,
    /// The winner's strategy, if it was asked for. The opponent's is Moore if the player's is Mealy, and the reverse.
    pub strategy: Option<Circuit>,
}

/// A strategy that writes `controlled`, reads the other inputs of `arena`, and makes every run meet `goal`.
/// The latches and inputs in `order` start in that variable order.
pub fn solve(
    arena: &Circuit,
    order: &[Lit],
    controlled: &[Signal],
    goal: &Acceptance,
    semantics: Semantics,
) -> Option<Circuit> {
    let request = Request { semantics, wanted: [false, true], tactic: None };
    let strategy = play(arena.clone(), 0, order, controlled, goal, request).strategy?;
    Some(writing(&[strategy], controlled, &Map::default()))
}

/// Adds gates to `arena` that tell, for any state that it can reach, whether the player wins from there.
pub fn winning_region(arena: &mut Circuit, controlled: &[Signal], goal: &Acceptance, semantics: Semantics) -> Lit {
    let mut game = Arena::new(arena.clone(), &goal.lits(), &[], controlled, semantics);
    let region = cases::region(&mut game, goal).export();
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
    answer(formula, controlled, plant, Request { semantics, wanted, tactic: None })
}

/// How a game is to be solved.
#[derive(Clone, Copy)]
pub struct Request {
    pub semantics: Semantics,
    /// Whether a strategy is wanted if the opponent wins, and if the player does.
    pub wanted: [bool; 2],
    /// Without one, all states are looked at and strategies get the full effort.
    pub tactic: Option<Tactic>,
}

/// Like [`decide`].
pub fn answer(formula: &Formula, controlled: &[Signal], plant: &Circuit, request: Request) -> Outcome {
    let own: Set<Signal> = controlled.iter().copied().collect();
    let behind: Map<Signal, Vec<Signal>> =
        plant.outputs.iter().map(|&(signal, lit)| (signal, plant.signals_behind([lit]))).collect();
    let entangled: Set<Signal> = behind.iter().flat_map(|(signal, its)| its.iter().chain([signal])).copied().collect();
    let (rest, fixed) =
        split::without_unate_signals(formula, |it| (!entangled.contains(&it)).then(|| own.contains(&it)));

    let sources = |signal: Signal| behind.get(&signal).cloned().unwrap_or_else(|| vec![signal]);
    let outputs = |signal: Signal| sources(signal).into_iter().filter(|source| own.contains(source)).collect();
    let part = |formula: Formula| {
        if formula.signals().iter().any(|signal| behind.contains_key(signal)) {
            return (Part { formula, controlled: controlled.to_vec(), has_plant: true }, None);
        }
        let (formula, names) = formula.canonical();
        let controlled = (0..).zip(&names).filter(|(_, name)| own.contains(*name)).map(|(i, _)| Signal(i)).collect();
        (Part { formula, controlled, has_plant: false }, Some(names))
    };
    let parts: Vec<_> = split::independent_parts(&rest, &outputs).into_iter().map(part).collect();
    let outcomes = until_one_is_lost(parts.iter().map(|(part, _)| part), |part| part.play(plant, request));

    let strategy = |(part, names): &(Part, Option<Vec<Signal>>)| {
        let rename = |signal: Signal| names.as_ref().map_or(signal, |names| names[signal.index()]);
        Some(outcomes[part].strategy.as_ref()?.renamed(rename))
    };
    if let Some(lost) = parts.iter().find(|(part, _)| outcomes.get(part).is_some_and(|outcome| !outcome.won)) {
        let others = distinct(formula.signals().into_iter().flat_map(sources).filter(|signal| !own.contains(signal)));
        return Outcome { won: false, strategy: strategy(lost).map(|strategy| writing(&[strategy], &others, &fixed)) };
    }
    let strategies: Option<Vec<Circuit>> = parts.iter().map(strategy).collect();
    Outcome { won: true, strategy: strategies.map(|strategies| writing(&strategies, controlled, &fixed)) }
}

/// Plays each distinct game on all cores, short formulas first. A loss stops only later games, so timing has no say.
fn until_one_is_lost<'a>(
    parts: impl Iterator<Item = &'a Part>,
    play: impl Fn(&Part) -> Outcome + Sync,
) -> Map<&'a Part, Outcome> {
    let mut parts = distinct(parts);
    parts.sort_by_cached_key(|part| part.formula.subformulas().len());
    let budgets: Vec<Budget> = parts.iter().map(|_| Budget::current().child()).collect();
    let results = run::parallel_map(&Vec::from_iter(0..parts.len()), |&index| {
        let result = budgets[index].run(|| {
            run::check();
            play(parts[index])
        });
        if result.as_ref().is_ok_and(|outcome| !outcome.won) {
            budgets[index + 1..].iter().for_each(Budget::cancel);
        }
        result
    });
    let mut outcomes = Map::default();
    for (part, result) in parts.into_iter().zip(results) {
        if !outcomes.entry(part).or_insert(result.unwrap_or_else(|why| run::give_up(why))).won {
            break;
        }
    }
    outcomes
}

/// One of several independent games. Without a plant it is over canonical signals, so that isomorphic games are equal.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    formula: Formula,
    controlled: Vec<Signal>,
    has_plant: bool,
}

impl Part {
    fn play(&self, plant: &Circuit, request: Request) -> Outcome {
        let mut circuit = if self.has_plant { plant.clone() } else { Circuit::default() };
        let plant_nodes = circuit.nodes().len();
        let mut translator = Translator::coarse(circuit.outputs.clone());
        let goal = run::phase("automata", || translator.translate(&mut circuit, &self.formula));
        play(circuit, plant_nodes, &[], &self.controlled, &goal, request)
    }
}

/// The first `plant_nodes` of the circuit are a plant.
fn play(
    circuit: Circuit,
    plant_nodes: usize,
    order: &[Lit],
    controlled: &[Signal],
    goal: &Acceptance,
    request: Request,
) -> Outcome {
    let mut arena = run::phase("arena", || Arena::new(circuit, &goal.lits(), order, controlled, request.semantics));
    let (won, solution) = run::phase("game", || {
        let of_plant = invariants::of_plant(&arena, plant_nodes);
        let invariant = match request.tactic {
            None => of_plant & invariants::of_assumptions(&mut arena, goal),
            Some(Tactic::First | Tactic::Hasty) => of_plant,
            Some(Tactic::Second) => of_plant & invariants::until_a_change(&mut arena, goal),
        };
        cases::winner(&mut arena, goal, &invariant, request.wanted, request.tactic)
    });
    let effort = match request.tactic {
        None => Effort::THOROUGH,
        Some(Tactic::Hasty) if !won => Effort::BARE,
        Some(Tactic::Second) if !won && arena.other.len() <= FEW_INPUTS => Effort::BARE,
        Some(Tactic::First | Tactic::Hasty) => Effort::QUICK,
        Some(Tactic::Second) => Effort::EARLY,
    };
    let extract = |solution| {
        let is_over = condition::is_met(&mut arena.circuit, &if won { goal.clone() } else { !goal });
        let is_over = arena.function(is_over);
        run::phase("strategy", || strategy::circuit(&arena, solution, &is_over, effort))
    };
    Outcome { won, strategy: solution.map(extract) }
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
