//! Streams against the signals that they stand for, on random circuits.

use fastrand::Rng;

use super::inversion::decoder;
use super::retime::{started_early, started_late};
use super::*;
use crate::circuit::{Circuit, Lit, Simulation, compose, random};
use crate::collections::Map;
use crate::ltl::{self, Formula, Signal};
use crate::spec::{self, Semantics, Spec};
use crate::{game, verify};

const STEPS: usize = 12;

/// For each step, the value of each output on 64 runs.
fn run(circuit: &Circuit, input: impl Fn(usize, Signal) -> u64) -> Vec<Map<Signal, u64>> {
    let mut simulation = Simulation::new(circuit);
    let step = |step: usize| {
        simulation.step(|signal| input(step, signal));
        circuit.outputs.iter().map(|&(signal, lit)| (signal, simulation.value(lit))).collect()
    };
    (0..STEPS).map(step).collect()
}

fn noise(step: usize, signal: Signal) -> u64 {
    Rng::with_seed((step as u64) << 32 | u64::from(signal.0)).u64(..)
}

fn after(lag: usize, step: usize, value: impl Fn(usize) -> u64) -> u64 {
    step.checked_sub(lag).map_or(0, value)
}

#[test]
fn a_retimed_circuit_gives_the_same_outputs_later_or_sooner() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let (circuit, lag) = (random::circuit(&mut rng, 2, 3, 10), rng.usize(..4));
        let late_noise = |step: usize, signal: Signal| after(lag, step, |step| noise(step, signal));
        let (plain, late) = (run(&circuit, noise), run(&started_late(&circuit, lag as u32), late_noise));
        let (idle_first, ahead) = (run(&circuit, late_noise), started_early(&circuit, lag as u32));
        let early = run(&ahead.circuit, noise);
        for (step, (output, first_values)) in
            (0..STEPS).flat_map(|step| ahead.first_values.iter().map(move |it| (step, it)))
        {
            assert_eq!(late[step][output], after(lag, step, |step| plain[step][output]));
            let sooner =
                first_values.get(step).map_or_else(|| early[step - lag][output], |it| u64::from(*it).wrapping_neg());
            assert_eq!(sooner, idle_first[step][output]);
        }
    }
}

#[test]
fn a_decoder_recovers_the_input_of_any_circuit_that_loses_none() {
    let mut rng = Rng::with_seed(2);
    let (data, line) = (Signal(0), Signal(9));
    for _ in 0..100 {
        // The line shows the data, masked by some function of the past.
        let mut encoder = random::circuit(&mut rng, 1, 3, 10);
        let (mask, bit, latency) = (encoder.outputs[0].1, encoder.input(data), rng.usize(..3));
        let mask = encoder.delayed(mask, 1);
        let masked = encoder.xor(mask, bit);
        encoder.outputs = vec![(line, encoder.delayed(masked, latency))];
        let (decoder, lag) = decoder(encoder.shrunk(), |_| true).unwrap();
        assert_eq!(lag as usize, latency);
        let sent = run(&encoder, noise);
        let recovered = run(&decoder, |step, _| sent[step][&line]);
        (0..STEPS).for_each(|step| assert_eq!(recovered[step][&data], after(latency, step, |it| noise(it, data))));
    }
}

#[test]
fn a_formula_at_its_worst_implies_the_formula() {
    let (mut rng, mut held) = (Rng::with_seed(3), 0);
    for _ in 0..2000 {
        let (formula, lasso) = (ltl::random::formula(&mut rng, 3, 4), ltl::random::lasso(&mut rng, 3));
        let worst: Formula = Games::at_worst(&formula, &|signal| signal == Signal(0));
        assert!(!worst.signals().contains(&Signal(0)));
        assert!(!lasso.satisfies(&worst) || lasso.satisfies(&formula), "{formula:?}");
        held += usize::from(lasso.satisfies(&worst));
    }
    assert!(held > 400);
}

fn relay_game() -> Spec {
    let text = "inputs = ['a', 'b']\noutputs = ['x', 'y', 'u', 'v', 'out']\nguarantees = ['G F (x || y || out)']\n\
                process.source = { reads = ['a', 'b'], writes = ['x', 'y', 'u'] }\n\
                process.relay = { reads = ['u'], writes = ['v'] }\n\
                process.sink = { reads = ['v', 'b'], writes = ['out'] }";
    spec::parse_toml(text, &[]).unwrap()
}

#[test]
fn what_a_process_learns_over_a_relay_is_the_signal_some_steps_late() {
    let (spec, mut rng) = (relay_game(), Rng::with_seed(4));
    let duties = Duties::new(&spec);
    let ([x, y, out], sink) = ([2, 3, 6].map(Signal), 2);
    for round in 0..100 {
        let mut wiring = Wiring::new(&spec, &duties);
        for output in [x, y] {
            let part = random::circuit(&mut rng, 2, 3, 10);
            let circuit = &mut wiring.circuits[0];
            let lit: Lit = circuit.embed(&part, |circuit, signal| circuit.input(signal))[0].1;
            let lit = circuit.delayed(lit, 1);
            wiring.decide(0, output, lit);
        }
        // One wire leads there, so only the causes serve both outputs.
        let (wanted, preference) =
            if round % 2 == 0 { (&[x, y][..], Preference::Causes) } else { (&[y][..], Preference::Effects) };
        wiring.learn(sink, wanted, preference);
        for signal in wanted {
            let (mut wiring, stream) = (wiring.clone(), wiring.stream(sink, *signal).unwrap());
            wiring.decide(sink, out, stream.lit);
            let values = run(&compose(&wiring.finish()).unwrap(), noise);
            for step in 0..STEPS {
                assert_eq!(values[step][&out], after(stream.lag as usize, step, |step| values[step][signal]));
            }
        }
    }
}

#[test]
fn with_nothing_hidden_the_knowledge_game_agrees_with_the_symbolic_solver() {
    let (mut rng, mut verdicts) = (Rng::with_seed(5), [0, 0]);
    let (nothing, [controlled, observed]) =
        (Circuit::default(), [[Signal(2)].to_vec(), [Signal(0), Signal(1)].to_vec()]);
    for round in 0..200 {
        let (formula, semantics) =
            (ltl::random::formula(&mut rng, 3, 3), [Semantics::Moore, Semantics::Mealy][round % 2]);
        let strategy = knowledge::strategy(&formula, &nothing, &controlled, &observed, semantics);
        assert_eq!(
            strategy.is_some(),
            game::synthesize(&formula, &controlled, &nothing, semantics).is_some(),
            "{formula:?}"
        );
        verdicts[usize::from(strategy.is_some())] += 1;
        assert!(
            strategy.is_none_or(|it| verify::holds(&it, &[], std::slice::from_ref(&formula)).is_ok()),
            "{formula:?}"
        );
    }
    assert!(verdicts.iter().all(|count| *count > 40), "{verdicts:?}");
}

#[test]
fn a_process_wins_by_serving_both_cases_of_a_secret_that_it_never_learns() {
    let [secret, out] = [Signal(0), Signal(1)].map(Formula::atom);
    let formula = secret.implies(&out.eventually().always()).and(&secret.or(&(!&out).eventually().always()));
    let play =
        |formula: &Formula| knowledge::strategy(formula, &Circuit::default(), &[Signal(1)], &[], Semantics::Moore);
    assert!(verify::holds(&play(&formula).unwrap(), &[], &[formula]).is_ok());
    assert!(play(&secret.iff(&out.eventually())).is_none());
}
