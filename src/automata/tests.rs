use fastrand::Rng;

use super::{Acceptance, Translator};
use crate::circuit::{Circuit, Simulation};
use crate::collections::Map;
use crate::ltl::{Formula, Lasso, Signal, random};

/// Runs the circuit on the lasso until both repeat, and evaluates the condition on that cycle.
fn accepts(circuit: &Circuit, condition: &Acceptance, lasso: &Lasso) -> bool {
    let lits = condition.lits();
    let (mut simulation, mut seen, mut rows) = (Simulation::new(circuit), Map::default(), Vec::new());
    let cycle_start = loop {
        let step = rows.len();
        if let Some(first) = seen.insert((lasso.position(step), simulation.state().to_vec()), step) {
            break first;
        }
        simulation.step(|signal| lasso.value(step, signal).into());
        rows.push(lits.iter().map(|lit| (*lit, simulation.value(*lit) & 1 == 1)).collect::<Map<_, _>>());
    };
    let verdict = condition.map_atoms(&mut |atom| {
        let values: Vec<bool> = rows.iter().map(|row| row[&atom.lit().unwrap()]).collect();
        let recurs = values[cycle_start..].contains(&true);
        match atom {
            Acceptance::Stays(_) => assert!(values.iter().rev().is_sorted()),
            Acceptance::Reaches(_) => assert!(values.is_sorted()),
            Acceptance::Settles(_) => assert!(!values[cycle_start..].contains(&!recurs)),
            _ => {}
        }
        Acceptance::constant(recurs != matches!(atom, Acceptance::Fin(_)))
    });
    verdict.as_const().unwrap()
}

#[test]
fn automata_agree_with_evaluation_on_lassos() {
    let mut rng = Rng::with_seed(3);
    for round in 0..3000 {
        let formula = random::formula(&mut rng, 3, 3 + round % 2);
        let mut translator = if round % 4 < 2 { Translator::default() } else { Translator::coarse([]) };
        let mut circuit = Circuit::default();
        let condition = translator.translate(&mut circuit, &formula);
        for _ in 0..12 {
            let lasso = random::lasso(&mut rng, 3);
            assert_eq!(accepts(&circuit, &condition, &lasso), lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
        }
    }
}

#[test]
fn nested_untils_and_chains_of_steps_get_small_monitors_that_are_right() {
    let mut rng = Rng::with_seed(4);
    for round in 0..200 {
        let step = |rng: &mut Rng| random::formula(rng, 4, 0).or(&random::formula(rng, 4, 0).next(rng.u32(0..2)));
        let nest = |inner: Formula, _| match round % 2 {
            0 => inner.until(&step(&mut rng).and(&step(&mut rng))),
            _ => step(&mut rng).implies(&step(&mut rng).and(&inner.next(1))),
        };
        let formula = (0..6).fold(Formula::atom(Signal(0)), nest).next(round % 3);
        let formula = if round % 5 < 2 { !formula } else { formula };
        let mut circuit = Circuit::default();
        let condition = Translator::coarse([]).translate(&mut circuit, &formula);
        for _ in 0..20 {
            let lasso = random::lasso(&mut rng, 4);
            assert_eq!(accepts(&circuit, &condition, &lasso), lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
        }
    }
    let untils = (0..30).map(|index| Formula::atom(Signal(index))).reduce(|hold, goal| hold.until(&goal));
    assert!(latches(&untils.unwrap()) <= 32);
}

fn latches(formula: &Formula) -> usize {
    let mut circuit = Circuit::default();
    Translator::default().translate(&mut circuit, formula);
    circuit.latches().count()
}

#[test]
fn monitors_have_linear_size() {
    let [a, b] = [0, 1].map(|index| Formula::atom(Signal(index)));
    assert_eq!(latches(&a.eventually().iff(&b.eventually())), 2);
    assert_eq!(latches(&a.implies(&b.eventually()).always()), 1);
    assert_eq!(latches(&a.next(512)), 1 + 10);
    assert_eq!(latches(&Formula::any((3..=512).map(|step| a.next(step)))), 1 + 10);
    assert_eq!(latches(&a.iff(&b.next(512)).always()), 512 + 1 + 10);
    let parity = (0..200).map(|index| Formula::atom(Signal(index)).eventually()).reduce(|a, b| a.xor(&b));
    assert_eq!(latches(&parity.unwrap()), 200);
}
