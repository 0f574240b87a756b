//! Reading a function: its support, members, count and structure.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigUint;

use super::function::Home;
use super::order::Order;
use super::value::Value;
use super::{Edge, Function, Var};
use crate::collections::Set;
use crate::run;

/// The nodes that [`Function::unseen_support`] has passed, and the epoch of their workspace.
#[derive(Default)]
pub struct Seen(usize, Set<Edge>);

/// A function's nodes, to be read with no manager locked.
pub(super) enum Nodes {
    Constant(bool),
    /// The value's variables are levels of the order.
    Ordered(Arc<Value>, Option<Arc<Order>>),
}

impl Nodes {
    pub fn var(&self, level: Var) -> Var {
        match self {
            Nodes::Ordered(_, Some(order)) => order.var(level),
            _ => level,
        }
    }

    pub fn fold<T>(&self, terminal: impl Fn(bool) -> T, mut node: impl FnMut(Var, &T, &T) -> T) -> T {
        match self {
            Nodes::Constant(value) => terminal(*value),
            Nodes::Ordered(value, _) => value.fold(terminal, |level, low, high| node(self.var(level), low, high)),
        }
    }
}

impl Function {
    pub(super) fn nodes(&self) -> Nodes {
        match &self.0 {
            Home::Constant(value) => Nodes::Constant(*value),
            Home::Alone(value) => Nodes::Ordered(value.clone(), None),
            Home::Managed { handle, negated } => {
                let (store, edge) = handle.read(*negated);
                Nodes::Ordered(Arc::new(store.space.value(edge)), Some(store.order.clone()))
            }
        }
    }

    /// The same diagram standing alone. Variable `i` in it stands for place `i` of [`super::Manager::order`], which
    /// makes a difference only if the manager reorders.
    pub fn export(&self) -> Function {
        match self.nodes() {
            Nodes::Constant(value) => Function::constant(value),
            Nodes::Ordered(value, _) => Function(Home::Alone(value)),
        }
    }

    /// The number of nodes, terminals included.
    pub fn size(&self) -> usize {
        match self.nodes() {
            Nodes::Constant(value) => 1 + usize::from(value),
            Nodes::Ordered(value, _) => value.size(),
        }
    }

    /// Computes a value for each node from those of its low and high branch, and returns the root's.
    pub fn fold<T>(&self, terminal: impl Fn(bool) -> T, node: impl FnMut(Var, &T, &T) -> T) -> T {
        self.nodes().fold(terminal, node)
    }

    /// The variables that the function depends on, top first.
    pub fn support(&self) -> Vec<Var> {
        let mut vars = self.unseen_support(&mut Seen::default());
        if let Some(manager) = self.manager() {
            run::spend(vars.len() as u64);
            let order = &manager.read().order;
            vars.sort_unstable_by_key(|var| order.level(*var));
        } else {
            vars.sort_unstable();
        }
        vars.dedup();
        vars
    }

    /// The variables of the nodes that are new to `seen`, with repeats. Cheap for a function in a manager that has
    /// changed little.
    pub fn unseen_support(&self, seen: &mut Seen) -> Vec<Var> {
        let (store, root) = match &self.0 {
            Home::Constant(_) => return Vec::new(),
            Home::Alone(value) => return value.decisions().map(|decision| decision.var).collect(),
            Home::Managed { handle, negated } => handle.read(*negated),
        };
        if seen.0 != store.epoch {
            *seen = Seen(store.epoch, Set::default());
        }
        let mut stack = vec![root];
        let mut vars = Vec::new();
        while let Some(edge) = stack.pop() {
            if let Some((level, low, high)) = store.space.split(edge).filter(|_| seen.1.insert(edge.regular())) {
                vars.push(store.order.var(level));
                stack.extend([low, high]);
            }
        }
        vars
    }

    /// Follows one path to its terminal. `take_high` gets each variable, and whether its low branch is false.
    fn follow(&self, mut take_high: impl FnMut(Var, bool) -> bool) -> bool {
        match &self.0 {
            Home::Constant(value) => *value,
            Home::Alone(value) => {
                let mut number = value.root();
                while let Some(node) = value.decision(number) {
                    number = if take_high(node.var, node.low == 0) { node.high } else { node.low };
                }
                number == 1
            }
            Home::Managed { handle, negated } => {
                let (store, mut edge) = handle.read(*negated);
                while let Some((level, low, high)) = store.space.split(edge) {
                    edge = if take_high(store.order.var(level), low == Edge::FALSE) { high } else { low };
                }
                edge == Edge::TRUE
            }
        }
    }

    /// `value` must not compute in the function's manager.
    pub fn eval(&self, value: impl Fn(Var) -> bool) -> bool {
        self.follow(|var, _| value(var))
    }

    /// The path to the least member, top first: variables that it leaves out may have any value. `None` for the empty set.
    pub fn pick(&self) -> Option<Vec<(Var, bool)>> {
        let mut path = Vec::new();
        let found = self.follow(|var, must| {
            path.push((var, must));
            must
        });
        found.then_some(path)
    }

    /// Divides this set by the values that `functions` take on it: each combination that occurs, and where it does.
    pub fn cases<'a>(&self, functions: &'a [Function]) -> impl Iterator<Item = (Vec<bool>, Function)> + use<'a> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let mut alike = Some(rest.clone()).filter(|rest| !rest.is_false())?;
            let least_value = |function: &Function| {
                let low = alike.and_not(function);
                let must_be_high = low.is_false();
                if !must_be_high {
                    alike = low;
                }
                must_be_high
            };
            let values = functions.iter().map(least_value).collect();
            rest = rest.and_not(&alike);
            Some((values, alike))
        })
    }

    /// How many valuations of `vars`, which must cover the support, are members.
    pub fn count(&self, vars: &[Var]) -> BigUint {
        // Each node holds its share of all valuations, scaled by their number; halving that is always exact.
        self.fold(|value| BigUint::from(u8::from(value)) << vars.len(), |_, low, high| (low + high) >> 1)
    }
}

/// The function's multilinear polynomial at a fixed point of a prime field, which does not depend on the order
/// (Blum, Chandra and Wegman). It takes one pass over the nodes.
impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        const PRIME: u64 = (1 << 31) - 1;
        let weighted = |var: Var, low: &u64, high: &u64| {
            let mixed = (u64::from(var.0) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let point = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33;
            (low + point * (PRIME + high - low)) % PRIME
        };
        state.write_u64(self.fold(u64::from, weighted));
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Function of {:?} with {} nodes", self.support(), self.size())
    }
}
