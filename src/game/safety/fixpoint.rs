//! νW. cpre(live ∧ W'), and the winner's choices.

use super::Part;
use super::rings::Rings;
use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit};
use crate::game::Tactic;
use crate::game::arena::Arena;
use crate::game::choices::Choices;
use crate::run;
use crate::spec::Semantics;
use crate::symbolic::Claim;

/// The work allowed for finding the states that the opponent's next step leads to: some, and more for a large ring.
const IMAGE_FUEL: u64 = 1 << 18;
const IMAGE_FUEL_PER_NODE: u64 = 32;

/// A function for each input that the winner sets.
type Step = Vec<(Var, Function)>;

/// How the winner of a part plays.
pub struct Plan {
    pub claim: Claim,
    /// The inputs that the winner sets.
    pub inputs: Vec<Lit>,
    /// A function for each of them, over the claim's variables: for each step, or just one list for all steps.
    pub steps: Vec<Vec<Function>>,
}

/// Whether the player wins `part`, and the winner's plan if it is `wanted`.
pub fn solve(
    circuit: &Circuit,
    part: &Part,
    semantics: Semantics,
    tactic: Tactic,
    wanted: [bool; 2],
) -> (bool, Option<Plan>) {
    let mut arena = Arena::closed(circuit.clone(), &part.conjuncts, &[], &part.controlled, semantics);
    let live = run::phase("arena", || Function::all(arena.functions(&part.conjuncts)));
    let mut rings = Rings::new(&live, tactic);
    let won = run::phase("game", || rings.shrink(&mut arena, |_| ()));
    let plan = || {
        arena.manager.trust_order();
        let (sets, steps) = if won {
            let choices = Choices::new(&arena, &rings.moves(&arena), &rings.region, None);
            (vec![rings.region], vec![choices.functions])
        } else {
            // The rings are computed again, since keeping them would have distracted the search for an order.
            let mut all = Vec::new();
            rings = Rings::new(&live, tactic);
            rings.shrink(&mut arena, |ring| all.push(ring.clone()));
            let initial = arena.initial(&rings.region.support());
            drop(rings);
            arena.change_sides();
            attack(&arena, &live, initial, all)
        };
        let leaves = arena.manager.order().into_iter().map(|var| arena.leaf(var)).collect();
        let sets = sets.iter().map(Function::export).collect();
        let export = |step: Step| step.iter().map(|(_, function)| function.export()).collect();
        Plan {
            claim: Claim { conjuncts: part.conjuncts.clone(), leaves, sets },
            inputs: arena.own.iter().map(|var| arena.leaf(*var)).collect(),
            steps: steps.into_iter().map(export).collect(),
        }
    };
    (won, wanted[usize::from(won)].then(|| run::phase("strategy", plan)))
}

/// For the opponent as the arena's player: the states that it may be in at each step, and its choices there.
/// Following the play forwards leaves few states to care for, so most choices are constant.
fn attack(arena: &Arena, live: &Function, initial: Function, mut rings: Vec<Function>) -> (Vec<Function>, Vec<Step>) {
    let mut sets = vec![initial];
    let mut steps = Vec::new();
    while let (Some(states), Some(ring)) = (sets.last().filter(|states| !states.is_false()), rings.pop()) {
        let latches = ring.support();
        let lasts = live.simplify(states) & ring.compose(&arena.nexts_on(&latches, states));
        let choices = Choices::new(arena, &!lasts, states, None);
        let fuel = IMAGE_FUEL + IMAGE_FUEL_PER_NODE * ring.size() as u64;
        let successors = run::with_fuel(fuel, || arena.successors(&(&choices.steps & live), &latches));
        sets.push(successors.unwrap_or_else(|| !ring));
        steps.push(choices.functions);
    }
    (sets, steps)
}
