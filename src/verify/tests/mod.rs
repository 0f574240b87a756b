//! The checker against evaluation on lassos and against an explicit search.

mod assumptions;
mod designs;
mod explicit;
mod hints;
mod methods;

use fastrand::Rng;

use super::*;
use crate::circuit::{self, Copier, Lit, Node, Simulation};
use crate::ltl::{Op, Signal, random};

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

/// Thresholds so low that tiny circuits take the paths that are meant for large ones.
fn random_tuning(rng: &mut Rng) -> Tuning {
    Tuning {
        methods: [Methods::of(&[Method::BddClocks]), Methods::of(&[Method::BddSystem]), Methods::ALL][rng.usize(..3)],
        case_fuel: 1 << rng.u32(..20),
        first_turn: rng.u64(1..200),
        small_function: rng.usize(2..8),
        small_relation: rng.usize(..20),
        clock_bits: rng.usize(..3),
        few_timed: rng.usize(..2),
        narrow: rng.usize(..5),
        short_period: 0,
        union_fuel: rng.u64(1..9),
        lasting_plan: rng.usize(1..4),
        steps_before_freezing: rng.usize(..2),
        slice_gain: 1,
        slice_tick: 0,
        hint_fuel: 1 << rng.u32(4..22),
        work_alone: 1 << rng.u32(6..24),
    }
}

fn is_tiny(formula: &Formula) -> bool {
    let is_temporal = |f: &&Formula| matches!(f.op(), Op::Next(..) | Op::Until(..) | Op::Release(..));
    explicit::closure(formula).iter().filter(is_temporal).count() <= 5
}

#[test]
fn satisfiability_agrees_with_lassos() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..700 {
        let f = Formula::all((0..rng.u32(1..4)).map(|_| random::formula(&mut rng, 2, 3)));
        let tuned =
            holds_with(random_tuning(&mut rng), &Circuit::default(), &[], &[!&f]).err().map(|found| found.lasso);
        match satisfiable(&f) {
            Some(lasso) => assert!(lasso.satisfies(&f) && tuned.unwrap().satisfies(&f), "{f:?}"),
            None => assert!(tuned.is_none() && (0..100).all(|_| !random::lasso(&mut rng, 2).satisfies(&f)), "{f:?}"),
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
            let verdict = holds_with(random_tuning(&mut rng), &system, &assumptions, &[guarantee]);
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
            let tuned = holds_with(random_tuning(&mut rng), &system, &[], &[spec.guarantee()]);
            assert_eq!(tuned.is_err(), is_faulty);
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

#[test]
fn many_delayed_operands_are_judged_on_delayed_signals() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..100 {
        let mut operand = |steps| random::formula(&mut rng, 2, 1).next(steps);
        let rules: Vec<Formula> = (0..4).map(|rule| operand(0).or(&operand(1 + rule % 3))).collect();
        let (formula, lasso) = (Formula::all(rules).always(), random::lasso(&mut rng, 2));
        assert_eq!(holds(&playing(&lasso), &[], std::slice::from_ref(&formula)).is_ok(), lasso.satisfies(&formula));
    }
}

#[test]
fn a_circuit_with_one_run_meets_the_formulas_that_this_run_satisfies() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..600 {
        let (formula, lasso) = (random::formula(&mut rng, 2, 4).next(rng.u32(..5)), random::lasso(&mut rng, 2));
        let verdict = holds_with(random_tuning(&mut rng), &playing(&lasso), &[], std::slice::from_ref(&formula));
        assert_eq!(verdict.is_ok(), lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
    }
}

/// The circuit without inputs whose run is `lasso`.
fn playing(lasso: &Lasso) -> Circuit {
    let mut circuit = Circuit::default();
    let at: Vec<Lit> = (0..lasso.letters.len()).map(|step| circuit.latch(step == 0)).collect();
    for (step, latch) in at.iter().enumerate() {
        let next = circuit.any((0..at.len()).filter(|from| lasso.position(from + 1) == step).map(|from| at[from]));
        circuit.set_next(*latch, next);
    }
    for signal in [Signal(0), Signal(1)] {
        let value = circuit.any((0..at.len()).filter(|step| lasso.value(*step, signal)).map(|step| at[step]));
        circuit.outputs.push((signal, value));
    }
    circuit
}

#[test]
fn circuits_must_fit_their_ports() {
    let (spec, circuits) = designs::send_all(2);
    let (hidden, wire) = (spec.processes[0].reads[0], spec.processes[0].writes[0]);
    let complaint = |change: &dyn Fn(&mut Circuit)| {
        let mut circuits = circuits.clone();
        change(&mut circuits[1]);
        check(&spec, &circuits).unwrap_err().describe(&spec)
    };
    assert!(complaint(&|receiver| _ = receiver.input(hidden)).contains("receiver reads a_0"));
    assert!(complaint(&|receiver| _ = receiver.outputs.pop()).contains("does not write out_1"));
    assert!(complaint(&|receiver| receiver.outputs.push((wire, Lit::TRUE))).contains("writes c"));
    assert!(complaint(&|receiver| receiver.outputs.push(receiver.outputs[0])).contains("writes out_0"));
    assert!(complaint(&|receiver| receiver.outputs[0].1 = receiver.input(wire)).contains("Moore"));
    assert!(matches!(check(&spec, &circuits[..1]), Err(Violation::CircuitCount(1))));
}

#[test]
fn wide_designs_are_proved_with_little_work() {
    use designs::*;
    let local = [send_all(48), stabilise(32), deadline(16), delay(256), arbiter(16)];
    for (spec, circuits) in local.into_iter().chain([eventual_commit(256), equality(12), quorum(12)]) {
        assert!(run::with_fuel(3_000_000, || check(&spec, &circuits).is_ok()).unwrap());
    }
}
