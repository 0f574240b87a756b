//! What an engine believes of its circuits. Each belief is proved like a guarantee, and only then assumed.

use super::tuning::Tuning;
use super::{Counterexample, holds_with};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::Map;
use crate::ltl::{Formula, Signal};
use crate::run;
use crate::spec::Spec;
use crate::spec::aiger::File;

/// A wrong hint costs time, and changes no verdict.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// Reads the game's signals, and writes further ones for the claims. To speak of a process's latches, take its
    /// circuit with other outputs: the checker merges latches that are equal.
    pub observer: Circuit,
    /// Each is expected at every step: an invariant, a winning region, or a bound such as `asks -> F[0:8] gets`.
    pub claims: Vec<Formula>,
}

impl Hints {
    /// From an AIGER file whose inputs are named after signals, and whose outputs should always be high.
    pub fn read(spec: &Spec, bytes: &[u8]) -> Result<Hints, String> {
        let file = File::parse(bytes)?;
        let signals: Map<&str, Signal> = spec.signals.iter().map(|info| &*info.name).zip((0..).map(Signal)).collect();
        let mut observer = Circuit::default();
        let mut connect = |(place, (name, is_used)): (usize, (Option<&str>, bool))| match name {
            _ if !is_used => Ok(Lit::FALSE),
            None => Err(format!("input {place} has no name")),
            Some(name) => {
                let signal = signals.get(name).or_else(|| signals.get(&*name.replace('[', "_").replace(']', "")));
                signal.map(|signal| observer.input(*signal)).ok_or_else(|| format!("`{name}` is no signal of the game"))
            }
        };
        let inputs = file.input_names().into_iter().zip(file.used_inputs()).enumerate().map(&mut connect);
        let inputs = inputs.collect::<Result<Vec<Lit>, String>>()?;
        let resets: Vec<bool> = file.resets().into_iter().map(Option::unwrap_or_default).collect();
        let claimed = file.build(&mut observer, &inputs, &resets).outputs;
        observer.outputs = (spec.signals.len() as u32..).map(Signal).zip(claimed).collect();
        let claims = observer.outputs.iter().map(|(signal, _)| Formula::atom(*signal)).collect();
        Ok(Hints { observer, claims })
    }

    /// `system` with the observer. `None` if that could change what the game's signals do.
    pub(super) fn watching(&self, spec: &Spec, system: &Circuit) -> Option<Circuit> {
        let only_watches = self.observer.outputs.iter().all(|(signal, _)| signal.index() >= spec.signals.len());
        if only_watches && !self.claims.is_empty() { compose([system, &self.observer]).ok() } else { None }
    }
}

/// Claims and guarantees take turns, so a claim that is too hard does not hold up a guarantee that needs none.
pub fn holds(
    tuning: Tuning,
    system: &Circuit,
    assumptions: &[Formula],
    claims: &[Formula],
    guarantees: &[Formula],
) -> Result<(), Counterexample> {
    let mut known = assumptions.to_vec();
    let mut open: Vec<Formula> = claims.iter().map(Formula::always).collect();
    let mut fuel = tuning.hint_fuel;
    while !open.is_empty() {
        // Together, claims can support each other.
        match run::with_fuel(fuel, || holds_with(tuning, system, &known, &open)) {
            // The search for fair runs takes its conditions in order, and a claim is the likeliest to end it.
            Some(Ok(())) => known = [std::mem::take(&mut open), known].concat(),
            Some(Err(found)) => open.retain(|claim| found.lasso.satisfies(claim)),
            None => {
                if open.len() > 1 {
                    try_singly(tuning, system, &mut known, &mut open, fuel);
                }
                if let Some(verdict) = run::with_fuel(fuel / 2, || holds_with(tuning, system, &known, guarantees)) {
                    return verdict;
                }
                fuel = fuel.saturating_mul(4);
            }
        }
    }
    holds_with(tuning, system, &known, guarantees)
}

/// Moves each claim that can be proved alone to `known`, and drops those that are false.
fn try_singly(tuning: Tuning, system: &Circuit, known: &mut Vec<Formula>, open: &mut Vec<Formula>, fuel: u64) {
    let share = fuel / open.len() as u64;
    open.retain(|claim| {
        let verdict = run::with_fuel(share, || holds_with(tuning, system, known, std::slice::from_ref(claim)));
        known.extend(matches!(verdict, Some(Ok(()))).then(|| claim.clone()));
        verdict.is_none()
    });
}
