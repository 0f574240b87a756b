mod damaged;
mod planted;

use super::*;
use crate::circuit::{Circuit, Lit};
use crate::engine::tests::{Link, bundled};
use crate::spec::parse_toml;

/// What one rule finds with the first few parameters of each task. It is not checked.
fn draft(spec: &Spec, rule: &str, parameters: usize) -> Option<Draft> {
    let games: Vec<Game> = Easier::of(spec).with_links_as_wires().into_iter().map(Game::new).collect();
    let tasks = (RULES.iter().find(|it| it.name == rule).unwrap().tasks)(&games);
    tasks.into_iter().find_map(|mut task| {
        task.parameters.truncate(parameters);
        task.climb()
    })
}

fn by(spec: &Spec, rule: &str, parameters: usize) -> Option<Refutation> {
    draft(spec, rule, parameters).map(|draft| draft.checked(spec).unwrap())
}

fn by_rule(spec: &Spec, [counting, copies, horizon]: [usize; 3]) -> [Option<Refutation>; 3] {
    [by(spec, "counting", counting), by(spec, "copies", copies), by(spec, "horizon", horizon)]
}

fn counted(spec: &Spec) -> Option<String> {
    by(spec, "counting", 12).map(|refutation| refutation.reason)
}

fn refuted(spec: &Spec) -> Refutation {
    search(spec, &RULES, |draft| draft.checked(spec)).expect("the game is unrealizable")
}

/// Under Mealy semantics, a sender of `bit` and a receiver behind two links, which read these signals too.
fn two_links(assumption: &str, sender_reads: &str) -> Spec {
    let text = format!(
        "semantics = 'mealy'\ninputs = ['bit', 'rx[2]']\noutputs = ['tx[2]', 'shown']\n\
         assumptions = ['{assumption}']\nguarantees = ['G (shown <-> bit)']\n\
         process.sender = {{ reads = [{sender_reads}], writes = ['tx'] }}\n\
         process.receiver = {{ reads = ['rx'], writes = ['shown'] }}"
    );
    parse_toml(&text, &[]).unwrap()
}

const ONE_LINK_WORKS: &str = "G (rx[0] <-> tx[0]) || G (rx[1] <-> tx[1])";
const BOTH_LINKS_WORK: &str = "G (rx[0] <-> tx[0]) && G (rx[1] <-> tx[1])";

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

#[test]
fn the_environment_against_an_unfair_link_is_checked_with_little_work() {
    let spec = bundled("designs/abp-unfair-ack", &[("n", 1)]);
    assert!(run::with_fuel(1 << 24, || refuted(&spec)).is_some());
}

#[test]
fn rates_refute_wide_words_up_to_the_exact_capacity() {
    let reason = |name, n| by(&bundled(name, &[("n", n)]), "rates", 99).unwrap().reason;
    assert!(reason("designs/uart-no-start-bit", 32).starts_with("rx must tell 2^32 + 1 cases of start and d apart"));
    assert!(reason("designs/uart-overrun", 8).contains("bits about d must cross 1 wire (line)"));
    let every = |gap: usize| {
        let assumption = &format!("G (b[0] -> G[1:{}] !b[0])", gap - 1);
        Link { assumption, receiver: "&&[0 <= i < 4] G (b[0] -> (a[i] <-> X[12] out[i]))", ..Link::new(4) }.spec()
    };
    assert!(by(&every(3), "rates", 99).is_some());
    assert!(draft(&every(4), "rates", 99).is_none());
}

#[test]
fn more_requests_than_steps_are_refuted_by_a_matching() {
    let arbiter = |d| bundled("designs/deadline-arbiter", &[("n", 16), ("d", d)]);
    assert!(by(&arbiter(15), "pigeonhole", 1).unwrap().reason.contains("16 demands on grant by step 15"));
    assert!(draft(&arbiter(16), "pigeonhole", 3).is_none());
}

#[test]
fn links_in_assumptions_are_wires_that_may_be_cut() {
    let cap = |cut| bundled("designs/cap", &[("n", 4), ("cut", cut)]);
    assert!(by(&cap(1), "counting", 3).unwrap().reason.contains("even if the links to heard never fail"));
    assert!(draft(&cap(0), "counting", 3).is_none());
}

#[test]
fn a_mealy_environment_serves_a_link_only_if_that_closes_no_cycle() {
    assert!(by(&two_links(ONE_LINK_WORKS, "'bit'"), "copies", 2).is_some());
    assert!(by(&two_links(BOTH_LINKS_WORK, ""), "counting", 1).is_some());
    for realizable in [two_links(BOTH_LINKS_WORK, "'bit'"), two_links(BOTH_LINKS_WORK, "'rx'")] {
        assert!(RULES.iter().all(|rule| draft(&realizable, rule.name, 2).is_none()));
    }
}

#[test]
fn a_mealy_environment_passes_on_the_words_of_a_wide_link_a_step_late() {
    let text = "semantics = 'mealy'\ninputs = ['bit', 'rx[6]']\noutputs = ['tx[6]', 'shown']\n\
         assumptions = ['G (rx == tx)']\nguarantees = ['G F bit <-> G F shown']\n\
         process.sender = { reads = [], writes = ['tx'] }\n\
         process.receiver = { reads = ['rx'], writes = ['shown'] }";
    let spec = parse_toml(text, &[]).unwrap();
    let lags = links::lags(&spec).into_iter().collect();
    assert_eq!(bundles::Bundles::new(&spec, 2, &lags).narrowed(&spec).processes[1].reads.len(), 2);
    let drafts = planted::drafts(&spec);
    assert!(!drafts.is_empty());
    drafts.iter().for_each(|draft| assert_eq!(refutation::check(&spec, &draft.proof()), Ok(())));
}

#[test]
fn an_assumption_stays_when_its_link_becomes_a_wire() {
    let game = |assumption| Link { assumption, receiver: "a[0] <-> X out[0]", ..Link::new(1) }.spec();
    assert!(by(&game("G (b[0] <-> c)"), "horizon", 2).is_some());
    let silence_wins = game("G (b[0] <-> c) && G F b[0]");
    assert!(RULES.iter().all(|rule| draft(&silence_wins, rule.name, 2).is_none()));
}

#[test]
fn a_given_circuit_is_not_the_solvers_to_choose() {
    let with_sender = |circuit: &dyn Fn(&mut Circuit, Lit) -> Lit, receiver| {
        let mut spec = Link { receiver, ..Link::new(1) }.spec();
        let mut sender = Circuit::default();
        let input = sender.input(spec.inputs()[0]);
        let output = circuit(&mut sender, input);
        sender.outputs.push((spec.outputs()[0], output));
        spec.processes[0].given = Some(sender);
        spec
    };
    let (latched, repeating) = (|c: &mut Circuit, a| c.earlier(a), |c: &mut Circuit, a| c.delayed(a, 1));
    assert!(by_rule(&with_sender(&latched, "G (a[0] <-> X X out[0])"), [4, 2, 4]).iter().all(Option::is_some));
    assert!(by(&with_sender(&latched, "G F a[0] <-> G F out[0]"), "copies", 2).is_some());
    for realizable in [with_sender(&repeating, "G (a[0] <-> X X out[0])"), with_sender(&latched, "F a[0] <-> F out[0]")]
    {
        assert!(RULES.iter().all(|rule| draft(&realizable, rule.name, 3).is_none()));
    }
}

#[test]
fn one_bit_of_a_data_path_or_two_clients_of_an_arbiter_are_enough() {
    for (name, size) in [("designs/ecc-two-wires", ("n", 32)), ("designs/arbiter-no-release", ("k", 16))] {
        let spec = bundled(name, &[size]);
        let outputs = draft(&spec, "copies", 2).unwrap().easier.spec.guarantee().signals();
        assert_eq!(outputs.iter().filter(|signal| spec.writer(**signal).is_some()).count(), 2, "{name}");
    }
}

#[test]
fn a_wide_link_is_played_on_a_few_bits_and_checked_on_all() {
    let text = "inputs = ['bit', 'ok', 'rx[12]']\noutputs = ['tx[12]', 'out']\n\
        assumptions = ['G (ok -> &&[0 <= i < 12] (rx[i] <-> tx[i]))', 'G F ok']\nguarantees = ['bit <-> X[3] out']\n\
        process.sender = { reads = ['bit'], writes = ['tx'] }\n\
        process.receiver = { reads = ['ok', 'rx'], writes = ['out'] }";
    let spec = parse_toml(text, &[]).unwrap();
    assert_eq!(bundles::Bundles::new(&spec, 2, &Default::default()).narrowed(&spec).processes[1].reads.len(), 3);
    assert!(by(&spec, "copies", 2).is_some());
}
