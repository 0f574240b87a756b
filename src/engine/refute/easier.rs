//! Games that are easier than the user's, so that what refutes them refutes it. They may be far smaller.

use super::links;
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::Spec;
use crate::verify::refutation::{Reduction, Source};

/// How many processes have their links cut, one at a time.
const MOST_CUTS: usize = 4;
/// A game with more inputs than this is also played with each bus as one input.
const FEW_INPUTS: usize = 4;
/// A game with more processes than this is also played with most of them merged.
const FEW_PROCESSES: usize = 3;

#[derive(Clone)]
pub struct Easier {
    pub spec: Spec,
    /// The way from the user's game to this one.
    pub reductions: Vec<Reduction>,
    /// The guarantees before they were split into conjuncts, if whole ones are kept.
    pub as_written: Option<Formula>,
}

impl Easier {
    pub fn of(spec: &Spec) -> Easier {
        Easier { spec: spec.clone(), reductions: Vec::new(), as_written: None }
    }

    fn then(&self, reduction: Reduction) -> Option<Easier> {
        let spec = reduction.apply(&self.spec).ok()?;
        let reductions = self.reductions.iter().cloned().chain([reduction]).collect();
        Some(Easier { spec, reductions, as_written: self.as_written.clone() })
    }

    fn tying(&self, ties: Vec<(Signal, Source)>) -> Option<Easier> {
        if ties.is_empty() { None } else { self.then(Reduction::Tie(ties)) }
    }

    /// `part` must be a conjunction of conjuncts of the guarantees.
    pub fn keeping(&self, part: &Formula) -> Easier {
        let parts = part.junction_operands(true).iter().filter(|part| part.as_const() != Some(true)).cloned().collect();
        let kept = self.then(Reduction::Keep(parts)).expect("a conjunct follows from the guarantees");
        let signals = Set::from_iter(part.signals());
        let written = self.spec.guarantees.iter().map(|guarantee| guarantee.formula.clone());
        let written = Formula::all(written.filter(|formula| formula.signals().iter().all(|it| signals.contains(it))));
        Easier { as_written: (written.conjuncts() == part.conjuncts()).then_some(written), ..kept }
    }

    /// This game; the game in which every link works; and those in which the links of one process are silent instead.
    pub fn with_links_as_wires(self) -> Vec<Easier> {
        let links = links::find(&self.spec);
        let writer = |source: &Source| source.signal.and_then(|signal| self.spec.writer(signal));
        let with_cut = |cut: Option<usize>| {
            let tie = |&(input, source)| (input, if writer(&source) == cut { Source::constant(false) } else { source });
            self.tying(links.iter().map(tie).collect()).filter(Easier::leaves_assumptions_to_the_environment)
        };
        let writers = distinct(links.iter().map(|(_, source)| writer(source)));
        let with_cuts: Vec<Easier> = writers.into_iter().filter_map(with_cut).take(MOST_CUTS).collect();
        let all_working = with_cut(None);
        [self].into_iter().chain(all_working).chain(with_cuts).collect()
    }

    /// An assumption about outputs alone is one that the processes can break.
    fn leaves_assumptions_to_the_environment(&self) -> bool {
        let has_input = |part: &Formula| part.signals().iter().any(|signal| self.spec.writer(*signal).is_none());
        self.spec.assumption().conjuncts().iter().all(has_input)
    }

    /// Fixes each input that matters to no guarantee and has a value that meets all assumptions about it.
    /// The environment loses nothing by that.
    pub fn without_idle_inputs(self) -> Easier {
        let spec = &self.spec;
        let circuits = spec.processes.iter().filter_map(|process| process.given.as_ref()).chain([&spec.observer]);
        let mut busy: Set<Signal> = circuits.flat_map(|circuit| circuit.inputs().map(|(signal, _)| signal)).collect();
        busy.extend(spec.guarantee().signals());
        let mut about: Map<Signal, Vec<Formula>> = Map::default();
        for part in spec.assumption().conjuncts() {
            part.signals().into_iter().for_each(|signal| about.entry(signal).or_default().push(part.clone()));
        }
        let (mut ties, mut met) = (Vec::new(), Set::default());
        for input in spec.inputs().into_iter().filter(|input| !busy.contains(input)) {
            let parts = about.remove(&input).unwrap_or_default();
            let meets_all = |value: &bool| {
                let fixed = |part: &Formula| part.substitute(|it| (it == input).then(|| Formula::constant(*value)));
                parts.iter().all(|part| met.contains(part) || fixed(part).simplified().as_const() == Some(true))
            };
            if let Some(value) = [false, true].into_iter().find(meets_all).filter(|_| !parts.is_empty()) {
                ties.push((input, Source::constant(value)));
                met.extend(parts);
            }
        }
        self.tying(ties).unwrap_or(self)
    }

    /// A weaker environment, which gives one value to all inputs of a bus that the same processes read.
    /// Links are left alone. `None` if there are few inputs, or no two such.
    pub fn with_buses_as_bits(&self) -> Option<Easier> {
        let spec = &self.spec;
        let linked: Set<Signal> = links::find(spec).into_iter().map(|(input, _)| input).collect();
        let mut inputs = spec.assumption().implies(&spec.guarantee()).signals();
        inputs.retain(|signal| spec.writer(*signal).is_none() && !linked.contains(signal));
        let (readers, mut leaders) = (super::parts::readers(spec), Map::default());
        let tie = |&input: &Signal| {
            let (bus, _) = spec.signals[input.index()].bus.as_ref()?;
            let leader = *leaders.entry((&readers[input.index()], bus)).or_insert(input);
            (leader != input).then_some((input, Source { signal: Some(leader), negated: false }))
        };
        let ties = inputs.iter().filter_map(tie).collect();
        if inputs.len() > FEW_INPUTS { self.tying(ties) } else { None }
    }

    /// The games of one process against all others: for the first whose outputs a guarantee mentions, and the last.
    pub fn with_two_sides(&self) -> Vec<Easier> {
        let spec = &self.spec;
        if spec.processes.len() <= FEW_PROCESSES {
            return Vec::new();
        }
        let obliged: Vec<usize> = spec.guarantee().signals().iter().filter_map(|it| spec.writer(*it)).collect();
        let against_all = |alone: &usize| {
            let others = spec.processes.iter().enumerate().filter(|(index, it)| index != alone && it.given.is_none());
            self.then(Reduction::Merge(others.map(|(_, process)| process.name.clone()).collect()))
        };
        distinct([obliged.iter().min(), obliged.iter().max()]).into_iter().flatten().filter_map(against_all).collect()
    }

    /// A trace of this game as one of the user's.
    pub fn with_tied_inputs(&self, mut trace: Lasso) -> Lasso {
        for reduction in self.reductions.iter().rev() {
            let Reduction::Tie(ties) = reduction else { continue };
            for letter in &mut trace.letters {
                letter.resize(self.spec.signals.len(), false);
                for (input, Source { signal, negated }) in ties {
                    let value = signal.is_some_and(|signal| letter[signal.index()]) != *negated;
                    letter.set(input.index(), value);
                }
            }
        }
        trace
    }
}
