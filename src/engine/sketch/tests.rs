use fastrand::Rng;

use super::bench::Bench;
use super::holes::Filling;
use super::instances::Instance;
use super::machine::{Form, Shape};
use super::program::{Code, Program};
use super::schedule::MOORE_BY_ANNEALING as MOORE;
use super::*;
use crate::circuit::{Lit, Simulation};
use crate::collections::Map;
use crate::engine::tests::{bundled, random_game};
use crate::ltl::{Lasso, Signal};

fn random_filling(instance: &Instance, shape: Shape, rng: &mut Rng) -> Filling {
    let (holes, mut filling) = (instance.holes(shape), Filling::default());
    (0..40).for_each(|_| holes.mutate(&mut filling, rng));
    filling
}

#[test]
fn the_program_of_a_sketch_runs_as_the_filled_machines_do() {
    let (spec, mut rng) = (bundled("designs/barrier", &[("k", 4)]), Rng::with_seed(1));
    let smaller = ladder::smaller_games(&spec);
    let instance = instances(&spec, &smaller, Sharing::Families).unwrap().remove(1);
    for shape in MOORE {
        let sketch = instance.bench().close(instance.spec, &instance.machines(shape, Form::ForSimulation));
        let outputs = |circuit: &Circuit| circuit.outputs.iter().map(|(_, lit)| *lit).collect::<Vec<Lit>>();
        let (mut program, mut code) = (Program::new(&sketch.circuit, &outputs(&sketch.circuit)), Code::default());
        for _ in 0..10 {
            let filling = random_filling(&instance, shape, &mut rng);
            let filled =
                instance.bench().close(instance.spec, &instance.machines(shape, Form::Filled(&filling))).circuit;
            let mut simulation = Simulation::new(&filled);
            program.compile(&filling, &mut code);
            program.reset(&code);
            for _ in 0..10 {
                let wishes: Map<Signal, u64> =
                    (0..instance.bench().signals).map(|it| (Signal(it), rng.u64(..))).collect();
                program.step(&code, &program.inputs.iter().map(|(_, signal)| wishes[signal]).collect::<Vec<_>>());
                simulation.step(|signal| wishes[&signal]);
                for (index, lit) in outputs(&filled).into_iter().enumerate() {
                    assert_eq!(program.output(&code, index), simulation.value(lit), "{shape:?}");
                }
            }
        }
    }
}

/// The run of `circuit` in which the wishes are random for a while, and then stay, in a hurry.
fn lasso(bench: &Bench, circuit: &Circuit, rng: &mut Rng) -> Lasso {
    let (mut simulation, mut letters, mut states) = (Simulation::new(circuit), Vec::new(), Vec::new());
    let (stem, mut wishes) = (12, Vec::new());
    loop {
        if letters.len() <= stem {
            wishes = (0..bench.signals).map(|_| u64::from(rng.bool()).wrapping_neg()).collect();
        }
        if letters.len() >= stem {
            bench.fairness.iter().for_each(|fairness| wishes[fairness.hurry.index()] = u64::MAX);
            if let Some(earlier) = states.iter().position(|state| state == simulation.state()) {
                return Lasso { letters, loop_start: stem + earlier };
            }
            states.push(simulation.state().to_vec());
        }
        simulation.step(|signal| wishes[signal.index()]);
        let value = |signal: u32| circuit.output(Signal(signal)).is_some_and(|lit| simulation.value(lit) != 0);
        letters.push((0..bench.signals).map(value).collect());
    }
}

/// The bench looks one step ahead, so these are games in which the environment never has to plan.
#[test]
fn the_bench_keeps_safety_and_fairness_assumptions_whatever_the_machines_do() {
    let mut rng = Rng::with_seed(2);
    for name in ["ring-arbiter", "power-sequence", "document-workflow", "barrier"] {
        let spec = bundled(&format!("designs/{name}"), &[]);
        let instance = instances(&spec, &[], Sharing::None).unwrap().remove(0);
        for _ in 0..30 {
            let machines = instance.machines(MOORE[1], Form::Filled(&random_filling(&instance, MOORE[1], &mut rng)));
            let run = lasso(instance.bench(), &instance.bench().close(&spec, &machines).circuit, &mut rng);
            assert!(run.satisfies(&spec.assumption()), "{name}");
        }
    }
}

#[test]
fn the_ladder_shrinks_families_with_their_deadlines_or_else_buses() {
    let values = |name: &str, parameters: &[(&str, i64)]| {
        let smaller = ladder::smaller_games(&bundled(name, parameters));
        smaller.iter().map(|(_, game)| game.parameters.iter().map(|it| it.1).sum::<i64>()).collect::<Vec<_>>()
    };
    assert_eq!(values("designs/deadline-arbiter", &[("n", 16), ("d", 16)]), [4, 6, 8, 10, 16]);
    assert_eq!(values("designs/mirror-counter", &[("n", 8)]), [2, 3, 4, 5]);
}

#[test]
fn machines_found_on_small_sizes_win_large_ones_alike_each_time() {
    let games = [(BY_ANNEALING, "ring-collector", "n"), (BY_SAT, "daisy-chain", "k"), (BY_SAT, "barrier", "k")];
    for (method, name, size) in games {
        let spec = bundled(&format!("designs/{name}"), &[(size, 12)]);
        let solve = || {
            let Ok(Answer::Realizable(design)) = method.solve(&spec) else { panic!("{name} is not solved") };
            assert!(!design.protocol.wires.is_empty());
            design.circuits.iter().map(|circuit| circuit.nodes().collect::<Vec<_>>()).collect::<Vec<_>>()
        };
        assert_eq!(solve(), solve(), "{name}");
    }
}

#[test]
fn random_games_are_often_solved_and_never_upset_the_search() {
    let mut rng = Rng::with_seed(3);
    let solve = |_| {
        let (_, spec) = random_game(&mut rng);
        run::with_fuel(1 << 18, || BY_SAT.solve(&spec).is_ok()) == Some(true)
    };
    assert!((0..40).map(solve).filter(|solved| *solved).count() >= 8);
}
