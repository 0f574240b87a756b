use std::time::Duration;

use super::*;
use crate::circuit::{Circuit, Lit};
use crate::spec::parse_toml;

/// Long enough for any machine: the games end by themselves.
const AMPLE: Duration = Duration::from_secs(60);

fn one_process(assumptions: &[&str], guarantees: &[&str]) -> Spec {
    let text = format!(
        "inputs = ['a', 'b']\noutputs = ['x', 'y']\nassumptions = {assumptions:?}\nguarantees = [\n{}]",
        guarantees.iter().map(|guarantee| format!("'{guarantee}',\n")).collect::<String>()
    );
    parse_toml(&text, &[]).unwrap()
}

fn diagnosed(spec: &Spec) -> Diagnosis {
    let Answer::Unrealizable(refutation) = portfolio::solve(spec, Engine::Auto, true).0 else { panic!("it is lost") };
    Diagnosis::of_refuted(spec, refutation.proof.as_deref(), AMPLE)
}

fn solved(spec: &Spec) -> Vec<Circuit> {
    let Answer::Realizable(design) = portfolio::solve(spec, Engine::Auto, true).0 else { panic!("it is won") };
    design.circuits
}

fn changes(diagnosis: &Diagnosis) -> Vec<&str> {
    diagnosis.ways_out.iter().filter(|way| way.solved).map(|way| way.change.as_str()).collect()
}

#[test]
fn the_core_is_minimal_and_its_run_violates_just_one_member() {
    let idle = (1..9).map(|step| format!("X[{step}] y"));
    let mut guarantees: Vec<String> = idle.collect();
    guarantees.insert(2, "G (a -> X x)".into());
    guarantees.push("G (b -> X !x)".into());
    let spec = one_process(&[], &Vec::from_iter(guarantees.iter().map(String::as_str)));
    let core = diagnosed(&spec).core.unwrap();
    assert_eq!(Vec::from_iter(core.guarantees.iter().map(|it| it.line.unwrap())), [7, 14]);
    assert!(core.is_minimal);
    let Clash { run, violated } = core.clash.unwrap();
    for (place, index) in core.indices.iter().enumerate() {
        assert_eq!(run.satisfies(&spec.guarantees[*index].formula), place != violated);
    }
}

#[test]
fn without_time_the_core_is_that_of_the_proof() {
    let spec = one_process(&[], &["G (a -> X x)", "G y", "G (b -> X !x)"]);
    let late = Budget::new(Some(Duration::ZERO), None).run(|| Diagnosis::of_refuted(&spec, None, AMPLE));
    let core = late.unwrap().core.unwrap();
    assert_eq!((core.indices, core.is_minimal), (vec![0, 1, 2], false));
}

#[test]
fn a_narrow_wire_needs_more_time_another_wire_or_a_reader() {
    let text = "inputs = ['a[2]']\noutputs = ['c', 'out[2]']\nprocess.sender = { reads = ['a'], writes = ['c'] }\n\
        process.receiver = { reads = ['c'], writes = ['out'], guarantees = ['&&[0 <= i < 2] (a[i] <-> X[2] out[i])'] }";
    let diagnosis = diagnosed(&parse_toml(text, &[]).unwrap());
    let expected = [
        "a deadline of 3 steps in place of 2 in line 4",
        "one more wire from sender to receiver",
        "let receiver read a[0:1]",
    ];
    assert_eq!(changes(&diagnosis), expected);
}

#[test]
fn a_window_is_widened_and_missing_fairness_is_named() {
    let window = one_process(&[], &["G (a -> F[1:2] x)", "G (x -> G[1:2] !x)"]);
    assert_eq!(changes(&diagnosed(&window)), ["a deadline of 3 steps in place of 2 in line 5"]);
    assert_eq!(changes(&diagnosed(&one_process(&[], &["G F x", "G (a -> X !x)"]))), ["assume `G F !a`"]);
}

fn always_high(spec: &Spec) -> Vec<Circuit> {
    let mut circuit = Circuit::default();
    circuit.outputs = spec.outputs().into_iter().map(|signal| (signal, Lit::TRUE)).collect();
    vec![circuit]
}

#[test]
fn a_win_by_blocking_the_environment_is_hollow_and_an_honest_one_is_preferred() {
    let assumptions = ["G (x -> X !a)", "G F a"];
    let guess = one_process(&assumptions, &["G (b <-> y)"]);
    assert!(hollow::warning(&guess, &solved(&guess)).is_some());
    assert!(hollow::honest_design(&guess, Engine::Auto).is_none());

    let repeat = one_process(&assumptions, &["G (b <-> X y)", "G F !x"]);
    assert!(hollow::warning(&repeat, &always_high(&repeat)).is_some());
    assert_eq!(hollow::warning(&repeat, &hollow::honest_design(&repeat, Engine::Auto).unwrap().circuits), None);

    let does_the_work = one_process(&assumptions, &["G y"]);
    assert_eq!(hollow::warning(&does_the_work, &always_high(&does_the_work)), None);
}

#[test]
fn only_the_assumptions_that_the_circuits_rely_on_are_needed() {
    let spec = one_process(&["G F b", "G F a", "G (a -> X !b)"], &["G F x", "G (a <-> X x)"]);
    let needed = Needed::of(&spec, &solved(&one_process(&[], &["G (a <-> X x)"])));
    assert_eq!(Vec::from_iter(needed.assumptions.iter().map(|it| it.formula.as_str())), ["G F a"]);
    assert!(needed.is_minimal);
}
