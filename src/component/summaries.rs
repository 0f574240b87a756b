//! One bit for a family of inputs that different processes read: whether all are high, or whether any is.
//!
//! It is gathered along a tree of wires, and then stands in for each of those inputs. Only the final check can tell
//! whether that was fair to the formulas.

use std::collections::VecDeque;

use super::Task;
use super::wiring::{Hop, Stream, Wiring};
use crate::collections::{Set, connected, distinct};
use crate::ltl::Signal;
use crate::spec::ports::listed;

/// So many processes are tried as the one that gathers.
const MOST_ROOTS: usize = 3;

impl Wiring<'_> {
    /// Gives the sites of `task` a summary of each family that they lack. Tells whether there was any.
    pub fn summarise(&mut self, task: &Task, is_conjunction: bool) -> bool {
        let mut inputs = distinct(task.duties.iter().flat_map(|duty| duty.formula.signals()));
        inputs.retain(|it| self.spec.writer(*it).is_none() && !self.stand_ins.contains_key(it));
        inputs.retain(|it| task.sites.iter().any(|site| !self.knows(*site, *it)));
        let buses =
            connected(inputs.iter().map(|input| [self.spec.signals[input.index()].bus.as_ref().map(|it| &it.0)]));
        let mut is_any = false;
        for family in buses.into_iter().map(|bus| Vec::from_iter(bus.into_iter().map(|place| inputs[place]))) {
            let is_spread = (0..self.circuits.len()).all(|process| family.iter().any(|it| !self.knows(process, *it)));
            let is_one_condition = task.duties.iter().any(|duty| {
                let signals = duty.formula.signals();
                family.iter().all(|input| signals.contains(input))
            });
            if is_spread
                && is_one_condition
                && let Some(summarised) = self.with_summary(&family, is_conjunction, &task.sites)
            {
                *self = summarised;
                is_any = true;
            }
        }
        is_any
    }

    fn with_summary(&self, family: &[Signal], is_conjunction: bool, sites: &[usize]) -> Option<Self> {
        let mut trees: Vec<Tree> =
            (0..self.circuits.len()).filter_map(|root| Tree::towards(self, root, family)).collect();
        trees.sort_by_key(|tree| tree.height);
        trees.iter().take(MOST_ROOTS).find_map(|tree| {
            let mut wiring = self.clone();
            let summary = wiring.gather(tree, tree.root, is_conjunction)?.0;
            for &site in sites {
                let way = wiring.way(|process| wiring.knows(process, summary), site, &Set::default())?;
                wiring.forward(summary, &way);
            }
            wiring.stand_ins.extend(family.iter().map(|input| (*input, summary)));
            Some(wiring)
        })
    }

    /// Gives `process` the summary of the inputs at and below it, if there are any. Returns it with those inputs.
    fn gather(&mut self, tree: &Tree, process: usize, is_conjunction: bool) -> Option<(Signal, Vec<Signal>)> {
        let (mut parts, mut about) = (tree.inputs[process].clone(), tree.inputs[process].clone());
        for &hop in &tree.children[process] {
            if let Some((part, inputs)) = self.gather(tree, hop.from, is_conjunction) {
                self.forward(part, &[hop]);
                parts.push(part);
                about.extend(inputs);
            }
        }
        if let [only] = parts[..] {
            return Some((only, about));
        }
        let lag = parts.iter().filter_map(|part| self.stream(process, *part)).map(|stream| stream.lag).max()?;
        let lits: Vec<_> = parts.iter().map(|part| self.late(process, *part, lag)).collect();
        let circuit = &mut self.circuits[process];
        let (lit, word) = if is_conjunction { (circuit.all(lits), "all") } else { (circuit.any(lits), "any") };
        about.sort_unstable();
        let summary = self.new_code_bit(format!("whether {word} of {} held", listed(self.spec, &about)), about.clone());
        self.add_stream(process, summary, Stream { lit, lag });
        Some((summary, about))
    }
}

/// Shortest ways over free wires to one process.
struct Tree {
    root: usize,
    /// For each process, the wires into it, and the inputs of the family that it contributes.
    children: Vec<Vec<Hop>>,
    inputs: Vec<Vec<Signal>>,
    /// The hops from the furthest contributor.
    height: usize,
}

impl Tree {
    /// `None` if some input of `family` cannot reach `root`.
    fn towards(wiring: &Wiring, root: usize, family: &[Signal]) -> Option<Tree> {
        let count = wiring.circuits.len();
        let mut tree = Tree { root, children: vec![Vec::new(); count], inputs: vec![Vec::new(); count], height: 0 };
        let (mut missing, mut seen) = (family.to_vec(), Set::from_iter([root]));
        let mut queue = VecDeque::from_iter(wiring.spec.processes[root].given.is_none().then_some((root, 0)));
        while !missing.is_empty() {
            let (process, depth) = queue.pop_front()?;
            tree.inputs[process] = missing.extract_if(.., |input| wiring.knows(process, *input)).collect();
            tree.children[process] = wiring.free_wires_into(process).filter(|hop| seen.insert(hop.from)).collect();
            tree.height = depth;
            queue.extend(tree.children[process].iter().map(|hop| (hop.from, depth + 1)));
        }
        Some(tree)
    }
}
