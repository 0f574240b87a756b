//! Each scheme on the bundled games, at small sizes. Every answer has passed the model checker.

use super::Links;
use crate::engine::tests::bundled;
use crate::engine::{Answer, Method};
use crate::ltl::{Formula, Signal};
use crate::run::Failure;
use crate::spec::{Guarantee, Spec};

/// All that the design says of its wires.
fn words(spec: &Spec) -> Result<String, Failure> {
    let Answer::Realizable(design) = Links.solve(spec)? else { panic!("links only build designs") };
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
    ("links/ac-coupled", &[("n", 2)], "Manchester"),
    ("links/skewed-wires", &[("n", 2)], "two rails"),
    ("links/glitchy-line", &[("n", 1)], "with a vote of 2"),
    ("links/bus-bridge", &[("a", 1), ("n", 2)], "reply of 2 bits"),
    ("links/axi-serdes", &[("n", 3), ("w", 2)], "receipt"),
    ("links/doorbell", &[], "time of a pulse"),
    ("links/stalling-pipe", &[("n", 2)], "only when the medium is free"),
    ("links/hot-plug", &[("n", 2)], "in frames"),
];

#[test]
fn each_design_gets_the_stack_that_it_needs() {
    for (game, parameters, expected) in DESIGNS.iter().chain(COMBINATIONS) {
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
