//! The assumptions that circuits rely on.

use super::Cited;
use crate::circuit::Circuit;
use crate::run::Budget;
use crate::spec::Spec;
use crate::verify;

/// Assumptions under which the circuits have been model-checked, without the others.
#[derive(Clone, Debug)]
pub struct Needed {
    pub assumptions: Vec<Cited>,
    /// Whether the circuits fail without any one of them. Otherwise time ran out.
    pub is_minimal: bool,
}

impl Needed {
    /// All assumptions, as the check of a verdict has used them.
    pub fn all(spec: &Spec) -> Needed {
        let assumptions = (0..spec.assumptions.len()).map(|index| Cited::assumption(spec, index)).collect();
        Needed { assumptions, is_minimal: spec.assumptions.is_empty() }
    }

    /// Leaves out one after another, the last first, for as long as this thread's budget lasts.
    pub fn of(spec: &Spec, circuits: &[Circuit]) -> Needed {
        let (mut kept, mut is_minimal) = (Vec::from_iter(0..spec.assumptions.len()), true);
        for index in (0..spec.assumptions.len()).rev() {
            let rest: Vec<usize> = kept.iter().copied().filter(|other| *other != index).collect();
            let game =
                Spec { assumptions: rest.iter().map(|it| spec.assumptions[*it].clone()).collect(), ..spec.clone() };
            match Budget::current().run(|| verify::check(&game, circuits)) {
                Ok(Ok(())) => kept = rest,
                Ok(Err(_)) => {}
                Err(_) => is_minimal = false,
            }
        }
        Needed { assumptions: kept.into_iter().map(|index| Cited::assumption(spec, index)).collect(), is_minimal }
    }
}
