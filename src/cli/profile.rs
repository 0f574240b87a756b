//! `inflow profile`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{Limits, Reading};
use super::output::{self, Error, Exit};
use super::{inputs, leftovers};
use crate::engine::Engine;
use crate::profile::{self, Game, Record, Results, Run, Settings, Status, Sweep};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

const EXAMPLES: &str = "\
The limits hold for each run, and --timeout defaults to 60. The same command again repeats no finished run.

Examples:
  inflow profile games/paper/send-all.toml --sweep n=1..1024 --engine flow,bounded --timeout 10
  inflow profile games --timeout 5 --memory 1G --out all
  inflow profile games --commands | parallel && inflow profile games --merge";

/// Measure how time and memory grow with a parameter, or over a folder of games
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Games, or folders of games; --from picks one format within a folder
    #[arg(required = true, value_name = "GAME")]
    games: Vec<PathBuf>,
    /// A parameter's values: n=8,32,128 or n=1..1024 (doubling) or n=1..1000x10 or n=50..500+50
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Option<Sweep>,
    /// The engines to compare, separated by commas
    #[arg(long, alias = "engines", value_enum, value_delimiter = ',', default_value = "auto")]
    engine: Vec<Engine>,
    /// The folder for the tables, the plots and the record of each run
    #[arg(short, long, value_name = "DIR", default_value = "profile")]
    out: PathBuf,
    /// Repeat finished runs too
    #[arg(long, conflicts_with = "merge")]
    fresh: bool,
    /// Leave out the larger values once an engine has run out of time or memory on a game
    #[arg(long, requires = "sweep", conflicts_with_all = ["commands", "merge"])]
    stop_early: bool,
    /// Run nothing; print one command a line for the unfinished runs, for GNU parallel or a Slurm array
    #[arg(long, conflicts_with = "merge")]
    commands: bool,
    /// Run nothing; report on the records in --out, and in these further folders
    #[arg(long, value_name = "DIR", num_args = 0..)]
    merge: Option<Vec<PathBuf>>,
    /// Keep the record of each run, but write no tables or plots
    #[arg(long, conflicts_with_all = ["commands", "merge"])]
    record_only: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

/// Each run is a process: of `script`, or else of this program.
pub fn run(args: Args, script: Option<PathBuf>) -> Result<Exit, Error> {
    let (Reading { parameters, from }, Limits { timeout, memory }) = (args.reading.clone(), args.limits.clone());
    let settings = Settings { parameters, format: from, timeout: timeout.unwrap_or(DEFAULT_TIMEOUT), memory };
    let mut games = Vec::new();
    for path in &args.games {
        games.extend(Game::find(path, from, &args.out)?);
    }
    games.iter().flat_map(|game| game.included.iter().chain([&game.path])).for_each(|path| inputs::note(path));
    let runs = profile::plan(&games, &args.engine, args.sweep.as_ref(), &settings);
    let program = script.map_or_else(std::env::current_exe, std::path::absolute);
    let program = program.map_err(|error| format!("cannot find this program: {error}"))?;
    if args.commands {
        let folder = std::path::absolute(&args.out).map_err(|error| format!("--out: {error}"))?;
        let lines =
            runs.iter().filter(|run| args.finished(run).is_none()).map(|run| run.command_line(&program, &folder));
        return output::print(lines.collect::<Result<String, _>>()?).map(|()| Exit::Yes);
    }
    let records = match &args.merge {
        Some(folders) => args.merged(&runs, folders)?,
        None => args.measured(&runs, &program)?,
    };
    if let Some(first) = records.first().filter(|_| records.iter().all(|record| record.status == Status::Error)) {
        return Err(first.reason.clone().unwrap_or_default().into());
    }
    if !args.record_only {
        let results = Results::new(&records, args.sweep.as_ref().map(|sweep| sweep.name.as_str()));
        let (names, contents): (Vec<_>, Vec<_>) = results.files()?.into_iter().unzip();
        output::write_files(&names.iter().map(|name| args.out.join(name)).zip(contents).collect::<Vec<_>>())?;
        let plots = ["scaling.svg", "cactus.svg"].into_iter().filter(|plot| !names.contains(plot));
        let old: Vec<PathBuf> = plots.map(|plot| args.out.join(plot)).filter(|path| path.exists()).collect();
        leftovers::warning(&old).inspect(|warning| output::warn(warning));
        output::print(format!("{}wrote {} in {}\n", results.text(), names.join(", "), args.out.display()))?;
    }
    Ok(Exit::Yes)
}

impl Args {
    fn finished(&self, run: &Run<'_>) -> Option<Record> {
        Record::load(run, &self.out).filter(|record| record.is_finished() && !self.fresh)
    }

    fn keep(&self, run: &Run<'_>, record: &Record) -> Result<(), Error> {
        output::write_files(&[(run.record_path(&self.out), output::json(record).into())])
    }

    fn measured(&self, runs: &[Run<'_>], program: &Path) -> Result<Vec<Record>, Error> {
        // Better to fail now than after the first run.
        std::fs::create_dir_all(&self.out)
            .map_err(|error| format!("cannot create the folder {}: {}", self.out.display(), error.kind()))?;
        let style =
            ProgressStyle::with_template("{bar:24} {pos}/{len} {elapsed} {wide_msg}").expect("it is well formed");
        let progress = ProgressBar::new(runs.len() as u64).with_style(style);
        progress.enable_steady_tick(Duration::from_millis(250));
        let (mut records, width) = (Vec::<Record>::new(), runs.iter().map(|run| title(run).len()).max().unwrap_or(0));
        for run in progress.wrap_iter(runs.iter()) {
            let same_series = |last: &&Record| last.game == run.game.name && last.engine == run.engine;
            let last = records.last().filter(same_series).map(|last| last.status);
            if self.stop_early && matches!(last, Some(Status::Timeout | Status::Memout)) {
                continue;
            }
            progress.set_message(title(run));
            let (record, note) = match self.finished(run) {
                Some(record) => (record, "  (from an earlier run)"),
                None => {
                    let record =
                        profile::measure(run, program).map_err(|error| format!("cannot run a solver: {error}"))?;
                    self.keep(run, &record).map(|()| (record, ""))?
                }
            };
            progress.suspend(|| output::print(format!("{:width$}  {}{note}\n", title(run), row(&record))))?;
            records.push(record);
        }
        progress.finish_and_clear();
        Ok(records)
    }

    /// Prefers a finished record, and copies it to `--out`.
    fn merged(&self, runs: &[Run<'_>], others: &[PathBuf]) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        for run in runs {
            let found = others.iter().chain([&self.out]).filter_map(|folder| Record::load(run, folder));
            if let Some(record) = found.max_by_key(Record::is_finished) {
                self.keep(run, &record)?;
                records.push(record);
            }
        }
        match runs.len() - records.len() {
            0 => {}
            _ if records.is_empty() => {
                return Err("no run has a record; --merge needs the games and options that --commands had"
                    .to_owned()
                    .into());
            }
            missing => output::warn(&format!("{missing} of {} runs have no record yet", runs.len())),
        }
        Ok(records)
    }
}

fn title(run: &Run<'_>) -> String {
    let parameters: String = run.parameters.iter().map(|(name, value)| format!(" {name}={value}")).collect();
    format!("{} {}{parameters}", run.game.name, run.engine)
}

fn row(record: &Record) -> String {
    let mebibytes = record.peak_memory_bytes.map_or("-".to_owned(), |bytes| (bytes >> 20).to_string());
    let detail = match (record.size(), &record.reason) {
        (Some(size), _) => format!("  size {size}"),
        (_, Some(reason)) if record.status != Status::Solved => format!("  {}", reason.lines().next().unwrap_or("")),
        _ => String::new(),
    };
    format!("{:12} {:9.3} s {mebibytes:>5} MiB{detail}", record.verdict.to_string(), record.seconds)
}
