//! The library's interface: load a game, solve it, check circuits.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::engine::Engine;
use crate::export::{Module, aiger};
use crate::report::{Fault, Outcome, Verdict};
use crate::run::{self, Budget, Exhausted};
use crate::spec::aiger::Reader;
use crate::spec::{self, Spec};
use crate::verify;

/// An architecture with its assumptions and guarantees. Clones are cheap.
#[derive(Clone)]
pub struct Game(Arc<Spec>);

/// How to solve or check. The default is [`Engine::Auto`], no time limit, and half of the available memory.
///
/// ```
/// use std::time::Duration;
/// use inflow::{Engine, Game, Options, Verdict};
///
/// let game = Game::load("games/paper/send-all.toml", &[("n", 64)])?;
/// let solution = game.solve(&Options::default().engine(Engine::Flow).timeout(Duration::ZERO));
/// assert_eq!(solution.verdict, Verdict::Unknown);
/// assert_eq!(solution.reason.as_deref(), Some("out of time"));
/// # Ok::<(), inflow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    engine: Engine,
    timeout: Option<Duration>,
    memory: Option<u64>,
}

/// What [`Game::solve`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Whether the game has a solution.
    pub verdict: Verdict,
    /// Why the game is unrealizable, or why there is no answer.
    pub reason: Option<String>,
    /// One for each process, in the order of [`Game::processes`]. Empty unless the game is realizable.
    pub circuits: Vec<Circuit>,
    /// The composition of those circuits.
    pub system: Option<Circuit>,
    /// The environment's winning strategy, for an unrealizable game of one process that sees every input.
    pub environment: Option<Circuit>,
    /// Such as that the assumptions are unsatisfiable.
    pub warnings: Vec<String>,
    /// The time spent in each phase. Phases overlap, and their names are for people: they may change.
    pub phases: Vec<(&'static str, Duration)>,
}

/// A model-checked sequential circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Circuit {
    /// The name of its process, or `system`, or `environment`.
    pub name: String,
    /// The circuit in ASCII AIGER, with a full symbol table.
    pub aiger: String,
}

/// What [`Game::check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Check {
    /// The circuits solve the game.
    Correct,
    /// They do not. The text says why, with any counterexample as a table of signals over time.
    Incorrect(String),
    /// A limit was reached. The text says which.
    Unknown(String),
}

/// A game or a circuit that cannot be read. It displays as a message, with the file and line where there are any.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Game {
    /// Reads a TOML, TLSF, BoSy or HOA file. `parameters` override those of the file.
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

    fn read(reader: impl FnOnce() -> Result<Spec, spec::Error> + Send) -> Result<Game, Error> {
        let spec = within(&Options::default().budget(), reader).map_err(Error::of)?.map_err(Error::of)?;
        Ok(Game(Arc::new(spec)))
    }

    /// The names of the processes.
    pub fn processes(&self) -> impl Iterator<Item = &str> {
        self.0.processes.iter().map(|process| process.name.as_str())
    }

    /// Finds one model-checked circuit for each process, or proves that none exists, or gives up.
    ///
    /// The problem is undecidable, so without a timeout this may not return.
    pub fn solve(&self, options: &Options) -> Solution {
        let (spec, budget) = (&*self.0, options.budget());
        let solved = within(&budget, || Outcome::find(spec, options.engine, true));
        let outcome = solved.unwrap_or_else(|reason| Outcome::stopped(reason.to_string()));
        let circuit = |module: &Module| {
            let aiger = String::from_utf8_lossy(&aiger::write(spec, module, aiger::Style::Ascii, "")).into_owned();
            Circuit { name: module.name.clone(), aiger }
        };
        let (verdict, mut circuits) =
            (outcome.verdict(), outcome.netlist.parts.iter().map(circuit).collect::<Vec<_>>());
        Solution {
            verdict,
            reason: outcome.reason().map(str::to_owned),
            environment: circuits.pop_if(|_| verdict == Verdict::Unrealizable),
            circuits,
            system: outcome.netlist.system.as_ref().map(circuit),
            warnings: outcome.warnings,
            phases: budget.recorder.totals(),
        }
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
        let spec = &*self.0;
        if circuits.len() != spec.processes.len() {
            return Err(Error(verify::Violation::CircuitCount(circuits.len()).describe(spec)));
        }
        let reader = Reader::new(spec);
        let read = spec.processes.iter().zip(circuits).map(|(process, bytes)| {
            let named = |problem| Error(format!("{}: {problem}", process.name));
            reader.read(process, bytes.as_ref()).map_err(named)
        });
        let circuits = read.collect::<Result<Vec<_>, _>>()?;
        Ok(
            match within(&options.budget(), || {
                verify::check(spec, &circuits).map_err(|why| Fault::new(spec, &why).text)
            }) {
                Ok(Ok(())) => Check::Correct,
                Ok(Err(text)) => Check::Incorrect(text),
                Err(reason) => Check::Unknown(reason.to_string()),
            },
        )
    }
}

impl fmt::Debug for Game {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Game").field("processes", &self.processes().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}

impl Options {
    /// The method of synthesis.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Gives up once the whole process has more resident bytes than this.
    pub fn memory(self, bytes: u64) -> Options {
        Options { memory: Some(bytes), ..self }
    }

    fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory)
    }
}

/// Runs `job` on a stack that is deep enough, whatever the caller's is.
fn within<T: Send>(budget: &Budget, job: impl FnOnce() -> T + Send) -> Result<T, Exhausted> {
    std::thread::scope(|scope| run::spawn(scope, budget.clone(), job).join())
}

impl Error {
    fn of(cause: impl fmt::Display) -> Error {
        Error(cause.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
