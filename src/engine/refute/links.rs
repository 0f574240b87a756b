//! Links that are written as assumptions: inputs that the environment has a reason to keep equal to an output.

use crate::collections::{Map, Set, distinct};
use crate::ltl::{Formula, Op, Signal};
use crate::spec::{Semantics, SignalKind, Spec};
use crate::verify::refutation::Source;

/// The steps by which some signals run late.
pub type Lags = Map<Signal, u32>;

pub fn lag(lags: &Lags, signal: Signal) -> usize {
    lags.get(&signal).map_or(0, |lag| *lag as usize)
}

/// Each input with the first output that it is equated with, always, in an assumption or in a guarantee's premise.
pub fn find(spec: &Spec) -> Vec<(Signal, Source)> {
    let aim = spec.assumption().and(&!spec.guarantee()).negation_normal_form();
    let (mut links, mut linked, mut seen) = (Vec::new(), Set::default(), Set::default());
    let mut todo = vec![(&aim, false)];
    while let Some((f, is_always)) = todo.pop() {
        match f.op() {
            _ if !seen.insert((f, is_always)) => {}
            Op::Xor(a, b) if is_always => links.extend(link(spec, a, b).filter(|(input, _)| linked.insert(*input))),
            Op::Release(_, kept) => todo.push((kept, true)),
            Op::And(_) | Op::Or(_) | Op::Next(..) => todo.extend(f.op().operands().rev().map(|it| (it, is_always))),
            _ => {}
        }
    }
    links
}

/// The link that makes `a ^ b` true.
fn link(spec: &Spec, a: &Formula, b: &Formula) -> Option<(Signal, Source)> {
    let literal = |f: &Formula| {
        [(f.clone(), false), (!f, true)].into_iter().find_map(|(atom, is_negated)| {
            if let Op::Atom(signal) = atom.op() { Some((*signal, is_negated)) } else { None }
        })
    };
    let ((a, a_is_negated), (b, b_is_negated)) = (literal(a)?, literal(b)?);
    let is_link = |(input, output): &(Signal, Signal)| {
        spec.signals[input.index()].kind == SignalKind::Input && spec.writer(*output).is_some()
    };
    let (input, output) = [(a, b), (b, a)].into_iter().find(is_link)?;
    Some((input, Source { signal: Some(output), negated: a_is_negated == b_is_negated }))
}

/// Under Mealy semantics the environment moves first, and could not serve a link. So the processes behind a link run a
/// step late, unless the link closes a cycle. Returns the signals that are then late, and by how much.
pub fn lags(spec: &Spec) -> Vec<(Signal, u32)> {
    if spec.semantics == Semantics::Moore || spec.has_given() || !spec.observer.outputs.is_empty() {
        return Vec::new();
    }
    let readers = super::parts::readers(spec);
    let onward = |from: usize, signal: Signal, lag: u32| readers[signal.index()].iter().map(move |to| (from, *to, lag));
    let wires = spec.outputs().into_iter().filter_map(|wire| Some(onward(spec.writer(wire)?, wire, 0)));
    let mut edges: Vec<(usize, usize, u32)> = wires.flatten().collect();
    let mut levels = vec![0; spec.processes.len()];
    let links = find(spec).into_iter().filter_map(|(input, to)| Some(onward(spec.writer(to.signal?)?, input, 1)));
    for link in distinct(links.flatten()) {
        edges.push(link);
        match longest_paths(&edges, spec.processes.len()) {
            Some(longest) => levels = longest,
            None => _ = edges.pop(),
        }
    }
    let last = levels.iter().copied().max().unwrap_or(0);
    let lag = |signal: Signal| match spec.writer(signal) {
        Some(writer) => levels[writer],
        None => readers[signal.index()].iter().map(|reader| levels[*reader]).min().unwrap_or(last),
    };
    (0..spec.signals.len() as u32).map(Signal).map(|signal| (signal, lag(signal))).filter(|(_, lag)| *lag > 0).collect()
}

/// For each node, the greatest weight of a path that ends there (Bellman and Ford). `None` if there is no greatest.
fn longest_paths(edges: &[(usize, usize, u32)], nodes: usize) -> Option<Vec<u32>> {
    let mut lengths = vec![0; nodes];
    for _ in 0..=nodes {
        crate::run::spend(edges.len() as u64);
        let before = lengths.clone();
        edges.iter().for_each(|&(from, to, weight)| lengths[to] = lengths[to].max(lengths[from] + weight));
        if lengths == before {
            return Some(lengths);
        }
    }
    None
}
