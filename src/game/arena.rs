//! A circuit as the arena of a game: its latches are the state, and two players share its inputs.

use crate::bdd::{Bdd, Composition, Function, Manager, Var, Variables};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::spec::Semantics;
use crate::symbolic::{RelationalProduct, least, structural_order};

pub struct Latch {
    pub var: Var,
    pub next: Function,
    pub reset: bool,
}

/// A set of states is a function of the latches, and a set of steps is one of latches and inputs.
pub struct Arena {
    pub circuit: Circuit,
    pub manager: Manager,
    /// Sorted by variable.
    pub latches: Vec<Latch>,
    /// The inputs that the player sets, and those of the opponent.
    pub own: Vec<Var>,
    pub other: Vec<Var>,
    /// The next values of the latches that are the player's memory. The player sets them last in each step.
    pub updates: Vec<Var>,
    /// Moore if the player moves first in each step.
    pub semantics: Semantics,
    /// Leaf `i` has variable `2 i`, and the variable after that for its next value.
    leaves: Vec<Lit>,
    vars: Map<Lit, Var>,
    functions: Map<Lit, Function>,
    counters: Vec<Vec<Var>>,
    step: Composition,
    quantified: [Variables; 2],
}

impl Arena {
    /// The part of `circuit` that `roots` depend on. Those of its leaves that are in `order` start in that order.
    pub fn new(circuit: Circuit, roots: &[Lit], order: &[Lit], controlled: &[Signal], semantics: Semantics) -> Arena {
        let (mut leaves, place) =
            (structural_order(&circuit, roots, |_| true), order.iter().zip(0..).collect::<Map<_, usize>>());
        leaves.sort_by_key(|leaf| place.get(leaf).copied());
        let manager = Manager::new(2 * leaves.len());
        let vars: Map<Lit, Var> = leaves.iter().enumerate().map(|(i, leaf)| (*leaf, Var::new(2 * i))).collect();
        let controlled: Set<Signal> = controlled.iter().copied().collect();
        let (mut own, mut other, mut latches) = (Vec::new(), Vec::new(), Vec::new());
        for leaf in &leaves {
            match circuit.node(*leaf) {
                Node::Latch { next, reset } => latches.push((vars[leaf], next, reset)),
                Node::Input(signal) if controlled.contains(&signal) => own.push(vars[leaf]),
                _ => other.push(vars[leaf]),
            }
        }
        let nexts = functions(&manager, &circuit, &vars, &latches.iter().map(|latch| latch.1).collect::<Vec<_>>());
        let latches: Vec<Latch> =
            latches.into_iter().zip(nexts).map(|((var, _, reset), next)| Latch { var, next, reset }).collect();
        let step = latches.iter().map(|latch| (latch.var, latch.next.clone())).collect();
        let quantified = [&own, &other].map(|vars| vars.iter().copied().collect());
        let functions = Map::default();
        Arena {
            circuit,
            manager,
            latches,
            own,
            other,
            updates: Vec::new(),
            counters: Vec::new(),
            semantics,
            leaves,
            vars,
            functions,
            step,
            quantified,
        }
    }

    /// Makes the opponent the player.
    pub fn change_sides(&mut self) {
        std::mem::swap(&mut self.own, &mut self.other);
        self.quantified.reverse();
        self.semantics = if self.semantics == Semantics::Moore { Semantics::Mealy } else { Semantics::Moore };
    }

    pub fn own_inputs(&self) -> &Variables {
        &self.quantified[0]
    }

    pub fn other_inputs(&self) -> &Variables {
        &self.quantified[1]
    }

    /// The lowest `width` bits of one of the counters in the player's memory, which are added as needed.
    pub fn counter(&mut self, index: usize, width: usize) -> Vec<Var> {
        self.counters.resize(self.counters.len().max(index + 1), Vec::new());
        let missing = width.saturating_sub(self.counters[index].len());
        if missing > 0 {
            // Only these two calls can run out of fuel, so an interrupted caller leaves the arena whole.
            let lits: Vec<Lit> = (0..missing).map(|_| self.circuit.latch(false)).collect();
            let vars = self.manager.add_variables(2 * missing);
            self.leaves.extend(lits);
            for var in vars.into_iter().step_by(2) {
                self.latches.push(Latch { var, next: self.manager.literal(var.offset(1), true), reset: false });
                self.updates.push(var.offset(1));
                self.counters[index].push(var);
            }
            self.step = self.latches.iter().map(|latch| (latch.var, latch.next.clone())).collect();
        }
        self.counters[index][..width].to_vec()
    }

    pub fn without_updates(&self, moves: &Function) -> Function {
        moves.exists(&self.updates)
    }

    pub fn latch(&self, var: Var) -> Option<&Latch> {
        Some(&self.latches[self.latches.binary_search_by_key(&var, |latch| latch.var).ok()?])
    }

    /// The input or latch that `var` stands for.
    pub fn leaf(&self, var: Var) -> Lit {
        self.leaves[var.index() / 2]
    }

    pub fn function(&mut self, lit: Lit) -> Function {
        let build = || functions(&self.manager, &self.circuit, &self.vars, &[lit.positive()]).remove(0);
        self.functions.entry(lit.positive()).or_insert_with(build).negated_if(lit.is_negated())
    }

    pub fn holds_initially(&self, states: &Function) -> bool {
        states.eval(|var| self.latch(var).is_some_and(|latch| latch.reset))
    }

    /// The steps that lead into `states`.
    pub fn steps_into(&self, states: &Function) -> Function {
        states.compose(&self.step)
    }

    /// The states in which the player can force one of `moves`, which also update the memory.
    pub fn has_move(&self, moves: &Function) -> Function {
        let (steps, [own, other]) = (self.without_updates(moves), &self.quantified);
        match self.semantics {
            Semantics::Mealy => steps.exists(own).forall(other),
            Semantics::Moore => steps.forall(other).exists(own),
        }
    }

    /// The reachable states when each variable in `choices` is set by its function. Only the latches behind `observed`
    /// are followed, and the others left free.
    pub fn reachable(&self, choices: &[(Var, Function)], mut observed: Vec<Var>) -> Function {
        let chosen: Map<Var, &Function> = choices.iter().map(|(var, function)| (*var, function)).collect();
        let level = |var: &Var| self.manager.level(*var);
        let (mut seen, mut latches, mut relation) = (Set::default(), Vec::new(), Vec::new());
        while let Some(var) = observed.pop() {
            let latch = self.latch(var);
            let (defined, function) = match (latch, chosen.get(&var)) {
                _ if !seen.insert(var) => continue,
                (Some(latch), _) => (var.offset(1), &latch.next),
                (_, Some(function)) => (var, *function),
                (None, None) => continue,
            };
            latches.extend(latch.map(|latch| (level(&var), level(&var.offset(1)), latch.reset)));
            relation.push((level(&defined), Bdd::var(level(&defined)).iff(&function.export())));
            observed.extend(function.support());
        }
        relation.sort_by_key(|(level, _)| *level);
        let mut image = RelationalProduct::new(
            relation.into_iter().map(|(_, part)| part).collect(),
            &latches.iter().map(|latch| latch.0).collect::<Vec<_>>(),
            &self.own.iter().chain(&self.other).map(level).collect::<Vec<_>>(),
            latches.iter().map(|&(now, next, _)| (next, now)).collect(),
        );
        let initial = Bdd::cube(latches.iter().map(|&(now, _, reset)| (now, reset)));
        self.manager.import(&least(|reached| &initial | image.apply(reached)))
    }
}

/// What `roots` compute within one step. A gate's function is dropped once its last reader has been built.
fn functions(manager: &Manager, circuit: &Circuit, vars: &Map<Lit, Var>, roots: &[Lit]) -> Vec<Function> {
    let cone = circuit.cone(roots.iter().copied(), |_| false);
    let operands =
        cone.iter().filter_map(|lit| if let Node::And(a, b) = circuit.node(*lit) { Some([a, b]) } else { None });
    let mut readers: Map<Lit, usize> = Map::default();
    operands.flatten().chain(roots.iter().copied()).for_each(|lit| *readers.entry(lit.positive()).or_default() += 1);
    let mut done: Map<Lit, Function> = Map::from_iter([(Lit::FALSE, manager.constant(false))]);
    let mut read = |done: &mut Map<Lit, Function>, lit: Lit| {
        let function = done[&lit.positive()].negated_if(lit.is_negated());
        if *readers.entry(lit.positive()).and_modify(|count| *count -= 1).or_default() == 0 {
            done.remove(&lit.positive());
        }
        function
    };
    for lit in cone {
        let function = match circuit.node(lit) {
            Node::And(a, b) => read(&mut done, a) & read(&mut done, b),
            _ => manager.literal(vars[&lit], true),
        };
        done.insert(lit, function);
    }
    roots.iter().map(|root| read(&mut done, *root)).collect()
}
