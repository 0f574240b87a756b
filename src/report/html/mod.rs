//! One self-contained page about a run. It has no script, and loads nothing.

mod pictures;

use super::text::{cost, duration, flows};
use super::{Outcome, Summary};
use crate::collections::counted;
use crate::collections::shortened;
use crate::export::architecture::links;
use crate::export::machine::{Machine, Size};
use crate::ltl::Signal;
use crate::simulation::Trace;
use crate::spec::Spec;
use crate::{run, verify};

const MOST_PROCESSES_DRAWN: usize = 16;
const MOST_ROWS: usize = 40;
const SMALL: Size = Size { states: 12, edges: 48 };
const EXAMPLE_STEPS: usize = 24;
const EXAMPLE_FUEL: u64 = 1_000_000;

/// Users' text stays text.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escaped(text))
}

fn table<const N: usize>(header: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) -> String {
    let row = |tag: &str, cells: [&str; N]| format!("<tr>{}</tr>\n", cells.map(|cell| element(tag, cell)).concat());
    let rest = left_out(rows.len(), MOST_ROWS, "rows");
    let body: String = rows.take(MOST_ROWS).map(|cells| row("td", cells.each_ref().map(String::as_str))).collect();
    if body.is_empty() { body } else { format!("<table>{}{body}</table>\n{rest}", row("th", header)) }
}

fn left_out(count: usize, most: usize, things: &str) -> String {
    if count <= most { String::new() } else { element("small", &format!("The first {most} of {count} {things}.")) }
}

pub fn page(title: &str, spec: &Spec, outcome: &Outcome, summary: &Summary) -> String {
    let sizes = summary.system.iter().chain(&summary.circuits).collect::<Vec<_>>();
    let sizes = sizes.iter().map(|it| [it.name.clone(), it.latches.to_string(), it.gates.to_string()]);
    let sections = [
        ("Traces that cannot be told apart", witnesses(spec, outcome)),
        ("Architecture", architecture(spec, outcome)),
        ("Who learns what, and when", protocol(spec, outcome, summary)),
        ("An example run", example(spec, outcome)),
        ("Circuits", table(["Circuit", "Latches", "Gates"], sizes)),
        ("State machines", machines(spec, outcome)),
        ("Time per phase", phases(summary)),
    ];
    let section = |(heading, body): &(&str, String)| format!("<section>{}{body}</section>\n", element("h2", heading));
    let sections: String = sections.iter().filter(|(_, body)| !body.is_empty()).map(section).collect();
    let remarks: String = summary.reason.iter().chain(&summary.warnings).map(|text| element("p", text)).collect();
    let (verdict, title, style) = (summary.verdict, escaped(title), include_str!("style.css"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{verdict}: {title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header><h1>{title}</h1><p class=\"verdict {verdict}\">{verdict}</p>\n{remarks}{}</header>\n\
         {sections}</body>\n</html>\n",
        element("small", &cost(summary)),
    )
}

fn witnesses(spec: &Spec, outcome: &Outcome) -> String {
    let (traces, mut signals) = (outcome.traces(), spec.inputs());
    let is_crowded = signals.len() > MOST_ROWS && !traces.is_empty();
    let is_ever_true = |signal| traces.iter().any(|it| (0..it.letters.len()).any(|step| it.value(step, signal)));
    signals.retain(|signal| !is_crowded || is_ever_true(*signal));
    let figures = traces.iter().zip(1..).map(|(lasso, number)| {
        let picture = waveform(spec, Trace::of_lasso(lasso, signals.clone()));
        format!("<figure>{}{picture}</figure>\n", element("h3", &format!("Trace {number}")))
    });
    figures.chain(is_crowded.then(|| element("small", "Inputs that are always 0 are left out."))).collect()
}

fn architecture(spec: &Spec, outcome: &Outcome) -> String {
    let mut links = links(spec, &outcome.netlist.carries);
    links.retain(|link| link.from.max(link.to) < Some(MOST_PROCESSES_DRAWN));
    let names: Vec<&str> = spec.processes.iter().take(MOST_PROCESSES_DRAWN).map(|it| it.name.as_str()).collect();
    pictures::architecture(&names, &links) + &left_out(spec.processes.len(), MOST_PROCESSES_DRAWN, "processes")
}

fn protocol(spec: &Spec, outcome: &Outcome, summary: &Summary) -> String {
    let sentences: String = shortened(flows(spec, outcome), MOST_ROWS).iter().map(|it| element("p", it)).collect();
    let slots = summary.slots.iter().map(|slot| {
        let delay = slot.delay.map_or("no bound".to_owned(), |steps| counted(steps as usize, "step", "steps"));
        [slot.wire.clone(), slot.carries.clone(), slot.when.clone(), delay]
    });
    sentences + &table(["Wire", "Carries", "When", "Longest wait"], slots)
}

/// Of some random runs that meet the assumptions, one in which most outputs move; failing that, a run made from them.
fn example(spec: &Spec, outcome: &Outcome) -> String {
    let Some(system) = &outcome.netlist.system else { return String::new() };
    let run = |inputs: Trace| inputs.through(spec, &system.circuit, EXAMPLE_STEPS);
    let assumption = spec.assumption();
    let is_assumed = |trace: &Trace| trace.lasso().satisfies(&assumption);
    let moving = |trace: &Trace| {
        let moves = |signal: &Signal| trace.row(*signal).windows(2).any(|pair| pair[0] != pair[1]);
        spec.outputs().into_iter().filter(moves).count()
    };
    let densities = [0.95, 0.6, 0.3, 0.1].into_iter().flat_map(|density| (0..8).map(move |seed| (seed, density)));
    let random = densities.map(|(seed, density)| run(Trace::random(spec, EXAMPLE_STEPS, seed, density)));
    let made = || run::with_fuel(EXAMPLE_FUEL, || verify::satisfiable(&assumption)).flatten();
    let (trace, caption) = match random.filter(is_assumed).max_by_key(moving).ok_or_else(made) {
        Ok(trace) => (trace, "The inputs are random."),
        Err(Some(lasso)) => (run(Trace::of_lasso(&lasso, spec.inputs())), "The inputs are made from the assumptions."),
        Err(None) => (run(Trace::random(spec, EXAMPLE_STEPS, 0, 0.3)), "The inputs may break the assumptions."),
    };
    element("p", caption) + &waveform(spec, trace)
}

fn waveform(spec: &Spec, mut trace: Trace) -> String {
    // A long bus must not crowd out the signals after it.
    let total = trace.signals.len();
    let index = |signal: &Signal| spec.signals[signal.index()].bus.as_ref().map_or(0, |(_, index)| *index);
    trace.signals.retain(|signal| total <= MOST_ROWS || index(signal) < 4);
    trace.signals.truncate(MOST_ROWS);
    let shown = (trace.signals.len() < total).then(|| format!("{} of {total} signals.", trace.signals.len()));
    let notes: Vec<String> = trace.repetition().into_iter().chain(shown).collect();
    pictures::waveform(spec, &trace) + &element("small", &notes.join(" "))
}

fn machines(spec: &Spec, outcome: &Outcome) -> String {
    let parts = &outcome.netlist.parts;
    let figures = parts.iter().take(MOST_PROCESSES_DRAWN).map(|part| {
        let picture = match Machine::of(part, SMALL).map(|machine| machine.diagram(spec)) {
            Ok((states, edges)) => state_diagram(&states, &edges),
            Err(reason) => element("small", &format!("Not shown: {reason}.")),
        };
        format!("<figure>{}{picture}</figure>\n", element("h3", &part.name))
    });
    figures.collect::<String>() + &left_out(parts.len(), MOST_PROCESSES_DRAWN, "machines")
}

/// A picture, or a table where the edges' labels would cover each other.
fn state_diagram(states: &[String], edges: &[(usize, usize, String)]) -> String {
    let ink: usize = edges.iter().filter(|(from, to, _)| from != to).map(|(.., label)| label.len() + 8).sum();
    if states.len() <= 2 || (states.len() <= 6 && ink <= 100) {
        return pictures::machine(states, edges);
    }
    let row = |(state, name): (usize, &String)| {
        let leaving = edges.iter().filter(|(from, ..)| *from == state).map(|(_, to, label)| format!("{label} → s{to}"));
        [name.clone(), leaving.collect::<Vec<_>>().join("\n")]
    };
    table(["State", "Edges"], states.iter().enumerate().map(row))
}

fn phases(summary: &Summary) -> String {
    let rows = summary.phases.iter().map(|phase| {
        let (name, time) = (element("td", &phase.name), element("td", &duration(phase.seconds)));
        format!("<tr>{name}{time}<td><meter value=\"{:.4}\"></meter></td></tr>\n", phase.seconds / summary.seconds)
    });
    let note = element("small", "Phases nest, and engines run side by side, so the times overlap.");
    format!("<table>{}</table>\n{note}", rows.collect::<String>())
}
