//! All records together: as CSV, JSON, plots and a few lines of text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::growth::Growth;
use super::plot::{self, Curve};
use super::record::{Record, Status, VERSION};
use crate::simulation::text_cell;

/// The fields of a record that are columns of the CSV, before one for each parameter and phase.
const COLUMNS: &str = "version game engine status verdict seconds peak_memory_bytes peak_bdd_nodes classes latches \
                       gates answered_by timeout_seconds memory_cap_bytes reason";

#[derive(Serialize)]
pub struct Results<'a> {
    version: u32,
    /// The parameter that was swept.
    sweep: Option<&'a str>,
    series: Vec<Series<'a>>,
    runs: &'a [Record],
}

/// The runs of one engine on one game, over the sweep.
#[derive(Serialize)]
struct Series<'a> {
    game: &'a str,
    engine: &'a str,
    time: Option<Growth>,
    size: Option<Growth>,
    #[serde(skip)]
    curve: Curve,
}

impl<'a> Series<'a> {
    fn new(runs: &'a [Record], parameter: &str) -> Series<'a> {
        let (game, engine) = (runs[0].game.as_str(), runs[0].engine.as_str());
        let x = |run: &Record| run.parameters.get(parameter).map_or(0.0, |value| *value as f64);
        let times = |solved| {
            let chosen = runs.iter().filter(|run| run.is_finished() && (run.status == Status::Solved) == solved);
            chosen.map(|run| (x(run), run.seconds)).collect()
        };
        let label = format!("{}, {engine}", Path::new(game).file_stem().unwrap_or_default().display());
        let curve = Curve { label, solved: times(true), unsolved: times(false) };
        let sizes: Vec<_> = runs.iter().filter_map(|run| Some((x(run), run.size()? as f64))).collect();
        Series { game, engine, time: Growth::fit(&curve.solved), size: Growth::fit(&sizes), curve }
    }
}

impl<'a> Results<'a> {
    /// `runs` are in the order of the plan.
    pub fn new(runs: &'a [Record], sweep: Option<&'a str>) -> Results<'a> {
        let alike = |a: &Record, b: &Record| (&a.game, &a.engine) == (&b.game, &b.engine);
        let series = runs.chunk_by(alike).filter_map(|runs| Some(Series::new(runs, sweep?))).collect();
        Results { version: VERSION, sweep, series, runs }
    }

    /// Each file's name and content. A sweep gets a scaling plot, and anything but a sweep of one game a cactus plot.
    pub fn files(&self) -> Result<Vec<(&'static str, Vec<u8>)>, String> {
        let json = serde_json::to_vec_pretty(self).map_err(|error| error.to_string())?;
        let mut files = vec![("results.csv", self.csv().map_err(|error| error.to_string())?), ("results.json", json)];
        if let Some(parameter) = self.sweep {
            let curves: Vec<_> = self.series.iter().map(|series| series.curve.clone()).collect();
            files.push(("scaling.svg", plot::scaling(parameter, &curves)?.into()));
        }
        if self.sweep.is_none() || self.runs.iter().any(|run| run.game != self.runs[0].game) {
            files.push(("cactus.svg", plot::cactus(&self.by_engine())?.into()));
        }
        Ok(files)
    }

    fn csv(&self) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let parameters: BTreeSet<_> = self.runs.iter().flat_map(|run| run.parameters.keys()).collect();
        let phases: BTreeSet<_> = self.runs.iter().flat_map(|run| run.phases.keys()).collect();
        let fixed = COLUMNS.split(' ').map(|name| (name.to_owned(), format!("/{name}")));
        let parameters = parameters.iter().map(|name| (format!("parameter_{name}"), format!("/parameters/{name}")));
        let phases = phases.iter().map(|name| (format!("phase_{name}"), format!("/phases/{name}")));
        let (header, pointers): (Vec<_>, Vec<_>) = fixed.chain(parameters).chain(phases).unzip();
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(header)?;
        for run in self.runs {
            let fields = serde_json::to_value(run)?;
            table.write_record(pointers.iter().map(|pointer| match fields.pointer(pointer) {
                None | Some(Value::Null) => String::new(),
                Some(Value::String(text)) => text_cell(text.lines().next().unwrap_or_default()),
                Some(number) => number.to_string(),
            }))?;
        }
        Ok(table.into_inner()?)
    }

    /// For each engine, its solved runs from the fastest to the slowest.
    fn by_engine(&self) -> Vec<Curve> {
        let mut engines: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
        self.runs.iter().for_each(|run| engines.entry(&run.engine).or_default().push(run));
        let curve = |(engine, runs): (&str, Vec<&Record>)| {
            let mut times: Vec<_> =
                runs.iter().filter(|run| run.status == Status::Solved).map(|run| run.seconds).collect();
            times.sort_by(f64::total_cmp);
            let label = format!("{engine}: {} of {} solved", times.len(), runs.len());
            Curve { label, solved: (1..).map(f64::from).zip(times).collect(), unsolved: Vec::new() }
        };
        engines.into_iter().map(curve).collect()
    }

    /// How many runs each engine solved, and the growth of each series.
    pub fn text(&self) -> String {
        let n = self.sweep.unwrap_or_default();
        let growth = |series: &Series<'_>| match series.time {
            None => format!("{}: too few runs solved to fit a growth exponent\n", series.curve.label),
            Some(Growth { exponent, from, to }) => {
                let size =
                    series.size.map(|size| format!(", circuit size {n}^{:.2}", size.exponent)).unwrap_or_default();
                format!(
                    "{}: growth exponent from {n} = {from} to {to}: time {n}^{exponent:.2}{size}\n",
                    series.curve.label
                )
            }
        };
        self.by_engine().into_iter().map(|curve| curve.label + "\n").chain(self.series.iter().map(growth)).collect()
    }
}
