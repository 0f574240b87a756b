//! The approximations of a safety game's winning region. Ring k has the states from which the player lasts k steps.

use crate::bdd::{Function, Var};
use crate::collections::Set;
use crate::game::Tactic;
use crate::game::arena::Arena;
use crate::spec::Semantics;

pub struct Rings {
    /// The latest ring.
    pub region: Function,
    /// The live steps into the ring before it, so that each round need only take away the states that were lost last.
    /// In stages, a latch that the player has no say in appears here as its next value.
    moves: Function,
    live: Function,
    tactic: Tactic,
}

impl Rings {
    pub fn new(live: &Function, tactic: Tactic) -> Rings {
        Rings { region: Function::constant(true), moves: live.clone(), live: live.clone(), tactic }
    }

    /// Goes on until the rings stop shrinking or lose the initial state, and tells whether the player wins.
    pub fn shrink(&mut self, arena: &mut Arena, mut on_ring: impl FnMut(&Function)) -> bool {
        let mut previous = Function::constant(true);
        while arena.holds_initially(&self.region) {
            on_ring(&self.region);
            let target = self.region.simplify(&previous);
            arena.open_for(&target);
            let forced = if self.is_staged(arena) { self.staged(arena, &target) } else { self.direct(arena, &target) };
            if forced == self.region {
                return true;
            }
            previous = std::mem::replace(&mut self.region, forced);
        }
        false
    }

    /// Once the player has won: the steps that keep it in the region.
    pub fn moves(&self, arena: &Arena) -> Function {
        if self.is_staged(arena) { &self.live & arena.steps_into(&self.region) } else { self.moves.clone() }
    }

    fn is_staged(&self, arena: &Arena) -> bool {
        self.tactic == Tactic::Second && arena.semantics == Semantics::Mealy
    }

    fn direct(&mut self, arena: &Arena, target: &Function) -> Function {
        self.moves = &self.moves & arena.steps_into(target);
        arena.has_move(&self.moves)
    }

    /// The player's inputs are quantified before the latches that do not read them are replaced by their functions.
    fn staged(&mut self, arena: &Arena, target: &Function) -> Function {
        let own: Set<Var> = arena.own.iter().copied().collect();
        let nexts = arena.latches.iter().map(|latch| (latch.var.offset(1), latch.next.clone()));
        let nexts = nexts.filter(|(var, next)| *next != arena.manager.literal(*var, true));
        let (early, late): (Vec<_>, Vec<_>) =
            nexts.partition(|(_, next)| next.support().iter().any(|var| own.contains(var)));
        self.moves = &self.moves & target.rename(|var| var.offset(1)).compose(&early);
        self.moves.exists(arena.own_inputs()).compose(&late).forall(arena.other_inputs())
    }
}
