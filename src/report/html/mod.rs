//! One self-contained page about a run. It has no script, and loads nothing.

mod example;
mod families;
mod markup;
mod pictures;
mod specification;

use self::families::{Family, families, folded_links};
use self::markup::{element, escaped, left_out, list, section, table};
use super::diagnosis::{core_title, needed_title};
use super::text::{cost, duration, flows};
use super::{Outcome, Summary};
use crate::collections::{connected, counted};
use crate::diagnosis::Diagnosis;
use crate::engine::Answer;
use crate::export::architecture::Carries;
use crate::export::machine::{Machine, Size};
use crate::simulation::Trace;
use crate::spec::Spec;

const MOST_BOXES: usize = 16;
const MOST_INPUTS_SHOWN: usize = 32;
const SMALL: Size = Size { states: 12, edges: 48 };
/// Every rule is for the class `inflow`, so the style can stand in another page.
const STYLE: &str = include_str!("style.css");

pub fn page(title: &str, spec: &Spec, outcome: &Outcome, summary: &Summary) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}: {}</title>\n</head>\n<body>\n{}</body>\n</html>\n",
        summary.verdict,
        escaped(title),
        fragment(title, spec, outcome, summary),
    )
}

/// The report as one element, for a page or a notebook.
pub fn fragment(title: &str, spec: &Spec, outcome: &Outcome, summary: &Summary) -> String {
    let families = families(spec);
    let verdict = summary.verdict;
    let header = format!("<header>{}<p class=\"verdict {verdict}\">{verdict}</p></header>\n", element("h1", title));
    let beside = [
        section("Specification", &specification::specification(spec, &families)),
        section("Result", &result(spec, outcome, summary, &families)),
    ];
    let system = outcome.netlist.system.as_ref();
    let below = [
        section("Traces that cannot be told apart", &witnesses(spec, outcome)),
        section("Architecture", &architecture(spec, &families, &outcome.netlist.carries)),
        section("An example run", &system.map(|it| example::example(spec, &it.circuit)).unwrap_or_default()),
        section("What the wires carry", &slots(summary)),
        section("State machines", &machines(spec, outcome, &families)),
        section("Attempts", &attempts(summary)),
        section("Time per phase", &phases(summary)),
    ];
    let (beside, below) = (beside.concat(), below.concat());
    format!(
        "<div class=\"inflow\">\n<style>\n{STYLE}</style>\n{header}<div class=\"beside\">{beside}</div>\n{below}</div>\n"
    )
}

/// The architecture as an SVG document.
pub fn drawing(spec: &Spec, carries: &Carries) -> String {
    let svg = boxes_and_links(spec, &families(spec), carries);
    svg.replacen("<svg", "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"inflow\"", 1).replacen(
        "</svg>",
        &format!("<style>\n{STYLE}</style></svg>"),
        1,
    )
}

fn result(spec: &Spec, outcome: &Outcome, summary: &Summary, families: &[Family]) -> String {
    let remarks: String = summary.reason.iter().chain(&summary.warnings).map(|text| element("p", text)).collect();
    remarks
        + &diagnosis(&outcome.diagnosis)
        + &list(&folded_flows(spec, outcome, families))
        + &sizes(summary, families)
        + &element("small", &cost(summary))
}

fn diagnosis(Diagnosis { core, ways_out, needed }: &Diagnosis) -> String {
    fn titled(title: &str, items: &[impl ToString]) -> String {
        element("p", title) + &list(&items.iter().map(ToString::to_string).collect::<Vec<_>>())
    }
    let core = core.iter().map(|core| titled(core_title(core), &core.guarantees));
    let ways_out = (!ways_out.is_empty()).then(|| titled("Any one of these changes would help:", ways_out));
    core.chain(ways_out).chain(needed.iter().map(|it| titled(needed_title(it), &it.assumptions))).collect()
}

/// Of the flows from one family to another, the first stands for all.
fn folded_flows(spec: &Spec, outcome: &Outcome, families: &[Family]) -> Vec<String> {
    let Answer::Realizable(design) = &outcome.answer else { return Vec::new() };
    let sentences = flows(spec, outcome);
    let family_of = families::numbers(families);
    let ends = design.protocol.flows.iter().map(|flow| [flow.from, flow.to].map(|process| family_of[&process]));
    // Between single processes, every flow keeps its own sentence.
    let keys = ends.map(|ends| ends.iter().any(|family| families[*family].members.len() > 1).then_some(ends));
    let folded = |alike: Vec<usize>| match alike.len() - 1 {
        0 => sentences[alike[0]].clone(),
        others => format!(
            "{} (and {} between these families)",
            sentences[alike[0]],
            counted(others, "more flow", "more flows")
        ),
    };
    connected(keys).into_iter().map(folded).collect()
}

/// A family has one row, with the range of its members' sizes.
fn sizes(summary: &Summary, families: &[Family]) -> String {
    let range = |numbers: Vec<usize>| match (numbers.iter().min(), numbers.iter().max()) {
        (Some(least), Some(most)) if least < most => format!("{least} to {most}"),
        _ => numbers[0].to_string(),
    };
    let of_family = |family: &Family| {
        let members = || family.members.iter().map(|member| &summary.circuits[*member]);
        [
            family.name.clone(),
            range(members().map(|it| it.latches).collect()),
            range(members().map(|it| it.gates).collect()),
        ]
    };
    let whole = summary.system.as_ref().or(summary.circuits.first());
    let mut rows = if summary.system.is_some() { families.iter().map(of_family).collect() } else { Vec::new() };
    rows.extend(whole.map(|it| [it.name.clone(), it.latches.to_string(), it.gates.to_string()]));
    table(["Circuit", "Latches", "Gates"], rows.into_iter())
}

fn witnesses(spec: &Spec, outcome: &Outcome) -> String {
    let traces = outcome.traces();
    let mut signals = spec.inputs();
    let is_crowded = signals.len() > MOST_INPUTS_SHOWN && !traces.is_empty();
    let is_ever_true = |signal| traces.iter().any(|it| (0..it.letters.len()).any(|step| it.value(step, signal)));
    signals.retain(|signal| !is_crowded || is_ever_true(*signal));
    let figures = traces.iter().zip(1..).map(|(lasso, number)| {
        let steps: Vec<usize> = (0..lasso.letters.len()).collect();
        let picture = example::waveform(spec, Trace::of_lasso(lasso, signals.clone()), &steps, &signals);
        format!("<figure>{}{picture}</figure>\n", element("h3", &format!("Trace {number}")))
    });
    figures.chain(is_crowded.then(|| element("small", "Inputs that are always 0 are left out."))).collect()
}

fn boxes_and_links(spec: &Spec, families: &[Family], carries: &Carries) -> String {
    let mut links = folded_links(spec, families, carries);
    links.retain(|link| link.from.max(link.to) < Some(MOST_BOXES));
    pictures::architecture(&families[..families.len().min(MOST_BOXES)], &links)
}

fn architecture(spec: &Spec, families: &[Family], carries: &Carries) -> String {
    pictures::framed(&boxes_and_links(spec, families, carries)) + &left_out(families.len(), MOST_BOXES, "boxes")
}

fn slots(summary: &Summary) -> String {
    let rows = summary.slots.iter().map(|slot| {
        let delay = slot.delay.map_or("no bound".to_owned(), |steps| counted(steps as usize, "step", "steps"));
        [slot.wire.clone(), slot.carries.clone(), slot.when.clone(), delay]
    });
    table(["Wire", "Carries", "When", "Longest wait"], rows)
}

/// Only where there is no answer: then they are all that the run has to show.
fn attempts(summary: &Summary) -> String {
    let shown = if summary.verdict == super::Verdict::Unknown { &summary.attempts[..] } else { &[] };
    let rows = shown
        .iter()
        .map(|it| [it.method.clone(), it.subject.clone(), it.ending.clone(), it.reason.clone().unwrap_or_default()]);
    table(["Method", "Tried on", "Ending", "Why"], rows)
}

/// Of each family the first member's.
fn machines(spec: &Spec, outcome: &Outcome, families: &[Family]) -> String {
    let mut too_large = Vec::new();
    let mut figures = String::new();
    for family in families.iter().take(MOST_BOXES) {
        let Some(part) = outcome.netlist.parts.get(family.members[0]) else { continue };
        let others =
            if family.members.len() > 1 { format!(", the first of {}", family.members.len()) } else { String::new() };
        match Machine::of(part, SMALL).map(|machine| machine.diagram(spec)) {
            Ok((states, edges)) => {
                let heading = element("h3", &format!("{}{others}", part.name));
                figures += &format!("<figure>{heading}{}</figure>\n", state_diagram(&states, &edges));
            }
            Err(_) => too_large.push(part.name.as_str()),
        }
    }
    let limit = format!("more than {} states or {} edges", SMALL.states, SMALL.edges);
    figures.extend(
        (!too_large.is_empty())
            .then(|| element("small", &format!("Not shown, for {limit}: {}.", too_large.join(", ")))),
    );
    figures
}

/// A picture, or a table where the edges' labels would cover each other.
fn state_diagram(states: &[String], edges: &[(usize, usize, String)]) -> String {
    let ink: usize = edges.iter().filter(|(from, to, _)| from != to).map(|(.., label)| label.len() + 8).sum();
    if states.len() <= 2 || (states.len() <= 6 && ink <= 100) {
        return pictures::framed(&pictures::machine(states, edges));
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
