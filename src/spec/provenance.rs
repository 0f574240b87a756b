//! Where a specification came from: what messages need, and no engine does.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Error, aiger};
use crate::collections::Map;
use crate::ltl::Formula;

/// The place of a formula, and the user's text for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub file: Arc<str>,
    /// Where its string or statement starts, from 1.
    pub line: usize,
    pub column: usize,
    /// On one line. All members of a family share it.
    pub text: Arc<str>,
    /// Whether it has terms, past operators or definitions, so that its author would not know the spelled-out formula.
    pub is_translated: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Provenance {
    /// Every file that was read: the game, its TLSF file and its given circuits.
    pub files: Vec<PathBuf>,
    /// The file of each given process, by its name.
    pub given_files: Map<String, PathBuf>,
    /// About input that is valid, but may not mean what its author thinks.
    pub warnings: Vec<Error>,
    /// If the processes may do less here than the file allows: why no proof of unrealizability carries over.
    pub narrowed: Option<String>,
    /// For each row of a bus of buses, such as `d_1`: how it is written with indices.
    pub(super) rows: Map<String, String>,
    /// The file, if the game came as AIGER.
    pub safety_game: Option<Arc<aiger::File>>,
    /// The text of a game file and the folder that its paths start from, for reading it again.
    pub(super) game_file: Option<(Arc<str>, PathBuf)>,
    /// By formula, so that a game with fewer assumptions can share it.
    pub(super) assumptions: Map<Formula, Origin>,
}

impl Provenance {
    /// Where this assumption was first written.
    pub fn assumption_origin(&self, assumption: &Formula) -> Option<&Origin> {
        self.assumptions.get(assumption)
    }
}
