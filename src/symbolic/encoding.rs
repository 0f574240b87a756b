//! Which BDD variable stands for which input or latch, and the translation of functions both ways.

use crate::bdd::{Function, Manager, Var};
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

    pub fn function(&self, circuit: &Circuit, root: Lit) -> Function {
        self.functions(circuit, &[root]).remove(0)
    }

    /// What `roots` compute from the leaves within one step.
    pub fn functions(&self, circuit: &Circuit, roots: &[Lit]) -> Vec<Function> {
        let manager = Manager::fixed();
        let mut done: Map<Lit, Function> = Map::from_iter([(Lit::FALSE, Function::constant(false))]);
        let known = |done: &Map<Lit, Function>, lit: Lit| Some(done.get(&lit.positive())?.negated_if(lit.is_negated()));
        let mut stack: Vec<Lit> = roots.iter().map(|root| root.positive()).collect();
        while let Some(lit) = stack.pop() {
            let function = match (circuit.node(lit), self.get(lit)) {
                _ if done.contains_key(&lit) => continue,
                (Node::And(a, b), None) => match (known(&done, a), known(&done, b)) {
                    (Some(a), Some(b)) => a & b,
                    _ => {
                        stack.extend([lit, a.positive(), b.positive()]);
                        continue;
                    }
                },
                _ => manager.literal(self.var(lit), true),
            };
            done.insert(lit, function);
        }
        roots.iter().filter_map(|root| Some(known(&done, *root)?.export())).collect()
    }

    /// Builds `function` from gates over the leaves, in the circuit that they belong to.
    pub fn gates(&self, circuit: &mut Circuit, function: &Function) -> Lit {
        circuit.gates_for(function, |var| self.leaf(var))
    }
}

impl Circuit {
    /// One multiplexer per BDD node. A function and its complement share their gates.
    pub fn gates_for(&mut self, function: &Function, leaf: impl Fn(Var) -> Lit) -> Lit {
        // Each node also yields its value where all variables are false, which decides the polarity that is built.
        let node = |var: Var, &(low, negate): &(Lit, bool), &(high, _): &(Lit, bool)| {
            (self.ite(leaf(var), high.negated_if(negate), low.negated_if(negate)).negated_if(negate), negate)
        };
        function.fold(|value| (Lit::constant(value), value), node).0
    }
}
