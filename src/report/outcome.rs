//! An answer, with all that is needed to present it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::circuit::Circuit;
use crate::diagnosis::{Diagnosis, Needed, hollow};
use crate::engine::{Answer, Engine, portfolio};
use crate::export::Netlist;
use crate::ltl::Lasso;
use crate::run::Budget;
use crate::spec::Spec;

/// Whether a game has a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Verdict {
    /// A solution exists. Any circuits that come with this verdict have been model-checked.
    Realizable,
    /// It is proved that no solution exists.
    Unrealizable,
    /// Time, memory or methods ran out.
    Unknown,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

const VACUOUS: &str = "the assumptions are unsatisfiable, so any circuits win this game";

pub struct Outcome {
    pub answer: Answer,
    /// The engine that answered; `None` if the run was stopped.
    pub engine: Option<&'static str>,
    pub netlist: Netlist,
    pub warnings: Vec<String>,
    pub diagnosis: Diagnosis,
}

impl Outcome {
    /// Runs the engines, under this thread's budget.
    pub fn find(spec: &Spec, engine: Engine, circuits_wanted: bool) -> Outcome {
        let (mut answer, answered) = portfolio::solve(spec, engine, circuits_wanted);
        let (mut warnings, mut diagnosis) = (Vec::new(), Diagnosis::default());
        match &mut answer {
            Answer::Realizable(design) => {
                warnings.extend(assumption_warning(spec, &design.circuits));
                let is_hollow = circuits_wanted && !warnings.is_empty();
                if let Some(honest) = is_hollow.then(|| hollow::honest_design(spec, engine)).flatten() {
                    *design = honest;
                    warnings.retain(|warning| warning == VACUOUS);
                }
            }
            Answer::Unrealizable(refutation) => {
                let at_once =
                    Budget::current().unlimited().run(|| Diagnosis::at_once(spec, refutation.proof.as_deref()));
                diagnosis = at_once.unwrap_or_default();
            }
            Answer::Unknown(_) => {}
        }
        let answer = match (answer, &spec.provenance.narrowed) {
            (Answer::Unrealizable(_), Some(reason)) => Answer::Unknown(reason.clone()),
            (answer, _) => answer,
        };
        let netlist = if circuits_wanted { Netlist::of_answer(spec, &answer) } else { Netlist::default() };
        Outcome { answer, engine: Some(answered), netlist, warnings, diagnosis }
    }

    /// The job that finds the full diagnosis of an answer that took the time `taken`: a minimal core and ways out, or the
    /// assumptions that are needed. It owns its data, so that it can be left behind; until it ends, what is known stands.
    pub fn diagnoser(&mut self, spec: &Spec, taken: Duration) -> Box<dyn FnOnce(&Spec) -> Diagnosis + Send> {
        match &self.answer {
            Answer::Realizable(design) => {
                let circuits = design.circuits.clone();
                self.diagnosis.needed = Some(Needed::all(spec));
                Box::new(move |spec| Diagnosis { needed: Some(Needed::of(spec, &circuits)), ..Diagnosis::default() })
            }
            Answer::Unrealizable(refutation) => {
                let proof = refutation.proof.clone();
                Box::new(move |spec| Diagnosis::of_refuted(spec, proof.as_deref(), taken))
            }
            Answer::Unknown(_) => Box::new(|_| Diagnosis::default()),
        }
    }

    pub fn stopped(reason: String) -> Outcome {
        let (netlist, warnings, diagnosis) = Default::default();
        Outcome { answer: Answer::Unknown(reason), engine: None, netlist, warnings, diagnosis }
    }

    pub fn verdict(&self) -> Verdict {
        match self.answer {
            Answer::Realizable(_) => Verdict::Realizable,
            Answer::Unrealizable(_) => Verdict::Unrealizable,
            Answer::Unknown(_) => Verdict::Unknown,
        }
    }

    pub fn reason(&self) -> Option<&str> {
        match &self.answer {
            Answer::Realizable(_) => None,
            Answer::Unrealizable(refutation) => Some(&refutation.reason),
            Answer::Unknown(reason) => Some(reason),
        }
    }

    /// The input traces that a refutation speaks of.
    pub fn traces(&self) -> &[Lasso] {
        if let Answer::Unrealizable(refutation) = &self.answer { &refutation.traces } else { &[] }
    }
}

/// Circuits that are correct only because the assumptions fail are never what their author meant.
pub fn assumption_warning(spec: &Spec, circuits: &[Circuit]) -> Option<String> {
    hollow::is_vacuous(spec).then(|| VACUOUS.to_owned()).or_else(|| hollow::warning(spec, circuits))
}
