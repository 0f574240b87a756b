//! Single changes to a game that may remove what its core has run into.

use crate::collections::{Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::ports::{listed, ports};
use crate::spec::{Guarantee, Semantics, SignalInfo, SignalKind, Spec};
use crate::verify::refutation::{Argument, Claim, Proof};

/// Of each kind.
const MOST_CHANGES: usize = 6;

pub struct Change {
    /// In the user's terms.
    pub description: String,
    pub game: Spec,
}

/// The changes of each kind, the likeliest first.
pub fn by_kind(spec: &Spec, core: &[usize], proof: Option<&Proof>) -> [(&'static str, Vec<Change>); 4] {
    let formula = Formula::all(core.iter().map(|index| spec.guarantees[*index].formula.clone()));
    let signals = formula.signals();
    let prefixes =
        proof.and_then(|it| if let Argument::Prefixes(prefixes) = &it.argument { Some(prefixes) } else { None });
    let cut = match prefixes.map(|prefixes| &prefixes.claim) {
        Some(Claim::Counting { cut, .. }) => distinct(cut.iter().map(|slot| slot.signal)),
        _ => Vec::new(),
    };
    // No promise about the end of a run can undo a loss in its first steps.
    let fairness = if prefixes.is_none() { fairness(spec, &formula) } else { Vec::new() };
    [
        ("deadline", deadlines(spec, core)),
        ("fairness", fairness),
        ("wire", wires(spec, &signals, &cut)),
        ("read", reads(spec, &signals)),
    ]
}

/// One more step for the longest deadlines of the core, wherever their lines have them.
fn deadlines(spec: &Spec, core: &[usize]) -> Vec<Change> {
    let steps = |f: &Formula| if let Op::Next(steps, _) = f.op() { Some(*steps) } else { None };
    let mut lengths = distinct(core.iter().flat_map(|it| spec.guarantees[*it].formula.subformulas()).filter_map(steps));
    lengths.sort_unstable_by(|a, b| b.cmp(a));
    let in_core = |index: usize| {
        let origin = &spec.guarantees[index].origin;
        core.iter().any(|it| *it == index || (origin.is_some() && spec.guarantees[*it].origin == *origin))
    };
    let longer = |deadline: u32| {
        let (mut game, mut lines) = (spec.clone(), Vec::new());
        for (_, Guarantee { formula, origin, .. }) in game.guarantees.iter_mut().enumerate().filter(|it| in_core(it.0))
        {
            let changed = extended(formula, deadline);
            if changed != *formula {
                lines.push(origin.as_ref().map(|origin| origin.line.to_string()));
            }
            *formula = changed;
        }
        let named: Vec<String> = distinct(lines.iter().flatten().cloned());
        let place = match named.len() {
            0 => String::new(),
            1 => format!(" in line {}", named[0]),
            _ => format!(" in lines {}", named.join(", ")),
        };
        let description = format!("a deadline of {} steps in place of {deadline}{place}", deadline + 1);
        (!lines.is_empty()).then_some(Change { description, game })
    };
    lengths.into_iter().take(64).filter_map(longer).take(2).collect()
}

/// `X[d]` becomes `X[d + 1]`, and `F[i:d]` becomes `F[i:d + 1]`. `G[i:d]` is no deadline, and stays.
fn extended(formula: &Formula, deadline: u32) -> Formula {
    formula.replace(|f| {
        let is_at = |part: &&Formula| matches!(part.op(), Op::Next(steps, _) if *steps == deadline);
        let (parts, is_choice) = match f.op() {
            Op::Next(..) => return Some(if is_at(&f) { f.next(1) } else { f.clone() }),
            Op::And(parts) => (parts, false),
            Op::Or(parts) => (parts, true),
            _ => return None,
        };
        let has = |part: &Formula, steps: u32| {
            let operand = part.op().operands().next().expect("it is a next").next(steps);
            operand.junction_operands(!is_choice).iter().all(|it| parts.contains(it))
        };
        let is_in_window = |part: &&Formula| is_at(part) && (has(part, deadline - 1) || has(part, deadline + 1));
        parts.iter().find(is_in_window)?;
        let ends = parts.iter().filter(|part| is_choice && is_in_window(part) && !has(part, deadline + 1));
        Some(Formula::any([f.clone()].into_iter().chain(ends.map(|end| end.next(1)))))
    })
}

/// That an input, or each of a bus, is again and again true, or false; or is not for ever true together with an output.
fn fairness(spec: &Spec, core: &Formula) -> Vec<Change> {
    let is_input = |signal: &Signal| spec.signals[signal.index()].kind == SignalKind::Input;
    let mentioned = |formula: &Formula| Vec::from_iter(formula.signals().into_iter().filter(is_input));
    let (in_core, assumed) = (mentioned(core), mentioned(&spec.assumption()));
    // What only the assumptions mention, such as whether a link works, is most likely to lack fairness.
    let only_assumed: Vec<Signal> = assumed.into_iter().filter(|input| !in_core.contains(input)).collect();
    let often = |f: Formula| f.eventually().always();
    let mut options: Vec<Vec<Formula>> = Vec::new();
    for inputs in [&only_assumed, &in_core] {
        let mut ports = ports(spec, inputs);
        ports.sort_by_key(|port| port.signals.len());
        for port in ports {
            let bus = whole_bus(spec, port.signals[0]);
            let each = |value: bool| bus.iter().map(|it| often(Formula::atom(*it).negated_if(!value))).collect();
            let releases: Option<Vec<Formula>> = bus.iter().map(|it| Some(often(!held(spec, *it)?))).collect();
            options.extend(releases.into_iter().chain([each(true), each(false)]));
        }
    }
    let assuming = |formulas: Vec<Formula>| {
        let and_so_on = if formulas.len() > 1 { ", and the same for the rest of the bus" } else { "" };
        let description = format!("assume `{}`{and_so_on}", spec.show(&formulas[0]));
        Change { description, game: Spec { assumptions: [&spec.assumptions[..], &formulas].concat(), ..spec.clone() } }
    };
    let is_new = |formulas: &Vec<Formula>| !formulas.iter().all(|formula| spec.assumptions.contains(formula));
    distinct(options).into_iter().filter(is_new).take(2 * MOST_CHANGES).map(assuming).collect()
}

fn whole_bus(spec: &Spec, signal: Signal) -> Vec<Signal> {
    let bus = |signal: &Signal| spec.signals[signal.index()].bus.as_ref().map(|(name, _)| name);
    spec.inputs()
        .into_iter()
        .filter(|other| *other == signal || (bus(other).is_some() && bus(other) == bus(&signal)))
        .collect()
}

/// A conjunction of `input` and an output that the guarantees speak of, such as a request that has been granted.
fn held(spec: &Spec, input: Signal) -> Option<Formula> {
    let is_pair = |f: &&Formula| match (f.op(), f.horizon(), &f.signals()[..]) {
        (Op::And(_), Some(0), [a, b]) => {
            [(a, b), (b, a)].iter().any(|(a, b)| **a == input && spec.writer(**b).is_some())
        }
        _ => false,
    };
    spec.guarantees.iter().find_map(|guarantee| guarantee.formula.subformulas().into_iter().find(is_pair).cloned())
}

/// The processes that write these signals and are not given.
fn writers(spec: &Spec, signals: &[Signal]) -> Vec<usize> {
    let writers = signals.iter().filter_map(|signal| spec.writer(*signal));
    distinct(writers.filter(|writer| spec.processes[*writer].given.is_none()))
}

/// One more wire beside those of the cut, or from a process that reads an input of the core to one that must act on it.
fn wires(spec: &Spec, core: &[Signal], cut: &[Signal]) -> Vec<Change> {
    let readers =
        |signal: Signal| (0..spec.processes.len()).filter(move |it| spec.processes[*it].reads.contains(&signal));
    let beside_cut = cut.iter().flat_map(|wire| readers(*wire).filter_map(|to| Some((spec.writer(*wire)?, to))));
    let sources = distinct(core.iter().filter(|it| spec.writer(**it).is_none()).flat_map(|input| readers(*input)));
    let direct = writers(spec, core).into_iter().flat_map(|to| sources.iter().map(move |from| (*from, to)));
    let is_possible = |&(from, to): &(usize, usize)| {
        let are_open = [from, to].iter().all(|process| spec.processes[*process].given.is_none());
        from != to && are_open && (spec.semantics == Semantics::Moore || !hears(spec, from, to))
    };
    let with_wire = |(from, to): (usize, usize)| {
        let (mut game, wire) = (spec.clone(), Signal(spec.signals.len() as u32));
        game.signals.push(SignalInfo { name: "new wire".to_owned(), kind: SignalKind::Output(from), bus: None });
        game.processes[from].writes.push(wire);
        game.processes[to].reads.push(wire);
        let (from, to) = (&spec.processes[from].name, &spec.processes[to].name);
        Change { description: format!("one more wire from {from} to {to}"), game }
    };
    let pairs = beside_cut.chain(direct).take(1 << 10);
    distinct(pairs).into_iter().filter(is_possible).take(MOST_CHANGES).map(with_wire).collect()
}

/// Whether wires lead from `speaker` to `listener`.
fn hears(spec: &Spec, listener: usize, speaker: usize) -> bool {
    let (mut heard, mut todo) = (Set::default(), vec![listener]);
    while let Some(process) = todo.pop() {
        let writers = spec.processes[process].reads.iter().filter_map(|signal| spec.writer(*signal));
        todo.extend(writers.filter(|writer| heard.insert(*writer)));
    }
    heard.contains(&speaker)
}

/// A process that must act on an input or a bus of the core reads it. Those that nobody reads come first.
fn reads(spec: &Spec, core: &[Signal]) -> Vec<Change> {
    let read: Set<&Signal> = spec.processes.iter().flat_map(|process| &process.reads).collect();
    let mut options: Vec<(usize, Vec<Signal>)> = Vec::new();
    for writer in writers(spec, core).into_iter().take(MOST_CHANGES) {
        let own: Set<&Signal> = spec.processes[writer].reads.iter().collect();
        let is_unread = |it: &Signal| spec.signals[it.index()].kind == SignalKind::Input && !own.contains(it);
        let unread: Vec<Signal> = core.iter().copied().filter(is_unread).collect();
        options.extend(ports(spec, &unread).into_iter().map(|port| (writer, port.signals)));
    }
    options.sort_by_key(|(_, signals)| (read.contains(&signals[0]), signals.len()));
    let reading = |(process, signals): (usize, Vec<Signal>)| {
        let description = format!("let {} read {}", spec.processes[process].name, listed(spec, &signals));
        let mut game = spec.clone();
        game.processes[process].reads.extend(signals);
        Change { description, game }
    };
    options.into_iter().take(MOST_CHANGES).map(reading).collect()
}
