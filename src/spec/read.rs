//! The way in: from a file, a text or a formula to a [`Spec`].

use std::path::Path;
use std::sync::Arc;

use super::error::Result;
use super::formats::{bosy, check_parameters, formula, game, hoa, safety, tlsf};
use super::source::{self, Source};
use super::{Partition, Semantics, Spec};
use crate::run;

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
    /// The synthesis competition's safety game, in ASCII or binary AIGER
    #[value(alias = "aag", alias = "aig")]
    Aiger,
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
    let (name, bytes) = source::load(path)?;
    let is_aiger = bytes.starts_with(b"aag ") || bytes.starts_with(b"aig ");
    let mut spec = match format.or(Format::of_path(path)).or(is_aiger.then_some(Format::Aiger)) {
        // Binary AIGER is no text.
        Some(Format::Aiger) => {
            let reader = |_: &str| check_parameters(parameters, &[]).and_then(|()| safety::read(&name, &bytes));
            read_with(&Source::new(&name, "AIGER"), reader)?
        }
        format => {
            let source = Source::decode(&name, &bytes)?;
            let format = format.unwrap_or_else(|| Format::of_text(&source.text));
            read_source(&source, format, path.parent().unwrap_or(path), parameters)?
        }
    };
    Arc::make_mut(&mut spec.provenance).files.push(path.into());
    Ok(spec)
}

/// Reads `text`. Errors call it `name`.
pub fn parse(name: &str, text: &str, format: Format, parameters: &[(&str, i64)]) -> Result<Spec> {
    read_source(&Source::new(name, text), format, Path::new(""), parameters)
}

pub fn parse_toml(text: &str, parameters: &[(&str, i64)]) -> Result<Spec> {
    parse("<game>", text, Format::Toml, parameters)
}

/// A one-process game from a formula in Spot's syntax. Errors call it `name`.
pub fn read_formula(name: &str, text: &str, partition: &Partition, semantics: Semantics) -> Result<Spec> {
    let source = Source::new(name, text);
    read_with(&source, |_| formula::read(&source, partition, semantics))
}

/// The decoded text of a file, or of standard input for `-`.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(Source::load(path)?.text)
}

impl Spec {
    /// The same game with other values for its parameters, if it is valid with them.
    pub fn resized(&self, parameters: &[(&str, i64)]) -> Option<Spec> {
        let (text, folder) = self.provenance.game_file.as_ref()?;
        read_source(&Source::new("<game>", text), Format::Toml, folder, parameters).ok()
    }
}

fn read_source(source: &Source, format: Format, folder: &Path, parameters: &[(&str, i64)]) -> Result<Spec> {
    let without_parameters = || check_parameters(parameters, &[]);
    read_with(source, |text| match format {
        Format::Toml => game::read(source, folder, parameters),
        Format::Tlsf => tlsf::read(source, parameters),
        Format::Bosy => without_parameters().and_then(|()| bosy::read(source)),
        Format::Hoa => without_parameters().and_then(|()| hoa::read(source)),
        Format::Aiger => without_parameters().and_then(|()| safety::read(&source.name, text.as_bytes())),
    })
}

/// Places the reader's error and warnings in `source`. The limits on nesting and recursion are set for the stack on
/// which this runs it, whatever the caller's is.
fn read_with(source: &Source, reader: impl FnOnce(&str) -> Result<Spec> + Send) -> Result<Spec> {
    let mut spec = run::on_deep_stack(|| source.read(reader))?;
    source.place(&mut Arc::make_mut(&mut spec.provenance).warnings);
    Ok(spec)
}
