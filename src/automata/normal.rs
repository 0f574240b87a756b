//! Steps towards Δ₂, the Boolean combinations of formulas with no `U` below an `R`, and of their negations.
//!
//! The rules are those of Esparza, Rubio and Sickert, "A Simple Rewrite System for the Normalization of Linear Temporal
//! Logic". Formulas are in negation normal form.

use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Op};
use crate::run;

fn is_until(f: &Formula) -> bool {
    matches!(f.op(), Op::Until(..))
}

fn is_release(f: &Formula) -> bool {
    matches!(f.op(), Op::Release(..))
}

/// Whether `f` has no `U`, and so can only fail on a finite prefix.
pub fn is_safety(f: &Formula) -> bool {
    f.horizon().is_some() || !f.subformulas().into_iter().any(is_until)
}

/// `a` if `f` is `F G a`.
pub fn as_persistence(f: &Formula) -> Option<&Formula> {
    f.as_eventually()?.as_always()
}

/// The pair with which the release `f` is `hold W goal`.
fn as_weak_until(f: &Formula) -> Option<(Formula, Formula)> {
    let Op::Release(a, b) = f.op() else { return None };
    let (goals, options) = (a.junction_operands(false), b.junction_operands(false));
    Some(if goals.iter().all(|goal| options.contains(goal)) {
        (Formula::any(options.iter().filter(|option| !goals.contains(option)).cloned()), a.clone())
    } else {
        (b.clone(), a.and(b))
    })
}

/// The untils below a release, each after those inside it.
fn offenders(f: &Formula) -> Vec<&Formula> {
    let (mut below, all) = (Set::default(), f.subformulas());
    for g in all.iter().rev() {
        if is_release(g) || below.contains(g) {
            below.extend(g.op().operands());
        }
    }
    all.into_iter().filter(|g| is_until(g) && below.contains(g)).collect()
}

fn with(f: &Formula, part: &Formula, replacement: &Formula) -> Formula {
    f.replace(|g| if g == part { Some(replacement.clone()) } else { g.horizon().map(|_| g.clone()) })
}

/// An equivalent of the until `f` whose leaves are nearer to Δ₂; `None` if `f` has no `U` below an `R`.
pub fn step(f: &Formula) -> Option<Formula> {
    let direct = offenders(f);
    let outermost = *direct.last()?;
    let [no, yes] = [false, true].map(Formula::constant);
    let is_limit =
        |g: &&Formula| as_persistence(g).is_some() || g.as_always().and_then(Formula::as_eventually).is_some();
    if let Some(limit) = f.subformulas().into_iter().filter(is_limit).find(|g| *g != f) {
        return Some(limit.and(&with(f, limit, &yes)).or(&with(f, limit, &no)));
    }
    if as_persistence(f).is_some() {
        return Some(recurring(f, outermost).or(&with(f, outermost, &no)));
    }
    let negation = (!f).negation_normal_form();
    let dual = offenders(&negation);
    // Removing an until with a release inside may leave a formula with no `R` below a `U`, which will do as well.
    let deep = dual.iter().rfind(|until| until.subformulas().into_iter().any(is_release));
    Some(match deep {
        Some(until) if dual.len() <= direct.len() => !recurring(&negation, until).or(&ceasing(&negation, until)),
        _ => recurring(f, outermost).or(&ceasing(f, outermost)),
    })
}

/// `f`, and `until` holds infinitely often. It is then as good as a weak until.
fn recurring(f: &Formula, until: &Formula) -> Formula {
    let Op::Until(hold, goal) = until.op() else { unreachable!("offenders are untils") };
    goal.eventually().always().and(&with(f, until, &hold.weak_until(goal)))
}

/// A formula with `until` below no release. It implies `f`, and is equivalent if `until` holds finitely often.
fn ceasing(f: &Formula, until: &Formula) -> Formula {
    let mut changed: Map<&Formula, Formula> = Map::from_iter([(until, until.clone())]);
    for g in f.subformulas() {
        if g.op().operands().any(|operand| changed.contains_key(operand)) {
            let inner = g.map_operands(|operand| changed.get(operand).unwrap_or(operand).clone());
            let result = match (as_weak_until(g), as_weak_until(&inner)) {
                (Some((tail, _)), Some((hold, goal))) => {
                    hold.until(&goal.or(&with(&tail, until, &Formula::constant(false)).always()))
                }
                _ => inner,
            };
            changed.insert(g, result);
        }
    }
    changed.get(f).unwrap_or(f).clone()
}

/// Formulas whose disjunction is `f`. It splits the goal of an until, and a conjunction at its one operand that splits
/// furthest. What has a bounded horizon stays together, since it needs no states.
pub fn disjuncts(f: &Formula) -> Vec<Formula> {
    run::spend(16);
    match f.op() {
        _ if f.horizon().is_some() => vec![f.clone()],
        Op::Or(options) => {
            let (bounded, rest): (Vec<_>, Vec<_>) = options.iter().cloned().partition(|f| f.horizon().is_some());
            let bounded = (!bounded.is_empty()).then(|| Formula::any(bounded));
            distinct(bounded.into_iter().chain(rest.iter().flat_map(disjuncts)))
        }
        Op::Next(steps, a) => disjuncts(a).iter().map(|option| option.next(*steps)).collect(),
        Op::Until(hold, goal) => disjuncts(goal).iter().map(|option| hold.until(option)).collect(),
        Op::And(parts) => {
            let splits = parts.iter().map(disjuncts).enumerate();
            let (chosen, options) = splits.max_by_key(|(_, options)| options.len()).unwrap_or_default();
            let with = |option: &Formula| {
                Formula::all(parts.iter().enumerate().map(|(i, part)| if i == chosen { option } else { part }).cloned())
            };
            options.iter().map(with).collect()
        }
        _ => vec![f.clone()],
    }
}
