//! Minato and Morreale's irredundant sum of products, factored along the variable order.

use super::inspect::Nodes;
use super::{Edge, Function, Var, Workspace};
use crate::collections::Map;
use crate::run;

impl Function {
    /// Builds an irredundant cover. `sum(x, [low, high, either])` must give (¬x ∧ low) ∨ (x ∧ high) ∨ either.
    pub fn cover<T: Clone>(&self, constant: impl Fn(bool) -> T, mut sum: impl FnMut(Var, [T; 3]) -> T) -> T {
        let nodes = self.nodes();
        let Nodes::Ordered(value, _) = &nodes else { return constant(self.is_true()) };
        let mut space = Workspace::with_capacity(value.size());
        let edge = space.load(value);
        let sum = &mut |level, parts| sum(nodes.var(level), parts);
        Cover { space, constants: [false, true].map(constant), sum, done: Map::default() }.between(edge, edge).1
    }
}

struct Cover<'a, T> {
    space: Workspace,
    constants: [T; 2],
    sum: &'a mut dyn FnMut(Var, [T; 3]) -> T,
    done: Map<(Edge, Edge), (Edge, T)>,
}

impl<T: Clone> Cover<'_, T> {
    /// Some function between the two, and its cover.
    fn between(&mut self, lower: Edge, upper: Edge) -> (Edge, T) {
        let (Some(below), Some(above)) = (self.space.split(lower), self.space.split(upper)) else {
            let value = lower != Edge::FALSE;
            return (Edge::FALSE.negated_if(value), self.constants[usize::from(value)].clone());
        };
        if let Some(known) = self.done.get(&(lower, upper)) {
            return known.clone();
        }
        run::spend(8);
        let var = below.0.min(above.0);
        let cofactors = |edge: Edge, (its, low, high)| if its == var { [low, high] } else { [edge; 2] };
        let lowers = cofactors(lower, below);
        let uppers = cofactors(upper, above);
        let [low, high] = [0, 1].map(|side| {
            let only_here = self.space.and(lowers[side], !uppers[1 - side]);
            self.between(only_here, uppers[side])
        });
        let left_low = self.space.and(lowers[0], !low.0);
        let left_high = self.space.and(lowers[1], !high.0);
        let left = self.space.or(left_low, left_high);
        let allowed = self.space.and(uppers[0], uppers[1]);
        let either = self.between(left, allowed);
        let cases = self.space.node(var.0, low.0, high.0);
        let result = (self.space.or(cases, either.0), (self.sum)(var, [low.1, high.1, either.1]));
        self.done.insert((lower, upper), result.clone());
        result
    }
}
