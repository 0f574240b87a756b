//! The way in: from a file, a text or a formula to a [`Spec`].

use std::path::Path;

use super::error::Result;
use super::formats::{bosy, check_parameters, formula, game, hoa, tlsf};
use super::source::Source;
use super::{Semantics, Spec};
use crate::run::{self, Budget};

/// A file format for specifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Inflow's own game file
    Toml,
    /// The synthesis competition's format, version 1.1
    Tlsf,
    /// The JSON of BoSy and BoSyHyper
    #[value(alias = "json")]
    Bosy,
    /// A deterministic automaton in extended HOA, with controllable-AP
    #[value(alias = "ehoa")]
    Hoa,
}

impl Format {
    /// The format that the extension of `path` stands for.
    pub fn of_path(path: &Path) -> Option<Format> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    /// No game in TOML begins as a file of another format does.
    fn of_text(text: &str) -> Format {
        match text.trim_start() {
            text if text.starts_with('{') => Format::Bosy,
            text if text.starts_with("HOA:") => Format::Hoa,
            text if text.starts_with("INFO") => Format::Tlsf,
            text if text.starts_with('/') && text.contains("--BODY--") => Format::Hoa,
            text if text.starts_with('/') => Format::Tlsf,
            _ => Format::Toml,
        }
    }
}

/// Reads the file at `path`, or standard input for `-`. Without a `format`, the extension tells, or else the content.
pub fn read(path: &Path, format: Option<Format>, parameters: &[(&str, i64)]) -> Result<Spec> {
    let source = Source::load(path)?;
    let format = format.or(Format::of_path(path)).unwrap_or_else(|| Format::of_text(&source.text));
    read_source(&source, format, path.parent().unwrap_or(path), parameters)
}

/// Reads `text`. Errors call it `name`.
pub fn parse(name: &str, text: &str, format: Format, parameters: &[(&str, i64)]) -> Result<Spec> {
    read_source(&Source::new(name, text), format, Path::new(""), parameters)
}

pub fn parse_toml(text: &str, parameters: &[(&str, i64)]) -> Result<Spec> {
    parse("<game>", text, Format::Toml, parameters)
}

/// A one-process game from a formula in Spot's syntax. If one list of signals is missing, it is all the others.
pub fn parse_formula(
    text: &str,
    inputs: Option<&[String]>,
    outputs: Option<&[String]>,
    semantics: Semantics,
) -> Result<Spec> {
    on_a_deep_stack(|| Source::new("<formula>", text).read(|text| formula::read(text, inputs, outputs, semantics)))
}

impl Spec {
    /// The same game with other values for its parameters, if it is valid with them.
    #[allow(dead_code)]
    pub fn resized(&self, parameters: &[(&str, i64)]) -> Option<Spec> {
        let origin = self.origin.as_ref()?;
        read_source(&Source::new("<game>", &origin.text), Format::Toml, &origin.folder, parameters).ok()
    }
}

fn read_source(source: &Source, format: Format, folder: &Path, parameters: &[(&str, i64)]) -> Result<Spec> {
    let reader = |text: &str| match format {
        Format::Toml => game::read(text, folder, parameters),
        Format::Tlsf => tlsf::read(text, parameters),
        Format::Bosy => check_parameters(parameters, &[]).and_then(|()| bosy::read(text)),
        Format::Hoa => check_parameters(parameters, &[]).and_then(|()| hoa::read(text)),
    };
    on_a_deep_stack(|| source.read(reader))
}

/// The limits on nesting and recursion are set for this stack, whatever the caller's is.
fn on_a_deep_stack(reader: impl FnOnce() -> Result<Spec> + Send) -> Result<Spec> {
    std::thread::scope(|scope| run::spawn(scope, Budget::current(), reader).join())
        .unwrap_or_else(|why| run::give_up(why))
}
