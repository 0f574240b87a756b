//! The algebra against the value of formulas on lassos, and against the model checker's tableau.

use super::{Language, Track};
use crate::ltl::{Formula, Lasso, Signal, random};
use crate::{run, verify};
use fastrand::Rng;

const SIGNALS: [Signal; 3] = [Signal(0), Signal(1), Signal(2)];

/// Runs `check` on 40 seeds. Determinization can explode, so a few may be left unfinished.
pub fn for_most_seeds(check: impl Fn(&mut Rng)) {
    let finished = (0..40).filter_map(|seed| run::with_fuel(1 << 20, || check(&mut Rng::with_seed(seed)))).count();
    assert!(finished >= 26, "only {finished} seeds were finished");
}

fn contains(language: &Language, trace: &Lasso) -> bool {
    !language.given(trace, Track::LEFT, &SIGNALS).is_empty()
}

#[test]
fn examples_are_models_and_reduction_keeps_the_language() {
    for_most_seeds(|rng| {
        let formula = random::formula(rng, 3, 3);
        let language = Language::of(&formula);
        match language.example() {
            Some(word) => assert!(word.lasso(Track::LEFT, &SIGNALS).satisfies(&formula), "{formula:?}"),
            None => assert!(verify::satisfiable(&formula).is_none(), "{formula:?}"),
        }
        assert!(language.reduced().xor(&language).is_empty(), "{formula:?}");
    });
}

#[test]
fn the_complement_of_a_projection_has_exactly_the_other_words() {
    for_most_seeds(|rng| {
        let recurring = random::formula(rng, 3, 2).eventually().always().negated_if(rng.bool());
        let formula = random::formula(rng, 3, 2).iff(&recurring).and(&random::formula(rng, 3, 2));
        let language = Language::of(&formula);
        let complement = !language.exists(&SIGNALS[2..]);
        for _ in 0..5 {
            let trace = random::lasso(rng, 2);
            let extensible = !language.given(&trace, Track::LEFT, &SIGNALS[..2]).is_empty();
            assert_eq!(contains(&complement, &trace), !extensible, "{formula:?} on {trace:?}");
        }
    });
}

#[test]
fn closure_drops_what_no_prefix_can_violate() {
    let [a, b, c] = SIGNALS.map(Formula::atom);
    let language = Language::of(&a.until(&b).and(&c.eventually().always()));
    assert!(language.closure().xor(&Language::of(&a.weak_until(&b))).is_empty());
}

#[test]
fn a_weak_language_gets_its_minimal_automaton() {
    let [a, b, _] = SIGNALS.map(Formula::atom);
    let twice_late = Language::of(&a.iff(&b.next(2)).always().and(&b.next(2).eventually())).exists(&[Signal(1)]);
    assert_eq!(twice_late.automaton().states.len(), 2);
}
