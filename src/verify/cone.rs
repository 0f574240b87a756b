//! A query with only the part of the circuit that it reads.

use super::product::{Product, Query};
use super::prover::Lemmas;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// A copy of what some literals depend on, in which some latches stand for others.
pub struct Extract {
    pub circuit: Circuit,
    images: Map<Lit, Lit>,
}

impl Extract {
    /// Each key of `equal` is replaced by its value, which is an earlier node.
    pub fn new(source: &Circuit, roots: impl IntoIterator<Item = Lit>, equal: &Map<Lit, Lit>) -> Extract {
        let (mut stack, mut seen): (Vec<Lit>, _) = (roots.into_iter().collect(), Set::default());
        while let Some(lit) = stack.pop() {
            match (source.node(lit), equal.get(&lit.positive())) {
                _ if !seen.insert(lit.positive()) => {}
                (_, Some(twin)) => stack.push(*twin),
                (Node::And(a, b), None) => stack.extend([a, b]),
                (Node::Latch { next, .. }, None) => stack.push(next),
                (Node::False | Node::Input(_), None) => {}
            }
        }
        run::spend(2 * seen.len() as u64);
        let mut nodes: Vec<Lit> = seen.into_iter().collect();
        nodes.sort_unstable();
        let mut extract = Extract { circuit: Circuit::default(), images: Map::from_iter([(Lit::FALSE, Lit::FALSE)]) };
        for &lit in &nodes {
            let image = match (source.node(lit), equal.get(&lit)) {
                (_, Some(twin)) => extract.of(*twin),
                (Node::False, None) => Lit::FALSE,
                (Node::Input(signal), None) => extract.circuit.input(signal),
                (Node::Latch { reset, .. }, None) => extract.circuit.latch(reset),
                (Node::And(a, b), None) => extract.circuit.and(extract.of(a), extract.of(b)),
            };
            extract.images.insert(lit, image);
        }
        for lit in nodes.into_iter().filter(|lit| !equal.contains_key(lit)) {
            if let Node::Latch { next, .. } = source.node(lit) {
                extract.circuit.set_next(extract.of(lit), extract.of(next));
            }
        }
        extract
    }

    pub fn image(&self, lit: Lit) -> Option<Lit> {
        Some(self.images.get(&lit.positive())?.negated_if(lit.is_negated()))
    }

    /// The copy of something that the roots depend on.
    pub fn of(&self, lit: Lit) -> Lit {
        self.image(lit).expect("the whole cone is copied")
    }
}

/// All its literals are those of `circuit`, whose inputs have the product's signals.
pub struct Cone {
    pub circuit: Circuit,
    /// The query, without the shared conditions.
    pub query: Query,
    /// The conditions on every step that all queries have.
    pub shared: Vec<Lit>,
    /// The lemmas that concern it.
    pub clauses: Vec<Vec<Lit>>,
    /// For each latch, the product's.
    pub origins: Map<Lit, Lit>,
}

impl Cone {
    pub fn new(product: &Product, query: &Query, lemmas: &Lemmas) -> Cone {
        let extract = Extract::new(&product.circuit, query.lits(), &lemmas.equal);
        let all = |lits: &[Lit]| lits.iter().map(|lit| extract.of(*lit)).collect();
        let inside = |clause: &Vec<Lit>| clause.iter().map(|lit| extract.image(*lit)).collect();
        let is_kept =
            |lit: Lit| matches!(product.circuit.node(lit), Node::Latch { .. }) && !lemmas.equal.contains_key(&lit);
        run::spend(lemmas.clauses.len() as u64);
        Cone {
            query: Query { always: all(&product.own(query)), finally: all(&query.finally), often: all(&query.often) },
            shared: all(&product.shared),
            clauses: lemmas.clauses.iter().filter_map(inside).collect(),
            origins: extract.images.iter().filter(|(lit, _)| is_kept(**lit)).map(|(a, b)| (*b, *a)).collect(),
            circuit: extract.circuit,
        }
    }
}
