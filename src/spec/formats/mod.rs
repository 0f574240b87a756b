//! One reader per format.

pub mod bosy;
pub mod formula;
pub mod game;
pub mod hoa;
mod hoa_file;
pub mod tlsf;
mod tlsf_file;
mod toml_tree;

use super::error::{Error, Result};

/// Values that replace those of a file's parameters. Of two for one name, the later counts.
pub type Parameters<'a> = &'a [(&'a str, i64)];

pub fn check_parameters(given: Parameters<'_>, known: &[&str]) -> Result<()> {
    match given.iter().find(|(name, _)| !known.contains(name)) {
        None => Ok(()),
        Some((name, _)) if known.is_empty() => Err(Error::new(format!("unknown parameter `{name}`: there are none"))),
        Some((name, _)) => Err(Error::unknown("parameter", name, known)),
    }
}
