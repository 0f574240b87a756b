//! Which formulas a verdict rests on, and what would change it.

use super::Place;
use crate::diagnosis::{self, Cited};

/// Guarantees that cannot hold together, or assumptions that circuits need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// In the order of the game.
    pub formulas: Vec<Citation>,
    /// Whether it is shown that none can be left out. Time or methods may not suffice for that.
    pub is_minimal: bool,
}

/// A guarantee or an assumption, as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Citation {
    /// On one line. A long one is cut short.
    pub formula: String,
    /// Where its string starts. The members of a family share it.
    pub place: Option<Place>,
    /// The process in whose table it stands.
    pub process: Option<String>,
}

/// A small change to an unrealizable game that would help.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WayOut {
    /// In words.
    pub change: String,
    /// Whether the changed game was solved. Otherwise it was only not refuted, in the time that there was.
    pub solved: bool,
}

impl Core {
    pub(super) fn new(formulas: &[Cited], is_minimal: bool) -> Core {
        Core { formulas: formulas.iter().cloned().map(Citation::new).collect(), is_minimal }
    }
}

impl Citation {
    fn new(Cited { formula, file, line, column, process }: Cited) -> Citation {
        let place = file.zip(line.zip(column)).map(|(file, (line, column))| Place { file, line, column });
        Citation { formula, place, process }
    }
}

impl WayOut {
    pub(super) fn new(way: &diagnosis::WayOut) -> WayOut {
        WayOut { change: way.change.clone(), solved: way.solved }
    }
}
