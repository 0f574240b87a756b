//! The bench and the judge against direct evaluation, the probe against cables that are known, and the adapters
//! against the model checker.

use fastrand::Rng;

use super::idioms::every_nth;
use super::*;
use crate::circuit::{Circuit, Simulation};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal, random};
use crate::spec::{self, Spec};
use crate::verify;

/// A writer of `tx[wires]` and a reader of `rx[wires]` and `ok`, joined only by the assumption.
fn cable(wires: usize, assumption: &str) -> Spec {
    let text = format!(
        "inputs = ['rx[{wires}]', 'ok', 'd[2]']\noutputs = ['tx[{wires}]', 'q[2]']\nassumptions = ['{assumption}']\n\
         process.writer = {{ reads = ['d'], writes = ['tx'] }}\n\
         process.reader = {{ reads = ['rx', 'ok'], writes = ['q'] }}"
    );
    spec::parse_toml(&text, &[]).unwrap()
}

fn signal(spec: &Spec, name: &str) -> Signal {
    spec::ports::by_name(spec)[name]
}

#[test]
fn the_bench_keeps_to_the_assumptions_and_uses_the_freedom_that_they_leave() {
    let spec = cable(5, "G &&[0 <= i < 5, i < j < 5] !(rx[i] && rx[j]) && G (ok -> X !ok)");
    let waves = Bench::new(&spec).run(&Net::new(&spec, true).system(&spec).unwrap(), 50, Ending::Cut, 1);
    assert_eq!(waves.valid, u64::MAX);
    let rx: Vec<&Vec<u64>> = (0..5).map(|i| &waves.values[&signal(&spec, &format!("rx_{i}"))]).collect();
    for (i, j, t) in (0..5).flat_map(|i| (0..i).flat_map(move |j| (0..50).map(move |t| (i, j, t)))) {
        assert_eq!(rx[i][t] & rx[j][t], 0);
    }
    assert!(rx.iter().all(|lane| lane.iter().any(|runs| *runs != 0)));
    let ok = &waves.values[&signal(&spec, "ok")];
    assert!(ok.windows(2).all(|steps| steps[0] & steps[1] == 0) && ok[49] != 0);
}

#[test]
fn the_judge_never_rejects_a_prefix_of_a_good_run() {
    let mut rng = Rng::with_seed(1);
    let mut rejected = 0;
    for _ in 0..2000 {
        let formula = random::formula(&mut rng, 3, 4);
        let lasso = random::lasso(&mut rng, 3);
        let row = |signal: Signal| (signal, (0..20).map(|t| u64::from(lasso.value(t, signal))).collect());
        let waves = Waves { values: (0..3).map(Signal).map(row).collect(), steps: 20, valid: 1 };
        if !Judge::new(&waves, Ending::Cut, &Set::default()).accepts(&formula) {
            assert!(!lasso.satisfies(&formula), "{formula:?}");
            rejected += 1;
        }
    }
    assert!(rejected > 300);
}

#[test]
fn the_probe_finds_crossed_inverted_and_late_lanes_with_their_flag() {
    let spec = cable(3, "G (!X X ok -> (X X rx[0] ^ tx[2]) && (X X rx[1] <-> tx[0]))");
    let lanes = &probe::lanes(&spec, &Bench::new(&spec))[&(0, 1)];
    let found: Vec<_> =
        lanes.iter().map(|it| (spec.name(it.from), spec.name(it.to), it.idle[0] != it.idle[1])).collect();
    assert_eq!(found, [("tx_0", "rx_1", false), ("tx_2", "rx_0", true)]);
    let flag = probe::Flag { signal: signal(&spec, "ok"), negated: true, age: 0 };
    assert!(lanes.iter().all(|lane| lane.delay == 2 && lane.flag == Some(flag)));
}

#[test]
fn every_nth_counts_events() {
    for period in 1..20 {
        let mut gates = Circuit::default();
        let event = gates.input(Signal(0));
        let nth = every_nth(&mut gates, event, period);
        let mut simulation = Simulation::new(&gates);
        let mut rng = Rng::with_seed(2);
        let mut count = 0;
        for _ in 0..100 {
            let happens = rng.bool();
            count += usize::from(happens);
            simulation.step(|_| u64::from(happens));
            assert_eq!(simulation.value(nth) & 1 == 1, happens && count % period == 0);
        }
    }
}

/// Whatever the cable, the best mirror ends up with a word that stays, and its label names the adapter.
#[test]
fn the_mirror_that_the_medium_offers_first_passes_the_model_checker() {
    let cables = [
        (1, "G (X rx[0] <-> tx[0])", "scanned"),
        (2, "&&[0 <= i < 2] (G (rx[i] <-> tx[i]) || G (rx[i] ^ tx[i]))", "polarity"),
        (5, "G &&[0 <= i < 5, i < j < 5] !((rx[i] ^ tx[i]) && (rx[j] ^ tx[j]))", "Hamming"),
        (3, "G (ok -> &&[0 <= i < 2] (rx[i] <-> tx[i])) && G F ok", ""),
        (1, "G (rx[0] -> tx[0]) && (G F tx[0] -> G F rx[0])", "time of a pulse"),
        (1, "G ((rx[0] ^ tx[0]) -> G[1 : 2] (rx[0] <-> tx[0]))", "3 times"),
        (1, "G[0 : 1] !rx[0] && (G (tx[0] <-> X[2] rx[0]) || G (tx[0] <-> X[3] rx[0]))", "start mark"),
    ];
    for (wires, assumption, words) in cables {
        let spec = cable(wires, assumption);
        let medium = Medium::new(&spec, &[], &Set::default(), true, &[]);
        let mut net = medium.blank.clone();
        let pairs = [0, 1].map(|bit| [format!("d_{bit}"), format!("q_{bit}")].map(|name| signal(&spec, &name)));
        let word = pairs.map(|[d, _]| net.gates.input(d));
        let ends = medium.mirrors(0, 1, 2)[0].carry(&mut net, &word);
        pairs.iter().zip(ends.word).for_each(|([_, q], bit)| net.write(*q, bit));
        let labels: Map<Signal, String> = net.labels.iter().cloned().collect();
        assert!(labels[&signal(&spec, "tx_0")].contains(words), "{assumption}: {labels:?}");

        let settles = |f: Formula| f.always().eventually();
        let stays = Formula::all(pairs.map(|[d, _]| Formula::atom(d).iff(&Formula::atom(d).next(1))));
        let agrees = Formula::all(pairs.map(|[d, q]| Formula::atom(d).iff(&Formula::atom(q))));
        let system = net.system(&spec).unwrap().shrunk();
        let goal = settles(stays).implies(&settles(agrees));
        assert!(verify::holds(&system, &spec.assumptions, &[goal]).is_ok(), "{assumption}");
    }
}
