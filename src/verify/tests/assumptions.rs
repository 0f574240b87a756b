//! The kinds of assumption that the checker treats in ways of their own.

use super::*;

/// Returns whether the guarantee holds.
fn assert_agrees_with_the_explicit_checker(system: &Circuit, assumption: &Formula, guarantee: &Formula) -> bool {
    let violation = assumption.and(&!guarantee);
    let verdict = holds(system, std::slice::from_ref(assumption), std::slice::from_ref(guarantee));
    assert_eq!(verdict.is_err(), explicit::has_run(system, 2, &violation), "{violation:?} {system:?}");
    verdict.inspect_err(|counterexample| assert_replays(system, &counterexample.lasso, &violation)).is_ok()
}

fn literal(rng: &mut Rng, signals: std::ops::Range<u32>) -> Formula {
    Formula::atom(Signal(rng.u32(signals))).negated_if(rng.bool())
}

#[test]
fn equations_become_wires() {
    let (mut rng, mut verdicts) = (Rng::with_seed(8), [0; 2]);
    while verdicts[0].min(verdicts[1]) < 100 {
        let system = circuit::random::circuit(&mut rng, 2, 2, 5);
        let mut any = || literal(&mut rng, 0..3);
        let rules = [any().iff(&any().and(&any())), any().xor(&any())];
        let assumption = Formula::all(rules.into_iter().filter(|_| rng.bool())).always();
        let guarantee = random::formula(&mut rng, 3, 2);
        if is_tiny(&assumption.and(&!&guarantee)) && wires::connected(&system, &assumption).is_some() {
            verdicts[usize::from(assert_agrees_with_the_explicit_checker(&system, &assumption, &guarantee))] += 1;
        }
    }
}

#[test]
fn lanes_with_a_flag_lose_their_noise_only_if_it_is_masked() {
    let (mut rng, mut seen) = (Rng::with_seed(9), [[0; 2]; 2]);
    while seen.iter().flatten().any(|count| *count < 30) {
        let system = circuit::random::circuit(&mut rng, 2, 2, 5);
        let is_right = literal(&mut rng, 1..2).iff(&literal(&mut rng, 2..3));
        let assumption = literal(&mut rng, 0..3).implies(&is_right).always();
        let guarantee = random::formula(&mut rng, 3, 2);
        if is_tiny(&assumption.and(&!&guarantee)) {
            let is_masked = masked::without_noise(&system, &assumption, std::slice::from_ref(&guarantee)) != assumption;
            let is_met = assert_agrees_with_the_explicit_checker(&system, &assumption, &guarantee);
            seen[usize::from(is_masked)][usize::from(is_met)] += 1;
        }
    }
}

#[test]
fn responses_allow_the_runs_that_satisfy_them() {
    let (mut rng, mut verdicts) = (Rng::with_seed(10), [0; 2]);
    while verdicts[0].min(verdicts[1]) < 300 {
        let mut bounded = || literal(&mut rng, 0..2).next(rng.u32(..4)).or(&literal(&mut rng, 0..2).next(rng.u32(..2)));
        let [excuse, a, b] = [bounded(), bounded(), bounded()].map(|it| it.negated_if(rng.bool()));
        let response = if rng.bool() { a.until(&b) } else { a.release(&b) };
        let assumption = excuse.or(&response.next(rng.u32(..3))).always().next(rng.u32(..3));
        let lasso = random::lasso(&mut rng, 2);
        let is_allowed =
            holds(&playing(&lasso), std::slice::from_ref(&assumption), &[Formula::constant(false)]).is_err();
        assert_eq!(is_allowed, lasso.satisfies(&assumption), "{assumption:?} on {lasso:?}");
        verdicts[usize::from(is_allowed)] += 1;
    }
}
