//! The normal form of a game, in which methods get it: the same meaning, without the accidents of its wording.
//!
//! Negations move inwards. Then each subformula is cut down to its top few operators (`window`), and replaced if a
//! smaller formula over the same parts means the same (`smaller`). There is no list of rules: random lassos propose
//! (`rows`), and the model checker proves.

mod reduce;
mod rows;
mod smaller;
#[cfg(test)]
mod tests;
mod tuning;
mod window;

use self::reduce::Reducer;
use crate::ltl::Formula;
use crate::run;
use crate::spec::{Guarantee, Spec};

pub struct Normal<'a> {
    pub written: &'a Spec,
    /// Has the same signals and processes, and a formula for each written one, which may be `true`.
    pub spec: Spec,
    /// Whether more has changed than the place of negations. Circuits must then be checked against `written` too.
    pub is_rewritten: bool,
}

impl<'a> Normal<'a> {
    pub fn of(written: &'a Spec) -> Normal<'a> {
        let mut reducer = Reducer::default();
        let mut is_rewritten = false;
        let mut normal = |formula: &Formula| {
            let plain = formula.negation_normal_form();
            let reduced = reducer.reduce(&plain);
            is_rewritten |= reduced != plain;
            reducer.with_equivalences(&reduced)
        };
        let spec = run::phase("normal form", || {
            let assumptions = written.assumptions.iter().map(&mut normal).collect();
            let guarantees =
                written.guarantees.iter().map(|it| Guarantee { formula: normal(&it.formula), ..it.clone() });
            Spec { assumptions, guarantees: guarantees.collect(), ..written.clone() }
        });
        Normal { written, spec, is_rewritten }
    }
}
