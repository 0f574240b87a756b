//! The definitions against the model checker, and the symbolic shortcuts against the decision procedures.

use std::cell::Cell;

use fastrand::Rng;

use super::language::tests::for_most_seeds;
use super::language::{Language, Track, driver};
use super::*;
use crate::circuit::compose;
use crate::ltl::{Formula, Lasso, Signal, random};
use crate::verify;

const INPUTS: [Signal; 2] = [Signal(0), Signal(1)];
const OUTPUT: Signal = Signal(2);

fn local(guarantee: Formula) -> Local {
    let (outputs, unseen) = (vec![OUTPUT], INPUTS.to_vec());
    Local { assumption: Formula::constant(true), guarantee, outputs, seen: Vec::new(), unseen, others: Vec::new() }
}

fn random_local(rng: &mut Rng) -> Local {
    let response = random::formula(rng, 1, 2).substitute(|_| Some(Formula::atom(OUTPUT)));
    let depth = rng.u32(1..3);
    local(if rng.bool() { random::formula(rng, 2, depth).iff(&response) } else { random::formula(rng, 3, depth + 1) })
}

/// Definition 1, read off by the model checker.
fn is_in_delta(local: &Local, [left, right]: &[Lasso; 2]) -> bool {
    let second = |signal: Signal| Signal(signal.0 + 3);
    let drivers = [left, right].map(|trace| driver(trace, None, Track::LEFT, &INPUTS));
    let system = compose([&drivers[0], &drivers[1].renamed(second)]).unwrap();
    let copy = local.guarantee.substitute(|signal| (signal != OUTPUT).then(|| Formula::atom(second(signal))));
    verify::holds(&system, &[], &[!local.guarantee.and(&copy)]).is_ok()
}

fn contains(pairs: &Language, [left, right]: &[Lasso; 2]) -> bool {
    !pairs.given(left, Track::LEFT, &INPUTS).given(right, Track::RIGHT, &INPUTS).is_empty()
}

#[test]
fn delta_is_what_the_model_checker_finds_and_includes_lambda() {
    for_most_seeds(|rng| {
        let local = random_local(rng);
        let delta = distinguishability(&local).pairs();
        for _ in 0..4 {
            let pair = [random::lasso(rng, 2), random::lasso(rng, 2)];
            assert_eq!(contains(&delta, &pair), is_in_delta(&local, &pair), "{local:?} on {pair:?}");
        }
        let example = distinguishability(&local).pair(&Language::all(), &INPUTS);
        assert!(example.map_or_else(|| delta.is_empty(), |pair| is_in_delta(&local, &pair)), "{local:?}");
        assert!(time_bounded_distinguishability(&local).pairs().and(&!delta).is_empty(), "{local:?}");
    });
}

#[test]
fn shortcuts_agree_with_the_decision_procedure_and_witnesses_hold() {
    let witnesses = Cell::new(0);
    for_most_seeds(|rng| {
        let local = random_local(rng);
        let (lambda, answer) = (time_bounded_distinguishability(&local), uniform_distinguishability(&local));
        assert_eq!(answer.is_ok(), uniformity::missing_limit(&lambda, &INPUTS).is_none(), "{local:?}");
        let Err(NoBound { trace, outputs, limit }) = answer else { return };
        let with_outputs = local.language().given(&outputs, Track::LEFT, &[OUTPUT]);
        assert!(!with_outputs.given(&trace, Track::LEFT, &INPUTS).is_empty(), "{local:?}");
        let follows = |(step, input)| Track::RIGHT.atom(input).negated_if(!limit.value(step, input)).next(step as u32);
        let start = Formula::all((0..8).flat_map(|step| INPUTS.map(|input| (step, input))).map(follows));
        assert!(!lambda.pairs().given(&trace, Track::LEFT, &INPUTS).with(&start).is_empty(), "{local:?}");
        witnesses.set(witnesses.get() + 1);
    });
    assert!(witnesses.get() > 1);
}

#[test]
fn traces_of_one_class_have_one_row_and_its_formula_says_which() {
    for_most_seeds(|rng| {
        let local = random_local(rng);
        let Some(classes) = information_classes(&local, &INPUTS, 6) else { return };
        assert!(!has_endless_classes(&local, &INPUTS), "{local:?}");
        let (trace, column) = (random::lasso(rng, 2), random::lasso(rng, 2));
        let class = classes.iter().find(|it| !it.traces.given(&trace, Track::LEFT, &INPUTS).is_empty()).unwrap();
        let row = |trace: &Lasso| is_in_delta(&local, &[trace.clone(), column.clone()]);
        assert_eq!(row(&trace), row(&class.example), "{local:?}");
        for other in &classes {
            let formula = other.formula(&local, &INPUTS);
            assert!(formula.is_none_or(|it| trace.satisfies(&it) == (other.example == class.example)), "{local:?}");
        }
    });
}

#[test]
fn a_stream_has_endless_classes_however_late_it_starts() {
    let [input, start] = INPUTS.map(Formula::atom);
    let stream = input.iff(&Formula::atom(OUTPUT).next(2)).always();
    for guarantee in
        [stream.clone(), stream.next(5), stream.eventually(), start.implies(&stream), start.implies(&stream).always()]
    {
        assert!(has_endless_classes(&local(guarantee.clone()), &INPUTS), "{guarantee:?}");
    }
}

#[test]
fn symbolic_refinement_counts_the_rows_where_the_sides_are_separate() {
    let compared = Cell::new(0);
    for_most_seeds(|rng| {
        let mut side = |signals, first: u32| {
            random::formula(rng, signals, 2).substitute(|s| Some(Formula::atom(Signal(s.0 + first))))
        };
        let guarantee = side(2, 0).iff(&side(1, 2)).and(&side(2, 0).implies(&side(1, 2)));
        let (local, _) = local(guarantee).canonical();
        assert!(is_separable(&local, &local.unseen));
        let Some((count, _)) = refined_classes(&local, &local.unseen) else { return };
        assert_eq!(count, information_classes(&local, &local.unseen, 8).unwrap().len().into(), "{local:?}");
        compared.set(compared.get() + 1);
    });
    assert!(compared.get() > 12);
}

/// The local specification of a receiver that reads nothing of `a` and `b`.
fn receiver(assumption: &str, guarantee: &str) -> Local {
    let game = format!(
        "inputs = ['a', 'b']\noutputs = ['x', 'y']\nassumptions = ['{assumption}']\n\
         process.receiver = {{ writes = ['x', 'y'], guarantees = ['{guarantee}'] }}"
    );
    Local::of(&crate::spec::parse_toml(&game, &[]).unwrap(), 0).with_related_assumptions()
}

#[test]
fn both_counts_heed_assumptions_and_states_that_only_pass() {
    for (assumption, guarantee, count) in [
        ("G (a -> X b)", "(F a <-> F x) && (F b <-> F y)", 3_usize),
        ("G (x -> X x)", "a <-> F x", 1),
        ("G !y", "a <-> F x", 1),
        ("a || b", "(a -> F x) && (b -> G !x)", 3),
    ] {
        let local = receiver(assumption, guarantee);
        assert_eq!(refined_classes(&local, &local.unseen).unwrap().0, count.into(), "{assumption}");
        assert_eq!(information_classes(&local, &local.unseen, 8).unwrap().len(), count, "{assumption}");
    }
}

#[test]
fn a_deadline_is_a_matter_of_meaning() {
    for (guarantee, expected) in [
        ("a <-> F x", false),
        ("G (a -> X X x)", false),
        ("G (a -> F x) && (!x W a)", false),
        ("a <-> X X x", true),
        ("G (a -> F[0:3] x) && (!x W a)", true),
        ("(a -> G (b -> X x)) && (!a -> G !x)", true),
    ] {
        assert_eq!(has_deadline(&receiver("true", guarantee)), expected, "{guarantee}");
    }
}
