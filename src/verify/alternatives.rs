//! An assumption may leave the environment one choice for good, such as a cable's delay or which relay lies.
//! Each choice is checked alone, so that no method has to keep all of them open.

use crate::ltl::{Formula, Op};

const MOST_ALTERNATIVES: usize = 16;

/// Formulas whose disjunction is `assumption`. With several such choices it stays whole, since they would multiply.
pub fn alternatives(assumption: &Formula) -> Vec<Formula> {
    let parts = assumption.junction_operands(true).iter().cloned();
    let (choices, rest): (Vec<Formula>, Vec<Formula>) = parts.partition(is_choice);
    let [choice] = &choices[..] else { return vec![assumption.clone()] };
    let with = |option: &Formula| Formula::all(rest.iter().chain([option]).cloned());
    choice.junction_operands(false).iter().map(with).collect()
}

fn is_choice(f: &Formula) -> bool {
    matches!(f.op(), Op::Or(options) if options.len() <= MOST_ALTERNATIVES && options.iter().all(has_invariant))
}

fn has_invariant(option: &Formula) -> bool {
    option.junction_operands(true).iter().filter_map(Formula::as_always).any(|body| body.horizon().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ltl::random;

    #[test]
    fn a_run_meets_the_assumption_exactly_if_it_meets_an_alternative() {
        let (mut rng, mut split) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..500 {
            let choice = Formula::any((0..3).map(|_| random::formula(&mut rng, 3, 1).always()));
            let assumption = choice.and(&random::formula(&mut rng, 3, 2));
            let (all, lasso) = (alternatives(&assumption), random::lasso(&mut rng, 3));
            assert_eq!(all.iter().any(|it| lasso.satisfies(it)), lasso.satisfies(&assumption), "{assumption:?}");
            split += usize::from(all.len() > 1);
        }
        assert!(split > 20, "{split}");
    }
}
