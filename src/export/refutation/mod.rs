//! Refutations as files, both ways. `docs/refutation.md` has the format.

mod names;
mod read;
mod stored;
mod write;

pub use read::{Unreadable, read};
pub use write::files;

/// The reductions, and which argument is made.
pub const PROOF: &str = "refutation.json";
/// The environment of one process that reads every input.
pub const PLAIN_ENVIRONMENT: &str = "environment.aag";
/// No process can have a name with a hyphen.
const ENVIRONMENT: &str = "refutation-environment.aag";
const KEEPER: &str = "refutation-keeper.aag";
