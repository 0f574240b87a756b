//! Each method alone against the explicit checker. One that is not complete may stay silent, but never err.

use super::*;

/// Whether `method` alone finds a violation, in turns so short that it is stopped everywhere.
fn verdict(rng: &mut Rng, method: Method, fuel: u64, problem: &Problem) -> Option<bool> {
    let Problem { system, assumptions, guarantee, .. } = problem;
    let tuning = Tuning { methods: Methods::of(&[method]), case_fuel: 0, ..random_tuning(rng) };
    let verdict = run::with_fuel(fuel, || holds_with(tuning, system, assumptions, std::slice::from_ref(guarantee)))?;
    let violation = Formula::all(assumptions.clone()).and(&!guarantee);
    Some(verdict.inspect_err(|found| assert_replays(system, &found.lasso, &violation)).is_err())
}

pub struct Problem {
    pub system: Circuit,
    pub assumptions: Vec<Formula>,
    pub guarantee: Formula,
    pub is_faulty: bool,
}

pub fn random_problem(rng: &mut Rng) -> Option<Problem> {
    let latches = rng.usize(..6);
    let system = circuit::random::circuit(rng, 2, latches, 3 + 2 * latches);
    let assumptions: Vec<Formula> = (0..rng.u32(..3)).map(|_| random::formula(rng, 3, 2)).collect();
    let guarantee = random::formula(rng, 3, 3);
    let violation = Formula::all(assumptions.clone()).and(&!&guarantee);
    let is_faulty = is_tiny(&violation).then(|| explicit::has_run(&system, 2, &violation))?;
    Some(Problem { system, assumptions, guarantee, is_faulty })
}

fn mutated_design(rng: &mut Rng) -> Problem {
    let (spec, mut circuits) = designs::ALL[rng.usize(..designs::ALL.len())](2);
    if let Some(victim) = circuits.get_mut(rng.usize(..3)) {
        *victim = mutant(rng, victim);
    }
    let system = compose(&circuits).unwrap();
    let is_faulty = spec.guarantee().conjuncts().iter().any(|conjunct| explicit::has_run(&system, 4, &!conjunct));
    Problem { system, assumptions: Vec::new(), guarantee: spec.guarantee(), is_faulty }
}

#[test]
fn each_method_alone_agrees_with_the_explicit_checker() {
    let mut rng = Rng::with_seed(6);
    let mut problems: Vec<Problem> = (0..45).map(|_| mutated_design(&mut rng)).collect();
    for (is_faulty, count) in [(false, 250), (true, 250)] {
        let drawn = std::iter::repeat_with(|| random_problem(&mut rng)).flatten();
        problems.extend(drawn.filter(|problem| problem.is_faulty == is_faulty).take(count));
    }
    // With the fewest proofs and faults that it must find.
    let methods: [(Method, u64, [usize; 2]); 7] = [
        (Method::Control, 300_000, [200, 0]),
        (Method::Slices, 3_000_000, [200, 0]),
        (Method::Trajectory, 300_000, [100, 0]),
        (Method::Random, 30_000, [0, 250]),
        (Method::Bounded, 300_000, [0, 250]),
        (Method::Induction, 300_000, [150, 0]),
        (Method::Ic3, 500_000, [260, 250]),
    ];
    for (method, fuel, least) in methods {
        let mut answers = [0; 2];
        for problem in &problems {
            if let Some(is_faulty) = verdict(&mut rng, method, fuel, problem) {
                assert_eq!(is_faulty, problem.is_faulty, "{method:?} on {:?} {:?}", problem.guarantee, problem.system);
                answers[usize::from(is_faulty)] += 1;
            }
        }
        assert!(answers[0] >= least[0] && answers[1] >= least[1], "{method:?}: {answers:?}");
    }
}
