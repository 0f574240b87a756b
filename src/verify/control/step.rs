//! One case of a step: its next state if that has only sums, or else the cases that it falls into.

use super::sums::{Equations, Sum, Sums};
use super::term::Term;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// The values of the latches, and then of the inputs. No variable is higher than their number.
pub type Case = Vec<Sum>;

pub enum Result {
    Next(Vec<Sum>),
    /// Together they have all the case's valuations that meet the conditions.
    Cases(Vec<Case>),
}

pub struct Step {
    circuit: Circuit,
    conditions: Vec<Lit>,
    leaves: Vec<Lit>,
    gates: Vec<(Lit, Lit, Lit)>,
    next: Vec<Lit>,
    /// By node, in the last case.
    terms: Vec<Term>,
    pub sums: Sums,
}

impl Step {
    pub fn new(circuit: Circuit, conditions: Vec<Lit>) -> Step {
        let leaves: Vec<Lit> =
            circuit.latches().map(|(latch, ..)| latch).chain(circuit.inputs().map(|(_, lit)| lit)).collect();
        let gate = |(lit, node)| if let Node::And(a, b) = node { Some((lit, a, b)) } else { None };
        let gates = circuit.nodes().filter_map(gate).collect();
        let next = circuit.latches().map(|(_, next, _)| next).collect();
        let terms = vec![Term::FALSE; circuit.nodes().len()];
        Step { sums: Sums::new(leaves.len()), circuit, conditions, leaves, gates, next, terms }
    }

    pub fn initial(&self) -> Vec<Sum> {
        self.circuit.latches().map(|(.., reset)| Sum::FALSE.negated_if(reset)).collect()
    }

    /// The case with all steps from `state`, whose variables are no higher than its length.
    pub fn from(&self, state: &[Sum]) -> Case {
        state.iter().copied().chain((state.len() + 1..=self.leaves.len()).map(Sum::of_variable)).collect()
    }

    /// Whether `lit` may be true in the last case.
    pub fn allows(&self, lit: Lit) -> bool {
        self.term(lit) != Term::FALSE
    }

    fn term(&self, lit: Lit) -> Term {
        self.terms[lit.index()].negated_if(lit.is_negated())
    }

    pub fn take(&mut self, case: &[Sum]) -> Result {
        run::spend(8 + self.terms.len() as u64 / 3 + std::mem::take(&mut self.sums.work));
        self.leaves.iter().zip(case).for_each(|(leaf, sum)| self.terms[leaf.index()] = Term::Sum(*sum));
        for &(gate, a, b) in &self.gates {
            self.terms[gate.index()] = self.term(a).and(self.term(b), &mut self.sums);
        }
        let Some((equations, mut open)) = self.solved_conditions() else { return Result::Cases(Vec::new()) };
        if !equations.is_empty() {
            return Result::Cases(vec![self.narrowed(case, &equations)]);
        }
        let mut next = Vec::with_capacity(self.next.len());
        for &lit in &self.next {
            if let Term::Sum(sum) = self.term(lit) { next.push(sum) } else { open.push(lit) }
        }
        let Some(control) = self.most_read(open) else { return Result::Next(next) };
        let with = |is_low: bool| {
            let mut equation = Equations::default();
            equation.require(&mut self.sums, control.negated_if(is_low));
            self.narrowed(case, &equation)
        };
        Result::Cases([true, false].map(with).into())
    }

    fn narrowed(&mut self, case: &[Sum], equations: &Equations) -> Case {
        case.iter().map(|sum| equations.resolved(&mut self.sums, *sum)).collect()
    }

    /// The conditions that are equations, and the others. `None` if they cannot be met.
    fn solved_conditions(&mut self) -> Option<(Equations, Vec<Lit>)> {
        let (mut equations, mut open) = (Equations::default(), Vec::new());
        let (mut stack, mut seen) = (self.conditions.clone(), Set::default());
        while let Some(lit) = stack.pop() {
            match (self.term(lit), self.circuit.node(lit)) {
                (Term::TRUE, _) => {}
                (Term::Sum(sum), _) => equations.require(&mut self.sums, sum).then_some(())?,
                _ if !seen.insert(lit) => {}
                (_, Node::And(a, b)) if !lit.is_negated() => stack.extend([a, b]),
                (_, Node::And(a, b)) if self.term(a) == Term::TRUE => stack.push(!b),
                (_, Node::And(a, b)) if self.term(b) == Term::TRUE => stack.push(!a),
                _ => open.push(lit),
            }
        }
        Some((equations, open))
    }

    /// Control is what many gates read: the sum that most of the gates behind `open` have as an operand.
    fn most_read(&self, mut open: Vec<Lit>) -> Option<Sum> {
        let (mut reads, mut seen) = (Map::<Sum, u32>::default(), Set::default());
        while let Some(lit) = open.pop() {
            match (self.term(lit), self.circuit.node(lit)) {
                (Term::Sum(sum), _) if !sum.is_const() => *reads.entry(sum.positive()).or_default() += 1,
                (Term::Pair(..) | Term::Other, Node::And(a, b)) if seen.insert(lit.positive()) => open.extend([a, b]),
                _ => {}
            }
        }
        run::spend(seen.len() as u64);
        reads.into_iter().max_by_key(|(sum, reads)| (*reads, *sum)).map(|(sum, _)| sum)
    }
}
