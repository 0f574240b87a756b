//! Fairness that is written inside a guarantee, as in `G F !busy -> G (request -> F grant)`.

use crate::ltl::{Formula, Op};
use crate::spec::{Guarantee, Spec};

/// The game in which these premises are assumed, if it has any. A solution of it need not solve `spec`.
pub fn assumed(spec: &Spec) -> Option<Spec> {
    let mut premises = Vec::new();
    let mut conclusion = |guarantee: &Guarantee| {
        Guarantee::new(without_premises(&guarantee.formula.negation_normal_form(), &mut premises), guarantee.process)
    };
    let guarantees = spec.guarantees.iter().map(&mut conclusion).collect();
    let assumptions = [&spec.assumptions[..], &premises].concat();
    (!premises.is_empty()).then(|| Spec { guarantees, assumptions, ..spec.clone() })
}

/// In negation normal form a premise `G F p` is an option `F G !p`.
fn without_premises(f: &Formula, premises: &mut Vec<Formula>) -> Formula {
    match f.op() {
        Op::And(_) => f.map_operands(|part| without_premises(part, premises)),
        Op::Or(options) => {
            let (excuses, rest): (Vec<Formula>, Vec<Formula>) = options.iter().cloned().partition(is_persistence);
            // Between two limits, either could be the premise.
            if rest.iter().all(|option| is_persistence(&(!option).negation_normal_form())) {
                return f.clone();
            }
            premises.extend(excuses.iter().map(|excuse| (!excuse).negation_normal_form()));
            Formula::any(rest)
        }
        _ => f.clone(),
    }
}

/// Whether `f` is `F G` of a proposition.
fn is_persistence(f: &Formula) -> bool {
    f.as_eventually().and_then(Formula::as_always).is_some_and(|body| body.horizon() == Some(0))
}
