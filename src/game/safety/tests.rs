use fastrand::Rng;

use super::decide;
use crate::circuit::{Circuit, Lit, compose, random};
use crate::game::{self, Tactic};
use crate::ltl::{Formula, Signal};
use crate::spec::Semantics;
use crate::symbolic::Invariant;
use crate::verify;

const SIGNALS: [&[Signal]; 2] = [&[Signal(0), Signal(1)], &[Signal(2), Signal(3)]];

/// A plant with four inputs, and the formula that its one output stays high.
fn random_game(rng: &mut Rng) -> (Circuit, Formula) {
    let mut plant = random::circuit(rng, 4, 5, 24);
    let lits: Vec<Lit> = plant.nodes().skip(1).map(|(lit, _)| lit).collect();
    let mut clause = || {
        let options = [(); 3].map(|()| lits[rng.usize(..lits.len())].negated_if(rng.bool()));
        plant.any(options)
    };
    let clauses = [clause(), clause()];
    plant.outputs = vec![(Signal(4), plant.all(clauses))];
    (plant, Formula::atom(Signal(4)).always())
}

#[test]
fn the_winner_is_that_of_the_general_solver_and_has_a_certificate() {
    let mut rng = Rng::with_seed(1);
    let mut wins = 0;
    for round in 0..1500 {
        let (plant, formula) = random_game(&mut rng);
        let semantics = if rng.bool() { Semantics::Mealy } else { Semantics::Moore };
        let tactic = if rng.bool() { Tactic::First } else { Tactic::Second };
        let invariant = Invariant::of(&formula, &plant).unwrap();
        let (outcome, certificate) = decide(&invariant, SIGNALS, semantics, tactic, [true; 2]);
        assert_eq!(outcome.won, game::decide(&formula, SIGNALS[1], &plant, semantics, [false; 2]).won);
        let strategy = outcome.strategy.unwrap();
        assert!(strategy.is_moore() || (semantics == Semantics::Mealy) == outcome.won);
        let system = compose([&strategy, &plant]).unwrap();
        assert!(verify::holds(&system, &[], &[formula.negated_if(!outcome.won)]).is_ok(), "{round}");
        assert!(verify::certifies(&invariant, &strategy, &certificate, outcome.won), "{round}");
        wins += usize::from(outcome.won);
    }
    assert!((300..1200).contains(&wins), "{wins}");
}

#[test]
fn a_damaged_strategy_is_certified_only_if_it_still_wins() {
    let mut rng = Rng::with_seed(2);
    let mut losers = 0;
    for _ in 0..1500 {
        let (plant, formula) = random_game(&mut rng);
        let invariant = Invariant::of(&formula, &plant).unwrap();
        let (outcome, certificate) = decide(&invariant, SIGNALS, Semantics::Mealy, Tactic::First, [true; 2]);
        let mut strategy = outcome.strategy.unwrap();
        let lits: Vec<Lit> = strategy.nodes().map(|(lit, _)| lit).collect();
        let other = lits[rng.usize(..lits.len())].negated_if(rng.bool());
        match rng.choice(Vec::from_iter(strategy.latches())).filter(|_| rng.bool()) {
            Some((latch, ..)) => strategy.set_next(latch, other),
            None => strategy.outputs[rng.usize(..2)].1 = other,
        }
        let system = compose([&strategy, &plant]).unwrap();
        if verify::holds(&system, &[], &[formula.negated_if(!outcome.won)]).is_err() {
            assert!(!verify::certifies(&invariant, &strategy, &certificate, outcome.won));
            losers += 1;
        }
    }
    assert!(losers > 100, "{losers}");
}
