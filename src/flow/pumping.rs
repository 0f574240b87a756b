//! Infinite families of traces, u vⁿ w for n ≥ 1. One emptiness check on the two-trace product covers all members.

use super::language::{CHOICE, Language, MARK, Track, driver, prefix, suffix};
use super::{Local, Relation};
use crate::circuit::Circuit;
use crate::collections::distinct;
use crate::ltl::{Formula, Lasso, Signal};

#[derive(Clone)]
pub struct Family {
    /// u v^ω
    limit: Lasso,
    /// w
    exit: Lasso,
}

impl Family {
    /// The families that put off the difference between two traces, by repeating a piece of one of them.
    pub fn around([x, y]: &[Lasso; 2]) -> Vec<Family> {
        let letter = |trace: &Lasso, step| trace.letters[trace.position(step)].clone();
        let longest = x.letters.len().max(y.letters.len());
        let parting = (0..longest).find(|step| letter(x, *step) != letter(y, *step)).unwrap_or(0);
        let periods = [x, y].map(|trace| trace.letters.len() - trace.loop_start);
        let mut families = Vec::new();
        for from in distinct([parting, 0]) {
            for length in distinct([1, periods[0], periods[1], longest]) {
                families.extend([(x, y), (y, x), (x, x), (y, y)].map(|(repeated, rest)| Family {
                    limit: prefix(repeated, from, from + length),
                    exit: suffix(rest, from),
                }));
            }
        }
        families
    }

    pub fn limit(&self) -> &Lasso {
        &self.limit
    }

    /// The member that [`CHOICE`] picks, on `track`.
    fn member(&self, track: Track, signals: &[Signal]) -> Circuit {
        driver(&self.limit, Some(&self.exit), track, signals)
    }

    /// Whether `trace` is related to every member.
    pub fn is_in_row(&self, trace: &Lasso, relation: &Relation, environment: &[Signal]) -> bool {
        let served = relation.product().with(&Track::RIGHT.atom(MARK).eventually());
        served.given(trace, Track::LEFT, environment).driven_by(&self.member(Track::RIGHT, environment)).is_empty()
    }

    /// Whether the members' values of `source` lie in infinitely many classes: any two are in `delta` when both have the
    /// left one's other inputs, and infinitely many can be satisfied.
    pub fn has_endless_classes(&self, local: &Local, delta: &Relation, source: &[Signal]) -> bool {
        let environment = local.environment();
        let rest = local.environment_without(source);
        let (left, right) = (Track::LEFT.atom(MARK), Track::RIGHT.atom(MARK));
        let served = delta.product().moved(&rest, Track::RIGHT, Track::LEFT).with(&left.and(&right).eventually());
        let members = [self.member(Track::LEFT, &environment), self.member(Track::RIGHT, source)];
        let all_apart = |first: &Formula, second: &Formula| {
            served.with(&first.and(&!second).eventually()).driven_by(&members[0]).driven_by(&members[1]).is_empty()
        };
        let endless = || {
            let met = Language::of(&local.assumption.and(&local.guarantee)).with(&left.eventually());
            !met.driven_by(&members[0]).closure().with(&(!Track::LEFT.atom(CHOICE)).always()).is_empty()
        };
        (all_apart(&left, &right) || all_apart(&right, &left)) && endless()
    }
}
