//! A large specification with all but a few of its inputs held constant.
//!
//! The traces that are left are traces of the whole. So a pair in Δ or Λ, a missing limit, or an endless family of
//! classes that is found here holds there too. That nothing is found says nothing.

use super::Local;
use crate::collections::Set;
use crate::flow::tuning::MOST_FREE;
use crate::ltl::{Formula, Lasso, Signal};

pub struct Narrowed {
    pub local: Local,
    /// The signals of `source` that are left.
    pub source: Vec<Signal>,
    /// Those that are held high.
    high: Vec<Signal>,
}

impl Narrowed {
    /// The narrowest first. There is none if `local` is narrow as it is.
    pub fn all<'a>(local: &'a Local, source: &'a [Signal]) -> impl Iterator<Item = Narrowed> + 'a {
        let widths = (1..=MOST_FREE).filter(|_| local.seen.len() + local.unseen.len() > MOST_FREE);
        let choices = widths.flat_map(|width| [(width, false), (width, true)]);
        choices.map(|(width, level)| Narrowed::new(local, source, width, level)).filter(|it| !it.source.is_empty())
    }

    /// The first `width` signals of `source` stay free, and one fewer of those that the process sees.
    fn new(local: &Local, source: &[Signal], width: usize, level: bool) -> Narrowed {
        let free: Set<&Signal> = source.iter().take(width).chain(local.seen.iter().take(width - 1)).collect();
        let held: Set<Signal> = local.environment().into_iter().filter(|signal| !free.contains(signal)).collect();
        let hold = |formula: &Formula| formula.substitute(|it| held.contains(&it).then(|| Formula::constant(level)));
        let local = local.with_formulas(hold(&local.assumption), hold(&local.guarantee), |signal| signal);
        Narrowed {
            source: source.iter().take(width).copied().filter(|signal| local.unseen.contains(signal)).collect(),
            high: held.into_iter().filter(|_| level).collect(),
            local,
        }
    }

    /// An environment trace of the whole specification.
    pub fn widened(&self, mut trace: Lasso) -> Lasso {
        for letter in &mut trace.letters {
            for signal in &self.high {
                letter.resize(letter.len().max(signal.index() + 1), false);
                letter.set(signal.index(), true);
            }
        }
        trace
    }
}
