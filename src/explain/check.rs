//! Whether given circuits meet ψ and χ.

use super::decide;
use crate::circuit::{Circuit, compose};
use crate::collections::distinct;
use crate::flow::{self, Confusions, Local};
use crate::ltl::{Lasso, Signal};
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::verify;

/// Two lines for each process, with the offending runs where an assumption is violated. The ports must be right.
pub fn check_flow(spec: &Spec, circuits: &[Circuit]) -> String {
    let Some(system) = compose(circuits).ok().filter(|_| spec.observer.outputs.is_empty()) else {
        return "ψ and χ need formulas, and circuits that can be wired together\n".to_owned();
    };
    let system = system.shrunk();
    let mut text = String::new();
    for (index, process) in spec.processes.iter().enumerate() {
        let local = Local::of(spec, index);
        let parts = local.independent_parts();
        // By Theorems 1 and 2, circuits that meet a guarantee meet its ψ, and its χ if Λ is uniform.
        let is_met = |part: &Local| verify::holds(&system, &[], &[part.formula()]).is_ok();
        let unmet: Vec<&Local> =
            if is_met(&local) { Vec::new() } else { parts.iter().filter(|it| !is_met(it)).collect() };
        let kinds = distinct(parts.iter().map(|part| part.canonical().0));
        let is_uniform =
            kinds.iter().all(|kind| matches!(decide(|| flow::uniform_distinguishability(kind)), Some(Ok(()))));
        let signals = distinct([spec.inputs(), process.reads.clone(), local.environment()].concat());
        let confusions = Confusions::new(&system, &process.reads, &signals);
        let psi = first_violation(unmet.iter().copied(), |part| confusions.against_information_flow(part));
        let suspects = if is_uniform { unmet } else { parts.iter().collect() };
        let chi = first_violation(suspects, |part| confusions.against_time_bounded_flow(part, &spec.outputs()));
        let name = &process.name;
        let why = format!("{name} must tell these runs apart, and reads the same on both");
        text += &report(spec, &signals, &format!("ψ of {name}"), psi, &why);
        let mut why = format!(
            "on the first run {name} must rule out the second, or runs that follow it for arbitrarily long, and it reads the same on both"
        );
        if !is_uniform {
            why += ". A correct solution needs χ only if Λ is uniform";
        }
        text += &report(spec, &signals, &format!("χ of {name}"), chi, &why);
    }
    text
}

/// The outer `None` is undecided.
fn first_violation<'a>(
    parts: impl IntoIterator<Item = &'a Local>,
    violation: impl Fn(&Local) -> Option<[Lasso; 2]>,
) -> Option<Option<[Lasso; 2]>> {
    parts.into_iter().map(|part| decide(|| violation(part))).find(|found| *found != Some(None)).unwrap_or(Some(None))
}

fn report(spec: &Spec, signals: &[Signal], subject: &str, found: Option<Option<[Lasso; 2]>>, why: &str) -> String {
    match found {
        None => format!("{subject} is undecided within the work allowed\n"),
        Some(None) => format!("{subject} holds\n"),
        Some(Some(runs)) => {
            let [first, second] = runs.map(|run| Trace::of_lasso(&run, signals.to_vec()).table(spec, &[]));
            format!("{subject} is violated: {why}.\n\n{first}\n{second}\n")
        }
    }
}
