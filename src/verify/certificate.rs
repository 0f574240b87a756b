//! Checking a strategy for a safety game against a certificate: one step for each set, and no fixpoint.

use crate::bdd::{Composition, Function, Manager, Var};
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::collections::{Map, Set};
use crate::symbolic::{Certificate, Claim, Invariant, step_functions};

/// Whether `certificate` proves that every run under `strategy` keeps the invariant or, unless `keeps`, breaks it.
/// The inputs that the strategy does not write are free.
pub fn certifies(game: &Invariant, strategy: &Circuit, certificate: &Certificate, keeps: bool) -> bool {
    let conjuncts: Set<Lit> = game.conjuncts.iter().copied().collect();
    let claimed: Set<Lit> = certificate.claims.iter().flat_map(|claim| &claim.conjuncts).copied().collect();
    let reads_itself = strategy.inputs().any(|(signal, _)| strategy.output(signal).is_some());
    let Some((mut closed, mut copier)) = closed(game, strategy, certificate).filter(|_| !reads_itself) else {
        return false;
    };
    let holds = |claim: &Claim| Checker::new(game, strategy, certificate, claim).holds(keeps) == Some(true);
    if !keeps {
        return claimed.is_subset(&conjuncts) && certificate.claims.iter().any(holds);
    }
    let rest = conjuncts.difference(&claimed).map(|lit| copier.copy(&game.circuit, &mut closed, *lit));
    let rest: Vec<Lit> = rest.collect();
    let rest = closed.all(rest);
    closed.evidently_keeps(rest) && certificate.claims.iter().all(holds)
}

/// The game with the strategy's outputs for its inputs, and what its nodes have become there.
/// `None` unless each copy starts and goes on like its latch, gate for gate.
fn closed(game: &Invariant, strategy: &Circuit, certificate: &Certificate) -> Option<(Circuit, Copier)> {
    let mut closed = Circuit::default();
    let mut of_game = Copier::default();
    let mut of_strategy = Copier::default();
    game.circuit.latches().for_each(|(latch, _, reset)| of_game.bind(latch, closed.latch(reset)));
    for &(copy, latch) in &certificate.copies {
        of_strategy.bind(copy, of_game.image(latch)?);
    }
    for (signal, input) in game.circuit.inputs() {
        if let Some(output) = strategy.output(signal) {
            of_game.bind(input, of_strategy.copy(strategy, &mut closed, output));
        }
    }
    for (latch, next, _) in game.circuit.latches() {
        let next = of_game.copy(&game.circuit, &mut closed, next);
        closed.set_next(of_game.image(latch)?, next);
    }
    for &(copy, latch) in &certificate.copies {
        let Node::Latch { next, reset } = strategy.node(copy) else { return None };
        let expected = Node::Latch { next: of_strategy.copy(strategy, &mut closed, next), reset };
        if copy.is_negated() || latch.is_negated() || closed.node(of_game.image(latch)?) != expected {
            return None;
        }
    }
    Some((closed, of_game))
}

struct Checker<'a> {
    game: &'a Circuit,
    strategy: &'a Circuit,
    copies: &'a [(Lit, Lit)],
    claim: &'a Claim,
    manager: Manager,
    /// The variable of each input and latch of the game, and whether it stands for the negation.
    vars: Map<Lit, (Var, bool)>,
    /// The strategy's other latches, with their next-state functions and their values at the step in hand.
    clocks: Vec<(Lit, Lit, bool)>,
}

impl<'a> Checker<'a> {
    fn new(game: &'a Invariant, strategy: &'a Circuit, certificate: &'a Certificate, claim: &'a Claim) -> Checker<'a> {
        let mut vars = Map::default();
        for (index, leaf) in claim.leaves.iter().enumerate() {
            vars.entry(leaf.positive()).or_insert((Var::new(index), leaf.is_negated()));
        }
        let copied: Set<Lit> = certificate.copies.iter().map(|(copy, _)| *copy).collect();
        let clocks = strategy.latches().filter(|(latch, ..)| !copied.contains(latch)).collect();
        let manager = Manager::new(claim.leaves.len());
        manager.trust_order();
        Checker { game: &game.circuit, strategy, copies: &certificate.copies, claim, manager, vars, clocks }
    }

    /// `None` if the claim is malformed.
    fn holds(&mut self, keeps: bool) -> Option<bool> {
        let sets: Vec<Function> = self.claim.sets.iter().map(|set| self.manager.import(set)).collect();
        let mut resets = Map::default();
        let mut nexts = Vec::new();
        // No step leads into the opponent's first set, so its latches need no next-state functions.
        let entered: Set<Var> = sets.iter().skip(usize::from(!keeps)).flat_map(Function::support).collect();
        for var in sets.iter().flat_map(Function::support) {
            let leaf = *self.claim.leaves.get(var.index())?;
            let Node::Latch { next, reset } = self.game.node(leaf) else { return None };
            if self.vars[&leaf.positive()].0 != var {
                return None;
            }
            if resets.insert(var, reset != leaf.is_negated()).is_none() && entered.contains(&var) {
                nexts.push((var, next.negated_if(leaf.is_negated())));
            }
        }
        let roots: Vec<Lit> = nexts.iter().map(|(_, next)| *next).chain(self.claim.conjuncts.clone()).collect();
        let mut functions = self.functions(self.game, &roots)?;
        let live = Function::all(functions.split_off(nexts.len()));
        let nexts: Vec<(Var, Function)> = nexts.into_iter().map(|(var, _)| var).zip(functions).collect();
        if !sets.first()?.eval(|var| resets[&var]) {
            return Some(false);
        }
        if keeps {
            let good = live & sets[0].compose(&nexts);
            return Some(self.clocks.is_empty() && self.steps(&sets[0])?.is_subset_of(&good));
        }
        for pair in sets.windows(2) {
            let steps = self.steps(&pair[0])? & &live;
            let read: Set<Var> = Set::from_iter(pair[1].support());
            let nexts = nexts.iter().filter(|(var, _)| read.contains(var));
            let nexts: Composition = nexts.map(|(var, next)| (*var, next.simplify(&steps))).collect();
            if !steps.is_subset_of(&pair[1].compose(&nexts)) {
                return Some(false);
            }
        }
        Some(sets.last()?.is_false())
    }

    /// For a circuit that has the game's inputs and latches under the same literals.
    fn functions(&self, circuit: &Circuit, roots: &[Lit]) -> Option<Vec<Function>> {
        let literal = |leaf: Lit| self.manager.literal(self.vars[&leaf].0, !self.vars[&leaf].1);
        let is_covered = circuit.leaves(roots.iter().copied()).iter().all(|leaf| self.vars.contains_key(leaf));
        is_covered.then(|| step_functions(circuit, roots, literal))
    }

    /// The steps that the strategy takes from `states`. Its clocks then move on.
    fn steps(&mut self, states: &Function) -> Option<Function> {
        let mut open = self.game.clone();
        let mut copier = Copier::default();
        self.copies.iter().for_each(|(copy, latch)| copier.bind(*copy, *latch));
        self.clocks.iter().for_each(|(clock, _, value)| copier.bind(*clock, Lit::constant(*value)));
        let written = self.game.inputs().filter(|(_, input)| self.vars.contains_key(input));
        let mut written: Vec<(Lit, Lit)> =
            written.filter_map(|(signal, input)| Some((self.strategy.output(signal)?, input))).collect();
        written.sort_unstable();
        let mut agreements = Vec::new();
        for (output, input) in written {
            let value = copier.copy(self.strategy, &mut open, output);
            agreements.extend([input, value]);
            // Later outputs then read this one's variable, which is far cheaper than its function.
            if matches!(self.strategy.node(output), Node::And(..)) && !value.is_const() {
                copier.bind(output, input);
            }
        }
        for (_, next, value) in &mut self.clocks {
            *value = Some(copier.copy(self.strategy, &mut open, *next)).filter(|it| it.is_const())? == Lit::TRUE;
        }
        let agreements = self.functions(&open, &agreements)?;
        Some(agreements.chunks(2).fold(states.clone(), |steps, pair| steps & pair[0].iff(&pair[1])))
    }
}
