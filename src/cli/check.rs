//! `inflow check`.

use std::path::PathBuf;

use super::arguments::{Limits, Reading};
use super::circuits;
use super::output::{self, Error, Exit};
use super::watchdog::watch;
use crate::report::{self, Fault};
use crate::{explain, verify};

const EXAMPLES: &str = "\
Examples:
  inflow check game.toml out -p n=8
  inflow check arbiter.tlsf controller.aig --csv counterexample.csv
  inflow simulate arbiter.tlsf controller.aig --inputs counterexample.csv";

/// Model-check circuits against a game
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The game; - for standard input
    game: PathBuf,
    /// The folder with PROCESS.aag or PROCESS.aig for each process; for one process, the file itself will do
    dir: PathBuf,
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
    reading: Reading,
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
    let finding = watch(&args.limits.budget(), move || examine(args))?;
    output::write_files(&finding.files)?;
    output::print(finding.text)?;
    Ok(finding.exit)
}

fn examine(args: Args) -> Result<Finding, Error> {
    let spec = args.reading.read(&args.game)?;
    let circuits = circuits::read(&spec, &args.dir)?;
    let flow = args.flow && verify::check_ports(&spec, &circuits).is_ok();
    let flow = if flow { format!("\n{}", explain::check_flow(&spec, &circuits)) } else { String::new() };
    let Err(violation) = verify::check(&spec, &circuits) else {
        report::assumption_warning(&spec).inspect(|warning| output::warn(warning));
        return Ok(Finding { exit: Exit::Yes, text: format!("CORRECT\n{flow}"), files: Vec::new() });
    };
    let fault = Fault::new(&spec, &violation);
    let files = fault.trace.as_ref().map(|trace| circuits::trace_files(&spec, trace, args.csv, args.vcd));
    Ok(Finding { exit: Exit::No, text: format!("INCORRECT\n{}{flow}", fault.text), files: files.unwrap_or_default() })
}
