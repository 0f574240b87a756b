//! Seeded formulas and lassos for property tests.

use fastrand::Rng;

use super::{Formula, Lasso, Signal};

/// A formula over signals `0..signals` with operators nested at most `depth` deep.
pub fn formula(rng: &mut Rng, signals: u32, depth: u32) -> Formula {
    if depth == 0 || rng.u32(..8) == 0 {
        return Formula::atom(Signal(rng.u32(..signals))).negated_if(rng.bool());
    }
    let (a, b) = (formula(rng, signals, depth - 1), formula(rng, signals, depth - 1));
    match rng.u32(..11) {
        0 => !a,
        1 => a.and(&b),
        2 => a.or(&b),
        3 => a.iff(&b),
        4 => a.implies(&b),
        5 => a.next(rng.u32(1..3)),
        6 => a.eventually(),
        7 => a.always(),
        8 => a.until(&b),
        9 => a.weak_until(&b),
        _ => a.release(&b),
    }
}

pub fn lasso(rng: &mut Rng, signals: u32) -> Lasso {
    let length = rng.usize(1..7);
    let letters = (0..length).map(|_| (0..signals).map(|_| rng.bool()).collect()).collect();
    Lasso { letters, loop_start: rng.usize(..length) }
}
