//! A circuit as the arena of a game: its latches are the state, and two players share its inputs.

use crate::bdd::{Composition, Function, Manager, Var, Variables};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::ltl::Signal;
use crate::spec::Semantics;
use crate::symbolic::{step_functions, structural_order};

pub struct Latch {
    pub var: Var,
    pub next: Function,
}

/// A set of states is a function of the latches, and a set of steps is one of latches and inputs.
pub struct Arena {
    pub circuit: Circuit,
    pub manager: Manager,
    /// The *open* latches, whose next-state functions are built. Sorted by variable.
    pub latches: Vec<Latch>,
    /// The inputs that the player sets, and those of the opponent.
    pub own: Vec<Var>,
    pub other: Vec<Var>,
    /// The next values of the latches that are the player's memory. The player sets them last in each step.
    pub updates: Vec<Var>,
    /// Moore if the player moves first in each step.
    pub semantics: Semantics,
    /// What each variable stands for. A latch has an even one, and the one after that is its next value. If the latch
    /// only stores an input, that is the input's variable, so the two stay neighbours and a step back is a renaming.
    leaves: Vec<Lit>,
    vars: Map<Lit, Var>,
    /// How many latches are not open.
    closed: usize,
    functions: Map<Lit, Function>,
    counters: Vec<Vec<Var>>,
    step: Composition,
    quantified: [Variables; 2],
}

/// Two entries for each of `leaves`, except that an input shares those of the first latch that stores it.
fn paired(circuit: &Circuit, leaves: &[Lit]) -> Vec<Lit> {
    let mut pairs: Map<Lit, [Lit; 2]> = Map::default();
    for &latch in leaves {
        if let Node::Latch { next, .. } = circuit.node(latch)
            && matches!(circuit.node(next), Node::Input(_))
            && !pairs.contains_key(&next.positive())
        {
            let pair = [latch.negated_if(next.is_negated()), next.positive()];
            pairs.extend([(latch, pair), (next.positive(), pair)]);
        }
    }
    let mut seen = Set::default();
    let pairs = leaves.iter().map(|leaf| pairs.get(leaf).copied().unwrap_or([*leaf; 2]));
    pairs.filter(|pair| seen.insert(*pair)).flatten().collect()
}

impl Arena {
    /// The part of `circuit` that `roots` depend on. Those of its leaves that are in `order` start in that order.
    pub fn new(circuit: Circuit, roots: &[Lit], order: &[Lit], controlled: &[Signal], semantics: Semantics) -> Arena {
        let mut arena = Arena::closed(circuit, roots, order, controlled, semantics);
        arena.open((0..arena.leaves.len()).step_by(2).map(Var::new));
        arena
    }

    /// The same with no latch open.
    pub fn closed(
        circuit: Circuit,
        roots: &[Lit],
        order: &[Lit],
        controlled: &[Signal],
        semantics: Semantics,
    ) -> Arena {
        let place: Map<&Lit, usize> = order.iter().zip(0..).collect();
        let mut leaves = structural_order(&circuit, roots, |_| true);
        leaves.sort_by_key(|leaf| place.get(leaf).copied());
        let leaves = paired(&circuit, &leaves);
        let controlled: Set<Signal> = controlled.iter().copied().collect();
        let mut vars = Map::default();
        let (mut own, mut other) = (Vec::new(), Vec::new());
        for (index, leaf) in leaves.iter().enumerate() {
            let var = Var::new(index);
            match circuit.node(*leaf) {
                _ if *vars.entry(leaf.positive()).or_insert(var) != var => {}
                Node::Input(signal) if controlled.contains(&signal) => own.push(var),
                Node::Input(_) => other.push(var),
                _ => {}
            }
        }
        Arena {
            circuit,
            manager: Manager::new(leaves.len()),
            latches: Vec::new(),
            closed: vars.len() - own.len() - other.len(),
            quantified: [&own, &other].map(|vars| vars.iter().copied().collect()),
            own,
            other,
            updates: Vec::new(),
            counters: Vec::new(),
            semantics,
            leaves,
            vars,
            functions: Map::default(),
            step: Composition::from_iter([]),
        }
    }

    /// Opens the latches that `states` mention. A search that ends early never pays for the others.
    pub fn open_for(&mut self, states: &Function) {
        if self.closed > 0 {
            self.open(states.support());
        }
    }

    fn open(&mut self, vars: impl IntoIterator<Item = Var>) {
        let next = |var: Var| match self.circuit.node(self.leaf(var)) {
            Node::Latch { next, .. } => Some((var, next.negated_if(self.leaf(var).is_negated()))),
            _ => None,
        };
        let (vars, nexts): (Vec<Var>, Vec<Lit>) =
            vars.into_iter().filter(|var| self.latch(*var).is_none()).filter_map(next).unzip();
        if !vars.is_empty() {
            let nexts = self.functions(&nexts);
            self.closed -= vars.len();
            self.latches.extend(vars.into_iter().zip(nexts).map(|(var, next)| Latch { var, next }));
            self.latches.sort_by_key(|latch| latch.var);
            self.step = self.latches.iter().map(|latch| (latch.var, latch.next.clone())).collect();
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
            self.leaves.extend(lits.into_iter().flat_map(|lit| [lit; 2]));
            for var in vars.into_iter().step_by(2) {
                self.latches.push(Latch { var, next: self.manager.literal(var.offset(1), true) });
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

    /// The input or latch that `var` stands for. A latch may be negated.
    pub fn leaf(&self, var: Var) -> Lit {
        self.leaves[var.index()]
    }

    /// What `roots` compute within one step.
    pub fn functions(&self, roots: &[Lit]) -> Vec<Function> {
        let literal = |leaf: Lit| self.manager.literal(self.vars[&leaf], self.leaf(self.vars[&leaf]) == leaf);
        step_functions(&self.circuit, roots, literal)
    }

    /// The same for one literal, which is remembered.
    pub fn function(&mut self, lit: Lit) -> Function {
        if !self.functions.contains_key(&lit.positive()) {
            self.functions.insert(lit.positive(), self.functions(&[lit.positive()]).remove(0));
        }
        self.functions[&lit.positive()].negated_if(lit.is_negated())
    }

    fn reset(&self, var: Var) -> bool {
        let leaf = self.leaf(var);
        matches!(self.circuit.node(leaf), Node::Latch { reset, .. } if reset != leaf.is_negated())
    }

    /// The states in which `latches` have their initial values.
    pub fn initial(&self, latches: &[Var]) -> Function {
        Function::all(latches.iter().map(|var| self.manager.literal(*var, self.reset(*var))))
    }

    pub fn holds_initially(&self, states: &Function) -> bool {
        states.eval(|var| self.reset(var))
    }

    /// The steps that lead into `states`.
    pub fn steps_into(&self, states: &Function) -> Function {
        states.compose(&self.step)
    }

    /// Next-state functions for some open `latches`, which are right on `care`.
    pub fn nexts_on(&self, latches: &[Var], care: &Function) -> Vec<(Var, Function)> {
        // A stored signal stays as it is, so that its step remains a renaming.
        let simplified = |latch: &Latch| match latch.next == self.manager.literal(latch.var.offset(1), true) {
            true => (latch.var, latch.next.clone()),
            false => (latch.var, latch.next.simplify(care)),
        };
        latches.iter().filter_map(|var| self.latch(*var)).map(simplified).collect()
    }

    /// The states in which the player can force one of `moves`, which also update the memory.
    pub fn has_move(&self, moves: &Function) -> Function {
        let steps = self.without_updates(moves);
        let [own, other] = &self.quantified;
        match self.semantics {
            Semantics::Mealy => steps.exists(own).forall(other),
            Semantics::Moore => steps.forall(other).exists(own),
        }
    }
}
