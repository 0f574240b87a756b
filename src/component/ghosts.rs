//! Inputs that nobody reads and that the assumptions define, such as the level of a tank.
//!
//! They are the state of the world, written down for the formulas' sake. A process can keep track of them as it can of
//! another process's outputs, once there is a circuit that computes them.

use super::Games;
use crate::circuit::Circuit;
use crate::collections::{Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{Semantics, Spec};

const FUEL: u64 = 1 << 23;

/// A circuit that writes such inputs as their definitions demand. It has no outputs if there is none.
pub fn model(spec: &Spec) -> Circuit {
    let read: Set<Signal> = spec.processes.iter().flat_map(|process| &process.reads).copied().collect();
    let unread: Set<Signal> = spec.inputs().into_iter().filter(|input| !read.contains(input)).collect();
    let on_unread = |formula: &Formula| formula.signals().iter().any(|signal| unread.contains(signal));
    let assumptions: Vec<Formula> = spec.assumption().conjuncts().into_iter().filter(on_unread).collect();

    let is_equation = |formula: &&Formula| formula.subformulas().iter().any(|it| matches!(it.op(), Op::Xor(..)));
    let defined = assumptions.iter().filter(is_equation).flat_map(Formula::signals);
    let ghosts = distinct(defined.filter(|signal| unread.contains(signal)));
    let is_on_ghosts_alone = |formula: &&Formula| formula.signals().iter().all(|signal| ghosts.contains(signal));
    let definition = Formula::all(assumptions.iter().filter(|it| is_equation(it) || is_on_ghosts_alone(it)).cloned());
    // A Moore model is known a step sooner.
    let play = |semantics| Games::new(semantics, FUEL).strategy(&definition, &ghosts, &Circuit::default());
    [Semantics::Moore, Semantics::Mealy].into_iter().filter(|_| !ghosts.is_empty()).find_map(play).unwrap_or_default()
}
