//! The game of k copies: the environment plays k traces at once, against one player who sees them all but must give a
//! process equal outputs in two copies until it has read a difference. Any solution would win it for that player.
//!
//! The environment may stall in one copy until a process has committed itself in another, so no deadline is needed.

use super::bundles::Bundles;
use super::easier::Easier;
use super::links::{self, Lags, lag};
use super::parts::{Parts, signals_behind};
use super::prefix::Game;
use super::{Draft, Task, wording};
use crate::assumptions::opposite;
use crate::automata::is_safety;
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Set, distinct};
use crate::ltl::{Formula, Lasso, Signal};
use crate::spec::{Process, Semantics, Spec};
use crate::verify::refutation::{Argument, Strategy};
use crate::{game, run, verify};

const MOST_COPIES: usize = 6;
/// For a game that has been made easier: it should be refuted for a simple reason, or leave the fuel to others.
const FEW_COPIES: usize = 3;
/// Traces only illustrate a proof, so they may not cost much.
const FUEL_FOR_TRACES: u64 = 1 << 22;

/// In which copies the steady inputs are high.
const LOADS: [&[bool]; 4] = [&[true, false], &[true, true], &[true, true, false], &[true, false, false]];

/// The ports that never change.
type Constants = std::collections::BTreeMap<Signal, bool>;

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
    Task::new(1..=most_copies, move |copies| refute(&easier, copies, Constants::default()))
}

/// Games in which the environment plays only its links. The other inputs are high in some copies, and low in the rest.
/// Such a game is far smaller than the whole, and so is its strategy.
pub fn steady_tasks(games: &[Game]) -> Vec<Task<'_>> {
    let game = &games[0];
    if links::find(game.spec()).is_empty() {
        return Vec::new();
    }
    let parts = Parts::new(game.spec());
    let task = |part: Formula| {
        let easier = game.easier.keeping(&part).without_idle_inputs();
        let steady = steady_inputs(&easier.spec);
        Task::new(0..LOADS.len(), move |index| {
            let in_copy = |(copy, is_high): (usize, &bool)| {
                steady.iter().map(|input| (Strategy::port(&easier.spec, copy, *input), *is_high)).collect::<Vec<_>>()
            };
            refute(&easier, LOADS[index].len(), LOADS[index].iter().enumerate().flat_map(in_copy).collect())
        })
    };
    distinct(parts.neighbourhoods().into_iter().chain(parts.slices())).into_iter().map(task).collect()
}

/// The inputs that the guarantees speak of, other than the ends of links and those that fairness is assumed of.
fn steady_inputs(spec: &Spec) -> Vec<Signal> {
    let mut played: Set<Signal> = links::find(spec).into_iter().map(|(end, _)| end).collect();
    played.extend(safety_and_liveness(spec).1.signals());
    let mut inputs = signals_behind(spec, &spec.guarantee());
    inputs.retain(|signal| spec.writer(*signal).is_none() && !played.contains(signal));
    inputs
}

fn refute(easier: &Easier, copies: usize, constants: Constants) -> Option<Draft> {
    let (spec, lags) = (easier.spec.clone(), links::lags(&easier.spec));
    let lag_of: Lags = lags.iter().copied().collect();
    let bundles = Bundles::new(&spec, copies, &lag_of);
    let narrow = Copies::new(&bundles.narrowed(&spec), copies, &lag_of, constants);
    narrow.is_won().then(|| Draft {
        easier: easier.clone(),
        argument: Box::new(move || {
            let environment = bundles.widened(&spec, &narrow.environment(&spec));
            Argument::Copies(Strategy { copies, lags: lags.clone(), environment })
        }),
        reason: wording::with_copies(easier, copies),
        traces: Vec::new(),
    })
}

fn safety_and_liveness(spec: &Spec) -> (Formula, Formula) {
    let (safety, liveness): (Vec<Formula>, Vec<Formula>) =
        spec.assumption().conjuncts().into_iter().partition(|part| is_safety(&part.simplified()));
    (Formula::all(safety), Formula::all(liveness))
}

/// The game of `k` copies, as the environment sees it.
struct Copies {
    k: usize,
    goal: Formula,
    /// The inputs that it plays, and those that it holds steady.
    ports: Vec<Signal>,
    steady: Circuit,
    plant: Circuit,
    semantics: Semantics,
}

impl Copies {
    fn new(spec: &Spec, k: usize, lags: &Lags, constants: Constants) -> Copies {
        let relevant = relevant_signals(spec, &spec.assumption().implies(&spec.guarantee()));
        let mut steady = Circuit::default();
        steady.outputs = constants.iter().map(|(port, value)| (*port, Lit::constant(*value))).collect();
        let open = spec.processes.iter().filter(|process| process.given.is_none());
        let locality: Vec<Circuit> = open.map(|process| acting_alike(spec, process, k, lags, &relevant)).collect();
        let fixed = fixed_circuits(spec, k);
        let plant = compose(locality.iter().chain([&fixed, &steady])).expect("the processes form no cycle");

        // A copy whose safety assumptions fail is of no more use, and to keep them all makes the game much smaller.
        let (safety, liveness) = safety_and_liveness(spec);
        let violated = liveness.and(&!spec.guarantee());
        let in_each = |formula: &Formula| (0..k).map(|copy| in_copy(spec, formula, copy, lags)).collect::<Vec<_>>();
        let goal = Formula::all(in_each(&safety)).and(&Formula::any(in_each(&violated)));
        let goal = goal.substitute(|port| constants.get(&port).copied().map(Formula::constant));

        let inputs = spec.inputs().into_iter().filter(|signal| relevant.contains(signal));
        let ports = inputs.flat_map(|input| (0..k).map(move |copy| Strategy::port(spec, copy, input)));
        let ports = ports.filter(|port| !constants.contains_key(port)).collect();
        Copies { k, goal, ports, steady, plant, semantics: opposite(spec.semantics) }
    }

    fn is_won(&self) -> bool {
        game::decide(&self.goal, &self.ports, &self.plant, self.semantics, [false, false]).won
    }

    /// A winning strategy. It may cost more than to know that there is one.
    fn environment(&self, spec: &Spec) -> Circuit {
        let strategy = game::synthesize(&self.goal, &self.ports, &self.plant, self.semantics);
        let mut strategy = strategy.expect("the game is won");
        strategy.outputs.extend(&self.steady.outputs);
        // Where the outputs are those of a solution, each is its own choice.
        strategy.renamed(|port| {
            let (copy, signal) = Strategy::meaning(spec, port);
            Strategy::port(spec, copy % self.k, signal)
        })
    }
}

fn in_copy(spec: &Spec, formula: &Formula, copy: usize, lags: &Lags) -> Formula {
    formula.substitute(|signal| Some(Formula::atom(Strategy::port(spec, copy, signal)).next(lag(lags, signal) as u32)))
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
