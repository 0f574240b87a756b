//! A game: reading it, solving it, and checking circuits against it.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::options::unlimited;
use super::{Check, Design, Error, ErrorKind, GameBuilder, Options, Progress, Solution};
use crate::circuit::Circuit;
use crate::report::{self, Fault, Outcome, Verdict};
use crate::run::Budget;
use crate::spec::aiger::Reader;
use crate::spec::{self, Format, Partition, Semantics, SignalKind, Spec};
use crate::verify;

/// An architecture with its assumptions and guarantees. Clones are cheap.
#[derive(Clone)]
pub struct Game(Arc<Spec>);

impl Game {
    /// Reads a TOML, TLSF, BoSy, HOA or AIGER file. `parameters` override those of the file.
    pub fn load(path: impl AsRef<Path>, parameters: &[(&str, i64)]) -> Result<Game, Error> {
        let path = path.as_ref();
        Game::read(|| spec::read(path, None, parameters))
    }

    /// Reads the text of a TOML game.
    ///
    /// ```
    /// let error = inflow::Game::from_toml("inputs = ['request']\nguarantees = ['F reqest']", &[]).unwrap_err();
    /// assert!(error.to_string().contains("did you mean `request`?"));
    /// ```
    pub fn from_toml(text: &str, parameters: &[(&str, i64)]) -> Result<Game, Error> {
        Game::read(|| spec::parse_toml(text, parameters))
    }

    /// Reads a text in any format.
    pub fn parse(text: &str, format: Format, parameters: &[(&str, i64)]) -> Result<Game, Error> {
        Game::read(|| spec::parse("<game>", text, format, parameters))
    }

    /// The game of one process that must meet a formula in Spot's syntax. Its other signals are the outputs.
    pub fn from_formula(formula: &str, inputs: &[&str], semantics: Semantics) -> Result<Game, Error> {
        let inputs = Some(inputs.iter().map(|name| (*name).to_owned()).collect());
        let partition = Partition { inputs, outputs: None, hidden: Vec::new() };
        Game::read(|| spec::read_formula("<formula>", formula, &partition, semantics))
    }

    /// Starts a game with nothing in it.
    pub fn builder() -> GameBuilder {
        GameBuilder::default()
    }

    fn read(reader: impl FnOnce() -> Result<Spec, spec::Error> + Send) -> Result<Game, Error> {
        let spec = Options::default().run(reader).map_err(Error::stopped)?.map_err(Error::of_reading)?;
        Ok(Game(Arc::new(spec)))
    }

    pub(super) fn spec(&self) -> &Spec {
        &self.0
    }

    /// The names of the processes.
    pub fn processes(&self) -> impl Iterator<Item = &str> {
        self.0.processes.iter().map(|process| process.name.as_str())
    }

    /// The signals that the environment writes. Element 3 of bus `a` is `a_3`.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.0.signals.iter().filter(|it| it.kind == SignalKind::Input).map(|it| it.name.as_str())
    }

    /// The signals that processes write, wires included.
    pub fn outputs(&self) -> impl Iterator<Item = &str> {
        self.0.signals.iter().filter(|it| matches!(it.kind, SignalKind::Output(_))).map(|it| it.name.as_str())
    }

    /// The parameters of a game file, with the values that they have here.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, i64)> {
        self.0.parameters.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// Whether an output may follow from the same step.
    pub fn semantics(&self) -> Semantics {
        self.0.semantics
    }

    /// About input that is valid, but may not mean what its author thinks.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.provenance.warnings.iter().map(ToString::to_string)
    }

    /// A picture of the architecture.
    pub fn to_svg(&self) -> String {
        report::html::drawing(&self.0, &Default::default())
    }

    /// Finds one model-checked circuit for each process, or proves that none exists, or gives up.
    ///
    /// The problem is undecidable, so without a timeout this may not return.
    pub fn solve(&self, options: &Options) -> Solution {
        self.solve_with_progress(options, |_| ControlFlow::Continue(()))
    }

    /// Like [`Game::solve`], and meanwhile calls `watch` on this thread, about twenty times a second. If that breaks,
    /// the solver is cancelled.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use inflow::{Game, Options, Verdict};
    ///
    /// let game = Game::load("games/paper/send-all.toml", &[("n", 20_000)])?;
    /// let solution = game.solve_with_progress(&Options::default(), |progress| {
    ///     eprintln!("{:?}: {}", progress.elapsed, progress.phases.join(", "));
    ///     ControlFlow::Break(())
    /// });
    /// assert_eq!(solution.verdict, Verdict::Unknown);
    /// # Ok::<(), inflow::Error>(())
    /// ```
    pub fn solve_with_progress(&self, options: &Options, watch: impl FnMut(&Progress) -> ControlFlow<()>) -> Solution {
        let budget = options.budget();
        let solved = options.run_watched(&budget, || self.diagnosed(options), watch);
        let outcome = solved.unwrap_or_else(|reason| Outcome::stopped(reason.to_string()));
        unlimited(|| Solution::new(self, outcome, &budget.recorder))
    }

    /// A diagnosis that is stopped does not cost the verdict.
    fn diagnosed(&self, options: &Options) -> Outcome {
        let mut outcome = Outcome::find(&self.0, options.engine, !options.verdict_only);
        let is_wanted = match outcome.verdict() {
            Verdict::Realizable => options.needed,
            Verdict::Unrealizable => !options.without_diagnosis,
            Verdict::Unknown => false,
        };
        if is_wanted && !options.verdict_only {
            let budget = Budget::current();
            let diagnose = outcome.diagnoser(&self.0, budget.recorder.elapsed());
            outcome.diagnosis = budget.run(|| diagnose(&self.0)).unwrap_or(outcome.diagnosis);
        }
        outcome
    }

    /// Model-checks one AIGER file, ASCII or binary, for each process, in the order of [`Game::processes`].
    ///
    /// ```
    /// use inflow::{Check, Game, Options};
    ///
    /// let game = Game::from_toml("inputs = ['a']\noutputs = ['b']\nguarantees = ['G (a <-> X b)']", &[])?;
    /// let delay = "aag 2 1 1 1 0\n2\n4 2\n4\ni0 a\no0 b\n";
    /// assert_eq!(game.check(&[delay], &Options::default())?, Check::Correct);
    /// let silent = "aag 1 1 0 1 0\n2\n0\ni0 a\no0 b\n";
    /// assert!(matches!(game.check(&[silent], &Options::default())?, Check::Incorrect(_)));
    /// # Ok::<(), inflow::Error>(())
    /// ```
    pub fn check(&self, circuits: &[impl AsRef<[u8]>], options: &Options) -> Result<Check, Error> {
        let spec = self.spec();
        let circuits = self.read_circuits(circuits)?;
        Ok(match options.run(|| verify::check(spec, &circuits).map_err(|why| Fault::new(spec, &why).text)) {
            Ok(Ok(())) => Check::Correct,
            Ok(Err(text)) => Check::Incorrect(text),
            Err(reason) => Check::Unknown(reason.to_string()),
        })
    }

    /// Wires up AIGER files as [`Game::check`] takes them, to run or export them or to get a counterexample.
    pub fn design(&self, circuits: &[impl AsRef<[u8]>]) -> Result<Design, Error> {
        Design::of_circuits(self, &self.read_circuits(circuits)?)
    }

    fn read_circuits(&self, files: &[impl AsRef<[u8]>]) -> Result<Vec<Circuit>, Error> {
        let spec = self.spec();
        if files.len() != spec.processes.len() {
            return Err(Error::new(ErrorKind::Circuit, verify::Violation::CircuitCount(files.len()).describe(spec)));
        }
        let reader = Reader::new(spec);
        let read = spec.processes.iter().zip(files).map(|(process, bytes)| {
            let named = |problem| Error::new(ErrorKind::Circuit, format!("{}: {problem}", process.name));
            reader.read(process, bytes.as_ref()).map_err(named)
        });
        read.collect()
    }
}

impl fmt::Debug for Game {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Game").field("processes", &self.processes().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}
