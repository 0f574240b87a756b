//! An environment against k copies of a solution. Copies of one circuit act alike until they have read a difference,
//! and each meets the specification. The model checker shows that no play against this environment does both.

use super::{Flaw, Strategy, ensure, fixed_circuits};
use crate::circuit::{Circuit, Lit, compose};
use crate::collections::{Map, Set};
use crate::ltl::{Formula, Signal};
use crate::spec::{Process, Semantics, SignalKind, Spec};
use crate::{run, verify};

const MOST_COPIES: usize = 64;
const LONGEST_LAG: u32 = 64;
const LOSES: &str = "the processes have a play that this environment loses";

pub fn check(spec: &Spec, strategy: &Strategy) -> Result<(), Flaw> {
    let (local, met) = formulas(spec, strategy)?;
    let mut environment = strategy.environment.clone();
    let written: Set<Signal> = environment.outputs.iter().map(|(port, _)| *port).collect();
    let mut parts = Vec::new();
    for copy in 0..strategy.copies {
        let port = |signal: Signal| Strategy::port(spec, copy, signal);
        let unwritten = spec.inputs().into_iter().map(port).filter(|port| !written.contains(port));
        environment.outputs.extend(unwritten.map(|port| (port, Lit::FALSE)));
        parts.extend(fixed_circuits(spec).map(|circuit| circuit.renamed(port)));
    }
    // The states of a parity automaton are listed, and searching them beats any check of its circuit.
    let is_plain = strategy.copies == 1 && !spec.has_given();
    let listed = is_plain.then(|| verify::on_every_run(spec, &environment, false)).flatten();
    if let Some(is_defeated) = listed {
        return ensure(is_defeated, LOSES);
    }
    let system = compose(parts.iter().chain([&environment])).map_err(|_| Flaw("the circuits form a cycle".into()))?;
    ensure(verify::holds(&system, &[local], &[!met]).is_ok(), LOSES)
}

/// That each open process acts alike where it has read the same, and that all copies meet the specification.
pub fn formulas(spec: &Spec, strategy: &Strategy) -> Result<(Formula, Formula), Flaw> {
    let lags: Map<Signal, u32> = strategy.lags.iter().copied().collect();
    let lag = |signal: &Signal| lags.get(signal).copied().unwrap_or(0);
    ensure((1..=MOST_COPIES).contains(&strategy.copies), "the number of copies is out of range")?;
    check_ports(spec, strategy)?;
    check_lags(spec, &strategy.lags, lag)?;

    let written: Set<Signal> = strategy.environment.outputs.iter().map(|(port, _)| *port).collect();
    let value = |copy: usize, signal: Signal| {
        let port = Strategy::port(spec, copy, signal);
        let is_false = spec.signals[signal.index()].kind == SignalKind::Input && !written.contains(&port);
        if is_false { Formula::constant(false) } else { Formula::atom(port).next(lag(&signal)) }
    };
    let specification = spec.assumption().implies(&spec.guarantee());
    let met = (0..strategy.copies).map(|copy| specification.substitute(|signal| Some(value(copy, signal))));

    let matter = outputs_that_matter(spec, &specification, &strategy.environment);
    let mut local = Vec::new();
    for process in spec.processes.iter().filter(|process| process.given.is_none()) {
        for (first, second) in (0..strategy.copies).flat_map(|second| (0..second).map(move |first| (first, second))) {
            run::spend((process.reads.len() + process.writes.len()) as u64);
            let differs = |signal: &Signal| value(first, *signal).xor(&value(second, *signal));
            let reads_a_difference = Formula::any(process.reads.iter().map(differs));
            let writes_alike = !Formula::any(process.writes.iter().filter(|it| matter.contains(*it)).map(differs));
            local.push(match spec.semantics {
                Semantics::Moore => reads_a_difference.release(&writes_alike),
                Semantics::Mealy => writes_alike.weak_until(&reads_a_difference),
            });
        }
    }
    Ok((Formula::all(local), Formula::all(met)))
}

/// The environment reads outputs, writes inputs, and moves in its turn.
fn check_ports(spec: &Spec, strategy: &Strategy) -> Result<(), Flaw> {
    let kind = |port: Signal| {
        let (copy, signal) = Strategy::meaning(spec, port);
        spec.signals.get(signal.index()).filter(|_| copy < strategy.copies).map(|info| info.kind)
    };
    let (environment, mut written) = (&strategy.environment, Set::default());
    let reads_outputs = environment.inputs().all(|(port, _)| matches!(kind(port), Some(SignalKind::Output(_))));
    let writes_inputs =
        environment.outputs.iter().all(|(port, _)| kind(*port) == Some(SignalKind::Input) && written.insert(*port));
    ensure(reads_outputs && writes_inputs, "the environment must read outputs and write inputs")?;
    let is_in_turn = spec.semantics == Semantics::Moore || environment.is_moore();
    ensure(is_in_turn, "the environment reads an output within the step, but the game is Mealy")
}

/// With lags, a solution must still be able to compute each output by the step at which the environment sees it.
fn check_lags(spec: &Spec, lags: &[(Signal, u32)], lag: impl Fn(&Signal) -> u32 + Copy) -> Result<(), Flaw> {
    if lags.is_empty() {
        return Ok(());
    }
    let has_no_circuits = fixed_circuits(spec).all(|circuit| circuit.outputs.is_empty());
    ensure(spec.semantics == Semantics::Mealy && has_no_circuits, "lags need a Mealy game without given circuits")?;
    ensure(lags.iter().all(|(_, lag)| *lag <= LONGEST_LAG), "a lag is out of range")?;
    let is_causal = |process: &Process| {
        let latest_read = process.reads.iter().map(lag).max().unwrap_or(0);
        process.writes.iter().all(|signal| lag(signal) >= latest_read)
    };
    ensure(spec.processes.iter().all(is_causal), "the environment sees an output before its writer has read its inputs")
}

/// What is mentioned or watched, and the wires that lead to its writers. To say nothing of the rest is always sound.
fn outputs_that_matter(spec: &Spec, specification: &Formula, environment: &Circuit) -> Set<Signal> {
    let mut todo = specification.signals();
    todo.extend(environment.inputs().map(|(port, _)| Strategy::meaning(spec, port).1));
    todo.extend(spec.observer.inputs().map(|(signal, _)| signal));
    let (mut matter, mut writers) = (Set::default(), Set::default());
    while let Some(signal) = todo.pop() {
        matter.insert(signal);
        if let Some(writer) = spec.writer(signal).filter(|writer| writers.insert(*writer)) {
            todo.extend(&spec.processes[writer].reads);
        }
    }
    matter
}
