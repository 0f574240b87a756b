//! Fixpoints of monotone functions on sets.

use crate::bdd::Bdd;

/// μZ. step(Z)
pub fn least(step: impl FnMut(&Bdd) -> Bdd) -> Bdd {
    iterate(Bdd::constant(false), step)
}

/// νZ. step(Z)
pub fn greatest(step: impl FnMut(&Bdd) -> Bdd) -> Bdd {
    iterate(Bdd::constant(true), step)
}

fn iterate(mut set: Bdd, mut step: impl FnMut(&Bdd) -> Bdd) -> Bdd {
    loop {
        let next = step(&set);
        if next == set {
            return set;
        }
        set = next;
    }
}
