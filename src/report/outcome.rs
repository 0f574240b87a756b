//! An answer, with all that is needed to present it.

use serde::{Deserialize, Serialize};

use crate::engine::{Answer, Engine, portfolio};
use crate::export::Netlist;
use crate::ltl::Lasso;
use crate::run::{self, Budget};
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::verify;

/// The search for a trace that meets the assumptions only serves a warning, so it gets little.
const ASSUMPTION_FUEL: u64 = 1_000_000;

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

pub struct Outcome {
    pub answer: Answer,
    /// The engine that answered; `None` if the run was stopped.
    pub engine: Option<&'static str>,
    pub netlist: Netlist,
    pub warnings: Vec<String>,
}

impl Outcome {
    /// Runs the engines, under this thread's budget.
    pub fn find(spec: &Spec, engine: Engine, circuits_wanted: bool) -> Outcome {
        let (answer, engine) = portfolio::solve(spec, engine, circuits_wanted);
        let answer = match (answer, &spec.provenance.narrowed) {
            (Answer::Unrealizable(_), Some(reason)) => Answer::Unknown(reason.clone()),
            (answer, _) => answer,
        };
        let netlist = if circuits_wanted { Netlist::of_answer(spec, &answer) } else { Netlist::default() };
        let warning = matches!(answer, Answer::Realizable(_)).then(|| assumption_warning(spec)).flatten();
        Outcome { answer, engine: Some(engine), netlist, warnings: Vec::from_iter(warning) }
    }

    pub fn stopped(reason: String) -> Outcome {
        Outcome { answer: Answer::Unknown(reason), engine: None, netlist: Netlist::default(), warnings: Vec::new() }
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

/// Unsatisfiable assumptions make every circuit correct, which is never what their author meant.
pub fn assumption_warning(spec: &Spec) -> Option<String> {
    let assumption = spec.assumption();
    let constant_inputs = |density| Trace::random(spec, 1, 0, density).lasso();
    if [0.0, 1.0].into_iter().any(|density| constant_inputs(density).satisfies(&assumption)) {
        return None;
    }
    let search = || run::with_fuel(ASSUMPTION_FUEL, || verify::satisfiable(&assumption));
    matches!(Budget::current().run(search), Ok(Some(None)))
        .then(|| "the assumptions are unsatisfiable, so any circuits win this game".to_owned())
}
