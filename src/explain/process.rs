//! The analysis of one process, part by part. Parts that differ only in their signals are analysed once.

use std::rc::Rc;

use super::allowance::Allowances;
use super::classes::{Classes, Count};
use super::explanation::{Class, Flow, Part, Process, Relation, Witness};
use super::findings::{Findings, Pair};
use super::fresh_name;
use super::trace::Trace;
use crate::channel::{Link, Topology};
use crate::collections::{Map, Set, distinct};
use crate::engine;
use crate::flow::{self, Local, NoBound};
use crate::ltl::{Formula, Signal};
use crate::spec::ports::listed;
use crate::spec::{SignalKind, Spec};

/// A part in its canonical form, and the signals that this stands for.
type Placed = (Local, Vec<Signal>);

/// What is known of a part, and the signals that its own stand for.
type Found = (Rc<Findings>, Vec<Signal>);

fn relation(spec: &Spec, found: &[Found], which: impl Fn(&Findings) -> &Pair) -> Relation {
    let pair = found.iter().find_map(|(findings, signals)| Some((which(findings).as_ref()?.as_ref()?, signals)));
    match pair.map(|(pair, signals)| pair.each_ref().map(|trace| Trace::new(spec, trace, signals))) {
        Some([left, right]) => Relation::Nonempty { left, right },
        None if found.iter().all(|(findings, _)| which(findings).is_some()) => Relation::Empty,
        None => Relation::Undecided,
    }
}

/// `None` if that depends on a part for which it is undecided.
fn for_some_part(found: &[Found], holds: impl Fn(&Findings) -> Option<bool>) -> Option<bool> {
    let answers: Vec<Option<bool>> = found.iter().map(|(findings, _)| holds(findings)).collect();
    if answers.contains(&Some(true)) { Some(true) } else { (!answers.contains(&None)).then_some(false) }
}

pub struct Analyst<'a> {
    spec: &'a Spec,
    protocol: &'a [engine::Flow],
    allowances: Allowances,
    topology: Topology<'a>,
    readers: Map<Signal, Vec<usize>>,
    findings: Map<Local, Rc<Findings>>,
    classes: Map<(Local, Vec<Signal>), Rc<Classes>>,
}

impl<'a> Analyst<'a> {
    pub fn new(spec: &'a Spec, protocol: &'a [engine::Flow], allowances: Allowances) -> Analyst<'a> {
        let mut readers: Map<Signal, Vec<usize>> = Map::default();
        for (index, process) in spec.processes.iter().enumerate() {
            process.reads.iter().for_each(|signal| readers.entry(*signal).or_default().push(index));
        }
        let topology = Topology::new(spec, Link::direct(spec));
        Analyst { spec, protocol, allowances, topology, readers, findings: Map::default(), classes: Map::default() }
    }

    pub fn process(&mut self, process: usize) -> Process {
        let spec = self.spec;
        let local = Local::of(spec, process);
        let parts = self.parts_of(&local);
        let found: Vec<Found> = parts.iter().map(|(part, signals)| (self.findings(part), signals.clone())).collect();
        let witness = found.iter().find_map(|(findings, signals)| {
            let NoBound { trace, outputs, limit } = findings.uniformity.as_ref()?.as_ref().err()?;
            let [trace, outputs, limit] = [trace, outputs, limit].map(|lasso| Trace::new(spec, lasso, signals));
            Some(Witness { trace, outputs, limit })
        });

        let related = local.with_related_assumptions();
        let parts = if related.assumption == local.assumption { parts } else { self.parts_of(&related) };
        let mut hidden = related.unseen;
        hidden.retain(|signal| spec.signals[signal.index()].kind == SignalKind::Input);
        let unread = hidden.iter().filter(|signal| !self.readers.contains_key(*signal));
        let unread = unread.map(|signal| spec.name(*signal).to_owned()).collect();
        let flows = self.flows(process, &parts, &hidden);
        let hidden = Set::from_iter(hidden);
        let kinds = distinct(parts.iter().map(|(part, _)| part));
        Process {
            name: spec.processes[process].name.clone(),
            specification: spec.show(&local.formula()),
            unread,
            flows,
            parts: kinds.into_iter().filter_map(|kind| self.part(kind, &parts, &hidden)).collect(),
            delta: relation(spec, &found, |findings| &findings.delta),
            lambda: relation(spec, &found, |findings| &findings.lambda),
            deadline: for_some_part(&found, |findings| findings.deadline),
            uniform: for_some_part(&found, |findings| Some(findings.uniformity.as_ref()?.is_err())).map(|not| !not),
            witness,
        }
    }

    /// The independent parts, unless some trace leaves no way to satisfy one of them: on it the others do not matter.
    fn parts_of(&self, local: &Local) -> Vec<Placed> {
        let parts: Vec<Placed> = local.independent_parts().iter().map(Local::canonical).collect();
        let can_be_doomed = |part: &Local| {
            self.allowances.counting.decide(|| (!part.language().exists(&part.outputs)).is_empty()) == Some(false)
        };
        let is_tied = parts.len() > 1 && distinct(parts.iter().map(|(part, _)| part)).into_iter().any(can_be_doomed);
        if is_tied { vec![local.canonical()] } else { parts }
    }

    fn findings(&mut self, part: &Local) -> Rc<Findings> {
        // A game that came as an automaton has no formula over its own signals to analyse.
        let has_formulas = self.spec.observer.outputs.is_empty();
        let analyse =
            || Rc::new(if has_formulas { Findings::new(part, &self.allowances) } else { Findings::default() });
        self.findings.entry(part.clone()).or_insert_with(analyse).clone()
    }

    /// The classes of the part's signals that are among `source`; `None` if it has none of these.
    fn classes(&mut self, (part, signals): &Placed, source: &Set<Signal>) -> Option<Rc<Classes>> {
        let source: Vec<Signal> =
            part.unseen.iter().copied().filter(|s| source.contains(&signals[s.index()])).collect();
        (!source.is_empty()).then(|| {
            let entry = self.classes.entry((part.clone(), source));
            entry.or_insert_with_key(|(part, source)| Rc::new(Classes::new(part, source, &self.allowances))).clone()
        })
    }

    /// Each `hidden` input is put down to the neighbour on the shortest way from one of its readers.
    fn flows(&mut self, process: usize, parts: &[Placed], hidden: &[Signal]) -> Vec<Flow> {
        let spec = self.spec;
        let mut sources: std::collections::BTreeMap<(usize, bool), Vec<Signal>> = Default::default();
        for (signal, readers) in hidden.iter().filter_map(|signal| Some((*signal, self.readers.get(signal)?))) {
            let route = self.topology.route(process, signal);
            sources.entry(route.map_or((readers[0], false), |route| (route.via, true))).or_default().push(signal);
        }
        let flow = |((from, wired), source): ((usize, bool), Vec<Signal>)| {
            let among = Set::from_iter(source.iter().copied());
            let count = Count::product(parts.iter().filter_map(|part| Some(self.classes(part, &among)?.count.clone())));
            let planned = self.protocol.iter().find(|it| count.is_none() && (it.from, it.to) == (from, process));
            let count = count.or(planned.map(|it| it.classes.clone().map_or(Count::Unbounded, Count::Finite)));
            (!count.as_ref().is_some_and(Count::needs_no_flow)).then(|| Flow {
                by_protocol: planned.is_some(),
                from: spec.processes[from].name.clone(),
                about: source.iter().map(|signal| spec.name(*signal).to_owned()).collect(),
                about_in_short: listed(spec, &source),
                classes: count.map(|count| count.to_string()),
                wired,
            })
        };
        sources.into_iter().filter_map(flow).collect()
    }

    /// The classes of all that `part` cannot see, shown on its first copy; `None` if it needs nothing.
    fn part(&mut self, part: &Local, parts: &[Placed], hidden: &Set<Signal>) -> Option<Part> {
        let copies: Vec<&Placed> = parts.iter().filter(|(other, _)| other == part).collect();
        let (spec, signals) = (self.spec, &copies[0].1);
        let classes =
            self.classes(copies[0], hidden).filter(|it| !it.count.as_ref().is_some_and(Count::needs_no_flow))?;
        let name = |signal: Signal| match signal.index().checked_sub(signals.len()) {
            None => spec.name(signals[signal.index()]).to_owned(),
            Some(class) => fresh_name(spec, format!("ic{class}")),
        };
        let announcements: Vec<Signal> = (signals.len() as u32..).map(Signal).take(classes.listed.len()).collect();
        let is_hidden = |signal: &Signal| hidden.contains(&signals[signal.index()]);
        let listed = classes.listed.iter().zip(&announcements).map(|(class, announcement)| Class {
            name: name(*announcement),
            formula: class.formula.as_ref().map(|formula| formula.show(name)),
            example: Trace::new(spec, &class.example, signals),
            relativized: class.relativized.show(name),
            for_all: class.relativized.signals().into_iter().filter(is_hidden).map(name).collect(),
        });
        let listed: Vec<Class> = listed.collect();
        let is_plain =
            classes.count == Some(Count::Finite(listed.len().into())) && listed.iter().all(|it| it.for_all.is_empty());
        let relativized: Vec<Formula> = classes.listed.iter().map(|class| class.relativized.clone()).collect();
        Some(Part {
            specification: part.formula().show(name),
            copies: copies.len(),
            count: classes.count.as_ref().map(Count::to_string),
            component: is_plain.then(|| flow::component_formula(&relativized, &announcements).show(name)),
            classes: listed,
        })
    }
}
