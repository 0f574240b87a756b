//! The nodes of a function that stands alone.

use std::cell::Cell;

use biodivine_lib_bdd::{self as library, BddNode, BddPointer, BddVariable};

use super::Var;
use crate::run;

/// The library's limit. Each of its diagrams is declared over all of them, so any two can be combined.
const LIBRARY_VARIABLES: u16 = 65_533;
/// Steps of the library between two reports to the budget.
const STEPS_PER_BATCH: u64 = 1 << 10;

/// A binary connective as the library takes it: `None` is an operand that is not yet constant.
pub(super) type Connective = fn(Option<bool>, Option<bool>) -> Option<bool>;

/// Branches are numbers of nodes: 0 is false, 1 is true, and the decisions follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Decision {
    pub var: Var,
    pub low: u32,
    pub high: u32,
}

/// Equal functions have equal values: decisions are listed depth first, high branch first, root last.
#[derive(PartialEq, Eq)]
pub(super) enum Value {
    Library(library::Bdd),
    /// Some variable is past the library's limit.
    Wide(Vec<Decision>),
}

impl Value {
    /// There must be at least one decision.
    pub fn new(decisions: Vec<Decision>) -> Value {
        if decisions.iter().any(|decision| decision.var.0 >= LIBRARY_VARIABLES.into()) {
            return Value::Wide(decisions);
        }
        let pointer = |number: u32| BddPointer::from_index(number as usize);
        let node = |it: &Decision| {
            BddNode::mk_node(BddVariable::from_index(it.var.index()), pointer(it.low), pointer(it.high))
        };
        let terminals = [BddNode::mk_zero(LIBRARY_VARIABLES), BddNode::mk_one(LIBRARY_VARIABLES)];
        let nodes: Vec<BddNode> = terminals.into_iter().chain(decisions.iter().map(node)).collect();
        Value::Library(library::Bdd::from_nodes(&nodes).expect("the nodes are ordered"))
    }

    /// The number of nodes, terminals included.
    pub fn size(&self) -> usize {
        match self {
            Value::Library(bdd) => bdd.size(),
            Value::Wide(decisions) => decisions.len() + 2,
        }
    }

    pub fn root(&self) -> u32 {
        self.size() as u32 - 1
    }

    /// `None` for a terminal.
    pub fn decision(&self, number: u32) -> Option<Decision> {
        let index = (number as usize).checked_sub(2)?;
        Some(match self {
            Value::Wide(decisions) => decisions[index],
            Value::Library(bdd) => {
                let node = BddPointer::from_index(number as usize);
                Decision {
                    var: Var(bdd.var_of(node).to_index() as u32),
                    low: bdd.low_link_of(node).to_index() as u32,
                    high: bdd.high_link_of(node).to_index() as u32,
                }
            }
        })
    }

    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        (2..=self.root()).filter_map(|number| self.decision(number))
    }

    /// Computes a value for each node from those of its low and high branch, and returns the root's.
    pub fn fold<T>(&self, terminal: impl Fn(bool) -> T, mut node: impl FnMut(Var, &T, &T) -> T) -> T {
        let mut values = vec![terminal(false), terminal(true)];
        for Decision { var, low, high } in self.decisions() {
            run::spend(1);
            values.push(node(var, &values[low as usize], &values[high as usize]));
        }
        values.swap_remove(self.size() - 1)
    }

    pub fn complement(&self) -> Value {
        run::spend(self.size() as u64 / 8);
        let flip = |number: u32| if number < 2 { 1 - number } else { number };
        match self {
            Value::Library(bdd) => Value::Library(bdd.not()),
            Value::Wide(all) => {
                Value::Wide(all.iter().map(|it| Decision { low: flip(it.low), high: flip(it.high), ..*it }).collect())
            }
        }
    }

    /// The library's result, which may be constant; `None` if an operand is wide.
    pub fn connect(&self, other: &Value, connective: Connective) -> Option<Value> {
        let (Value::Library(left), Value::Library(right)) = (self, other) else { return None };
        let steps = Cell::new(0_u64);
        let result = library::Bdd::binary_op(left, right, |left, right| {
            steps.set(steps.get() + 1);
            if steps.get().is_multiple_of(STEPS_PER_BATCH) {
                run::spend(STEPS_PER_BATCH);
            }
            connective(left, right)
        });
        run::spend(8 + steps.get() % STEPS_PER_BATCH);
        run::note_bdd_nodes(result.size());
        Some(Value::Library(result))
    }
}
