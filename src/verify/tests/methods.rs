//! Each method alone against the explicit checker. One that is not complete may stay silent, but never err.

use std::sync::LazyLock;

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

/// `least` are the proofs and the faults that the method must find, of about 130 each.
fn agrees_with_the_explicit_checker(method: Method, fuel: u64, least: [usize; 2]) {
    static PROBLEMS: LazyLock<Vec<Problem>> = LazyLock::new(|| {
        let mut rng = Rng::with_seed(6);
        let mut problems: Vec<Problem> = (0..24).map(|_| mutated_design(&mut rng)).collect();
        for is_faulty in [false, true] {
            let drawn = std::iter::repeat_with(|| random_problem(&mut rng)).flatten();
            problems.extend(drawn.filter(|problem| problem.is_faulty == is_faulty).take(120));
        }
        problems
    });
    let (mut rng, mut answers) = (Rng::with_seed(7), [0; 2]);
    for problem in PROBLEMS.iter() {
        if let Some(is_faulty) = verdict(&mut rng, method, fuel, problem) {
            assert_eq!(is_faulty, problem.is_faulty, "{:?} on {:?}", problem.guarantee, problem.system);
            answers[usize::from(is_faulty)] += 1;
        }
    }
    assert!(answers[0] >= least[0] && answers[1] >= least[1], "{answers:?}");
}

#[test]
fn random_simulation_alone() {
    agrees_with_the_explicit_checker(Method::Random, 30_000, [0, 115]);
}

#[test]
fn bounded_search_alone() {
    agrees_with_the_explicit_checker(Method::Bounded, 60_000, [0, 100]);
}

#[test]
fn induction_alone() {
    agrees_with_the_explicit_checker(Method::Induction, 100_000, [70, 0]);
}

#[test]
fn ic3_alone() {
    agrees_with_the_explicit_checker(Method::Ic3, 300_000, [120, 115]);
}

#[test]
fn slices_alone() {
    agrees_with_the_explicit_checker(Method::Slices, 300_000, [80, 0]);
}

#[test]
fn trajectories_alone() {
    agrees_with_the_explicit_checker(Method::Trajectory, 60_000, [40, 0]);
}

#[test]
fn constants_alone() {
    agrees_with_the_explicit_checker(Method::Constants, 60_000, [20, 0]);
}

#[test]
fn constants_follow_each_input_that_may_stay_low_through_its_delay_line() {
    let inputs: Vec<Formula> = (0..3).map(|index| Formula::atom(Signal(index))).collect();
    let guarantee =
        Formula::atom(Signal(3)).eventually().implies(&Formula::all(inputs.iter().map(Formula::eventually)));
    for awaited in [2, 3] {
        let mut system = Circuit::default();
        let late = |signal: u32| {
            let input = system.input(Signal(signal));
            let late = system.delayed(input, 300);
            system.so_far(late)
        };
        let flags: Vec<_> = (0..awaited).map(late).collect();
        let all = system.all(flags);
        system.outputs.push((Signal(3), all));
        let check = || holds_by(&[Method::Constants], &system, &[], std::slice::from_ref(&guarantee)).is_ok();
        assert_eq!(run::with_fuel(1 << 22, check), (awaited == 3).then_some(true));
    }
}

#[test]
fn listing_alone() {
    agrees_with_the_explicit_checker(Method::Listing, 300_000, [120, 0]);
}

#[test]
fn control_alone() {
    agrees_with_the_explicit_checker(Method::Control, 100_000, [90, 0]);
}

#[test]
fn slices_of_mutated_time_slots_agree_with_bdds() {
    let (mut rng, mut proved) = (Rng::with_seed(9), 0);
    for design in [designs::send_all, designs::stabilise, designs::deadline, designs::arbiter] {
        let (spec, circuits) = design(7);
        for _ in 0..12 {
            let (mut circuits, victim) = (circuits.clone(), rng.usize(..2));
            circuits[victim] = mutant(&mut rng, &circuits[victim]);
            let (system, conjuncts) = (compose(&circuits).unwrap(), spec.guarantee().conjuncts());
            for guarantee in conjuncts.chunks(1).rev().step_by(conjuncts.len() / 4) {
                let by = |method| {
                    let tuning = Tuning { methods: Methods::of(&[method]), slice_gain: 1, ..TUNING };
                    run::with_fuel(3_000_000, || holds_with(tuning, &system, &[], guarantee).is_ok())
                };
                if by(Method::Slices) == Some(true) {
                    assert_eq!(by(Method::BddClocks), Some(true), "{guarantee:?}");
                    proved += 1;
                }
            }
        }
    }
    assert!(proved >= 20, "{proved}");
}

#[test]
fn a_fault_in_one_of_many_like_parts_is_found() {
    // Lanes that delay a bit by two steps under a common enable. All cases but the damaged lane's have one form.
    let mut rng = Rng::with_seed(10);
    let [enable, lanes] = [0, 5];
    let mut system = Circuit::default();
    let mut guarantees = Vec::new();
    for lane in 1..=lanes {
        let [on, bit] = [enable, lane].map(|signal| system.input(Signal(signal)));
        let passed = system.and(on, bit);
        let late = system.delayed(passed, 2);
        system.outputs.push((Signal(lanes + lane), late));
        let [on, bit, late] = [enable, lane, lanes + lane].map(|signal| Formula::atom(Signal(signal)));
        guarantees.push(on.and(&bit).implies(&late.eventually()).always());
    }
    let tuning = Tuning { methods: Methods::of(&[Method::BddClocks]), ..TUNING };
    for _ in 0..60 {
        let system = mutant(&mut rng, &system);
        let one_by_one = guarantees.chunks(1).all(|guarantee| holds_with(tuning, &system, &[], guarantee).is_ok());
        assert_eq!(holds_with(tuning, &system, &[], &guarantees).is_ok(), one_by_one);
    }
}

#[test]
fn the_work_for_time_slots_grows_about_linearly() {
    let (spec, circuits) = designs::send_all(600);
    assert_eq!(run::with_fuel(8_000_000, || check(&spec, &circuits).is_ok()), Some(true));
}

#[test]
fn latches_that_are_proved_equal_agree_in_every_reachable_state() {
    use crate::verify::equivalences::Candidates;
    use crate::verify::product::{Product, Query};
    use crate::verify::timetable::Timetable;
    let (mut rng, mut merged) = (Rng::with_seed(11), [0; 3]);
    for _ in 0..150 {
        let mut circuit = circuit::random::circuit(&mut rng, 1, 7, 9);
        let (phase, lits) = (circuit.counter(2, true), circuit.nodes().map(|(lit, _)| lit).collect::<Vec<_>>());
        // Rare events, which simulation is likely to miss.
        let rare = (0..5).map(|steps| circuit.delayed(lits[rng.usize(1..lits.len())], steps)).collect::<Vec<_>>();
        let rare = circuit.all(rare.into_iter().chain([phase[0]]));
        let often = [circuit.earlier(rare)].into_iter().chain(circuit.latches().map(|(latch, ..)| latch).take(7));
        let query = Query { often: often.collect(), ..Query::default() };
        let product = Product::new(circuit, vec![query], 2);
        let mut timetable = Timetable::default();
        let timed = timetable.complete(&product.circuit, 1000).map(|shape| (&timetable, shape));
        for (way, (depth, timed)) in [(1, None), (2, None), (3, timed)].into_iter().enumerate() {
            let mut system = product.circuit.clone();
            let equal = Candidates::new().proved(&product, depth, timed);
            let differences: Vec<Lit> = equal.iter().map(|(latch, twin)| system.xor(*latch, *twin)).collect();
            system.outputs = vec![(Signal(1), system.any(differences))];
            let tuning = Tuning { methods: Methods::of(&[Method::BddSystem]), ..TUNING };
            assert!(holds_with(tuning, &system, &[], &[(!Formula::atom(Signal(1))).always()]).is_ok());
            merged[way] += equal.len();
        }
    }
    assert!(merged[0] > 0 && merged[2] > merged[0], "{merged:?}");
}
