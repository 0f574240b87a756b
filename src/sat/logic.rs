//! Propositional reasoning on gates: cofactors, quantifiers, and one literal for each function.

use std::hash::BuildHasher;

use super::Sat;
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};

/// Functions of the signals at one step.
pub struct Logic {
    sat: Sat,
    /// Each node's value on 64 random letters.
    samples: Vec<u64>,
    /// The functions that [`Logic::unique`] has returned, by their samples and inputs.
    known: Map<(u64, Vec<Lit>), Vec<Lit>>,
    unique: Map<Lit, Lit>,
}

impl Logic {
    pub fn new() -> Logic {
        Logic { sat: Sat::new(Circuit::default()), samples: Vec::new(), known: Map::default(), unique: Map::default() }
    }

    pub fn gates(&self) -> &Circuit {
        &self.sat.gates
    }

    pub fn gates_mut(&mut self) -> &mut Circuit {
        &mut self.sat.gates
    }

    /// `f` must be propositional.
    pub fn of(&mut self, f: &Formula) -> Lit {
        self.gates_mut().proposition(f)
    }

    pub fn support(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Signal> {
        self.gates().signals_behind(roots)
    }

    /// `root` with `value` in place of `signal`.
    pub fn with(&mut self, root: Lit, signal: Signal, value: Lit) -> Lit {
        let gates = self.gates_mut();
        let mut changed = Map::from_iter([(gates.input(signal), value)]);
        let image = |changed: &Map<Lit, Lit>, lit: Lit| {
            changed.get(&lit.positive()).map_or(lit, |it| it.negated_if(lit.is_negated()))
        };
        for lit in gates.cone([root], |_| false) {
            if let Node::And(a, b) = gates.node(lit)
                && (changed.contains_key(&a.positive()) || changed.contains_key(&b.positive()))
            {
                changed.insert(lit, gates.and(image(&changed, a), image(&changed, b)));
            }
        }
        image(&changed, root)
    }

    pub fn exists(&mut self, root: Lit, signals: &[Signal]) -> Lit {
        signals.iter().fold(root, |root, signal| {
            let [low, high] = [Lit::FALSE, Lit::TRUE].map(|value| self.with(root, *signal, value));
            self.gates_mut().or(low, high)
        })
    }

    pub fn can_hold(&mut self, all: &[Lit]) -> bool {
        !all.contains(&Lit::FALSE)
            && (all.iter().fold(u64::MAX, |runs, lit| runs & self.sample(*lit)) != 0 || self.sat.solve(all))
    }

    /// A constant or an input if `lit` equals one. Otherwise the same literal for all equal functions of the same inputs.
    pub fn unique(&mut self, lit: Lit) -> Lit {
        if !matches!(self.gates().node(lit), Node::And(..)) {
            return lit;
        }
        if let Some(known) = self.unique.get(&lit) {
            return *known;
        }
        let is_flipped = self.sample(lit) & 1 == 1;
        let normal = lit.negated_if(is_flipped);
        let inputs = self.gates().leaves([lit]);
        let key = (self.sample(normal), inputs.clone());
        let mut candidates = vec![Lit::FALSE];
        candidates.extend(inputs.iter().flat_map(|input| [*input, !*input]));
        candidates.extend(self.known.get(&key).into_iter().flatten());
        let equal = candidates.into_iter().find(|other| {
            self.sample(*other) == key.0 && !self.can_hold(&[normal, !*other]) && !self.can_hold(&[!normal, *other])
        });
        if equal.is_none() {
            self.known.entry(key).or_default().push(normal);
        }
        *self.unique.entry(lit).or_insert(equal.unwrap_or(normal).negated_if(is_flipped))
    }

    fn sample(&mut self, lit: Lit) -> u64 {
        let of =
            |samples: &[u64], lit: Lit| if lit.is_negated() { !samples[lit.index()] } else { samples[lit.index()] };
        let fresh = self.sat.gates.nodes().len() - self.samples.len();
        let nodes: Vec<Node> = self.sat.gates.nodes().rev().take(fresh).map(|(_, node)| node).collect();
        for node in nodes.into_iter().rev() {
            self.samples.push(match node {
                Node::And(a, b) => of(&self.samples, a) & of(&self.samples, b),
                Node::Input(signal) => fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one(signal)).u64(..),
                Node::False | Node::Latch { .. } => 0,
            });
        }
        of(&self.samples, lit)
    }
}
