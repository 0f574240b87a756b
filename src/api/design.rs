//! One circuit for each process, wired together: checking, running and exporting them.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::options::unlimited;
use super::{Error, ErrorKind, Game, Options, Trace};
use crate::circuit::{Circuit, CombinationalLoop};
use crate::export::{self, Format, Netlist};
use crate::report::Fault;
use crate::{simulation, verify};

/// Steps times signals, in one run.
const MOST_VALUES: usize = 1 << 27;

/// Circuits that fit a game's architecture. Those of a [`super::Solution`] are correct; those that were read need not be.
#[derive(Clone)]
pub struct Design {
    game: Game,
    netlist: Arc<Netlist>,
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

/// One exported file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportedFile {
    /// Such as `sender.v`.
    pub name: String,
    /// Its bytes, or why it cannot be written: a state machine may be too large to list.
    pub content: Result<Vec<u8>, Error>,
}

impl Design {
    pub(super) fn new(game: &Game, netlist: Netlist) -> Design {
        Design { game: game.clone(), netlist: netlist.into() }
    }

    pub(super) fn of_circuits(game: &Game, circuits: &[Circuit]) -> Result<Design, Error> {
        let spec = game.spec();
        let unfit = |problem: String| Error::new(ErrorKind::Circuit, problem);
        verify::check_ports(spec, circuits).map_err(|violation| unfit(violation.describe(spec)))?;
        let looping = |CombinationalLoop(signal)| unfit(verify::Violation::Loop(signal).describe(spec));
        Ok(Design::new(game, Netlist::new(spec, circuits, Default::default()).map_err(looping)?))
    }

    /// A run that meets the assumptions and violates a guarantee; `None` if the circuits are correct.
    pub fn counterexample(&self, options: &Options) -> Result<Option<Trace>, Error> {
        let spec = self.game.spec();
        let circuits: Vec<Circuit> = self.netlist.parts.iter().map(|part| part.circuit.clone()).collect();
        let fault = options.run(|| verify::check(spec, &circuits).err().map(|violation| Fault::new(spec, &violation)));
        match fault.map_err(Error::stopped)? {
            None => Ok(None),
            Some(Fault { trace: Some(run), .. }) => Ok(Some(Trace::new(&self.game, run))),
            Some(Fault { text, .. }) => Err(Error::new(ErrorKind::Circuit, text.trim_end())),
        }
    }

    /// A file for each process, and one for `system`.
    pub fn export(&self, format: Format) -> Vec<ExportedFile> {
        exported(&self.game, &self.netlist, format)
    }

    /// A run on random inputs, which take no heed of the assumptions.
    pub fn run_random(&self, steps: usize, seed: u64) -> Result<Trace, Error> {
        self.run(steps, || simulation::Trace::random(self.game.spec(), steps, seed, 0.5))
    }

    /// A run on the inputs in a CSV text, with a column for each input and a row for each step.
    pub fn run_csv(&self, text: &str) -> Result<Trace, Error> {
        let read = simulation::Trace::from_csv(self.game.spec(), text);
        let (inputs, _) = read.map_err(|problem| Error::new(ErrorKind::Invalid, problem))?;
        self.run(inputs.letters.len(), || inputs)
    }

    fn run(&self, steps: usize, inputs: impl FnOnce() -> simulation::Trace) -> Result<Trace, Error> {
        let spec = self.game.spec();
        if steps == 0 {
            return Err(Error::new(ErrorKind::Invalid, "a run needs at least one step"));
        }
        if steps.saturating_mul(spec.signals.len().max(16)) > MOST_VALUES {
            return Err(Error::new(
                ErrorKind::TooLarge,
                format!("{steps} steps are past the limit of {MOST_VALUES} values in one run"),
            ));
        }
        let system = self.netlist.system.as_ref().expect("processes have a composition");
        Ok(Trace::new(&self.game, inputs().through(spec, &system.circuit, steps)))
    }
}

pub(super) fn exported(game: &Game, netlist: &Netlist, format: Format) -> Vec<ExportedFile> {
    let file = |(name, content): (String, Result<Vec<u8>, String>)| {
        let content = content.map_err(|reason| Error::new(ErrorKind::TooLarge, format!("{name}: {reason}")));
        ExportedFile { name, content }
    };
    unlimited(|| export::render(game.spec(), netlist, &[format])).into_iter().map(file).collect()
}

/// Writes all of `files` into `folder`, each of them whole, or else none.
pub fn write_files(folder: impl AsRef<Path>, files: &[ExportedFile]) -> Result<(), Error> {
    let folder = folder.as_ref();
    let placed = files.iter().map(|file| Ok((folder.join(&file.name), file.content.clone()?)));
    let placed = placed.collect::<Result<Vec<_>, Error>>()?;
    let uncreated = |cause| format!("cannot create the folder {}: {cause}", folder.display());
    let written = std::fs::create_dir_all(folder).map_err(uncreated).and_then(|()| export::write_whole(&placed));
    written.map_err(|problem| Error::new(ErrorKind::Io, problem))
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Design").field("game", &self.game).finish_non_exhaustive()
    }
}
