use fastrand::Rng;

use super::{Circuit, Lit, Simulation, compose, random};
use crate::ltl::Signal;

/// The first output's values on 64 traces, given each step's inputs.
fn outputs(circuit: &Circuit, inputs: &[Vec<u64>]) -> Vec<u64> {
    let mut simulation = Simulation::new(circuit);
    let step = |letter: &Vec<u64>| {
        simulation.step(|signal| letter[signal.index()]);
        simulation.value(circuit.outputs[0].1)
    };
    inputs.iter().map(step).collect()
}

fn inputs(rng: &mut Rng) -> Vec<Vec<u64>> {
    (0..12).map(|_| vec![rng.u64(..), rng.u64(..)]).collect()
}

#[test]
fn shrinking_keeps_the_behaviour() {
    let mut rng = Rng::with_seed(10);
    for _ in 0..2000 {
        let (circuit, inputs) = (random::circuit(&mut rng, 2, 5, 6), inputs(&mut rng));
        assert_eq!(outputs(&circuit.shrunk(), &inputs), outputs(&circuit, &inputs));
        assert!(circuit.shrunk().size() <= circuit.size());
    }
}

#[test]
fn a_composition_feeds_each_part_what_the_other_writes() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..500 {
        let (writer, reader) = (random::circuit(&mut rng, 2, 3, 8), random::circuit(&mut rng, 3, 3, 8));
        let mut inputs = inputs(&mut rng);
        let together = outputs(&compose([&reader, &writer]).unwrap(), &inputs);
        let wire = outputs(&writer, &inputs);
        inputs.iter_mut().zip(wire).for_each(|(letter, value)| letter.push(value));
        assert_eq!(together, outputs(&reader, &inputs));
    }
}

#[test]
fn a_combinational_loop_is_refused() {
    let mut circuit = Circuit::default();
    let own_output = circuit.input(Signal(0));
    circuit.outputs.push((Signal(0), !own_output));
    assert!(compose([&circuit]).is_err());
}

#[test]
fn clocks_tell_the_step() {
    for last in 0..10 {
        let mut circuit = Circuit::default();
        let (at, since, turns) = (circuit.at_step(last), circuit.since_step(last), circuit.counter(last, true));
        let mut simulation = Simulation::new(&circuit);
        for step in 0..30 {
            simulation.step(|_| 0);
            let value = |lit: Lit| simulation.value(lit) & 1;
            assert_eq!((value(at) == 1, value(since) == 1), (step == last, step >= last));
            assert_eq!(turns.iter().rfold(0, |high, bit| 2 * high + value(*bit)), step % (last + 1));
        }
    }
}
