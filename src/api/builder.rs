//! Building a game in code.

use std::fmt::Write;
use std::path::Path;

use super::{Error, Game};
use crate::spec::Semantics;

/// A game, piece by piece. Signals and formulas are written as in a game file.
///
/// ```
/// use inflow::{Game, Options, Process, Verdict};
///
/// let game = Game::builder()
///     .parameter("n", 4)
///     .inputs(["a[n]"])
///     .outputs(["wire", "out[n]"])
///     .process(Process::new("sender").reads(["a"]).writes(["wire"]))
///     .process(Process::new("receiver").reads(["wire"]).writes(["out"]))
///     .guarantee("&&[0 <= i < n] (F a[i] <-> F out[i])")
///     .build()?;
/// assert_eq!(game.solve(&Options::default()).verdict, Verdict::Realizable);
/// # Ok::<(), inflow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GameBuilder {
    semantics: Option<Semantics>,
    parameters: Vec<(String, i64)>,
    definitions: Vec<(String, String)>,
    inputs: Vec<String>,
    outputs: Vec<String>,
    assumptions: Vec<String>,
    guarantees: Vec<String>,
    processes: Vec<Process>,
}

/// One process of a [`GameBuilder`], or one family.
#[derive(Clone, Debug)]
#[must_use]
pub struct Process {
    name: String,
    range: Option<String>,
    circuit: Option<String>,
    reads: Vec<String>,
    writes: Vec<String>,
    guarantees: Vec<String>,
}

impl GameBuilder {
    /// Moore unless this says otherwise.
    pub fn semantics(self, semantics: Semantics) -> GameBuilder {
        GameBuilder { semantics: Some(semantics), ..self }
    }

    /// Declares an integer parameter, or gives it a new value.
    pub fn parameter(mut self, name: &str, value: i64) -> GameBuilder {
        match self.parameters.iter_mut().find(|(its, _)| its == name) {
            Some((_, old)) => *old = value,
            None => self.parameters.push((name.to_owned(), value)),
        }
        self
    }

    /// Names a formula, as `busy` or with arguments as `waits(i)`.
    pub fn define(mut self, name: &str, formula: impl Into<String>) -> GameBuilder {
        self.definitions.push((name.to_owned(), formula.into()));
        self
    }

    /// Adds signals or buses, such as `start` or `a[n]`, that the environment writes.
    pub fn inputs(mut self, signals: impl IntoIterator<Item = impl Into<String>>) -> GameBuilder {
        self.inputs.extend(signals.into_iter().map(Into::into));
        self
    }

    /// Adds signals or buses that processes write.
    pub fn outputs(mut self, signals: impl IntoIterator<Item = impl Into<String>>) -> GameBuilder {
        self.outputs.extend(signals.into_iter().map(Into::into));
        self
    }

    /// Adds an assumption.
    pub fn assume(mut self, formula: impl Into<String>) -> GameBuilder {
        self.assumptions.push(formula.into());
        self
    }

    /// Adds a guarantee that belongs to no single process.
    pub fn guarantee(mut self, formula: impl Into<String>) -> GameBuilder {
        self.guarantees.push(formula.into());
        self
    }

    /// Adds a process. With none, there is one that reads every input and writes every output.
    pub fn process(mut self, process: Process) -> GameBuilder {
        self.processes.push(process);
        self
    }

    /// The game. The place of an error is one in [`GameBuilder::to_toml`].
    pub fn build(&self) -> Result<Game, Error> {
        Game::from_toml(&self.to_toml(), &[])
    }

    /// The game as a game file.
    pub fn to_toml(&self) -> String {
        let mut text = list("inputs", &self.inputs) + &list("outputs", &self.outputs);
        text += &list("assumptions", &self.assumptions);
        text += &list("guarantees", &self.guarantees);
        text += match self.semantics {
            Some(Semantics::Mealy) => "semantics = \"mealy\"\n",
            _ => "semantics = \"moore\"\n",
        };
        text += &table("parameters", self.parameters.iter().map(|(name, value)| (name, value.to_string())));
        text += &table("define", self.definitions.iter().map(|(name, formula)| (name, quoted(formula))));
        self.processes.iter().for_each(|process| text += &process.to_toml());
        text
    }
}

impl Process {
    /// A process that so far reads and writes nothing.
    pub fn new(name: impl Into<String>) -> Process {
        let (range, circuit, reads, writes, guarantees) = Default::default();
        Process { name: name.into(), range, circuit, reads, writes, guarantees }
    }

    /// Makes it a family, with one member for each value of a range such as `0 <= i < k`.
    pub fn family(self, range: impl Into<String>) -> Process {
        Process { range: Some(range.into()), ..self }
    }

    /// Adds signals, buses or parts of buses that it reads.
    pub fn reads(mut self, signals: impl IntoIterator<Item = impl Into<String>>) -> Process {
        self.reads.extend(signals.into_iter().map(Into::into));
        self
    }

    /// Adds signals, buses or parts of buses that it writes.
    pub fn writes(mut self, signals: impl IntoIterator<Item = impl Into<String>>) -> Process {
        self.writes.extend(signals.into_iter().map(Into::into));
        self
    }

    /// Adds a guarantee.
    pub fn guarantee(mut self, formula: impl Into<String>) -> Process {
        self.guarantees.push(formula.into());
        self
    }

    /// Fixes its circuit to an AIGER file. The others are built to work with it.
    pub fn circuit(self, path: impl AsRef<Path>) -> Process {
        Process { circuit: Some(path.as_ref().to_string_lossy().into_owned()), ..self }
    }

    fn to_toml(&self) -> String {
        let mut text = format!("\n[process.{}]\n", key(&self.name));
        for (name, value) in [("for", &self.range), ("circuit", &self.circuit)] {
            text.extend(value.iter().map(|value| format!("{name} = {}\n", quoted(value))));
        }
        text + &list("reads", &self.reads) + &list("writes", &self.writes) + &list("guarantees", &self.guarantees)
    }
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // A key may not span lines, as the strings of `quoted` can. JSON's escapes are TOML's too.
    if is_bare { name.to_owned() } else { serde_json::Value::from(name).to_string() }
}

/// Formulas get a line each, so that a line names one.
fn list(name: &str, items: &[String]) -> String {
    let items: Vec<String> = items.iter().map(|item| quoted(item)).collect();
    match name {
        _ if items.is_empty() => String::new(),
        "assumptions" | "guarantees" => format!("{name} = [\n  {},\n]\n", items.join(",\n  ")),
        _ => format!("{name} = [{}]\n", items.join(", ")),
    }
}

fn table<'a>(name: &str, entries: impl Iterator<Item = (&'a String, String)>) -> String {
    let mut body = String::new();
    entries.for_each(|(name, value)| _ = writeln!(body, "{} = {value}", key(name)));
    if body.is_empty() { body } else { format!("\n[{name}]\n{body}") }
}
