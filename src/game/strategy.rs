//! From the moves that win to one circuit that makes them.

use super::arena::Arena;
use super::zielonka::Solution;
use crate::bdd::{Function, Var, Variables};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::spec::Semantics;

/// A circuit that reads the opponent's inputs and writes the player's.
pub fn circuit(arena: &Arena, solution: &Solution, memory: &[Var]) -> Circuit {
    let updates: Vec<Var> = memory.iter().map(|bit| bit.offset(1)).collect();
    let mut outputs = solution.moves.exists(&updates.iter().copied().collect());
    if arena.semantics == Semantics::Moore {
        outputs = outputs.forall(&arena.other.iter().copied().collect());
    }
    let mut care = solution.region.clone();
    let mut choices = choose(arena, &outputs, &arena.own, &mut care);
    choices.extend(choose(arena, &solution.moves, &updates, &mut care));
    build(arena, memory, &choices)
}

/// A function for each of `vars`, which may read those before it, such that `moves` holds wherever `care` does.
fn choose(arena: &Arena, moves: &Function, vars: &[Var], care: &mut Function) -> Vec<(Var, Function)> {
    let mut possible = vec![moves.simplify(care)];
    for var in vars.iter().skip(1).rev() {
        possible.push(possible[possible.len() - 1].exists(&Variables::from_iter([*var])));
    }
    let choose = |(var, possible): (&Var, Function)| {
        let literal = arena.manager.literal(*var, true);
        let (on, off) = (&*care & !possible.simplify(&!&literal), &*care & !possible.simplify(&literal));
        let function = between(&on, &off);
        *care = &*care & !(literal ^ &function);
        (*var, function)
    };
    vars.iter().zip(possible.into_iter().rev()).map(choose).collect()
}

/// A small function that holds on `on` and fails on `off`; false if that will do.
fn between(on: &Function, off: &Function) -> Function {
    on.simplify(&(on | off))
}

fn build(arena: &Arena, memory: &[Var], choices: &[(Var, Function)]) -> Circuit {
    // The strategy writes the inputs that its own copy of the arena reads, so it is composed with that copy.
    let mut circuit = arena.circuit.clone();
    circuit.outputs.clear();
    let bits: Map<Var, Lit> = memory.iter().map(|bit| (*bit, circuit.latch(false))).collect();
    let (order, mut chosen) = (arena.manager.order(), Map::<Var, Lit>::default());
    for (var, function) in choices {
        let leaf =
            |var: Var| chosen.get(&var).or(bits.get(&var)).copied().or(arena.leaf(var)).expect("it has a meaning");
        let lit = circuit.gates_for(&function.export(), |level| leaf(order[level.index()]));
        chosen.insert(*var, lit);
        if let Some(Node::Input(signal)) = arena.leaf(*var).map(|leaf| circuit.node(leaf)) {
            circuit.outputs.push((signal, lit));
        }
    }
    memory.iter().for_each(|bit| circuit.set_next(bits[bit], chosen[&bit.offset(1)]));
    crate::circuit::compose([&circuit]).expect("a choice reads only earlier ones").shrunk()
}
