//! Expressing a gate or a latch by other nodes, wherever its value is observed.

use super::patterns::{self, Column};
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::run;

/// The most gates of a replacement, and how many operands are tried for each.
const MOST_GATES: usize = 4;
const BRANCHING: usize = 3;

/// A chain of gates, each of which has a node of the circuit as one operand.
enum Chain {
    End(Lit),
    And { operand: Lit, rest: Box<Chain>, negated: bool },
}

/// A circuit whose inputs and latches keep their literals, so that the patterns stay valid.
pub struct Network {
    circuit: Circuit,
    leaves: Vec<Column>,
    /// For each literal: its column, with that of the negation next to it.
    columns: Vec<[Column; 2]>,
}

impl Network {
    pub fn new(circuit: &Circuit) -> Option<Network> {
        let mut network = Network { circuit: circuit.clone(), leaves: patterns::reachable(circuit)?, columns: vec![] };
        network.rebuild(None);
        (!network.leaves.is_empty()).then_some(network)
    }

    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// Replacements that gain nothing lead out of a local minimum.
    pub fn improve(&mut self) {
        self.pass(1);
        loop {
            let before = self.live(None).len();
            self.pass(0);
            self.pass(1);
            if self.live(None).len() >= before {
                return;
            }
        }
    }

    fn pass(&mut self, least_gain: usize) {
        let mut index = 0;
        loop {
            let Some((lit, _)) = self.circuit.nodes().nth(index) else { return };
            if let Some(chain) = self.replacement(lit, least_gain) {
                self.rebuild(Some((lit, chain)));
            }
            index += 1;
        }
    }

    fn column(&self, lit: Lit) -> &Column {
        &self.columns[lit.index()][usize::from(lit.is_negated())]
    }

    /// The gates and latches that the outputs need, if nothing behind `cut` is.
    fn live(&self, cut: Option<Lit>) -> Vec<Lit> {
        let mut seen = vec![false; self.circuit.nodes().len()];
        let (mut live, mut stack) = (Vec::new(), Vec::from_iter(self.circuit.outputs.iter().map(|(_, lit)| *lit)));
        while let Some(lit) = stack.pop().map(Lit::positive) {
            if Some(lit) == cut || std::mem::replace(&mut seen[lit.index()], true) {
                continue;
            }
            match self.circuit.node(lit) {
                Node::And(a, b) => stack.extend([a, b]),
                Node::Latch { next, .. } => stack.push(next),
                Node::False | Node::Input(_) => continue,
            }
            live.push(lit);
        }
        live
    }

    fn replacement(&self, target: Lit, least_gain: usize) -> Option<Chain> {
        let live = self.live(None);
        if !live.contains(&target) {
            return None;
        }
        let (care, is_behind) = self.observed(target, &live);
        let reads_input = self.readers_of_inputs();
        // An output of a Moore machine must not come to read an input.
        let is_allowed =
            |lit: &Lit| !is_behind[lit.index()] && (reads_input[target.index()] || !reads_input[lit.index()]);
        let divisors = |nodes: &[Lit]| -> Vec<Lit> {
            let all = [Lit::FALSE].into_iter().chain(self.circuit.inputs().map(|(_, lit)| lit));
            all.chain(nodes.iter().copied()).filter(is_allowed).flat_map(|lit| [lit, !lit]).collect()
        };
        let [on, off] = [target, !target].map(|lit| both(self.column(lit), &care));
        let kept = self.live(Some(target));
        let most_gates = (live.len() - kept.len()).checked_sub(least_gain)?.min(MOST_GATES);
        let kept = divisors(&kept);
        let chain = (0..=most_gates).find_map(|gates| self.chain(&kept, &on, &off, gates));
        chain.or_else(|| self.chain(&divisors(&live), &on, &off, 0))
    }

    /// The patterns on which an output or a latch would notice a change of `target`, and the nodes that read it.
    fn observed(&self, target: Lit, live: &[Lit]) -> (Column, Vec<bool>) {
        let mut changed: Vec<Option<Column>> = vec![None; self.columns.len()];
        changed[target.index()] = Some(self.column(!target).clone());
        for (lit, node) in self.circuit.nodes().skip(target.index() + 1) {
            let Node::And(a, b) = node else { continue };
            if changed[a.index()].is_some() || changed[b.index()].is_some() {
                let [a, b] = [a, b].map(|operand| match &changed[operand.index()] {
                    Some(column) if operand.is_negated() => complement(column),
                    Some(column) => column.clone(),
                    None => self.column(operand).clone(),
                });
                changed[lit.index()] = Some(both(&a, &b));
            }
        }
        let nexts = self.circuit.latches().filter(|latch| live.contains(&latch.0)).map(|latch| latch.1);
        let mut care = self.column(Lit::FALSE).clone();
        for root in self.circuit.outputs.iter().map(|(_, lit)| *lit).chain(nexts) {
            let differences = changed[root.index()].iter().flatten().zip(self.column(root.positive()));
            care.iter_mut().zip(differences).for_each(|(care, (after, before))| *care |= after ^ before);
        }
        run::spend((changed.len() * (1 + care.len() / 8)) as u64);
        (care, changed.iter().map(Option::is_some).collect())
    }

    fn readers_of_inputs(&self) -> Vec<bool> {
        let mut reads = Vec::new();
        for (_, node) in self.circuit.nodes() {
            reads.push(match node {
                Node::Input(_) => true,
                Node::And(a, b) => reads[a.index()] || reads[b.index()],
                Node::False | Node::Latch { .. } => false,
            });
        }
        reads
    }

    /// A function of `divisors` with at most so many `gates` that is true on `on` and false on `off`.
    fn chain(&self, divisors: &[Lit], on: &Column, off: &Column, gates: usize) -> Option<Chain> {
        run::spend(divisors.len() as u64 / 4);
        let covers = |lit: Lit, set: &Column| set.iter().zip(self.column(lit)).all(|(set, lit)| set & !lit == 0);
        if let Some(lit) = divisors.iter().find(|lit| covers(**lit, on) && covers(!**lit, off)) {
            return Some(Chain::End(*lit));
        }
        let gates = gates.checked_sub(1)?;
        [(false, on, off), (true, off, on)].into_iter().find_map(|(negated, on, off)| {
            let left = |lit: &Lit| (both(off, self.column(*lit)), *lit);
            let useful = divisors.iter().filter(|lit| covers(**lit, on) && !covers(**lit, off));
            let mut options: Vec<(Column, Lit)> = useful.map(left).collect();
            options.sort_by_cached_key(|(left, _)| left.iter().map(|word| word.count_ones()).sum::<u32>());
            options.iter().take(BRANCHING).find_map(|(left, operand)| {
                Some(Chain::And { operand: *operand, rest: self.chain(divisors, on, left, gates)?.into(), negated })
            })
        })
    }

    /// Copies what the outputs need, with the inputs and latches first.
    fn rebuild(&mut self, replacement: Option<(Lit, Chain)>) {
        let (old, mut new, mut copier) = (&self.circuit, Circuit::default(), Copier::default());
        old.inputs().for_each(|(signal, lit)| copier.bind(lit, new.input(signal)));
        let latches: Vec<(Lit, Lit)> = old.latches().map(|(lit, _, reset)| (lit, new.latch(reset))).collect();
        latches.iter().for_each(|(lit, copy)| copier.bind(*lit, *copy));
        if let Some((target, chain)) = replacement {
            let image = build(&chain, old, &mut new, &mut copier);
            copier.bind(target, image);
        }
        new.outputs = old.outputs.iter().map(|&(signal, lit)| (signal, copier.copy(old, &mut new, lit))).collect();
        for ((_, next, _), (_, copy)) in old.latches().zip(latches) {
            let next = copier.copy(old, &mut new, next);
            new.set_next(copy, next);
        }
        let words = self.leaves.first().map_or(0, Vec::len);
        let (mut leaves, mut columns) = (self.leaves.iter(), Vec::<[Column; 2]>::new());
        for (_, node) in new.nodes() {
            let of = |lit: Lit| &columns[lit.index()][usize::from(lit.is_negated())];
            let column = match node {
                Node::False => vec![0; words],
                Node::And(a, b) => both(of(a), of(b)),
                Node::Input(_) | Node::Latch { .. } => leaves.next().expect("each leaf has a column").clone(),
            };
            columns.push([column.clone(), complement(&column)]);
        }
        (self.circuit, self.columns) = (new, columns);
    }
}

fn build(chain: &Chain, old: &Circuit, new: &mut Circuit, copier: &mut Copier) -> Lit {
    match chain {
        Chain::End(lit) => copier.copy(old, new, *lit),
        Chain::And { operand, rest, negated } => {
            let (operand, rest) = (copier.copy(old, new, *operand), build(rest, old, new, copier));
            new.and(operand, rest).negated_if(*negated)
        }
    }
}

fn both(a: &Column, b: &Column) -> Column {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn complement(column: &Column) -> Column {
    column.iter().map(|word| !word).collect()
}
