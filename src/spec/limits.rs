//! How large a specification may be. `docs/format.md` states the same figures.

use super::error::{Error, ErrorKind, Result};

pub struct Limit {
    pub most: usize,
    of: &'static str,
}

pub const FILE_SIZE: Limit = Limit { most: 64 << 20, of: "bytes in a file" };
pub const TOKENS: Limit = Limit { most: 10_000_000, of: "tokens in a file or formula" };
/// Keeps every recursion over a formula well within the stack that [`crate::run::spawn`] gives.
pub const NESTING: Limit = Limit { most: 4_000, of: "levels of nesting" };
pub const RECURSION: Limit = Limit { most: 10_000, of: "levels of recursion" };
pub const SIGNALS: Limit = Limit { most: 100_000, of: "signals" };
pub const PROPOSITIONS: Limit = Limit { most: 4_000, of: "propositions in an automaton" };
pub const ACCEPTANCE: Limit = Limit { most: 50_000, of: "levels of nesting in an acceptance condition" };
pub const DETERMINISED: Limit = Limit { most: 100_000, of: "states in the determinised automaton" };
pub const PROCESSES: Limit = Limit { most: 100_000, of: "processes" };
pub const LOOKAHEAD: Limit = Limit { most: 100_000, of: "steps of lookahead in X, F or G" };
pub const LOOKBACK: Limit = Limit { most: 1_000, of: "steps back in Y, O or H" };
pub const TERM_BITS: Limit = Limit { most: 100_000, of: "bits in a number" };
pub const RANGE: Limit = Limit { most: 5_000_000, of: "values in the expansion of nested ranges" };
pub const EXPANSION: Limit = Limit { most: 20_000_000, of: "steps in the expansion of big operators and recursion" };

impl Limit {
    pub fn check(&self, amount: usize) -> Result<()> {
        if amount <= self.most { Ok(()) } else { Err(self.passed()) }
    }

    #[cold]
    fn passed(&self) -> Error {
        Error::new(format!("this is past the limit of {} {}", self.most, self.of)).of_kind(ErrorKind::TooLarge)
    }
}
