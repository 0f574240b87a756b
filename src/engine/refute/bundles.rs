//! Wide wires and links that no guarantee speaks of. In k copies, all that matters of such a bundle is which copies
//! have the same word on it, and a few bits can say that. So the game of copies is played on those few.

use super::links::{self, Lags, lag};
use super::parts;
use crate::circuit::{Circuit, Lit};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};
use crate::verify::refutation::{Source, Strategy};

/// Outputs of one process that go to the same readers in the same way.
struct Bundle {
    wires: Vec<Signal>,
    /// For links: the input that follows each wire.
    ends: Vec<Signal>,
    /// How many steps later than the wires their ends are played.
    delay: usize,
}

pub struct Bundles {
    bundles: Vec<Bundle>,
    copies: usize,
    /// How many wires of each stay. They carry the number, from 1, of the first copy that has the same word.
    width: usize,
}

impl Bundles {
    pub fn new(spec: &Spec, copies: usize, lags: &Lags) -> Bundles {
        let width = (copies + 1).next_power_of_two().ilog2() as usize;
        let mut taken: Set<Signal> = parts::signals_behind(spec, &spec.guarantee()).into_iter().collect();
        let given = spec.processes.iter().filter(|process| process.given.is_some());
        taken.extend(given.flat_map(|process| process.reads.iter().chain(&process.writes)));
        let plain = |(input, source): (Signal, Source)| Some((source.signal.filter(|_| !source.negated)?, input));
        let ends: Map<Signal, Signal> = links::find(spec).into_iter().filter_map(plain).collect();
        let mut assumed: Map<Signal, Vec<Formula>> = Map::default();
        for part in spec.assumption().conjuncts() {
            part.signals().into_iter().for_each(|signal| assumed.entry(signal).or_default().push(part.clone()));
        }

        let (readers, mut bundles, mut numbers) = (parts::readers(spec), Vec::new(), Map::default());
        for wire in spec.outputs().into_iter().filter(|wire| !taken.contains(wire)) {
            let end = ends.get(&wire).copied().filter(|end| !taken.contains(end));
            // With the two signals as constants, only what all bits have in common is left of the assumptions.
            let common = |part: &Formula| {
                let as_constant = |it: Signal| (it == wire || Some(it) == end).then(|| Formula::constant(it == wire));
                part.substitute(as_constant)
            };
            let about =
                |signal: Option<Signal>| signal.and_then(|it| assumed.get(&it)).into_iter().flatten().map(common);
            let kind = (
                spec.writer(wire),
                &readers[wire.index()],
                end.map(|end| &readers[end.index()]),
                about(Some(wire)).chain(about(end)).collect::<Vec<_>>(),
            );
            let delay = end.map_or(0, |end| lag(lags, end).saturating_sub(lag(lags, wire)));
            // An environment that moves first can pass on only the words of earlier steps.
            let can_pass_on = spec.semantics == Semantics::Moore || delay > 0;
            let is_bundled = if end.is_some() { can_pass_on } else { kind.3.is_empty() };
            if is_bundled {
                let number = *numbers.entry(kind).or_insert(bundles.len());
                bundles.resize_with(bundles.len().max(number + 1), || Bundle {
                    wires: Vec::new(),
                    ends: Vec::new(),
                    delay,
                });
                bundles[number].wires.push(wire);
                bundles[number].ends.extend(end);
            }
        }
        bundles.retain(|bundle| bundle.wires.len() > width);
        Bundles { bundles, copies, width }
    }

    /// The game without the other wires and their ends, and without the assumptions about them.
    pub fn narrowed(&self, spec: &Spec) -> Spec {
        let surplus =
            self.bundles.iter().flat_map(|it| [&it.wires, &it.ends]).flat_map(|it| it.iter().skip(self.width));
        let (surplus, mut narrow): (Set<&Signal>, Spec) = (surplus.collect(), spec.clone());
        if !surplus.is_empty() {
            narrow.assumptions = spec.assumption().conjuncts();
            narrow.assumptions.retain(|part| part.signals().iter().all(|signal| !surplus.contains(signal)));
            narrow.processes.iter_mut().for_each(|process| process.reads.retain(|signal| !surplus.contains(signal)));
        }
        narrow
    }

    /// From an environment of the narrow game, one of the wide game.
    pub fn widened(&self, spec: &Spec, narrow: &Circuit) -> Circuit {
        let (mut wide, mut codes) = (Circuit::default(), Map::<Signal, Lit>::default());
        let ports =
            |signals: &[Signal], copy| signals.iter().map(|it| Strategy::port(spec, copy, *it)).collect::<Vec<_>>();
        let mut words: Vec<Vec<Vec<Lit>>> = Vec::new();
        for bundle in &self.bundles {
            let mut word = |copy| ports(&bundle.wires, copy).into_iter().map(|port| wide.input(port)).collect();
            let its: Vec<Vec<Lit>> = (0..self.copies).map(&mut word).collect();
            for copy in 0..self.copies {
                codes.extend(ports(&bundle.wires, copy).into_iter().zip(self.code(&mut wide, &its[..=copy])));
            }
            words.push(its);
        }
        let outputs = wide.embed(narrow, |wide, port| codes.get(&port).copied().unwrap_or_else(|| wide.input(port)));
        let mut outputs: Map<Signal, Lit> = outputs.into_iter().collect();
        for (bundle, words) in self.bundles.iter().zip(&words).filter(|(bundle, _)| !bundle.ends.is_empty()) {
            let mut late = |word: &Vec<Lit>| word.iter().map(|bit| wide.delayed(*bit, bundle.delay)).collect();
            let words: Vec<Vec<Lit>> = words.iter().map(&mut late).collect();
            for ends in (0..self.copies).map(|copy| ports(&bundle.ends, copy)) {
                let code: Vec<Lit> =
                    ends[..self.width].iter().map(|end| outputs.remove(end).unwrap_or(Lit::FALSE)).collect();
                let chosen: Vec<Lit> = (1..=self.copies).map(|number| wide.equals(&code, number as u64)).collect();
                for (bit, end) in ends.into_iter().enumerate() {
                    let options: Vec<Lit> =
                        chosen.iter().zip(&words).map(|(it, word)| wide.and(*it, word[bit])).collect();
                    outputs.insert(end, wide.any(options));
                }
            }
        }
        wide.outputs = outputs.into_iter().collect();
        wide.outputs.sort_unstable();
        wide
    }

    /// The number, from 1, of the first of the `words` that equals the last.
    fn code(&self, gates: &mut Circuit, words: &[Vec<Lit>]) -> Vec<Lit> {
        let mut code = vec![Lit::FALSE; self.width];
        for (index, word) in words.iter().enumerate().rev() {
            let differences: Vec<Lit> =
                word.iter().zip(&words[words.len() - 1]).map(|(a, b)| gates.xor(*a, *b)).collect();
            let differs = gates.any(differences);
            for (place, bit) in code.iter_mut().enumerate() {
                *bit = gates.ite(differs, *bit, Lit::constant((index + 1) >> place & 1 == 1));
            }
        }
        code
    }
}
