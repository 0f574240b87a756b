//! `inflow export`.

use std::path::PathBuf;

use super::arguments::Reading;
use super::circuits;
use super::output::{self, Error, Exit};
use crate::export::Format;

const EXAMPLES: &str = "\
Examples:
  inflow export game.toml out --format verilog,dot
  inflow export game.toml out -p n=8 --format aig --out binary";

/// Convert a folder of circuits into other formats
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The game; - for standard input
    game: PathBuf,
    /// The folder with one AIGER file for each process
    dir: PathBuf,
    /// The formats to write, separated by commas
    #[arg(long, value_delimiter = ',', required = true)]
    format: Vec<Format>,
    /// The folder to write into [default: DIR]
    #[arg(short, long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Result<Exit, Error> {
    let spec = args.reading.read(&args.game)?;
    let (netlist, mut warnings) = (circuits::read_netlist(&spec, &args.dir)?, Vec::new());
    let files = circuits::lay_out(&spec, &netlist, &args.format, args.out.as_ref().unwrap_or(&args.dir), &mut warnings);
    if files.is_empty() {
        return Err(warnings.join("\n").into());
    }
    output::write_files(&files)?;
    warnings.iter().for_each(|warning| output::warn(warning));
    output::print(files.iter().map(|(path, _)| format!("{}\n", path.display())).collect::<String>())?;
    Ok(Exit::Yes)
}
