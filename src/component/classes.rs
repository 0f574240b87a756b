//! Sending the class of a letter where the wires cannot take the letter.
//!
//! One letter may stand for another if it asks of the outputs all that the other does. The reader then acts as if the
//! representative had been the input.

use super::retime::started_late;
use super::wiring::{Stream, Wiring};
use crate::circuit::{Circuit, Lit};
use crate::collections::{Set, shortened};
use crate::ltl::{Formula, Signal};

const MOST_LETTERS: usize = 512;

/// Some letters, the first of which stands for all.
struct Class {
    letters: Vec<Vec<bool>>,
    demands: Set<Formula>,
}

impl Wiring<'_> {
    /// Gives `target` streams for `signals`, which `source` reads, if a code for their classes fits the wires.
    pub fn send_classes(&mut self, source: usize, signals: &[Signal], target: usize) {
        let Some(classes) = self.classes(signals) else { return };
        let width = classes.len().next_power_of_two().ilog2() as usize;
        let (mut taken, mut ways) = (Set::default(), Vec::new());
        for _ in 0..width {
            let Some(way) = self.way(|process| process == source, target, &taken) else { return };
            taken.extend(way.iter().map(|hop| hop.wire));
            ways.push(way);
        }
        let names = shortened(signals.iter().map(|signal| self.spec.name(*signal).to_owned()).collect(), 4).join(", ");
        let mut bits = Vec::new();
        for (bit, way) in ways.iter().enumerate() {
            let what = format!("bit {bit} of the class of {names}, out of {}", classes.len());
            let (signal, circuit) = (self.new_code_bit(what, signals.to_vec()), &mut self.circuits[source]);
            let [ones, zeros] = [1, 0].map(|value| {
                let classes = classes.iter().enumerate().filter(move |(number, _)| number >> bit & 1 == value);
                classes.flat_map(|(_, class)| &class.letters).collect::<Vec<_>>()
            });
            let lit = separating(circuit, signals, &ones, &zeros);
            self.add_stream(source, signal, Stream { lit, lag: 0 });
            self.forward(signal, way);
            bits.push(signal);
        }
        let lag = bits.iter().filter_map(|bit| self.stream(target, *bit)).map(|it| it.lag).max().unwrap_or(0);
        for (signal, lit) in self.embed(target, &started_late(&decoder(&classes, &bits, signals), lag), |_| lag) {
            self.add_stream(target, signal, Stream { lit, lag });
        }
    }

    fn classes(&self, signals: &[Signal]) -> Option<Vec<Class>> {
        let invariants = self.duties.assumptions.iter().filter_map(Formula::as_always);
        let is_on_them = |it: &&Formula| it.horizon() == Some(0) && it.signals().iter().all(|it| signals.contains(it));
        let mut letters = Vec::new();
        allowed_letters(&Formula::all(invariants.filter(is_on_them).cloned()), signals, &mut Vec::new(), &mut letters)?;

        let formulas = self.duties.all.iter().map(|duty| &duty.formula);
        let formulas: Vec<&Formula> =
            formulas.filter(|it| it.signals().iter().any(|it| signals.contains(it))).collect();
        let alone = |letter: Vec<bool>| {
            let value = |signal: Signal| Some(Formula::constant(letter[signals.iter().position(|it| *it == signal)?]));
            let demands = formulas.iter().flat_map(|formula| formula.substitute(value).simplified().conjuncts());
            Class { demands: demands.collect(), letters: vec![letter] }
        };
        let mut singles: Vec<Class> = letters.into_iter().map(alone).collect();
        singles.sort_by_key(|class| std::cmp::Reverse(class.demands.len()));
        let mut classes: Vec<Class> = Vec::new();
        for single in singles {
            match classes.iter_mut().find(|class| single.demands.is_subset(&class.demands)) {
                Some(class) => class.letters.extend(single.letters),
                None => classes.push(single),
            }
        }
        // In the order of the signals, with the all-false letter's class first, the codes have the simplest bits.
        classes
            .sort_by_cached_key(|class| class.letters.iter().map(|it| Vec::from_iter(it.iter().rev().copied())).min());
        Some(classes)
    }
}

/// Extends `start` in every way that meets `invariant`; `None` if the letters are too many.
fn allowed_letters(
    invariant: &Formula,
    rest: &[Signal],
    start: &mut Vec<bool>,
    all: &mut Vec<Vec<bool>>,
) -> Option<()> {
    match rest.split_first() {
        _ if invariant.as_const() == Some(false) => {}
        None => all.push(start.clone()),
        Some((signal, rest)) => {
            for value in [false, true] {
                start.push(value);
                let narrowed = invariant.substitute(|it| (it == *signal).then(|| Formula::constant(value)));
                allowed_letters(&narrowed, rest, start, all)?;
                start.pop();
            }
        }
    }
    (all.len() <= MOST_LETTERS).then_some(())
}

/// A sum of products that is true on the `ones` and false on the `zeros`.
fn separating(circuit: &mut Circuit, signals: &[Signal], ones: &[&Vec<bool>], zeros: &[&Vec<bool>]) -> Lit {
    let mut products: Vec<Vec<(usize, bool)>> = Vec::new();
    let covers = |product: &[(usize, bool)], letter: &[bool]| product.iter().all(|(at, value)| letter[*at] == *value);
    for one in ones {
        if products.iter().any(|product| covers(product, one)) {
            continue;
        }
        let mut product: Vec<(usize, bool)> = one.iter().copied().enumerate().collect();
        product.sort_by_key(|(_, value)| *value);
        for factor in product.clone() {
            let shorter: Vec<(usize, bool)> = product.iter().copied().filter(|other| *other != factor).collect();
            if zeros.iter().all(|zero| !covers(&shorter, zero)) {
                product = shorter;
            }
        }
        products.push(product);
    }
    let mut sum = Vec::new();
    for product in products {
        let factors: Vec<Lit> =
            product.iter().map(|(at, value)| circuit.input(signals[*at]).negated_if(!value)).collect();
        sum.push(circuit.all(factors));
    }
    circuit.any(sum)
}

/// From the bits of a class's number to its representative.
fn decoder(classes: &[Class], bits: &[Signal], signals: &[Signal]) -> Circuit {
    let codes: Vec<Vec<bool>> =
        (0..classes.len()).map(|it| (0..bits.len()).map(|bit| it >> bit & 1 == 1).collect()).collect();
    let mut circuit = Circuit::default();
    for (index, signal) in signals.iter().enumerate() {
        let [ones, zeros] = [true, false].map(|value| {
            let with_value = codes.iter().zip(classes).filter(|(_, class)| class.letters[0][index] == value);
            with_value.map(|(code, _)| code).collect::<Vec<_>>()
        });
        let lit = separating(&mut circuit, bits, &ones, &zeros);
        circuit.outputs.push((*signal, lit));
    }
    circuit
}
