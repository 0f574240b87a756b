//! The paper's information classes for any LTL guarantee: traces with equal rows of Δ, found one class at a time.

use super::language::{Language, Track};
use super::pumping::Family;
use super::{Local, Relation, distinguishability, refined};
use crate::collections::distinct;
use crate::flow::tuning::{MOST_CASES, MOST_FACTS};
use crate::ltl::{Formula, Lasso, Op, Signal};

#[derive(Clone)]
pub struct Class {
    pub traces: Language,
    pub example: Lasso,
}

/// The classes of the `source` signals' traces; `None` if there are more than `most`.
///
/// A row is read with the rest of the environment the same on both sides. Traces that rule out the assumption are in
/// no class.
pub fn information_classes(local: &Local, source: &[Signal], most: usize) -> Option<Vec<Class>> {
    let rest = local.environment_without(source);
    let compatible = distinguishability(local).product().moved(&rest, Track::RIGHT, Track::LEFT);
    let compatible = compatible.exists(&local.outputs).reduced();
    let (mut classes, mut open) = (Vec::new(), possible(local, source));
    while let Some(word) = open.example() {
        if classes.len() == most {
            return None;
        }
        let example = word.lasso(Track::LEFT, source);
        let (differs, mut class) = (compatible.xor(&compatible.given(&example, Track::LEFT, source)), open.clone());
        // Each column in which some member's row differs from the example's splits the class.
        while let Some(word) = class.and(&differs).example() {
            let column = compatible.given(&word.lasso(Track::LEFT, &rest), Track::LEFT, &rest);
            let column = column.given(&word.lasso(Track::RIGHT, source), Track::RIGHT, source);
            let is_in = !column.given(&example, Track::LEFT, source).is_empty();
            class = class.and(&if is_in { column } else { !column }).tidied();
        }
        open = open.and(&!&class).tidied();
        classes.push(Class { traces: class, example });
    }
    Some(classes)
}

/// The traces of `source` that are in some class.
fn possible(local: &Local, source: &[Signal]) -> Language {
    let hidden = [&local.environment_without(source)[..], &local.outputs].concat();
    Language::of(&local.assumption).exists(&hidden).reduced()
}

/// Looks for a proof that `source` has infinitely many classes: then new information must flow forever.
pub fn has_endless_classes(local: &Local, source: &[Signal]) -> bool {
    let delta = distinguishability(local);
    delta.pair(&local.alike_but_for(source), &local.environment()).is_some_and(|pair| {
        Family::around(&pair).iter().any(|family| family.has_endless_classes(local, &delta, source))
            || has_endless_choices(local, &delta, &pair)
    })
}

/// For a guarantee that forgives every finite prefix. Takes two letters in which the loops of `pair` differ, and shows
/// that each word over them can be satisfied, and is in `delta` with all that differ from it infinitely often.
fn has_endless_choices(local: &Local, delta: &Relation, [x, y]: &[Lasso; 2]) -> bool {
    let environment = local.environment();
    let letter = |trace: &Lasso, step| {
        Formula::all(environment.iter().map(|s| Formula::atom(*s).negated_if(!trace.value(step, *s))))
    };
    let steps = (x.loop_start.max(y.loop_start)..).take(x.letters.len() * y.letters.len());
    let Some((a, b)) = steps.map(|step| (letter(x, step), letter(y, step))).find(|(a, b)| a != b) else { return false };
    let words = Language::of(&a.or(&b).always());
    let apart = (!Track::LEFT.agrees(Track::RIGHT, &environment)).eventually().always();
    let met =
        Language::of(&local.assumption.and(&local.guarantee)).exists(&[&local.outputs[..], &local.others].concat());
    delta.product().and(&words).and(&words.mirrored()).with(&apart).is_empty() && words.and(&!met).is_empty()
}

impl Class {
    /// A formula that, among the traces of all classes, holds on exactly this one's.
    /// It is built from facts: the guarantee's subformulas over `source`, and `F` and `G` of them.
    pub fn formula(&self, local: &Local, source: &[Signal]) -> Option<Formula> {
        let largest = refined::facts(local, source);
        let all =
            distinct(largest.iter().flat_map(Formula::subformulas).filter(|f| !matches!(f.op(), Op::Not(_))).cloned());
        let written = if all.len() <= MOST_FACTS { all } else { largest };
        let timed = written.iter().filter(|f| f.horizon().is_some()).flat_map(|f| [f.always(), f.eventually()]);
        // Facts are dropped from the front, so those that the user wrote are kept where there is a choice.
        let facts = distinct(timed.filter(|fact| !written.contains(fact)).chain(written.iter().cloned()));
        let outside = possible(local, source).and(&!&self.traces).tidied();
        let suffices = |facts: &[Formula]| outside.with(&Formula::all(facts.iter().cloned())).is_empty();
        let mut cases = Vec::new();
        while let Some(word) = self.traces.with(&!Formula::any(cases.iter().cloned())).example() {
            let trace = word.lasso(Track::LEFT, source);
            let case: Vec<Formula> = facts.iter().map(|fact| fact.negated_if(!trace.satisfies(fact))).collect();
            if cases.len() == MOST_CASES || !suffices(&case) {
                return None;
            }
            cases.push(Formula::all(fewest(case, suffices)));
        }
        Some(Formula::any(fewest(cases, |cases| self.traces.with(&!Formula::any(cases.iter().cloned())).is_empty())))
    }
}

/// Drops each of `parts` in turn, if the others suffice.
fn fewest(mut parts: Vec<Formula>, suffices: impl Fn(&[Formula]) -> bool) -> Vec<Formula> {
    for _ in 0..parts.len() {
        let part = parts.remove(0);
        if !suffices(&parts) {
            parts.push(part);
        }
    }
    parts
}
