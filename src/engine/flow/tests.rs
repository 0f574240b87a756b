use fastrand::Rng;
use num_bigint::BigUint;

use crate::circuit::compose;
use crate::engine::tests::{bundled, solve};
use crate::engine::{Answer, Design, Engine, Method};
use crate::run::Budget;
use crate::spec::{Spec, parse_toml};

#[track_caller]
fn solved(spec: &Spec) -> Design {
    match solve(spec, Engine::Flow) {
        Answer::Realizable(design) => design,
        Answer::Unknown(reason) => panic!("{reason}"),
        Answer::Unrealizable(_) => unreachable!(),
    }
}

/// The sender sees `hidden`, the receiver sees `seen` and must guarantee `guarantees`.
fn two_processes(hidden: &[String], seen: &[String], guarantees: &[String]) -> Spec {
    let (inputs, reads) = ([seen, hidden].concat(), [seen, &["c".into()]].concat());
    let text = format!(
        "inputs = {inputs:?}\noutputs = ['c', 'out']\n[process.sender]\nreads = {hidden:?}\nwrites = ['c']\n\
         [process.receiver]\nreads = {reads:?}\nwrites = ['out']\nguarantees = {guarantees:?}"
    );
    parse_toml(&text, &[]).unwrap()
}

/// A condition on five events, as written and with De Morgan's laws applied throughout.
fn condition(rng: &mut Rng, depth: u32) -> impl Fn(&[String]) -> [String; 2] + use<> {
    let choices: Vec<(usize, bool)> = (0..2 << depth).map(|_| (rng.usize(..5), rng.bool())).collect();
    move |events| {
        fn write(choices: &[(usize, bool)], node: usize, events: &[String]) -> [String; 2] {
            let (event, conjunction) = choices[node];
            if 2 * node >= choices.len() {
                return [events[event].clone(), format!("!!{}", events[event])];
            }
            let ([a, c], [b, d]) = (write(choices, 2 * node, events), write(choices, 2 * node + 1, events));
            let (op, dual) = if conjunction { ("&&", "||") } else { ("||", "&&") };
            [format!("({a} {op} {b})"), format!("!(!{d} {dual} !{c})")]
        }
        write(&choices, 1, events)
    }
}

#[test]
fn rewriting_a_guarantee_keeps_the_verdict_and_the_classes() {
    let mut rng = Rng::with_seed(1);
    let mut counts = Vec::new();
    for round in 0..24 {
        let (condition, operator) = (condition(&mut rng, 3), ["F", ""][round % 2]);
        let mut classes = |names: [&str; 5], form: usize| {
            let mut names = names.map(String::from);
            let [plain, dual] = condition(&names.clone().map(|name| format!("({operator} {name})")));
            let guarantees = match form {
                0 => vec![format!("{plain} <-> F out")],
                1 => vec![format!("G !out ^ {dual}")],
                _ => vec![format!("F out -> {dual}"), format!("!{plain} || F out")],
            };
            let (hidden, seen) = names.split_at_mut(3);
            rng.shuffle(hidden);
            let flows = solved(&two_processes(hidden, seen, &guarantees)).protocol.flows;
            flows.first().map_or(BigUint::from(1u8), |flow| flow.classes.clone().unwrap())
        };
        let expected = classes(["a", "b", "d", "e", "f"], 0);
        assert_eq!(classes(["z", "y", "x", "w", "v"], 1), expected, "round {round}");
        assert_eq!(classes(["q2", "q0", "q1", "p1", "p0"], 2), expected, "round {round}");
        counts.push(expected);
    }
    assert!(counts.iter().any(|count| *count > 2u8.into()), "the games are too simple: {counts:?}");
}

#[test]
fn circuits_grow_linearly() {
    let games = [
        include_str!("../../../games/paper/atomic-commit-both.toml"),
        include_str!("../../../games/paper/eventual-commit-both.toml"),
        include_str!("../../../games/paper/send-all.toml"),
    ];
    for game in games {
        let system = compose(&solved(&parse_toml(game, &[("n", 50)]).unwrap()).circuits).unwrap();
        assert!(system.latches().count() + system.gate_count() <= 16 * 50, "{game}");
    }
}

#[test]
fn members_of_a_family_share_one_game() {
    use super::component::{Pooling, Premise, components};

    for (game, pooling) in [
        (include_str!("../../../games/networks/ring-commit.toml"), Pooling::Never),
        (include_str!("../../../games/networks/star-commit.toml"), Pooling::Never),
        (include_str!("../../../games/networks/star-commit.toml"), Pooling::InCrowds),
    ] {
        let spec = parse_toml(game, &[("k", 5)]).unwrap();
        let topology = crate::channel::Topology::new(&spec, crate::channel::Link::direct(&spec));
        let components = components(&spec, &super::duties::duties(&spec));
        let tasks = components.iter().map(|component| component.task(&[], Premise::None, &topology, pooling).0);
        assert_eq!((components.len(), crate::collections::distinct(tasks).len()), (5, 1));
    }
}

#[test]
fn a_signal_may_be_active_at_either_level() {
    let mutex = "inputs = ['r[4]']\noutputs = ['e[4]']\nguarantees = ['G &&[0 <= i < 4, i < j < 4] !(#e[i] && #e[j])']\n\
        process.p = { for = '0 <= i < 4', reads = ['r[i]'], writes = ['e[i]'], guarantees = ['G (r[i] -> F #e[i])'] }";
    let frames = "inputs = ['t', 'a[2]']\noutputs = ['c', 'x[2]']\nassumptions = ['G (#t -> X !#t)']\n\
        process.s = { reads = ['t', 'a'], writes = ['c'] }\n\
        process.r = { reads = ['t', 'c'], writes = ['x'], guarantees = ['G (#t -> &&[0 <= i < 2] (a[i] <-> X[3] x[i]))'] }";
    for game in [mutex, frames] {
        for sign in ["", "!"] {
            let spec = parse_toml(&game.replace('#', sign), &[]).unwrap();
            assert!(super::Contracts.solve(&spec).is_ok(), "{game} with {sign}");
        }
    }
}

#[test]
fn a_skipped_contract_or_code_is_missed_and_the_reason_names_the_signals() {
    for (game, skipped, reason) in [
        ("streams/latch", "cut", "found no room on the wires for what receiver must learn of"),
        ("wires/single-pulse", "pulse", "found no code for c that carries what receiver must learn of a"),
        ("facts/no-wire", "none", "receiver must learn of in, and no reliable wire leads to it"),
        ("facts/clairvoyant", "none", "receiver loses its game for out even if it sees every signal"),
    ] {
        let spec = bundled(game, &[]);
        let budget = Budget::new(None, None).skipping(&[skipped.to_owned()]);
        let failure = budget.run(|| super::Contracts.solve(&spec)).unwrap().err().unwrap();
        assert!(failure.reason().starts_with(reason), "{game}: {failure}");
        let log = budget.recorder.attempts();
        assert!(log.iter().any(|attempt| attempt.subject.starts_with("receiver's game for out")), "{game}");
        assert_eq!(super::Contracts.solve(&spec).is_ok(), skipped != "none", "{game}");
    }
}
