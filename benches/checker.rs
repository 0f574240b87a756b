//! One benchmark for each method of the model checker, on a design that suits it: `cargo bench --bench checker`.
//!
//! Each iteration runs `inflow check --method NAME` on circuits that were synthesised once, so it includes reading them.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

/// The method, the game that is solved, the game that is checked, and their parameter.
/// Where the two games differ, the method has a fault to find.
const ROWS: [(&str, &str, &str, &str); 11] = [
    ("random", "paper/atomic-commit", "paper/eventual-commit", "n=4"),
    ("bounded", "paper/atomic-commit", "paper/eventual-commit", "n=256"),
    ("listing", "paper/send-all", "paper/send-all", "n=4"),
    ("slices", "paper/send-all", "paper/send-all", "n=512"),
    ("bdd-clocks", "paper/send-all", "paper/send-all", "n=64"),
    ("bdd-system", "paper/eventual-commit", "paper/eventual-commit", "n=64"),
    ("trajectory", "facts/equality", "facts/equality", "n=32"),
    ("constants,induction", "../tests/games/firing-squad", "../tests/games/firing-squad", "k=8"),
    ("control", "streams/delay", "streams/delay", "d=64"),
    ("induction", "paper/eventual-commit", "paper/eventual-commit", "n=64"),
    ("ic3", "paper/send-all", "paper/send-all", "n=8"),
];

fn inflow(command: &str, game: &str, parameter: &str, more: &[&str], folder: &Path) -> Option<i32> {
    let mut inflow = Command::new(env!("CARGO_BIN_EXE_inflow"));
    inflow.args([command, &format!("games/{game}.toml"), "-p", parameter]).args(more).arg(folder);
    inflow.output().expect("inflow starts").status.code()
}

fn methods(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("check");
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for (method, solved, checked, parameter) in ROWS {
        let folder = tempfile::tempdir().expect("a temporary folder");
        assert_eq!(inflow("solve", solved, parameter, &["--out"], folder.path()), Some(0), "{solved}");
        let verdict = Some(i32::from(solved != checked));
        group.bench_function(method, |bencher| {
            bencher.iter(|| {
                assert_eq!(inflow("check", checked, parameter, &["--method", method], folder.path()), verdict)
            });
        });
    }
}

criterion_group!(benches, methods);
criterion_main!(benches);
