//! Choosing one function for each output from a set of moves, and building their circuit.

use super::arena::{Arena, Latch};
use crate::bdd::{Function, Var, Variables};
use crate::circuit::{Circuit, Lit, Node, compose};
use crate::collections::{Map, Set, distinct};
use crate::run;
use crate::spec::Semantics;
use crate::symbolic::Gates;

/// One function may take one part in this many of the work that is left for narrowing.
const NARROWING_PARTS: u64 = 4;
/// Longer lists of outputs are chosen by halves, each on the variables that matter to it.
const FEW_OUTPUTS: usize = 32;
/// Groups of variables are halved this often at most in the search for those that can be done without.
const MOST_HALVINGS: u32 = 6;

/// Gives `attempt` as many of `vars` as it accepts, in groups that are halved on refusal.
pub fn greedily(vars: &[Var], attempt: &mut impl FnMut(&Variables) -> bool) {
    let mut groups = vec![(vars, 0)];
    while let Some((group, halvings)) = groups.pop().filter(|(group, _)| !group.is_empty()) {
        if !attempt(&group.iter().copied().collect()) && group.len() > 1 && halvings < MOST_HALVINGS {
            let (front, back) = group.split_at(group.len() / 2);
            groups.extend([(back, halvings + 1), (front, halvings + 1)]);
        }
    }
}

/// A function for each of the player's inputs and for each update of the memory. Each may read those before it.
pub struct Choices<'a> {
    arena: &'a Arena,
    pub functions: Vec<(Var, Function)>,
    /// The steps that the functions take from the states that matter.
    pub steps: Function,
    /// The work that is left for narrowing the supports of functions, if that is tried at all.
    narrowing: Option<u64>,
    /// The variables that are read anyway.
    needed: Set<Var>,
    /// The needed latches that are not yet in `nexts`.
    pending: Vec<&'a Latch>,
    /// Next-state functions that agree with the arena's on `steps`.
    nexts: Vec<(Var, Function)>,
}

impl<'a> Choices<'a> {
    pub fn new(arena: &'a Arena, moves: &Function, states: &Function, narrowing: Option<u64>) -> Choices<'a> {
        let (functions, nexts, needed, pending) = Default::default();
        let mut choices = Choices { arena, functions, steps: states.clone(), narrowing, needed, pending, nexts };
        let mut outputs = arena.without_updates(moves);
        if arena.semantics == Semantics::Moore {
            outputs = outputs.forall(arena.other_inputs());
        }
        choices.choose(&outputs, &arena.own);
        choices.choose(moves, &arena.updates);
        while narrowing.is_some()
            && let Some(latch) = choices.pending.pop()
        {
            let next = match choices.narrowing {
                Some(0) => choices.noted(latch.next.simplify(&choices.steps)),
                _ => choices.between(&choices.steps & &latch.next, &choices.steps & !&latch.next),
            };
            choices.nexts.push((latch.var, next));
        }
        choices
    }

    /// The latches that the functions depend on, now or later.
    pub fn latches_read(&self) -> Vec<Var> {
        let chosen: Map<Var, &Function> = self.functions.iter().map(|(var, function)| (*var, function)).collect();
        let mut stack = self.arena.own.clone();
        let mut seen = Set::default();
        while let Some(var) = stack.pop() {
            let function = self.arena.latch(var).map(|latch| &latch.next).or(chosen.get(&var).copied());
            stack.extend(function.filter(|_| seen.insert(var)).map_or_else(Vec::new, Function::support));
        }
        self.arena.latches.iter().map(|latch| latch.var).filter(|var| seen.contains(var)).collect()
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
        let began = run::spent();
        let plain = on.simplify(&(&on | &off));
        let Some(fuel) = self.narrowing.filter(|_| !plain.is_false() && !plain.is_true()) else { return plain };
        if fuel == 0 {
            return self.noted(plain);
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
        run::with_fuel(fuel / NARROWING_PARTS, || greedily(&vars, attempt));
        let narrow = on.simplify(&(&on | &off));
        let cost = |function: &Function| {
            let new = function
                .support()
                .into_iter()
                .filter(|var| self.arena.latch(*var).is_some() && !self.needed.contains(var));
            function.size() + 2 * new.count()
        };
        let best = if cost(&narrow) <= cost(&plain) { narrow } else { plain };
        self.narrowing = Some(fuel.saturating_sub(run::spent() - began));
        self.noted(best)
    }

    /// Notes the latches that `function` reads, so that they get next-state functions.
    fn noted(&mut self, function: Function) -> Function {
        let new = function.support().into_iter().filter(|var| self.needed.insert(*var));
        self.pending.extend(new.filter_map(|var| self.arena.latch(var)));
        function
    }

    /// The strategy writes inputs that its own copy of the arena reads, so it is composed with that copy.
    pub fn circuit(&self) -> Circuit {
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
