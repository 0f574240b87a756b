//! `inflow check`.

use std::path::PathBuf;

use super::arguments::Limits;
use super::game::Game;
use super::output::{self, Error, Exit};
use super::watchdog::watch;
use super::{circuits, inputs, leftovers, starts};
use crate::report::{self, Fault};
use crate::{explain, verify};

const EXAMPLES: &str = "\
Examples:
  inflow check game.toml out -p n=8
  inflow check arbiter.tlsf controller.aig --csv counterexample.csv
  inflow check -f 'G(request -> F grant)' --ins request controller.aag
  inflow simulate arbiter.tlsf controller.aig --inputs counterexample.csv";

/// Model-check circuits against a game
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// The folder with PROCESS.aag or PROCESS.aig for each process; for one process, the file itself will do
    dir: Option<PathBuf>,
    /// Also say whether the circuits meet each process's information flow assumptions, ψ and χ
    #[arg(long)]
    flow: bool,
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

fn examine(mut args: Args) -> Result<Finding, Error> {
    let dir = args.game.folder(args.dir.take())?;
    let spec = args.game.read()?;
    let designs = circuits::load(&spec, &dir)?;
    inputs::check_targets(args.csv.iter().chain(&args.vcd).map(PathBuf::as_path))?;
    let circuits: Vec<_> = designs.iter().map(|design| design.circuit.clone()).collect();
    let flow = args.flow && verify::check_ports(&spec, &circuits).is_ok();
    let flow = if flow { format!("\n{}", explain::check_flow(&spec, &circuits)) } else { String::new() };
    let from_every_start = |()| {
        let Some((circuits, note)) = starts::failing(&spec, &designs) else { return Ok(()) };
        output::warn(&note);
        verify::check(&spec, &circuits)
    };
    let Err(violation) = verify::check(&spec, &circuits).and_then(from_every_start) else {
        report::assumption_warning(&spec).inspect(|warning| output::warn(warning));
        return Ok(Finding { exit: Exit::Yes, text: format!("CORRECT\n{flow}"), files: Vec::new() });
    };
    let fault = Fault::new(&spec, &violation);
    let files = fault.trace.as_ref().map(|trace| circuits::trace_files(&spec, trace, args.csv, args.vcd));
    Ok(Finding { exit: Exit::No, text: format!("INCORRECT\n{}{flow}", fault.text), files: files.unwrap_or_default() })
}
