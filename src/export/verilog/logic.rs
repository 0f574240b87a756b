//! Questions about the small pieces of a circuit.

use crate::bdd::Function;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::export::machine::prime_cover;
use crate::symbolic::Encoding;

/// A function of more nodes than this is written as it was built.
const MOST_NODES: usize = 400;
/// One of at most this many leaves is written as a sum of products, if that has few literals.
const FEW_LEAVES: usize = 8;
const FEW_LITERALS: usize = 10;

pub struct Logic {
    /// The module's, with the gates that were built since.
    pub circuit: Circuit,
    /// Each latch with its next value and its reset value.
    pub latches: Vec<(Lit, Lit, bool)>,
}

impl Logic {
    pub fn new(circuit: &Circuit) -> Logic {
        Logic { circuit: circuit.clone(), latches: circuit.latches().collect() }
    }

    pub fn next(&self, latch: Lit) -> Lit {
        if let Node::Latch { next, .. } = self.circuit.node(latch) { next } else { latch }
    }

    pub fn reset(&self, latch: Lit) -> bool {
        matches!(self.circuit.node(latch), Node::Latch { reset: true, .. })
    }

    /// The inputs and latches that `roots` read within a step, sorted; `None` unless the piece is small.
    pub fn leaves(&self, roots: &[Lit]) -> Option<Vec<Lit>> {
        let mut seen = Set::default();
        let mut leaves = Vec::new();
        let mut stack = roots.to_vec();
        while let Some(lit) = stack.pop() {
            match self.circuit.node(lit) {
                _ if lit.is_const() || !seen.insert(lit.positive()) => {}
                _ if seen.len() > MOST_NODES => return None,
                Node::And(a, b) => stack.extend([a, b]),
                _ => leaves.push(lit.positive()),
            }
        }
        leaves.sort_unstable();
        Some(leaves)
    }

    /// `root`, which must be small, where `bits` spell `value`.
    pub fn cofactor(&mut self, root: Lit, bits: &[Lit], value: u64) -> Lit {
        let fixed = bits.iter().enumerate().map(|(place, bit)| (*bit, Lit::constant(value >> place & 1 == 1)));
        self.substituted(root, &mut fixed.collect())
    }

    fn substituted(&mut self, lit: Lit, done: &mut Map<Lit, Lit>) -> Lit {
        let image = match (done.get(&lit.positive()), self.circuit.node(lit)) {
            (Some(image), _) => *image,
            (None, Node::And(a, b)) => {
                let [a, b] = [a, b].map(|operand| self.substituted(operand, done));
                let image = self.circuit.and(a, b);
                done.insert(lit.positive(), image);
                image
            }
            _ => lit.positive(),
        };
        image.negated_if(lit.is_negated())
    }

    /// `roots` as BDDs, if they have few leaves.
    pub fn functions(&self, roots: &[Lit]) -> Option<(Encoding, Vec<Function>)> {
        let encoding = Encoding::new(self.leaves(roots).filter(|leaves| leaves.len() <= FEW_LEAVES)?, 1);
        let functions = encoding.functions(&self.circuit, roots);
        Some((encoding, functions))
    }

    /// The shorter of the function's sum of products and its product of sums, if that is short.
    pub fn two_level(&mut self, encoding: &Encoding, function: &Function) -> Option<Lit> {
        let covers = [false, true].map(|negate| (prime_cover(&function.negated_if(negate)), negate));
        let literals = |cover: &Vec<Vec<_>>| cover.iter().map(Vec::len).sum::<usize>();
        let (cover, negate) = covers.into_iter().min_by_key(|(cover, _)| literals(cover))?;
        let mut product = |cube: &Vec<_>| {
            self.circuit.all(cube.iter().map(|&(var, value): &(_, bool)| encoding.leaf(var).negated_if(!value)))
        };
        let products: Vec<Lit> =
            (literals(&cover) <= FEW_LITERALS).then(|| cover.iter().map(&mut product).collect())?;
        Some(self.circuit.any(products).negated_if(negate))
    }

    /// An equivalent gate that reads well, or `root` itself.
    pub fn tidied(&mut self, root: Lit) -> Lit {
        let functions = self.functions(&[root]);
        functions.and_then(|(encoding, functions)| self.two_level(&encoding, &functions[0])).unwrap_or(root)
    }
}
