//! Formulas as conditions on the runs of a circuit.
//!
//! A subformula becomes a *tester* (Kesten, Pnueli and Raviv): a literal that may be true only where the subformula is,
//! and is true there on some fair run. `U` and `R` guess their own future on an extra input. `X` guesses nothing:
//! its tester answers late, and its siblings are delayed to match.

use std::collections::BTreeMap;

use super::cases::either;
use super::product::{Product, Query};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, distinct};
use crate::ltl::{Formula, Op, Signal};

/// See [`Tableau::is_near`].
const NEAR: u32 = 2;

/// Asks, for each of `violations`, for a run that meets it and `assumption`. They must be in negation normal form.
pub fn product(system: &Circuit, assumption: &Formula, violations: &[Formula]) -> Product {
    let whole = Formula::all(violations.iter().chain([assumption]).filter(|f| f.as_const().is_none()).cloned());
    let mentioned = whole.signals();
    let ports = system.inputs().chain(system.outputs.iter().copied()).map(|(signal, _)| signal);
    let signals = ports.chain(mentioned.iter().copied()).max().map_or(0, |last| last.index() + 1);
    let mut tableau = Tableau { written: system.outputs.iter().copied().collect(), signals, ..Tableau::default() };
    tableau.circuit = system.clone();
    tableau.opened_from = if has_few_signals(&whole, mentioned.len()) { system.nodes().len() } else { usize::MAX };
    tableau.circuit.outputs = mentioned.iter().filter_map(|s| Some((*s, *tableau.written.get(s)?))).collect();
    let assumed = tableau.query(&assumption.negation_normal_form(), Query::default());
    let queries = violations.iter().map(|violation| tableau.query(violation, assumed.clone())).collect();
    Product::new(tableau.circuit, queries, signals)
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
    guesses: Map<(Formula, bool), Signal>,
    /// A gate with this index or a higher one is delayed by delaying its operands.
    opened_from: usize,
    delayed: Map<(Lit, u64), Lit>,
    /// For each node, a value that it has on every run for so many steps from the first.
    starts: Vec<(bool, u64)>,
    /// The query being built, and what has been added to it.
    query: Query,
    testers: Map<Formula, Tester>,
    limits: Map<(Formula, u64), Lit>,
}

/// Whether fewer latches are needed to delay each signal than to delay each operand that is known early.
fn has_few_signals(formula: &Formula, signals: usize) -> bool {
    let is_staggered = |f: &&Formula| distinct(f.op().operands().filter_map(Formula::horizon)).len() > 1;
    signals < formula.subformulas().into_iter().filter(is_staggered).count()
}

/// `excuse ∨ X[delay] (a U b)`, or the same with `R`, where all three look only a bounded way ahead.
struct Response<'a> {
    excuse: Formula,
    delay: u64,
    is_until: bool,
    a: &'a Formula,
    b: &'a Formula,
}

impl Response<'_> {
    fn of(f: &Formula) -> Option<Response<'_>> {
        let Op::Or(options) = f.op() else { return None };
        let (excuses, unbounded): (Vec<&Formula>, Vec<&Formula>) =
            options.iter().partition(|it| it.horizon().is_some());
        let [later] = unbounded[..] else { return None };
        let (delay, body) = if let Op::Next(steps, body) = later.op() { (u64::from(*steps), body) } else { (0, later) };
        let (Op::Until(a, b) | Op::Release(a, b)) = body.op() else { return None };
        let excuse = Formula::any(excuses.into_iter().cloned());
        let is_until = matches!(body.op(), Op::Until(..));
        a.horizon().and(b.horizon()).map(|_| Response { excuse, delay, is_until, a, b })
    }
}

/// Conjuncts of `f`. One that looks a bounded way ahead is taken apart further, so that a run is dropped at the step
/// that breaks it, and not when the whole window has passed.
fn rules(f: &Formula) -> Vec<Formula> {
    let split = |part: &Formula| match part.horizon() {
        Some(1..) => part.conjuncts(),
        _ => vec![part.clone()],
    };
    f.junction_operands(true).iter().flat_map(split).collect()
}

impl Tableau {
    fn query(&mut self, f: &Formula, base: Query) -> Query {
        (self.query, self.testers, self.limits) = (base, Map::default(), Map::default());
        self.require(f, 0);
        std::mem::take(&mut self.query)
    }

    /// Keeps only the runs on which `f` holds at `step`.
    fn require(&mut self, f: &Formula, step: u64) {
        match (f.op(), f.as_always(), f.as_eventually()) {
            (Op::And(parts), ..) => parts.iter().for_each(|part| self.require(part, step)),
            (Op::Next(steps, a), ..) => self.require(a, step + u64::from(*steps)),
            (_, Some(kept), _) => rules(kept).iter().for_each(|rule| self.require_always(rule, step)),
            (_, _, Some(goal)) => {
                // F (a ∧ G b) implies FG b, which narrows the search for cycles, and for F G b is all there is to say.
                for kept in goal.junction_operands(true).iter().filter_map(Formula::as_always) {
                    let lit = self.tester(kept).lit;
                    self.query.finally.push(lit);
                }
                if goal.as_always().is_none() {
                    let limit = self.limit(f, step);
                    self.query.finally.push(limit);
                }
            }
            (Op::Release(a, b), ..) => {
                let fails = self.decides(f, a, b, step);
                self.query.always.push(!fails);
            }
            _ if Tableau::is_near(f) => {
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
        if let Some(response) = Response::of(f) {
            return self.require_response(&response, step);
        }
        let Tester { lit, lag } = self.tester(f.as_eventually().unwrap_or(f));
        if f.as_eventually().is_some() {
            self.query.often.push(lit);
        } else {
            let begun = self.begun(step + lag, !lit);
            self.query.always.push(self.circuit.or(!begun, lit));
        }
    }

    /// One latch tells that the response is still owed. A guess could also say so without a cause, and the search for
    /// fair runs would have to follow each such debt until it is paid.
    fn require_response(&mut self, response: &Response, step: u64) {
        let Response { excuse, delay, is_until, a, b } = response;
        let excuse = self.tester(excuse);
        let (a, b, lag) = self.aligned(a, b);
        let cause_lag = excuse.lag.max(lag + delay);
        let [a, b] = [a, b].map(|lit| self.late(lit, cause_lag - lag - delay));
        let begun = self.begun(step + excuse.lag, !excuse.lit);
        let cause = self.circuit.and(begun, !excuse.lit);
        let cause = self.circuit.delayed(cause, (cause_lag - excuse.lag) as usize);

        let owed = self.circuit.latch(false);
        let is_due = self.circuit.or(owed, cause);
        let stays_owed = self.circuit.and(is_due, if *is_until { !b } else { !a });
        self.circuit.set_next(owed, stays_owed);
        if *is_until {
            self.query.always.push(self.circuit.or(!stays_owed, a));
            self.query.often.push(!stays_owed);
        } else {
            self.query.always.push(self.circuit.or(!is_due, b));
        }
    }

    /// A literal that settles on every run: on true only if `f` holds at `step`, and then it does on some fair run.
    /// `U` and `R` take deterministic latches, so any number of them costs no fairness constraint.
    fn limit(&mut self, f: &Formula, step: u64) -> Lit {
        if let Some(lit) = self.limits.get(&(f.clone(), step)) {
            return *lit;
        }
        let inner = f.as_always().and_then(Formula::as_eventually).or(f.as_eventually().and_then(Formula::as_always));
        let lit = match (f.op(), inner) {
            (Op::And(parts) | Op::Or(parts), _) if !Tableau::is_near(f) => {
                let is_or = matches!(f.op(), Op::Or(_));
                let (near, far): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(Tableau::is_near);
                let near = (!near.is_empty()).then(|| Formula::join(!is_or, near));
                let lits: Vec<Lit> = near.iter().chain(&far).map(|part| self.limit(part, step)).collect();
                self.junction(is_or, lits)
            }
            (Op::Xor(a, b), _) if f.horizon().is_none() => self.limit(&either(a, b), step),
            (Op::Xor(a, b), _) if !Tableau::is_near(f) => {
                let (a, b) = (self.limit(a, step), self.limit(b, step));
                self.circuit.xor(a, b)
            }
            (Op::Next(steps, a), _) => self.limit(a, step + u64::from(*steps)),
            (_, Some(inner)) => self.claim(f, inner),
            (Op::Until(a, b) | Op::Release(a, b), _) => {
                let decides = self.decides(f, a, b, step);
                self.circuit.earlier(decides).negated_if(matches!(f.op(), Op::Release(..)))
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

    /// For `a U b`, whether `b` has held with `a` until then. For `a R b`, whether `b` has failed before `a` held.
    fn decides(&mut self, f: &Formula, a: &Formula, b: &Formula, step: u64) -> Lit {
        let ((a, b, lag), negate) = (self.aligned(a, b), matches!(f.op(), Op::Release(..)));
        let (ends, meets) = (!a.negated_if(negate), b.negated_if(negate));
        let begun = self.begun(step + lag, ends);
        let ends = self.circuit.and(begun, ends);
        let has_ended = self.circuit.earlier(ends);
        let begun = self.begun(step + lag, meets);
        self.circuit.all([begun, meets, !has_ended])
    }

    /// What keeps `event` from counting before `step`. That takes no counter if a delay line holds it low until then.
    fn begun(&mut self, step: u64, event: Lit) -> Lit {
        if step > 0 && self.low_at_first(event) < step { self.circuit.since_step(step) } else { Lit::TRUE }
    }

    /// For how many steps, at least, `lit` is false on every run.
    fn low_at_first(&mut self, lit: Lit) -> u64 {
        let low = |starts: &[(bool, u64)], lit: Lit| {
            let (value, steps) = starts[lit.index()];
            if value == lit.is_negated() { steps } else { 0 }
        };
        let known = self.starts.len();
        let mut fresh: Vec<_> = self.circuit.nodes().rev().take_while(|(lit, _)| lit.index() >= known).collect();
        while let Some((this, node)) = fresh.pop() {
            let low = |lit: Lit| low(&self.starts, lit);
            self.starts.push(match node {
                Node::False => (false, u64::MAX),
                Node::Input(_) => (false, 0),
                Node::Latch { next, reset } if next.index() < this.index() => {
                    (reset, low(next.negated_if(reset)).saturating_add(1))
                }
                Node::Latch { reset, .. } => (reset, 1),
                Node::And(a, b) if low(a).max(low(b)) > 0 => (false, low(a).max(low(b))),
                Node::And(a, b) => (true, low(!a).min(low(!b))),
            });
        }
        low(&self.starts, lit)
    }

    /// The limit of `f`, which is `GF inner` or `FG inner`: it is claimed by a guess, and then owed.
    fn claim(&mut self, f: &Formula, inner: &Formula) -> Lit {
        let (guess, lit) = (self.guess(f, true), self.tester(inner).lit);
        let claimed = self.circuit.earlier(guess);
        let owed = self.circuit.or(!claimed, lit);
        if f.as_always().is_some() { &mut self.query.often } else { &mut self.query.finally }.push(owed);
        claimed
    }

    fn guess(&mut self, f: &Formula, for_limit: bool) -> Lit {
        let fresh = Signal((self.signals + self.guesses.len()) as u32);
        self.circuit.input(*self.guesses.entry((f.clone(), for_limit)).or_insert(fresh))
    }

    /// Whether `f` looks so few steps ahead that delaying its operands is cheaper than holding each in a latch.
    fn is_near(f: &Formula) -> bool {
        f.horizon().is_some_and(|horizon| horizon <= NEAR)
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

    /// `a U b = b ∨ (a ∧ X (a U b))` and `a R b = b ∧ (a ∨ X (a R b))`,
    /// where the `X` is a guess that binds the next step.
    fn fixpoint_tester(&mut self, f: &Formula, a: &Formula, b: &Formula) -> (Lit, u64) {
        let guess = self.guess(f, false);
        let owed = self.circuit.delayed(guess, 1);
        let (lit, lag, awaited) = if let Some(recurring) = f.as_always().and_then(Formula::as_eventually) {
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
        let key = (lit.positive(), steps);
        let late = match (self.delayed.get(&key), self.circuit.node(lit)) {
            (Some(late), _) => *late,
            (None, Node::And(a, b)) if steps > 0 && lit.index() >= self.opened_from => {
                let (a, b) = (self.late(a, steps), self.late(b, steps));
                self.circuit.and(a, b)
            }
            _ => self.circuit.delayed(key.0, steps as usize),
        };
        self.delayed.insert(key, late);
        late.negated_if(lit.is_negated())
    }
}
