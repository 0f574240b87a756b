//! Δ, Λ, deadlines and uniformity for one part of a specification. None of them depends on who sends what.

use super::allowance::Allowances;
use crate::flow::language::Language;
use crate::flow::{self, Local, Narrowed, NoBound, Relation};
use crate::ltl::Lasso;

/// The outer `None` is undecided, and the inner one an empty relation.
pub type Pair = Option<Option<[Lasso; 2]>>;

/// An outer `None` is undecided.
#[derive(Default)]
pub struct Findings {
    pub delta: Pair,
    pub lambda: Pair,
    pub deadline: Option<bool>,
    pub uniformity: Option<Result<(), NoBound>>,
}

impl Findings {
    pub fn new(local: &Local, allowances: &Allowances) -> Findings {
        let inquiry = Inquiry { local, narrowed: Narrowed::all(local, &local.unseen).collect(), allowances };
        // A deadline needs a pair in Λ, and Λ is a part of Δ.
        let delta = inquiry.pair(flow::distinguishability);
        let lambda = if delta == Some(None) { Some(None) } else { inquiry.pair(flow::time_bounded_distinguishability) };
        if lambda == Some(None) {
            return Findings { delta, lambda, deadline: Some(false), uniformity: Some(Ok(())) };
        }
        Findings {
            delta: delta.or(lambda.clone()),
            lambda,
            deadline: inquiry.deadline(),
            uniformity: inquiry.uniformity(),
        }
    }
}

struct Inquiry<'a> {
    local: &'a Local,
    narrowed: Vec<Narrowed>,
    allowances: &'a Allowances,
}

impl Inquiry<'_> {
    /// The first witness that a narrowed specification has.
    fn narrowly<T>(&self, witness: impl Fn(&Narrowed) -> Option<T>) -> Option<T> {
        self.narrowed.iter().find_map(|narrowed| self.allowances.narrowed.decide(|| witness(narrowed))?)
    }

    /// A pair that the process cannot tell apart by itself says the most.
    fn pair(&self, relation: fn(&Local) -> Relation) -> Pair {
        let alike = |local: &Local| relation(local).pair(&local.alike_but_for(&local.unseen), &local.environment());
        let local = self.local;
        let any = || (!local.seen.is_empty()).then(|| relation(local).pair(&Language::all(), &local.environment()))?;
        let narrow = self.narrowly(|it| Some(alike(&it.local)?.map(|trace| it.widened(trace))));
        narrow.map(Some).or_else(|| self.allowances.examples.decide(|| alike(local).or_else(any)))
    }

    fn deadline(&self) -> Option<bool> {
        let narrow = self.narrowly(|it| flow::has_deadline(&it.local).then_some(true));
        narrow.or_else(|| self.allowances.examples.decide(|| flow::has_deadline(self.local)))
    }

    fn uniformity(&self) -> Option<Result<(), NoBound>> {
        let narrow = self.narrowly(|it| {
            let NoBound { trace, outputs, limit } = flow::uniform_distinguishability(&it.local).err()?;
            Some(NoBound { trace: it.widened(trace), outputs, limit: it.widened(limit) })
        });
        narrow.map(Err).or_else(|| self.allowances.uniformity.decide(|| flow::uniform_distinguishability(self.local)))
    }
}
