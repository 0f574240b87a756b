//! `inflow solve`.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::arguments::Limits;
use super::game::{Game, Source};
use super::ltlsynt::Foreign;
use super::output::{self, Error, Exit};
use super::refutations;
use super::watchdog::watch;
use super::{circuits, inputs, leftovers};
use crate::collections::Map;
use crate::engine::{Engine, portfolio};
use crate::export::{self, Format, Netlist, aiger};
use crate::report::{self, Outcome, Summary, Verdict};
use crate::run::Budget;
use crate::spec::Spec;

const EXAMPLES: &str = "\
Examples:
  inflow solve games/paper/send-all.toml -p n=128 --out out
  inflow solve game.toml --out out --format aag,verilog,dot --report report.html
  inflow solve arbiter.tlsf --timeout 60 --print aag
  inflow solve -f 'G(request -> F grant)' --ins request --outs grant
  inflow examples bit-transmission | inflow solve -";

/// Find one model-checked circuit per process, or prove that none exists
#[derive(Clone, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("ins", |ins| ins.alias("inputs")))]
pub struct Args {
    #[command(flatten)]
    game: Game,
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
    /// After REALIZABLE, list the assumptions that the circuits need
    #[arg(long, conflicts_with_all = ["realizability", "print"])]
    needed: bool,
    /// After UNREALIZABLE, spend no time on a minimal core and on ways out
    #[arg(long)]
    no_diagnosis: bool,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    foreign: Foreign,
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
    #[arg(long, value_name = "FORMAT", value_parser = ["aag", "hoa", "dot"], conflicts_with = "json")]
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
    /// As for ltlsynt: the same as --print aag
    #[arg(long, num_args = 0..=1, require_equals = true, value_name = "IGNORED", conflicts_with_all = ["json", "print"])]
    aiger: Option<Option<String>>,
    #[arg(short = 'H', long, hide = true, num_args = 0..=1, require_equals = true, conflicts_with_all = ["json", "print"])]
    hoaf: Option<Option<String>>,
    #[arg(short, long, hide = true, num_args = 0..=1, require_equals = true, conflicts_with_all = ["json", "print"])]
    dot: Option<Option<String>>,
    /// Leave out the line with the verdict
    #[arg(long, conflicts_with = "json")]
    hide_status: bool,
    /// Print nothing; the exit status tells the verdict
    #[arg(short, long, conflicts_with = "json")]
    quiet: bool,
    /// ltlsynt checks its circuit on request, and Inflow always.
    #[arg(long, hide = true)]
    verify: bool,
}

impl Results {
    /// The format in which the circuit follows the verdict.
    fn printed(&self) -> Option<&str> {
        let ltlsynts = [("dot", &self.dot), ("aag", &self.aiger), ("hoa", &self.hoaf)];
        self.print.as_deref().or(ltlsynts.into_iter().find(|(_, flag)| flag.is_some()).map(|(format, _)| format))
    }

    fn named_files(&self) -> impl Iterator<Item = &Path> {
        self.report.iter().chain(&self.trace).map(PathBuf::as_path)
    }

    /// Better to fail now than after an hour of solving.
    fn prepare(&self) -> Result<(), Error> {
        inputs::check_targets(self.named_files())?;
        let Some(folder) = &self.out else { return Ok(()) };
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("cannot create the folder {}: {error}", folder.display()).into())
    }
}

pub fn run(args: Args) -> Result<Exit, Error> {
    output::use_json(args.results.json);
    args.foreign.check()?;
    let budget = args.limits.budget().skipping(&args.skip);
    let sources = args.game.sources()?;
    let results = &args.results;
    if sources.len() > 1 && (results.json || results.out.is_some() || results.named_files().next().is_some()) {
        let cure = "join them with `&` to get one circuit for all";
        return Err(
            format!("several formulas are solved one by one, so they cannot share --json or files; {cure}").into()
        );
    }
    let mut exits = Vec::new();
    for source in &sources {
        exits.push(match solve(&args, source, &budget) {
            Err(unknown @ Error::Unknown(_)) => unknown.report(),
            result => result?,
        });
    }
    Ok([Exit::No, Exit::Unknown].into_iter().find(|exit| exits.contains(exit)).unwrap_or(Exit::Yes))
}

fn solve(args: &Args, source: &Source, budget: &Budget) -> Result<Exit, Error> {
    let (spec, mut outcome, taken) = read_and_solve(args, source, budget)?;
    if let Some(reason) = spec.provenance.narrowed.as_deref().filter(|reason| outcome.reason() == Some(reason)) {
        return Err(reason.to_owned().into());
    }
    let Results { quiet, report, .. } = &args.results;
    let is_shown = report.is_some() || !(*quiet || args.results.printed().is_some());
    let is_wanted = match outcome.verdict() {
        Verdict::Realizable => args.needed,
        Verdict::Unrealizable => is_shown && !args.no_diagnosis && !args.realizability,
        Verdict::Unknown => false,
    };
    if is_wanted {
        // It has a watchdog of its own, so that it cannot cost the verdict.
        let (game, diagnose) = (spec.clone(), outcome.diagnoser(&spec, taken));
        outcome.diagnosis = watch(budget, move || Ok(diagnose(&game))).unwrap_or(outcome.diagnosis);
    }
    // An answer that came in time is not lost to the time that it takes to write it.
    budget.unlimited().run(|| present(args, source, &spec, outcome))?
}

/// The game, its outcome, and the time that the engines took.
/// It is one job, since each change of threads takes a few percent of a short run.
fn read_and_solve(args: &Args, source: &Source, budget: &Budget) -> Result<(Arc<Spec>, Outcome, Duration), Error> {
    let (has_read, read) = mpsc::channel();
    let (its_args, source) = (args.clone(), source.clone());
    let outcome = watch(budget, move || {
        let spec = Arc::new(source.read()?);
        its_args.results.prepare()?;
        _ = has_read.send((spec.clone(), Instant::now()));
        Ok(Outcome::find(&spec, its_args.engine, !its_args.realizability))
    });
    let Ok((spec, begun)) = read.try_recv() else {
        let error = outcome.err().expect("a game is read before it is solved");
        if let Error::Unknown(_) = error {
            warn_that_nothing_is_written(&args.results);
        }
        return Err(error);
    };
    let outcome = outcome.unwrap_or_else(|(Error::Input(reason) | Error::Unknown(reason))| Outcome::stopped(reason));
    Ok((spec, outcome, begun.elapsed()))
}

fn warn_that_nothing_is_written(results: &Results) {
    let mut old: Vec<PathBuf> = results.named_files().filter(|path| path.is_file()).map(PathBuf::from).collect();
    if let Some(folder) = &results.out {
        let found = leftovers::find(folder, &[]);
        leftovers::record(folder, &found, |_| None);
        old.extend(found);
    }
    leftovers::warning(&old).inspect(|warning| output::warn(warning));
}

fn present(args: &Args, source: &Source, spec: &Spec, mut outcome: Outcome) -> Result<Exit, Error> {
    let (results, recorder) = (&args.results, Budget::current().recorder);
    if args.realizability {
        outcome.warnings.extend(results.out.as_ref().map(|_| "--realizability leaves --out empty".to_owned()));
    }
    let lay_out = |folder| circuits::lay_out(spec, &outcome.netlist, &results.format, folder, &mut outcome.warnings);
    let mut files = results.out.as_deref().map(lay_out).unwrap_or_default();
    if let Some(folder) = results.out.as_ref().filter(|_| !args.realizability) {
        refutations::lay_out(spec, &outcome.answer, &outcome.netlist, folder, &mut files);
    }
    let old = results.out.as_ref().map(|folder| leftovers::find(folder, &files)).unwrap_or_default();
    outcome.warnings.extend(leftovers::warning(&old));
    // The reader's warnings have been printed already.
    let unsaid = outcome.warnings.clone();
    outcome.warnings.splice(..0, spec.provenance.warnings.iter().map(ToString::to_string));
    let summary = LazyCell::new(|| Summary::new(spec, &outcome, &recorder));
    let page = || report::html::page(&source.title(), spec, &outcome, &summary);
    files.extend(results.report.clone().map(|path| (path, page().into())));
    files.extend(results.trace.clone().map(|path| (path, report::chrome_trace(&recorder).into())));
    output::write_files(&files)?;
    if let Some(folder) = &results.out {
        let fresh =
            LazyCell::new(|| Map::from_iter(export::render(spec, &outcome.netlist, &[Format::Aag, Format::Aig])));
        leftovers::record(folder, &old, |name| fresh.get(name)?.clone().ok());
    }

    if args.verbose {
        eprint!("{}", report::attempts(&summary));
    }
    unsaid.iter().for_each(|warning| output::warn(warning));
    let (headline, exit) = output::headline(outcome.verdict());
    let headline = if results.hide_status { String::new() } else { headline };
    output::print(match results.printed() {
        _ if results.quiet => Vec::new(),
        _ if results.json => output::json(&*summary).into_bytes(),
        Some(format) if exit != Exit::Unknown => {
            [headline.into_bytes(), printed(spec, &outcome.netlist, format)?].concat()
        }
        _ => (headline + &report::text(spec, &outcome, &summary)).into_bytes(),
    })?;
    Ok(exit)
}

/// The system's circuit, if there is one.
fn printed(spec: &Spec, netlist: &Netlist, format: &str) -> Result<Vec<u8>, String> {
    let Some(system) = &netlist.system else { return Ok(Vec::new()) };
    let file = |format: Format, name: &str| {
        let found = export::render(spec, netlist, &[format]).into_iter().find(|(its, _)| its == name);
        found.map_or(Ok(Vec::new()), |(_, content)| content)
    };
    match (format, &spec.provenance.safety_game, &spec.processes[..]) {
        ("aag", Some(game), _) => Ok(aiger::closed_game(spec, game, &system.circuit).into_bytes()),
        ("aag", None, _) => Ok(aiger::write(spec, system, aiger::Style::Ascii, "")),
        ("hoa", ..) => file(Format::Hoa, "system.hoa"),
        (_, _, [only]) => file(Format::Dot, &format!("{}.dot", only.name)),
        _ => file(Format::Dot, "system.dot"),
    }
}
