//! The signals of a game over time.

use std::fmt;
use std::sync::Arc;

use super::Game;
use crate::simulation;
use crate::spec::ports::by_name;

/// A run of a game, or the inputs of one. It displays as a waveform.
#[derive(Clone)]
pub struct Trace {
    game: Game,
    pub(super) run: Arc<simulation::Trace>,
}

impl Trace {
    pub(super) fn new(game: &Game, run: simulation::Trace) -> Trace {
        Trace { game: game.clone(), run: run.into() }
    }

    /// The names of the signals that have values.
    pub fn signals(&self) -> impl Iterator<Item = &str> {
        self.run.signals.iter().map(|signal| self.game.spec().name(*signal))
    }

    /// How many steps are listed.
    pub fn steps(&self) -> usize {
        self.run.letters.len()
    }

    /// The step at which it goes on after its last, if it stands for an infinite run.
    pub fn loop_start(&self) -> Option<usize> {
        self.run.loop_start
    }

    /// The value at each step of a signal such as `start`, `a_3` or `a[3]`; `None` if it is not among the signals.
    pub fn values(&self, signal: &str) -> Option<Vec<bool>> {
        let signal = by_name(self.game.spec()).get(signal).copied().filter(|it| self.run.signals.contains(it))?;
        Some(self.run.row(signal))
    }

    /// Each signal with its value at each step.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Vec<bool>)> {
        self.signals().zip(self.run.signals.iter().map(|signal| self.run.row(*signal)))
    }

    /// A column for each signal and a row for each step, as [`super::Design::run_csv`] reads it.
    pub fn to_csv(&self) -> String {
        String::from_utf8_lossy(&self.run.to_csv(self.game.spec())).into_owned()
    }

    /// A value change dump.
    pub fn to_vcd(&self) -> String {
        String::from_utf8_lossy(&self.run.to_vcd(self.game.spec())).into_owned()
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.run.waveform(self.game.spec()))
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace")
            .field("steps", &self.steps())
            .field("loop_start", &self.loop_start())
            .finish_non_exhaustive()
    }
}
