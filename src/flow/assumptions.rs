//! ψ and χ: what a process needs of its inputs (Definitions 2 and 4), as automata and as checks on circuits.

use super::language::{Language, Track};
use super::uniformity::limits;
use super::{Local, distinguishability, time_bounded_distinguishability};
use crate::circuit::Circuit;
use crate::ltl::{Formula, Lasso, Signal};

/// ψ: on a pair in Δ, what the process `reads` differs at some time.
pub fn information_flow_assumption(local: &Local, reads: &[Signal]) -> Language {
    let differ = !Track::LEFT.agrees(Track::RIGHT, reads);
    distinguishability(local).compatible_pairs().reduced().or(&Language::of(&differ.eventually()))
}

/// χ: on a pair in Λ, `bound` occurs on the left trace, and what the process `reads` has differed by that step.
pub fn time_bounded_information_flow_assumption(local: &Local, reads: &[Signal], bound: Signal) -> Language {
    time_bounded_distinguishability(local).compatible_pairs().reduced().or(&Language::of(&in_time(reads, bound)))
}

/// What χ asks of a pair in Λ.
pub fn in_time(reads: &[Signal], bound: Signal) -> Formula {
    let (differ, bound) = (!Track::LEFT.agrees(Track::RIGHT, reads), Formula::atom(bound));
    bound.eventually().and(&(!bound).until(&differ))
}

/// The pairs of runs of a system on which a process reads the same.
pub struct Confusions<'a> {
    runs: Language,
    pairs: Language,
    signals: &'a [Signal],
}

impl<'a> Confusions<'a> {
    /// The offending traces will give the values of `signals`, among which must be `reads` and the environment's.
    pub fn new(system: &Circuit, reads: &[Signal], signals: &'a [Signal]) -> Confusions<'a> {
        let mut system = system.clone();
        system.outputs.retain(|(signal, _)| signals.contains(signal));
        let runs = Language::runs(&system);
        let pairs = runs.and(&runs.mirrored()).with(&Track::LEFT.agrees(Track::RIGHT, reads).always());
        Confusions { runs, pairs, signals }
    }

    /// Two runs that violate ψ.
    pub fn against_information_flow(&self, local: &Local) -> Option<[Lasso; 2]> {
        distinguishability(local).pair(&self.pairs, self.signals)
    }

    /// Two runs that show that no time bound satisfies χ: the right one is in Λ with the left one, or is followed for
    /// arbitrarily long by runs that are. By König's lemma there are such runs whenever χ fails.
    pub fn against_time_bounded_flow(&self, local: &Local, written: &[Signal]) -> Option<[Lasso; 2]> {
        let lambda = time_bounded_distinguishability(local);
        lambda.pair(&self.pairs, self.signals).or_else(|| {
            let (environment, mut related) = (local.environment(), lambda.pairs());
            // Where the system writes a part of the process's environment, not every environment trace is a run.
            if environment.iter().any(|signal| written.contains(signal)) {
                let rest: Vec<Signal> = self.signals.iter().copied().filter(|s| !environment.contains(s)).collect();
                related = related.and(&self.runs.exists(&rest).mirrored());
            }
            let word = limits(&related, &environment).and(&self.pairs).example()?;
            Some([Track::LEFT, Track::RIGHT].map(|track| word.lasso(track, self.signals)))
        })
    }
}
