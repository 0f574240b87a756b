//! The BDDs of a circuit's gates and latches, built when a search first needs them.

use std::rc::Rc;

use bitvec::vec::BitVec;

use super::product::{Product, Query};
use super::tuning::Tuning;
use crate::bdd::{Function, Manager, Var, Variables};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::symbolic::{Encoding, clocks, clusters};

/// A conjunction of no more operands is built as its gates group them.
const FEW_CONJUNCTS: usize = 128;

/// A function with its support.
pub struct Part {
    pub function: Function,
    pub support: Vec<Var>,
}

impl Part {
    pub fn new(function: Function) -> Rc<Part> {
        Rc::new(Part { support: function.support(), function })
    }
}

/// Joins a set with some parts, and quantifies each variable after the last part that mentions it.
pub struct Schedule(Vec<(Function, Variables)>);

impl Schedule {
    /// `first` are the variables that the set may mention. `parts` must not be empty.
    pub fn new(parts: &[Rc<Part>], first: &[Var], is_quantified: impl Fn(Var) -> bool) -> Schedule {
        let mut last_use: Map<Var, usize> = first.iter().map(|var| (*var, 0)).collect();
        for (index, part) in parts.iter().enumerate() {
            last_use.extend(part.support.iter().map(|var| (*var, index)));
        }
        let mut done = vec![Vec::new(); parts.len()];
        last_use.into_iter().filter(|(var, _)| is_quantified(*var)).for_each(|(var, index)| done[index].push(var));
        Schedule(
            parts.iter().zip(done).map(|(part, vars)| (part.function.clone(), Variables::from_iter(vars))).collect(),
        )
    }

    pub fn apply(&self, set: Function) -> Function {
        self.0.iter().fold(set, |product, (part, vars)| product.and_exists(part, vars))
    }
}

pub struct Model<'a> {
    pub circuit: &'a Circuit,
    pub tuning: Tuning,
    pub manager: Manager,
    /// Has two variables for each input, latch and output. The second is a latch's next value.
    pub encoding: Encoding,
    /// The nodes that no input influences.
    pub clocks: BitVec,
    gates: Map<Lit, Function>,
    /// How many readers of each node are still to be built. Without any, its function is dropped.
    readers: Vec<u32>,
    next: Map<Var, Rc<Part>>,
    /// `variable ↔ function` for each variable that names a function.
    definitions: Map<Var, Rc<Part>>,
}

impl<'a> Model<'a> {
    pub fn new(product: &'a Product, tuning: Tuning) -> Model<'a> {
        let Product { circuit, queries, .. } = product;
        let order = product.order();
        let mut readers = vec![0; circuit.nodes().len()];
        let operands = circuit.nodes().flat_map(|(_, node)| match node {
            Node::And(a, b) => [a, b],
            Node::Latch { next, .. } => [next, Lit::FALSE],
            _ => [Lit::FALSE; 2],
        });
        let roots = queries.iter().flat_map(Query::lits).chain(order.iter().copied());
        operands.chain(roots).for_each(|lit| readers[lit.index()] += 1);
        let manager = Manager::new(2 * order.len());
        let (gates, next, definitions) = Default::default();
        let (encoding, clocks) = (Encoding::new(order.to_vec(), 2), clocks(circuit, |_| true));
        Model { circuit, tuning, manager, encoding, clocks, gates, readers, next, definitions }
    }

    /// Whether `var` is the present value of a latch.
    pub fn is_state(&self, var: Var) -> bool {
        var.index().is_multiple_of(2) && matches!(self.circuit.node(self.encoding.leaf(var)), Node::Latch { .. })
    }

    pub fn is_clock(&self, var: Var) -> bool {
        self.is_state(var) && self.clocks[self.encoding.leaf(var).index()]
    }

    pub fn reset(&self, state: Var) -> bool {
        matches!(self.circuit.node(self.encoding.leaf(state)), Node::Latch { reset: true, .. })
    }

    /// What `root` computes within one step. It may mention variables that have definitions.
    pub fn function(&mut self, root: Lit) -> Function {
        let mut stack = vec![root.positive()];
        while let Some(&lit) = stack.last() {
            let known = |lit: Lit| Some(self.gates.get(&lit.positive())?.negated_if(lit.is_negated()));
            let function = match (known(lit), self.circuit.node(lit)) {
                (Some(function), _) => function,
                (None, Node::False) => self.manager.constant(false),
                (None, Node::And(a, b)) => {
                    let operands = self.long_conjunction(lit).unwrap_or_else(|| vec![a, b]);
                    let Some(functions) = operands.iter().copied().map(known).collect::<Option<Vec<_>>>() else {
                        stack.extend(operands.into_iter().map(Lit::positive));
                        continue;
                    };
                    let function = match self.encoding.get(lit) {
                        Some(var) => self.named_if_large(Function::all(functions), var),
                        None => Function::all(functions),
                    };
                    operands.into_iter().for_each(|operand| self.release(operand));
                    function
                }
                _ => self.manager.literal(self.encoding.var(lit), true),
            };
            self.gates.insert(lit, function);
            stack.pop();
        }
        self.gates[&root.positive()].negated_if(root.is_negated())
    }

    /// The conjuncts of a long chain of gates. Gate by gate, it could take the square of their number.
    fn long_conjunction(&self, gate: Lit) -> Option<Vec<Lit>> {
        let is_private = |inner: Lit| {
            self.readers[inner.index()] == 1 && self.encoding.get(inner).is_none() && !self.gates.contains_key(&inner)
        };
        let conjuncts = self.circuit.conjuncts(gate, |inner| inner == gate || is_private(inner));
        (conjuncts.len() > FEW_CONJUNCTS).then_some(conjuncts)
    }

    fn release(&mut self, operand: Lit) {
        self.readers[operand.index()] -= 1;
        if self.readers[operand.index()] == 0 {
            self.gates.remove(&operand.positive());
        }
    }

    fn named_if_large(&mut self, function: Function, var: Var) -> Function {
        if function.export().size() <= self.tuning.small_function {
            return function;
        }
        let name = self.manager.literal(var, true);
        self.definitions.insert(var, Part::new(!(&name ^ function)));
        name
    }

    /// What to put for a state variable to go one step back: a small function, or its second variable.
    pub fn next(&mut self, state: Var) -> Rc<Part> {
        if let (None, Node::Latch { next, .. }) = (self.next.get(&state), self.circuit.node(self.encoding.leaf(state)))
        {
            let function = self.function(next);
            let part = Part::new(self.named_if_large(function, state.offset(1)));
            self.next.insert(state, part);
        }
        self.next[&state].clone()
    }

    /// Relates a state variable's second variable to the step before; true if a definition does that.
    pub fn step(&mut self, state: Var) -> Function {
        self.manager.literal(state.offset(1), false) ^ &self.next(state).function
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

    /// A few parts with the same conjunction, but for the `local` variables that only one of them would mention.
    pub fn joined(&self, functions: &[Function], local: &[Var]) -> Vec<Rc<Part>> {
        let local: Vec<Var> = local.iter().map(|var| self.manager.level(*var)).collect();
        let joined: Vec<Function> = clusters(functions.iter().map(Function::export).collect(), &local);
        joined.iter().map(|cluster| Part::new(self.manager.import(cluster))).collect()
    }

    pub fn conjunction(&mut self, lits: &[Lit]) -> Vec<Rc<Part>> {
        let functions: Vec<Function> = lits.iter().map(|lit| self.function(*lit)).collect();
        self.joined(&functions, &[])
    }

    /// What the variables of an exported function stand for.
    pub fn exported_encoding(&self) -> Encoding {
        Encoding::new(self.manager.order().into_iter().step_by(2).map(|var| self.encoding.leaf(var)).collect(), 2)
    }
}
