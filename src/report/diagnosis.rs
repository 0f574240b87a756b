//! The diagnosis in words.

use crate::collections::shortened;
use crate::diagnosis::{Clash, Core, Diagnosis, Needed};
use crate::simulation::Trace;
use crate::spec::Spec;

/// The JSON has them all.
const MOST_LINES: usize = 16;

/// Paragraphs, each of which ends in a line break.
pub fn paragraphs(spec: &Spec, diagnosis: &Diagnosis) -> Vec<String> {
    let Diagnosis { core, ways_out, needed } = diagnosis;
    let mut paragraphs = Vec::new();
    if let Some(core) = core {
        paragraphs.push(list(core_title(core), &core.guarantees));
        paragraphs.extend(core.clash.as_ref().map(|it| clash(spec, core, it)));
    }
    paragraphs.extend((!ways_out.is_empty()).then(|| list("Any one of these changes would help:", ways_out)));
    paragraphs.extend(needed.as_ref().map(|needed| list(needed_title(needed), &needed.assumptions)));
    paragraphs
}

fn list(title: &str, items: &[impl ToString]) -> String {
    let items = shortened(items.iter().map(ToString::to_string).collect(), MOST_LINES);
    format!("{title}\n") + &items.iter().map(|item| format!("  {item}\n")).collect::<String>()
}

pub(super) fn core_title(core: &Core) -> &'static str {
    match (core.guarantees.len(), core.is_minimal) {
        (1, _) => "This guarantee cannot be met:",
        (_, true) => "These guarantees cannot hold together, and without any one of them the others can:",
        (_, false) => "These guarantees cannot hold together, and perhaps some fewer cannot either:",
    }
}

pub(super) fn needed_title(needed: &Needed) -> &'static str {
    match (needed.assumptions.is_empty(), needed.is_minimal) {
        (true, _) => "The circuits need no assumption.",
        (false, true) => "The circuits need these assumptions, and no others:",
        (false, false) => "The circuits need at most these assumptions:",
    }
}

fn clash(spec: &Spec, core: &Core, Clash { run, violated }: &Clash) -> String {
    let violated = core.guarantees[*violated].line.map_or("one".to_owned(), |line| format!("that of line {line}"));
    let title = match core.guarantees.len() {
        1 => "A run that violates it, if all outputs stay 0:".to_owned(),
        _ => format!("A run on which they clash, of circuits that meet all but {violated}:"),
    };
    let mentioned: Vec<_> = core.indices.iter().flat_map(|index| spec.guarantees[*index].formula.signals()).collect();
    format!("{title}\n{}", Trace::of_lasso(run, [spec.inputs(), spec.outputs()].concat()).table(spec, &mentioned))
}
