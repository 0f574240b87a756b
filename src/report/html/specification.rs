//! The game, as its author wrote it.

use super::families::Family;
use super::markup::{element, escaped, folded, table};
use crate::collections::distinct;
use crate::ltl::{Formula, Signal};
use crate::spec::ports::listed;
use crate::spec::{Origin, Process, Semantics, Spec};

const LONGEST_FORMULA: usize = 600;

pub fn specification(spec: &Spec, families: &[Family]) -> String {
    let semantics = match spec.semantics {
        Semantics::Moore => "Moore: an output follows from earlier steps.",
        Semantics::Mealy => "Mealy: an output may follow from the same step.",
    };
    let parameters: String = spec.parameters.iter().map(|(name, value)| format!(" {name} = {value}.")).collect();
    let assumptions = spec.assumptions.iter().map(|it| (it, spec.provenance.assumption_origin(it)));
    let guarantees = spec.guarantees.iter().map(|it| (&it.formula, it.origin.as_ref()));
    [
        element("p", &format!("{semantics}{parameters}")),
        table(["Process", "Reads", "Writes"], families.iter().map(|family| ports(spec, family))),
        formulas("Assumptions", spec, assumptions),
        formulas("Guarantees", spec, guarantees),
    ]
    .concat()
}

fn ports(spec: &Spec, family: &Family) -> [String; 3] {
    let members = || family.members.iter().map(|member| &spec.processes[*member]);
    let all = |signals: fn(&Process) -> &Vec<Signal>| listed(spec, &distinct(members().flat_map(signals).copied()));
    let given = if members().all(|process| process.given.is_some()) { " (given)" } else { "" };
    [format!("{}{given}", family.name), all(|process| &process.reads), all(|process| &process.writes)]
}

/// A formula that the members of a family share is listed once.
fn formulas<'a>(heading: &str, spec: &Spec, all: impl Iterator<Item = (&'a Formula, Option<&'a Origin>)>) -> String {
    let written = |(formula, origin): (&Formula, Option<&Origin>)| match origin {
        Some(origin) => (Some(origin.line), origin.text.clone()),
        None => (None, spec.show(formula).into()),
    };
    let row = |(line, text): (Option<usize>, std::sync::Arc<str>)| {
        let line = line.map_or(String::new(), |line| format!("line {line}"));
        let mut shown: String = text.chars().take(LONGEST_FORMULA).collect();
        shown += if shown.len() < text.len() { " …" } else { "" };
        format!("<tr><td class=\"line\">{line}</td><td><code>{}</code></td></tr>\n", escaped(&shown))
    };
    let rows = folded(distinct(all.map(written)).into_iter().map(row), |rows| format!("<table>{rows}</table>\n"));
    if rows.is_empty() { rows } else { element("h3", heading) + &rows }
}
