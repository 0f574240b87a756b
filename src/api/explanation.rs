//! What `inflow explain` says.

use std::fmt;

use super::{Error, ErrorKind, Game, Options};
use crate::explain::{self, Automaton};

/// What each process must learn, and from whom. It displays as `inflow explain` prints it.
#[derive(Clone, Debug)]
pub struct Explanation {
    text: String,
    json: String,
}

/// One of the paper's relations and assumptions, for [`Game::automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// Distinguishability, Δ.
    Delta,
    /// Time-bounded distinguishability, Λ.
    Lambda,
    /// The information flow assumption, ψ.
    Psi,
    /// The time-bounded information flow assumption, χ.
    Chi,
}

impl Game {
    /// Explains one process, or all.
    pub fn explain(&self, process: Option<&str>, options: &Options) -> Result<Explanation, Error> {
        let process = process.map(|name| self.process_named(name)).transpose()?;
        let explain = || {
            let explanation = explain::Explanation::new(self.spec(), process, false);
            let json = serde_json::to_string_pretty(&explanation).expect("all keys are strings") + "\n";
            Explanation { text: explanation.to_string(), json }
        };
        options.run(explain).map_err(Error::stopped)
    }

    /// A relation of one process, in HOA. `x` is a signal of the left trace, and `x'` of the right one.
    pub fn automaton(&self, process: &str, relation: Relation, options: &Options) -> Result<String, Error> {
        let process = self.process_named(process)?;
        let which = match relation {
            Relation::Delta => Automaton::Delta,
            Relation::Lambda => Automaton::Lambda,
            Relation::Psi => Automaton::Psi,
            Relation::Chi => Automaton::Chi,
        };
        let text = options.run(|| explain::hoa(self.spec(), process, which)).map_err(Error::stopped)?;
        text.map_err(|reason| Error::new(ErrorKind::TooLarge, reason))
    }

    fn process_named(&self, name: &str) -> Result<usize, Error> {
        let unknown = || Error::new(ErrorKind::UnknownName, format!("the game has no process `{name}`"));
        self.processes().position(|process| process == name).ok_or_else(unknown)
    }
}

impl Explanation {
    /// What `explain --json` prints.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
