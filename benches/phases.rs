//! One benchmark for each phase of solving a few games: `cargo bench`, or `cargo bench -- send-all/verify`.
//!
//! Each iteration solves the whole game, and reports the time that the solver recorded for that phase.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use inflow::{Engine, Game, Options, Verdict};

type Parameters = &'static [(&'static str, i64)];

const GAMES: [(&str, Parameters, Engine); 7] = [
    ("paper/send-all", &[("n", 128)], Engine::Flow),
    ("paper/atomic-commit-both", &[("n", 128)], Engine::Flow),
    ("streams/delay", &[], Engine::Flow),
    ("edges/recurrence", &[], Engine::Flow),
    ("paper/bit-transmission", &[], Engine::Hyper),
    ("paper/eventual-commit", &[("n", 1)], Engine::Bounded),
    ("facts/too-early", &[], Engine::Refute),
];

fn phases(criterion: &mut Criterion) {
    for (name, parameters, engine) in GAMES {
        let load = || Game::load(format!("games/{name}.toml"), parameters).expect("a bundled game");
        let (game, options) = (load(), Options::default().engine(engine));
        let solution = game.solve(&options);
        assert_ne!(solution.verdict, Verdict::Unknown, "{name}: {:?}", solution.reason);

        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
        group.bench_function("read", |bencher| bencher.iter(load));
        group.bench_function("solve", |bencher| bencher.iter(|| game.solve(&options)));
        for (phase, _) in solution.phases {
            let once = |_| game.solve(&options).phases.into_iter().filter(|(name, _)| *name == phase);
            group.bench_function(phase, |bencher| {
                bencher.iter_custom(|iterations| (0..iterations).flat_map(once).map(|(_, time)| time).sum());
            });
        }
    }
}

criterion_group!(benches, phases);
criterion_main!(benches);
