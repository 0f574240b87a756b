//! The BDDs of a circuit's gates and latches, built when a search first needs them.

use std::rc::Rc;

use crate::bdd::{Bdd, Edge, Var, Workspace};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::symbolic::Encoding;

/// A function with more nodes is not substituted, but named by a variable and joined as a relation.
const SMALL: usize = 40;

/// A BDD with its support.
pub struct Part {
    pub bdd: Bdd,
    pub support: Vec<Var>,
}

impl Part {
    pub fn new(bdd: Bdd) -> Rc<Part> {
        Rc::new(Part { support: bdd.support(), bdd })
    }
}

pub struct Model<'a> {
    pub circuit: &'a Circuit,
    /// Has two variables for each input and latch, and for some gates. The second is a latch's next value.
    pub encoding: Encoding,
    space: Workspace,
    edges: Map<Lit, Edge>,
    next: Map<Var, Rc<Part>>,
    /// `variable ↔ function` for each variable that names a function.
    definitions: Map<Var, Rc<Part>>,
}

impl<'a> Model<'a> {
    pub fn new(circuit: &'a Circuit, order: Vec<Lit>) -> Model<'a> {
        Model {
            circuit,
            encoding: Encoding::new(order, 2),
            space: Workspace::default(),
            edges: Map::from_iter([(Lit::FALSE, Edge::FALSE)]),
            next: Map::default(),
            definitions: Map::default(),
        }
    }

    /// Whether `var` is the present value of a latch.
    pub fn is_state(&self, var: Var) -> bool {
        var.index().is_multiple_of(2) && matches!(self.circuit.node(self.encoding.leaf(var)), Node::Latch { .. })
    }

    pub fn is_initial_in(&self, states: &Bdd) -> bool {
        states.eval(|var| matches!(self.circuit.node(self.encoding.leaf(var)), Node::Latch { reset: true, .. }))
    }

    /// What `root` computes within one step. It may mention variables that have definitions.
    pub fn function(&mut self, root: Lit) -> Bdd {
        let mut stack = vec![root.positive()];
        while let Some(&lit) = stack.last() {
            let known = |lit: Lit| Some(self.edges.get(&lit.positive())?.negated_if(lit.is_negated()));
            let edge = match (known(lit), self.circuit.node(lit)) {
                (Some(edge), _) => edge,
                (None, Node::And(a, b)) => {
                    let (Some(a), Some(b)) = (known(a), known(b)) else {
                        stack.extend([a.positive(), b.positive()]);
                        continue;
                    };
                    let edge = self.space.and(a, b);
                    self.encoding.get(lit).map_or(edge, |var| self.named_if_large(edge, var))
                }
                _ => self.space.var(self.encoding.var(lit)),
            };
            self.edges.insert(lit, edge);
            stack.pop();
        }
        self.space.export(self.edges[&root.positive()].negated_if(root.is_negated()))
    }

    fn named_if_large(&mut self, function: Edge, var: Var) -> Edge {
        if self.space.export(function).size() <= SMALL {
            return function;
        }
        let name = self.space.var(var);
        let definition = !self.space.xor(name, function);
        self.definitions.insert(var, Part::new(self.space.export(definition)));
        name
    }

    /// What to put for a state variable to go one step back: a small function, or its second variable.
    pub fn next(&mut self, state: Var) -> Rc<Part> {
        if let (None, Node::Latch { next, .. }) = (self.next.get(&state), self.circuit.node(self.encoding.leaf(state)))
        {
            self.function(next);
            let edge = self.named_if_large(self.edges[&next.positive()].negated_if(next.is_negated()), state.offset(1));
            self.next.insert(state, Part::new(self.space.export(edge)));
        }
        self.next[&state].clone()
    }

    /// The definitions of `vars` and of all that those mention, each before the ones that it uses.
    pub fn definitions(&self, vars: impl IntoIterator<Item = Var>) -> Vec<Rc<Part>> {
        let (mut stack, mut found): (Vec<Var>, _) = (vars.into_iter().collect(), Set::default());
        while let Some(var) = stack.pop() {
            if let Some(definition) = self.definitions.get(&var).filter(|_| found.insert(var)) {
                stack.extend(&definition.support);
            }
        }
        let mut found: Vec<Var> = found.into_iter().collect();
        found.sort_by_key(|var| std::cmp::Reverse((var.index() % 2, self.encoding.leaf(*var))));
        found.iter().map(|var| self.definitions[var].clone()).collect()
    }
}
