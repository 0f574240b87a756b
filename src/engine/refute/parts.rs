//! Parts of the guarantees. What refutes a part refutes the whole, and a part's game may be far smaller.

use crate::collections::{Map, Set, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::spec::Spec;

/// Slices of more kinds than this are left to the game on all guarantees.
const MOST_SLICES: usize = 16;
/// A game with more outputs than this in its guarantees is also cut down to the neighbourhoods of single conjuncts.
const FEW_OUTPUTS: usize = 3;
const MOST_NEIGHBOURHOODS: usize = 8;
/// How often a neighbourhood is doubled.
const DOUBLINGS: usize = 2;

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

/// For each signal, the processes that read it.
pub fn readers(spec: &Spec) -> Vec<Vec<usize>> {
    let mut readers = vec![Vec::new(); spec.signals.len()];
    for (index, process) in spec.processes.iter().enumerate() {
        process.reads.iter().for_each(|signal| readers[signal.index()].push(index));
    }
    readers
}

/// The inputs and outputs that `formula` speaks of, itself or through the observer.
pub fn signals_behind(spec: &Spec, formula: &Formula) -> Vec<Signal> {
    let behind =
        |signal: Signal| spec.observer.output(signal).map_or(vec![signal], |it| spec.observer.signals_behind([it]));
    distinct(formula.signals().into_iter().flat_map(behind))
}

impl<'a> Parts<'a> {
    pub fn new(spec: &'a Spec) -> Parts<'a> {
        let readers = readers(spec);
        let with_signals = |conjunct: Formula| (conjunct.clone(), signals_behind(spec, &conjunct));
        let conjuncts: Vec<_> = spec.guarantee().conjuncts().into_iter().map(with_signals).collect();
        let outputs = |index: usize, wires: bool| {
            let (signals, readers) = (conjuncts[index].1.iter().copied(), &readers);
            signals.filter(move |signal| spec.writer(*signal).is_some() && readers[signal.index()].is_empty() != wires)
        };
        let groups = connected((0..conjuncts.len()).map(|index| outputs(index, false)));
        let about_wires = (0..conjuncts.len()).filter(|index| outputs(*index, true).next().is_some()).collect();
        Parts { spec, readers, conjuncts, groups, about_wires }
    }

    fn all_of(&self, chosen: impl IntoIterator<Item = usize>) -> Formula {
        let mut indices: Vec<usize> = chosen.into_iter().collect();
        indices.sort_unstable();
        run::spend(indices.len() as u64);
        Formula::all(indices.into_iter().map(|index| self.conjuncts[index].0.clone()))
    }

    /// The `chosen` conjuncts and those about wires.
    fn with_wires(&self, chosen: impl IntoIterator<Item = usize>) -> Formula {
        self.all_of(chosen.into_iter().chain(self.about_wires.iter().copied()))
    }

    /// Equal for formulas that differ only by a renaming among signals with the same writer and readers.
    fn kind(&self, formula: &Formula) -> impl Eq + std::hash::Hash + use<'_> {
        let (shape, signals) = formula.canonical();
        (shape, signals.iter().map(|it| (self.spec.writer(*it), &self.readers[it.index()])).collect::<Vec<_>>())
    }

    /// One group of each kind, and last all the guarantees.
    pub fn slices(&self) -> Vec<Formula> {
        let mut kinds = Set::default();
        let is_new = |group: &&Vec<usize>| kinds.insert(self.kind(&self.all_of(group.iter().copied())));
        let slices = self.groups.iter().filter(is_new).take(MOST_SLICES).map(|group| self.with_wires(group.clone()));
        distinct(slices.chain([self.with_wires(0..self.conjuncts.len())]))
    }

    /// For one conjunct of each shape: all that is said about its outputs alone, such as one bit of a data path or two
    /// clients of an arbiter, and then about twice as many. Each has at most half of the outputs; the smallest come first.
    pub fn neighbourhoods(&self) -> Vec<Formula> {
        let is_output = |signal: &&Signal| self.spec.writer(**signal).is_some();
        let outputs: Vec<Vec<Signal>> =
            self.conjuncts.iter().map(|(_, signals)| signals.iter().filter(is_output).copied().collect()).collect();
        let count = outputs.iter().flatten().collect::<Set<_>>().len();
        let mut seeds: Map<Formula, usize> = Map::default();
        for (index, (conjunct, _)) in self.conjuncts.iter().enumerate().filter(|_| count > FEW_OUTPUTS) {
            seeds.entry(conjunct.canonical().0).or_insert(index);
        }
        let mut seeds: Vec<usize> = seeds.into_values().collect();
        seeds.sort_unstable();

        let mut found: Vec<(usize, Vec<usize>)> = Vec::new();
        for seed in seeds {
            let mut chosen: Set<Signal> = outputs[seed].iter().copied().collect();
            for doublings in (0..=DOUBLINGS).take_while(|_| !outputs[seed].is_empty()) {
                if 2 * chosen.len() > count {
                    break;
                }
                run::spend(outputs.iter().map(Vec::len).sum::<usize>() as u64);
                let is_inside = |index: &usize| outputs[*index].iter().all(|output| chosen.contains(output));
                found.push((doublings, (0..outputs.len()).filter(is_inside).collect()));
                doubled(&mut chosen, &outputs);
            }
        }
        // One that lies within another of its own generation is seldom worth its share of the fuel.
        let is_within = |(doublings, small): &(usize, Vec<usize>)| {
            let contains = |large: &Vec<usize>| large.len() > small.len() && small.iter().all(|it| large.contains(it));
            found.iter().any(|(its, large)| its == doublings && large.len() <= 4 * small.len() + 8 && contains(large))
        };
        let mut kept: Vec<&(usize, Vec<usize>)> = found.iter().filter(|it| !is_within(it)).collect();
        kept.sort_by_key(|(doublings, conjuncts)| (*doublings, conjuncts.len()));
        let mut kinds = Set::default();
        let formulas = kept.into_iter().map(|(_, conjuncts)| self.all_of(conjuncts.iter().copied()));
        formulas.filter(|formula| kinds.insert(self.kind(formula))).take(MOST_NEIGHBOURHOODS).collect()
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

/// Adds the outputs of the conjuncts that touch the `chosen`, those with the fewest first, until there are twice as many.
fn doubled(chosen: &mut Set<Signal>, outputs: &[Vec<Signal>]) {
    let enough = 2 * chosen.len();
    let mut touching: Vec<&Vec<Signal>> =
        outputs.iter().filter(|its| its.iter().any(|it| chosen.contains(it))).collect();
    touching.sort_by_key(|its| its.len());
    for its in touching {
        if chosen.len() < enough {
            chosen.extend(its);
        }
    }
}
