//! What each node is at each step of every run, by simulating with unknown inputs until the state recurs.
//!
//! Counters and whatever they switch off are constants here. So the timetable is a lemma such as "at step i + 1 the wire
//! carries only flag i", proved once for all queries. Only what changes is computed and stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::run;

/// No timetable has more changes than this.
const MOST_CHANGES: usize = 1 << 24;

/// A constant or a function of the first inputs, in [`Timetable::terms`]. `None` if it is unknown.
pub type Value = Option<Lit>;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// After `length` steps, all goes on as from step `stem`.
    pub stem: u32,
    pub length: u32,
}

/// It may be stopped at any time, and goes on from its last finished step.
#[derive(Default)]
pub struct Timetable {
    /// For so many steps, each input is a variable of `terms` and not unknown.
    symbolic_steps: u32,
    pub terms: Circuit,
    /// For each node, its values with the steps at which they begin.
    changes: Vec<Vec<(u32, Value)>>,
    count: usize,
    shape: Option<Shape>,
    /// The step that is being simulated.
    step: u32,
    values: Vec<Value>,
    readers: Vec<Vec<Lit>>,
    /// The nodes whose value at this step may be new.
    stale: BinaryHeap<Reverse<Lit>>,
    is_stale: Vec<bool>,
    /// The latches whose value at the next step may be new.
    loaded: Vec<Lit>,
    /// Of the latches' values, and the steps that had each hash.
    hash: u64,
    seen: Map<u64, u32>,
}

fn signed(value: Value, lit: Lit) -> Value {
    value.map(|value| value.negated_if(lit.is_negated()))
}

impl Timetable {
    pub fn with_symbolic_steps(symbolic_steps: u32) -> Timetable {
        Timetable { symbolic_steps, ..Timetable::default() }
    }

    /// Simulates on, and tells whether the state recurs within `longest` steps.
    pub fn complete(&mut self, circuit: &Circuit, longest: u32) -> Option<Shape> {
        if self.changes.is_empty() {
            self.begin(circuit);
        }
        while self.shape.is_none() && self.step < longest && self.count < MOST_CHANGES {
            while let Some(&Reverse(lit)) = self.stale.peek() {
                run::spend(1);
                let value = self.compute(circuit, lit);
                self.stale.pop();
                self.is_stale[lit.index()] = false;
                self.set(circuit, lit, value);
            }
            self.close_step(circuit);
        }
        self.shape.filter(|shape| shape.length < longest)
    }

    pub fn value(&self, lit: Lit, step: u32) -> Value {
        self.pieces(lit, step, step + 1).next().and_then(|(.., value)| value)
    }

    /// The steps `from..to` in stretches over which `lit` keeps its value.
    pub fn pieces(&self, lit: Lit, from: u32, to: u32) -> impl Iterator<Item = (u32, u32, Value)> {
        let changes = &self.changes[lit.index()];
        let first = changes.partition_point(|(step, _)| *step <= from) - 1;
        (first..changes.len()).take_while(move |place| changes[*place].0 < to).map(move |place| {
            let end = changes.get(place + 1).map_or(to, |(step, _)| to.min(*step));
            (from.max(changes[place].0), end, signed(changes[place].1, lit))
        })
    }

    fn begin(&mut self, circuit: &Circuit) {
        let size = circuit.nodes().len();
        self.readers = vec![Vec::new(); size];
        for (lit, node) in circuit.nodes() {
            match node {
                Node::And(a, b) => [a, b].iter().for_each(|operand| self.readers[operand.index()].push(lit)),
                Node::Latch { next, .. } => self.readers[next.index()].push(lit),
                Node::False | Node::Input(_) => {}
            }
        }
        self.changes = vec![Vec::new(); size];
        self.values = vec![None; size];
        self.is_stale = vec![true; size];
        self.stale = circuit.nodes().map(|(lit, _)| Reverse(lit)).collect();
    }

    fn now(&self, lit: Lit) -> Value {
        signed(self.values[lit.index()], lit)
    }

    /// A latch is computed only at the first step.
    fn compute(&mut self, circuit: &Circuit, lit: Lit) -> Value {
        match circuit.node(lit) {
            Node::False => Some(Lit::FALSE),
            Node::Latch { reset, .. } => Some(Lit::constant(reset)),
            Node::Input(_) if self.step >= self.symbolic_steps => None,
            Node::Input(_) => Some(self.terms.latch(false)),
            Node::And(a, b) => match (self.now(a), self.now(b)) {
                (Some(Lit::FALSE), _) | (_, Some(Lit::FALSE)) => Some(Lit::FALSE),
                // Without this, a flag that keeps hearing the same would get a new term at each step.
                (Some(a), Some(b)) if self.has_conjunct(a, b, 4) => Some(a),
                (Some(a), Some(b)) if self.has_conjunct(b, a, 4) => Some(b),
                (Some(a), Some(b)) => Some(self.terms.and(a, b)),
                _ => None,
            },
        }
    }

    fn has_conjunct(&self, term: Lit, part: Lit, depth: usize) -> bool {
        match self.terms.node(term) {
            _ if term == part => true,
            Node::And(a, b) if depth > 0 && !term.is_negated() && part < term => {
                self.has_conjunct(a, part, depth - 1) || self.has_conjunct(b, part, depth - 1)
            }
            _ => false,
        }
    }

    fn set(&mut self, circuit: &Circuit, lit: Lit, value: Value) {
        let old = std::mem::replace(&mut self.values[lit.index()], value);
        if old == value && self.step > 0 {
            return;
        }
        self.changes[lit.index()].push((self.step, value));
        self.count += 1;
        if let Node::Latch { .. } = circuit.node(lit) {
            let hash = |value: Value| rustc_hash::FxBuildHasher.hash_one((lit, value)).wrapping_pow(2).rotate_left(29);
            self.hash ^= hash(old) ^ hash(value);
        }
        for &reader in &self.readers[lit.index()] {
            if let Node::Latch { .. } = circuit.node(reader) {
                self.loaded.push(reader);
            } else if !std::mem::replace(&mut self.is_stale[reader.index()], true) {
                self.stale.push(Reverse(reader));
            }
        }
    }

    fn close_step(&mut self, circuit: &Circuit) {
        if self.step >= self.symbolic_steps
            && let Some(stem) = self.seen.insert(self.hash, self.step)
            && circuit.latches().all(|(latch, ..)| self.value(latch, stem) == self.now(latch))
        {
            self.shape = Some(Shape { stem, length: self.step });
            return;
        }
        let next = |latch: Lit| match circuit.node(latch) {
            Node::Latch { next, .. } => (latch, self.now(next)),
            _ => unreachable!("only latches are loaded"),
        };
        let loaded: Vec<(Lit, Value)> = self.loaded.iter().copied().map(next).collect();
        self.loaded.clear();
        self.step += 1;
        loaded.iter().for_each(|(latch, value)| self.set(circuit, *latch, *value));
        if self.step <= self.symbolic_steps {
            self.stale.extend(circuit.inputs().map(|(_, input)| Reverse(input)));
        }
        run::spend(1 + loaded.len() as u64);
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::circuit::{Simulation, random};

    #[test]
    fn every_run_keeps_to_the_timetable() {
        let (mut rng, mut constants) = (Rng::with_seed(1), 0);
        for _ in 0..200 {
            let circuit = random::circuit(&mut rng, 1, 8, 12);
            let (mut timetable, mut simulation) = (Timetable::default(), Simulation::new(&circuit));
            let Shape { stem, length } = timetable.complete(&circuit, 1000).unwrap();
            for step in 0..3 * length {
                simulation.step(|_| rng.u64(..));
                let position = if step < length { step } else { stem + (step - stem) % (length - stem) };
                for (lit, _) in circuit.nodes().skip(1) {
                    if let Some(value) = timetable.value(lit, position) {
                        assert_eq!(simulation.value(lit), if value == Lit::TRUE { u64::MAX } else { 0 });
                        constants += 1;
                    }
                }
            }
        }
        assert!(constants > 10_000);
    }
}
