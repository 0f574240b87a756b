//! `inflow simulate`.

use std::path::{Path, PathBuf};

use super::game::Game;
use super::output::{self, Error, Exit};
use super::{circuits, inputs, refutations};
use crate::circuit::{Circuit, compose};
use crate::diagnosis::Cited;
use crate::export::refutation::PLAIN_ENVIRONMENT;
use crate::simulation::{Trace, mirrored};
use crate::spec::{self, Spec};

const RANDOM_STEPS: usize = 24;
/// Steps times signals.
const MOST_VALUES: usize = 1 << 27;

const EXAMPLES: &str = "\
Examples:
  inflow simulate game.toml out --seed 7 --steps 40 --vcd run.vcd
  inflow simulate game.toml out --inputs inputs.csv --csv run.csv
  inflow simulate game.toml out --keep-assumptions
  inflow simulate game.toml mine --environment out
  inflow simulate game.toml out --moves moves.csv";

/// Run circuits on given or random inputs, or against an environment, and show the waveform
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    game: Game,
    /// The folder with one AIGER file for each process, or else with environment.aag
    dir: Option<PathBuf>,
    /// A CSV file with a column for each input and a row for each step, such as one from `check --csv`
    #[arg(long, value_name = "FILE")]
    inputs: Option<PathBuf>,
    /// Take the inputs from this environment.aag, or from the one in this folder
    #[arg(long, value_name = "PATH", conflicts_with = "inputs")]
    environment: Option<PathBuf>,
    /// Play the environment in DIR against a CSV file with a column for each output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["inputs", "environment"])]
    moves: Option<PathBuf>,
    /// The seed of random inputs
    #[arg(long, default_value_t = 0, conflicts_with_all = ["inputs", "environment", "moves"])]
    seed: u64,
    /// Draw only random inputs that keep the safety assumptions
    #[arg(long, conflicts_with_all = ["inputs", "environment", "moves"])]
    keep_assumptions: bool,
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
    let is_environment_alone =
        args.moves.is_some() || (args.environment.is_none() && holds_only_an_environment(&spec, &dir));
    let (players, free) = match (is_environment_alone, &args.environment) {
        (true, _) => (refutations::environment(&spec, &dir)?, mirrored(&spec)),
        (false, None) => (system(&spec, &dir)?, spec.clone()),
        (false, Some(path)) => {
            (joined(&spec, [&system(&spec, &dir)?, &refutations::environment(&spec, path)?])?, spec.clone())
        }
    };
    if is_environment_alone && (args.inputs.is_some() || args.keep_assumptions) {
        return Err(format!("{} holds an environment, which chooses the inputs; give --moves", dir.display()).into());
    }
    let table = args.inputs.as_ref().or(args.moves.as_ref()).map(|path| read_inputs(&free, path)).transpose()?;
    let rows = table.as_ref().map_or(RANDOM_STEPS, |table| table.letters.len());
    let steps = args.steps.map_or(rows, |steps| steps as usize);
    if steps.saturating_mul(spec.signals.len().max(16)) > MOST_VALUES {
        return Err(format!("{steps} steps are past the limit of {MOST_VALUES} values in one run").into());
    }
    let given = match table {
        Some(table) => table,
        None if args.keep_assumptions => within_assumptions(&spec, &players, steps, args.seed),
        None if args.environment.is_some() => Trace::random(&spec, 1, 0, 0.0),
        None => Trace::random(&free, steps, args.seed, 0.5),
    };
    let trace = given.through(&spec, &players, steps);
    let has_environment = is_environment_alone || args.environment.is_some();
    let ending =
        if has_environment { ending(&spec, &given, &joined(&spec, [&players, &spec.observer])?) } else { None };
    output::write_files(&circuits::trace_files(&spec, &trace, args.csv, args.vcd))?;
    output::print(trace.waveform(&spec) + &ending.unwrap_or_default())?;
    Ok(Exit::Yes)
}

fn holds_only_an_environment(spec: &Spec, dir: &Path) -> bool {
    let has = |name: &str| ["aag", "aig"].iter().any(|extension| dir.join(format!("{name}.{extension}")).exists());
    dir.ends_with(PLAIN_ENVIRONMENT) || (has("environment") && !spec.processes.iter().any(|process| has(&process.name)))
}

fn system(spec: &Spec, dir: &Path) -> Result<Circuit, Error> {
    ["system.aag", "system.aig"].iter().for_each(|name| inputs::note(&dir.join(name)));
    Ok(circuits::read_netlist(spec, dir)?.system.expect("processes have a composition").circuit)
}

fn joined(spec: &Spec, parts: [&Circuit; 2]) -> Result<Circuit, String> {
    compose(parts).map_err(|cycle| format!("`{}` depends on itself within one step", spec.name(cycle.0)))
}

fn within_assumptions(spec: &Spec, system: &Circuit, steps: usize, seed: u64) -> Trace {
    let (trace, broken) = Trace::random_within_assumptions(spec, system, steps, seed);
    broken.inspect(|step| {
        output::warn(&format!("at step {step} no inputs keep the assumptions; from there they are free"))
    });
    trace
}

/// Who wins if the play goes on for ever, with the last of the `given` steps or their loop.
fn ending(spec: &Spec, given: &Trace, players: &Circuit) -> Option<String> {
    let play = given.played_for_ever(spec, players)?;
    let broken = spec.assumptions.iter().position(|assumption| !play.satisfies(assumption));
    let violated = spec.guarantees.iter().position(|guarantee| !play.satisfies(&guarantee.formula));
    let result = match (broken, violated) {
        (Some(index), _) => format!("breaks an assumption: {}", Cited::assumption(spec, index)),
        (None, Some(index)) => {
            format!("keeps the assumptions and violates a guarantee: {}", Cited::guarantee(spec, index))
        }
        (None, None) => "meets all assumptions and guarantees".to_owned(),
    };
    Some(format!("\nIf it goes on for ever, this run {result}\n"))
}

fn read_inputs(spec: &Spec, path: &Path) -> Result<Trace, String> {
    inputs::note(path);
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let inputs = spec::decode(&bytes).map_err(|error| error.to_string()).and_then(|text| Trace::from_csv(spec, &text));
    let (trace, warning) = inputs.map_err(|problem| format!("{}: {problem}", path.display()))?;
    warning.inspect(|warning| output::warn(&format!("{}: {warning}", path.display())));
    Ok(trace)
}
