//! Parts of the guarantees. What refutes a part refutes the whole, and a part's game may be far smaller.

use crate::collections::{Map, Set, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// Slices of more kinds than this are left to the game on all guarantees.
const MOST_SLICES: usize = 16;

/// A game with more inputs than this is also played with inputs merged.
const FEW_INPUTS: usize = 4;

/// Processes that together must learn something.
pub struct Side {
    pub processes: Vec<usize>,
    /// What their outputs are involved in, and all that is required of wires.
    pub guarantee: Formula,
    /// The signals that occur in one conjunct with their outputs.
    pub concerns: Set<Signal>,
}

pub struct Parts<'a> {
    spec: &'a Spec,
    readers: Vec<Vec<usize>>,
    /// Each conjunct with its signals.
    conjuncts: Vec<(Formula, Vec<Signal>)>,
    /// The conjuncts, grouped by the outputs other than wires that they share.
    groups: Vec<Vec<usize>>,
    about_wires: Vec<usize>,
}

impl<'a> Parts<'a> {
    pub fn new(spec: &'a Spec) -> Parts<'a> {
        let mut readers = vec![Vec::new(); spec.signals.len()];
        for (index, process) in spec.processes.iter().enumerate() {
            process.reads.iter().for_each(|signal| readers[signal.index()].push(index));
        }
        let conjuncts: Vec<_> = spec.guarantee().conjuncts().into_iter().map(|f| (f.clone(), f.signals())).collect();
        let outputs = |index: usize, wires: bool| {
            let (signals, readers) = (conjuncts[index].1.iter().copied(), &readers);
            signals.filter(move |signal| spec.writer(*signal).is_some() && readers[signal.index()].is_empty() != wires)
        };
        let groups = connected((0..conjuncts.len()).map(|index| outputs(index, false)));
        let about_wires = (0..conjuncts.len()).filter(|index| outputs(*index, true).next().is_some()).collect();
        Parts { spec, readers, conjuncts, groups, about_wires }
    }

    /// The `chosen` conjuncts and those about wires.
    fn with_wires(&self, chosen: impl IntoIterator<Item = usize>) -> Formula {
        let mut indices: Vec<usize> = chosen.into_iter().chain(self.about_wires.iter().copied()).collect();
        indices.sort_unstable();
        Formula::all(indices.into_iter().map(|index| self.conjuncts[index].0.clone()))
    }

    /// One group of each kind, and last all the guarantees.
    pub fn slices(&self) -> Vec<Formula> {
        let mut kinds = Set::default();
        let is_new = |group: &&Vec<usize>| {
            let (shape, signals) = Formula::all(group.iter().map(|index| self.conjuncts[*index].0.clone())).canonical();
            let roles: Vec<_> = signals.iter().map(|it| (self.spec.writer(*it), &self.readers[it.index()])).collect();
            kinds.insert((shape, roles))
        };
        let slices = self.groups.iter().filter(is_new).take(MOST_SLICES).map(|group| self.with_wires(group.clone()));
        distinct(slices.chain([self.with_wires(0..self.conjuncts.len())]))
    }

    /// A weaker environment, which gives one value to all inputs of a bus that the same processes read: for each input
    /// of `slice`, the input that it follows. `None` if there are few, or nothing is merged.
    pub fn merged_inputs(&self, slice: &Formula) -> Option<Map<Signal, Signal>> {
        let (mut inputs, mut leaders) = (self.spec.assumption().implies(slice).signals(), Map::default());
        inputs.retain(|signal| self.spec.writer(*signal).is_none());
        let kind = |input: Signal| {
            (&self.readers[input.index()], self.spec.signals[input.index()].bus.as_ref().map(|(bus, _)| bus))
        };
        let merged: Map<_, _> = inputs.iter().map(|&it| (it, *leaders.entry(kind(it)).or_insert(it))).collect();
        (inputs.len() > FEW_INPUTS.max(leaders.len())).then_some(merged)
    }

    /// Each process whose outputs a guarantee mentions, and for each process all those that read its wires.
    pub fn receiving_sides(&self) -> Vec<Side> {
        let signals = self.conjuncts.iter().flat_map(|(_, signals)| signals);
        let obliged = distinct(signals.filter_map(|signal| self.spec.writer(*signal)));
        let audiences = self.spec.processes.iter().map(|process| {
            let readers = process.writes.iter().flat_map(|signal| &self.readers[signal.index()]);
            distinct(readers.copied().filter(|reader| obliged.contains(reader)))
        });
        let sides = obliged.iter().map(|process| vec![*process]).chain(audiences).chain([obliged.clone()]);
        distinct(sides).into_iter().filter(|side| !side.is_empty()).map(|side| self.side(side)).collect()
    }

    fn side(&self, processes: Vec<usize>) -> Side {
        let writes = |signal: &Signal| self.spec.writer(*signal).is_some_and(|writer| processes.contains(&writer));
        let is_own = |index: &usize| self.conjuncts[*index].1.iter().any(writes);
        let chosen: Vec<usize> = self.groups.iter().filter(|it| it.iter().any(is_own)).flatten().copied().collect();
        let concerns = chosen.iter().flat_map(|index| self.conjuncts[*index].1.clone()).collect();
        Side { guarantee: self.with_wires(chosen), concerns, processes }
    }
}
