//! In one run, more demands than resources: a fact that a SAT solver cannot see in all the time there is.

use super::runs::{Builder, Questions};
use super::{Flaw, Literal, ensure, lost};
use crate::circuit::Lit;
use crate::collections::Set;
use crate::run;

pub fn questions(
    mut builder: Builder,
    demands: &[Vec<Literal>],
    resources: &[Vec<Literal>],
) -> Result<Questions, Flaw> {
    let mut unclaimed: Set<&Literal> = resources.iter().flatten().collect();
    ensure(unclaimed.iter().all(|(slot, _)| builder.kind(*slot).is_some()), "a slot is outside the prefix")?;
    let is_own = |literal: &Literal| unclaimed.remove(literal);
    ensure(demands.iter().flatten().all(is_own), "a literal serves two demands, or uses no resource")?;
    ensure(resources.len() < demands.len(), "there are as many resources as demands")?;

    let (runs, conditions) = lost::played(&mut builder, 1)?;
    let (run, is_played) = (&runs[0], builder.gates.all(conditions));
    let is_correct = builder.gates.and(is_played, run.may_be_correct);
    let holds = |(slot, value): &Literal| run.at(*slot).negated_if(!value);
    let mut cases = vec![("the environment may be unable to meet its assumptions", vec![is_played, !run.is_ready])];
    for demand in demands {
        let unmet = demand.iter().map(|literal| !holds(literal));
        cases.push(("the guarantees do not make one of the demands", unmet.chain([is_correct]).collect()));
    }
    for resource in resources {
        let mut is_taken = Lit::FALSE;
        for literal in resource {
            run::spend(8);
            cases.push(("the guarantees let a resource be used twice", vec![is_taken, holds(literal), is_correct]));
            is_taken = builder.gates.or(is_taken, holds(literal));
        }
    }
    Ok(Questions { gates: builder.gates, cases })
}
