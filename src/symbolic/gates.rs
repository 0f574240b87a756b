//! Few gates for a function that is given as a BDD.

use crate::bdd::{Function, Var};
use crate::circuit::{Circuit, Lit, Node};
use crate::collections::Set;
use crate::run;

/// Covers are tried for BDDs of these sizes. That of a large one is dear, and seldom the smaller circuit.
const COVERED_SIZES: std::ops::Range<usize> = 5..400;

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
    pub fn build(&mut self, function: &Function, leaf: &impl Fn(Var) -> Lit) -> Lit {
        let mut options = vec![self.circuit.gates_for(function, leaf)];
        let size = function.size();
        for negate in [false, true].into_iter().filter(|_| COVERED_SIZES.contains(&size)) {
            let sum = |var: Var, [low, high, either]: [Lit; 3]| {
                let cases = self.circuit.ite(leaf(var), high, low);
                self.circuit.or(cases, either)
            };
            let build = || function.negated_if(negate).cover(Lit::constant, sum).negated_if(negate);
            options.extend(run::with_fuel(100 * size as u64, build));
        }
        let costed = options.into_iter().map(|option| (option, self.unused(option)));
        let (best, gates) = costed.min_by_key(|(_, gates)| gates.len()).expect("multiplexers are an option");
        self.used.extend(gates);
        best
    }
}
