//! Rewriting into an equivalent formula that is cheaper to translate.

use super::{Formula, Op};
use crate::collections::{Map, Set};
use crate::run;

/// The goal of an until is split at more eventualities than this, since its automaton has a state for each subset.
const FEW_EVENTUALITIES: usize = 2;

impl Formula {
    /// An equivalent formula in negation normal form, with redundant operators removed. Below a `U` or an `R`, only
    /// operands with a bounded horizon are joined by `Xor`.
    pub fn simplified(&self) -> Formula {
        Simplifier::default().walk(self, false, false)
    }

    /// Also finds the weak untils that are spelled out. The translator must not: it takes them apart to make progress.
    pub fn simplified_with_weak_untils(&self) -> Formula {
        Simplifier { joins_untils: true, ..Simplifier::default() }.walk(self, false, false)
    }

    /// `a` if this is `F a`.
    pub fn as_eventually(&self) -> Option<&Formula> {
        match self.op() {
            Op::Until(hold, goal) if hold.as_const().is_some() => Some(goal),
            _ => None,
        }
    }

    /// `a` if this is `G a`.
    pub fn as_always(&self) -> Option<&Formula> {
        match self.op() {
            Op::Release(goal, hold) if goal.as_const().is_some() => Some(hold),
            _ => None,
        }
    }

    /// The operands if this is a conjunction (or, unless `conjunction`, a disjunction); otherwise the formula itself.
    pub fn junction_operands(&self, conjunction: bool) -> &[Formula] {
        match (self.op(), conjunction) {
            (Op::And(parts), true) | (Op::Or(parts), false) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// [`Formula::all`] or [`Formula::any`].
    pub fn join(conjunction: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        if conjunction { Formula::all(parts) } else { Formula::any(parts) }
    }
}

/// The rules come in dual pairs. Their flag `strong` selects the one for `U` and `F` over the one for `R` and `G`.
#[derive(Default)]
struct Simplifier {
    joins_untils: bool,
    done: Map<(Formula, bool, bool), Formula>,
    absorbing: Map<(Formula, bool), bool>,
}

fn binary(strong: bool, a: &Formula, b: &Formula) -> Formula {
    if strong { a.until(b) } else { a.release(b) }
}

fn as_binary(strong: bool, f: &Formula) -> Option<(&Formula, &Formula)> {
    match (f.op(), strong) {
        (Op::Until(a, b), true) | (Op::Release(a, b), false) => Some((a, b)),
        _ => None,
    }
}

fn as_unary(strong: bool, f: &Formula) -> Option<&Formula> {
    if strong { f.as_eventually() } else { f.as_always() }
}

impl Simplifier {
    fn walk(&mut self, f: &Formula, negate: bool, nested: bool) -> Formula {
        let key = (f.clone(), negate, nested && f.horizon().is_none());
        if let Some(result) = self.done.get(&key) {
            return result.clone();
        }
        run::spend(16);
        let result = match f.op() {
            Op::Const(_) | Op::Atom(_) => f.negated_if(negate),
            Op::Not(a) => self.walk(a, !negate, nested),
            Op::And(parts) | Op::Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.walk(part, negate, nested)).collect();
                let conjunction = matches!(f.op(), Op::And(_)) != negate;
                let joined = junction(conjunction, parts);
                if self.joins_untils { with_weak_untils(conjunction, joined) } else { joined }
            }
            Op::Xor(a, b) if key.2 => {
                let mut case = |value: bool| self.walk(a, value, true).and(&self.walk(b, value == negate, true));
                junction(false, vec![case(false), case(true)])
            }
            Op::Xor(a, b) => {
                let (a, b) = (self.walk(a, false, nested), self.walk(b, negate, nested));
                match (a.as_const(), b.as_const()) {
                    (Some(value), _) => self.walk(&b, value, nested),
                    (_, Some(value)) => self.walk(&a, value, nested),
                    _ => a.xor(&b),
                }
            }
            Op::Next(steps, a) => {
                let a = self.walk(a, negate, nested);
                if self.ignores_prefixes(&a) { a } else { a.next(*steps) }
            }
            Op::Until(a, b) | Op::Release(a, b) => {
                let (a, b) = (self.walk(a, negate, true), self.walk(b, negate, true));
                self.temporal(matches!(f.op(), Op::Until(..)) != negate, &a, &b)
            }
        };
        self.done.insert(key, result.clone());
        result
    }

    /// `a U b`
    fn temporal(&mut self, strong: bool, a: &Formula, b: &Formula) -> Formula {
        if a == b || self.absorbs(strong, b) || as_binary(strong, b).is_some_and(|(inner, _)| inner == a) {
            return b.clone();
        }
        let needed = without_needless_holds(strong, a, b);
        if needed != *a {
            return self.temporal(strong, &needed, b);
        }
        // Of two witnesses the earlier serves both, since `F c` holds at all steps before one at which it holds.
        let (lasting, rest): (Vec<_>, Vec<_>) =
            b.junction_operands(strong).iter().cloned().partition(|part| self.absorbs(strong, part));
        if lasting.len() > FEW_EVENTUALITIES {
            let each =
                |part: Formula| self.temporal(strong, a, &Formula::join(strong, rest.iter().cloned().chain([part])));
            return junction(strong, lasting.into_iter().map(each).collect());
        }
        if a.as_const() == Some(strong) { self.unary(strong, b) } else { binary(strong, a, b) }
    }

    /// `F a`
    fn unary(&mut self, strong: bool, a: &Formula) -> Formula {
        if self.absorbs(strong, a) {
            return a.clone();
        }
        if let Some((_, goal)) = as_binary(strong, a) {
            return self.unary(strong, goal);
        }
        if let Op::Next(steps, inner) = a.op() {
            let inner = self.unary(strong, inner);
            return if self.ignores_prefixes(&inner) { inner } else { inner.next(*steps) };
        }
        match as_unary(!strong, a) {
            Some(body) => self.limit(strong, body),
            None => binary(strong, &Formula::constant(strong), a),
        }
    }

    /// `F G body`, where `F G (a ∨ G b)` is `F G a ∨ F G b`, and `F G` distributes over `∧`.
    fn limit(&mut self, strong: bool, body: &Formula) -> Formula {
        let wrap = |body: &Formula| {
            binary(strong, &Formula::constant(strong), &binary(!strong, &Formula::constant(!strong), body))
        };
        let unary = |this: &mut Self, part: &Formula| {
            let inner = this.unary(!strong, part);
            this.unary(strong, &inner)
        };
        if body.horizon().is_some() {
            return wrap(body);
        }
        if let parts @ [_, _, ..] = body.junction_operands(strong) {
            return junction(strong, parts.iter().map(|part| unary(self, part)).collect());
        }
        let (lasting, rest): (Vec<_>, Vec<_>) =
            body.junction_operands(!strong).iter().cloned().partition(|part| self.absorbs(!strong, part));
        if lasting.is_empty() {
            return wrap(body);
        }
        let rest = Formula::join(!strong, rest);
        junction(!strong, lasting.iter().chain([&rest]).map(|part| unary(self, part)).collect())
    }

    /// Whether `F f` is `f` for a syntactic reason (Etessami and Holzmann's pure eventualities).
    fn absorbs(&mut self, strong: bool, f: &Formula) -> bool {
        if f.horizon().is_some() {
            return f.as_const().is_some();
        }
        if let Some(known) = self.absorbing.get(&(f.clone(), strong)) {
            return *known;
        }
        let result = match f.op() {
            Op::And(_) | Op::Or(_) | Op::Next(..) => f.op().operands().all(|part| self.absorbs(strong, part)),
            _ => as_unary(strong, f).is_some() || as_unary(!strong, f).is_some_and(|body| self.absorbs(strong, body)),
        };
        self.absorbing.insert((f.clone(), strong), result);
        result
    }

    fn ignores_prefixes(&mut self, f: &Formula) -> bool {
        self.absorbs(true, f) && self.absorbs(false, f)
    }
}

/// The left of `hold U goal` without the options that matter only where `goal` holds: `(!b ∨ c) U (b ∧ c)` needs no `c`.
fn without_needless_holds(strong: bool, hold: &Formula, goal: &Formula) -> Formula {
    let options = hold.junction_operands(!strong);
    let is_needless = |option: &Formula| {
        let follows = |part: &Formula| {
            part.junction_operands(!strong).contains(option) || (part.horizon() == Some(0) && options.contains(&!part))
        };
        option.horizon().is_none() && goal.junction_operands(strong).iter().all(follows)
    };
    Formula::join(!strong, options.iter().filter(|option| !is_needless(option)).cloned())
}

/// `(a U b) ∨ G a` is `a W b`, which needs no `U`. In a `conjunction`, the dual.
fn with_weak_untils(conjunction: bool, junction: Formula) -> Formula {
    let parts = junction.junction_operands(conjunction);
    let for_ever: Set<&Formula> = parts.iter().filter_map(|part| as_unary(conjunction, part)).collect();
    let pair = |part| as_binary(!conjunction, part).filter(|(hold, _)| for_ever.contains(*hold));
    let merged: Set<&Formula> = parts.iter().filter_map(pair).map(|(hold, _)| hold).collect();
    if merged.is_empty() {
        return junction.clone();
    }
    let rest = parts.iter().filter(|part| !as_unary(conjunction, part).is_some_and(|body| merged.contains(body)));
    let weak = |(hold, goal): (&Formula, &Formula)| {
        binary(conjunction, goal, &Formula::join(conjunction, [hold.clone(), goal.clone()]))
    };
    Formula::join(conjunction, rest.map(|part| pair(part).map_or_else(|| part.clone(), weak)))
}

/// Joins `parts`, and notices complementary literals, `a ∧ (a ∨ b)` and, for a temporal `b`, `a ∧ (!a ∨ b)`.
fn junction(conjunction: bool, parts: Vec<Formula>) -> Formula {
    let joined = Formula::join(conjunction, parts);
    let parts = joined.junction_operands(conjunction);
    let present: Set<&Formula> = parts.iter().collect();
    if parts.iter().any(|part| matches!(part.op(), Op::Not(atom) if present.contains(atom))) {
        return Formula::constant(!conjunction);
    }
    let absorbed = |part: &Formula| matches!(part.junction_operands(!conjunction), inner @ [_, _, ..] if inner.iter().any(|f| present.contains(f)));
    let denied: Set<Formula> =
        parts.iter().filter(|part| matches!(part.op(), Op::Atom(_) | Op::Not(_))).map(|part| !part).collect();
    let resolved = |part: &Formula| match part.junction_operands(!conjunction) {
        inner if part.horizon().is_none() && inner.iter().any(|f| denied.contains(f)) => {
            Formula::join(!conjunction, inner.iter().filter(|f| !denied.contains(*f)).cloned())
        }
        _ => part.clone(),
    };
    Formula::join(conjunction, parts.iter().filter(|part| !absorbed(part)).map(resolved))
}

#[cfg(test)]
mod tests {
    use super::super::{Formula, random};

    #[test]
    fn a_goal_is_split_at_its_eventualities() {
        let mut rng = fastrand::Rng::with_seed(8);
        for _ in 0..2000 {
            let [hold, now, later @ ..] = [(); 5].map(|()| random::formula(&mut rng, 4, 1));
            let f =
                hold.until(&Formula::all(later.iter().map(Formula::eventually).chain([now]))).negated_if(rng.bool());
            let lasso = random::lasso(&mut rng, 4);
            assert_eq!(lasso.satisfies(&f.simplified()), lasso.satisfies(&f), "{f:?}");
        }
    }

    #[test]
    fn as_soon_as_is_a_release() {
        let [b, c, d] = [0, 1, 2].map(|index| Formula::atom(super::super::Signal(index)));
        let then = c.weak_until(&d);
        let as_soon_as = b.eventually().implies(&(!&b).until(&b.and(&then)));
        assert_eq!(as_soon_as.simplified_with_weak_untils().simplified(), b.release(&(!&b).or(&then)));
    }

    #[test]
    fn simplifying_keeps_the_meaning() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..5000 {
            let f = random::formula(&mut rng, 2, 5);
            let simplified = if rng.bool() { f.simplified() } else { f.simplified_with_weak_untils() };
            let lasso = random::lasso(&mut rng, 2);
            assert_eq!(lasso.satisfies(&simplified), lasso.satisfies(&f), "{f:?}");
        }
    }
}
