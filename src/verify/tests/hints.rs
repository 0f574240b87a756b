//! Hints help, and never change a verdict.

use super::methods::random_problem;
use super::*;
use crate::verify::hints;

#[test]
fn true_and_false_claims_change_no_verdict() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..400 {
        let Some(problem) = random_problem(&mut rng) else { continue };
        let mut claims: Vec<Formula> = (0..rng.u32(1..4)).map(|_| random::formula(&mut rng, 3, 2)).collect();
        // Assumed without proof, these would hide every fault.
        claims.extend([Formula::constant(false), problem.guarantee.clone()].into_iter().filter(|_| rng.bool()));
        let (tuning, guarantees) = (random_tuning(&mut rng), [problem.guarantee.clone()]);
        let verdict = hints::holds(tuning, &problem.system, &problem.assumptions, &claims, &guarantees);
        assert_eq!(verdict.is_err(), problem.is_faulty, "{claims:?} for {:?}", problem.guarantee);
    }
}

#[test]
fn an_invariant_over_a_process_s_latches_lets_induction_succeed() {
    // Two counters step together, one of them far ahead. The output is high if they have come close.
    let spec = crate::spec::parse_toml("inputs = ['step']\noutputs = ['met']\nguarantees = ['G !met']", &[]).unwrap();
    let mut circuit = Circuit::default();
    let step = circuit.input(Signal(0));
    let [behind, ahead] = [0u32, 1 << 23 | 1000].map(|start| {
        let bits: Vec<Lit> = (0..24).map(|place| circuit.latch(start >> place & 1 == 1)).collect();
        let next = sum(&mut circuit, &bits, 0, step);
        bits.iter().zip(next).for_each(|(bit, next)| circuit.set_next(*bit, next));
        bits
    });
    let mut observer = circuit.clone();
    let are_close = [circuit.equals(&behind, 0), circuit.equals(&ahead, 1000)];
    circuit.outputs = vec![(Signal(1), circuit.all(are_close))];
    let expected = sum(&mut observer, &behind, 1 << 23 | 1000, Lit::FALSE);
    let differences: Vec<Lit> = expected.iter().zip(&ahead).map(|(a, b)| observer.xor(*a, *b)).collect();
    observer.outputs = vec![(Signal(2), !observer.any(differences))];
    let hints = Hints { observer, claims: vec![Formula::atom(Signal(2))] };
    let circuits = [circuit];
    let check = |hints| run::with_fuel(3_000_000, || check_by(&[Method::Induction], &spec, &circuits, hints).is_ok());
    let none = Hints::default();
    assert_eq!((check(&none), check(&hints)), (None, Some(true)));
}

fn sum(circuit: &mut Circuit, bits: &[Lit], constant: u32, mut carry: Lit) -> Vec<Lit> {
    let mut add = |(place, bit): (usize, &Lit)| {
        let is_set = constant >> place & 1 == 1;
        let digit = circuit.xor(*bit, carry).negated_if(is_set);
        carry = if is_set { circuit.or(*bit, carry) } else { circuit.and(*bit, carry) };
        digit
    };
    bits.iter().enumerate().map(&mut add).collect()
}

#[test]
fn an_observer_cannot_write_the_game_s_signals() {
    let (spec, mut circuits) = designs::send_all(2);
    circuits[1].outputs[0].1 = Lit::FALSE;
    let mut observer = Circuit::default();
    observer.outputs.extend(spec.inputs().into_iter().map(|input| (input, Lit::FALSE)));
    let hints = Hints { observer, claims: vec![!Formula::atom(spec.inputs()[0])] };
    assert!(matches!(check_with(&spec, &circuits, &hints), Err(Violation::Trace(_))));
}
