//! The acceptance condition of a HOA file. It has a parser of its own, since a parity condition nests once for each priority.

use super::hoa_file::{below, number};
use crate::collections::{Map, fold_balanced};
use crate::ltl::Formula;
use crate::spec::error::{Result, Span, fail};
use crate::spec::limits;
use crate::spec::syntax::{Operator, Parser};

pub struct Acceptance {
    pub sets: i64,
    pub span: Span,
    condition: Condition,
}

enum Condition {
    Test(Test),
    /// A conjunction if true, and else a disjunction. `t` and `f` are the empty ones.
    Junction(bool, Vec<Condition>),
}

/// `Inf(set)` or `Fin(set)`.
#[derive(Clone, Copy)]
struct Test {
    recurs: bool,
    set: usize,
    /// It is about the steps outside the set.
    complemented: bool,
}

/// A parity condition, in any of its spellings: the first of `tests` whose set recurs decides.
pub struct Parity {
    tests: Vec<Test>,
    /// Whether a run is accepted if none recurs.
    otherwise: bool,
    /// Of each set that is tested. Even ones accept, and the highest that recurs decides.
    priorities: Map<usize, usize>,
}

impl Acceptance {
    pub fn parse(parser: &mut Parser<'_>) -> Result<Acceptance> {
        let sets = parser.number()?;
        let start = parser.peek().start;
        let condition = junction(parser, sets, false, 0)?;
        let acceptance = Acceptance { sets, span: parser.since(start), condition };
        if acceptance.parity().is_none() {
            limits::NESTING.check(acceptance.condition.depth()).map_err(|error| error.at(&acceptance.span))?;
        }
        Ok(acceptance)
    }

    /// `None` if it is not a parity condition.
    pub fn parity(&self) -> Option<Parity> {
        let mut tests = Vec::new();
        let mut rest = &self.condition;
        let otherwise = loop {
            let (all, parts) = match rest {
                Condition::Junction(all, parts) => (*all, &parts[..]),
                Condition::Test(test) => (!test.recurs, std::slice::from_ref(rest)),
            };
            let mut others = Vec::new();
            for part in parts {
                match part {
                    Condition::Test(test) if test.recurs != all => tests.push(*test),
                    _ => others.push(part),
                }
            }
            match others[..] {
                [] => break all,
                [only] => rest = only,
                _ => return None,
            }
        };
        tests.iter().all(|test| !test.complemented).then(|| Parity::new(tests, otherwise))
    }

    /// The condition in LTL. `visits` has, for each set that some edge is in, the formula that says so of a step.
    pub fn formula(&self, visits: &Map<usize, Formula>) -> Formula {
        self.condition.formula(visits)
    }
}

impl Parity {
    fn new(tests: Vec<Test>, otherwise: bool) -> Parity {
        let mut priorities = Map::default();
        let mut priority = usize::from(!otherwise);
        for test in tests.iter().rev() {
            priority += usize::from(priority.is_multiple_of(2) != test.recurs);
            priorities.insert(test.set, priority);
        }
        Parity { tests, otherwise, priorities }
    }

    /// HOA's `parity max even`.
    pub fn max_even(sets: usize) -> Parity {
        let test = |set: usize| Test { recurs: set.is_multiple_of(2), set, complemented: false };
        Parity::new((0..sets).rev().map(test).collect(), false)
    }

    /// Whether a run is accepted just if it takes steps of even priority again and again.
    pub fn is_buchi(&self) -> bool {
        self.tests.iter().all(|test| test.recurs)
    }

    /// The priority of a step that visits `sets`.
    pub fn priority(&self, sets: &[usize]) -> usize {
        sets.iter().filter_map(|set| self.priorities.get(set).copied()).fold(usize::from(!self.otherwise), usize::max)
    }

    /// A priority that rejects.
    pub const REJECTING: usize = 1;

    /// A stretch of tests means `accepts || (passes && later tests)`. Joining stretches pairwise keeps the formula shallow.
    pub fn formula(&self, visits: &Map<usize, Formula>) -> Formula {
        let alone = |test: &Test| match test.recurs {
            true => (test.formula(visits), Formula::constant(true)),
            false => (Formula::constant(false), test.formula(visits)),
        };
        let last = (Formula::constant(self.otherwise), Formula::constant(false));
        let join = |(accepts, passes): (Formula, Formula), later: (Formula, Formula)| {
            (accepts.or(&passes.and(&later.0)), passes.and(&later.1))
        };
        fold_balanced(self.tests.iter().map(alone).chain([last]), join).expect("there is a last stretch").0
    }
}

impl Condition {
    fn depth(&self) -> usize {
        match self {
            Condition::Test(_) => 1,
            Condition::Junction(_, parts) => 1 + parts.iter().map(Condition::depth).max().unwrap_or(0),
        }
    }

    fn formula(&self, visits: &Map<usize, Formula>) -> Formula {
        match self {
            Condition::Test(test) => test.formula(visits),
            Condition::Junction(true, parts) => Formula::all(parts.iter().map(|part| part.formula(visits))),
            Condition::Junction(false, parts) => Formula::any(parts.iter().map(|part| part.formula(visits))),
        }
    }
}

impl Test {
    fn formula(&self, visits: &Map<usize, Formula>) -> Formula {
        let inside = visits.get(&self.set).cloned().unwrap_or_else(|| Formula::constant(false));
        let visited = if self.complemented { !inside } else { inside };
        if self.recurs { visited.eventually().always() } else { (!visited).always().eventually() }
    }
}

fn accept(parser: &mut Parser<'_>, operator: Operator) -> bool {
    let found = parser.peek().operator == Some(operator);
    if found {
        parser.take();
    }
    found
}

/// A conjunction of operands if `all`, and else a disjunction of those.
fn junction(parser: &mut Parser<'_>, sets: i64, all: bool, depth: usize) -> Result<Condition> {
    let mut parts = Vec::new();
    while parts.is_empty() || accept(parser, if all { Operator::And } else { Operator::Or }) {
        parts.push(if all { operand(parser, sets, depth)? } else { junction(parser, sets, true, depth)? });
    }
    Ok(if parts.len() == 1 { parts.remove(0) } else { Condition::Junction(all, parts) })
}

fn operand(parser: &mut Parser<'_>, sets: i64, depth: usize) -> Result<Condition> {
    let token = parser.take();
    match (token.operator, token.text) {
        (Some(value @ (Operator::True | Operator::False)), _) => {
            Ok(Condition::Junction(value == Operator::True, Vec::new()))
        }
        (_, "(") => {
            limits::ACCEPTANCE.check(depth + 1).map_err(|error| error.at(&token.span()))?;
            parser.closed_by(")", |parser| junction(parser, sets, false, depth + 1))
        }
        (_, "Inf" | "Fin") => {
            parser.expect("(")?;
            let complemented = accept(parser, Operator::Not);
            let set = below(&parser.closed_by(")", number)?, sets, "acceptance set")?;
            Ok(Condition::Test(Test { recurs: token.text == "Inf", set, complemented }))
        }
        _ => fail(&token.span(), "an acceptance condition is made of `Inf(k)`, `Fin(k)`, `&` and `|`"),
    }
}
