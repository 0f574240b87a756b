//! Which BDD variable stands for which input or latch, and the translation of functions both ways.

use crate::bdd::{Bdd, Edge, Var, Workspace};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Map;

/// Gives each leaf of a circuit `copies` adjacent variables: [`Encoding::var`] and its offsets.
#[derive(Clone)]
pub struct Encoding {
    order: Vec<Lit>,
    vars: Map<Lit, Var>,
    copies: usize,
}

impl Encoding {
    /// `order` lists positive literals, top first. A gate in it is cut: what lies behind it is ignored.
    pub fn new(order: Vec<Lit>, copies: usize) -> Encoding {
        let vars = order.iter().enumerate().map(|(place, lit)| (*lit, Var::new(place * copies))).collect();
        Encoding { order, vars, copies }
    }

    pub fn order(&self) -> &[Lit] {
        &self.order
    }

    pub fn get(&self, leaf: Lit) -> Option<Var> {
        self.vars.get(&leaf.positive()).copied()
    }

    pub fn var(&self, leaf: Lit) -> Var {
        self.vars[&leaf.positive()]
    }

    /// The leaf that `var` is some copy of.
    pub fn leaf(&self, var: Var) -> Lit {
        self.order[var.index() / self.copies]
    }

    pub fn function(&self, circuit: &Circuit, root: Lit) -> Bdd {
        self.functions(circuit, &[root]).remove(0)
    }

    /// What `roots` compute from the leaves within one step.
    pub fn functions(&self, circuit: &Circuit, roots: &[Lit]) -> Vec<Bdd> {
        let mut space = Workspace::default();
        let edges = self.edges(&mut space, circuit, roots);
        edges.into_iter().map(|edge| space.export(edge)).collect()
    }

    /// Like [`Encoding::functions`], inside a workspace.
    pub fn edges(&self, space: &mut Workspace, circuit: &Circuit, roots: &[Lit]) -> Vec<Edge> {
        let mut done: Map<Lit, Edge> = Map::from_iter([(Lit::FALSE, Edge::FALSE)]);
        let known = |done: &Map<Lit, Edge>, lit: Lit| Some(done.get(&lit.positive())?.negated_if(lit.is_negated()));
        let mut stack: Vec<Lit> = roots.iter().map(|root| root.positive()).collect();
        while let Some(&lit) = stack.last() {
            let edge = match (circuit.node(lit), self.get(lit)) {
                _ if done.contains_key(&lit) => done[&lit],
                (Node::And(a, b), None) => match (known(&done, a), known(&done, b)) {
                    (Some(a), Some(b)) => space.and(a, b),
                    _ => {
                        stack.extend([a.positive(), b.positive()]);
                        continue;
                    }
                },
                _ => space.var(self.var(lit)),
            };
            done.insert(lit, edge);
            stack.pop();
        }
        roots.iter().filter_map(|root| known(&done, *root)).collect()
    }

    /// Builds `function` from gates over the leaves, in the circuit that they belong to.
    pub fn gates(&self, circuit: &mut Circuit, function: &Bdd) -> Lit {
        circuit.gates_for(function, |var| self.leaf(var))
    }
}

impl Circuit {
    /// One multiplexer per BDD node. A function and its complement share their gates.
    pub fn gates_for(&mut self, function: &Bdd, leaf: impl Fn(Var) -> Lit) -> Lit {
        // Each node also yields its value where all variables are false, which decides the polarity that is built.
        let node = |var: Var, &(low, negate): &(Lit, bool), &(high, _): &(Lit, bool)| {
            (self.ite(leaf(var), high.negated_if(negate), low.negated_if(negate)).negated_if(negate), negate)
        };
        function.fold(|value| (Lit::constant(value), value), node).0
    }
}
