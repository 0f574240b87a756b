//! Latches that are always equal, opposite or constant: guessed by simulation, and proved by induction (van Eijk).
//!
//! The latches that record a violation are among them, so guarantees that support each other are proved together.

use std::ops::Range;

use fastrand::Rng;

use super::cone::Extract;
use super::product::Product;
use super::random::word;
use super::timetable::{Shape, Timetable};
use crate::circuit::{Circuit, Lit, Node, Simulation};
use crate::collections::{Map, distinct};
use crate::run;
use crate::sat::{EVERY_FRAME, LocalSat};

/// Simulation ends after so many steps in a row that tell no latches apart.
const CALM_STEPS: usize = 48;
/// Simulation ignores the assumptions. So up to this many of the queries' latches stay candidates whatever it shows.
const FEW_QUERIES: usize = 256;

/// It may be stopped at any time, and goes on with the classes that are left.
pub struct Candidates {
    /// Literals that have been equal so far, in ascending order. Each is false at reset.
    classes: Vec<Vec<Lit>>,
    is_simulated: bool,
    /// Whether they are known to hold for the first steps.
    is_based: bool,
    rng: Rng,
}

impl Candidates {
    pub fn new() -> Candidates {
        Candidates { classes: Vec::new(), is_simulated: false, is_based: false, rng: Rng::with_seed(0) }
    }

    /// Maps latches to an earlier latch or a constant that they equal on every run that meets the shared conditions.
    /// The induction assumes them for `depth` steps. With a timetable, it goes once round its loop.
    pub fn proved(&mut self, product: &Product, depth: usize, timed: Option<(&Timetable, Shape)>) -> Map<Lit, Lit> {
        if !self.is_simulated {
            self.simulate(product);
            self.is_simulated = true;
        }
        let Shape { stem, length } = timed.map_or(Shape { stem: 0, length: 1 }, |(_, shape)| shape);
        let at_reset = |latch: Lit| match product.circuit.node(latch) {
            Node::Latch { reset, .. } => Some(Lit::constant(reset)),
            _ => None,
        };
        let at_stem = |latch: Lit| timed?.0.value(latch, stem);
        while !self.is_based {
            self.is_based = !self.refine(product, &at_reset, 0..stem as usize + depth - 1);
        }
        while self.refine(product, &at_stem, depth - 1..depth - 1 + (length - stem) as usize) {}
        self.equal()
    }

    /// How many latches would be merged if all classes held.
    pub fn copies(&self) -> usize {
        if self.is_simulated { self.classes.iter().map(|class| class.len() - 1).sum() } else { 0 }
    }

    fn pairs(&self) -> impl Iterator<Item = (Lit, Lit)> {
        self.classes.iter().flat_map(|class| class[1..].iter().map(|member| (*member, class[0])))
    }

    fn equal(&self) -> Map<Lit, Lit> {
        self.pairs().map(|(member, first)| (member.positive(), first.negated_if(member.is_negated()))).collect()
    }

    fn simulate(&mut self, Product { circuit, queries, shared, .. }: &Product) {
        let changed = circuit.latches().map(|(latch, _, reset)| latch.negated_if(reset));
        self.classes = vec![[Lit::FALSE].into_iter().chain(changed).collect()];
        let mut trusted = distinct(queries.iter().flat_map(|query| query.finally.iter().copied()));
        if shared.is_empty() || trusted.len() > FEW_QUERIES {
            trusted.clear();
        }
        trusted.sort_unstable();
        let (mut simulation, mut calm) = (Simulation::new(circuit), 0);
        while calm < CALM_STEPS && !self.classes.is_empty() {
            simulation.step(|_| word(&mut self.rng));
            let value = |lit: Lit| if trusted.binary_search(&lit).is_ok() { 0 } else { simulation.value(lit) };
            calm = if split(&mut self.classes, value) { 0 } else { calm + 1 };
        }
    }

    /// Splits the classes by a run from `start` on which they hold until one of the `doubted` steps ends.
    /// Returns false if there is none.
    fn refine(&mut self, product: &Product, start: &dyn Fn(Lit) -> Option<Lit>, doubted: Range<usize>) -> bool {
        let Product { circuit, shared, .. } = product;
        let (pairs, equal): (Vec<(Lit, Lit)>, _) = (self.pairs().collect(), self.equal());
        let roots = self.classes.iter().flatten().map(|lit| next(circuit, *lit)).chain(shared.iter().copied());
        let merged = Extract::new(circuit, roots, &equal);
        let kept = circuit.latches().map(|(latch, ..)| latch).filter(|latch| !equal.contains_key(latch));
        let known: Map<Lit, Lit> = kept.filter_map(|latch| Some((merged.image(latch)?, start(latch)?))).collect();
        let (mut sat, mut last) = (LocalSat::new(Circuit::default()), None);
        for step in 0..doubted.end {
            let now = last.insert(next_step(&merged.circuit, &mut sat.gates, &known, last.as_deref()));
            let after = |lit: Lit| signed(now, merged.of(next(circuit, lit)));
            // Later conditions rest on the merging, so they must not be required before it is proved.
            shared.iter().for_each(|lit| sat.require(&[signed(now, merged.of(*lit))]));
            let mut values = Vec::new();
            run::spend(pairs.len() as u64);
            for (a, b) in pairs.iter().map(|(a, b)| (after(*a), after(*b))).filter(|(a, b)| a != b) {
                if step < doubted.start {
                    sat.require(&[a, !b]);
                    sat.require(&[!a, b]);
                } else if (values.is_empty() || word_of(&values, a) == word_of(&values, b))
                    && (sat.solve(EVERY_FRAME, &[a, !b], &[]) || sat.solve(EVERY_FRAME, &[!a, b], &[]))
                {
                    values = completed(&sat, &mut self.rng);
                    split(&mut self.classes, |lit| word_of(&values, after(lit)));
                }
            }
            if !values.is_empty() {
                return true;
            }
        }
        false
    }
}

/// Returns whether `value` told any members of a class apart.
fn split(classes: &mut Vec<Vec<Lit>>, value: impl Fn(Lit) -> u64) -> bool {
    run::spend(classes.iter().map(Vec::len).sum::<usize>() as u64 / 2);
    let is_mixed = |class: &mut Vec<Lit>| class.iter().any(|lit| value(*lit) != value(class[0]));
    let mixed: Vec<Vec<Lit>> = classes.extract_if(.., is_mixed).collect();
    let any = !mixed.is_empty();
    for mut class in mixed {
        class.sort_by_key(|lit| value(*lit));
        classes.extend(class.chunk_by(|a, b| value(*a) == value(*b)).filter(|part| part.len() > 1).map(<[_]>::to_vec));
    }
    any
}

fn next(circuit: &Circuit, lit: Lit) -> Lit {
    if let Node::Latch { next, .. } = circuit.node(lit) { next.negated_if(lit.is_negated()) } else { lit }
}

fn signed(images: &[Lit], lit: Lit) -> Lit {
    images[lit.index()].negated_if(lit.is_negated())
}

fn word_of(values: &[u64], lit: Lit) -> u64 {
    if lit.is_negated() { !values[lit.index()] } else { values[lit.index()] }
}

/// Each node's value in `gates` at the step after `last`, or else at a step at which some latches are `known`.
fn next_step(circuit: &Circuit, gates: &mut Circuit, known: &Map<Lit, Lit>, last: Option<&[Lit]>) -> Vec<Lit> {
    run::spend(circuit.nodes().len() as u64 / 2);
    let mut images = Vec::with_capacity(circuit.nodes().len());
    for (lit, node) in circuit.nodes() {
        images.push(match (node, last) {
            (Node::False, _) => Lit::FALSE,
            (Node::And(a, b), _) => gates.and(signed(&images, a), signed(&images, b)),
            (Node::Latch { next, .. }, Some(last)) => signed(last, next),
            (Node::Latch { .. } | Node::Input(_), _) => known.get(&lit).copied().unwrap_or_else(|| gates.latch(false)),
        });
    }
    images
}

/// 64 valuations that extend the solver's model at random, so that one question splits many classes.
fn completed(sat: &LocalSat, rng: &mut Rng) -> Vec<u64> {
    let constant = |value: bool| if value { u64::MAX } else { 0 };
    run::spend(sat.gates.nodes().len() as u64 / 4);
    let mut values = Vec::with_capacity(sat.gates.nodes().len());
    for (lit, node) in sat.gates.nodes() {
        values.push(match node {
            Node::False => 0,
            Node::And(a, b) => word_of(&values, a) & word_of(&values, b),
            _ => sat.value(lit).map_or_else(|| word(rng), constant),
        });
    }
    values
}
