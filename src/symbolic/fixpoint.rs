//! Fixpoints of monotone functions on sets.

use crate::bdd::Function;

/// μZ. step(Z)
pub fn least(step: impl FnMut(&Function) -> Function) -> Function {
    iterate(Function::constant(false), step)
}

/// νZ. step(Z)
pub fn greatest(step: impl FnMut(&Function) -> Function) -> Function {
    iterate(Function::constant(true), step)
}

fn iterate(mut set: Function, mut step: impl FnMut(&Function) -> Function) -> Function {
    loop {
        let next = step(&set);
        if next == set {
            return set;
        }
        set = next;
    }
}
