//! The automata of the paper's sections 5 and 7 in HOA v1, as deterministic parity automata.

use std::fmt::Write;

use super::classes::MOST_FOUND;
use super::{FUEL, fresh_name};
use crate::bdd::{Function, Var};
use crate::collections::{Map, distinct};
use crate::export::names::quoted;
use crate::flow::language::{Language, Parity, Track};
use crate::flow::{self, Local};
use crate::ltl::Signal;
use crate::run;
use crate::spec::Spec;

/// The work allowed for one automaton.
const AUTOMATON_FUEL: u64 = 4 * FUEL;
/// A longer label gets an alias, so the text grows only with the BDDs.
const LONGEST_LABEL: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Automaton {
    /// The pairs of input traces that the process must tell apart
    Delta,
    /// Those where, on the left trace, it must rule out the right one in finite time
    Lambda,
    /// The information flow assumption
    Psi,
    /// The time-bounded information flow assumption; `t` marks the bound
    Chi,
    /// The component specification, over one trace; `ic0`, `ic1`, ... announce the classes
    Component,
}

/// The text, or why there is none.
pub fn hoa(spec: &Spec, process: usize, which: Automaton) -> Result<String, String> {
    let title = format!("{} of {}", format!("{which:?}").to_lowercase(), spec.processes[process].name);
    if !spec.observer.outputs.is_empty() {
        return Err(format!("{title} needs formulas, and this game is an automaton"));
    }
    let built =
        run::with_fuel(AUTOMATON_FUEL, || language(spec, process, which).map(|(it, names)| (it.automaton(), names)));
    let too_large = || {
        format!("{title} is too large to print: building its states passes the limit on work; try smaller parameters")
    };
    let (automaton, propositions) = built.flatten().ok_or_else(too_large)?;
    match distinct(propositions.iter().map(|(_, name)| name)).len() == propositions.len() {
        true => Ok(print(&title, &automaton, &propositions)),
        false => Err(format!("{title} cannot be printed: the game has both a signal x and a signal x'")),
    }
}

/// The language and its propositions; `None` if there are too many classes.
fn language(spec: &Spec, process: usize, which: Automaton) -> Option<(Language, Vec<(Signal, String)>)> {
    let (local, reads) = (Local::of(spec, process), &spec.processes[process].reads);
    let extra = |index: usize| Signal((spec.signals.len() + index) as u32);
    let named = |signal: &Signal| (*signal, spec.name(*signal).to_owned());
    let both_traces = |more: &[Signal]| {
        let left: Vec<_> =
            distinct([&spec.inputs()[..], &local.environment(), more].concat()).iter().map(named).collect();
        let right: Vec<_> =
            left.iter().map(|(signal, name)| (Track::RIGHT.signal(*signal), format!("{name}'"))).collect();
        [left, right].concat()
    };
    Some(match which {
        Automaton::Delta => (flow::distinguishability(&local).pairs(), both_traces(&[])),
        Automaton::Lambda => (flow::time_bounded_distinguishability(&local).pairs(), both_traces(&[])),
        Automaton::Psi => (flow::information_flow_assumption(&local, reads), both_traces(reads)),
        Automaton::Chi => {
            let propositions = [both_traces(reads), vec![(extra(0), fresh_name(spec, "t".into()))]].concat();
            (flow::time_bounded_information_flow_assumption(&local, reads, extra(0)), propositions)
        }
        Automaton::Component => {
            let classes = flow::information_classes(&local, &local.unseen, MOST_FOUND)?;
            let announcements: Vec<Signal> = (0..classes.len()).map(extra).collect();
            let names = announcements.iter().enumerate().map(|(i, it)| (*it, fresh_name(spec, format!("ic{i}"))));
            let propositions = local.seen.iter().chain(&local.outputs).map(named).chain(names).collect();
            (flow::component_specification(&local, &local.unseen, &classes, &announcements), propositions)
        }
    })
}

fn print(title: &str, automaton: &Parity, propositions: &[(Signal, String)]) -> String {
    let places: Map<Signal, usize> = propositions.iter().map(|(signal, _)| *signal).zip(0..).collect();
    let (mut aliases, mut body) = (Map::default(), String::new());
    for (state, edges) in automaton.states.iter().enumerate() {
        _ = writeln!(body, "State: {state}");
        for edge in edges {
            let label = label(&edge.label, |var| places[&automaton.signals[&var]], &mut aliases);
            _ = writeln!(body, "[{label}] {} {{{}}}", edge.target, edge.priority);
        }
    }
    let mut aliases: Vec<(usize, String)> = aliases.into_iter().map(|(text, number)| (number, text)).collect();
    aliases.sort_unstable();
    let aliases: String = aliases.iter().map(|(number, text)| format!("Alias: @n{number} {text}\n")).collect();
    let names: String = propositions.iter().map(|(_, name)| format!(" {}", quoted(name))).collect();
    let priorities = automaton.priorities();
    format!(
        "HOA: v1\nname: {}\nStates: {}\nStart: 0\nAP: {}{names}\n{aliases}acc-name: parity min even {priorities}\n\
         Acceptance: {priorities} {}\nproperties: trans-labels explicit-labels trans-acc colored complete deterministic\n\
         --BODY--\n{body}--END--\n",
        quoted(title),
        automaton.states.len(),
        propositions.len(),
        condition(0, priorities),
    )
}

fn condition(priority: usize, priorities: usize) -> String {
    let (atom, operator) = if priority.is_multiple_of(2) { ("Inf", '|') } else { ("Fin", '&') };
    match priorities - priority {
        1 => format!("{atom}({priority})"),
        2 => format!("{atom}({priority}) {operator} {}", condition(priority + 1, priorities)),
        _ => format!("{atom}({priority}) {operator} ({})", condition(priority + 1, priorities)),
    }
}

fn label(function: &Function, place: impl Fn(Var) -> usize, aliases: &mut Map<String, usize>) -> String {
    // Each node's text can stand in a conjunction as it is.
    let branch = |literal: String, rest: &str| match rest {
        "f" => None,
        "t" => Some(literal),
        _ => Some(format!("{literal}&{rest}")),
    };
    let node = |var, low: &String, high: &String| {
        let text = match (branch(format!("{}", place(var)), high), branch(format!("!{}", place(var)), low)) {
            (Some(high), Some(low)) => format!("({high} | {low})"),
            (high, low) => high.or(low).unwrap_or_default(),
        };
        let fresh = aliases.len();
        if text.len() <= LONGEST_LABEL { text } else { format!("@n{}", aliases.entry(text).or_insert(fresh)) }
    };
    function.fold(|value| if value { "t" } else { "f" }.to_owned(), node)
}
