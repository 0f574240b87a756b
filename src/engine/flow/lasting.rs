//! Conditions that the assumptions make last, as `G (ready -> X ready)` does.
//!
//! "It holds now" then means "it has held", and that is a fact which may take its time on the way.

use crate::collections::Set;
use crate::ltl::{Formula, Op};

pub struct Lasting(Set<Formula>);

impl Lasting {
    pub fn under(assumption: &Formula) -> Lasting {
        Lasting(assumption.conjuncts().iter().filter_map(kept_by).collect())
    }

    /// A formula that means the same under the assumption, and asks only whether each such condition has ever held.
    pub fn as_events(&self, formula: &Formula) -> Formula {
        if self.0.is_empty() {
            return formula.clone();
        }
        formula.negation_normal_form().replace(|f| match (f.as_always(), f.as_eventually()) {
            (Some(body), _) if self.rises(&negation(body)) => Some(negation(&each_eventually(&negation(body)))),
            (Some(body), _) => {
                let (rising, rest): (Vec<_>, Vec<_>) =
                    body.junction_operands(false).iter().cloned().partition(|it| self.rises(it));
                let (awaited, meanwhile) = ((!rising.is_empty()).then(|| Formula::any(rising))?, Formula::any(rest));
                Some(Formula::all(awaited.junction_operands(true).iter().map(|it| meanwhile.weak_until(it))))
            }
            (_, Some(goal)) if self.rises(goal) => Some(each_eventually(goal)),
            _ => None,
        })
    }

    /// Whether `f` stays true once it is.
    fn rises(&self, f: &Formula) -> bool {
        match f.op() {
            _ if self.0.contains(f) => true,
            Op::And(parts) | Op::Or(parts) => parts.iter().all(|part| self.rises(part)),
            _ => false,
        }
    }
}

fn negation(f: &Formula) -> Formula {
    (!f).negation_normal_form()
}

fn each_eventually(goal: &Formula) -> Formula {
    Formula::all(goal.junction_operands(true).iter().map(Formula::eventually))
}

/// The `p` of `G (p -> X p)` or `G (p -> G p)`.
fn kept_by(assumption: &Formula) -> Option<Formula> {
    let [one, other] = assumption.as_always()?.junction_operands(false) else { return None };
    [(one, other), (other, one)].into_iter().find_map(|(excuse, later)| {
        let kept = negation(excuse);
        (kept.horizon() == Some(0) && (*later == kept.next(1) || *later == kept.always())).then_some(kept)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::{Signal, random};
    use crate::verify;

    #[test]
    fn the_meaning_stays_the_same_under_the_assumption() {
        let [a, b] = [Formula::atom(Signal(0)), !Formula::atom(Signal(1))];
        let assumption = a.implies(&a.next(1)).and(&b.implies(&b.always())).always();
        let (lasting, mut rng, mut changed) = (Lasting::under(&assumption), fastrand::Rng::with_seed(1), 0);
        for _ in 0..200 {
            let formula = random::formula(&mut rng, 3, 3).negation_normal_form();
            let rewritten = lasting.as_events(&formula);
            assert!(verify::satisfiable(&assumption.and(&formula.xor(&rewritten))).is_none(), "{formula:?}");
            changed += usize::from(rewritten != formula);
        }
        assert!(changed > 10, "{changed}");
    }
}
