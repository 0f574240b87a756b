//! Sets of states that no play leaves. Delay lines, monitors and counters in unary have many more states than they
//! reach, and the winning regions can be far more intricate in those.

use super::arena::Arena;
use crate::automata::Acceptance;
use crate::bdd::{Function, Var};
use crate::circuit::Lit;
use crate::run;

/// The work for exploring a part of the arena. A binary counter would take a step for each value.
const FUEL: u64 = 1 << 20;
/// A monitor with fewer latches is not worth exploring.
const FEW_LATCHES: usize = 8;

/// The states that plays reach before a weak atom changes, and all those in which one has.
pub fn until_a_change(arena: &mut Arena, goal: &Acceptance) -> Function {
    let changes = goal.atoms().into_iter().filter_map(|atom| match atom {
        Acceptance::Stays(lit) => Some(!*lit),
        Acceptance::Reaches(lit) => Some(*lit),
        _ => None,
    });
    let changed = arena.circuit.any(changes);
    let changed = arena.function(changed);
    reached_before(arena, &changed, &latches(arena, |_| true))
}

/// The same for the monitors of the safety assumptions alone, whose change wins the game.
pub fn of_assumptions(arena: &mut Arena, goal: &Acceptance) -> Function {
    let options = if let Acceptance::Or(options) = goal { &options[..] } else { &[] };
    let broken = options.iter().filter(|it| matches!(it, Acceptance::Reaches(_))).filter_map(Acceptance::lit);
    let broken = arena.circuit.any(broken);
    let cone = arena.circuit.cone([broken], |_| true);
    let latches = latches(arena, |latch| cone.binary_search(&latch).is_ok());
    if latches.len() < FEW_LATCHES {
        return Function::constant(true);
    }
    let broken = arena.function(broken);
    run::with_fuel(FUEL, || reached_before(arena, &broken, &latches)).unwrap_or(Function::constant(true))
}

/// The states that a plant reaches, which has the first `nodes` of the arena's circuit.
pub fn of_plant(arena: &Arena, nodes: usize) -> Function {
    let latches = latches(arena, |latch| latch.index() < nodes);
    let everywhere = Function::constant(true);
    let explore = || run::with_fuel(FUEL, || arena.reachable(&everywhere, &latches));
    (!latches.is_empty()).then(explore).flatten().unwrap_or(everywhere)
}

/// The values that `latches` take outside `trap`, and the trap.
fn reached_before(arena: &Arena, trap: &Function, latches: &[Var]) -> Function {
    arena.reachable(&(arena.steps_into(&!trap) & !trap), latches) | trap
}

fn latches(arena: &Arena, is_wanted: impl Fn(Lit) -> bool) -> Vec<Var> {
    arena.latches.iter().map(|latch| latch.var).filter(|var| is_wanted(arena.leaf(*var).positive())).collect()
}
