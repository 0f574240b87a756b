//! What `inflow explain` has to say. These types are its JSON.

use serde::Serialize;

use super::allowance::Allowances;
use super::process::Analyst;
use super::trace::Trace;
use crate::engine::{self, WireUse};
use crate::normal::Normal;
use crate::run;
use crate::spec::Spec;

/// The work allowed for finding the protocol.
const PROTOCOL_FUEL: u64 = 8 * super::FUEL;

#[derive(Serialize)]
pub struct Explanation {
    version: u32,
    pub(super) processes: Vec<Process>,
    /// `None` if the flow engine found no protocol.
    pub(super) wires: Option<Vec<Wire>>,
    #[serde(skip)]
    pub(super) is_thorough: bool,
}

#[derive(Serialize)]
pub struct Process {
    pub name: String,
    /// φ_p
    pub specification: String,
    pub flows: Vec<Flow>,
    /// The inputs in φ_p that no process reads.
    pub unread: Vec<String>,
    pub delta: Relation,
    pub lambda: Relation,
    /// Whether it must learn something by a fixed step. See [`crate::flow::has_deadline`].
    pub deadline: Option<bool>,
    pub uniform: Option<bool>,
    pub witness: Option<Witness>,
    pub parts: Vec<Part>,
}

#[derive(Serialize)]
pub struct Flow {
    pub from: String,
    pub about: Vec<String>,
    #[serde(skip)]
    pub about_in_short: String,
    /// A decimal number or `unbounded`; `None` if undecided.
    pub classes: Option<String>,
    /// Whether `classes` is the flow engine's count, because that of the rows of Δ is undecided.
    pub by_protocol: bool,
    /// Whether wires lead from that process to this one.
    pub wired: bool,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Relation {
    Empty,
    Nonempty { left: Trace, right: Trace },
    Undecided,
}

/// See [`crate::flow::NoBound`].
#[derive(Serialize)]
pub struct Witness {
    pub trace: Trace,
    pub outputs: Trace,
    pub limit: Trace,
}

/// A part of φ_p that shares no signal with the rest.
#[derive(Serialize)]
pub struct Part {
    pub specification: String,
    /// How many parts are like this one but for their signals, itself included.
    pub copies: usize,
    /// A decimal number or `unbounded`; `None` if undecided.
    pub count: Option<String>,
    /// All classes, or the first few.
    pub classes: Vec<Class>,
    pub component: Option<String>,
}

#[derive(Serialize)]
pub struct Class {
    /// The signal that announces it in the component specification.
    pub name: String,
    pub formula: Option<String>,
    pub example: Trace,
    pub relativized: String,
    /// The signals in `relativized` that range over the whole class.
    pub for_all: Vec<String>,
}

#[derive(Serialize)]
pub struct Wire {
    pub name: String,
    pub from: String,
    pub to: Vec<String>,
    pub slots: Vec<Slot>,
}

#[derive(Serialize)]
pub struct Slot {
    pub carries: String,
    pub when: String,
    pub delay: Option<u64>,
}

impl Explanation {
    /// Explains one process, or all. With `thorough`, hard questions get far more work.
    pub fn new(written: &Spec, only: Option<usize>, thorough: bool) -> Explanation {
        let normal = Normal::of(written);
        let spent_before = run::spent();
        let protocol = match written.processes.len() {
            1 => Some(engine::Protocol::default()),
            _ => run::with_fuel(PROTOCOL_FUEL, || engine::protocol(&normal.spec)).flatten(),
        };
        let protocol_work = if protocol.is_some() { run::spent() - spent_before } else { 0 };
        let spec = if normal.is_rewritten { &normal.spec } else { written };
        let flows = protocol.as_ref().map_or(&[][..], |it| &it.flows);
        let mut analyst = Analyst::new(spec, flows, Allowances::new(protocol_work, thorough));
        let wanted = (0..spec.processes.len()).filter(|process| only.is_none_or(|only| only == *process));
        let processes = run::phase("explain", || wanted.map(|process| analyst.process(process)).collect());
        let wires = protocol.map(|it| it.wires.into_iter().filter_map(|used| wire(spec, used, only)).collect());
        Explanation { version: 1, processes, wires, is_thorough: thorough }
    }
}

/// `None` unless the wire touches the process that is asked about.
fn wire(spec: &Spec, WireUse { wire, slots }: WireUse, only: Option<usize>) -> Option<Wire> {
    let name = |process: usize| spec.processes[process].name.clone();
    let writer = spec.writer(wire)?;
    let readers: Vec<usize> =
        (0..spec.processes.len()).filter(|it| spec.processes[*it].reads.contains(&wire)).collect();
    only.is_none_or(|only| only == writer || readers.contains(&only)).then(|| Wire {
        name: spec.name(wire).to_owned(),
        from: name(writer),
        to: readers.into_iter().map(name).collect(),
        slots: slots.into_iter().map(|it| Slot { carries: it.carries, when: it.when, delay: it.delay }).collect(),
    })
}
