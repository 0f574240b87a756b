//! Latches that are always equal, opposite or constant: guessed by simulation, and proved by induction (van Eijk).
//!
//! The latches that record a violation are among them, so guarantees that support each other are proved together.

use fastrand::Rng;

use super::cone::Extract;
use super::product::Product;
use super::random::word;
use crate::circuit::{Circuit, Lit, Node, Simulation};
use crate::collections::{Map, distinct};
use crate::run;
use crate::sat::{EVERY_FRAME, Frame, LocalSat};

/// Simulation ends after so many steps in a row that tell no latches apart.
const CALM_STEPS: usize = 48;
/// Simulation ignores the assumptions. So up to this many of the queries' latches stay candidates whatever it shows.
const FEW_QUERIES: usize = 256;

/// It may be stopped at any time, and goes on with the classes that are left.
pub struct Candidates {
    /// For how many steps the induction assumes them: 1 or 2.
    depth: usize,
    /// Literals that have been equal so far, in ascending order. Each is false at reset.
    classes: Vec<Vec<Lit>>,
    is_simulated: bool,
    rng: Rng,
}

impl Candidates {
    pub fn new(depth: usize) -> Candidates {
        Candidates { depth, classes: Vec::new(), is_simulated: false, rng: Rng::with_seed(0) }
    }

    /// Maps latches to an earlier latch or a constant that they equal on every run that meets the shared conditions.
    pub fn proved(&mut self, product: &Product) -> Map<Lit, Lit> {
        if !self.is_simulated {
            self.simulate(product);
            self.is_simulated = true;
        }
        while self.depth > 1 && self.refine(product, 0, 1) {}
        while self.refine(product, EVERY_FRAME, self.depth) {}
        self.equal()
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

    /// Splits the classes by `depth` steps from `frame` during which they hold. Returns false if no such steps break them.
    fn refine(&mut self, Product { circuit, shared, .. }: &Product, frame: Frame, depth: usize) -> bool {
        let pairs: Vec<(Lit, Lit)> = self.pairs().collect();
        let roots = self.classes.iter().flatten().map(|lit| next(circuit, *lit)).chain(shared.iter().copied());
        let merged = Extract::new(circuit, roots, &self.equal());
        let (gates, steps) = side_by_side(&merged.circuit, depth);
        let at = |step: usize, lit: Lit| signed(&steps[step], merged.of(lit));
        let after = |step: usize, lit: Lit| at(step, next(circuit, lit));
        let mut sat = LocalSat::new(gates);
        (0..depth).for_each(|step| shared.iter().for_each(|lit| sat.require(&[at(step, *lit)])));
        for step in 0..depth - 1 {
            for (a, b) in pairs.iter().map(|(a, b)| (after(step, *a), after(step, *b))).filter(|(a, b)| a != b) {
                sat.require(&[a, !b]);
                sat.require(&[!a, b]);
            }
        }
        let mut values = Vec::new();
        for (a, b) in pairs.iter().map(|(a, b)| (after(depth - 1, *a), after(depth - 1, *b))) {
            let is_settled = a == b || !values.is_empty() && word_of(&values, a) != word_of(&values, b);
            if !is_settled && (sat.solve(frame, &[a, !b], &[]) || sat.solve(frame, &[!a, b], &[])) {
                values = completed(&sat, frame, &mut self.rng);
                split(&mut self.classes, |lit| word_of(&values, after(depth - 1, lit)));
            }
        }
        !values.is_empty()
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

/// `circuit` with gates for its later steps, and each node's value at each step.
fn side_by_side(circuit: &Circuit, count: usize) -> (Circuit, Vec<Vec<Lit>>) {
    let mut gates = circuit.clone();
    let mut steps: Vec<Vec<Lit>> = vec![circuit.nodes().map(|(lit, _)| lit).collect()];
    for last in 0..count - 1 {
        let mut images = Vec::new();
        for (_, node) in circuit.nodes() {
            images.push(match node {
                Node::False => Lit::FALSE,
                Node::Input(_) => gates.latch(false),
                Node::Latch { next, .. } => signed(&steps[last], next),
                Node::And(a, b) => gates.and(signed(&images, a), signed(&images, b)),
            });
        }
        steps.push(images);
    }
    (gates, steps)
}

/// 64 valuations that extend the solver's model at random, so that one question splits many classes.
fn completed(sat: &LocalSat, frame: Frame, rng: &mut Rng) -> Vec<u64> {
    let constant = |value: bool| if value { u64::MAX } else { 0 };
    run::spend(sat.gates.nodes().len() as u64 / 4);
    let mut values = Vec::with_capacity(sat.gates.nodes().len());
    for (lit, node) in sat.gates.nodes() {
        values.push(match node {
            Node::False => 0,
            Node::And(a, b) => word_of(&values, a) & word_of(&values, b),
            Node::Latch { reset, .. } if frame == 0 => constant(reset),
            _ => sat.value(lit).map_or_else(|| word(rng), constant),
        });
    }
    values
}
