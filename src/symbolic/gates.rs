//! Few gates for a function that is given as a BDD.

use crate::bdd::{Bdd, Edge, Var, Workspace};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::{Map, Set};
use crate::run;

/// A circuit under construction, which knows the gates that are paid for.
pub struct Gates {
    pub circuit: Circuit,
    used: Set<Lit>,
}

impl Gates {
    pub fn new(circuit: Circuit) -> Gates {
        Gates { circuit, used: Set::default() }
    }

    /// The gates behind `root` that nothing uses yet.
    fn unused(&self, root: Lit) -> Set<Lit> {
        let (mut found, mut stack) = (Set::default(), vec![root.positive()]);
        while let Some(lit) = stack.pop() {
            if let Node::And(a, b) = self.circuit.node(lit)
                && !self.used.contains(&lit)
                && found.insert(lit)
            {
                stack.extend([a.positive(), b.positive()]);
            }
        }
        found
    }

    /// Builds `function` as multiplexers, or from a cover of it or of its complement: whichever adds the fewest gates.
    pub fn build(&mut self, function: &Bdd, leaf: &impl Fn(Var) -> Lit) -> Lit {
        let mut options = vec![self.circuit.gates_for(function, leaf)];
        let mut cover = Cover { space: Workspace::default(), circuit: &mut self.circuit, leaf, done: Map::default() };
        let edge = cover.space.import(function);
        for negate in [false, true].into_iter().filter(|_| function.size() > 4) {
            let build = || cover.between(edge.negated_if(negate), edge.negated_if(negate)).1.negated_if(negate);
            options.extend(run::with_fuel(100 * function.size() as u64, build));
        }
        let costed = options.into_iter().map(|option| (option, self.unused(option)));
        let (best, gates) = costed.min_by_key(|(_, gates)| gates.len()).expect("multiplexers are an option");
        self.used.extend(gates);
        best
    }
}

/// Minato and Morreale's irredundant sum of products, factored along the variable order.
struct Cover<'a, Leaf> {
    space: Workspace,
    circuit: &'a mut Circuit,
    leaf: &'a Leaf,
    done: Map<(Edge, Edge), (Edge, Lit)>,
}

impl<Leaf: Fn(Var) -> Lit> Cover<'_, Leaf> {
    fn between(&mut self, lower: Edge, upper: Edge) -> (Edge, Lit) {
        let (Some(below), Some(above)) = (self.space.split(lower), self.space.split(upper)) else {
            return if lower == Edge::FALSE { (lower, Lit::FALSE) } else { (Edge::TRUE, Lit::TRUE) };
        };
        if let Some(known) = self.done.get(&(lower, upper)) {
            return *known;
        }
        run::spend(8);
        let var = below.0.min(above.0);
        let cofactors = |edge: Edge, (its, low, high)| if its == var { [low, high] } else { [edge; 2] };
        let (lowers, uppers) = (cofactors(lower, below), cofactors(upper, above));
        let [low, high] = [0, 1].map(|side| {
            let only_here = self.space.and(lowers[side], !uppers[1 - side]);
            self.between(only_here, uppers[side])
        });
        let (left_low, left_high) = (self.space.and(lowers[0], !low.0), self.space.and(lowers[1], !high.0));
        let (left, allowed) = (self.space.or(left_low, left_high), self.space.and(uppers[0], uppers[1]));
        let (either, variable) = (self.between(left, allowed), self.space.var(var));
        let cases = (self.space.ite(variable, high.0, low.0), self.circuit.ite((self.leaf)(var), high.1, low.1));
        let result = (self.space.or(cases.0, either.0), self.circuit.or(cases.1, either.1));
        self.done.insert((lower, upper), result);
        result
    }
}
