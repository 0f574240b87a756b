//! A solver for very many small questions about one step of a circuit, as IC3 asks them.
//!
//! It is MiniSat's search with two additions that no general solver offers. It decides only the *domain* of a question,
//! which is the cone of its literals (Su et al., GipSAT). And each clause has a *frame*: it counts only in questions
//! about that frame or an earlier one, so one solver serves all frames of IC3.
//!
//! "Unsatisfiable" is always right. A model covers the domain and falsifies no clause, but a clause of [`LocalSat::add`]
//! that reaches outside the domain may be left open.

use super::order::Order;
use crate::circuit::{Circuit, Lit, Node};
use crate::run;

/// Frame 0 is the initial state.
pub type Frame = u32;
/// The frame of what always holds.
pub const EVERY_FRAME: Frame = Frame::MAX;
/// The frame of a question's own clause, and of what was learnt from it.
const THIS_QUESTION: Frame = 0;

const NO_REASON: u32 = u32::MAX;
/// Conflicts before the first restart.
const PATIENCE: u64 = 100;
/// The fewest learnt clauses that are worth sorting out.
const FEW_LEARNT: usize = 2_000;
/// Watches and nodes visited for one unit of [`run::spend`].
const VISITS_PER_WORK: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseId(u32);

#[derive(Default)]
struct Clause {
    /// The first two are watched.
    lits: Vec<Lit>,
    frame: Frame,
    /// The last conflict that it took part in.
    used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause.
    blocker: Lit,
    clause: u32,
    /// Whether the clause is the blocker and the watched literal, for good.
    is_binary: bool,
}

#[derive(Clone, Copy, Default)]
struct Variable {
    level: u32,
    reason: u32,
    phase: bool,
    is_seen: bool,
    is_gate: bool,
    is_encoded: bool,
    is_in_core: bool,
}

/// Its variables are the nodes of a circuit. Inputs and latches are free.
#[derive(Default)]
pub struct LocalSat {
    pub gates: Circuit,
    clauses: Vec<Clause>,
    vacant: Vec<u32>,
    /// No value outlasts a question, as frames differ. So these are asserted each time, at level 0.
    units: Vec<u32>,
    learnt: Vec<u32>,
    temporary: Vec<u32>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// By literal: 1 if true, -1 if false.
    values: Vec<i8>,
    variables: Vec<Variable>,
    /// By variable: the last question that had it in its domain.
    stamps: Vec<u64>,
    question: u64,
    frame: Frame,
    /// It begins with the `lasting` variables, which every question has.
    domain: Vec<Lit>,
    lasting: usize,
    trail: Vec<Lit>,
    /// Where each level above 0 begins.
    levels: Vec<usize>,
    propagated: usize,
    order: Order,
    is_ordered: bool,
    core: Vec<Lit>,
    conflicts: u64,
    visits: u64,
    stack: Vec<Lit>,
}

fn code(lit: Lit) -> usize {
    2 * lit.index() + usize::from(lit.is_negated())
}

impl LocalSat {
    pub fn new(gates: Circuit) -> LocalSat {
        let mut sat = LocalSat { gates, ..LocalSat::default() };
        sat.require(&[Lit::TRUE]);
        sat
    }

    /// Adds a clause that every model meets.
    pub fn require(&mut self, clause: &[Lit]) {
        self.forget_question();
        self.extend_domain(clause, u64::MAX);
        self.lasting = self.domain.len();
        self.add(clause, EVERY_FRAME);
    }

    /// Adds a clause to the frames up to `frame`, which is not 0. The clause must not be empty.
    pub fn add(&mut self, clause: &[Lit], frame: Frame) -> ClauseId {
        self.grow();
        let mut lits = clause.to_vec();
        lits.sort_unstable();
        lits.dedup();
        ClauseId(self.attach(lits, frame, false))
    }

    /// Moves a clause to a later frame.
    pub fn promote(&mut self, clause: ClauseId, frame: Frame) {
        self.clauses[clause.0 as usize].frame = frame;
    }

    /// Drops a clause that others imply.
    pub fn remove(&mut self, clause: ClauseId) {
        self.detach(clause.0);
    }

    /// Whether `frame` has a step on which all of `assumed` hold, and one of `any` unless that is empty.
    /// It may be stopped at any time.
    pub fn solve(&mut self, frame: Frame, assumed: &[Lit], any: &[Lit]) -> bool {
        self.forget_question();
        self.frame = frame;
        self.extend_domain(assumed, self.question);
        self.extend_domain(any, self.question);
        if !any.is_empty() {
            let ClauseId(clause) = self.add(any, THIS_QUESTION);
            self.temporary.push(clause);
        }
        let mut patience = PATIENCE;
        loop {
            self.unassign_from(0);
            self.levels.clear();
            self.sort_out_learnt();
            let answer = self.search(assumed, patience);
            run::spend(1 + std::mem::take(&mut self.visits) / VISITS_PER_WORK);
            match answer {
                Some(answer) => return answer,
                None => patience = (patience + patience / 4).min(50 * PATIENCE),
            }
        }
    }

    /// The value in the model just found, which has one for each node of the domain.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values.get(code(lit)).filter(|value| **value != 0).map(|value| *value > 0)
    }

    /// Whether the refutation just found needed what was assumed of this variable.
    pub fn is_in_core(&self, lit: Lit) -> bool {
        self.variables[lit.index()].is_in_core
    }

    fn grow(&mut self) {
        let count = self.gates.nodes().len();
        if count > self.variables.len() {
            self.watches.resize_with(2 * count, Vec::new);
            self.values.resize(2 * count, 0);
            self.variables.resize(count, Variable::default());
            self.stamps.resize(count, 0);
            self.order.grow(count);
        }
    }

    fn forget_question(&mut self) {
        self.grow();
        self.is_ordered = false;
        self.unassign_from(0);
        self.levels.clear();
        while let Some(clause) = self.temporary.pop() {
            self.detach(clause);
        }
        self.core.drain(..).for_each(|lit| self.variables[lit.index()].is_in_core = false);
        self.domain.truncate(self.lasting);
        self.question += 1;
    }

    /// A gate gets its clauses when it first enters a domain.
    fn extend_domain(&mut self, roots: &[Lit], stamp: u64) {
        self.stack.extend_from_slice(roots);
        while let Some(lit) = self.stack.pop() {
            if self.stamps[lit.index()] >= self.question {
                continue;
            }
            let lit = lit.positive();
            self.stamps[lit.index()] = stamp;
            self.domain.push(lit);
            self.visits += 2;
            if let Node::And(a, b) = self.gates.node(lit) {
                self.stack.extend([a, b]);
                if !std::mem::replace(&mut self.variables[lit.index()].is_encoded, true) {
                    self.variables[lit.index()].is_gate = true;
                    self.attach(vec![!lit, a], EVERY_FRAME, true);
                    self.attach(vec![!lit, b], EVERY_FRAME, true);
                    self.attach(vec![lit, !a, !b], EVERY_FRAME, false);
                }
            }
        }
    }

    fn is_in_domain(&self, lit: Lit) -> bool {
        self.stamps[lit.index()] >= self.question
    }

    /// Nothing is learnt from computing a gate that the question does not read.
    fn is_idle(&self, lit: Lit) -> bool {
        !self.is_in_domain(lit) && self.variables[lit.index()].is_gate
    }

    fn counts(&self, clause: &Clause) -> bool {
        clause.frame >= self.frame || clause.frame == THIS_QUESTION
    }

    fn attach(&mut self, lits: Vec<Lit>, frame: Frame, is_binary: bool) -> u32 {
        let clause = self.vacant.pop().unwrap_or_else(|| {
            self.clauses.push(Clause::default());
            self.clauses.len() as u32 - 1
        });
        if let [first, second, ..] = lits[..] {
            self.watches[code(first)].push(Watch { blocker: second, clause, is_binary });
            self.watches[code(second)].push(Watch { blocker: first, clause, is_binary });
        } else {
            self.units.push(clause);
        }
        self.visits += 12;
        self.clauses[clause as usize] = Clause { lits, frame, used: self.conflicts };
        clause
    }

    fn detach(&mut self, clause: u32) {
        let lits = std::mem::take(&mut self.clauses[clause as usize].lits);
        if lits.len() == 1 {
            let place = self.units.iter().rposition(|unit| *unit == clause);
            self.units.swap_remove(place.expect("a unit is listed"));
        } else {
            for lit in &lits[..2] {
                let watches = &mut self.watches[code(*lit)];
                let place = watches.iter().rposition(|watch| watch.clause == clause);
                watches.swap_remove(place.expect("the first two literals are watched"));
            }
        }
        self.vacant.push(clause);
    }

    /// Drops the half of the learnt clauses that has been of no use for longest.
    fn sort_out_learnt(&mut self) {
        if self.learnt.len() > FEW_LEARNT + 8 * self.conflicts.isqrt() as usize {
            self.learnt.sort_by_key(|clause| std::cmp::Reverse(self.clauses[*clause as usize].used));
            self.learnt.split_off(self.learnt.len() / 2).into_iter().for_each(|clause| self.detach(clause));
        }
    }

    fn assign(&mut self, lit: Lit, reason: u32) {
        self.values[code(lit)] = 1;
        self.values[code(!lit)] = -1;
        let variable = &mut self.variables[lit.index()];
        variable.level = self.levels.len() as u32;
        variable.reason = reason;
        self.trail.push(lit);
    }

    fn unassign_from(&mut self, place: usize) {
        for index in place..self.trail.len() {
            let lit = self.trail[index];
            self.values[code(lit)] = 0;
            self.values[code(!lit)] = 0;
            self.variables[lit.index()].phase = !lit.is_negated();
            if self.is_ordered && self.is_in_domain(lit) {
                self.order.insert(lit.positive());
            }
        }
        self.trail.truncate(place);
        self.propagated = place;
    }

    /// Returns false if the units contradict each other.
    fn assert_units(&mut self) -> bool {
        let mut units = std::mem::take(&mut self.stack);
        let clauses = self.units.iter().map(|unit| &self.clauses[*unit as usize]);
        units.extend(clauses.filter(|clause| self.counts(clause)).map(|clause| clause.lits[0]));
        if self.frame == 0 {
            for &lit in &self.domain {
                if let Node::Latch { reset, .. } = self.gates.node(lit) {
                    units.push(lit.negated_if(!reset));
                }
            }
        }
        let is_consistent = units.drain(..).all(|lit| {
            if self.values[code(lit)] == 0 {
                self.assign(lit, NO_REASON);
            }
            self.values[code(lit)] > 0
        });
        self.stack = units;
        is_consistent
    }

    /// `None` after `patience` conflicts.
    fn search(&mut self, assumed: &[Lit], patience: u64) -> Option<bool> {
        if !self.assert_units() {
            return Some(false);
        }
        let last_conflict = self.conflicts + patience;
        loop {
            if let Some(conflict) = self.propagate() {
                if self.levels.is_empty() {
                    return Some(false);
                }
                if self.levels.len() <= assumed.len() {
                    self.find_core(self.clauses[conflict as usize].lits.clone());
                    return Some(false);
                }
                self.learn(conflict);
            } else if let Some(&lit) = assumed.get(self.levels.len()) {
                self.levels.push(self.trail.len());
                match self.values[code(lit)] {
                    0 => self.assign(lit, NO_REASON),
                    1 => {}
                    _ => {
                        self.find_core(vec![!lit]);
                        self.core.push(lit);
                        self.variables[lit.index()].is_in_core = true;
                        return Some(false);
                    }
                }
            } else if self.conflicts >= last_conflict {
                return None;
            } else if let Some(lit) = self.decision() {
                self.levels.push(self.trail.len());
                self.assign(lit, NO_REASON);
            } else {
                return Some(true);
            }
        }
    }

    /// Most questions are settled without a decision, so the heap is built for the first.
    fn decision(&mut self) -> Option<Lit> {
        if !std::mem::replace(&mut self.is_ordered, true) {
            self.visits += self.domain.len() as u64;
            self.order.refill(self.domain.iter().copied().filter(|lit| self.values[code(*lit)] == 0));
        }
        loop {
            self.visits += 4;
            let lit = self.order.pop()?;
            if self.values[code(lit)] == 0 {
                return Some(lit.negated_if(!self.variables[lit.index()].phase));
            }
        }
    }

    /// Returns a clause that has become false.
    fn propagate(&mut self) -> Option<u32> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[code(!lit)]);
            self.visits += 2 + watches.len() as u64;
            let conflict = self.visit(!lit, &mut watches);
            self.watches[code(!lit)] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<u32> {
        let mut place = 0;
        while let Some(&Watch { blocker, clause, is_binary }) = watches.get(place) {
            place += 1;
            if self.values[code(blocker)] > 0 || self.is_idle(blocker) {
                continue;
            }
            let mut last = blocker;
            if !is_binary {
                if !self.counts(&self.clauses[clause as usize]) {
                    continue;
                }
                let lits = &mut self.clauses[clause as usize].lits[..];
                if lits[0] == falsified {
                    lits.swap(0, 1);
                }
                last = lits[0];
                watches[place - 1].blocker = last;
                if self.values[code(last)] > 0 {
                    continue;
                }
                self.visits += 2 + lits.len() as u64 / 8;
                if let Some(other) = (2..lits.len()).find(|other| self.values[code(lits[*other])] >= 0) {
                    lits.swap(1, other);
                    place -= 1;
                    self.watches[code(lits[1])].push(watches.swap_remove(place));
                    continue;
                }
            }
            if self.values[code(last)] < 0 {
                return Some(clause);
            }
            if !self.is_idle(last) {
                self.assign(last, clause);
            }
        }
        None
    }

    /// Learns the clause of the first unique implication point, and jumps back to where it propagates.
    /// Literals of level 0 stay in it, so it holds in every frame that has the clauses that were resolved.
    fn learn(&mut self, conflict: u32) {
        self.conflicts += 1;
        let (mut lits, mut frame) = (vec![Lit::FALSE], EVERY_FRAME);
        let (mut clause, mut open, mut place) = (conflict, 0, self.trail.len());
        let mut pivot = None;
        loop {
            let resolved = &mut self.clauses[clause as usize];
            resolved.used = self.conflicts;
            frame = frame.min(resolved.frame);
            self.visits += 4 * resolved.lits.len() as u64;
            for &lit in resolved.lits.iter().filter(|lit| Some(**lit) != pivot) {
                let variable = &mut self.variables[lit.index()];
                if !std::mem::replace(&mut variable.is_seen, true) {
                    self.order.bump(lit.positive());
                    if variable.level as usize == self.levels.len() { open += 1 } else { lits.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.variables[lit.index()].is_seen;
            place = self.trail[..place].iter().rposition(is_seen).expect("a conflict involves the last level");
            let lit = self.trail[place];
            self.variables[lit.index()].is_seen = false;
            open -= 1;
            if open == 0 {
                lits[0] = !lit;
                break;
            }
            (clause, pivot) = (self.variables[lit.index()].reason, Some(lit));
        }
        let mut lits = self.minimised(lits, frame);
        let level_of = |lit: Lit| self.variables[lit.index()].level as usize;
        let level = (1..lits.len()).max_by_key(|place| level_of(lits[*place])).map_or(0, |place| {
            lits.swap(1, place);
            level_of(lits[1])
        });
        self.unassign_from(self.levels[level]);
        self.levels.truncate(level);
        let (asserted, is_unit) = (lits[0], lits.len() == 1);
        let clause = self.attach(lits, frame, false);
        if frame == THIS_QUESTION {
            self.temporary.push(clause);
        } else if !is_unit {
            self.learnt.push(clause);
        }
        self.assign(asserted, clause);
        self.order.decay();
    }

    /// Without the literals that follow from the others by one clause of `frame`.
    fn minimised(&mut self, lits: Vec<Lit>, frame: Frame) -> Vec<Lit> {
        let is_implied = |lit: Lit| {
            self.clauses.get(self.variables[lit.index()].reason as usize).is_some_and(|reason| {
                reason.frame >= frame && reason.lits.iter().all(|other| self.variables[other.index()].is_seen)
            })
        };
        let kept = lits[..1].iter().chain(lits[1..].iter().filter(|lit| !is_implied(**lit))).copied().collect();
        lits.iter().for_each(|lit| self.variables[lit.index()].is_seen = false);
        kept
    }

    /// Marks the assumptions from which the values of `lits` follow.
    fn find_core(&mut self, mut lits: Vec<Lit>) {
        let mut seen = Vec::new();
        while let Some(lit) = lits.pop() {
            let variable = &mut self.variables[lit.index()];
            if variable.level == 0 || std::mem::replace(&mut variable.is_seen, true) {
                continue;
            }
            seen.push(lit);
            if variable.reason == NO_REASON {
                variable.is_in_core = true;
                self.core.push(lit);
            } else {
                lits.extend_from_slice(&self.clauses[variable.reason as usize].lits);
            }
        }
        self.visits += 3 * seen.len() as u64;
        seen.iter().for_each(|lit| self.variables[lit.index()].is_seen = false);
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::circuit::random;
    use crate::sat::Sat;

    #[test]
    fn answers_models_and_cores_agree_with_cadical() {
        let (mut rng, mut answers) = (Rng::with_seed(1), [0; 2]);
        for _ in 0..25 {
            let circuit = random::circuit(&mut rng, 4, 24, 60);
            let all: Vec<Lit> = circuit.nodes().map(|(lit, _)| lit).collect();
            let mut some = |among: usize, count: usize| -> Vec<Lit> {
                (0..count).map(|_| all[rng.usize(1..among)].negated_if(rng.bool())).collect()
            };
            let (mut local, mut cadical) = (LocalSat::new(circuit.clone()), Sat::new(circuit.clone()));
            // With every latch in every domain, the answers are exact.
            circuit.latches().for_each(|(latch, ..)| local.require(&[latch, !latch]));
            let frames = cadical.variables(4);
            for (latch, _, reset) in circuit.latches() {
                cadical.require([!frames[0], latch.negated_if(!reset)]);
            }
            for round in 0..130 {
                let (clause, its_frame) = (some(25, if round % 60 == 59 { 1 } else { 3 }), 1 + round % 3);
                local.add(&clause, its_frame as Frame);
                cadical.require(clause.into_iter().chain([!frames[its_frame]]));
                let (frame, assumed, any) = (round % 4, some(all.len(), round % 5), some(all.len(), round % 3));
                let one_of = if any.is_empty() { Lit::TRUE } else { cadical.gates.any(any.clone()) };
                let mut reference = |assumed: &[Lit]| cadical.solve(&[assumed, &frames[frame..], &[one_of]].concat());
                let answer = local.solve(frame as Frame, &assumed, &any);
                assert_eq!(answer, reference(&assumed));
                let evidence: Vec<Lit> = match answer {
                    true => all.iter().filter_map(|lit| Some(lit.negated_if(!local.value(*lit)?))).collect(),
                    false => assumed.iter().copied().filter(|lit| local.is_in_core(*lit)).collect(),
                };
                assert_eq!(answer, reference(&evidence));
                answers[usize::from(answer)] += 1;
            }
        }
        assert!(answers[0] > 500 && answers[1] > 500, "{answers:?}");
    }
}
