//! Δ and Λ: the pairs of environment traces that a process must tell apart (Definitions 1 and 3).

use super::Local;
use super::language::{Language, Track};
use crate::flow::tuning::{FEW_SIGNALS, GUESSES, SMALL_AUTOMATON};
use crate::ltl::{Formula, Lasso, Signal};
use crate::run;

/// Δ: no output trace satisfies φ with both.
pub fn distinguishability(local: &Local) -> Relation {
    let satisfied = local.language();
    Relation::new(local, &satisfied, &satisfied)
}

/// Λ: each output trace that satisfies φ with the left one has a bad prefix with the right one.
pub fn time_bounded_distinguishability(local: &Local) -> Relation {
    let satisfied = local.language();
    Relation::new(local, &satisfied, &satisfied.closure())
}

/// Whether the process cannot wait for news: two traces that look alike to it are in Λ both ways round, because every
/// output trace has a bad prefix with one of them. By König's lemma there is then one step by which it must know.
pub fn has_deadline(local: &Local) -> bool {
    let safe = local.language().closure();
    Relation::new(local, &safe, &safe).pair(&local.alike_but_for(&local.unseen), &local.environment()).is_some()
}

/// The pairs of environment traces for which no one output trace puts the first in `left` and the second in `right`.
pub struct Relation {
    left: Language,
    right: Language,
    assumption: Formula,
    environment: Vec<Signal>,
    outputs: Vec<Signal>,
}

impl Relation {
    fn new(local: &Local, left: &Language, right: &Language) -> Relation {
        let environment = local.environment();
        let right = right.moved(&environment, Track::LEFT, Track::RIGHT);
        Relation {
            left: left.clone(),
            right,
            assumption: local.assumption.clone(),
            environment,
            outputs: local.outputs.clone(),
        }
    }

    /// The two-trace product: two environment traces, and one output trace that serves both.
    pub fn product(&self) -> Language {
        self.left.and(&self.right)
    }

    /// The complement of the relation.
    pub fn compatible_pairs(&self) -> Language {
        self.left.tidied().and(&self.right.tidied()).exists(&self.outputs)
    }

    pub fn pairs(&self) -> Language {
        !self.compatible_pairs()
    }

    /// An output trace that serves both traces; `None` if they are related.
    pub fn common_output(&self, left: &Lasso, right: &Lasso) -> Option<Lasso> {
        let fixed = self.product().given(left, Track::LEFT, &self.environment);
        Some(fixed.given(right, Track::RIGHT, &self.environment).example()?.lasso(Track::LEFT, &self.outputs))
    }

    /// A related pair in `among`, with the values of `signals`, which must include the environment's.
    ///
    /// It guesses a pair that some output trace separates. If another serves both, all pairs that it serves are ruled out.
    /// This needs no explicit state, and mostly ends in a round or two.
    pub fn pair(&self, among: &Language, signals: &[Signal]) -> Option<[Lasso; 2]> {
        let traces =
            |pairs: &Language| Some(pairs.example()?).map(|w| [Track::LEFT, Track::RIGHT].map(|t| w.lasso(t, signals)));
        // The outputs that separate are private to the guess, since `among` may speak of the real ones.
        let separated = self.left.with(&self.assumption).and(&!&self.right).exists(&self.outputs);
        let mut open = among.clone();
        let exactly = || traces(&self.pairs().and(among));
        for round in 0..GUESSES {
            let [left, right] = traces(&separated.and(&open)).or_else(|| traces(&open))?;
            let Some(output) = self.common_output(&left, &right) else { return Some([left, right]) };
            if let Some(found) = (round == 0 && self.environment.len() <= FEW_SIGNALS)
                .then(|| run::with_fuel(SMALL_AUTOMATON, exactly))
                .flatten()
            {
                return found;
            }
            open = (!self.product().given(&output, Track::LEFT, &self.outputs)).and(&open);
        }
        exactly()
    }
}
