//! Cutting the cables of a game into slices that are each as narrow as the formulas allow.

use crate::collections::{Map, Set, connected, distinct};
use crate::ltl::{Formula, Signal};
use crate::spec::Spec;

/// A slice has at most so many wires. An input that is mentioned with more is common to several, as a flag is.
const MOST_WIRES: usize = 3;

/// A few wires from one process towards another, and all that the game says of them.
pub struct Slice {
    pub from: usize,
    pub to: usize,
    /// What the assumptions make of the wires, and what the guarantees ask of them.
    pub assumed: Formula,
    pub rules: Formula,
}

/// A conjunct of the game.
struct Statement {
    formula: Formula,
    is_rule: bool,
    signals: Vec<Signal>,
}

pub fn slices(spec: &Spec) -> Vec<Slice> {
    let statements = statements(spec);
    let wires_in = |statement: &Statement| outputs(spec, &statement.signals);
    let mut partners: Map<Signal, Set<Signal>> = Map::default();
    for statement in &statements {
        let inputs = statement.signals.iter().filter(|signal| spec.writer(**signal).is_none());
        inputs.for_each(|input| partners.entry(*input).or_default().extend(wires_in(statement)));
    }
    let is_private = |signal: &&Signal| partners.get(*signal).is_none_or(|wires| wires.len() <= MOST_WIRES);
    let groups = connected(statements.iter().map(|statement| statement.signals.iter().filter(is_private)));
    let groups = groups.into_iter().map(|group| Vec::from_iter(group.into_iter().map(|index| &statements[index])));
    let (with_wires, others): (Vec<_>, Vec<_>) =
        groups.partition(|group| group.iter().any(|statement| !wires_in(statement).is_empty()));
    let background = others.concat();
    with_wires.iter().filter_map(|group| slice(spec, &with_background(group, &background))).collect()
}

fn outputs(spec: &Spec, signals: &[Signal]) -> Vec<Signal> {
    signals.iter().copied().filter(|signal| spec.writer(*signal).is_some()).collect()
}

/// The conjuncts that mention no port. A port is an output that a guarantee ties to an input or to another process.
fn statements(spec: &Spec) -> Vec<Statement> {
    let of = |formula: Formula, is_rule: bool| {
        let statement = move |formula: Formula| Statement { signals: formula.signals(), formula, is_rule };
        formula.simplified().conjuncts().into_iter().map(statement)
    };
    let has_one_writer =
        |it: &Statement| matches!(distinct(it.signals.iter().map(|it| spec.writer(*it)))[..], [Some(_)]);
    let (rules, duties): (Vec<_>, Vec<_>) = of(spec.guarantee(), true).partition(has_one_writer);
    let ports: Set<Signal> = duties.iter().flat_map(|duty| outputs(spec, &duty.signals)).collect();
    let all = of(spec.assumption(), false).chain(rules);
    all.filter(|statement| !statement.signals.iter().any(|signal| ports.contains(signal))).collect()
}

/// `group`, with what the `background` says of its signals.
fn with_background<'a>(group: &[&'a Statement], background: &[&'a Statement]) -> Vec<&'a Statement> {
    let all = [group, background].concat();
    crate::run::spend(all.len() as u64);
    connected(all.iter().map(|statement| &statement.signals))[0].iter().map(|index| all[*index]).collect()
}

/// `None` unless there are few wires, one process writes them, and another reads something of the slice.
fn slice(spec: &Spec, statements: &[&Statement]) -> Option<Slice> {
    let signals = distinct(statements.iter().flat_map(|statement| statement.signals.iter().copied()));
    let wires = Some(outputs(spec, &signals)).filter(|wires| wires.len() <= MOST_WIRES)?;
    let [Some(from)] = distinct(wires.iter().map(|wire| spec.writer(*wire)))[..] else { return None };
    let heard = |process: &usize| signals.iter().filter(|it| spec.processes[*process].reads.contains(it)).count();
    let to = (0..spec.processes.len()).filter(|process| *process != from && heard(process) > 0).max_by_key(heard)?;
    let all =
        |is_rule: bool| Formula::all(statements.iter().filter(|it| it.is_rule == is_rule).map(|it| it.formula.clone()));
    Some(Slice { from, to, assumed: all(false), rules: all(true) })
}

/// Whether an assumption mentions an output that no guarantee does. It costs far less than [`slices`].
pub fn has_cable(spec: &Spec) -> bool {
    let assumed = outputs(spec, &spec.assumption().signals());
    !assumed.is_empty() && !Set::from_iter(spec.guarantee().signals()).is_superset(&Set::from_iter(assumed))
}
