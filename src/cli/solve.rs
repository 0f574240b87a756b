//! `inflow solve`.

use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::{Limits, Reading};
use super::circuits;
use super::output::{self, Error, Exit};
use super::watchdog::watch;
use crate::engine::{Engine, portfolio};
use crate::export::{Format, aiger};
use crate::report::{self, Outcome, Summary};
use crate::run::Budget;
use crate::spec::{self, Semantics, Spec};

const EXAMPLES: &str = "\
Examples:
  inflow solve games/paper/send-all.toml -p n=128 --out out
  inflow solve game.toml --out out --format aag,verilog,dot --report report.html
  inflow solve arbiter.tlsf --timeout 60 --print aag
  inflow solve -f 'G(request -> F grant)' --ins request --outs grant
  inflow examples bit-transmission | inflow solve -";

/// Find one model-checked circuit per process, or prove that none exists
#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The game: TOML, TLSF, BoSy's JSON or extended HOA; - for standard input
    #[arg(required_unless_present = "formula")]
    game: Option<PathBuf>,
    /// The method of synthesis
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Leave out these methods, separated by commas
    #[arg(long, value_name = "METHOD", value_delimiter = ',', value_parser = portfolio::method_names())]
    skip: Vec<String>,
    /// Print every attempt on standard error
    #[arg(short, long)]
    verbose: bool,
    /// Only decide, and build no circuits
    #[arg(long, conflicts_with = "print")]
    realizability: bool,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    inline: Inline,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Results")]
struct Results {
    /// Write each process's circuit, and the system's, into this folder
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The formats for --out, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "aag", requires = "out")]
    format: Vec<Format>,
    /// Print the system's circuit after the verdict, in place of the summary
    #[arg(long, value_name = "FORMAT", value_parser = ["aag"], conflicts_with = "json")]
    print: Option<String>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Write a self-contained HTML page about the run
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the phases in Chrome's trace format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "A formula in place of a game")]
struct Inline {
    /// What one process that sees every input must guarantee
    #[arg(short, long, conflicts_with_all = ["game", "from", "parameters"])]
    formula: Option<String>,
    /// Its inputs, separated by commas [default: the signals that are not outputs]
    #[arg(long, value_name = "SIGNALS", value_delimiter = ',', conflicts_with = "game")]
    ins: Option<Vec<String>>,
    /// Its outputs, separated by commas [default: the signals that are not inputs]
    #[arg(long, value_name = "SIGNALS", value_delimiter = ',', conflicts_with = "game")]
    outs: Option<Vec<String>>,
    /// Outputs may depend only on earlier steps
    #[arg(long, conflicts_with = "game")]
    moore: bool,
}

impl Args {
    /// The file's name, or the formula.
    fn title(&self) -> String {
        let file = self.game.iter().filter_map(|path| path.file_name()).map(|name| name.to_string_lossy().into_owned());
        let parameters = self.reading.parameters.iter().map(|(name, value)| format!("{name} = {value}"));
        file.chain(self.inline.formula.clone()).chain(parameters).collect::<Vec<_>>().join(", ")
    }

    fn read(&self) -> Result<Spec, Error> {
        let Inline { formula, ins, outs, moore } = &self.inline;
        let semantics = if *moore { Semantics::Moore } else { Semantics::Mealy };
        match &self.game {
            Some(path) => self.reading.read(path),
            None => {
                Ok(spec::parse_formula(formula.as_deref().unwrap_or(""), ins.as_deref(), outs.as_deref(), semantics)?)
            }
        }
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    output::use_json(args.results.json);
    let (budget, source) = (args.limits.budget().skipping(&args.skip), args.clone());
    let spec = Arc::new(watch(&budget, move || source.read())?);
    if let Some(folder) = &args.results.out {
        // Better to fail now than after an hour of solving.
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("cannot create the folder {}: {error}", folder.display()))?;
    }
    let (game, engine, circuits_wanted) = (spec.clone(), args.engine, !args.realizability);
    let outcome = watch(&budget, move || Ok(Outcome::find(&game, engine, circuits_wanted)));
    let outcome = outcome.unwrap_or_else(|(Error::Input(reason) | Error::Unknown(reason))| Outcome::stopped(reason));
    // An answer that came in time is not lost to the time that it takes to write it.
    budget.unlimited().run(|| present(&args, &spec, outcome))?
}

fn present(args: &Args, spec: &Spec, mut outcome: Outcome) -> Result<Exit, Error> {
    let (results, recorder) = (&args.results, Budget::current().recorder);
    if args.realizability {
        outcome.warnings.extend(results.out.as_ref().map(|_| "--realizability leaves --out empty".to_owned()));
    }
    let lay_out = |folder| circuits::lay_out(spec, &outcome.netlist, &results.format, folder, &mut outcome.warnings);
    let mut files = results.out.as_deref().map(lay_out).unwrap_or_default();
    let summary = Summary::new(spec, &outcome, &recorder);
    let page = || report::html::page(&args.title(), spec, &outcome, &summary);
    files.extend(results.report.clone().map(|path| (path, page().into())));
    files.extend(results.trace.clone().map(|path| (path, report::chrome_trace(&recorder).into())));
    output::write_files(&files)?;

    if args.verbose {
        eprint!("{}", report::attempts(&summary));
    }
    outcome.warnings.iter().for_each(|warning| output::warn(warning));
    let (headline, exit) = output::headline(summary.verdict);
    output::print(match &outcome.netlist.system {
        _ if results.json => output::json(&summary).into_bytes(),
        Some(system) if results.print.is_some() => {
            [headline.into_bytes(), aiger::write(spec, system, aiger::Style::Ascii, "")].concat()
        }
        None if results.print.is_some() && exit == Exit::No => headline.into_bytes(),
        _ => (headline + &report::text(spec, &outcome, &summary)).into_bytes(),
    })?;
    Ok(exit)
}
