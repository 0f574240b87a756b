//! Sweeps a parameter: how do the circuits grow with the number of signals that share one wire?
//!
//!     cargo run --release --example sweep

use std::time::Duration;

use inflow::{Game, Options, Process};

fn main() -> Result<(), inflow::Error> {
    let send_all = Game::builder()
        .inputs(["a[n]"])
        .outputs(["wire", "out[n]"])
        .process(Process::new("sender").reads(["a"]).writes(["wire"]))
        .process(Process::new("receiver").reads(["wire"]).writes(["out"]))
        .guarantee("&&[0 <= i < n] (F a[i] <-> F out[i])");
    let options = Options::default().timeout(Duration::from_secs(10));

    println!("{:>5} {:>12} {:>8} {:>8} {:>8}", "n", "verdict", "latches", "gates", "seconds");
    for n in [1, 4, 16, 64, 256] {
        let solution = send_all.clone().parameter("n", n).build()?.solve(&options);
        let (latches, gates) = solution.system.as_ref().map_or((0, 0), |system| (system.latches, system.gates));
        let verdict = solution.verdict.to_string();
        println!("{n:>5} {verdict:>12} {latches:>8} {gates:>8} {:>8.3}", solution.elapsed.as_secs_f64());
    }
    Ok(())
}
