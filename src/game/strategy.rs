//! From the moves that win to one small circuit that makes them.
//!
//! The first circuit must be right on the whole winning region. Later ones must be right only on the states that the one
//! before can reach, and use that freedom to read fewer latches and inputs.

use super::arena::Arena;
use super::gates::Gates;
use super::zielonka::Solution;
use crate::bdd::{Function, Var, Variables};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set, distinct};
use crate::run;
use crate::spec::Semantics;

const ROUNDS: usize = 3;
/// The work allowed for one round, beyond a multiple of that for the first circuit.
const ROUND_FUEL: u64 = 1 << 21;

/// A circuit that reads the opponent's inputs and writes the player's.
pub fn circuit(arena: &Arena, solution: Solution) -> Circuit {
    let Solution { region, moves } = solution;
    let first = Choices::new(arena, &moves, &region, false);
    let (mut best, mut steps) = (first.circuit(), first.steps);
    let fuel = ROUND_FUEL + 2000 * best.size().min(5000) as u64;
    for _ in 0..ROUNDS {
        let round = || {
            let reached = arena.reachable(&steps);
            let moves = &moves & arena.steps_into(&reached);
            let choices = Choices::new(arena, &oblivious(arena, &moves, &reached), &reached, true);
            (choices.circuit(), choices.steps)
        };
        match (best.size() > 0).then(|| run::with_fuel(fuel, round)).flatten() {
            Some(better) if better.0.size() < best.size() => (best, steps) = better,
            _ => break,
        }
    }
    best
}

/// Gives `attempt` as many of `vars` as it accepts, in groups that are halved on refusal.
fn greedily(vars: &[Var], attempt: &mut impl FnMut(&Variables) -> bool) {
    if !vars.is_empty() && !attempt(&vars.iter().copied().collect()) && vars.len() > 1 {
        let (front, back) = vars.split_at(vars.len() / 2);
        greedily(front, attempt);
        greedily(back, attempt);
    }
}

/// A part of `moves` that leaves a move in each of `states`, and depends on few latches and inputs.
fn oblivious(arena: &Arena, moves: &Function, states: &Function) -> Function {
    let mut moves = moves | !states;
    let mut vars: Vec<Var> = arena.latches.iter().rev().map(|latch| latch.var).collect();
    vars.extend(&arena.other);
    greedily(&vars, &mut |vars| {
        let fewer = moves.forall(vars);
        let is_complete = states.is_subset_of(&arena.has_move(&fewer));
        if is_complete {
            moves = fewer;
        }
        is_complete
    });
    moves
}

/// A function for each of the player's inputs and for each update of the memory. Each may read those before it.
struct Choices<'a> {
    arena: &'a Arena,
    functions: Vec<(Var, Function)>,
    /// The steps that the functions take from the states that matter.
    steps: Function,
    /// Whether to search for small supports, and `needed` are the variables that are read anyway.
    thorough: bool,
    needed: Set<Var>,
    /// Next-state functions that agree with the arena's on `steps`.
    nexts: Vec<(Var, Function)>,
}

impl<'a> Choices<'a> {
    fn new(arena: &'a Arena, moves: &Function, states: &Function, thorough: bool) -> Choices<'a> {
        let (functions, nexts, needed) = Default::default();
        let mut choices = Choices { arena, functions, steps: states.clone(), thorough, needed, nexts };
        let mut outputs = moves.exists(&arena.updates.iter().copied().collect());
        if arena.semantics == Semantics::Moore {
            outputs = outputs.forall(&arena.other.iter().copied().collect());
        }
        choices.choose(&outputs, &arena.own);
        choices.choose(moves, &arena.updates);
        while let Some(latch) = arena.latches.iter().find(|latch| thorough && choices.lacks_next(latch.var)) {
            let next = choices.between(&choices.steps & &latch.next, &choices.steps & !&latch.next);
            choices.nexts.push((latch.var, next));
        }
        choices
    }

    fn lacks_next(&self, latch: Var) -> bool {
        self.needed.contains(&latch) && self.nexts.iter().all(|(var, _)| *var != latch)
    }

    fn choose(&mut self, moves: &Function, vars: &[Var]) {
        let mut possible = vec![moves.simplify(&self.steps)];
        for var in vars.iter().skip(1).rev() {
            possible.push(possible[possible.len() - 1].exists(&Variables::from_iter([*var])));
        }
        for (var, possible) in vars.iter().zip(possible.into_iter().rev()) {
            let literal = self.arena.manager.literal(*var, true);
            let [on, off] = [!&literal, literal.clone()].map(|value| &self.steps & !possible.simplify(&value));
            let function = self.between(on, off);
            self.steps = &self.steps & !(literal ^ &function);
            self.functions.push((*var, function));
        }
    }

    /// A small function that holds on `on` and fails on `off`; false if that will do.
    fn between(&mut self, mut on: Function, mut off: Function) -> Function {
        let plain = on.simplify(&(&on | &off));
        if !self.thorough || plain.is_false() || plain.is_true() {
            return plain;
        }
        // A new latch is dearest. What the plain function does without is least likely to be missed.
        let (mut vars, read) = (distinct([on.support(), off.support()].concat()), plain.support());
        vars.sort_by_key(|var| (self.needed.contains(var) || !self.arena.is_latch(*var), read.contains(var)));
        greedily(&vars, &mut |vars| {
            let wider = on.exists(vars);
            let is_possible = !wider.intersects(&off);
            if is_possible {
                (on, off) = (wider, off.exists(vars));
            }
            is_possible
        });
        let narrow = on.simplify(&(&on | &off));
        let cost = |function: &Function| {
            let new =
                function.support().into_iter().filter(|var| self.arena.is_latch(*var) && !self.needed.contains(var));
            function.export().size() + 2 * new.count()
        };
        let best = if cost(&narrow) <= cost(&plain) { narrow } else { plain };
        self.needed.extend(best.support());
        best
    }

    /// The strategy writes inputs that its own copy of the arena reads, so it is composed with that copy.
    fn circuit(&self) -> Circuit {
        let (arena, order) = (self.arena, self.arena.manager.order());
        let mut gates = Gates::new(arena.circuit.clone());
        gates.circuit.outputs.clear();
        let mut lits: Map<Var, Lit> = order.iter().map(|var| (*var, arena.leaf(*var))).collect();
        for (var, function) in &self.functions {
            let options = gates.options(&function.export(), &|level| lits[&order[level.index()]]);
            let lit = gates.cheapest(&options);
            match gates.circuit.node(lits[var]) {
                Node::Input(signal) => gates.circuit.outputs.push((signal, lit)),
                _ => gates.circuit.set_next(lits[var], lit),
            }
            lits.insert(*var, lit);
        }
        for (var, next) in &self.nexts {
            let options = gates.options(&next.export(), &|level| lits[&order[level.index()]]);
            let next = gates.cheapest(&options);
            gates.circuit.set_next(lits[var], next);
        }
        compose([&gates.circuit]).expect("a choice reads only earlier ones").shrunk()
    }
}
