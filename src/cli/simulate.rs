//! `inflow simulate`.

use std::path::{Path, PathBuf};

use super::game::Game;
use super::output::{self, Error, Exit};
use super::{circuits, inputs};
use crate::simulation::Trace;
use crate::spec::{self, Spec};

const RANDOM_STEPS: usize = 24;
/// Steps times signals.
const MOST_VALUES: usize = 1 << 27;

const EXAMPLES: &str = "\
Examples:
  inflow simulate game.toml out --seed 7 --steps 40 --vcd run.vcd
  inflow simulate game.toml out --inputs inputs.csv --csv run.csv";

/// Run circuits on given or random inputs, and show the waveform
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// The folder with one AIGER file for each process
    dir: Option<PathBuf>,
    /// A CSV file with a column for each input and a row for each step, such as one from `check --csv`
    #[arg(long, value_name = "FILE")]
    inputs: Option<PathBuf>,
    /// The seed of random inputs, which take no heed of the assumptions
    #[arg(long, default_value_t = 0, conflicts_with = "inputs")]
    seed: u64,
    /// How many steps to run [default: the file's rows, or 24]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    steps: Option<u32>,
    /// Write the run as a value change dump
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write the run as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

pub fn run(mut args: Args) -> Result<Exit, Error> {
    let dir = args.game.folder(args.dir.take())?;
    let spec = args.game.read()?;
    let system = circuits::read_netlist(&spec, &dir)?.system.expect("processes have a composition");
    ["system.aag", "system.aig"].iter().for_each(|name| inputs::note(&dir.join(name)));
    let given = args.inputs.as_deref().map(|path| read_inputs(&spec, path)).transpose()?;
    let rows = given.as_ref().map_or(RANDOM_STEPS, |inputs| inputs.letters.len());
    let steps = args.steps.map_or(rows, |steps| steps as usize);
    if steps.saturating_mul(spec.signals.len().max(16)) > MOST_VALUES {
        return Err(format!("{steps} steps are past the limit of {MOST_VALUES} values in one run").into());
    }
    let inputs = given.unwrap_or_else(|| Trace::random(&spec, steps, args.seed, 0.5));
    let trace = inputs.through(&spec, &system.circuit, steps);
    output::write_files(&circuits::trace_files(&spec, &trace, args.csv, args.vcd))?;
    output::print(trace.waveform(&spec))?;
    Ok(Exit::Yes)
}

fn read_inputs(spec: &Spec, path: &Path) -> Result<Trace, String> {
    inputs::note(path);
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let inputs = spec::decode(&bytes).map_err(|error| error.to_string()).and_then(|text| Trace::from_csv(spec, &text));
    let (trace, warning) = inputs.map_err(|problem| format!("{}: {problem}", path.display()))?;
    warning.inspect(|warning| output::warn(&format!("{}: {warning}", path.display())));
    Ok(trace)
}
