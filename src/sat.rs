//! SAT over the literals of an and-inverter graph, within the budget: CaDiCaL, and a small solver for IC3's questions.

mod local;
mod logic;
mod order;

use bitvec::vec::BitVec;
pub use local::{ClauseId, EVERY_FRAME, Frame, LocalSat};
pub use logic::Logic;

use crate::circuit::{Circuit, Lit, Node};
use crate::run::{self, Budget};

/// The solver is stopped after this many of its calls back, so that its work can be accounted for. A long search gets
/// longer slices, since each interruption disturbs its heuristics.
const TICKS_PER_SLICE: u64 = 1 << 9;
/// In the units of [`run::spend`].
const WORK_PER_TICK: u64 = 1 << 11;
const WORK_PER_CLAUSE: u64 = 8;

struct Meter {
    budget: Budget,
    ticks: u64,
    slice: u64,
}

impl cadical::Callbacks for Meter {
    fn started(&mut self) {
        self.ticks = 0;
    }

    fn terminate(&mut self) -> bool {
        self.ticks += 1;
        self.ticks > self.slice || self.budget.interruption().is_some()
    }
}

/// A gate reaches the solver when a clause first mentions it. Inputs and latches are free variables.
pub struct Sat {
    pub gates: Circuit,
    /// The work so far, the same on every machine.
    pub work: u64,
    solver: cadical::Solver<Meter>,
    /// The solver's variable for each node, or 0.
    numbers: Vec<i32>,
    count: i32,
}

impl Sat {
    /// For many small questions, with new clauses between them.
    pub fn new(gates: Circuit) -> Sat {
        Sat::configured("plain", gates)
    }

    /// For one large question.
    pub fn with_preprocessing() -> Sat {
        Sat::configured("default", Circuit::default())
    }

    fn configured(configuration: &str, gates: Circuit) -> Sat {
        let mut solver = cadical::Solver::with_config(configuration).expect("the configuration exists");
        solver.set_callbacks(Some(Meter { budget: Budget::current(), ticks: 0, slice: TICKS_PER_SLICE }));
        solver.add_clause([1]);
        Sat { gates, work: 0, solver, numbers: vec![1], count: 1 }
    }

    pub fn variables(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.gates.latch(false)).collect()
    }

    /// The solver tries true first, and false is the better guess: so its variables are the negated nodes.
    fn number(&self, lit: Lit) -> i32 {
        let number = self.numbers.get(lit.index()).copied().unwrap_or(0);
        if lit.is_negated() { number } else { -number }
    }

    fn encode(&mut self, root: Lit) -> i32 {
        if self.number(root) != 0 {
            return self.number(root);
        }
        self.numbers.resize(self.gates.nodes().len(), 0);
        let mut stack = vec![root.positive()];
        while let Some(&lit) = stack.last() {
            match self.gates.node(lit) {
                _ if self.number(lit) != 0 => _ = stack.pop(),
                Node::And(a, b) if self.number(a) == 0 || self.number(b) == 0 => {
                    stack.extend([a.positive(), b.positive()]);
                }
                node => {
                    self.count += 1;
                    self.numbers[lit.index()] = self.count;
                    if let Node::And(a, b) = node {
                        // Being stopped must not leave a gate with only some of its clauses.
                        let [gate, a, b] = [lit, a, b].map(|lit| self.number(lit));
                        self.solver.add_clause([-gate, a]);
                        self.solver.add_clause([-gate, b]);
                        self.solver.add_clause([gate, -a, -b]);
                        self.spend(3 * WORK_PER_CLAUSE);
                    }
                }
            }
        }
        self.number(root)
    }

    /// Adds a clause.
    pub fn require(&mut self, any: impl IntoIterator<Item = Lit> + Clone) {
        if any.clone().into_iter().all(|lit| lit != Lit::TRUE) {
            let clause: Vec<i32> = any.into_iter().map(|lit| self.encode(lit)).collect();
            self.solver.add_clause(clause);
            self.spend(WORK_PER_CLAUSE);
        }
    }

    pub fn require_exactly_one(&mut self, lits: &[Lit]) {
        self.require(lits.iter().copied());
        for (index, &a) in lits.iter().enumerate() {
            lits[..index].iter().for_each(|&b| self.require([!a, !b]));
        }
    }

    fn spend(&mut self, work: u64) {
        self.work += work;
        run::spend(work);
    }

    /// Searches for one slice of work; `None` if that did not decide.
    pub fn advance(&mut self, assumed: &[Lit]) -> Option<bool> {
        // With an assumption, the solver keeps to its last model and does not first try a few trivial ones.
        let assumed: Vec<i32> = assumed.iter().chain([&Lit::TRUE]).map(|lit| self.encode(*lit)).collect();
        let result = self.solver.solve_with(assumed);
        let ticks = self.solver.get_callbacks().map_or(0, |meter| {
            meter.slice = if result.is_some() { TICKS_PER_SLICE } else { meter.slice + meter.slice / 4 };
            meter.ticks
        });
        self.spend(ticks * WORK_PER_TICK + self.count as u64);
        run::check();
        result
    }

    pub fn solve(&mut self, assumed: &[Lit]) -> bool {
        loop {
            if let Some(result) = self.advance(assumed) {
                return result;
            }
        }
    }

    /// The value in the model just found. Variables that no clause mentions are false.
    pub fn value(&self, lit: Lit) -> bool {
        let positive = match (self.number(lit.positive()), self.gates.node(lit)) {
            (0, Node::And(a, b)) => self.value(a) && self.value(b),
            (0, _) => false,
            (number, _) => self.solver.value(-number) == Some(false),
        };
        positive != lit.is_negated()
    }

    pub fn values(&self, lits: &[Lit]) -> BitVec {
        lits.iter().map(|lit| self.value(*lit)).collect()
    }
}
