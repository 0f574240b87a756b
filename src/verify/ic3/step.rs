//! IC3's questions about one step: whether a cube has a predecessor, and what else has the same successors.

use crate::circuit::{Circuit, Lit, Node};
use crate::ltl::Signal;
use crate::run;
use crate::sat::{EVERY_FRAME, Frame, LocalSat};
use crate::verify::cone::Cone;

pub struct Step {
    pub sat: LocalSat,
    /// What every step must meet.
    conditions: Vec<Lit>,
    /// By node: the last widening that reached it, and about how many latches its value then rested on.
    costs: Vec<(u64, u32)>,
    /// By node: the last widening that kept its value.
    kept: Vec<u64>,
    widenings: u64,
}

/// States that all take the same step on these inputs.
pub struct Predecessors {
    pub latches: Vec<Lit>,
    pub high_inputs: Vec<Signal>,
}

impl Step {
    pub fn new(circuit: Circuit, cone: &Cone) -> Step {
        let mut sat = LocalSat::new(circuit);
        cone.shared.iter().for_each(|lit| sat.require(&[*lit]));
        cone.clauses.iter().for_each(|clause| _ = sat.add(clause, EVERY_FRAME));
        Step { sat, conditions: cone.shared.clone(), costs: Vec::new(), kept: Vec::new(), widenings: 0 }
    }

    /// What a literal of a cube will be.
    pub fn next(&self, lit: Lit) -> Lit {
        let Node::Latch { next, .. } = self.sat.gates.node(lit) else { unreachable!("a cube has only latches") };
        next.negated_if(lit.is_negated())
    }

    fn holds_at_reset(&self, lit: Lit) -> bool {
        matches!(self.sat.gates.node(lit), Node::Latch { reset, .. } if reset != lit.is_negated())
    }

    pub fn has_reset(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|lit| self.holds_at_reset(*lit))
    }

    /// If no step leads from `frame` into `cube` from outside: some of its literals of which the same is true.
    /// Neither `cube` nor the result has the initial state.
    pub fn blocks(&mut self, frame: Frame, cube: &[Lit]) -> Option<Vec<Lit>> {
        let later: Vec<Lit> = cube.iter().map(|lit| self.next(*lit)).collect();
        let outside: Vec<Lit> = cube.iter().map(|lit| !*lit).collect();
        if self.sat.solve(frame, &later, &outside) {
            return None;
        }
        let mut core: Vec<Lit> = cube.iter().copied().filter(|lit| self.sat.is_in_core(self.next(*lit))).collect();
        if self.has_reset(&core) {
            core.extend(cube.iter().find(|lit| !self.holds_at_reset(**lit)));
        }
        Some(core)
    }

    /// Widens the model just found to the states in which its inputs meet the conditions and make `targets` true.
    pub fn widened(&mut self, targets: impl IntoIterator<Item = Lit>) -> Predecessors {
        self.widenings += 1;
        self.costs.resize(self.sat.gates.nodes().len(), (0, 0));
        self.kept.resize(self.costs.len(), 0);
        let mut found = Predecessors { latches: Vec::new(), high_inputs: Vec::new() };
        let mut stack: Vec<Lit> = self.conditions.iter().copied().chain(targets).collect();
        let mut visits = 0;
        while let Some(lit) = stack.pop() {
            if std::mem::replace(&mut self.kept[lit.index()], self.widenings) == self.widenings {
                continue;
            }
            visits += 1;
            let lit = lit.positive();
            match self.sat.gates.node(lit) {
                Node::False => {}
                Node::Input(signal) => found.high_inputs.extend(self.is_true(lit).then_some(signal)),
                Node::Latch { .. } => found.latches.push(lit.negated_if(!self.is_true(lit))),
                Node::And(a, b) => match (self.is_true(a), self.is_true(b)) {
                    (true, true) => stack.extend([a, b]),
                    (false, true) => stack.push(a),
                    (true, false) => stack.push(b),
                    (false, false) => stack.push(if self.cost(b) < self.cost(a) { b } else { a }),
                },
            }
        }
        run::spend(visits);
        found
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.sat.value(lit).expect("the model covers the cone of the question")
    }

    fn cost(&mut self, lit: Lit) -> u32 {
        if self.kept[lit.index()] == self.widenings {
            return 0;
        }
        if self.costs[lit.index()].0 != self.widenings {
            let cost = match self.sat.gates.node(lit) {
                Node::False | Node::Input(_) => 0,
                Node::Latch { .. } => 1,
                Node::And(a, b) => match (self.is_true(a), self.is_true(b)) {
                    (true, true) => self.cost(a).saturating_add(self.cost(b)),
                    (false, true) => self.cost(a),
                    (true, false) => self.cost(b),
                    (false, false) => self.cost(a).min(self.cost(b)),
                },
            };
            self.costs[lit.index()] = (self.widenings, cost);
        }
        self.costs[lit.index()].1
    }
}
