//! One reader per format, and what they share.

pub mod bosy;
mod definitions;
pub mod formula;
pub mod game;
mod given;
pub mod hoa;
mod hoa_acceptance;
mod hoa_file;
mod hoa_safra;
mod hyper;
mod parameters;
pub mod safety;
pub mod tlsf;
mod tlsf_file;
mod toml_tree;

use super::Semantics;
use super::error::{Error, ErrorKind, Result, Span};

/// Values that replace those of a file's parameters. Of two for one name, the later counts.
pub type Parameters<'a> = &'a [(&'a str, i64)];

pub fn check_parameters(given: Parameters<'_>, known: &[&str]) -> Result<()> {
    match given.iter().find(|(name, _)| !known.contains(name)) {
        None => Ok(()),
        Some((name, _)) if known.is_empty() => Err(Error::new(format!("unknown parameter `{name}`: there are none"))),
        Some((name, _)) => Err(Error::unknown("parameter", name, known)),
    }
}

fn semantics_named(name: &str) -> Result<Semantics> {
    match name.to_lowercase().as_str() {
        "moore" => Ok(Semantics::Moore),
        "mealy" => Ok(Semantics::Mealy),
        _ => Err(Error::new(format!("unknown semantics `{name}`: expected `moore` or `mealy`"))),
    }
}

/// An error of TOML or JSON. Word processors cause many of them, with a character that looks right.
fn syntax_error(text: &str, span: Span, message: &str) -> Error {
    let line = text.split('\n').nth(text.bytes().take(span.start).filter(|byte| *byte == b'\n').count());
    let curly = line.is_some_and(|line| line.contains(['“', '”', '„', '‘', '’']));
    let hint = if curly { "; this line has typographic quotation marks, where straight ones are needed" } else { "" };
    let message =
        if message.contains("recursion") { "this is past the limit on nested lists and tables" } else { message };
    Error::new(format!("{message}{hint}")).of_kind(ErrorKind::Syntax).at(&span)
}
