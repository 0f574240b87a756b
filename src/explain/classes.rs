//! How many classes there are, and what to say about the first few.

use std::fmt;

use num_bigint::BigUint;

use super::allowance::{Allowance, Allowances};
use crate::flow::language::{Language, Track};
use crate::flow::{self, Local, Narrowed};
use crate::ltl::{Formula, Lasso, Signal};

/// More classes than this are not found one by one.
pub const MOST_FOUND: usize = 64;
/// Nor are those of a guarantee over more inputs than this.
const MOST_SIGNALS: usize = 16;
/// More classes than this are summarised.
pub const MOST_LISTED: usize = 8;
/// A formula with no more subformulas than this is easy to read.
const SHORT: usize = 12;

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
    /// The refinement that `solve` uses goes first where it is exact. Elsewhere it is the last resort, for games that
    /// are too large for the search class by class.
    pub fn new(local: &Local, source: &[Signal], allowances: &Allowances) -> Classes {
        let census = Census { local, source, allowances };
        let mut classes = if flow::is_separable(local, source) { census.of_separable() } else { census.of_any() };
        if classes.listed.is_empty() && classes.count != Some(Count::Unbounded) {
            classes.listed = census.two_examples();
        }
        classes
    }

    fn unlisted(count: Option<Count>) -> Classes {
        Classes { count, listed: Vec::new() }
    }

    /// Whether the search class by class is unlikely to give better formulas.
    fn is_readable(&self) -> bool {
        let is_short = |class: &Description| class.formula.as_ref().is_some_and(|it| it.subformulas().len() <= SHORT);
        let is_summary = matches!(&self.count, Some(Count::Finite(count)) if *count > MOST_LISTED.into());
        is_summary || !self.listed.is_empty() && self.listed.iter().all(is_short)
    }
}

/// The questions about the classes of one source.
struct Census<'a> {
    local: &'a Local,
    source: &'a [Signal],
    allowances: &'a Allowances,
}

impl Census<'_> {
    fn of_separable(&self) -> Classes {
        let Some((count, bits)) = self.refined() else { return self.of_any() };
        let listed = bits.map(|bits| self.of_bits(&bits)).unwrap_or_default();
        let refined = Classes { count: Some(Count::Finite(count)), listed };
        if refined.is_readable() {
            return refined;
        }
        self.one_by_one(&self.allowances.wording).flatten().unwrap_or(refined)
    }

    fn of_any(&self) -> Classes {
        if self.are_endless() {
            return Classes::unlisted(Some(Count::Unbounded));
        }
        let least = match self.one_by_one(&self.allowances.counting) {
            Some(Some(classes)) => return classes,
            Some(None) => MOST_FOUND + 1,
            None => 0,
        };
        let count = self.refined().map(|(count, _)| count).filter(|count| *count >= least.into());
        Classes::unlisted(count.map(Count::Finite))
    }

    fn refined(&self) -> Option<(BigUint, Option<Vec<Formula>>)> {
        self.allowances.refining.decide(|| flow::refined_classes(self.local, self.source))?
    }

    fn are_endless(&self) -> bool {
        let narrowly =
            |it: Narrowed| self.allowances.narrowed.decide(|| flow::has_endless_classes(&it.local, &it.source));
        Narrowed::all(self.local, self.source).any(|it| narrowly(it) == Some(true))
            || self.allowances.counting.decide(|| flow::has_endless_classes(self.local, self.source)) == Some(true)
    }

    /// The outer `None` is undecided, and the inner one too many classes.
    fn one_by_one(&self, allowance: &Allowance) -> Option<Option<Classes>> {
        let Census { local, source, allowances } = *self;
        if local.environment().len() > MOST_SIGNALS {
            return None;
        }
        let describe = |class: &flow::Class| {
            let formula = allowances.wording.decide(|| class.formula(local, source)).flatten();
            self.description(formula, class.example.clone())
        };
        let found = allowance.decide(|| flow::information_classes(local, source, MOST_FOUND))?;
        Some(found.map(|classes| Classes {
            count: Some(Count::Finite(classes.len().into())),
            listed: classes.iter().take(MOST_LISTED).map(describe).collect(),
        }))
    }

    /// The traces of a pair in Δ are in different classes.
    fn two_examples(&self) -> Vec<Description> {
        let pair = |local: &Local, source: &[Signal]| {
            flow::distinguishability(local).pair(&local.alike_but_for(source), &local.environment())
        };
        let narrowly = |it: Narrowed| {
            let traces = self.allowances.narrowed.decide(|| pair(&it.local, &it.source))??;
            Some(traces.map(|trace| it.widened(trace)))
        };
        let traces = Narrowed::all(self.local, self.source).find_map(narrowly);
        let traces = traces.or_else(|| self.allowances.examples.decide(|| pair(self.local, self.source))?);
        traces.into_iter().flatten().map(|trace| self.description(None, trace)).collect()
    }

    /// Lists the first values of the class bits that some trace has.
    fn of_bits(&self, bits: &[Formula]) -> Vec<Description> {
        let mut listed = Vec::new();
        let mut open = self.local.assumption.clone();
        while listed.len() < MOST_LISTED
            && let Some(Some(word)) = self.allowances.wording.decide(|| Language::of(&open).example())
        {
            let example = word.lasso(Track::LEFT, self.source);
            let formula = Formula::all(bits.iter().map(|bit| bit.negated_if(!example.satisfies(bit))));
            open = open.and(&!&formula);
            listed.push(self.description(Some(formula), example));
        }
        listed
    }

    fn description(&self, formula: Option<Formula>, example: Lasso) -> Description {
        let whole = self.local.formula();
        let relativized =
            |class| self.allowances.wording.decide(|| flow::relativized_formula(&whole, self.source, class, &example));
        Description { relativized: formula.as_ref().and_then(relativized).unwrap_or(whole.clone()), formula, example }
    }
}
