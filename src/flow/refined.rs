//! The classes of a local specification by symbolic partition refinement, which enumerates none of them.

use num_bigint::BigUint;

use super::Local;
use super::classes::{LimitClasses, Monitors, Role, Sight, View};
use crate::collections::distinct;
use crate::ltl::{Formula, Op, Signal};

/// The view of a process from which only `source` is hidden.
fn view(local: &Local, source: &[Signal]) -> View {
    let signals = [local.assumption.signals(), local.guarantee.signals()].concat();
    let signals = signals.iter().chain(&local.outputs).chain(&local.others).chain(source);
    let mut roles = vec![Role::Visible; signals.map(|signal| signal.index() + 1).max().unwrap_or(0)];
    local.outputs.iter().chain(&local.others).for_each(|signal| roles[signal.index()] = Role::Controlled);
    source.iter().for_each(|signal| roles[signal.index()] = Role::Hidden { source: 0, distance: 0 });
    View(roles)
}

/// Whether each temporal operator keeps to one side: `source`, the other inputs, or the outputs.
/// Then the states in which the monitors end up determine the rows of Δ.
pub fn is_separable(local: &Local, source: &[Signal]) -> bool {
    let view = view(local, source);
    let is_temporal = |f: &&Formula| matches!(f.op(), Op::Until(..) | Op::Release(..));
    let is_one_sided = |f: &Formula| f.signals().windows(2).all(|two| view.role(two[0]) == view.role(two[1]));
    local.others.is_empty() && local.formula().subformulas().into_iter().filter(is_temporal).all(is_one_sided)
}

/// The number of classes and, where they can be printed, formulas whose values name the class. `None` unless `local`
/// is a Boolean combination of safety and co-safety formulas.
pub fn refined_classes(local: &Local, source: &[Signal]) -> Option<(BigUint, Option<Vec<Formula>>)> {
    let view = view(local, source);
    let classes = LimitClasses::new(&Monitors::compile(&local.assumption, &local.guarantee, &view)?, &view);
    let Some(found) = classes.sources.first() else { return Some((1u8.into(), Some(Vec::new()))) };
    let count = found.count.clone();
    // The facts' values determine the class. If there are no more of those than classes, they name it in the user's words.
    let facts = Some(facts(local, source)).filter(|facts| BigUint::from(1u8) << facts.len() == count);
    Some((count, facts.or_else(|| classes.bit_formulas(found).into_iter().collect())))
}

/// The largest parts of the guarantee that speak of `source` alone.
pub(super) fn facts(local: &Local, source: &[Signal]) -> Vec<Formula> {
    let guarantee = local.guarantee.replace_leaves(Formula::next);
    let (sights, mut facts) = (view(local, source).sights_of(&guarantee), Vec::new());
    guarantee.replace_groups(
        |f| (sights[f] == Sight::Source(0)).then_some(()),
        |fact, ()| {
            facts.push(fact.clone());
            fact.clone()
        },
    );
    distinct(facts)
}
