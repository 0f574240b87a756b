//! Filling a sketch by SAT: each test is unrolled into clauses over the holes, and runs share what they have in common.

use super::deadline::Run;
use super::holes::{Filling, is_hole};
use super::netlist::{Gate, Netlist};
use super::search::{Filler, Proposal, Subject};
use super::trial::Test;
use crate::circuit::{Circuit, Lit};
use crate::collections::Map;
use crate::ltl::Signal;
use crate::sat::Sat;

pub struct Solver {
    clauses: Clauses,
    /// For each game that has a test.
    netlists: Map<usize, Netlist>,
}

impl Solver {
    pub fn new() -> Solver {
        let (holes, gates, run) = Default::default();
        Solver { clauses: Clauses { sat: Sat::new(Circuit::default()), holes, gates, run }, netlists: Map::default() }
    }
}

impl Filler for Solver {
    fn propose(&mut self) -> Proposal {
        let Clauses { sat, holes, .. } = &mut self.clauses;
        match sat.advance(&[]) {
            None => Proposal::NotYet,
            Some(false) => Proposal::Never,
            Some(true) => {
                let mut filling = Filling::default();
                holes.iter().for_each(|(hole, lit)| filling.set(*hole, sat.value(*lit)));
                Proposal::Found(filling)
            }
        }
    }

    fn require(&mut self, subject: &Subject, test: Test) {
        let netlist = self.netlists.entry(subject.game).or_insert_with(|| Netlist::new(subject.sketch(true)));
        self.clauses.unroll(netlist, &test);
        let passes = test.deadline.is_met(&mut self.clauses, &netlist.guarantee, test.last);
        self.clauses.sat.require([passes]);
    }
}

struct Clauses {
    sat: Sat,
    holes: Map<Signal, Lit>,
    /// Over the solver's literals.
    gates: Map<Gate, Lit>,
    /// The value of each node at each step of the run in hand.
    run: Vec<Vec<Lit>>,
}

impl Clauses {
    fn unroll(&mut self, netlist: &Netlist, test: &Test) {
        self.run = vec![vec![Lit::FALSE; netlist.nodes]; test.last + 1];
        for step in 0..=test.last {
            for &(lit, signal) in &netlist.inputs {
                self.run[step][lit.index()] = match is_hole(signal) {
                    true => *self.holes.entry(signal).or_insert_with(|| self.sat.variables(1)[0]),
                    false => Lit::constant(test.wishes.value(step, signal)),
                };
            }
            for &(lit, next, reset) in &netlist.latches {
                self.run[step][lit.index()] = if step == 0 { Lit::constant(reset) } else { self.at(step - 1, next) };
            }
            for (lit, gate) in &netlist.gates {
                self.run[step][lit.index()] = match gate {
                    Gate::All(operands) => self.all(operands.iter().map(|it| self.at(step, *it)).collect()),
                    Gate::Ite(operands) => self.ite(operands.map(|it| self.at(step, it))),
                };
            }
        }
    }

    fn ite(&mut self, [condition, then, otherwise]: [Lit; 3]) -> Lit {
        match (then, otherwise) {
            _ if condition == Lit::TRUE || then == otherwise => then,
            _ if condition == Lit::FALSE => otherwise,
            (Lit::FALSE, _) => self.all(vec![!condition, otherwise]),
            (Lit::TRUE, _) => !self.all(vec![!condition, !otherwise]),
            (_, Lit::FALSE) => self.all(vec![condition, then]),
            (_, Lit::TRUE) => !self.all(vec![condition, !then]),
            _ => *self.gates.entry(Gate::Ite([condition, then, otherwise])).or_insert_with(|| {
                let result = self.sat.variables(1)[0];
                for (other_case, value) in [(!condition, then), (condition, otherwise)] {
                    self.sat.require([other_case, !value, result]);
                    self.sat.require([other_case, value, !result]);
                }
                result
            }),
        }
    }
}

impl Run for Clauses {
    type Value = Lit;

    fn at(&self, step: usize, lit: Lit) -> Lit {
        self.run[step][lit.index()].negated_if(lit.is_negated())
    }

    fn all(&mut self, mut factors: Vec<Lit>) -> Lit {
        factors.retain(|factor| *factor != Lit::TRUE);
        factors.sort_unstable();
        factors.dedup();
        match factors[..] {
            [] => Lit::TRUE,
            [only] => only,
            [Lit::FALSE, ..] => Lit::FALSE,
            _ if factors.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => *self.gates.entry(Gate::All(factors.clone())).or_insert_with(|| {
                let result = self.sat.variables(1)[0];
                factors.iter().for_each(|factor| self.sat.require([!result, *factor]));
                self.sat.require(factors.iter().map(|factor| !*factor).chain([result]));
                result
            }),
        }
    }
}
