//! Words that the guarantees describe by a relation, such as the larger of two, and not bit by bit.

use crate::circuit::Circuit;
use crate::collections::{Map, distinct};
use crate::component::Games;
use crate::ltl::{Formula, Signal};
use crate::spec::{Semantics, Spec};
use crate::{game, run};

/// The work for one word.
const FUEL: u64 = 1 << 23;

/// For each such word, gates that choose it from the inputs. The `parts` are about one step.
pub fn solved(spec: &Spec, parts: &[Formula], is_open: impl Fn(Signal) -> bool) -> Vec<Circuit> {
    let bus = |signal: Signal| spec.signals[signal.index()].bus.as_ref().map(|(name, _)| name);
    let is_data = |signal: Signal| spec.writer(signal).is_none() && bus(signal).is_some();
    let mut mentions: Map<(&String, Option<usize>), Vec<&Formula>> = Map::default();
    let mut related = Vec::new();
    for part in parts {
        let signals = part.signals();
        let outputs = signals.iter().filter(|signal| is_open(**signal));
        let words: Vec<_> = outputs.filter_map(|output| Some((bus(*output)?, spec.writer(*output)))).collect();
        for word in distinct(words.iter().copied()) {
            mentions.entry(word).or_default().push(part);
            let has_several_bits = words.iter().filter(|other| **other == word).nth(1).is_some();
            related.extend((has_several_bits && signals.iter().copied().any(is_data)).then_some(word));
        }
    }
    let choice = |word| {
        let is_bit = |signal: Signal| bus(signal).map(|name| (name, spec.writer(signal))) == Some(word);
        // Strobes and requests only say when the relation must hold.
        let relation = Formula::all(mentions[&word].iter().copied().cloned());
        let relation = Games::at_worst(&relation, &|signal| !is_bit(signal) && !is_data(signal));
        let bits: Vec<Signal> = relation.signals().into_iter().filter(|signal| is_bit(*signal)).collect();
        let play = || game::synthesize(&relation.always(), &bits, &Circuit::default(), Semantics::Mealy);
        run::with_fuel(FUEL, play).flatten().filter(|gates| gates.latches().next().is_none())
    };
    distinct(related).into_iter().filter_map(choice).collect()
}
