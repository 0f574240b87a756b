use fastrand::Rng;

use super::context::given_its_invariants;
use super::{Request, Tactic, answer, decide, solve, synthesize, winning_region};
use crate::automata::Acceptance;
use crate::circuit::{Circuit, Lit, Simulation, compose};
use crate::ltl::{Formula, Signal, random};
use crate::spec::Semantics;
use crate::verify;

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
        assert_eq!(solve(&circuit, &[], &[Signal(1)], &goal, semantics).is_some(), expected, "{table:?}");
        let region = winning_region(&mut circuit, &[Signal(1)], &goal, semantics);
        let mut simulation = Simulation::new(&circuit);
        simulation.step(|_| 0);
        assert_eq!(simulation.value(region) != 0, expected, "{table:?}");
        wins += usize::from(expected);
    }
    assert!((100..300).contains(&wins));
}

#[test]
fn the_winner_of_a_random_formula_has_a_strategy_that_wins() {
    let mut rng = Rng::with_seed(5);
    let mut wins = 0;
    for _ in 0..600 {
        let mut part = || {
            let part = random::formula(&mut rng, 4, 2);
            [part.always(), part.eventually().always(), part][rng.usize(..3)].clone()
        };
        let formula = Formula::all([part(), part()]).implies(&Formula::all([part(), part(), part()]));
        let semantics = if rng.bool() { Semantics::Mealy } else { Semantics::Moore };
        let tactic = [None, Some(Tactic::First), Some(Tactic::Hasty), Some(Tactic::Second)][rng.usize(..4)];
        let request = Request { semantics, wanted: [true, true], tactic };
        let outcome = answer(&formula, &[Signal(0), Signal(1)], &Circuit::default(), request);
        let strategy = outcome.strategy.unwrap();
        assert!(strategy.outputs.iter().all(|(signal, _)| (signal.0 < 2) == outcome.won));
        assert!(strategy.inputs().all(|(signal, _)| (signal.0 < 2) != outcome.won));
        assert!(strategy.is_moore() || (semantics == Semantics::Mealy) == outcome.won);
        assert!(verify::holds(&strategy, &[], &[formula.negated_if(!outcome.won)]).is_ok(), "{formula:?}");
        wins += usize::from(outcome.won);
    }
    assert!((120..480).contains(&wins));
}

#[test]
fn strategies_with_memory_win_random_muller_conditions() {
    fn condition(rng: &mut Rng, depth: u32) -> Formula {
        if depth == 0 {
            let [now, later] = [(); 2].map(|()| Formula::atom(Signal(rng.u32(..4))).negated_if(rng.bool()));
            return now.and(&later.next(1)).eventually().always().negated_if(rng.bool());
        }
        Formula::join(
            depth.is_multiple_of(2),
            (0..rng.usize(2..4)).map(|_| condition(rng, depth - 1)).collect::<Vec<_>>(),
        )
    }
    let mut rng = Rng::with_seed(6);
    for round in 0..100 {
        let formula = condition(&mut rng, 2 + u32::from(round % 5 == 0));
        let outcome = decide(&formula, &[Signal(0), Signal(1)], &Circuit::default(), Semantics::Mealy, [true, true]);
        let proof = verify::holds(&outcome.strategy.unwrap(), &[], &[formula.negated_if(!outcome.won)]);
        assert!(proof.is_ok(), "{formula:?}");
    }
}

#[test]
fn simplifying_by_invariants_keeps_the_meaning() {
    let mut rng = Rng::with_seed(7);
    let mut changed = 0;
    for _ in 0..3000 {
        let literal = |rng: &mut Rng| Formula::atom(Signal(rng.u32(..2))).negated_if(rng.bool());
        let side = |rng: &mut Rng| {
            let fact = literal(rng).or(&literal(rng)).next(rng.u32(..2));
            fact.and(&random::formula(rng, 2, 1)).always().and(&random::formula(rng, 2, 3))
        };
        let formula = side(&mut rng).implies(&side(&mut rng)).simplified();
        let simpler = given_its_invariants(&formula);
        changed += usize::from(simpler != formula);
        for _ in 0..8 {
            let lasso = random::lasso(&mut rng, 2);
            assert_eq!(lasso.satisfies(&simpler), lasso.satisfies(&formula), "{formula:?}");
        }
    }
    assert!(changed > 300, "{changed}");
}

/// The size of a model-checked Moore strategy that writes the odd signals.
fn size(formula: &Formula) -> usize {
    let controlled: Vec<Signal> = formula.signals().into_iter().filter(|signal| signal.0 % 2 == 1).collect();
    let strategy = synthesize(formula, &controlled, &Circuit::default(), Semantics::Moore).unwrap();
    assert!(verify::holds(&strategy, &[], std::slice::from_ref(formula)).is_ok());
    strategy.size()
}

#[test]
fn wide_games_get_circuits_of_linear_size() {
    let (input, output) = (|i: u32| Formula::atom(Signal(2 * i)), |i: u32| Formula::atom(Signal(2 * i + 1)));
    let copies = Formula::all((0..80).map(|i| input(i).eventually().iff(&output(i).eventually())));
    assert_eq!(size(&copies), 2 * 80);
    let all_copied = Formula::all((0..80).map(|i| output(i).eventually())).iff(&output(80).eventually());
    assert!(size(&copies.and(&all_copied)) <= 3 * 80);
    assert_eq!(size(&input(0).iff(&output(0).next(40)).always()), 40);

    let served = |i: u32| input(i).implies(&output(i).eventually()).always().and(&(!output(i)).weak_until(&input(i)));
    let alone = |i: u32| output(i).implies(&!Formula::any((0..i).map(output))).always();
    assert!(size(&Formula::all((0..12).flat_map(|i| [served(i), alone(i)]))) <= 20 * 12);
}

#[test]
fn a_plant_defines_signals_of_the_formula() {
    let mut plant = Circuit::default();
    let [request, grant] = [0, 1].map(|index| plant.input(Signal(index)));
    let earlier = plant.delayed(request, 1);
    let wrong = plant.xor(earlier, grant);
    plant.outputs.push((Signal(2), wrong));
    let never_wrong = (!Formula::atom(Signal(2))).always();
    let strategy = synthesize(&never_wrong, &[Signal(1)], &plant, Semantics::Moore).unwrap();
    assert!(verify::holds(&compose([&strategy, &plant]).unwrap(), &[], std::slice::from_ref(&never_wrong)).is_ok());
    let quiet = never_wrong.and(&(!Formula::atom(Signal(1))).always());
    assert!(synthesize(&quiet, &[Signal(1)], &plant, Semantics::Moore).is_none());
}
