//! From the moves that win to one small circuit that makes them.
//!
//! The first circuit must be right on the whole winning region. Later ones must be right only on the states that the one
//! before can reach, and use that freedom to read fewer latches and inputs.

use super::arena::{Arena, Latch};
use super::zielonka::Solution;
use crate::bdd::{Function, Var, Variables};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set, distinct};
use crate::run;
use crate::spec::Semantics;
use crate::symbolic::{Gates, minimised};

/// The work allowed for a round: some for a start, and more for each gate that a latch has beyond a few.
const ROUND_FUEL: u64 = 1 << 20;
const FUEL_PER_GATE: u64 = 1 << 12;
const MOST_FUEL: u64 = 1 << 22;
const FEW_GATES_PER_LATCH: usize = 3;
const MANY_LATCHES: usize = 30;
/// The work allowed for narrowing the support of one function.
const NARROWING_FUEL: u64 = 1 << 17;
/// Each latch beyond a few counts as this many further gates, since it makes the model check harder.
const LATCH_PENALTY: usize = 20;
const FEW_LATCHES: usize = 16;
/// Longer lists of outputs are chosen by halves, each on the variables that matter to it.
const FEW_OUTPUTS: usize = 32;
/// Groups of variables are halved this often at most in the search for those that can be done without.
const MOST_HALVINGS: u32 = 6;

/// A circuit that reads the opponent's inputs and writes the player's.
pub fn circuit(arena: &Arena, solution: Solution) -> Circuit {
    let Solution { mut region, moves } = solution;
    let mut last = Choices::new(arena, &oblivious(arena, &moves, &region, ROUND_FUEL / 2), &region, false);
    let mut best = last.circuit();
    // A wide circuit with few gates to a latch has little to lose, and the search for that would dwarf the game.
    let latches = best.latches().count();
    if latches > MANY_LATCHES && best.gate_count() <= FEW_GATES_PER_LATCH * latches {
        return best;
    }
    // The first round follows only the latches that the strategy reads, which is cheaper.
    let all: Vec<Var> = arena.latches.iter().map(|latch| latch.var).collect();
    for (round, observed) in [&arena.own, &all, &all].into_iter().enumerate() {
        let excess = best.gate_count().saturating_sub(FEW_GATES_PER_LATCH * best.latches().count()) as u64;
        let fuel = MOST_FUEL.min(ROUND_FUEL + FUEL_PER_GATE * excess);
        let improve = || {
            let reached = arena.reachable(&last.functions, observed.clone()) & &region;
            let moves = oblivious(arena, &(&moves & arena.steps_into(&reached)), &reached, fuel / 3);
            let choices = Choices::new(arena, &moves, &reached, true);
            (choices.circuit(), choices, reached)
        };
        match (best.size() > 0).then(|| run::with_fuel(fuel, improve)).flatten() {
            Some(better) if better.0.size() < best.size() => (best, last, region) = better,
            Some(_) if round == 0 => {}
            _ => break,
        }
    }
    let cost =
        |circuit: &Circuit| circuit.size() + LATCH_PENALTY * circuit.latches().count().saturating_sub(FEW_LATCHES);
    let minimal =
        (best.latches().count() > 1).then(|| run::with_fuel(ROUND_FUEL, || minimised(&best))).flatten().flatten();
    minimal.filter(|minimal| cost(minimal) < cost(&best)).unwrap_or(best)
}

/// Gives `attempt` as many of `vars` as it accepts, in groups that are halved on refusal.
fn greedily(vars: &[Var], attempt: &mut impl FnMut(&Variables) -> bool) {
    let mut groups = vec![(vars, 0)];
    while let Some((group, halvings)) = groups.pop().filter(|(group, _)| !group.is_empty()) {
        if !attempt(&group.iter().copied().collect()) && group.len() > 1 && halvings < MOST_HALVINGS {
            let (front, back) = group.split_at(group.len() / 2);
            groups.extend([(back, halvings + 1), (front, halvings + 1)]);
        }
    }
}

/// A part of `moves` that leaves a move in each of `states`, and lacks the latches and inputs that `fuel` can get rid of.
fn oblivious(arena: &Arena, moves: &Function, states: &Function, fuel: u64) -> Function {
    let mut vars: Vec<Var> = arena.latches.iter().rev().map(|latch| latch.var).collect();
    vars.extend(&arena.other);
    let mut moves = moves.clone();
    run::with_fuel(fuel, || {
        let mut forbidden = states & !&moves;
        greedily(&vars, &mut |vars| {
            let wider = forbidden.exists(vars);
            let is_complete = wider == forbidden || arena.has_move(&!&wider).is_true();
            if is_complete {
                (moves, forbidden) = (!&wider, wider);
            }
            is_complete
        });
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
    /// The needed latches that are not yet in `nexts`.
    pending: Vec<&'a Latch>,
    /// Next-state functions that agree with the arena's on `steps`.
    nexts: Vec<(Var, Function)>,
}

impl<'a> Choices<'a> {
    fn new(arena: &'a Arena, moves: &Function, states: &Function, thorough: bool) -> Choices<'a> {
        let (functions, nexts, needed, pending) = Default::default();
        let mut choices = Choices { arena, functions, steps: states.clone(), thorough, needed, pending, nexts };
        let mut outputs = arena.without_updates(moves);
        if arena.semantics == Semantics::Moore {
            outputs = outputs.forall(arena.other_inputs());
        }
        choices.choose(&outputs, &arena.own);
        choices.choose(moves, &arena.updates);
        while thorough && let Some(latch) = choices.pending.pop() {
            let next = choices.between(&choices.steps & &latch.next, &choices.steps & !&latch.next);
            choices.nexts.push((latch.var, next));
        }
        choices
    }

    fn choose(&mut self, moves: &Function, vars: &[Var]) {
        if vars.len() > FEW_OUTPUTS {
            let (front, back) = vars.split_at(vars.len() / 2);
            self.choose_locally(&moves.exists(back), front);
            return self.choose_locally(moves, back);
        }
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

    fn choose_locally(&mut self, moves: &Function, vars: &[Var]) {
        let (moves, steps) = (moves.simplify(&self.steps), self.steps.clone());
        let read: Set<Var> = Set::from_iter(moves.support());
        self.steps = steps.exists(&steps.support().into_iter().filter(|var| !read.contains(var)).collect::<Vec<_>>());
        self.choose(&moves, vars);
        self.steps = &self.steps & steps;
    }

    /// A small function that holds on `on` and fails on `off`; false if that will do.
    fn between(&mut self, mut on: Function, mut off: Function) -> Function {
        let plain = on.simplify(&(&on | &off));
        if !self.thorough || plain.is_false() || plain.is_true() {
            return plain;
        }
        // A new latch is dearest. What the plain function does without is least likely to be missed.
        let (mut vars, read) = (distinct([on.support(), off.support()].concat()), plain.support());
        vars.sort_by_key(|var| (self.needed.contains(var) || self.arena.latch(*var).is_none(), read.contains(var)));
        let attempt = &mut |vars: &Variables| {
            let wider = on.exists(vars);
            let is_possible = !wider.intersects(&off);
            if is_possible {
                (on, off) = (wider, off.exists(vars));
            }
            is_possible
        };
        run::with_fuel(NARROWING_FUEL, || greedily(&vars, attempt));
        let narrow = on.simplify(&(&on | &off));
        let cost = |function: &Function| {
            let new = function
                .support()
                .into_iter()
                .filter(|var| self.arena.latch(*var).is_some() && !self.needed.contains(var));
            function.export().size() + 2 * new.count()
        };
        let best = if cost(&narrow) <= cost(&plain) { narrow } else { plain };
        let new = best.support().into_iter().filter(|var| self.needed.insert(*var));
        self.pending.extend(new.filter_map(|var| self.arena.latch(var)));
        best
    }

    /// The strategy writes inputs that its own copy of the arena reads, so it is composed with that copy.
    fn circuit(&self) -> Circuit {
        let (arena, order) = (self.arena, self.arena.manager.order());
        let mut gates = Gates::new(arena.circuit.clone());
        gates.circuit.outputs.clear();
        let mut lits: Map<Var, Lit> = order.iter().map(|var| (*var, arena.leaf(*var))).collect();
        for (var, function) in &self.functions {
            let lit = gates.build(&function.export(), &|level| lits[&order[level.index()]]);
            match gates.circuit.node(lits[var]) {
                Node::Input(signal) => gates.circuit.outputs.push((signal, lit)),
                _ => gates.circuit.set_next(lits[var], lit),
            }
            lits.insert(*var, lit);
        }
        for (var, next) in &self.nexts {
            let next = gates.build(&next.export(), &|level| lits[&order[level.index()]]);
            gates.circuit.set_next(lits[var], next);
        }
        compose([&gates.circuit]).expect("a choice reads only earlier ones").shrunk()
    }
}
