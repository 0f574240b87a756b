use super::*;
use crate::engine::tests::{Link, bundled};

/// The answers of counting, of the copies and of the finite horizon, each with its first few parameters.
fn by_rule(spec: &Spec, parameters: [usize; 3]) -> [Option<Refutation>; 3] {
    let (parts, prefixes, unmerged) = (Parts::new(spec), Prefixes::new(spec), Map::default());
    let (sides, whole) = (parts.receiving_sides(), spec.guarantee());
    let kinds = [
        sides.iter().map(Rule::Counting).collect(),
        vec![Rule::Copies(&whole, &unmerged)],
        vec![Rule::Horizon(&whole)],
    ];
    let first = |rule: &Rule, count| rule.climb(&prefixes, &mut rule.parameters().into_iter().take(count).collect());
    [0, 1, 2].map(|kind| kinds[kind].iter().find_map(|rule| first(rule, parameters[kind])))
}

fn counted(spec: &Spec) -> Option<String> {
    let [counting, ..] = by_rule(spec, [12, 0, 0]);
    counting.map(|refutation| refutation.reason)
}

fn refuted(spec: &Spec) -> Refutation {
    search(spec).expect("the game is unrealizable")
}

#[test]
fn counting_refutes_up_to_the_exact_capacity_and_no_further() {
    let deadline = |d| counted(&bundled("facts/deadline", &[("n", 8), ("w", 2), ("d", d)]));
    assert_eq!(deadline(4).unwrap(), "8 bits about a must cross 2 wires (c) in 3 steps to reach receiver by step 4");
    assert_eq!(deadline(5), None);
    let games: [(&str, &[_], &[_]); 4] = [
        ("facts/one-hot", &[("n", 9), ("d", 4)], &[("n", 8), ("d", 4)]),
        ("streams/wide", &[("n", 3), ("w", 2), ("d", 4)], &[("n", 2), ("w", 2), ("d", 4)]),
        ("streams/query", &[("d", 2)], &[("d", 3)]),
        ("networks/relay-stream", &[("k", 6), ("d", 5)], &[("k", 6), ("d", 6)]),
    ];
    for (name, lost, won) in games {
        assert!(counted(&bundled(name, lost)).is_some(), "{name}");
        assert_eq!(counted(&bundled(name, won)), None, "{name}");
    }
}

#[test]
fn only_the_words_that_the_sender_may_write_count() {
    let game = |d: usize| {
        let receiver = format!("&&[0 <= i < 3] (a[i] <-> X[{d}] out[i])");
        Link { sender: "G (c -> X !c)", receiver: &receiver, ..Link::new(3) }.spec()
    };
    assert!(counted(&game(4)).unwrap().ends_with("in 3 steps can tell only 5 apart within the guarantees"));
    assert_eq!(counted(&game(5)), None);
}

#[test]
fn each_pair_of_prefixes_may_choose_the_receivers_own_inputs() {
    let game = |d: usize| {
        Link { receiver: &format!("(&&[0 <= i < 4] (a[i] <-> b[i])) <-> X[{d}] out[0]"), ..Link::new(4) }.spec()
    };
    assert!(counted(&game(4)).unwrap().starts_with("4 bits"));
    assert_eq!(counted(&game(5)), None);
}

#[test]
fn prefixes_that_ask_for_nothing_hide_no_others() {
    let receiver = "a[0] -> &&[1 <= i < 4] (a[i] <-> X[3] out[i])";
    assert!(counted(&Link { receiver, ..Link::new(4) }.spec()).unwrap().starts_with("3 bits"));
}

#[test]
fn something_must_flow_even_if_no_two_traces_show_it() {
    let game = |d: usize| Link { receiver: &format!("||[0 <= i < 9] (a[i] ^ X[{d}] out[i])"), ..Link::new(9) }.spec();
    assert!(counted(&game(1)).unwrap().starts_with("receiver must learn something by step 1"));
    assert_eq!(counted(&game(2)), None);
}

#[test]
fn a_violation_counts_only_if_the_environment_can_force_its_assumptions() {
    let game = |assumption| Link { assumption, receiver: "a[0] <-> X out[0]", ..Link::new(1) }.spec();
    assert!(by_rule(&game("G F b[0]"), [3, 2, 3]).iter().all(Option::is_some));
    assert!(by_rule(&game("F (c && X G c)"), [3, 2, 3]).iter().all(Option::is_none));
}

#[test]
fn traces_differ_in_what_cannot_be_told_and_meet_the_assumptions() {
    let spec = Link { assumption: "G (b[0] ^ X b[0])", receiver: "a[0] <-> X out[0]", ..Link::new(1) }.spec();
    let Refutation { reason, traces, .. } = refuted(&spec);
    assert_eq!(
        reason,
        "receiver must tell these two traces apart by step 1, and nothing about a_0 can reach it before step 2"
    );
    assert_ne!(traces[0].value(0, spec.inputs()[0]), traces[1].value(0, spec.inputs()[0]));
    assert!(traces.iter().all(|trace| trace.satisfies(&spec.assumption())));
}

#[test]
fn the_finite_horizon_keeps_only_the_prefixes_that_it_needs() {
    let [.., horizon] = by_rule(&bundled("facts/deadline", &[("n", 2), ("w", 1), ("d", 2)]), [0, 0, 2]);
    assert_eq!(horizon.unwrap().traces.len(), 3);
}

#[test]
fn copies_settle_games_without_deadlines() {
    assert!(refuted(&bundled("facts/clairvoyant", &[])).reason.ends_with("even if every process sees every signal"));
    for name in ["facts/no-wire", "wires/stuck", "wires/always-busy"] {
        let spec = bundled(name, &[]);
        let traces = refuted(&spec).traces;
        assert_ne!(traces[0].value(0, spec.inputs()[0]), traces[1].value(0, spec.inputs()[0]), "{name}");
    }
    for name in ["wires/busy", "wires/lossy", "paper/late-start"] {
        assert!(by_rule(&bundled(name, &[]), [4, 2, 4]).iter().all(Option::is_none), "{name}");
    }
}

#[test]
fn wide_games_are_refuted_by_a_small_part() {
    for receiver in ["&&[0 <= i < 40] (F a[i] <-> F out[i])", "(&&[0 <= i < 40] (F a[i] && F b[i])) <-> F out[0]"] {
        let spec = Link { sender: "G c", receiver, ..Link::new(40) }.spec();
        assert_eq!(run::with_fuel(1 << 24, || refuted(&spec).traces.len()), Some(2));
    }
}
