//! The summary in words.

use num_bigint::BigUint;

use super::summary::{Attempt, Slot};
use super::{Outcome, Summary, diagnosis};
use crate::collections::{counted, shortened};
use crate::engine::{Answer, Flow};
use crate::ltl::Lasso;
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::spec::ports::{by_name, listed};

/// The most lines for one kind of fact. The JSON has them all.
const MOST_LINES: usize = 8;

/// All that follows the verdict.
pub fn text(spec: &Spec, outcome: &Outcome, summary: &Summary) -> String {
    let mut lines: Vec<String> = outcome.reason().map(str::to_owned).into_iter().collect();
    let paragraphs = [tables(spec, outcome.traces()), diagnosis::paragraphs(spec, &outcome.diagnosis)].concat();
    lines.extend((!paragraphs.is_empty()).then(String::new));
    lines.extend(paragraphs);
    if matches!(outcome.answer, Answer::Realizable(_)) && summary.circuits.is_empty() {
        lines.push("No circuits were built or checked, because of --realizability.".to_owned());
    }
    let mut section = |title: &str, items: Vec<String>| {
        for (index, item) in shortened(items, MOST_LINES).into_iter().enumerate() {
            lines.push(format!("{:<10}{item}", if index == 0 { title } else { "" }));
        }
    };
    section("flows", flows(spec, outcome));
    section("wires", wires(spec, &summary.slots));
    let sizes = summary.system.iter().chain(&summary.circuits);
    let sizes = sizes.map(|it| (&it.name, counted(it.latches, "latch", "latches"), counted(it.gates, "gate", "gates")));
    section("circuits", sizes.map(|(name, latches, gates)| format!("{name}: {latches}, {gates}")).collect());
    let phases: Vec<_> = summary.phases.iter().map(|it| format!("{} {}", it.name, duration(it.seconds))).collect();
    section("phases", phases.chunks(4).map(|line| line.join(", ")).collect());
    section("total", vec![cost(summary)]);
    lines.join("\n") + "\n"
}

/// What the wires carry. Neighbours that carry one thing together share a line.
fn wires(spec: &Spec, slots: &[Slot]) -> Vec<String> {
    let signals = by_name(spec);
    let line = |together: &[Slot]| {
        let Slot { wire, carries, when, .. } = &together[0];
        let known: Option<Vec<_>> = together.iter().map(|slot| signals.get(&slot.wire).copied()).collect();
        let name = known.filter(|wires| wires.len() > 1).map_or_else(|| wire.clone(), |wires| listed(spec, &wires));
        format!("{name}: {carries} ({when})")
    };
    slots.chunk_by(|a, b| a.wire != b.wire && a.carries == b.carries && a.when == b.when).map(line).collect()
}

/// The log of attempts, one a line.
pub fn attempts(summary: &Summary) -> String {
    let line = |attempt: &Attempt| {
        let Attempt { method, subject, work, ending, reason } = attempt;
        let reason = reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
        format!("{method} on {subject}, {work} units of work, {ending}{reason}\n")
    };
    summary.attempts.iter().map(line).collect()
}

/// One table for each input trace, under its number.
fn tables(spec: &Spec, traces: &[Lasso]) -> Vec<String> {
    let table =
        |(lasso, number)| format!("Trace {number}:\n{}", Trace::of_lasso(lasso, spec.inputs()).table(spec, &[]));
    traces.iter().zip(1..).map(table).collect()
}

/// Who learns what from whom, one sentence for each flow.
pub(super) fn flows(spec: &Spec, outcome: &Outcome) -> Vec<String> {
    let Answer::Realizable(design) = &outcome.answer else { return Vec::new() };
    let sentence = |flow: &Flow| {
        let amount = match &flow.classes {
            None => "new information for ever".to_owned(),
            Some(count) if count.bits() > 20 => format!("{} classes", as_power(count)),
            Some(count) => format!("{count} classes"),
        };
        let (from, to) = (&spec.processes[flow.from].name, &spec.processes[flow.to].name);
        format!("{to} learns about {} from {from}: {amount}", listed(spec, &flow.about))
    };
    design.protocol.flows.iter().map(sentence).collect()
}

fn as_power(count: &BigUint) -> String {
    format!("{}2^{}", if count.count_ones() == 1 { "" } else { "more than " }, count.bits() - 1)
}

pub(super) fn cost(summary: &Summary) -> String {
    let engine = summary.engine.as_ref().map_or(String::new(), |engine| format!(", engine {engine}"));
    let (time, memory) = (duration(summary.seconds), summary.peak_memory_bytes >> 20);
    format!("{time}{engine}; at peak {memory} MiB and {} BDD nodes", summary.peak_bdd_nodes)
}

pub(super) fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}
