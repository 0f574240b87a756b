use fastrand::Rng;

use super::{decide, solve, winning_region};
use crate::automata::Acceptance;
use crate::circuit::{Circuit, Lit, Simulation};
use crate::ltl::{Formula, Lasso, Signal, random};
use crate::spec::Semantics;

/// `table[state][opponent's move][player's move]` is the successor and the step's priority.
type Table = Vec<[[(usize, usize); 2]; 2]>;

/// The player's winning states when the least priority seen infinitely often must be even, by the textbook fixpoint.
fn explicit_region(table: &Table, semantics: Semantics, priorities: usize, outer: &mut Vec<Vec<bool>>) -> Vec<bool> {
    if outer.len() == priorities {
        let wins =
            |state: usize, other: usize, own: usize| outer[table[state][other][own].1][table[state][other][own].0];
        let forces = |state: usize| match semantics {
            Semantics::Mealy => (0..2).all(|other| (0..2).any(|own| wins(state, other, own))),
            Semantics::Moore => (0..2).any(|own| (0..2).all(|other| wins(state, other, own))),
        };
        return (0..table.len()).map(forces).collect();
    }
    let mut set = vec![outer.len().is_multiple_of(2); table.len()];
    loop {
        outer.push(set);
        set = explicit_region(table, semantics, priorities, outer);
        if outer.pop().as_ref() == Some(&set) {
            return set;
        }
    }
}

/// The game as a circuit that starts in `initial`. The opponent writes signal 0 and the player signal 1.
fn encode(table: &Table, priorities: usize, initial: usize) -> (Circuit, Acceptance) {
    let mut circuit = Circuit::default();
    let moves = [0, 1].map(|index| circuit.input(Signal(index)));
    let bits: Vec<Lit> = (0..table.len().ilog2()).map(|bit| circuit.latch(initial >> bit & 1 == 1)).collect();
    let mut steps_where = |wanted: &dyn Fn(usize, usize) -> bool| {
        let steps = (0..4 * table.len()).filter(|step| {
            let (successor, priority) = table[step >> 2][step & 1][step >> 1 & 1];
            wanted(successor, priority)
        });
        let steps: Vec<Lit> = steps.map(|step| circuit.equals(&[&moves[..], &bits].concat(), step as u64)).collect();
        circuit.any(steps)
    };
    let nexts: Vec<Lit> = (0..bits.len()).map(|bit| steps_where(&|successor, _| successor >> bit & 1 == 1)).collect();
    let goal = (0..priorities).rfold(Acceptance::constant(false), |rest, priority| {
        let colour = steps_where(&|_, its| its == priority);
        let even = priority % 2 == 0;
        Acceptance::join(!even, [if even { Acceptance::Inf(colour) } else { Acceptance::Fin(colour) }, rest])
    });
    bits.iter().zip(nexts).for_each(|(bit, next)| circuit.set_next(*bit, next));
    (circuit, goal)
}

#[test]
fn the_parity_solver_agrees_with_an_explicit_one() {
    let mut rng = Rng::with_seed(4);
    let mut wins = 0;
    for _ in 0..400 {
        let (states, priorities) = (1 << rng.u32(1..5), rng.usize(1..7));
        let semantics = if rng.bool() { Semantics::Mealy } else { Semantics::Moore };
        let mut step = || (rng.usize(..states), rng.usize(..priorities));
        let table: Table = (0..states).map(|_| [[step(), step()], [step(), step()]]).collect();
        let initial = rng.usize(..states);
        let expected = explicit_region(&table, semantics, priorities, &mut Vec::new())[initial];
        let (mut circuit, goal) = encode(&table, priorities, initial);
        assert_eq!(solve(&circuit, &[Signal(1)], &goal, semantics).is_some(), expected, "{table:?}");
        let region = winning_region(&mut circuit, &[Signal(1)], &goal, semantics);
        let mut simulation = Simulation::new(&circuit);
        simulation.step(|_| 0);
        assert_eq!(simulation.value(region) != 0, expected, "{table:?}");
        wins += usize::from(expected);
    }
    assert!((100..300).contains(&wins));
}

/// The run of `strategy` when the signals that it does not write follow `lasso`.
fn run(strategy: &Circuit, lasso: &Lasso) -> Lasso {
    let (mut simulation, mut seen, mut letters) =
        (Simulation::new(strategy), crate::collections::Map::default(), Vec::new());
    loop {
        let step = letters.len();
        if let Some(loop_start) = seen.insert((lasso.position(step), simulation.state().to_vec()), step) {
            return Lasso { letters, loop_start };
        }
        simulation.step(|signal| lasso.value(step, signal).into());
        let mut letter = lasso.letters[lasso.position(step)].clone();
        strategy.outputs.iter().for_each(|(signal, lit)| letter.set(signal.index(), simulation.value(*lit) & 1 == 1));
        letters.push(letter);
    }
}

#[test]
fn the_winner_of_a_random_formula_has_a_strategy_that_wins() {
    let mut rng = Rng::with_seed(5);
    let mut wins = 0;
    for _ in 0..1500 {
        let mut part = || {
            let part = random::formula(&mut rng, 4, 2);
            [part.always(), part.eventually().always(), part][rng.usize(..3)].clone()
        };
        let formula = Formula::all([part(), part()]).implies(&Formula::all([part(), part(), part()]));
        let semantics = if rng.bool() { Semantics::Mealy } else { Semantics::Moore };
        let outcome = decide(&formula, &[Signal(0), Signal(1)], &Circuit::default(), semantics, [true, true]);
        let strategy = outcome.strategy.unwrap();
        assert!(strategy.outputs.iter().all(|(signal, _)| (signal.0 < 2) == outcome.won));
        assert!(strategy.inputs().all(|(signal, _)| (signal.0 < 2) != outcome.won));
        assert!(strategy.is_moore() || (semantics == Semantics::Mealy) == outcome.won);
        for _ in 0..20 {
            let trace = run(&strategy, &random::lasso(&mut rng, 4));
            assert_eq!(trace.satisfies(&formula), outcome.won, "{formula:?} on {trace:?}");
        }
        wins += usize::from(outcome.won);
    }
    assert!((300..1200).contains(&wins));
}
