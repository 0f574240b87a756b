//! Formulas as conditions on the runs of a circuit.
//!
//! A subformula becomes a *tester* (Kesten, Pnueli and Raviv): a literal that may be true only where the subformula is,
//! and is true there on some fair run. `U` and `R` guess their own future on an extra input. `X` guesses nothing:
//! its tester answers late, and its siblings are delayed to match.

use std::collections::BTreeMap;

use super::cases::either;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, distinct};
use crate::ltl::{Formula, Op, Signal};

/// Asks for a run on which `G always ∧ FG finally ∧ ⋀ GF often`.
#[derive(Clone, Default)]
pub struct Query {
    pub always: Vec<Lit>,
    pub finally: Vec<Lit>,
    pub often: Vec<Lit>,
}

impl Query {
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.always.iter().chain(&self.finally).chain(&self.often).copied()
    }
}

/// The system with the testers of all violations.
pub struct Product {
    /// Its outputs are those of the system that the formulas mention.
    pub circuit: Circuit,
    /// One for each violation.
    pub queries: Vec<Query>,
    /// Inputs with this index or a higher one are guesses.
    pub signals: usize,
}

/// `violations` must be in negation normal form.
pub fn product(system: &Circuit, assumption: &Formula, violations: &[Formula]) -> Product {
    let mentioned = distinct(violations.iter().chain([assumption]).flat_map(Formula::signals));
    let ports = system.inputs().chain(system.outputs.iter().copied()).map(|(signal, _)| signal);
    let signals = ports.chain(mentioned.iter().copied()).max().map_or(0, |last| last.index() + 1);
    let mut tableau = Tableau { written: system.outputs.iter().copied().collect(), signals, ..Tableau::default() };
    tableau.circuit = system.clone();
    tableau.circuit.outputs = mentioned.iter().filter_map(|s| Some((*s, *tableau.written.get(s)?))).collect();
    let assumed = tableau.query(&assumption.negation_normal_form(), Query::default());
    let queries = violations.iter().map(|violation| tableau.query(violation, assumed.clone())).collect();
    Product { circuit: tableau.circuit, queries, signals }.shrunk()
}

impl Product {
    /// Merges latches that are built alike, such as a delay line of the system with that of a tester.
    fn shrunk(mut self) -> Product {
        let (ports, lits) = (self.circuit.outputs.len(), distinct(self.queries.iter().flat_map(Query::lits)));
        self.circuit.outputs.extend((self.signals as u32..).map(Signal).zip(lits.iter().copied()));
        self.circuit = self.circuit.shrunk();
        let image: Map<Lit, Lit> = lits.into_iter().zip(self.circuit.outputs.drain(ports..).map(|o| o.1)).collect();
        for Query { always, finally, often } in &mut self.queries {
            for lits in [always, finally, often] {
                *lits = distinct(lits.iter().map(|lit| image[lit]).filter(|lit| *lit != Lit::TRUE));
            }
        }
        self
    }
}

/// At step `t + lag`, `lit` speaks of step `t`. Before step `lag` it means nothing.
#[derive(Clone, Copy)]
struct Tester {
    lit: Lit,
    lag: u64,
}

#[derive(Default)]
struct Tableau {
    circuit: Circuit,
    written: Map<Signal, Lit>,
    signals: usize,
    guesses: Map<Formula, Signal>,
    /// The query being built, and what has been added to it.
    query: Query,
    testers: Map<Formula, Tester>,
    limits: Map<(Formula, u64), Lit>,
}

fn eventually(f: &Formula) -> Option<&Formula> {
    if let Op::Until(a, b) = f.op() { (a.as_const() == Some(true)).then_some(b) } else { None }
}

fn always(f: &Formula) -> Option<&Formula> {
    if let Op::Release(a, b) = f.op() { (a.as_const() == Some(false)).then_some(b) } else { None }
}

fn conjuncts(f: &Formula) -> &[Formula] {
    if let Op::And(parts) = f.op() { parts } else { std::slice::from_ref(f) }
}

impl Tableau {
    fn query(&mut self, f: &Formula, base: Query) -> Query {
        (self.query, self.testers, self.limits) = (base, Map::default(), Map::default());
        self.require(f, 0);
        std::mem::take(&mut self.query)
    }

    /// Keeps only the runs on which `f` holds at `step`.
    fn require(&mut self, f: &Formula, step: u64) {
        match (f.op(), always(f), eventually(f)) {
            (Op::And(parts), ..) => parts.iter().for_each(|part| self.require(part, step)),
            (Op::Next(steps, a), ..) => self.require(a, step + u64::from(*steps)),
            (_, Some(kept), _) => conjuncts(kept).iter().for_each(|part| self.require_always(part, step)),
            (_, _, Some(goal)) => {
                // F (a ∧ G b) implies FG b, which narrows the search for cycles, and for F G b is all there is to say.
                for kept in conjuncts(goal).iter().filter_map(always) {
                    let lit = self.tester(kept).lit;
                    self.query.finally.push(lit);
                }
                if always(goal).is_none() {
                    let limit = self.limit(f, step);
                    self.query.finally.push(limit);
                }
            }
            _ if matches!(f.op(), Op::Until(..) | Op::Release(..)) || f.horizon() == Some(0) => {
                let Tester { lit, lag } = self.tester(f);
                let now = self.circuit.at_step(step + lag);
                self.query.always.push(self.circuit.or(!now, lit));
            }
            _ => {
                let limit = self.limit(f, step);
                self.query.finally.push(limit);
            }
        }
    }

    /// Keeps only the runs on which `f` holds from `step` on.
    fn require_always(&mut self, f: &Formula, step: u64) {
        let Tester { lit, lag } = self.tester(eventually(f).unwrap_or(f));
        if eventually(f).is_some() {
            self.query.often.push(lit);
        } else {
            let begun = self.circuit.since_step(step + lag);
            self.query.always.push(self.circuit.or(!begun, lit));
        }
    }

    /// A literal that settles on every run: on true only if `f` holds at `step`, and then it does on some fair run.
    /// `F` and `G` take one deterministic latch each, so any number of them costs no fairness constraint.
    fn limit(&mut self, f: &Formula, step: u64) -> Lit {
        if let Some(lit) = self.limits.get(&(f.clone(), step)) {
            return *lit;
        }
        let lit = match (f.op(), always(f).or(eventually(f))) {
            (Op::And(parts) | Op::Or(parts), _) if f.horizon() != Some(0) => {
                let is_or = matches!(f.op(), Op::Or(_));
                let (now, later): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(|part| part.horizon() == Some(0));
                let now = (!now.is_empty()).then(|| if is_or { Formula::any(now) } else { Formula::all(now) });
                let lits: Vec<Lit> = now.iter().chain(&later).map(|part| self.limit(part, step)).collect();
                self.junction(is_or, lits)
            }
            (Op::Xor(a, b), _) if f.horizon().is_none() => self.limit(&either(a, b), step),
            (Op::Xor(a, b), _) if f.horizon() != Some(0) => {
                let (a, b) = (self.limit(a, step), self.limit(b, step));
                self.circuit.xor(a, b)
            }
            (Op::Next(steps, a), _) => self.limit(a, step + u64::from(*steps)),
            (_, Some(operand)) if always(operand).or(eventually(operand)).is_none() || eventually(f).is_some() => {
                let (Tester { lit, lag }, negate) = (self.tester(operand), always(f).is_some());
                let begun = self.circuit.since_step(step + lag);
                let decided = self.circuit.and(begun, lit.negated_if(negate));
                self.circuit.earlier(decided).negated_if(negate)
            }
            _ => {
                let Tester { lit, lag } = self.tester(f);
                let now = self.circuit.at_step(step + lag);
                let seen = self.circuit.and(now, lit);
                self.circuit.earlier(seen)
            }
        };
        self.limits.insert((f.clone(), step), lit);
        lit
    }

    /// For a formula with a horizon the tester is exact, so it may be negated.
    fn tester(&mut self, f: &Formula) -> Tester {
        if let Some(tester) = self.testers.get(f) {
            return *tester;
        }
        let (lit, lag) = match f.op() {
            Op::Const(value) => (Lit::constant(*value), 0),
            Op::Atom(signal) => (self.written.get(signal).copied().unwrap_or_else(|| self.circuit.input(*signal)), 0),
            Op::Not(atom) => (!self.tester(atom).lit, 0),
            Op::And(parts) | Op::Or(parts) => self.junction_tester(matches!(f.op(), Op::Or(_)), parts),
            Op::Xor(a, b) if f.horizon().is_none() => return self.tester(&either(a, b)),
            Op::Xor(a, b) => {
                let (a, b, lag) = self.aligned(a, b);
                (self.circuit.xor(a, b), lag)
            }
            Op::Next(steps, a) => {
                let Tester { lit, lag } = self.tester(a);
                (lit, lag + u64::from(*steps))
            }
            Op::Until(a, b) | Op::Release(a, b) => self.fixpoint_tester(f, a, b),
        };
        self.testers.insert(f.clone(), Tester { lit, lag });
        Tester { lit, lag }
    }

    fn junction(&mut self, is_or: bool, lits: Vec<Lit>) -> Lit {
        if is_or { self.circuit.any(lits) } else { self.circuit.all(lits) }
    }

    /// Joins the operands as they become known, so that one delay line serves them all.
    fn junction_tester(&mut self, is_or: bool, parts: &[Formula]) -> (Lit, u64) {
        let mut by_lag: BTreeMap<u64, Vec<Lit>> = BTreeMap::new();
        for part in parts {
            let Tester { lit, lag } = self.tester(part);
            by_lag.entry(lag).or_default().push(lit);
        }
        let mut joined = None;
        for (lag, mut lits) in by_lag {
            lits.extend(joined.map(|(lit, known)| self.late(lit, lag - known)));
            joined = Some((self.junction(is_or, lits), lag));
        }
        joined.expect("a junction has operands")
    }

    /// `a U b = b ∨ (a ∧ X (a U b))` and `a R b = b ∧ (a ∨ X (a R b))`, where the `X` is a guess that binds the next step.
    fn fixpoint_tester(&mut self, f: &Formula, a: &Formula, b: &Formula) -> (Lit, u64) {
        let fresh = Signal((self.signals + self.guesses.len()) as u32);
        let guess = self.circuit.input(*self.guesses.entry(f.clone()).or_insert(fresh));
        let owed = self.circuit.delayed(guess, 1);
        let (lit, lag, awaited) = if let Some(recurring) = always(f).and_then(eventually) {
            (guess, 0, self.tester(recurring).lit)
        } else {
            let ((a, b, lag), is_until) = (self.aligned(a, b), matches!(f.op(), Op::Until(..)));
            let postponed = self.junction(!is_until, vec![a, guess]);
            (self.junction(is_until, vec![b, postponed]), lag, if is_until { b } else { Lit::TRUE })
        };
        self.query.always.push(self.circuit.or(!owed, lit));
        self.query.often.push(self.circuit.or(!owed, awaited));
        (lit, lag)
    }

    /// The testers of both formulas at one lag.
    fn aligned(&mut self, a: &Formula, b: &Formula) -> (Lit, Lit, u64) {
        let (a, b) = (self.tester(a), self.tester(b));
        let lag = a.lag.max(b.lag);
        (self.late(a.lit, lag - a.lag), self.late(b.lit, lag - b.lag), lag)
    }

    /// A literal and its negation share their delay line; the first steps differ, but they mean nothing.
    fn late(&mut self, lit: Lit, steps: u64) -> Lit {
        self.circuit.delayed(lit.positive(), steps as usize).negated_if(lit.is_negated())
    }
}
