//! Reading a BDD: its support, members, count and structure.

use biodivine_lib_bdd::BddPointer;
use num_bigint::BigUint;

use super::{Bdd, Var};
use crate::run;

impl Bdd {
    fn var_at(&self, node: BddPointer) -> Var {
        Var(self.0.var_of(node).to_index() as u16)
    }

    /// Computes a value for each node from those of its low and high branch, and returns the root's.
    pub fn fold<T: Clone>(&self, terminal: impl Fn(bool) -> T, mut node: impl FnMut(Var, &T, &T) -> T) -> T {
        let mut values = vec![terminal(false), terminal(true)];
        for pointer in self.0.pointers().skip(2) {
            run::spend(1);
            let (low, high) = (self.0.low_link_of(pointer).to_index(), self.0.high_link_of(pointer).to_index());
            values.push(node(self.var_at(pointer), &values[low], &values[high]));
        }
        values.swap_remove(self.size() - 1)
    }

    /// The variables that the function depends on, in order.
    pub fn support(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.0.pointers().skip(2).map(|node| self.var_at(node)).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    pub fn eval(&self, value: impl Fn(Var) -> bool) -> bool {
        let mut node = self.0.root_pointer();
        while !node.is_terminal() {
            node = if value(self.var_at(node)) { self.0.high_link_of(node) } else { self.0.low_link_of(node) };
        }
        node.is_one()
    }

    /// The path to the least member: variables that it leaves out may have any value. `None` for the empty set.
    pub fn pick(&self) -> Option<Vec<(Var, bool)>> {
        let (mut node, mut path) = (self.0.root_pointer(), Vec::new());
        while !node.is_terminal() {
            let high = self.0.low_link_of(node).is_zero();
            path.push((self.var_at(node), high));
            node = if high { self.0.high_link_of(node) } else { self.0.low_link_of(node) };
        }
        node.is_one().then_some(path)
    }

    /// How many valuations of `vars`, which must cover the support, are members.
    pub fn count(&self, vars: &[Var]) -> BigUint {
        // Each node holds its share of all valuations, scaled by their number; halving that is always exact.
        self.fold(|value| BigUint::from(u8::from(value)) << vars.len(), |_, low, high| (low + high) >> 1)
    }
}
