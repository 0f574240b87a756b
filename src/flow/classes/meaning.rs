//! Sets of late states in the guarantee's own words, for people to read.

use super::{Monitors, Sight, formula_of};
use crate::bdd::{Function, Var};
use crate::collections::Map;
use crate::flow::tuning::{FEW_LEAVES, PRINTABLE_LEAVES};
use crate::ltl::Formula;
use crate::symbolic::Encoding;

pub struct Meanings {
    /// For each latch that decides one temporal leaf alone, the formula that holds if the latch ends up true.
    latches: Map<Var, Formula>,
    /// For each source, its leaves with the late states in which they hold.
    leaves: Map<usize, Vec<(Formula, Function)>>,
}

impl Meanings {
    pub fn new(monitors: &Monitors, sights: &[Sight], encoding: &Encoding, late_clocks: &Function) -> Meanings {
        let mut meanings = Meanings { latches: Map::default(), leaves: Map::default() };
        for (leaf, lit) in &monitors.leaves {
            let Sight::Source(source) = sights[lit.index()] else { continue };
            if monitors.circuit.leaves([*lit]).iter().all(|leaf| encoding.get(*leaf).is_some()) {
                let value = encoding.function(&monitors.circuit, *lit).simplify(late_clocks);
                if let [var] = value.support()[..] {
                    meanings.latches.insert(var, leaf.negated_if(value != Function::var(var)));
                }
                meanings.leaves.entry(source).or_default().push((leaf.clone(), value));
            }
        }
        meanings
    }

    /// A formula that holds if the source's latches end up in `states`, given that they end up in `late`.
    pub fn of(&self, states: &Function, source: usize, late: &Function) -> Option<Formula> {
        let spelled_out = states.fold(|_| 0usize, |_, low, high| low.saturating_add(*high).saturating_add(1));
        if spelled_out <= PRINTABLE_LEAVES && states.support().iter().all(|var| self.latches.contains_key(var)) {
            return Some(formula_of(states, |var| self.latches[&var].clone()));
        }
        let leaves = self.leaves.get(&source).filter(|leaves| leaves.len() <= FEW_LEAVES)?;
        // The conjunction of all the leaves that the set implies, if that is the set; or the same for its complement.
        let conjunction = |complement: bool| {
            let set = late & states.negated_if(complement);
            let literals = leaves
                .iter()
                .flat_map(|(leaf, value)| [false, true].map(|not| (leaf.negated_if(not), value.negated_if(not))));
            let (formulas, values): (Vec<Formula>, Vec<Function>) =
                literals.filter(|(_, value)| set.is_subset_of(value)).unzip();
            (late & Function::all(values) == set)
                .then(|| Formula::join(!complement, formulas.iter().map(|f| f.negated_if(complement))))
        };
        conjunction(false).or_else(|| conjunction(true))
    }
}
