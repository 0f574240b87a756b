//! The checker against objects that are no proofs.

use fastrand::Rng;

use super::*;
use crate::ltl::{Formula, Signal};
use crate::verify::refutation::{Claim, Prefixes, Reduction, Slot, Source, Strategy, check};

/// For each kind of argument: a rule, a game that it refutes, and a game over the same signals that has a solution.
fn twins() -> Vec<(&'static str, Spec, Spec)> {
    let sized = |name: &str, lost: &[_], won: &[_]| (bundled(name, lost), bundled(name, won));
    let link = |n, assumption, receiver| Link { assumption, receiver, ..Link::new(n) }.spec();
    let too_early = "a[0] <-> X out[0]";
    let avoids = ["||[0 <= i < 3] (a[i] ^ X out[i])", "||[0 <= i < 3] (a[i] ^ X X out[i])"];
    let compares =
        ["(&&[0 <= i < 3] (a[i] <-> b[i])) <-> X[3] out[0]", "(&&[0 <= i < 3] (a[i] <-> b[i])) <-> X[4] out[0]"];
    let twins = [
        ("counting", sized("facts/one-hot", &[("n", 5), ("d", 3)], &[("n", 5), ("d", 4)])),
        ("counting", sized("designs/cap", &[("n", 2), ("cut", 1)], &[("n", 2), ("cut", 0)])),
        ("counting", (link(3, "true", avoids[0]), link(3, "true", avoids[1]))),
        ("counting", (link(3, "true", compares[0]), link(3, "true", compares[1]))),
        ("rates", sized("facts/deadline", &[("n", 3), ("d", 3)], &[("n", 3), ("d", 4)])),
        ("pigeonhole", sized("designs/deadline-arbiter", &[("n", 3), ("d", 2)], &[("n", 3), ("d", 3)])),
        ("horizon", (link(1, "G F b[0]", too_early), link(1, "G F (b[0] && c)", too_early))),
        ("copies", (bundled("wires/always-busy", &[]), bundled("wires/busy", &[]))),
        ("copies", (two_links(ONE_LINK_WORKS, "'bit'"), two_links(ONE_LINK_WORKS, "'bit', 'rx'"))),
    ];
    twins.into_iter().map(|(rule, (lost, won))| (rule, lost, won)).collect()
}

fn proof_of(spec: &Spec, rule: &str) -> Proof {
    let proof = draft(spec, rule, 8).unwrap().proof();
    assert_eq!(check(spec, &proof), Ok(()));
    proof
}

fn damage_circuit(rng: &mut Rng, circuit: &mut Circuit, ports: u32) {
    let (port, node) = (Signal(rng.u32(..ports)), circuit.nodes().nth(rng.usize(..circuit.nodes().len())).unwrap().0);
    let lit = if rng.bool() { node } else { circuit.input(Signal(rng.u32(..ports))) }.negated_if(rng.bool());
    match (rng.u8(..4), rng.usize(..circuit.outputs.len().max(1))) {
        (choice, _) if choice == 0 || circuit.outputs.is_empty() => circuit.outputs.push((port, lit)),
        (1, index) => _ = circuit.outputs.remove(index),
        (_, index) => circuit.outputs[index].1 = lit,
    }
}

fn damage_list<T>(rng: &mut Rng, list: &mut Vec<T>, new: T) {
    if list.is_empty() || rng.bool() { list.push(new) } else { _ = list.remove(rng.usize(..list.len())) }
}

fn damage(rng: &mut Rng, spec: &Spec, proof: &mut Proof) {
    let signals = spec.signals.len() as u32;
    let [a, b] = [(); 2].map(|()| Signal(rng.u32(..signals)));
    let reduction = match rng.u8(..3) {
        0 => Reduction::Tie(vec![(a, Source { signal: rng.bool().then_some(b), negated: rng.bool() })]),
        1 => Reduction::Keep(vec![Formula::atom(a).iff(&Formula::atom(b))]),
        _ => Reduction::Merge(spec.processes.iter().take(2).map(|process| process.name.clone()).collect()),
    };
    match (&mut proof.argument, rng.u8(..6)) {
        (_, 0) => damage_list(rng, &mut proof.reductions, reduction),
        (Argument::Copies(strategy), 1) => strategy.copies = rng.usize(..4),
        (Argument::Copies(strategy), 2) => damage_list(rng, &mut strategy.lags, (a, 1)),
        (Argument::Copies(strategy), _) => damage_circuit(rng, &mut strategy.environment, 2 * signals),
        (Argument::Prefixes(prefixes), 1) => prefixes.steps = (prefixes.steps + rng.usize(..3)).saturating_sub(1),
        (Argument::Prefixes(Prefixes { keeper: Some(keeper), .. }), 2) => damage_circuit(rng, keeper, 2 * signals + 2),
        (Argument::Prefixes(it), 2 | 3) => {
            damage_circuit(rng, &mut it.environment, (2 * it.steps as u32 + 1) * signals)
        }
        (Argument::Prefixes(Prefixes { steps, claim, .. }), choice) => {
            let slot = Slot { step: rng.usize(..=*steps), signal: a };
            match claim {
                Claim::Lost { runs } => *runs = rng.usize(..4),
                Claim::Counting { varied, cut } => damage_list(rng, if choice == 4 { varied } else { cut }, slot),
                Claim::Pigeonhole { demands, resources } => {
                    damage_list(rng, if choice == 4 { demands } else { resources }, vec![(slot, true)]);
                }
            }
        }
    }
}

/// Nothing is a proof for a game that has a solution, so this needs no oracle for the damage.
#[test]
fn no_damage_makes_a_proof_fit_a_game_with_a_solution() {
    let (mut rng, mut rejected) = (Rng::with_seed(1), 0);
    for (rule, lost, won) in twins() {
        let proof = proof_of(&lost, rule);
        assert!(check(&won, &proof).is_err(), "{rule}");
        for _ in 0..40 {
            let mut damaged = proof.clone();
            // The step that keeps guarantees would reject most of them at once, and the argument is to be tested too.
            damaged.reductions.retain(|reduction| !matches!(reduction, Reduction::Keep(_)));
            (0..rng.usize(1..4)).for_each(|_| damage(&mut rng, &won, &mut damaged));
            assert!(check(&won, &damaged).is_err(), "{rule}: {damaged:?}");
            rejected += usize::from(check(&lost, &damaged).is_err());
        }
    }
    assert!(rejected > 200, "{rejected}");
}

fn flaw(spec: &Spec, rule: &str, change: impl FnOnce(&mut Prefixes)) -> String {
    let mut proof = proof_of(spec, rule);
    let Argument::Prefixes(prefixes) = &mut proof.argument else { panic!("{rule} argues about prefixes") };
    change(prefixes);
    check(spec, &proof).unwrap_err().0
}

#[test]
fn each_part_of_a_counting_argument_is_checked() {
    let spec = bundled("designs/pipeline-run-limited", &[]);
    let set = |port: Signal, lit: Lit| {
        move |prefixes: &mut Prefixes| {
            prefixes.environment.outputs.iter_mut().filter(|it| it.0 == port).for_each(|it| it.1 = lit)
        }
    };
    assert_eq!(flaw(&spec, "counting", set(Prefixes::IS_WORD, Lit::TRUE)), "the cut has a word for every case");
    assert_eq!(
        flaw(&spec, "counting", set(Prefixes::IS_WORD, Lit::FALSE)),
        "the guarantees allow more words on the cut"
    );

    let spec = bundled("facts/deadline", &[("n", 3), ("d", 3)]);
    let leaky = |prefixes: &mut Prefixes| {
        let Claim::Counting { cut, .. } = &mut prefixes.claim else { panic!("it counts") };
        cut.pop();
    };
    assert_eq!(flaw(&spec, "rates", leaky), "two cases need not be told apart");
    let telling = |prefixes: &mut Prefixes| {
        let port = |step| Prefixes::port(&spec, prefixes.steps, 0, Slot { step, signal: spec.inputs()[0] });
        let case = prefixes.environment.input(port(0));
        prefixes.environment.outputs.push((port(1), case));
    };
    assert_eq!(flaw(&spec, "rates", telling), "an input that follows the two cases reaches the cut");
}

#[test]
fn an_environment_cannot_know_an_output_that_depends_on_its_move() {
    let spec = Link { receiver: "b[0] <-> X out[0]", ..Link::new(1) }.spec();
    let (b, out) = (spec.inputs()[1], spec.outputs()[1]);
    let port = |step, signal| Prefixes::port(&spec, 2, 0, Slot { step, signal });
    let mut environment = Circuit::default();
    let answer = environment.input(port(1, out));
    environment.outputs.push((port(0, b), !answer));
    let prefixes = Prefixes { steps: 2, environment, keeper: None, claim: Claim::Lost { runs: 1 } };
    let proof = Proof { reductions: Vec::new(), argument: Argument::Prefixes(prefixes) };
    assert_eq!(check(&spec, &proof).unwrap_err().0, "an input follows an output that may depend on it");

    let spec =
        parse_toml("semantics = 'mealy'\ninputs = ['a']\noutputs = ['b']\nguarantees = ['X a <-> X b']", &[]).unwrap();
    let (a, b) = (spec.inputs()[0], spec.outputs()[0]);
    for (delay, lags) in [(0, Vec::new()), (1, vec![(a, 1)])] {
        let mut environment = Circuit::default();
        let answer = environment.input(b);
        let answer = environment.delayed(answer, delay);
        environment.outputs.push((a, !answer));
        let argument = Argument::Copies(Strategy { copies: 1, lags, environment });
        assert!(check(&spec, &Proof { reductions: Vec::new(), argument }).is_err());
    }
    let tie = Reduction::Tie(vec![(a, Source { signal: Some(b), negated: true })]);
    assert_eq!(tie.apply(&spec).unwrap_err().0, "a reduction closes a cycle within a step");
}

#[test]
fn the_assumptions_must_be_met_after_the_prefix() {
    let spec = Link { assumption: "G F b[0]", receiver: "a[0] <-> X out[0]", ..Link::new(1) }.spec();
    assert!(flaw(&spec, "horizon", |prefixes| prefixes.keeper = None).contains("does not say how"));
    let idle =
        |prefixes: &mut Prefixes| prefixes.keeper.as_mut().unwrap().outputs.retain(|it| it.0 != spec.inputs()[1]);
    assert!(flaw(&spec, "horizon", idle).contains("break this game's assumptions"));
}
