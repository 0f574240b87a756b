//! `inflow check`.

use std::path::{Path, PathBuf};

use super::arguments::Limits;
use super::game::Game;
use super::output::{self, Error, Exit};
use super::watchdog::watch;
use super::{circuits, inputs, leftovers, refutations, starts};
use crate::report::{self, Fault};
use crate::spec::Spec;
use crate::{explain, verify};

const EXAMPLES: &str = "\
Examples:
  inflow check game.toml out -p n=8
  inflow check arbiter.tlsf controller.aig --csv counterexample.csv
  inflow check game.toml out --refutation
  inflow check -f 'G(request -> F grant)' --ins request controller.aag
  inflow simulate arbiter.tlsf controller.aig --inputs counterexample.csv";

/// Model-check circuits against a game, or check a proof that it has no solution
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// The folder with PROCESS.aag or PROCESS.aig for each process; for one process, the file itself will do
    dir: Option<PathBuf>,
    /// Check that DIR proves the game unrealizable, as `solve --out` wrote it; DIR may be an environment's circuit
    #[arg(long, conflicts_with_all = ["flow", "csv", "vcd"])]
    refutation: bool,
    /// Also say whether the circuits meet each process's information flow assumptions, ψ and χ
    #[arg(long)]
    flow: bool,
    /// An AIGER circuit over the game's signals whose outputs should always be high; those that are proved help the proof
    #[arg(long, value_name = "FILE")]
    hints: Option<PathBuf>,
    /// Use only these methods of the model checker
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    method: Vec<verify::Method>,
    /// Write any counterexample as CSV, for `simulate --inputs`
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write any counterexample as a value change dump
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

/// What a check has to show.
struct Finding {
    exit: Exit,
    text: String,
    files: Vec<(PathBuf, Vec<u8>)>,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let mut old: Vec<PathBuf> = args.csv.iter().chain(&args.vcd).filter(|path| path.is_file()).cloned().collect();
    let finding = watch(&args.limits.budget(), move || examine(args));
    old.retain(|_| {
        finding.as_ref().is_ok_and(|finding| finding.files.is_empty()) || matches!(finding, Err(Error::Unknown(_)))
    });
    leftovers::warning(&old).inspect(|warning| output::warn(warning));
    let finding = finding?;
    output::write_files(&finding.files)?;
    output::print(finding.text)?;
    Ok(finding.exit)
}

fn read_hints(spec: &Spec, path: &Path) -> Result<verify::Hints, String> {
    inputs::note(path);
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    verify::Hints::read(spec, &bytes).map_err(|problem| format!("{}: {problem}", path.display()))
}

fn examine(mut args: Args) -> Result<Finding, Error> {
    let dir = args.game.folder(args.dir.take())?;
    let spec = args.game.read()?;
    if args.refutation {
        let (exit, text) = match refutations::check(&spec, &dir)? {
            Ok(()) => (Exit::Yes, "CORRECT\n".to_owned()),
            Err(flaw) => (Exit::No, format!("INCORRECT\nthis is no proof for this game: {}\n", flaw.0)),
        };
        return Ok(Finding { exit, text, files: Vec::new() });
    }
    let designs = circuits::load(&spec, &dir)?;
    let hints = args.hints.as_deref().map(|path| read_hints(&spec, path)).transpose()?.unwrap_or_default();
    inputs::check_targets(args.csv.iter().chain(&args.vcd).map(PathBuf::as_path))?;
    let circuits: Vec<_> = designs.iter().map(|design| design.circuit.clone()).collect();
    let flow = args.flow && verify::check_ports(&spec, &circuits).is_ok();
    let flow = if flow { format!("\n{}", explain::check_flow(&spec, &circuits)) } else { String::new() };
    let from_every_start = |()| {
        let Some((circuits, note)) = starts::failing(&spec, &designs) else { return Ok(()) };
        output::warn(&note);
        verify::check_by(&args.method, &spec, &circuits, &hints)
    };
    let Err(violation) = verify::check_by(&args.method, &spec, &circuits, &hints).and_then(from_every_start) else {
        report::assumption_warning(&spec, &circuits).inspect(|warning| output::warn(warning));
        return Ok(Finding { exit: Exit::Yes, text: format!("CORRECT\n{flow}"), files: Vec::new() });
    };
    let fault = Fault::new(&spec, &violation);
    let files = fault.trace.as_ref().map(|trace| circuits::trace_files(&spec, trace, args.csv, args.vcd));
    Ok(Finding { exit: Exit::No, text: format!("INCORRECT\n{}{flow}", fault.text), files: files.unwrap_or_default() })
}
