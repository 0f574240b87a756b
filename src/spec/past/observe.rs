//! Taking the past out of a finished formula: by rewriting where the result stays small, and else by latches.

use std::collections::BTreeMap;

use super::{Operation, Past};
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::{Formula, Op, Signal};
use crate::spec::SignalKind;
use crate::spec::draft::Draft;
use crate::spec::error::{Error, Result};

/// The steps that rewriting one conjunct may take, besides some for each of its subformulas. Every engine takes a
/// rewritten formula, but a large one is harder for all of them than a few latches are.
const SMALL: usize = 500;
const STEPS_PER_SUBFORMULA: usize = 60;
/// The steps that it may take where latches cannot help.
const LARGE: usize = 1_000_000;

impl Draft {
    /// A formula without past operators that holds on the same runs.
    pub fn without_past(&mut self, formula: Formula) -> Result<Formula> {
        if !self.scope.past.is_in(&formula) {
            return Ok(formula);
        }
        let parts = match formula.op() {
            Op::And(parts) => parts.clone(),
            Op::Release(a, b) if matches!(b.op(), Op::And(_)) => {
                b.op().operands().map(|part| a.release(part)).collect()
            }
            _ => return self.conjunct_without_past(&formula),
        };
        parts.into_iter().map(|part| self.without_past(part)).collect::<Result<Vec<_>>>().map(Formula::all)
    }

    fn conjunct_without_past(&mut self, formula: &Formula) -> Result<Formula> {
        let small = SMALL + STEPS_PER_SUBFORMULA * self.scope.past.size(formula);
        if let Some(rewritten) = self.rewritten_within(small, formula)? {
            return Ok(rewritten);
        }
        let observed = self.observed(formula)?;
        self.rewritten_within(small + LARGE, &observed)?.ok_or_else(|| {
            Error::new(format!(
                "this is past the limit of {LARGE} steps in rewriting past operators around future ones"
            ))
        })
    }

    fn rewritten_within(&mut self, steps: usize, formula: &Formula) -> Result<Option<Formula>> {
        let mut left = steps;
        let rewritten = self.scope.past.rewritten(formula, &mut left);
        self.scope.charge(steps - left).map(|()| rewritten)
    }

    /// With an output of the observer for each past subformula that does not look ahead.
    fn observed(&mut self, formula: &Formula) -> Result<Formula> {
        let past = &self.scope.past;
        let mut latches = Latches { past, circuit: &mut self.spec.observer, done: Map::default(), work: 0 };
        // One that looks ahead may still have others within it that do not.
        let mut lits: BTreeMap<Signal, Option<Lit>> = BTreeMap::new();
        let mut todo = formula.signals();
        while let Some(signal) = todo.pop() {
            if past.stands_for(signal) && !lits.contains_key(&signal) {
                let lit = latches.of_past(signal);
                lits.insert(signal, lit);
                if lit.is_none() {
                    todo.extend(past.operands(&Formula::atom(signal)).into_iter().flat_map(Formula::signals));
                }
            }
        }
        let work = latches.work;
        self.scope.charge(work)?;

        let mut images: Map<Signal, Formula> = Map::default();
        for (stand_in, lit) in lits {
            let image = |formula: &Formula| formula.substitute(|signal| images.get(&signal).cloned());
            let replacement = match (lit, self.scope.past.operation(stand_in).cloned()) {
                (Some(lit), _) => self.output(lit)?,
                (None, Some(Operation::Ago(steps, a))) => self.scope.past.ago(steps, &image(&a)),
                (None, Some(Operation::Since(a, b))) => self.scope.past.since(&image(&a), &image(&b)),
                (None, None) => continue,
            };
            images.insert(stand_in, replacement);
        }
        Ok(formula.substitute(|signal| images.get(&signal).cloned()))
    }

    fn output(&mut self, lit: Lit) -> Result<Formula> {
        let name = format!("{{past {}}}", self.spec.observer.outputs.len());
        let signal = self.signal(&name, SignalKind::Observed)?;
        self.spec.observer.outputs.push((signal, lit));
        Ok(Formula::atom(signal))
    }
}

struct Latches<'a> {
    past: &'a Past,
    circuit: &'a mut Circuit,
    /// `None` for a formula that looks ahead.
    done: Map<Formula, Option<Lit>>,
    work: usize,
}

impl Latches<'_> {
    /// Those within it come first, so that the recursion stays shallow however deeply they are nested.
    fn of_past(&mut self, signal: Signal) -> Option<Lit> {
        let mut todo = vec![Formula::atom(signal)];
        while let Some(f) = todo.last().cloned() {
            let operands = self.past.operands(&f);
            self.work += 1 + operands.len();
            let missing: Vec<Formula> =
                operands.iter().filter(|it| !self.done.contains_key(**it)).map(|it| (*it).clone()).collect();
            if !missing.is_empty() {
                todo.extend(missing);
                continue;
            }
            todo.pop();
            if !self.done.contains_key(&f) {
                let lits = operands.iter().map(|operand| self.done[*operand]).collect::<Option<Vec<Lit>>>();
                let lit = lits.and_then(|lits| self.gate(&f, &lits));
                self.done.insert(f, lit);
            }
        }
        self.done[&Formula::atom(signal)]
    }

    fn gate(&mut self, f: &Formula, operands: &[Lit]) -> Option<Lit> {
        let circuit = &mut *self.circuit;
        Some(match f.op() {
            Op::Const(value) => Lit::constant(*value),
            Op::Not(_) => !operands[0],
            Op::And(_) => circuit.all(operands.iter().copied()),
            Op::Or(_) => circuit.any(operands.iter().copied()),
            Op::Xor(..) => circuit.xor(operands[0], operands[1]),
            Op::Next(..) | Op::Until(..) | Op::Release(..) => return None,
            Op::Atom(signal) => match self.past.operation(*signal) {
                None => circuit.input(*signal),
                Some(Operation::Ago(steps, _)) => {
                    self.work += *steps as usize;
                    circuit.delayed(operands[0], *steps as usize)
                }
                Some(Operation::Since(..)) => {
                    let changes = circuit.or(operands[1], !operands[0]);
                    circuit.held(changes, operands[1])
                }
            },
        })
    }
}
