//! Plain ways for the environment to put the processes under load: ask once, or as often as the assumptions allow.

use super::keeper::Forcing;
use super::prefix::{Game, Slot};
use crate::circuit::Simulation;
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Op, Signal};

/// When the controlling inputs are active.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Load {
    Never,
    Once,
    Always,
}

/// Inputs that make demands, each with the value that does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Controls(pub Vec<(Signal, bool)>);

impl Controls {
    /// An input of one polarity is active where it can violate `guarantee`. The others are all high, or all low.
    pub fn guesses(guarantee: &Formula, inputs: &[Signal]) -> Vec<Controls> {
        let harmful = harmful_values(guarantee);
        let with = |default: bool| {
            let active = |input: &Signal| (*input, harmful.get(input).copied().unwrap_or(default));
            Controls(inputs.iter().map(active).collect())
        };
        crate::collections::distinct([with(true), with(false)])
    }

    /// The slots that are true under this load, if the environment can keep its assumptions while all other signals are
    /// false. Where it cannot follow the load, it departs from it in as few inputs as it finds one by one.
    pub fn schedule(&self, game: &Game, load: Load, steps: usize) -> Option<Set<Slot>> {
        let Forcing { monitors, ready } = game.forcing();
        let (mut state, mut high) = (Simulation::new(&monitors.circuit), Set::default());
        for step in 0..steps {
            let after = |letter: &Map<Signal, bool>| {
                let mut next = state.clone();
                next.step(|signal| u64::from(letter.get(&signal) == Some(&true)));
                let mut probe = next.clone();
                probe.step(|_| 0);
                (probe.value(*ready) & 1 == 1).then_some(next)
            };
            let is_active = load == Load::Always || (load == Load::Once && step == 0);
            let wanted = self.0.iter().map(|&(input, active)| (input, active == is_active));
            let mut letter: Map<Signal, bool> = wanted.clone().collect();
            if after(&letter).is_none() {
                letter.values_mut().for_each(|value| *value = !*value);
                for (input, value) in wanted {
                    letter.insert(input, value);
                    if after(&letter).is_none() {
                        letter.insert(input, !value);
                    }
                }
            }
            crate::run::spend(letter.len() as u64);
            state = after(&letter)?;
            high.extend(letter.into_iter().filter(|(_, value)| *value).map(|(signal, _)| Slot { step, signal }));
        }
        Some(high)
    }
}

/// The signals that occur in `guarantee`, which is in negation normal form, with one polarity, and their other value.
pub fn harmful_values(guarantee: &Formula) -> Map<Signal, bool> {
    let (mut helpful, mut seen, mut todo) = (Set::default(), Set::default(), vec![guarantee]);
    while let Some(f) = todo.pop() {
        match f.op() {
            _ if !seen.insert(f) => {}
            Op::Atom(signal) => _ = helpful.insert((*signal, true)),
            Op::Not(atom) => helpful.extend(atom.signals().into_iter().map(|signal| (signal, false))),
            Op::Xor(..) => helpful.extend(f.signals().into_iter().flat_map(|it| [(it, false), (it, true)])),
            op => todo.extend(op.operands()),
        }
    }
    helpful.iter().map(|&(signal, value)| (signal, !value)).filter(|harmful| !helpful.contains(harmful)).collect()
}
