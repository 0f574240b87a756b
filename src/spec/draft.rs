//! A specification while it is being read, and the checks on its architecture.

use std::ops::Range;

use super::error::{Error, Result};
use super::expand::{Scope, Value};
use super::{Guarantee, Origin, Process, Provenance, Semantics, SignalInfo, SignalKind, Spec, limits};
use crate::collections::{Set, distinct, shortened};
use crate::ltl::{Formula, Signal};

/// The kind of an output until a process writes it.
pub const UNWRITTEN: SignalKind = SignalKind::Output(usize::MAX);

pub struct Draft {
    pub spec: Spec,
    pub scope: Scope,
    pub provenance: Provenance,
    process_names: Set<String>,
}

impl Draft {
    pub fn new(semantics: Semantics) -> Draft {
        let (signals, processes, assumptions, guarantees, observer, automaton, parameters, provenance) =
            Default::default();
        let spec = Spec {
            signals,
            processes,
            assumptions,
            guarantees,
            semantics,
            observer,
            automaton,
            parameters,
            provenance,
        };
        Draft { spec, scope: Scope::default(), provenance: Provenance::default(), process_names: Set::default() }
    }

    pub fn warn(&mut self, warning: Error) {
        self.scope.warnings.push(warning);
    }

    pub fn signal(&mut self, name: &str, kind: SignalKind) -> Result<Signal> {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Error::new(format!("{name:?} cannot be the name of a signal")));
        }
        let signal = Signal(self.spec.signals.len() as u32);
        limits::SIGNALS.check(signal.index() + 1)?;
        self.bind(name, Formula::atom(signal).into())?;
        self.spec.signals.push(SignalInfo { name: name.into(), kind, bus: None });
        Ok(signal)
    }

    pub fn bus(&mut self, name: &str, indices: Range<i64>, kind: SignalKind) -> Result<Value> {
        self.reserve(name, indices.end.saturating_sub(indices.start))?;
        let element = |index: i64| {
            let signal = self.signal(&format!("{name}_{index}"), kind)?;
            self.spec.signals[signal.index()].bus = Some((name.into(), index as usize));
            Ok(signal)
        };
        let signals: Vec<Signal> = indices.clone().map(element).collect::<Result<_>>()?;
        self.scope.first_index.extend(signals.first().map(|first| (*first, indices.start)));
        let bus = Value::Bus(signals.into());
        self.bind(name, bus.clone()).map(|()| bus)
    }

    /// A bus if there is one width, and else a bus of buses. `written` is its name with indices: `d[1]` for `d_1`.
    pub fn buses(&mut self, name: &str, written: &str, widths: &[i64], kind: SignalKind) -> Result<Value> {
        let (&count, inner) = widths.split_first().expect("a bus has a width");
        if inner.is_empty() {
            self.provenance.rows.extend((name != written).then(|| (name.into(), written.into())));
            return self.bus(name, 0..count, kind);
        }
        self.reserve(name, count)?;
        let row = |index| self.buses(&format!("{name}_{index}"), &format!("{written}[{index}]"), inner, kind);
        let rows = Value::Buses((0..count).map(row).collect::<Result<_>>()?);
        self.bind(name, rows.clone()).map(|()| rows)
    }

    fn reserve(&mut self, name: &str, width: i64) -> Result<()> {
        let negative = |_| Error::new(format!("bus `{name}` would have the negative width {width}"));
        let width = usize::try_from(width).map_err(negative)?;
        limits::SIGNALS.check(width)?;
        self.scope.charge(width.saturating_mul(name.len()))
    }

    fn bind(&mut self, name: &str, value: Value) -> Result<()> {
        match self.scope.signals.insert(name.into(), value) {
            None => Ok(()),
            Some(_) => Err(Error::new(format!("signal `{name}` is declared twice"))),
        }
    }

    /// Adds a process that writes nothing yet. What it reads may still include its own outputs.
    pub fn process(&mut self, name: String, reads: Vec<Signal>) -> Result<usize> {
        limits::PROCESSES.check(self.spec.processes.len() + 1)?;
        if matches!(name.as_str(), "system" | "environment") {
            return Err(Error::new(format!("no process can be named `{name}`: that name is reserved")));
        }
        if !self.process_names.insert(name.clone()) {
            return Err(Error::new(format!("two processes are named `{name}`")));
        }
        self.spec.processes.push(Process { role: name.clone(), name, reads, writes: Vec::new(), given: None });
        Ok(self.spec.processes.len() - 1)
    }

    pub fn write(&mut self, process: usize, signal: Signal) -> Result<()> {
        let Spec { signals, processes, .. } = &mut self.spec;
        let (SignalInfo { name, kind, .. }, writer) = (&mut signals[signal.index()], &processes[process].name);
        match *kind {
            UNWRITTEN => {
                *kind = SignalKind::Output(process);
                processes[process].writes.push(signal);
                Ok(())
            }
            SignalKind::Output(other) if other == process => Ok(()),
            SignalKind::Output(other) => {
                let other = &processes[other].name;
                Err(Error::new(format!("output `{name}` has two writers: it is written by `{other}` and `{writer}`")))
            }
            _ => Err(Error::new(format!("process `{writer}` writes `{name}`, which is an input"))),
        }
    }

    pub fn unwritten(&self) -> Vec<Signal> {
        self.spec.outputs().into_iter().filter(|signal| self.spec.signals[signal.index()].kind == UNWRITTEN).collect()
    }

    /// Adds a process that reads every input and writes every output that has no writer.
    pub fn process_for_the_rest(&mut self, name: String) -> Result<()> {
        let process = self.process(name, self.spec.inputs())?;
        self.unwritten().into_iter().try_for_each(|signal| self.write(process, signal))
    }

    pub fn assume(&mut self, formula: Formula, origin: Origin) {
        self.provenance.assumptions.entry(formula.clone()).or_insert(origin);
        self.spec.assumptions.push(formula);
    }

    pub fn guarantee(&mut self, formula: Formula, process: Option<usize>, origin: Origin) {
        self.spec.guarantees.push(Guarantee { origin: Some(origin), ..Guarantee::new(formula, process) });
    }

    /// An error if one of `outputs` has no writer, though there are processes.
    pub fn check_written(&self, outputs: &[Signal]) -> Result<()> {
        let orphans = outputs.iter().filter(|signal| self.spec.signals[signal.index()].kind == UNWRITTEN);
        let orphans: Vec<_> = orphans.map(|signal| self.spec.name(*signal)).collect();
        let processes = || listed(self.spec.processes.iter().map(|process| process.name.as_str()).collect());
        if orphans.is_empty() || self.spec.processes.is_empty() {
            return Ok(());
        }
        let orphans = listed(orphans);
        Err(Error::new(format!("no writer for output {orphans}: it is written by no process (of {})", processes())))
    }

    pub fn finish(mut self) -> Result<Spec> {
        if self.spec.processes.is_empty() {
            self.process_for_the_rest("main".into())?;
        }
        self.check_written(&self.spec.outputs())?;
        self.provenance.warnings = self.scope.warnings;
        let mut spec = Spec { provenance: self.provenance.into(), ..self.spec };
        for (index, process) in spec.processes.iter_mut().enumerate() {
            let foreign = |signal: &Signal| spec.signals[signal.index()].kind != SignalKind::Output(index);
            process.reads = distinct(process.reads.iter().copied().filter(foreign));
        }
        match (spec.semantics == Semantics::Mealy).then(|| wire_cycle(&spec)).flatten() {
            None => Ok(spec),
            Some(cycle) => {
                let wires = listed(cycle.iter().map(|(wire, _)| spec.name(*wire)).collect());
                let readers = listed(cycle.iter().map(|(_, reader)| spec.processes[*reader].name.as_str()).collect());
                Err(Error::new(format!(
                    "Mealy semantics allows no cycle, but wires {wires} form one through {readers}"
                )))
            }
        }
    }
}

fn listed(names: Vec<&str>) -> String {
    shortened(names.iter().map(|name| format!("`{name}`")).collect(), 7).join(", ")
}

/// The wires of a cycle, each with its reader, by depth-first search against the flow.
fn wire_cycle(spec: &Spec) -> Option<Vec<(Signal, usize)>> {
    let mut unvisited: Vec<_> = spec.processes.iter().map(|process| process.reads.iter()).collect();
    let mut on_path = vec![None; spec.processes.len()];
    let mut path = Vec::new();
    for mut process in 0..spec.processes.len() {
        loop {
            on_path[process] = Some(path.len());
            if let Some((wire, writer)) = unvisited[process].find_map(|wire| Some((*wire, spec.writer(*wire)?))) {
                path.push((wire, process));
                if let Some(start) = on_path[writer] {
                    return Some(path.split_off(start));
                }
                process = writer;
            } else {
                on_path[process] = None;
                let Some((_, reader)) = path.pop() else { break };
                process = reader;
            }
        }
    }
    None
}
