//! Splitting a fact that no one neighbour knows into the class bits that each of them must contribute.

use crate::bdd::{Function, Var};
use crate::channel::Fact;
use crate::circuit::{Circuit, Copier, Lit, Node};
use crate::collections::distinct;
use crate::flow::classes::{Partition, Sight, View, formula_of};
use crate::ltl::{Formula, Signal};
use crate::symbolic::{Encoding, structural_order};

/// A fact as a function of what each side computes. `view` is over the signals of the fact's canonical form.
pub struct Factors {
    circuit: Circuit,
    lit: Lit,
    names: Vec<Signal>,
    encoding: Encoding,
    /// The fact, then the next value of each mixed latch.
    functions: Vec<Function>,
    /// Latches that depend on several sides, and so run where the parts meet.
    mixed: Vec<Lit>,
    sides: Vec<Vec<Var>>,
}

/// Computes a fact from its parts.
pub struct Combination {
    pub parts: Vec<Fact>,
    /// Reads part `i` as signal `i`, then one more signal that is true once the parts have begun to arrive.
    pub circuit: Circuit,
}

impl Factors {
    pub fn new(fact: &Fact, view: &View) -> Factors {
        let canonical = fact.canonical();
        let (circuit, lit) = (canonical.circuit().clone(), canonical.lit());
        let sights = view.sights_in(&circuit);
        let is_mixed = |latch: Lit| sights[latch.index()] == Sight::Mixed;
        let encoding = Encoding::new(structural_order(&circuit, &[lit], is_mixed), 2);
        let (mixed, next): (Vec<Lit>, Vec<Lit>) =
            circuit.latches().filter(|latch| is_mixed(latch.0)).map(|(latch, next, _)| (latch, next)).unzip();
        let functions = encoding.functions(&circuit, &[&[lit], &next[..]].concat());
        let side = |leaf: &Lit| Some(sights[leaf.index()]).filter(|sight| sight.is_hidden());
        let leaves = || encoding.order().iter().filter(|leaf| !is_mixed(**leaf));
        let members = |its| leaves().filter(|leaf| side(leaf) == its).map(|leaf| encoding.var(*leaf)).collect();
        let sides = distinct(leaves().map(side)).into_iter().map(members).collect();
        Factors { circuit, lit, names: fact.signals(), encoding, functions, mixed, sides }
    }

    /// Whether the combination has latches, and so needs the parts' values at every step.
    pub fn has_memory(&self) -> bool {
        !self.mixed.is_empty()
    }

    pub fn combination(&mut self) -> Combination {
        let (mut parts, mut combined, mut copier) = (Vec::new(), Circuit::default(), Copier::default());
        for side in self.sides.clone() {
            if let [var] = side[..] {
                copier.bind(self.encoding.leaf(var), combined.input(Signal(parts.len() as u32)));
                parts.push(self.part(&Function::var(var)));
                continue;
            }
            let code = Partition::of_rows(&side, &self.functions, &Function::constant(true)).code(false);
            let inputs: Vec<Lit> =
                (parts.len()..).take(code.bits.len()).map(|i| combined.input(Signal(i as u32))).collect();
            for (var, value) in &code.representative {
                let value = combined.gates_for(value, |letter| inputs[code.letters.partition_point(|it| *it < letter)]);
                copier.bind(self.encoding.leaf(*var), value);
            }
            parts.extend(code.bits.iter().map(|bit| self.part(bit)));
        }
        let (running, value) =
            (combined.input(Signal(parts.len() as u32)), copier.copy(&self.circuit, &mut combined, self.lit));
        for (latch, next, reset) in combined.latches().collect::<Vec<_>>() {
            let next = combined.ite(running, next, Lit::constant(reset));
            combined.set_next(latch, next);
        }
        combined.outputs.push((Signal(0), value));
        Combination { parts, circuit: combined }
    }

    /// One part for each side, if the fact is their disjunction.
    pub fn disjuncts(&mut self) -> Option<Vec<Fact>> {
        let (whole, all) = (self.functions[0].clone(), self.sides.concat());
        let alone =
            |side: &Vec<Var>| whole.forall(&all.iter().copied().filter(|var| !side.contains(var)).collect::<Vec<_>>());
        let parts: Vec<Function> = self.sides.iter().map(alone).filter(|part| !part.is_false()).collect();
        (!self.has_memory() && Function::any(parts.clone()) == whole)
            .then(|| parts.iter().map(|part| self.part(part)).collect())
    }

    fn part(&mut self, function: &Function) -> Fact {
        let signal = |var: Var| {
            if let Node::Input(signal) = self.circuit.node(self.encoding.leaf(var)) { Some(signal) } else { None }
        };
        let is_plain = function.support().into_iter().all(|var| signal(var).is_some());
        let meaning = is_plain.then(|| formula_of(function, |var| Formula::any(signal(var).map(Formula::atom))));
        let lit = self.encoding.gates(&mut self.circuit, function);
        Fact::new(&self.circuit, lit, meaning).renamed(|signal| self.names[signal.index()])
    }
}
