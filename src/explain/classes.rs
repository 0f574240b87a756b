//! How many classes there are, and what to say about the first few.

use std::fmt;

use num_bigint::BigUint;

use super::decide;
use crate::flow::language::{Language, Track};
use crate::flow::{self, Local};
use crate::ltl::{Formula, Lasso, Signal};

/// More classes than this are not found one by one.
pub const MOST_FOUND: usize = 64;
/// Nor are those of a guarantee over more inputs than this.
const MOST_SIGNALS: usize = 16;
/// More classes than this are summarised.
pub const MOST_LISTED: usize = 8;

#[derive(Clone, PartialEq)]
pub enum Count {
    Finite(BigUint),
    Unbounded,
}

impl Count {
    /// The classes of independent parts together. One part with endless classes settles it, even if others are undecided.
    pub fn product(counts: impl IntoIterator<Item = Option<Count>>) -> Option<Count> {
        let counts: Vec<Option<Count>> = counts.into_iter().collect();
        if counts.contains(&Some(Count::Unbounded)) {
            return Some(Count::Unbounded);
        }
        let finite = |count| if let Some(Count::Finite(count)) = count { Some(count) } else { None };
        counts.into_iter().map(finite).product::<Option<BigUint>>().map(Count::Finite)
    }

    pub fn needs_no_flow(&self) -> bool {
        matches!(self, Count::Finite(count) if *count <= BigUint::from(1u8))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Count::Finite(count) => count.fmt(f),
            Count::Unbounded => f.write_str("unbounded"),
        }
    }
}

#[derive(Clone)]
pub struct Description {
    pub formula: Option<Formula>,
    pub example: Lasso,
    pub relativized: Formula,
}

#[derive(Clone)]
pub struct Classes {
    /// `None` if undecided.
    pub count: Option<Count>,
    pub listed: Vec<Description>,
}

impl Classes {
    /// Symbolic refinement goes first where it is exact. Elsewhere it is the last resort, for games that are too large
    /// for the search class by class.
    pub fn new(local: &Local, source: &[Signal]) -> Classes {
        let refined = || decide(|| flow::refined_classes(local, source)).flatten();
        let is_exact = flow::is_separable(local, source);
        let early = is_exact.then(refined).flatten().map(|(count, bits)| Classes::of_bits(local, source, count, bits));
        let is_small = local.environment().len() <= MOST_SIGNALS;
        if let Some(classes) = early.clone().filter(|classes| !is_small || classes.is_readable()) {
            return classes.with_examples(local, source);
        }
        if early.is_none() && decide(|| flow::has_endless_classes(local, source)) == Some(true) {
            return Classes { count: Some(Count::Unbounded), listed: Vec::new() };
        }
        let found = is_small.then(|| decide(|| flow::information_classes(local, source, MOST_FOUND))).flatten();
        if let Some(Some(classes)) = found {
            let describe = |class: &flow::Class| {
                Description::new(
                    local,
                    source,
                    decide(|| class.formula(local, source)).flatten(),
                    class.example.clone(),
                )
            };
            let listed = classes.iter().take(MOST_LISTED).map(describe).collect();
            return Classes { count: Some(Count::Finite(classes.len().into())), listed };
        }
        let late = || refined().filter(|(count, _)| found.is_none() || *count > MOST_FOUND.into());
        let late = || Classes { count: late().map(|(count, _)| Count::Finite(count)), listed: Vec::new() };
        early.unwrap_or_else(late).with_examples(local, source)
    }

    /// Whether the search class by class is unlikely to give better formulas.
    fn is_readable(&self) -> bool {
        let is_short = |class: &Description| class.formula.as_ref().is_some_and(|it| it.subformulas().len() <= 12);
        let is_summary = matches!(&self.count, Some(Count::Finite(count)) if *count > MOST_LISTED.into());
        is_summary || !self.listed.is_empty() && self.listed.iter().all(is_short)
    }

    /// Where no class is listed, the traces of a pair in Δ are examples of two.
    fn with_examples(mut self, local: &Local, source: &[Signal]) -> Classes {
        if self.listed.is_empty() {
            let pair =
                decide(|| flow::distinguishability(local).pair(&local.alike_but_for(source), &local.environment()));
            self.listed
                .extend(pair.flatten().into_iter().flatten().map(|it| Description::new(local, source, None, it)));
        }
        self
    }

    /// Lists the first values of the class bits that some trace has.
    fn of_bits(local: &Local, source: &[Signal], count: BigUint, bits: Option<Vec<Formula>>) -> Classes {
        let mut listed: Vec<Description> = Vec::new();
        let mut open = local.assumption.clone();
        while let Some(bits) = bits.as_ref().filter(|_| listed.len() < MOST_LISTED)
            && let Some(Some(word)) = decide(|| Language::of(&open).example())
        {
            let example = word.lasso(Track::LEFT, source);
            let formula = Formula::all(bits.iter().map(|bit| bit.negated_if(!example.satisfies(bit))));
            open = open.and(&!&formula);
            listed.push(Description::new(local, source, Some(formula), example));
        }
        Classes { count: Some(Count::Finite(count)), listed }
    }
}

impl Description {
    fn new(local: &Local, source: &[Signal], formula: Option<Formula>, example: Lasso) -> Description {
        let relativized = |class| decide(|| flow::relativized_formula(&local.formula(), source, class));
        Description {
            relativized: formula.as_ref().and_then(relativized).unwrap_or_else(|| local.formula()),
            formula,
            example,
        }
    }
}
