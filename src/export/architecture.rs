//! The architecture as a graph, with what each wire carries.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::collections::shortened;
use crate::engine::{Protocol, Slot};
use crate::ltl::Signal;
use crate::spec::Spec;
use crate::spec::ports::{by_name, listed, ports};

/// For each wire, one line of words for each of its slots.
pub type Carries = BTreeMap<Signal, Vec<String>>;

pub fn carries(protocol: &Protocol) -> Carries {
    let line = |slot: &Slot| format!("{} ({})", slot.carries, slot.when);
    protocol.wires.iter().map(|used| (used.wire, used.slots.iter().map(line).collect())).collect()
}

/// What the comment of `system.aag` holds, so that a later export can still label the wires.
#[derive(Serialize, Deserialize)]
struct Comment {
    version: u32,
    carries: BTreeMap<String, Vec<String>>,
}

const VERSION: u32 = 1;

pub fn to_comment(spec: &Spec, carries: &Carries) -> String {
    let carries: BTreeMap<_, _> = carries.iter().map(|(wire, it)| (spec.name(*wire).to_owned(), it.clone())).collect();
    if carries.is_empty() {
        return String::new();
    }
    serde_json::to_string(&Comment { version: VERSION, carries }).unwrap_or_default()
}

/// Empty for any other comment.
pub fn from_comment(spec: &Spec, text: &str) -> Carries {
    let comment = serde_json::from_str::<Comment>(text).ok().filter(|comment| comment.version == VERSION);
    let (lines, signals) = (comment.into_iter().flat_map(|comment| comment.carries), by_name(spec));
    lines.filter_map(|(wire, lines)| Some((*signals.get(&wire)?, lines))).collect()
}

/// All signals that go from one process to another. `None` is the environment.
pub struct Link {
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub signals: Vec<Signal>,
    /// The signals' names, then what they carry.
    pub label: Vec<String>,
}

/// Inputs first, then wires, then the outputs that no process reads.
pub fn links(spec: &Spec, carries: &Carries) -> Vec<Link> {
    let mut between: BTreeMap<_, Vec<Signal>> = BTreeMap::new();
    let mut is_read = vec![false; spec.signals.len()];
    for (reader, process) in spec.processes.iter().enumerate() {
        for &signal in &process.reads {
            is_read[signal.index()] = true;
            between.entry((false, spec.writer(signal), Some(reader))).or_default().push(signal);
        }
    }
    for signal in spec.outputs().into_iter().filter(|signal| !is_read[signal.index()]) {
        between.entry((true, spec.writer(signal), None)).or_default().push(signal);
    }
    let label = |signals: &[Signal]| {
        let lines = |wire: &Signal| {
            let prefix = if signals.len() == 1 { String::new() } else { format!("{}: ", ports(spec, &[*wire])[0]) };
            carries.get(wire).into_iter().flatten().map(move |line| format!("{prefix}{line}"))
        };
        [vec![listed(spec, signals)], shortened(signals.iter().flat_map(lines).collect(), 5)].concat()
    };
    between.into_iter().map(|((_, from, to), signals)| Link { from, to, label: label(&signals), signals }).collect()
}
