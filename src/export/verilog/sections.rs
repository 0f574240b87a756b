//! The sections of a module: its timing, and one for each link that it reads or writes.

use std::collections::BTreeMap;

use super::Writer;
use super::control::operands;
use super::registers::Register;
use crate::circuit::{Circuit, Lit};
use crate::collections::shortened;
use crate::ltl::Signal;
use crate::spec::ports::{listed, ports};

const MOST_COMMENTS: usize = 64;

#[derive(Default)]
pub struct Section {
    pub title: String,
    pub comments: Vec<String>,
    pub registers: Vec<usize>,
    pub outputs: Vec<Signal>,
}

/// Which of some starting points reach a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    One(usize),
    Several,
}

pub fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|to| reversed[*to].push(from));
    }
    reversed
}

/// Spreads the number of each of `starts` along `edges`.
pub fn spread(edges: &[Vec<usize>], starts: impl Iterator<Item = (Lit, usize)>) -> Vec<Option<Source>> {
    let mut sources = vec![None; edges.len()];
    let mut open: Vec<(usize, Source)> = starts.map(|(lit, number)| (lit.index(), Source::One(number))).collect();
    while let Some((node, source)) = open.pop() {
        let joined = if sources[node].is_none_or(|known| known == source) { source } else { Source::Several };
        if sources[node].replace(joined) != Some(joined) {
            open.extend(edges[node].iter().map(|next| (*next, joined)));
        }
    }
    sources
}

/// A register goes with the one wire that it listens to, or else with the one link that it serves.
pub fn sorted(writer: &Writer, circuit: &Circuit, registers: &[Register]) -> Vec<Section> {
    let spec = writer.spec;
    let mut incoming: BTreeMap<Option<usize>, Vec<(Signal, Lit)>> = BTreeMap::new();
    circuit.inputs().for_each(|input| incoming.entry(spec.writer(input.0)).or_default().push(input));
    let mut outgoing: BTreeMap<_, Vec<(Signal, Lit)>> = BTreeMap::new();
    for output in &circuit.outputs {
        let readers = &writer.readers[output.0.index()];
        outgoing.entry((readers.is_empty(), readers)).or_default().push(*output);
    }

    let titled = |title: &str| Section { title: title.to_owned(), ..Section::default() };
    let mut sections = vec![titled("Timing: no input bears on it")];
    let mut heard = Vec::new();
    let from_environment = incoming.contains_key(&None).then_some(sections.len());
    for (from, ports) in incoming {
        heard.extend(ports.iter().map(|(_, lit)| (*lit, sections.len())));
        sections.push(link(writer, "From", from.as_slice(), &ports));
    }
    let shared = sections.len();
    sections.push(titled("Memory that several links share"));
    let mut served = Vec::new();
    for ((_, readers), ports) in outgoing {
        served.extend(ports.iter().map(|(_, lit)| (*lit, sections.len())));
        let outputs = ports.iter().map(|(signal, _)| *signal).collect();
        sections.push(Section { outputs, ..link(writer, "To", readers, &ports) });
    }

    let operands = operands(circuit);
    let hears = spread(&reversed(&operands), heard.into_iter());
    let serves = spread(&operands, served.into_iter());
    for (index, register) in registers.iter().enumerate() {
        let node = register.bits[0].index();
        let place = match (hears[node], serves[node]) {
            (None, _) => 0,
            (Some(Source::One(place)), _) if Some(place) != from_environment => place,
            (_, Some(Source::One(place))) | (Some(Source::One(place)), _) => place,
            _ => shared,
        };
        sections[place].registers.push(index);
    }
    let is_wanted = |(place, section): &(usize, Section)| !section.registers.is_empty() || ![0, shared].contains(place);
    sections.into_iter().enumerate().filter(is_wanted).map(|(_, section)| section).collect()
}

/// `ends` are the processes at the other end; none for the environment.
fn link(writer: &Writer, direction: &str, ends: &[usize], its_ports: &[(Signal, Lit)]) -> Section {
    let spec = writer.spec;
    let names = ends.iter().map(|process| spec.processes[*process].name.clone()).collect();
    let peers = if ends.is_empty() { "the environment".to_owned() } else { shortened(names, 4).join(", ") };
    let signals: Vec<Signal> = its_ports.iter().map(|(signal, _)| *signal).collect();
    let lines = |wire: &Signal| {
        let name = ports(spec, &[*wire])[0].to_string();
        writer.carries.get(wire).into_iter().flatten().map(move |line| format!("On {name}: {line}"))
    };
    let comments = shortened(signals.iter().flat_map(lines).collect(), MOST_COMMENTS);
    Section { title: format!("{direction} {peers}: {}", listed(spec, &signals)), comments, ..Section::default() }
}
