//! Each scheme on the bundled games, at small sizes. Every answer has passed the model checker.

use super::{IdealWires, Links};
use crate::engine::components::Components;
use crate::engine::flow::Contracts;
use crate::engine::permits::{Token, Waves};
use crate::engine::tests::bundled;
use crate::engine::{Answer, Method};
use crate::ltl::{Formula, Signal};
use crate::run::Failure;
use crate::spec::{Guarantee, Spec, parse_toml};

/// All that the design says of its wires.
fn words(spec: &Spec) -> Result<String, Failure> {
    words_by(&Links, spec)
}

fn words_by(method: &dyn Method, spec: &Spec) -> Result<String, Failure> {
    let Answer::Realizable(design) = method.solve(spec)? else { panic!("links only build designs") };
    Ok(design.protocol.wires.iter().flat_map(|wire| &wire.slots).map(|slot| slot.carries.clone() + "\n").collect())
}

type Row = (&'static str, &'static [(&'static str, i64)], &'static str);

const DESIGNS: &[Row] = &[
    ("designs/uart", &[("n", 3)], "message of 3 bits about d[0:2], after a start mark, serialised in 4 symbols"),
    ("designs/four-phase-write", &[("n", 2)], "serialised"),
    ("designs/remote-fifo", &[("m", 2), ("n", 2)], "credit"),
    ("designs/repeated-commit", &[("k", 3)], "message of 1 bit about ok"),
    ("designs/serial-irq", &[("n", 3)], "scanned in 3 time slots"),
    ("designs/alternating-bit", &[("n", 2)], "with a sequence bit, repeated until acknowledged"),
    ("designs/byzantine-generals", &[("n", 3)], "with a vote of 2"),
    ("designs/byzantine-relay", &[("n", 2)], "with a vote of 2"),
    ("designs/ecc-link", &[("n", 4), ("m", 7)], "Hamming code of 7 bits"),
    ("designs/lossy-flags", &[("n", 2)], "time of a pulse"),
    ("designs/ring-crash", &[("k", 5)], "flooded"),
    ("designs/shared-bus", &[("n", 2)], "only when the medium is free"),
    ("designs/unknown-delay", &[("n", 2), ("m", 3)], "start mark"),
    ("designs/watchdog", &[("t", 3)], "heartbeat"),
    ("paper/late-start", &[], "leave the wire free"),
];

const COMBINATIONS: &[Row] = &[
    ("links/narrow-lossy-write", &[("n", 2)], "in 2 segments of 1 bit, with a sequence bit"),
    ("links/repeater-chain", &[("n", 2), ("k", 2)], "through repeater_0"),
    ("links/virtual-channels", &[("k", 2), ("n", 1)], "in time slot 1 of 2"),
    ("links/spi-read", &[("m", 2), ("n", 3)], "reply of 3 bits"),
    ("links/raid-lanes", &[("k", 2), ("n", 2)], "parity"),
    ("links/lossy-rpc", &[("n", 2)], "reply of 2 bits"),
    ("links/lossy-relay", &[("n", 1)], "through relay"),
    ("links/remote-interrupts", &[("n", 2)], "message of 2 bits about irq"),
    ("links/one-wire-id", &[("n", 2)], "in time slot"),
    ("links/ac-coupled", &[("n", 2)], "as the guarantees allow"),
    ("links/skewed-wires", &[("n", 2)], "two rails"),
    ("links/glitchy-line", &[("n", 1)], "with a vote of 2"),
    ("links/bus-bridge", &[("a", 1), ("n", 2)], "reply of 2 bits"),
    ("links/axi-serdes", &[("n", 3), ("w", 2)], "receipt"),
    ("links/doorbell", &[], "time of a pulse"),
    ("links/stalling-pipe", &[("n", 2)], "only when the medium is free"),
    ("links/hot-plug", &[("n", 2)], "in frames"),
    ("links/tdm-audio", &[("n", 3)], "at steps that both ends know, in 3 symbols"),
    ("links/gearbox", &[("n", 3)], "at steps that both ends know, in 2 symbols"),
    ("links/i2s", &[("n", 2)], "at steps that both ends know, in 4 symbols"),
    ("links/register-file", &[("n", 2)], "reply of 2 bits about reg"),
    ("links/remote-compare", &[("n", 2)], "message of 2 bits about code"),
    ("links/two-writers", &[("n", 2)], "message of 2 bits about d_1"),
    ("links/packet-mux", &[("k", 3), ("n", 1)], "receipt"),
    ("links/redundant-cables", &[("n", 3)], "stream of 3 bits about d[0:2], over 2 paths"),
    ("links/stuffed-line", &[("n", 2)], "one symbol in 2 steps, as the guarantees allow"),
    ("links/laser-duty", &[("n", 2)], "one symbol in 3 steps, as the guarantees allow"),
    ("links/baud-tick", &[("n", 2)], "one symbol at each tick that both ends see"),
    ("links/one-way-read", &[("n", 3)], "mirror of 3 bits about s[0:2], scanned"),
    ("links/toggle-rpc", &[("n", 2)], "2 bits about key"),
    ("links/concentrator", &[("n", 2)], "through concentrator, scanned in 4 time slots"),
    ("links/scan-chain", &[("k", 2), ("n", 2)], "through device_1, scanned in 4 time slots"),
    ("links/sensor-bus", &[("k", 6), ("n", 1)], "in time slot 5 of 6"),
    ("links/triple-wire-write", &[("n", 2)], "with a vote of 2"),
    ("links/byte-port", &[("n", 2)], "message of 2 bits about held"),
    ("links/remote-max", &[("n", 3)], "mirror of 3 bits about a[0:2]"),
    ("links/any-pending", &[("n", 4)], "reply of 2 bits about irq"),
    ("wires/single-pulse", &[("n", 2)], "in the pulse code"),
];

const INVENTIONS: &[Row] = &[
    ("links/differential-pairs", &[("n", 5)], "stream of 5 bits about d[0:4], in an invented code"),
    ("links/transition-bus", &[("n", 5)], "stream of 5 bits about d[0:4], in an invented code"),
    ("links/toggle-line", &[("n", 2)], "scanned in 2 time slots, in an invented code"),
    ("links/scrambled-line", &[("n", 2)], "serialised in 3 symbols, in an invented code"),
    ("links/edge-coupled", &[("n", 2)], "invented code of 2 steps to a symbol"),
    ("links/noisy-mutex", &[], "in an invented code"),
];

#[test]
fn each_design_gets_the_stack_that_it_needs() {
    for (game, parameters, expected) in DESIGNS.iter().chain(COMBINATIONS).chain(INVENTIONS) {
        let words = words(&bundled(game, parameters)).unwrap_or_else(|why| panic!("{game}: {why}"));
        assert!(words.contains(expected), "{game}: {words}");
    }
}

#[test]
fn signals_may_be_active_low() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (game, parameters, _) in DESIGNS {
        let spec = bundled(game, parameters);
        let is_low: Vec<bool> = spec.signals.iter().map(|_| rng.bool()).collect();
        let invert = |f: &Formula| f.substitute(|it: Signal| Some(Formula::atom(it).negated_if(is_low[it.index()])));
        let guarantees = spec.guarantees.iter().map(|it| Guarantee::new(invert(&it.formula), it.process)).collect();
        let inverted = Spec { assumptions: spec.assumptions.iter().map(invert).collect(), guarantees, ..spec.clone() };
        assert!(words(&inverted).is_ok(), "{game}");
    }
}

#[test]
fn a_link_that_cannot_carry_the_word_yields_no_design() {
    assert!(matches!(words(&bundled("designs/ecc-link", &[("n", 2), ("m", 4)])), Err(Failure::Lost(_))));
}

/// The receiver must see whether two inputs of the sender have been high, and has only a cable that is `assumed`.
fn commit_over(assumed: &str) -> Spec {
    let text = format!(
        "inputs = ['a[2]', 'b', 'rx']\noutputs = ['tx', 'commit']\nassumptions = ['{assumed}']\n\
         process.s = {{ reads = ['a'], writes = ['tx'] }}\n\
         process.r = {{ reads = ['b', 'rx'], writes = ['commit'], guarantees = ['(F a[0] && F a[1] && F b) <-> F commit'] }}"
    );
    parse_toml(&text, &[]).unwrap()
}

const OVER_IDEAL_WIRES: IdealWires = IdealWires(&[&Contracts, &Components]);

#[test]
fn other_methods_work_over_streams() {
    let games = [
        (bundled("links/triple-wire-commit", &[("n", 2)]), "with a vote of 2"),
        (bundled("links/ecc-sequence-detector", &[("n", 2)]), "Hamming code"),
        (bundled("links/noisy-counter", &[("n", 2)]), "in an invented code"),
        (commit_over("G (tx ^ X[3] rx)"), "stream of 1 bit"),
    ];
    for (spec, expected) in games {
        let words = words_by(&OVER_IDEAL_WIRES, &spec).unwrap_or_else(|why| panic!("{expected}: {why}"));
        assert!(words.contains(expected), "{words}");
    }
}

#[test]
fn designs_that_do_not_mind_delays_work_over_mirrors() {
    let over_mirrors = IdealWires(&[&Token, &Waves, &Contracts]);
    for (game, expected) in [
        ("lossy-mutex", "mirror of 1 bit, each pulse as a change of level"),
        ("slow-wire-arbiter", "the token"),
        ("lossy-level-crossing", "a request that follows train"),
        ("lossy-vote", "mirror of 2 bits"),
    ] {
        let words = words_by(&over_mirrors, &bundled(&format!("links/{game}"), &[]));
        assert!(words.as_ref().is_ok_and(|words| words.contains(expected)), "{game}: {words:?}");
    }
}

#[test]
fn a_flag_crosses_an_exact_or_a_lossy_echo_in_either_polarity() {
    for assumed in ["G (#got <-> c)", "G (#got -> c) && (G F c -> G F #got)", "G (#got -> !c) && (G F !c -> G F #got)"]
    {
        for sign in ["", "!"] {
            let text = format!(
                "inputs = ['a', 'got']\noutputs = ['c', 'x']\nassumptions = ['{}']\n\
                 process.s = {{ reads = ['a'], writes = ['c'] }}\n\
                 process.r = {{ reads = ['got'], writes = ['x'], guarantees = ['a <-> F x'] }}",
                assumed.replace('#', sign)
            );
            assert!(words(&parse_toml(&text, &[]).unwrap()).is_ok(), "{text}");
        }
    }
}

#[test]
fn no_code_is_invented_that_wins_by_breaking_an_assumption() {
    assert!(matches!(
        words_by(&OVER_IDEAL_WIRES, &commit_over("G (tx -> X !tx) && G F (rx || tx)")),
        Err(Failure::NotApplicable(_))
    ));
}
