//! The game of k copies: the environment plays k traces at once, against one player who sees them all but must give a
//! process equal outputs in two copies until it has read a difference. Any solution would win it for that player.
//!
//! The environment may stall in one copy until a process has committed itself in another, so no deadline is needed.

use super::bundles::Bundles;
use super::easier::Easier;
use super::parts::{Parts, signals_behind};
use super::prefix::Game;
use super::{Draft, Task, links, wording};
use crate::assumptions::opposite;
use crate::automata::is_safety;
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::{Process, Semantics, Spec};
use crate::verify::refutation::{Argument, Strategy};
use crate::{game, run, verify};

const MOST_COPIES: usize = 6;
/// For a game that has been made easier: it should be refuted for a simple reason, or leave the fuel to others.
const FEW_COPIES: usize = 3;
/// Traces only illustrate a proof, so they may not cost much.
const FUEL_FOR_TRACES: u64 = 1 << 22;

/// How many steps late each signal is.
type Lags = Map<Signal, u32>;

pub fn tasks(games: &[Game]) -> Vec<Task<'_>> {
    let mut tasks = Vec::new();
    for (index, game) in games.iter().enumerate() {
        let parts = Parts::new(game.spec());
        let slices = parts.slices();
        let whole = slices[slices.len() - 1].clone();
        for part in distinct(parts.neighbourhoods().into_iter().chain(slices)) {
            let easier = game.easier.keeping(&part).without_idle_inputs();
            let with_two_sides = if part == whole { easier.with_two_sides() } else { Vec::new() };
            let still_easier = easier.with_buses_as_bits().into_iter().chain(with_two_sides);
            tasks.extend(still_easier.map(|easier| task(easier, FEW_COPIES)));
            tasks.push(task(easier, if index == 0 && part == whole { MOST_COPIES } else { FEW_COPIES }));
        }
    }
    tasks
}

fn task<'a>(easier: Easier, most_copies: usize) -> Task<'a> {
    Task::new(1..=most_copies, move |copies| {
        let lags = links::lags(&easier.spec);
        let bundles = Bundles::new(&easier.spec, copies);
        let narrow = environment(&bundles.narrowed(&easier.spec), copies, &lags.iter().copied().collect())?;
        let environment = bundles.widened(&easier.spec, &narrow);
        let reason = wording::with_copies(&easier, copies);
        let argument = Argument::Copies(Strategy { copies, lags, environment });
        Some(Draft { easier: easier.clone(), argument, reason, traces: Vec::new() })
    })
}

/// A winning strategy of the environment in the game of `k` copies.
fn environment(spec: &Spec, k: usize, lags: &Lags) -> Option<Circuit> {
    let relevant = relevant_signals(spec, &spec.assumption().implies(&spec.guarantee()));
    let open = spec.processes.iter().filter(|process| process.given.is_none());
    let locality: Vec<Circuit> = open.map(|process| acting_alike(spec, process, k, lags, &relevant)).collect();
    let plant = compose(locality.iter().chain([&fixed_circuits(spec, k)])).expect("the processes form no cycle");

    // A copy whose safety assumptions fail is of no more use, and to keep them all makes the game much smaller.
    let (safety, liveness): (Vec<Formula>, Vec<Formula>) =
        spec.assumption().conjuncts().into_iter().partition(|part| is_safety(&part.simplified()));
    let (safety, violated) = (Formula::all(safety), Formula::all(liveness).and(&!spec.guarantee()));
    let in_each = |formula: &Formula| (0..k).map(|copy| in_copy(spec, formula, copy, lags)).collect::<Vec<_>>();
    let goal = Formula::all(in_each(&safety)).and(&Formula::any(in_each(&violated)));

    let inputs = spec.inputs().into_iter().filter(|signal| relevant.contains(signal));
    let inputs: Vec<Signal> = inputs.flat_map(|it| (0..k).map(move |copy| Strategy::port(spec, copy, it))).collect();
    let outcome: game::Outcome = game::decide(&goal, &inputs, &plant, opposite(spec.semantics), [false, true]);
    // Where the outputs are those of a solution, each is its own choice.
    let as_output = |port: Signal| {
        let (copy, signal) = Strategy::meaning(spec, port);
        Strategy::port(spec, copy % k, signal)
    };
    Some(outcome.strategy?.renamed(as_output))
}

fn in_copy(spec: &Spec, formula: &Formula, copy: usize, lags: &Lags) -> Formula {
    formula.substitute(|signal| Some(Formula::atom(Strategy::port(spec, copy, signal)).next(lag(lags, signal) as u32)))
}

fn lag(lags: &Lags, signal: Signal) -> usize {
    lags.get(&signal).map_or(0, |lag| *lag as usize)
}

/// The given processes and the observer, in each copy.
fn fixed_circuits(spec: &Spec, k: usize) -> Circuit {
    let fixed = || spec.processes.iter().filter_map(|process| process.given.as_ref()).chain([&spec.observer]);
    let in_copy = |copy| fixed().map(move |circuit| circuit.renamed(|signal| Strategy::port(spec, copy, signal)));
    compose(&(0..k).flat_map(in_copy).collect::<Vec<_>>()).expect("the given circuits form no cycle")
}

/// Writes the outputs of `process` in all copies but the first: those of an earlier copy in which it has read the same,
/// and otherwise what the player chooses, on the ports of copy k + i for copy i.
fn acting_alike(spec: &Spec, process: &Process, k: usize, lags: &Lags, relevant: &Set<Signal>) -> Circuit {
    let mut circuit = Circuit::default();
    let of_note = |signals: &[Signal]| signals.iter().copied().filter(|it| relevant.contains(it)).collect::<Vec<_>>();
    let (reads, writes) = (of_note(&process.reads), of_note(&process.writes));
    let Some(own_lag) = writes.first().map(|signal| lag(lags, *signal)) else { return circuit };
    let port = |circuit: &mut Circuit, copy: usize, signal: Signal| circuit.input(Strategy::port(spec, copy, signal));
    let mut words: Vec<Vec<Lit>> = vec![writes.iter().map(|signal| port(&mut circuit, 0, *signal)).collect()];
    for copy in 1..k {
        let mut word: Vec<Lit> = writes.iter().map(|signal| port(&mut circuit, k + copy, *signal)).collect();
        for earlier in (0..copy).rev() {
            let mut differs = Lit::FALSE;
            for &signal in &reads {
                let [here, there] = [copy, earlier].map(|copy| port(&mut circuit, copy, signal));
                let (differ, has_begun) = (circuit.xor(here, there), circuit.since_step(lag(lags, signal) as u64));
                let differ = circuit.and(differ, has_begun);
                let differ = circuit.delayed(differ, own_lag - lag(lags, signal));
                differs = circuit.or(differs, differ);
            }
            let told_apart =
                if spec.semantics == Semantics::Moore { circuit.earlier(differs) } else { circuit.so_far(differs) };
            word = word.iter().zip(&words[earlier]).map(|(own, same)| circuit.ite(told_apart, *own, *same)).collect();
        }
        circuit.outputs.extend(writes.iter().map(|signal| Strategy::port(spec, copy, *signal)).zip(word.clone()));
        words.push(word);
    }
    circuit
}

/// A play of the environment's winning strategy, one trace for each copy, if one is cheap to find.
pub fn traces(spec: &Spec, strategy: &Strategy) -> Vec<Lasso> {
    let (k, lags): (usize, Lags) = (strategy.copies, strategy.lags.iter().copied().collect());
    let find = || {
        let specification = spec.assumption().implies(&spec.guarantee());
        let relevant = relevant_signals(spec, &specification);
        let open = spec.processes.iter().filter(|process| process.given.is_none());
        let mut parts: Vec<Circuit> = open.map(|process| acting_alike(spec, process, k, &lags, &relevant)).collect();
        parts.extend([fixed_circuits(spec, k), strategy.environment.clone()]);
        let system = compose(&parts).ok()?;
        // A play shows the dilemma best if the processes meet the guarantees in all copies but one.
        let met: Vec<Formula> = (0..k).map(|copy| in_copy(spec, &specification, copy, &lags)).collect();
        let plays = (0..k).rev().map(|lost| Formula::all([&met[..lost], &met[lost + 1..]].concat()));
        let mut plays = plays.chain([Formula::constant(true)]);
        Some(plays.find_map(|play| verify::holds(&system, &[], &[!play]).err())?.lasso)
    };
    let Some(play) = (k > 1).then(|| run::with_fuel(FUEL_FOR_TRACES, find)).flatten().flatten() else {
        return Vec::new();
    };
    let trace = |copy: usize| {
        let value = |step: usize, signal| play.value(step + lag(&lags, signal), Strategy::port(spec, copy, signal));
        let letter = |step| (0..spec.signals.len() as u32).map(|signal| value(step, Signal(signal))).collect();
        Lasso { letters: (0..play.letters.len()).map(letter).collect(), loop_start: play.loop_start }
    };
    (0..k).map(trace).collect()
}

/// The signals that `formula` mentions, the wires that lead to their writers, and all that a given writer reads.
/// The other inputs stay false.
fn relevant_signals(spec: &Spec, formula: &Formula) -> Set<Signal> {
    let (mut relevant, mut writers, mut todo) = (Set::default(), Set::default(), signals_behind(spec, formula));
    while let Some(signal) = todo.pop() {
        relevant.insert(signal);
        if let Some(writer) = spec.writer(signal).filter(|writer| writers.insert(*writer)) {
            let writer = &spec.processes[writer];
            todo.extend(writer.reads.iter().filter(|signal| writer.given.is_some() || spec.writer(**signal).is_some()));
        }
    }
    relevant
}
