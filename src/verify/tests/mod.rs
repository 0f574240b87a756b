//! The checker against evaluation on lassos and against an explicit search.

mod designs;
mod explicit;

use fastrand::Rng;

use super::*;
use crate::circuit::{self, Copier, Lit, Node, Simulation};
use crate::ltl::{Op, random};

/// The circuit with one wire inverted or tied to a constant.
fn mutant(rng: &mut Rng, circuit: &Circuit) -> Circuit {
    let (mut mutant, mut copier, victim) = (Circuit::default(), Copier::default(), rng.usize(1..circuit.nodes().len()));
    let mut latches = Vec::new();
    for (lit, node) in circuit.nodes().skip(1) {
        let mut image = match node {
            Node::Latch { next, reset } => {
                latches.push((mutant.latch(reset), next));
                latches[latches.len() - 1].0
            }
            _ => copier.copy(circuit, &mut mutant, lit),
        };
        if lit.index() == victim {
            image = [!image, Lit::FALSE, Lit::TRUE][rng.usize(..3)];
        }
        copier.bind(lit, image);
    }
    latches.into_iter().for_each(|(latch, next)| mutant.set_next(latch, copier.image(next).unwrap()));
    mutant.outputs = circuit.outputs.iter().map(|&(signal, lit)| (signal, copier.image(lit).unwrap())).collect();
    mutant
}

/// Asserts that the lasso is a run of `system`, however often its loop is taken, and that it satisfies `formula`.
fn assert_replays(system: &Circuit, lasso: &Lasso, formula: &Formula) {
    assert!(lasso.satisfies(formula), "{formula:?} on {lasso:?}");
    let mut simulation = Simulation::new(system);
    for step in 0..4 * lasso.letters.len() + 16 {
        simulation.step(|signal| lasso.value(step, signal).into());
        for (signal, lit) in &system.outputs {
            assert_eq!(simulation.value(*lit) & 1 == 1, lasso.value(step, *signal), "step {step} of {lasso:?}");
        }
    }
}

fn is_tiny(formula: &Formula) -> bool {
    let is_temporal = |f: &&Formula| matches!(f.op(), Op::Next(..) | Op::Until(..) | Op::Release(..));
    explicit::closure(formula).iter().filter(is_temporal).count() <= 5
}

#[test]
fn satisfiability_agrees_with_lassos() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let f = Formula::all((0..rng.u32(1..4)).map(|_| random::formula(&mut rng, 2, 3)));
        match satisfiable(&f) {
            Some(lasso) => assert!(lasso.satisfies(&f), "{f:?} on {lasso:?}"),
            None => assert!((0..200).all(|_| !random::lasso(&mut rng, 2).satisfies(&f)), "{f:?}"),
        }
    }
}

#[test]
fn random_systems_agree_with_the_explicit_checker() {
    let (mut rng, mut verdicts) = (Rng::with_seed(2), [0; 2]);
    while verdicts[0].min(verdicts[1]) < 600 {
        let latches = rng.usize(..4);
        let system = circuit::random::circuit(&mut rng, 2, latches, 6);
        let assumptions: Vec<Formula> = (0..rng.u32(..3)).map(|_| random::formula(&mut rng, 3, 2)).collect();
        let guarantee = random::formula(&mut rng, 3, 3);
        let violation = Formula::all(assumptions.clone()).and(&!&guarantee);
        if is_tiny(&violation) {
            let verdict = holds(&system, &assumptions, &[guarantee]);
            assert_eq!(verdict.is_err(), explicit::has_run(&system, 2, &violation), "{violation:?} {system:?}");
            verdicts[usize::from(verdict.is_ok())] += 1;
            verdict.err().inspect(|counterexample| assert_replays(&system, &counterexample.lasso, &violation));
        }
    }
}

#[test]
fn mutants_are_rejected_exactly_when_the_explicit_checker_rejects_them() {
    let (mut rng, mut verdicts) = (Rng::with_seed(3), [0; 2]);
    for (spec, circuits) in designs::ALL.map(|design| design(2)) {
        let conjuncts = spec.guarantee().conjuncts();
        for _ in 0..20 {
            let (mut circuits, process) = (circuits.clone(), rng.usize(..2));
            circuits[process] = mutant(&mut rng, &circuits[process]);
            let system = compose(&circuits).unwrap();
            let is_faulty = conjuncts.iter().any(|conjunct| explicit::has_run(&system, 4, &!conjunct));
            match check(&spec, &circuits) {
                Ok(()) => assert!(!is_faulty),
                Err(Violation::Trace(Counterexample { lasso, guarantee })) => {
                    assert!(is_faulty);
                    assert_replays(&system, &lasso, &!&spec.guarantees[guarantee].formula);
                }
                Err(violation) => panic!("{}", violation.describe(&spec)),
            }
            verdicts[usize::from(is_faulty)] += 1;
        }
    }
    assert!(verdicts[0] >= 5 && verdicts[1] >= 50, "{verdicts:?}");
}
