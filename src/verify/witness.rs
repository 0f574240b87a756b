//! From sets of fair runs to one lasso.

use bitvec::vec::BitVec;

use super::product::Query;
use super::search::FairRuns;
use crate::bdd::{Function, Manager};
use crate::circuit::{Circuit, Lit, Node, Simulation};
use crate::collections::Map;
use crate::ltl::Lasso;
use crate::symbolic::Encoding;

/// The inputs of one of `runs`. It follows the rings, and tours the fairness constraints until a state comes back.
pub fn inputs(circuit: &Circuit, query: &Query, runs: &FairRuns) -> Lasso {
    // An invariant may have brought in latches that the query does not read.
    let rings = runs.tours.iter().flat_map(|(_, rings)| rings).chain(&runs.stem).chain([&runs.fair]);
    let roots = rings.flat_map(Function::support).map(|var| runs.encoding.leaf(var)).chain(query.lits());
    let mut walk = Walk::new(circuit, &runs.encoding, circuit.cone(roots, |_| true));
    walk.descend(&runs.stem, &query.always);
    let in_loop = [&query.always[..], &query.finally].concat();
    let mut visited = Map::default();
    loop {
        let state: BitVec = walk.state.values().collect();
        if let Some(loop_start) = visited.insert(state, walk.letters.len()) {
            return Lasso { letters: walk.letters, loop_start };
        }
        for (condition, rings) in &runs.tours {
            walk.descend(rings, &in_loop);
            walk.step(&runs.fair, &[&in_loop[..], &[*condition]].concat());
        }
    }
}

struct Walk<'a> {
    circuit: &'a Circuit,
    encoding: &'a Encoding,
    cone: Vec<Lit>,
    state: std::collections::BTreeMap<Lit, bool>,
    letters: Vec<BitVec>,
}

impl<'a> Walk<'a> {
    fn new(circuit: &'a Circuit, encoding: &'a Encoding, cone: Vec<Lit>) -> Walk<'a> {
        let reset = |lit: &Lit| {
            if let Node::Latch { reset, .. } = circuit.node(*lit) { Some((*lit, reset)) } else { None }
        };
        Walk { circuit, encoding, state: cone.iter().filter_map(reset).collect(), cone, letters: Vec::new() }
    }

    fn descend(&mut self, mut rings: &[Function], conditions: &[Lit]) {
        loop {
            let inside = |ring: &Function| ring.eval(|var| self.state[&self.encoding.leaf(var)]);
            rings = &rings[..rings.iter().position(inside).expect("the rings cover every state that the walk enters")];
            let Some(nearer) = rings.last() else { return };
            self.step(nearer, conditions);
        }
    }

    /// Takes the least input that meets `conditions` and leads into `target`.
    fn step(&mut self, target: &Function, conditions: &[Lit]) {
        let (circuit, encoding, manager) = (self.circuit, self.encoding, Manager::fixed());
        let mut values = vec![Function::constant(false); circuit.nodes().len()];
        let of = |values: &[Function], lit: Lit| values[lit.index()].negated_if(lit.is_negated());
        let mut next = Vec::new();
        for &lit in &self.cone {
            values[lit.index()] = match circuit.node(lit) {
                Node::And(a, b) => of(&values, a) & of(&values, b),
                Node::Latch { next: function, .. } => {
                    next.push((lit, function));
                    Function::constant(self.state[&lit])
                }
                _ => manager.literal(encoding.var(lit), true),
            };
        }
        let updates: Vec<_> = next.iter().map(|&(latch, f)| (encoding.var(latch), of(&values, f))).collect();
        let choices = conditions.iter().fold(target.compose(&updates), |all, lit| all & of(&values, *lit));
        let chosen = choices.pick().expect("each state of a ring has a step into the next");
        let mut letter = BitVec::new();
        for (var, _) in chosen.iter().filter(|(_, value)| *value) {
            if let Node::Input(signal) = circuit.node(encoding.leaf(*var)) {
                letter.resize(letter.len().max(signal.index() + 1), false);
                letter.set(signal.index(), true);
            }
        }
        let is_set = |var| chosen.binary_search(&(var, true)).is_ok();
        self.state = next.iter().map(|&(latch, f)| (latch, of(&values, f).eval(is_set))).collect();
        self.letters.push(letter);
        crate::run::spend(self.cone.len() as u64);
    }
}

/// The run of `system` on `inputs`, over the first `signals` signals, as a shortest lasso.
pub fn replay(system: &Circuit, inputs: &Lasso, signals: usize) -> Lasso {
    let (mut simulation, mut visited, mut letters) = (Simulation::new(system), Map::default(), Vec::<BitVec>::new());
    let mut loop_start = loop {
        let (step, position) = (letters.len(), inputs.position(letters.len()));
        let state: BitVec = simulation.state().iter().map(|value| *value != 0).collect();
        if let Some(earlier) = visited.insert((position, state), step) {
            break earlier;
        }
        simulation.step(|signal| if inputs.value(step, signal) { u64::MAX } else { 0 });
        let mut letter = inputs.letters[position].clone();
        letter.resize(signals, false);
        system.outputs.iter().for_each(|(signal, lit)| letter.set(signal.index(), simulation.value(*lit) != 0));
        letters.push(letter);
    };
    let cycle = &letters[loop_start..];
    let repeats =
        |period: &usize| cycle.len().is_multiple_of(*period) && cycle[*period..] == cycle[..cycle.len() - period];
    let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
    while loop_start > 0 && letters[loop_start - 1] == letters[loop_start - 1 + period] {
        loop_start -= 1;
    }
    letters.truncate(loop_start + period);
    Lasso { letters, loop_start }
}
