//! A run in which something happens, and the part of it that shows what.

use super::markup::element;
use super::pictures;
use crate::circuit::Circuit;
use crate::collections::{Set, distinct};
use crate::ltl::{Formula, Lasso, Signal};
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::{run, verify};

const STEPS_SHOWN: usize = 26;
/// The steps shown before the first result, when the start is skipped.
const LEAD_IN: usize = 9;
/// Gates times steps, for all random runs together.
const SIMULATION_WORK: usize = 60_000_000;
const MOST_STEPS: usize = 4_096;
const DENSITIES: [f64; 6] = [1.0, 0.95, 0.6, 0.02, 0.3, 0.1];
const SEEDS: u64 = 4;
/// For one question to the model checker.
const SEARCH_FUEL: u64 = 2_000_000;
const MOST_ROWS: usize = 32;
/// Of a wider bus, only so many elements are shown.
const ELEMENTS_SHOWN: usize = 4;

pub fn example(spec: &Spec, system: &Circuit) -> String {
    let results = results(spec);
    let (trace, caption) = lively_run(spec, system, &results);
    let steps = steps_to_show(&trace, &results);
    element("p", caption) + &waveform(spec, trace, &steps, &results)
}

/// The outputs that a reader cares for: those that are no wire, if there are any.
fn results(spec: &Spec) -> Vec<Signal> {
    let wires: Set<Signal> = spec.processes.iter().flat_map(|process| process.reads.iter().copied()).collect();
    let results: Vec<Signal> = spec.outputs().into_iter().filter(|signal| !wires.contains(signal)).collect();
    if results.is_empty() { spec.outputs() } else { results }
}

fn changes(trace: &Trace, signal: Signal) -> impl Iterator<Item = usize> {
    (1..trace.letters.len()).filter(move |step| trace.value(*step, signal) != trace.value(step - 1, signal))
}

/// A short random run, or else a long one. If no result moves in either, the model checker finds a run.
fn lively_run(spec: &Spec, system: &Circuit, results: &[Signal]) -> (Trace, &'static str) {
    let work_per_step = DENSITIES.len() * SEEDS as usize * (system.nodes().len() + 8 * spec.signals.len());
    let most_steps = (SIMULATION_WORK / work_per_step).clamp(STEPS_SHOWN, MOST_STEPS);
    let random = "The inputs are the liveliest of some random and constant ones that meet the assumptions.";
    let mut dull = None;
    for steps in distinct([2 * STEPS_SHOWN, 16 * STEPS_SHOWN, MOST_STEPS].map(|steps| steps.min(most_steps))) {
        match best_random_run(spec, system, results, steps) {
            Some(trace) if liveliness(&trace, results)[0] > 0 => return (trace, random),
            Some(trace) => dull = Some(trace),
            // A longer run is no more likely to meet the assumptions.
            None => break,
        }
    }
    let through = |inputs: Trace| inputs.through(spec, system, most_steps);
    match (searched_run(spec, system, results), dull) {
        (Some(lasso), _) => {
            (through(Trace::of_lasso(&lasso, spec.inputs())), "The inputs are made to meet the assumptions.")
        }
        (None, Some(trace)) => (trace, random),
        (None, None) => {
            (through(Trace::random(spec, most_steps, 0, 0.3)), "The inputs are random, and may break the assumptions.")
        }
    }
}

fn best_random_run(spec: &Spec, system: &Circuit, results: &[Signal], steps: usize) -> Option<Trace> {
    let assumption = spec.assumption();
    let is_assumed =
        |trace: &Trace| Lasso { letters: trace.letters.clone(), loop_start: steps / 2 }.satisfies(&assumption);
    let settings = DENSITIES.into_iter().flat_map(|density| (0..SEEDS).map(move |seed| (seed, density)));
    let runs = settings.map(|(seed, density)| Trace::random(spec, steps, seed, density).through(spec, system, steps));
    runs.filter(is_assumed).max_by_key(|trace| liveliness(trace, results))
}

/// How many results, and how many signals in all, move in the steps that will be shown.
fn liveliness(trace: &Trace, results: &[Signal]) -> [usize; 2] {
    let shown = steps_to_show(trace, results);
    let moves = |signal: &&Signal| {
        shown.windows(2).any(|pair| trace.value(pair[0], **signal) != trace.value(pair[1], **signal))
    };
    [results, &trace.signals].map(|signals| signals.iter().filter(moves).take(2 * ELEMENTS_SHOWN).count())
}

/// A run that meets the assumptions and in which the first few results rise and fall; failing that, less.
fn searched_run(spec: &Spec, system: &Circuit, results: &[Signal]) -> Option<Lasso> {
    let first = || results.iter().take(3).map(|signal| Formula::atom(*signal));
    let pulses = |result: Formula| (!&result).and(&result.and(&(!&result).eventually()).eventually()).eventually();
    let moves = |result: Formula| result.eventually().and(&(!&result).eventually());
    let wishes =
        [Formula::all(first().map(pulses)), Formula::all(first().map(moves)), Formula::any(first().map(moves))];
    let granted = |wish: Formula| {
        let search = || verify::holds(system, &spec.assumptions, &[!wish]).err();
        run::with_fuel(SEARCH_FUEL, search).flatten().map(|counterexample| counterexample.lasso)
    };
    let any_run = || run::with_fuel(SEARCH_FUEL, || verify::satisfiable(&spec.assumption())).flatten();
    wishes.into_iter().find_map(granted).or_else(any_run)
}

/// The first steps; or, if the first result comes late, a few of them and the steps around that.
fn steps_to_show(trace: &Trace, results: &[Signal]) -> Vec<usize> {
    let first = results.iter().filter_map(|signal| changes(trace, *signal).next()).min().unwrap_or(0);
    let start = if first + 4 < STEPS_SHOWN { 0 } else { first - LEAD_IN };
    distinct((0..LEAD_IN).chain(start..trace.letters.len()).take(STEPS_SHOWN + LEAD_IN))
        .into_iter()
        .take(STEPS_SHOWN)
        .collect()
}

/// Of every wide bus the same few elements are shown: those at which `telling` signals change first.
pub fn waveform(spec: &Spec, mut trace: Trace, steps: &[usize], telling: &[Signal]) -> String {
    let index = |signal: &Signal| spec.signals[signal.index()].bus.as_ref().map(|(_, index)| *index);
    let mut by_first_change = telling.to_vec();
    by_first_change.sort_by_cached_key(|signal| changes(&trace, *signal).next().unwrap_or(usize::MAX));
    let indices = distinct(by_first_change.iter().filter_map(index).chain(0..ELEMENTS_SHOWN));
    let total = trace.signals.len();
    let wide: Set<&str> = spec
        .signals
        .iter()
        .filter_map(|it| it.bus.as_ref())
        .filter(|bus| bus.1 == ELEMENTS_SHOWN)
        .map(|bus| bus.0.as_str())
        .collect();
    let is_shown = |signal: &Signal| match &spec.signals[signal.index()].bus {
        Some((bus, index)) if wide.contains(bus.as_str()) => indices[..ELEMENTS_SHOWN].contains(index),
        _ => true,
    };
    trace.signals.retain(|signal| total <= MOST_ROWS || is_shown(signal));
    trace.signals.truncate(MOST_ROWS);
    let shown = (trace.signals.len() < total).then(|| format!("{} of {total} signals.", trace.signals.len()));
    let has_outputs = trace.signals.iter().any(|signal| spec.writer(*signal).is_some());
    let key = has_outputs.then(|| "Inputs are blue, wires orange and other outputs green.".to_owned());
    let notes: Vec<String> = trace.repetition().into_iter().chain(shown).chain(key).collect();
    pictures::framed(&pictures::waveform(spec, &trace, steps)) + &element("small", &notes.join(" "))
}
